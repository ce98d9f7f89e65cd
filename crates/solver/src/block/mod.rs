//! The paper's iteration as a route: start a block, converge it with one preconditioner, and verify it.

mod beyond;
mod finish;
mod nested;
mod plan;
mod solver;
mod verify;

pub(crate) use plan::{products_in, with_spares};
pub(crate) use solver::Review;

use crate::amg;
use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::iteration::Iteration;
use crate::options::{Options, Precond};
use crate::pencil::Pencil;
use crate::precond::{self, Preconditioner};
use crate::solution::{Observer, Outcome, Plan, Solution};
use barbell_control::Stage;
use solver::Solver;
use std::time::Instant;

/// The pairs at one end of the spectrum, with a preconditioner of this `kind`. `None` if that is multigrid, was not
/// asked for, and is of no use for these modes.
pub(crate) fn solve(
    pencil: &Pencil,
    options: &Options,
    factoriser: Option<&Factoriser>,
    kind: Precond,
    observer: &mut Observer,
    review: &mut Review,
) -> Result<Option<Solution>> {
    check_kind(pencil, options, factoriser, kind)?;
    let Some(factoriser) = factoriser.filter(|_| kind == Precond::Amg) else {
        return iterate(pencil, options, factoriser, kind, observer, review);
    };
    let matrices = factoriser.matrices;
    let finest = match factoriser.sketch().quicker_order(&matrices.pattern) {
        Some(order) => Pencil::renumbered(matrices, &order),
        None => Pencil::of_definite(matrices.borrowed()),
    };
    let coarsened = amg::coarsen(finest, options)?;
    iterate(&coarsened, options, coarsened.factoriser(options).as_ref(), kind, observer, review)
}

fn check_kind(pencil: &Pencil, options: &Options, factoriser: Option<&Factoriser>, kind: Precond) -> Result<()> {
    let refuse = |reason: &str| Err(Error::Option(format!("the {kind} preconditioner {reason}")));
    match kind {
        _ if !pencil.is_definite() && factoriser.is_some_and(|it| it.multipliers().count > 0) => Err(Error::SingularMass(
            "the stiffness matrix is not positive definite on the massless unknowns; they are Lagrange multipliers, \
             which the iteration cannot take, so leave out its settings"
                .into(),
        )),
        Precond::Multigrid | Precond::Amg if options.largest => refuse("finds only the smallest eigenvalues"),
        Precond::Multigrid if !pencil.has_levels => refuse("needs a mesh, and this problem is a bare pencil; amg does not"),
        Precond::Amg if !pencil.is_definite() => refuse("needs a definite mass matrix"),
        _ => Ok(()),
    }
}

/// An iteration with its starting block and its preconditioner, and why that was chosen if it was.
type Started<'a> = (Iteration<'a>, Box<dyn Preconditioner + 'a>, Option<String>);

fn start<'a>(
    pencil: &'a Pencil<'a>,
    options: &'a Options,
    factoriser: Option<&'a Factoriser<'a>>,
    mut kind: Precond,
    review: &mut Review,
) -> Result<Option<Started<'a>>> {
    let mut reason = None;
    if matches!(kind, Precond::Multigrid | Precond::Amg) && factoriser.is_some() {
        match nested::start(pencil, options, kind, review)? {
            Some((iteration, cycle, note)) => return Ok(Some((iteration, Box::new(cycle), note))),
            None if options.precond == Precond::Auto => return Ok(None),
            None => {
                let level = if kind == Precond::Amg { "pencil" } else { "mesh" };
                (kind, reason) = (Precond::Cholesky, Some(format!("no coarser {level} can hold these modes")));
            }
        }
    }
    let width = plan::width(options).min(pencil.rows());
    let mut iteration = Iteration::new(pencil, options, plan::plan(options, kind));
    iteration.ensure_room(width)?;
    let preconditioner = precond::build(kind, pencil, factoriser, options)?;
    if !pencil.is_definite() && kind != Precond::Cholesky {
        // A singular mass cannot serve as an inner product, and the other one needs a lower bound.
        iteration.adopt_lower_bound(&*precond::build(Precond::Cholesky, pencil, factoriser, options)?);
    }
    iteration.start(width, &*preconditioner)?;
    let chosen = factoriser.filter(|_| options.precond == Precond::Auto).and_then(|factoriser| match kind {
        Precond::Cholesky if !pencil.is_definite() => {
            Some("the mass matrix is singular, so only its finite eigenvalues are sought".into())
        }
        Precond::Cholesky => Some(format!(
            "its factor is sparse, at {:.1} entries a row",
            1.0 + factoriser.cost().fill / pencil.rows() as f64
        )),
        Precond::Chebyshev => Some("a factorisation would be more work than the polynomial".into()),
        _ => None,
    });
    Ok(Some((iteration, preconditioner, reason.or(chosen).map(|reason| format!("Chose {kind}: {reason}.")))))
}

fn iterate(
    pencil: &Pencil,
    options: &Options,
    factoriser: Option<&Factoriser>,
    kind: Precond,
    observer: &mut Observer,
    review: &mut Review,
) -> Result<Option<Solution>> {
    let review = &mut |work_left: f64, values: &[f64]| review(work_left, values);
    let Some((iteration, preconditioner, note)) = start(pencil, options, factoriser, kind, review)? else {
        return Ok(None);
    };
    let mut solver =
        Solver { iteration, preconditioner, factoriser, review, converged: 0, notes: Vec::from_iter(note) };
    let mut outcome = solver.converge(options.modes, observer)?;

    solver.iteration.measure_rounding(options.modes);
    let (solved, steps, products) = (Instant::now(), solver.iteration.history.len(), solver.iteration.products());
    let plan = Plan { block: solver.iteration.width(), ..solver.iteration.plan };
    solver.iteration.stage = Stage::Verifying;
    let mut verifying = outcome;
    let checked = outcome.is_accepted(options).then(|| solver.verify(&mut verifying, observer));
    let count_interrupted =
        outcome != verifying && verifying == Outcome::Interrupted || checked == Some(Err(Error::Cancelled));
    let (count, second_start) =
        if count_interrupted { (None, false) } else { checked.transpose()?.unwrap_or_default() };
    outcome = if count_interrupted { outcome } else { verifying };
    let verify_seconds = solved.elapsed().as_secs_f64();

    // A search for missed eigenvalues is part of the verification, not of the method's record.
    solver.iteration.history.truncate(steps);
    Ok(Some(Solution {
        verify_seconds,
        count_interrupted,
        second_start,
        ..solver.finish(outcome, count, plan, products)
    }))
}
