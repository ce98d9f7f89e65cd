//! Lanczos on single vectors, for eigenvalues that stand out at the ends of a spectrum, or of its inverse.
//!
//! It needs no set-up, and fewer products than any other route. One start finds one vector of each eigenspace, so
//! further starts follow until one finds nothing that is wanted.

mod finish;
mod locked;
mod minres;
mod orthogonality;
mod outlook;
mod recurrence;
mod run;
mod search;
mod space;
mod transform;
mod tridiagonal;

pub(crate) use search::Outlook;
pub(crate) use transform::Kind;

use crate::check::count;
use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::kernels::single::Vector;
use crate::options::{Options, Verify};
use crate::pencil::Pencil;
use crate::solution::{Count, Outcome, Solution};
use crate::target::Choice;
use search::{Review, Search};
use std::time::Instant;
use transform::{Halt, Transform};

/// `None` for an inner iteration that ran out of steps.
fn unless_halted<T>(result: std::result::Result<T, Halt>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::NoInverse) => Ok(None),
        Err(Halt::Failed(error)) => Err(error),
    }
}

/// The pairs that `choice` takes among the eigenvalues of the operator of this `kind`. If `review` ends the work,
/// they are the best so far, or there is no solution if those are of no use.
pub(crate) fn solve<'a>(
    pencil: &'a Pencil<'a>,
    options: &'a Options,
    factoriser: Option<&Factoriser>,
    (kind, choice): (Kind<'a>, Choice),
    review: &mut Review,
) -> Result<Option<Solution>> {
    let mut search = Search::new(Transform::new(pencil, options, kind));
    let given = options.first_vector.as_ref().map(|start| {
        let start = if pencil.is_complex { &start.real_form() } else { start };
        let peak = start.as_slice().iter().fold(f64::MIN_POSITIVE, |peak, entry| entry.abs().max(peak));
        Vector::from_fn(pencil.rows(), |row| start.as_slice()[row] / peak)
    });
    let finished = search.find(choice, given, review).and_then(|outcome| search.measure(choice, outcome));
    let Some(mut finished) = unless_halted(finished)?.filter(|_| !search.locked.is_empty()) else { return Ok(None) };

    let started = Instant::now();
    let wants_count = matches!(options.verify, Verify::Auto | Verify::On) && options.window.is_none();
    let (mut count, mut note, mut count_interrupted) = (None, None, false);
    if wants_count && finished.outcome.is_accepted(options) {
        match count::allowed(options, factoriser, 0.0)? {
            Ok(factoriser) => match unless_halted(search.count(factoriser, choice, &mut finished, review)) {
                Err(Error::Cancelled) => count_interrupted = true,
                counted => {
                    count = counted?.flatten();
                    note = count.is_none().then(|| count::note_of_none(count::UNSTABLE, true));
                }
            },
            Err(reason) => note = Some(count::note_of_none(reason, true)),
        }
    }
    let mut solution = search.solution(choice, finished);
    if solution.outcome == Outcome::Interrupted && solution.eigenvalues.len() < options.modes {
        return Err(Error::Cancelled);
    }
    solution.notes.extend(note);
    let count = count.map(|count| Count { shift: options.sign() * count.shift + 0.0, ..count });
    Ok(Some(Solution { count, count_interrupted, verify_seconds: started.elapsed().as_secs_f64(), ..solution }))
}

/// The degree of polynomial that `choice` needs, from a few steps with the mass lumped.
pub(crate) fn degree(pencil: &Pencil, options: &Options, choice: Choice) -> Result<f64> {
    let (mut search, mut degree) = (Search::new(Transform::new(pencil, options, Kind::Lumped)), None);
    unless_halted(search.find(choice, None, &mut |outlook| {
        degree = Some(outlook.degree);
        true
    }))?;
    Ok(degree.unwrap_or(transform::FIRST_REVIEW as f64))
}

/// Whether a random start shows that no eigenvalue lies beyond `point`, at that `end` of the spectrum.
pub(crate) fn is_empty_beyond(
    pencil: &Pencil,
    options: &Options,
    patience: usize,
    end: usize,
    point: f64,
) -> Result<bool> {
    let mut search = Search::new(Transform::new(pencil, options, Kind::Plain { patience }));
    Ok(unless_halted(search.is_empty_beyond(end, point, &mut |_| false))? == Some(true))
}
