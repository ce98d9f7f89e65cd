//! Turning the pairs and counts into a solution.

use super::slicer::Slicer;
use super::spectrum::{Found, Interval, SURPLUS};
use crate::error::{Error, Result};
use crate::kernels::WIDE;
use crate::measure::Pair;
use crate::options::{Precond, Route};
use crate::solution::{Outcome, Plan, Solution, Step};
use crate::vectors::Vectors;
use std::ops::Range;

impl Slicer<'_> {
    /// The pairs with these `numbers`, as far as they are found.
    pub(super) fn numbered(&self, numbers: &Range<usize>) -> Vec<Found> {
        self.places(numbers).map(|place| self.spectrum.found[place]).collect()
    }

    fn places(&self, numbers: &Range<usize>) -> impl Iterator<Item = usize> {
        self.spectrum.intervals().flat_map(|interval: Interval| {
            let share = interval.share_of(numbers);
            // Copies of one eigenvalue, of which only some are found, can take any of its numbers.
            let skipped =
                share.start.saturating_sub(interval.low.count).min(interval.found.len().saturating_sub(share.len()));
            interval.found.skip(skipped).take(share.len())
        })
    }

    /// The solution with the pairs of these ascending ranges of `numbers`, of which there is at least one.
    pub(super) fn finish(self, numbers: &[Range<usize>], route: Route) -> Solution {
        let places: Vec<usize> = numbers.iter().flat_map(|numbers| self.places(numbers)).collect();
        let counts = Vec::from_iter(numbers.iter().map(|numbers| self.verify(numbers)));
        let failed = counts.iter().find(|count| count.is_none_or(|count| count.found != count.eigenvalues));
        let (count_under, count) = (self.count_under(&numbers[0]), *failed.unwrap_or(&counts[counts.len() - 1]));
        Solution { count, count_under, first_mode: numbers[0].start + 1, ..self.solution(&places, None, route) }
    }

    /// The wanted pairs found so far, if the search must end early.
    pub(super) fn give_up(self, outcome: Outcome, route: Route) -> Result<Solution> {
        let places: Vec<usize> = self.places(&self.wanted).collect();
        if places.is_empty() && outcome == Outcome::Interrupted {
            return Err(Error::Cancelled);
        }
        let first_mode = self.wanted.start + 1;
        Ok(Solution { first_mode, ..self.solution(&places, Some(outcome), route) })
    }

    fn solution(self, places: &[usize], early: Option<Outcome>, route: Route) -> Solution {
        let (all, options) = (&self.spectrum.found, self.options);
        let found: Vec<Found> = places.iter().map(|&place| all[place]).collect();
        let pairs = self.checker.assess(&found);
        let each = |of: fn(&Pair) -> f64| pairs.iter().map(of).collect::<Vec<f64>>();
        let outcome = early.unwrap_or(Outcome::of(&pairs, options));

        let signed = |value: f64| options.sign() * value + 0.0;
        let neighbours = |nearest: &mut dyn Iterator<Item = &Found>, direction: f64| {
            let Some(edge) = (if direction > 0.0 { found.last() } else { found.first() }) else { return Vec::new() };
            let rounded = |pair: &Found| if pair.value.abs() <= pair.rounding.error_bound { 0.0 } else { pair.value };
            let mut known: Vec<(f64, f64)> =
                nearest.take(SURPLUS).map(|pair| (rounded(pair), pair.rounding.error_bound)).collect();
            let last = known.last().map_or(edge.value, |last| last.0);
            let further = self.last.estimates.iter().map(|&value| direction * (value - last)).filter(|&gap| gap > 0.0);
            if let Some(gap) = further.reduce(f64::min) {
                known.push((last + direction * gap, edge.rounding.error_bound));
            }
            known.into_iter().map(|(value, error_bound)| (signed(value), error_bound)).collect()
        };
        let (first, end) = (places.first().copied().unwrap_or(0), places.last().map_or(0, |last| last + 1));
        let (eigenvalues, residuals) =
            (each(|pair| pair.value).into_iter().map(signed).collect(), each(|pair| pair.measure));
        let route = if self.runs.count > 0 { Route::Slices } else { route };
        let note = match route {
            Route::Dense => "Chose a dense solver: the pencil is small, for so many modes.".into(),
            _ => format!(
                "Solved by slices of the spectrum; Lanczos runs: {}, steps: {}.",
                self.runs.count, self.runs.steps
            ),
        };
        // Inside the spectrum a vector that rounding holds back may mix values on both sides of its own.
        let is_inside = self.checker.negative_extent > 0.0 || all.first().is_some_and(|lowest| lowest.value < 0.0);
        let error_bound =
            |pair: &Pair| match is_inside && (pair.value == 0.0 || pair.measure > options.tolerance.value()) {
                true => pair.error_bound.max(pair.error),
                false => pair.error_bound,
            };
        let columns: Vec<usize> = found.iter().map(|pair| pair.column).collect();
        let precond = if route == Route::Dense { Precond::None } else { Precond::Cholesky };
        Solution {
            history: vec![Step { values: Vec::clone(&eigenvalues), residuals: residuals.clone(), beta: None }],
            eigenvalues,
            doubts: pairs.iter().map(error_bound).collect(),
            residuals,
            before: neighbours(&mut all[..first].iter().rev(), -1.0),
            beyond: neighbours(&mut all[end..].iter(), 1.0),
            converged: outcome.is_accepted(options),
            products: self.checker.meter.products,
            notes: Vec::from_iter((self.runs.count > 0 || route == Route::Dense).then_some(note)),
            ..Solution::blank(
                Vectors::from_panels(self.pencil.rows(), &self.pencil.places, &self.vectors, &columns),
                outcome,
                Plan::of_route(route, precond, WIDE),
            )
        }
        .with_neighbours()
    }
}
