//! Falling back to a factorisation when an automatically chosen preconditioner proves slow.

use super::Solver;
use super::forecast::{CYCLE_PRODUCTS, Forecast};
use crate::error::Result;
use crate::iteration::Iteration;
use crate::options::Precond;
use crate::precond::{self, chebyshev};

/// A polynomial rarely needs half this many iterations, and multigrid or Cholesky rarely more.
const POLYNOMIAL_REVIEW: usize = 100;
const MULTIGRID_REVIEW: usize = 20;

/// The rate of convergence is not trusted further ahead than this many times the iterations so far.
const FORESIGHT: f64 = 8.0;

/// After how many iterations the preconditioner is reconsidered, if it was chosen automatically.
pub(super) fn review_period(iteration: &Iteration) -> Option<usize> {
    match (iteration.options.precond, iteration.plan.precond) {
        (Precond::Auto, Precond::Chebyshev) => Some(POLYNOMIAL_REVIEW),
        (Precond::Auto, Precond::Multigrid | Precond::Amg) => Some(MULTIGRID_REVIEW),
        _ => None,
    }
}

impl Solver<'_> {
    /// Changes to Cholesky if, at the rate of the last `steps`, the iteration has more steps
    /// to go than Cholesky needs and more time than a factorisation. Tells whether it did.
    pub(super) fn fall_back(&mut self, steps: usize) -> Result<bool> {
        let iteration = &mut self.iteration;
        let Some(factoriser) = self.factoriser.filter(|_| review_period(iteration).is_some()) else {
            return Ok(false);
        };
        let (slow, products) = match iteration.plan.precond {
            Precond::Multigrid | Precond::Amg => ("multigrid", CYCLE_PRODUCTS),
            _ => ("the polynomial", chebyshev::DEGREE),
        };
        let share = iteration.share_done();
        let to_go = (steps as f64 * (1.0 - share) / share).min(FORESIGHT * iteration.steps() as f64);
        let seconds = to_go * Forecast(factoriser).iteration(iteration.plan.m * products, iteration.width());
        let pays =
            || factoriser.ordering_seconds() < seconds && factoriser.fits() && factoriser.cost().seconds() < seconds;
        if to_go < MULTIGRID_REVIEW as f64 || !pays() {
            return Ok(false);
        }
        self.preconditioner = precond::build(Precond::Cholesky, iteration.pencil, self.factoriser, iteration.options)?;
        iteration.plan.precond = Precond::Cholesky;
        self.notes.push(format!("Changed to cholesky after {} iterations, as {slow} was slow.", iteration.steps()));
        Ok(true)
    }
}
