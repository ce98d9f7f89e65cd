//! Turning the block into a solution.

use super::solver::Solver;
use crate::dense::argsort;
use crate::pair::Pair;
use crate::solution::{Count, Outcome, Plan, Solution};
use crate::vectors::Vectors;

impl Solver<'_> {
    pub(super) fn finish(mut self, outcome: Outcome, count: Option<Count>, plan: Plan, products: u64) -> Solution {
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
