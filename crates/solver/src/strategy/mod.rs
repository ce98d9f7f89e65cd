//! The one strategy: start on the cheapest rung, and climb when convergence shows that another is cheaper.
//!
//! 1. The [rungs](rungs) are the routes that suit the problem: Lanczos; the block iteration with a polynomial, multigrid
//!    or a factor; Lanczos on an inverse; slices; dense.
//! 2. Each has a [price](price): its set-up, and its iterations if all goes well, in units of [work](crate::work).
//!    Lanczos has no set-up, so it is usually first.
//! 3. A running rung reads the work left from its convergence so far. It is given up once that exceeds the price of
//!    another, which starts from its vectors.
//! 4. Every result takes the [last check](crate::check). One that fails it, or that stagnates, is given up likewise.

mod ends;
mod price;
mod problem;
mod reading;
mod rungs;

pub(crate) use problem::Probe;

use crate::check;
use crate::error::{Error, Result};
use crate::hermitian::through_real_form;
use crate::kernels::tasks::Spinning;
use crate::lanczos::{self, Kind, Outlook};
use crate::options::{DEFAULT_TOLERANCE, Options, Precond, Route};
use crate::pencil::Pencil;
use crate::solution::{Observer, Outcome, Progress, Solution};
use crate::{block, slices};
use problem::Problem;
use rungs::Rung;
use std::ops::ControlFlow;
use std::time::Instant;

/// The rung that goes on where rounding has stopped another.
const POLISH: Rung = Rung::Iteration(Precond::Cholesky);

/// Finds the `options.modes` lowest (or highest) eigenpairs of `pencil`, or those in a window.
///
/// The work runs on the current rayon pool. The same seed gives the same result, on any number of threads.
///
/// # Errors
/// If the options do not suit the pencil, or the pencil is not a symmetric one with a
/// positive semidefinite mass. Not converging is no error: see [`Solution::succeeded`].
pub fn solve(pencil: &Pencil, options: &Options) -> Result<Solution> {
    timed(pencil, options, None)
}

/// [`solve`], calling `observer` at the start and after each iteration. If it breaks,
/// the best pairs so far are returned. Its time is not counted in the solution's.
/// Only [`Route::Iteration`] has iterations to show, so it takes the place of Lanczos at an end of the spectrum.
///
/// # Errors
/// As [`solve`].
pub fn solve_observed(
    pencil: &Pencil,
    options: &Options,
    mut observer: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Solution> {
    timed(pencil, options, Some(&mut observer))
}

fn timed(pencil: &Pencil, options: &Options, mut observer: Option<&mut Observer>) -> Result<Solution> {
    options.check(pencil.size(), pencil.is_complex)?;
    // Inside the pool, a kernel's first task starts at once on the calling thread.
    rayon::scope(|_| {
        let (started, mut watching, is_observed) = (Instant::now(), 0.0, observer.is_some());
        let _spinning = Spinning::allow(options.spin);
        let factoriser = pencil.factoriser(options);
        let problem = Problem { is_observed, ..Problem::new(pencil, options, factoriser.as_ref())? };
        let solution = climb(&problem, &mut |progress: &Progress| {
            let started = Instant::now();
            let flow = observer.as_mut().map_or(ControlFlow::Continue(()), |observer| observer(progress));
            watching += started.elapsed().as_secs_f64();
            flow
        })?;
        let vectors = if pencil.is_complex { solution.vectors.into_complex() } else { solution.vectors };
        let solve_seconds = (started.elapsed().as_secs_f64() - watching - solution.verify_seconds).max(0.0);
        Ok(Solution { vectors, solve_seconds, ..solution })
    })
}

fn climb(problem: &Problem, observer: &mut Observer) -> Result<Solution> {
    let mut rungs = rungs::that_suit(problem)?;
    let (mut best, mut refusal): (Option<Solution>, _) = (None, None);
    while let Some(rung) = price::next(problem, &rungs)? {
        rungs.retain(|&other| other != rung);
        let is_dearer = &mut |work_left: f64| price::is_beaten(problem, &rungs, work_left);
        match attempt(problem, rung, best.as_ref(), observer, is_dearer) {
            Ok(Some(solution)) => {
                let solution = check::last(solution, problem.pencil, problem.options);
                let solution = match best.take() {
                    Some(best) if best.succeeded() && !solution.succeeded() => return Ok(best),
                    earlier => solution.after(earlier),
                };
                if rung != Rung::Slices && rungs.contains(&POLISH) && is_rough(&solution, problem.options) {
                    rungs = vec![POLISH];
                } else if is_final(&solution) {
                    return Ok(solution);
                }
                // The caller's limit on the products with an operator holds for reading it too.
                let is_limited = solution.outcome == Outcome::IterationLimit && !problem.is_stored();
                rungs.retain(|&other| !(is_limited && other == Rung::Reading));
                best = Some(solution);
            }
            Ok(None) => {}
            Err(error @ Error::Memory { .. }) => refusal = refusal.or(Some(error)),
            Err(Error::Cancelled) if let Some(best) = best => {
                return Ok(Solution { outcome: Outcome::Interrupted, ..best });
            }
            Err(error) => return Err(error),
        }
        rungs.retain(|&other| problem.still_suits(other.seeks_an_end()));
    }
    best.ok_or_else(|| refusal.unwrap_or_else(|| Error::Option(rungs::NO_INVERSE.into())))
}

/// Whether no other rung should be tried. The limit on iterations is the caller's, and rounding is the problem's.
fn is_final(solution: &Solution) -> bool {
    let is_limited =
        matches!(solution.outcome, Outcome::IterationLimit | Outcome::RoundingLimit) && !solution.converged;
    solution.succeeded()
        || solution.count_interrupted
        || solution.outcome == Outcome::Interrupted
        || (is_limited && solution.plan.route == Route::Iteration)
}

/// Whether rounding has held back a route that has no remedy for it. The iteration has, in its compensated products.
fn is_rough(solution: &Solution, options: &Options) -> bool {
    let mut pairs = solution.eigenvalues.iter().zip(&solution.residuals);
    solution.succeeded()
        && solution.plan.route != Route::Iteration
        && solution.outcome == Outcome::RoundingLimit
        && pairs.any(|(&value, &residual)| value != 0.0 && residual > options.tolerance.value().max(DEFAULT_TOLERANCE))
}

/// Runs one rung, from the vectors of an `earlier` one. It gives up if `is_dearer` holds for the work that it has left.
fn attempt(
    problem: &Problem,
    rung: Rung,
    earlier: Option<&Solution>,
    observer: &mut Observer,
    is_dearer: &mut dyn FnMut(f64) -> bool,
) -> Result<Option<Solution>> {
    let Problem { pencil, options, factoriser, .. } = *problem;
    match rung {
        Rung::Lanczos => problem.at_end(&mut |options, choice| {
            let kind = Kind::Plain { patience: price::patience(problem) };
            lanczos::solve(pencil, options, factoriser, (kind, choice), &mut |outlook| {
                problem.degree.set(Some(outlook.degree));
                problem.is_misplaced(outlook.values) || is_dearer(price::left_of(outlook))
            })
        }),
        Rung::Iteration(_) if problem.has_two_ends() => ends::both(problem, &mut |options| {
            climb(&Problem::new(pencil, options, factoriser)?.with_degree(problem.degree.get()), observer)
        })
        .map(Some),
        Rung::Iteration(kind) => problem.at_end(&mut |options, _| {
            // Multigrid's coarse levels give it a better start than a slow rung has reached.
            let start = earlier.filter(|_| !matches!(kind, Precond::Multigrid | Precond::Amg));
            let (resumed, done) = problem.resumed(options, start, earlier);
            let observer =
                &mut |progress: &Progress| observer(&Progress { iteration: done + progress.iteration, ..*progress });
            let mut solution = through_real_form(pencil, &resumed, observer, &mut |options, observer| {
                let review = &mut |work_left: f64, values: &[f64]| {
                    // A factor moves its own shift when it is slow, and nothing does better than that.
                    problem.is_misplaced(values) || (kind != Precond::Cholesky && is_dearer(work_left))
                };
                block::solve(pencil, options, factoriser, kind, observer, review)
            })?;
            if let Some(solution) =
                solution.as_mut().filter(|it| it.converged && resumed.tolerance != options.tolerance)
            {
                solution.outcome = Outcome::RoundingLimit;
            }
            Ok(solution)
        }),
        Rung::Inverse => problem.with_inverse(price::patience(problem), &mut |kind, choice| {
            // On an inverse it converges ever faster, so its first steps foretell nothing.
            let is_overdue = |outlook: &Outlook| outlook.steps as f64 > price::solves(problem);
            lanczos::solve(pencil, options, factoriser, (kind, choice), &mut |it| {
                is_overdue(it) && is_dearer(price::left_of(it))
            })
        }),
        Rung::Slices | Rung::Dense => through_real_form(pencil, options, observer, &mut |options, _| {
            let route = if rung == Rung::Dense { Route::Dense } else { Route::Slices };
            slices::solve(pencil, options, factoriser.expect("they suit only matrices"), route, is_dearer).map(Some)
        }),
        Rung::Reading => reading::as_matrices(pencil, options, &mut |pencil| {
            let factoriser = pencil.factoriser(options);
            climb(&Problem::new(pencil, options, factoriser.as_ref())?.with_degree(problem.degree.get()), observer)
        }),
    }
}
