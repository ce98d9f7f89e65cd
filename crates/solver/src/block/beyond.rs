//! The eigenvalues beyond the wanted ones, which show where the last cluster ends.
//!
//! Spare Ritz values estimate them after some iterations. From a good start, the wanted pairs may converge before that.

use super::solver::{SETTLING, Solver};
use crate::error::Result;
use crate::iteration::Iteration;
use crate::measure::Pair;
use crate::options::Precond;
use crate::solution::{Observer, Outcome};

/// A spare value is of use once its residual is under this share of its distance from the lowest.
const SETTLED: f64 = 0.1;

fn is_settled(spare: &Pair, lowest: &Pair) -> bool {
    spare.error <= SETTLED * (spare.value - lowest.value).max(SETTLED * lowest.value.abs())
}

impl Solver<'_> {
    fn stopped_soon_after_start(&self) -> bool {
        self.iteration.options.start.is_some() && self.iteration.steps() < SETTLING
    }

    /// Iterates a little further if the first spare value is still of no use.
    pub(super) fn look_beyond(&mut self, outcome: &mut Outcome, observer: &mut Observer) -> Result<()> {
        let (modes, expected) = (self.iteration.options.modes, self.iteration.options.expected.len());
        let is_done = |now: &Iteration| {
            now.steps() >= SETTLING || now.pairs.get(modes).is_none_or(|spare| is_settled(spare, &now.pairs[0]))
        };
        if self.stopped_soon_after_start() && expected <= modes && !is_done(&self.iteration) {
            self.iteration.last_iteration = SETTLING;
            self.iteration.run(modes + 1, &mut *self.preconditioner, observer, is_done)?;
            self.iteration.measure_rounding(modes);
            // The further steps may have found a mode that the start lacked.
            if self.iteration.converged() < modes {
                self.resume(modes, outcome, observer)?;
            }
        }
        Ok(())
    }

    /// The estimates with their error bounds, from the sorted `wanted` and `spare` pairs. They err on the high side.
    pub(super) fn beyond(&self, wanted: &[Pair], spare: &[Pair]) -> Vec<(f64, f64)> {
        let (last, expected) = (wanted[wanted.len() - 1], &self.iteration.options.expected);
        if expected.len() > wanted.len() {
            let better = |(index, &value): (usize, &f64)| spare.get(index).map_or(value, |seen| seen.value.min(value));
            let values = expected[wanted.len()..].iter().enumerate().map(better);
            return values.map(|value| (value.max(last.value), last.error_bound)).collect();
        }
        let estimate = |pair: &Pair| (pair.value, pair.error_bound);
        // Multigrid has the value after its block from the coarse mesh.
        let next_is_known =
            spare.is_empty() && matches!(self.iteration.plan.precond, Precond::Multigrid | Precond::Amg);
        if self.stopped_soon_after_start() && !next_is_known {
            return spare.iter().take_while(|spare| is_settled(spare, &wanted[0])).map(estimate).collect();
        }
        let highest = spare.last().unwrap_or(&last);
        let next = self.iteration.next.map(|next| (next.max(highest.value), highest.error_bound));
        spare.iter().map(estimate).chain(next).collect()
    }
}
