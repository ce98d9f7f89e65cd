//! The iteration with its preconditioner, run until it converges or proves slow.

use super::plan::{MOST_SPARE, products_in, with_spares};
use crate::error::Result;
use crate::factor::Factoriser;
use crate::iteration::Iteration;
use crate::precond::Preconditioner;
use crate::solution::{Observer, Outcome};
use crate::work::{self, FORESIGHT};

/// A block is not grown in its first this many iterations, and after them only if its worst residual has not
/// halved for a quarter as many.
pub(super) const SETTLING: usize = 12;

/// A block is too narrow if its last value is within this share of the last wanted one. Separating two values
/// so close takes several times the usual iterations.
const NARROW: f64 = 1e-2;

/// The iterations that show a rate of convergence.
const FIRST_REVIEW: usize = 5;

/// Given the work left and the wanted Ritz values, tells whether to give up.
pub(crate) type Review<'a> = dyn FnMut(f64, &[f64]) -> bool + 'a;

pub(super) struct Solver<'a> {
    pub(super) iteration: Iteration<'a>,
    pub(super) preconditioner: Box<dyn Preconditioner + 'a>,
    pub(super) factoriser: Option<&'a Factoriser<'a>>,
    pub(super) review: &'a mut Review<'a>,
    /// How many of the lowest pairs the last run was asked to converge.
    pub(super) converged: usize,
    pub(super) notes: Vec<String>,
}

/// The work of one step.
pub(super) fn step_work(iteration: &Iteration) -> f64 {
    let (pencil, plan) = (iteration.pencil, iteration.plan);
    let entries = pencil.matrices().map_or(0, |matrices| matrices.a.len());
    work::block_step(pencil.rows(), entries, plan.m as f64 * products_in(plan.precond, pencil), iteration.width())
}

/// The steps to go, at the rate of the later half of those whose worst `residuals` are given. A run that outlasts
/// every forecast is taken to need half as long again.
fn steps_to_go(residuals: &[f64], goal: f64) -> f64 {
    let steps = residuals.len() - 1;
    let rate = (residuals[steps / 2] / residuals[steps]).ln() / (steps - steps / 2) as f64;
    let at_that_rate = if rate > 0.0 { (residuals[steps] / goal).ln() / rate } else { f64::INFINITY };
    at_that_rate.max(0.5 * steps as f64).min(FORESIGHT * steps as f64)
}

impl Solver<'_> {
    /// Iterates until `wanted` pairs converge, growing the block if the options allow. It stagnates if its review says so.
    pub(super) fn converge(&mut self, wanted: usize, observer: &mut Observer) -> Result<Outcome> {
        let (options, mut residuals) = (self.iteration.options, Vec::new());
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
            let mut is_slow = false;
            let pause = |now: &Iteration| {
                let (pairs, values) = (&now.pairs[..wanted.min(now.width())], now.values());
                residuals.push(pairs.iter().fold(0.0, |worst: f64, pair| worst.max(pair.error)));
                // A zero has no goal until it is found, and is then measured against the others.
                let by_block = options.tolerance.value() * values[values.len() - 1].abs();
                let goal = pairs.iter().fold(by_block, |goal, pair| goal.max(pair.goal));
                is_slow = residuals.len() > FIRST_REVIEW && {
                    let wanted = Vec::from_iter(pairs.iter().map(|pair| options.sign() * pair.value));
                    (self.review)(steps_to_go(&residuals, goal) * step_work(now), &wanted)
                };
                is_slow || too_narrow(now)
            };
            match self.iteration.run(wanted, &mut *self.preconditioner, observer, pause)? {
                Some(outcome) => return Ok(outcome),
                None if is_slow => return Ok(Outcome::Stagnated),
                None => self.widen(grown)?,
            }
        }
    }

    fn widen(&mut self, width: usize) -> Result<()> {
        self.iteration.grow(width, &*self.preconditioner)?;
        let width = self.iteration.width();
        self.notes.push(format!("The block grew to {width} vectors, because it ended inside a cluster."));
        Ok(())
    }
}
