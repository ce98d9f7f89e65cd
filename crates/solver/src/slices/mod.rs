//! Many eigenpairs, or those inside the spectrum, slice by slice.
//!
//! Each round factorises A − σB at a new shift σ. The negative pivots count the eigenvalues under σ, and the
//! factor serves a Lanczos run for the pairs around it. The work is done when each interval between two shifts
//! holds as many pairs as their counts say, so that none is missing and each pair's position in the spectrum is
//! known. The scheme follows R. Grimes, J. Lewis and H. Simon (1994).
//!
//! | step | module |
//! |---|---|
//! | Turn the window into the numbers of its eigenvalues | [`window`] |
//! | Propose a shift in the first interval that lacks one of them | [`shifts`] |
//! | Count there, run Lanczos, and admit the pairs that pass their check | [`steps`], [`lanczos`], [`check`] |
//! | Compare the pairs with the counts | [`verify`] |
//!
//! Throughout, A means −A when the largest eigenvalues are wanted.

mod check;
mod dense;
mod finish;
mod lanczos;
mod shifts;
mod slicer;
mod spectrum;
mod steps;
#[cfg(test)]
mod tests;
mod verify;
mod window;

use crate::error::Result;
use crate::factor::Factoriser;
use crate::options::{Options, Route};
use crate::pencil::Pencil;
use crate::solution::Solution;
use slicer::{Halt, Review, Slicer};

/// Finds what `options` ask for, by the `route` of slices or from a dense solve. It stagnates if `review` says so.
pub(crate) fn solve(
    pencil: &Pencil,
    options: &Options,
    factoriser: &Factoriser,
    route: Route,
    review: &mut Review,
) -> Result<Solution> {
    let review = &mut |work_left: f64| review(work_left);
    let mut slicer = Slicer { review: Some(review), ..Slicer::new(pencil, options, factoriser) };
    if route == Route::Dense {
        slicer.solve_densely()?;
    }
    match slicer.search() {
        Ok(numbers) => Ok(slicer.finish(&numbers, route)),
        Err(Halt::Stopped(outcome)) => slicer.give_up(outcome, route),
        Err(Halt::Failed(error)) => Err(error),
    }
}
