//! The routes that suit a problem.

use super::problem::Problem;
use crate::error::{Error, Result};
use crate::options::{Precond, Route, Verify};
use crate::target::LOW;

/// An operator with more unknowns than this is never read, as that takes a product for each.
const MOST_READ: usize = 30_000;

pub(super) const NO_INVERSE: &str = "the given inverse does not fit the matrices, or MINRES cannot solve with the mass or with \
     A − σB, which is singular or nearly so; move σ, or give A and B as matrices";

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Rung {
    /// Lanczos on B⁻¹A.
    Lanczos,
    /// The block iteration with this preconditioner.
    Iteration(Precond),
    /// Lanczos on (A − σB)⁻¹B.
    Inverse,
    Slices,
    Dense,
    /// Reading the entries of operators, and climbing on with those.
    Reading,
}

impl Rung {
    pub(super) fn seeks_an_end(self) -> bool {
        matches!(self, Self::Lanczos | Self::Iteration(_))
    }
}

pub(super) fn that_suit(problem: &Problem) -> Result<Vec<Rung>> {
    let Problem { pencil, options, .. } = *problem;
    let (has_matrices, is_definite) = (pencil.matrices().is_some(), pencil.is_definite());
    let shift = problem.target.and_then(|target| target.shift);
    let preconditioners = match options.precond {
        Precond::Auto if pencil.preconditioner.is_some() => vec![Precond::Auto],
        Precond::Auto if !has_matrices => vec![Precond::None],
        Precond::Auto if !is_definite => vec![Precond::Cholesky],
        Precond::Auto if problem.end.get() != Some(LOW) => vec![Precond::Chebyshev, Precond::Cholesky],
        Precond::Auto if pencil.coarser.is_empty() => vec![Precond::Amg, Precond::Chebyshev, Precond::Cholesky],
        Precond::Auto => vec![Precond::Multigrid, Precond::Chebyshev, Precond::Cholesky],
        kind => vec![kind],
    };
    let iterations = preconditioners.into_iter().map(Rung::Iteration);
    let needs_matrices = || Err(Error::Option("slices of the spectrum need matrices, not operators".into()));
    let is_set_up =
        options.iteration_setting().is_some() || (pencil.preconditioner.is_some() && options.window.is_none());
    match options.route {
        Some(Route::Slices | Route::Dense) if !has_matrices => return needs_matrices(),
        Some(Route::Slices) => return Ok(vec![Rung::Slices]),
        Some(Route::Dense) => return Ok(vec![Rung::Dense]),
        Some(Route::Lanczos) if shift.is_some() => return Ok(vec![Rung::Inverse]),
        Some(Route::Lanczos) if !is_definite => return Err(Error::SingularMass("so Lanczos needs a shift".into())),
        Some(Route::Lanczos) => return Ok(vec![Rung::Lanczos]),
        None if !is_set_up => {}
        _ => return Ok(iterations.collect()),
    }

    // Only slices count the eigenvalues of a window, and number them.
    let must_count = options.window.is_some()
        && if has_matrices { options.verify != Verify::Quick } else { options.verify == Verify::On };
    let is_free = problem.target.is_some() && !must_count;
    let has_inverse = pencil.inverse.is_some_and(|(own, _)| Some(own) == shift);
    let has_multipliers = !is_definite && problem.factoriser.is_some_and(|it| it.multipliers().count > 0);
    let seeks_an_end = is_free && !has_inverse && !has_multipliers && problem.still_suits(true);
    let starts_higher = problem.starts_higher();

    let mut rungs = Vec::from_iter(iterations.filter(|_| seeks_an_end));
    let others = [
        (Rung::Lanczos, seeks_an_end && is_definite && !starts_higher),
        (Rung::Inverse, is_free && (shift.is_some() || (!starts_higher && problem.may_be_semidefinite()))),
        (Rung::Slices, has_matrices),
        (Rung::Dense, has_matrices && is_definite),
        (
            Rung::Reading,
            !has_matrices && options.precond == Precond::Auto && (pencil.size() <= MOST_READ || problem.is_stored()),
        ),
    ];
    rungs.extend(others.into_iter().filter_map(|(rung, suits)| suits.then_some(rung)));
    if rungs.is_empty() { needs_matrices() } else { Ok(rungs) }
}
