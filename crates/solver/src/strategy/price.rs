//! The [work](crate::work) of each rung if all goes well, and the cheapest of them.
//!
//! An estimate can itself be costly. So each price is first known from below, and is looked into further only while
//! it is the least.

use super::problem::Problem;
use super::rungs::Rung;
use crate::amg;
use crate::block::{products_in, with_spares};
use crate::error::Result;
use crate::factor::{Cost, Sight};
use crate::kernels::WIDE;
use crate::lanczos::Outlook;
use crate::operator::Operator;
use crate::options::{Precond, Verify, Window};
use crate::pencil::Form;
use crate::precond::chebyshev;
use crate::work::{self, BUILT, CACHED, FORESIGHT, NEGLIGIBLE, SLICE, STREAMED};

/// Up to this many modes at an end, the iteration is never far from the fastest route, and it takes the most kinds of pencil.
const FEW_MODES: usize = 16;

/// A graph with levels no wider than this has a factor hardly larger than its matrix.
const THIN: usize = 40;

/// A rung usually takes this many times its price, as not all goes well.
const HOPE: f64 = 1.4;

/// The share of the iterations that is left after a start on coarse levels.
const NESTED: f64 = 0.6;

/// The products that a vector takes, as a multiple of the degree that parts the wanted eigenvalues from the rest.
const BEYOND_DEGREE: f64 = 1.5;

/// The steps of MINRES with a mass matrix.
const MASS_STEPS: f64 = 30.0;

/// The rung to try next. Those without a price are kept for last.
pub(super) fn next(problem: &Problem, rungs: &[Rung]) -> Result<Option<Rung>> {
    if let [only] = rungs {
        return Ok(Some(*only));
    }
    let last_resort = rungs.iter().copied().find(|&rung| rung != Rung::Iteration(Precond::Amg));
    Ok(cheapest(problem, rungs, f64::INFINITY)?.or(last_resort))
}

/// Whether a rung with this `work_left` should give way to one of `rungs`.
pub(super) fn is_beaten(problem: &Problem, rungs: &[Rung], work_left: f64) -> bool {
    matches!(cheapest(problem, rungs, work_left / HOPE), Ok(Some(_)))
}

/// The work that Lanczos is taken to have left. Its first forecasts can be several times too high, and waiting for a
/// better one is cheap while it has done little.
pub(super) fn left_of(outlook: &Outlook) -> f64 {
    outlook.work_left.min((outlook.work_left / 2.0).max(FORESIGHT * outlook.work_done))
}

/// The cheapest of `rungs`, if its price is under `limit`.
fn cheapest(problem: &Problem, rungs: &[Rung], limit: f64) -> Result<Option<Rung>> {
    let first = |&rung: &Rung| Ok((price(problem, rung, Sight::Sizes)?, rung, Sight::Sizes));
    let mut prices = rungs.iter().map(first).collect::<Result<Vec<_>>>()?;
    while let Some((least, rung, sight)) =
        prices.iter_mut().min_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 < limit)
    {
        *sight = match sight {
            Sight::Sizes => Sight::Graph,
            Sight::Graph => Sight::Ordering,
            Sight::Ordering => return Ok(Some(*rung)),
        };
        *least = price(problem, *rung, *sight)?;
    }
    Ok(None)
}

/// The steps that one solve by MINRES may take, before reading the entries would be cheaper.
pub(super) fn patience(problem: &Problem) -> usize {
    let [of_a, of_b] = problem.pencil.product_work();
    let affordable = reading(problem).max(NEGLIGIBLE) / ((of_a + of_b) * solves(problem));
    if problem.pencil.matrices().is_some() { 1000 } else { (affordable as usize).max(4 * MASS_STEPS as usize) }
}

/// The usual number of iterations with a strong preconditioner and a block of `width`. It grows with the width,
/// as eigenvalues lie closer together higher in the spectrum.
fn iterations(width: usize) -> f64 {
    8.0 + 2.0 * (width as f64).sqrt()
}

/// The usual steps of Lanczos on an inverse, with its second start.
pub(super) fn solves(problem: &Problem) -> f64 {
    (3 * problem.options.modes + 20) as f64
}

/// That many `steps` of Lanczos, whose products take this work.
fn lanczos(problem: &Problem, steps: f64, product: f64) -> f64 {
    let (rows, modes) = (problem.pencil.rows(), problem.options.modes);
    // About every tenth step reorthogonalises, against half of the basis on average.
    let step = product + work::vector_step(rows) + work::orthogonalising(rows, steps as usize / 20);
    steps * (step + work::combining(rows, 1, modes))
}

fn reading(problem: &Problem) -> f64 {
    let Form::Operators { a, b } = problem.pencil.form else { return 0.0 };
    let (size, rows) = (problem.pencil.size() as f64, problem.pencil.rows());
    let of = |operator: &dyn Operator| match operator.stored() {
        None => size * (work::unknown_product(rows) + STREAMED * rows as f64),
        Some(stored) => {
            // The factor has at least the band that rows of this length fill.
            let mut length = 0.0;
            stored.read((rows / 2) & !1, &mut |_, _| length += 1.0);
            10.0 * stored.work() + rows as f64 * length * (BUILT + CACHED * length / 3.0)
        }
    };
    of(a) + b.map_or(0.0, of)
}

fn price(problem: &Problem, rung: Rung, sight: Sight) -> Result<f64> {
    let Problem { pencil, options, .. } = *problem;
    let (rows, modes, [of_a, of_b]) = (pencil.rows(), pencil.parts() * options.modes, pencil.product_work());
    let (width, entries) = (with_spares(modes), pencil.matrices().map_or(0, |matrices| matrices.a.len()));
    let with_factor = |of: &dyn Fn(Cost) -> f64| problem.factoriser.map_or(f64::INFINITY, |it| it.work(sight, of));
    let iterating = |kind: Precond, steps: f64| {
        let ends = if options.window == Some(Window::BothEnds) { 1.5 } else { 1.0 };
        ends * steps * work::block_step(rows, entries, products_in(kind, pencil), width)
    };
    let is_few = options.window.is_none() && options.modes <= FEW_MODES;
    Ok(match rung {
        Rung::Lanczos => {
            let is_plain = pencil.mass_inverse.is_some() || problem.has_diagonal_mass;
            let product = of_a + of_b * if is_plain { 1.0 } else { MASS_STEPS };
            // Where its steps are cheap, its own first ones are the look that tells their number.
            let is_known = problem.degree.get().is_some() || (!is_plain && entries > 0 && sight > Sight::Sizes);
            lanczos(
                problem,
                solves(problem).max(if is_known { BEYOND_DEGREE * problem.degree()? } else { 0.0 }),
                product,
            )
        }
        // The polynomial and multigrid may fail on an ill-conditioned pencil, so a negligible factor is preferred.
        Rung::Iteration(kind @ Precond::Chebyshev) => {
            let degree = if sight > Sight::Sizes { problem.degree()? * problem.gain_of_scaling() } else { 0.0 };
            NEGLIGIBLE.max(iterating(kind, iterations(width).max(BEYOND_DEGREE * degree / chebyshev::DEGREE as f64)))
        }
        Rung::Iteration(kind @ Precond::Amg) => {
            let factoriser = problem.factoriser.filter(|_| sight > Sight::Sizes);
            let slowness = factoriser.map_or(Some(1.0), |factoriser| {
                problem
                    .slowness
                    .get_or_init(|| amg::slowness(factoriser.matrices))
                    .filter(|_| factoriser.sketch().width > THIN)
            });
            // Coarsening multiplies matrices, which costs the squares of the rows' lengths.
            let coarsening = BUILT * (entries as f64).powi(2) / (3 * rows) as f64;
            NEGLIGIBLE.max(coarsening + iterating(kind, NESTED * iterations(width)) * slowness.unwrap_or(f64::INFINITY))
        }
        Rung::Iteration(Precond::Multigrid) if is_few => 0.0,
        Rung::Iteration(kind @ Precond::Multigrid) => iterating(kind, NESTED * iterations(width)),
        Rung::Iteration(kind @ Precond::Cholesky) => {
            let (steps, blocks) = (iterations(width), width.div_ceil(WIDE) as f64);
            with_factor(&|cost| cost.factorisation() + steps * blocks * cost.solve()) + iterating(kind, steps)
        }
        Rung::Iteration(_) if problem.is_observed => 0.0,
        Rung::Iteration(_) => f64::INFINITY,
        Rung::Inverse if pencil.inverse.is_some() => 0.0,
        Rung::Inverse if entries == 0 => {
            let steps = problem.degree.get().unwrap_or(0.0).max(2.0 * MASS_STEPS);
            solves(problem) * steps * (of_a + of_b + work::vector_step(rows))
        }
        Rung::Inverse => {
            with_factor(&|cost| cost.factorisation() + lanczos(problem, solves(problem), cost.solve() + 2.0 * of_b))
        }
        Rung::Slices if is_few => f64::INFINITY,
        Rung::Dense if is_few && (problem.starts_higher() || options.verify == Verify::Off) => f64::INFINITY,
        Rung::Slices => {
            let (modes, counts) =
                (modes * if problem.has_two_ends() { 2 } else { 1 }, 2 + usize::from(options.window.is_some()));
            let (shifts, steps) = ((counts + modes / SLICE) as f64, (3 * modes + 2 * SLICE) as f64 / WIDE as f64);
            with_factor(&|cost| {
                shifts * cost.factorisation() + steps * (cost.solve() + work::slice_step(rows, entries))
            })
        }
        Rung::Dense => {
            work::dense_eigenproblem(rows)
                + 2.0 * (entries * rows.min(modes + 4 * SLICE)) as f64
                + work::ordering(rows, entries)
        }
        Rung::Reading if problem.is_observed && options.window.is_none() => f64::INFINITY,
        Rung::Reading => reading(problem),
    })
}
