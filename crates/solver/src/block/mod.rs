//! From a pencil and options to a solution: choose, start, converge, verify.

mod beyond;
mod choose;
mod fallback;
mod forecast;
mod nested;
mod verify;

use crate::dense::argsort;
use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::iteration::Iteration;
use crate::kernels::LANES;
use crate::kernels::tasks::Spinning;
use crate::measure::Pair;
use crate::options::{Options, Precond, Route};
use crate::pencil::Pencil;
use crate::precond::{self, Preconditioner};
use crate::solution::{Count, Observer, Outcome, Plan, Progress, Solution};
use crate::vectors::Vectors;
use crate::{amg, slices};
use barbell_control::Stage;
use std::ops::ControlFlow;
use std::time::Instant;

/// A block is not grown in its first this many iterations, and after them only if its worst residual has not
/// halved for a quarter as many.
const SETTLING: usize = 12;

/// The most spare vectors that a block may grow to have.
const MOST_SPARE: usize = 128;

/// A block is too narrow if its last value is within this share of the last wanted one. Separating two values
/// so close takes several times the usual iterations.
const NARROW: f64 = 1e-2;

/// Finds the `options.modes` lowest (or highest) eigenpairs of `pencil`, or those in a window.
///
/// The work runs on the current rayon pool. The same seed gives the same result.
///
/// # Errors
/// If the options do not suit the pencil, or the pencil is not a symmetric one with a
/// positive semidefinite mass. Not converging is no error: see [`Solution::succeeded`].
pub fn solve(pencil: &Pencil, options: &Options) -> Result<Solution> {
    solve_observed(pencil, options, |_| ControlFlow::Continue(()))
}

/// [`solve`], calling `observer` at the start and after each iteration. If it breaks,
/// the best pairs so far are returned. Its time is not counted in the solution's.
/// Only [`Route::Iteration`] has iterations to show.
///
/// # Errors
/// As [`solve`].
pub fn solve_observed(
    pencil: &Pencil,
    options: &Options,
    mut observer: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Solution> {
    options.check(pencil.size())?;
    if !pencil.is_complex && options.start.as_ref().is_some_and(|start| start.imaginary().is_some()) {
        return Err(Error::Shape("the start is complex, but the problem is real".into()));
    }
    // Inside the pool, a kernel's first task starts at once on the calling thread.
    rayon::scope(|_| {
        let (started, mut watching) = (Instant::now(), 0.0);
        let _spinning = Spinning::allow(options.spin);
        let by_real_form = |options: &Options, observer: &mut Observer| by_best_route(pencil, options, observer);
        let solution = crate::hermitian::through_real_form(
            pencil,
            options,
            &mut |progress: &Progress| {
                let started = Instant::now();
                let flow = observer(progress);
                watching += started.elapsed().as_secs_f64();
                flow
            },
            &by_real_form,
        )?;
        let solution = if pencil.is_complex {
            Solution { vectors: solution.vectors.into_complex(), ..solution }
        } else {
            solution
        };
        let solve_seconds = (started.elapsed().as_secs_f64() - watching - solution.verify_seconds).max(0.0);
        Ok(Solution { solve_seconds, ..solution })
    })
}

fn by_best_route(pencil: &Pencil, options: &Options, observer: &mut Observer) -> Result<Solution> {
    let factoriser = pencil.matrices().map(|matrices| Factoriser::new(matrices, options));
    if let Some(factoriser) = &factoriser {
        pencil.classify_mass(factoriser)?;
    }
    if options.largest && !pencil.is_definite() {
        return Err(Error::SingularMass("so the largest eigenvalues are infinite; ask for the smallest".into()));
    }
    let route = choose::route(pencil, options, factoriser.as_ref())?;
    let Some(factoriser) = factoriser else { return iterate(pencil, options, None, observer) };
    if route != Route::Iteration {
        let is_final = |solution: &Solution| solution.succeeded() || solution.outcome == Outcome::Interrupted;
        match slices::solve(pencil, options, &factoriser, route) {
            sliced if options.window.is_some() || options.route.is_some() => return sliced,
            Ok(solution) if is_final(&solution) => return Ok(solution),
            Ok(_) | Err(Error::Memory { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    if !choose::tries_amg(pencil, options, &factoriser)? {
        return iterate(pencil, options, Some(&factoriser), observer);
    }
    let matrices = factoriser.matrices;
    let finest = match factoriser.sketch().quicker_order(&matrices.pattern) {
        Some(order) => Pencil::renumbered(matrices, &order),
        None => Pencil::of_definite(matrices.borrowed()),
    };
    let coarsened = amg::coarsen(finest, options)?;
    let factoriser = coarsened.matrices().map(|matrices| Factoriser::new(matrices, options));
    iterate(&coarsened, options, factoriser.as_ref(), observer)
}

fn iterate(
    pencil: &Pencil,
    options: &Options,
    factoriser: Option<&Factoriser>,
    observer: &mut Observer,
) -> Result<Solution> {
    let mut solver = Solver::new(pencil, options, factoriser)?;
    let mut outcome = solver.converge(options.modes, observer)?;

    solver.iteration.measure_rounding(options.modes);
    let (solved, steps, products) = (Instant::now(), solver.iteration.history.len(), solver.iteration.products());
    let plan = Plan { block: solver.iteration.width(), ..solver.iteration.plan };
    solver.iteration.stage = Stage::Verifying;
    let mut verifying = outcome;
    let counted = outcome.is_accepted(options).then(|| solver.verify(&mut verifying, observer));
    let unverified =
        outcome != verifying && verifying == Outcome::Interrupted || counted == Some(Err(Error::Cancelled));
    let count = if unverified { None } else { counted.transpose()?.flatten() };
    outcome = if unverified { outcome } else { verifying };
    let verify_seconds = solved.elapsed().as_secs_f64();

    // A search for missed eigenvalues is part of the verification, not of the method's record.
    solver.iteration.history.truncate(steps);
    Ok(Solution { verify_seconds, count_interrupted: unverified, ..solver.finish(outcome, count, plan, products) })
}

/// The block that gives `wanted` vectors at least one spare, and wastes no lane.
fn with_spares(wanted: usize) -> usize {
    (wanted + 1 + wanted / 8).next_multiple_of(LANES)
}

struct Solver<'a> {
    iteration: Iteration<'a>,
    preconditioner: Box<dyn Preconditioner + 'a>,
    factoriser: Option<&'a Factoriser<'a>>,
    /// How many of the lowest pairs the last run was asked to converge.
    converged: usize,
    notes: Vec<String>,
}

impl<'a> Solver<'a> {
    /// Builds the preconditioner and the starting block.
    fn new(pencil: &'a Pencil<'a>, options: &'a Options, factoriser: Option<&'a Factoriser<'a>>) -> Result<Self> {
        if choose::tries_multigrid(pencil, options)?
            && let Some(solver) = nested::start(pencil, options, factoriser)?
        {
            return Ok(solver);
        }
        let width = choose::width(options).min(pencil.rows());
        let (kind, reason) = choose::preconditioner(pencil, options, factoriser, width);
        let mut iteration = Iteration::new(pencil, options, choose::plan(options, kind));
        iteration.ensure_room(width)?;
        let preconditioner = precond::build(kind, pencil, factoriser, options)?;
        if !pencil.is_definite() && kind != Precond::Cholesky {
            // A singular mass cannot serve as an inner product, and the other one needs a lower bound.
            iteration.adopt_lower_bound(&*precond::build(Precond::Cholesky, pencil, factoriser, options)?);
        }
        iteration.start(width, &*preconditioner)?;
        Ok(Self { iteration, preconditioner, factoriser, converged: 0, notes: reason.into_iter().collect() })
    }

    /// Iterates until `wanted` pairs converge, growing the block or changing the preconditioner if the options allow.
    fn converge(&mut self, wanted: usize, observer: &mut Observer) -> Result<Outcome> {
        let options = self.iteration.options;
        self.converged = wanted;
        loop {
            let since = self.iteration.steps();
            let grown =
                (2 * self.iteration.width()).min(with_spares(wanted + MOST_SPARE)).min(self.iteration.pencil.rows());
            let may_grow =
                options.block.is_none() && grown > self.iteration.width() && self.iteration.ensure_room(grown).is_ok();
            let too_narrow = |iteration: &Iteration| {
                let values = iteration.values();
                let slow = iteration.steps() >= since + SETTLING && iteration.idle() >= SETTLING / 4;
                let (last, highest) = (values[wanted.min(values.len()) - 1], values[values.len() - 1]);
                may_grow && slow && highest - last <= NARROW * highest.abs().max(last.abs())
            };
            let review = fallback::review_period(&self.iteration);
            let overdue = |iteration: &Iteration| review.is_some_and(|period| iteration.steps() >= since + period);

            if let Some(outcome) = self
                .iteration
                .run(wanted, &mut *self.preconditioner, observer, |now| too_narrow(now) || overdue(now))?
            {
                return Ok(outcome);
            }
            let too_narrow = too_narrow(&self.iteration);
            match self.fall_back(self.iteration.steps() - since) {
                Err(Error::Cancelled) => return Ok(Outcome::Interrupted),
                Ok(false) if too_narrow => self.widen(grown)?,
                changed => _ = changed?,
            }
        }
    }

    fn widen(&mut self, width: usize) -> Result<()> {
        self.iteration.grow(width, &*self.preconditioner)?;
        let width = self.iteration.width();
        self.notes.push(format!("The block grew to {width} vectors, because it ended inside a cluster."));
        Ok(())
    }

    fn finish(mut self, outcome: Outcome, count: Option<Count>, plan: Plan, products: u64) -> Solution {
        let (pencil, options) = (self.iteration.pencil, self.iteration.options);
        self.iteration.measure_rounding(options.modes);
        let mut pairs = std::mem::take(&mut self.iteration.pairs);
        if pairs[0].value < 0.0 {
            // Inside the spectrum a zero may be a mixture of values on both sides of it.
            let zeros = pairs[..options.modes].iter_mut().filter(|pair| pair.value == 0.0);
            zeros.for_each(|zero| zero.error_bound = zero.error_bound.max(zero.error));
        }
        let signed = |value: f64| options.sign() * value + 0.0;
        // Rounding can leave equal Ritz values a last digit out of order.
        let order = argsort(&Vec::from_iter(pairs.iter().map(|pair| pair.value)));
        let (order, spare) = order.split_at(options.modes);
        let each = |of: fn(&Pair) -> f64| order.iter().map(|&pair| of(&pairs[pair])).collect::<Vec<f64>>();
        let sorted = |indices: &[usize]| indices.iter().map(|&pair| pairs[pair]).collect::<Vec<_>>();
        let beyond = self.beyond(&sorted(order), &sorted(spare));
        let converged = outcome.is_accepted(options);
        let solution = Solution {
            eigenvalues: each(|pair| pair.value).into_iter().map(signed).collect(),
            doubts: each(|pair| pair.error_bound),
            residuals: each(|pair| pair.measure),
            beyond: beyond.into_iter().map(|(value, error_bound)| (signed(value), error_bound)).collect(),
            converged,
            count: count.map(|count| Count { shift: signed(count.shift), ..count }),
            history: std::mem::take(&mut self.iteration.history),
            products,
            notes: self.notes,
            ..Solution::blank(
                Vectors::from_panels(pencil.rows(), &pencil.places, &self.iteration.into_vectors(), order),
                outcome,
                plan,
            )
        };
        solution.with_neighbours()
    }
}
