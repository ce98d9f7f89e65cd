//! Measuring residuals, and telling convergence from rounding and stagnation.
//!
//! What rounding allows is stated in [`crate::rounding`].

use crate::options::{DEFAULT_TOLERANCE, Tolerance};
use crate::pair::{Pair, Residual};
use crate::rounding::{EPSILON, Rounding, SLACK};
use crate::solution::Outcome;

/// A Ritz value is still falling while it drops by this share of its error bound, and by more than its last
/// three digits. A zero must drop by far more, as rounding errors always let it fall a little.
const FALLING: f64 = 1e-3;

/// Iterations in which nothing improves before pairs at the rounding limit are accepted. Slow
/// runs get a tenth of the iterations so far, if that is more.
const AT_REST: usize = 2;

/// Iterations without halving a residual before it counts as stalled. Slow runs again get a tenth of those so far.
const STALL: usize = 5;

/// Iterations without progress before giving up away from the rounding limit, where plateaus can be long. Slow
/// runs get half of the iterations so far, and a falling Ritz value is progress too.
const STAGNATION: usize = 500;

/// The least that a quantity has been, and the iteration at which it got there.
#[derive(Clone, Copy)]
struct Record {
    least: f64,
    iteration: usize,
}

impl Record {
    fn new(iteration: usize) -> Self {
        Self { least: f64::INFINITY, iteration }
    }

    /// Takes `value` as a record if it beats the last one by more than `margin`.
    fn offer(&mut self, value: f64, margin: f64, iteration: usize) {
        if value + margin < self.least {
            *self = Self { least: value, iteration };
        }
    }
}

pub(crate) struct StoppingTest {
    tolerance: Tolerance,
    /// No error bound is less than this. It is the greatest that a zero eigenvalue has had, since the true
    /// value of such a zero could lie anywhere among the smaller values.
    pub(crate) min_error_bound: f64,
    /// How many times its error bound the solver's own arithmetic may leave in a pair's residual, and in that
    /// of a zero.
    pub(crate) slack: f64,
    pub(crate) slack_of_zeros: f64,
    /// Whether rounding has been seen to hold a pair back. Until then no allowance is made for it.
    allows_for_rounding: bool,
    /// The worst unexplained residual when these pairs were first tested.
    first: f64,
    /// When the worst residual last halved, and when its unexplained part did.
    measure: Record,
    unexplained: Record,
    /// When each wanted value last fell.
    values: Vec<Record>,
}

impl StoppingTest {
    pub(crate) fn new(tolerance: Tolerance) -> Self {
        let never = Record::new(0);
        Self {
            tolerance,
            min_error_bound: 0.0,
            slack: SLACK,
            // Zeros cannot be told apart, and Rayleigh–Ritz gives up half the digits in trying.
            slack_of_zeros: EPSILON.sqrt().recip(),
            allows_for_rounding: false,
            first: 0.0,
            measure: never,
            unexplained: never,
            values: Vec::new(),
        }
    }

    /// Forgets the progress so far, as the pairs being tested have changed.
    pub(crate) fn begin(&mut self, iteration: usize) {
        (self.measure, self.unexplained) = (Record::new(iteration), Record::new(iteration));
        self.values.clear();
    }

    pub(crate) fn allow_for_rounding(&mut self, iteration: usize) {
        self.allows_for_rounding = true;
        self.begin(iteration);
    }

    /// Iterations since the worst unexplained residual last halved.
    pub(crate) fn idle(&self, iteration: usize) -> usize {
        iteration - self.unexplained.iteration
    }

    /// How far the worst residual has come towards the tolerance, on a logarithmic scale.
    pub(crate) fn share_done(&self) -> f64 {
        let share = (self.first / self.unexplained.least).ln() / (self.first / self.tolerance.value()).ln();
        if share.is_finite() { share.clamp(0.0, 1.0) } else { 1.0 }
    }

    pub(crate) fn stalled(&self, iteration: usize) -> bool {
        let patience = STALL.max(self.unexplained.iteration / 10);
        self.idle(iteration) >= patience && self.idle(iteration).is_multiple_of(patience)
    }

    /// The state of each pair, of which the first `wanted` are asked for. `rounding` is
    /// empty if it was not measured.
    pub(crate) fn pairs(
        &mut self,
        rho: &[f64],
        residuals: &[Residual],
        rounding: &[Rounding],
        wanted: usize,
    ) -> Vec<Pair> {
        let zeros = rho.iter().zip(rounding).filter(|(rho, rounding)| rho.abs() <= rounding.error_bound);
        self.min_error_bound = zeros.fold(self.min_error_bound, |most, (_, rounding)| most.max(rounding.error_bound));
        let rounded = |rho: f64| if rho.abs() <= self.min_error_bound { 0.0 } else { rho };
        let largest = rho[..wanted].iter().fold(0.0, |most, &rho| rounded(rho).abs().max(most));

        let pair = |(index, (&rho, &Residual { norm, mass })): (usize, (&f64, &Residual))| {
            let unmeasured = Rounding { error_bound: 0.0, attainable: 0.0, excess: norm / mass };
            let Rounding { error_bound, attainable, excess } = rounding.get(index).copied().unwrap_or(unmeasured);
            let (value, error_bound) = (rounded(rho), error_bound.max(self.min_error_bound));
            let attainable = error_bound.max(attainable);
            let unit = match self.tolerance {
                Tolerance::Absolute(_) => 1.0,
                _ if value == 0.0 => mass * largest.max(SLACK * attainable / DEFAULT_TOLERANCE),
                _ => mass * value.abs(),
            };
            let measured = |norm: f64| if norm > 0.0 { (norm / unit).min(f64::MAX) } else { 0.0 };
            let allowed = error_bound * if value == 0.0 { self.slack_of_zeros } else { self.slack };
            let left = if self.allows_for_rounding { norm.min((excess - allowed) * mass) } else { norm };
            let goal = self.tolerance.value() * unit / mass;
            Pair {
                value,
                unrounded: rho,
                measure: measured(norm),
                unexplained: measured(left),
                goal,
                error: excess,
                error_bound,
                attainable,
            }
        };
        rho.iter().zip(residuals).enumerate().map(pair).collect()
    }

    /// Whether to stop, from the wanted `pairs`.
    pub(crate) fn outcome(&mut self, iteration: usize, pairs: &[Pair]) -> Option<Outcome> {
        let tolerance = self.tolerance.value();
        let worst = |of: fn(&Pair) -> f64| pairs.iter().map(of).fold(0.0, f64::max);
        let (measure, unexplained) = (worst(|pair| pair.measure), worst(|pair| pair.unexplained));
        if measure <= tolerance {
            return Some(Outcome::Converged);
        }
        if self.unexplained.least.is_infinite() {
            self.first = unexplained;
        }
        self.measure.offer(measure, measure, iteration);
        // Under the tolerance there is nothing left to gain, so waiting there is not idling.
        self.unexplained.offer(unexplained.max(tolerance), unexplained, iteration);
        if unexplained <= tolerance {
            self.unexplained.iteration = iteration;
        }
        self.values.resize(pairs.len(), Record::new(iteration));
        for (record, pair) in self.values.iter_mut().zip(pairs) {
            let gain = match pair.value {
                0.0 => pair.error_bound / SLACK,
                value => (FALLING * pair.error_bound).max(EPSILON * value.abs() / FALLING),
            };
            record.offer(pair.unrounded, gain, iteration);
        }

        let improved = self.values.iter().map(|record| record.iteration).fold(self.measure.iteration, usize::max);
        if unexplained <= tolerance && iteration >= improved + AT_REST.max(improved / 10) {
            return Some(Outcome::RoundingLimit);
        }
        let progress = improved.max(self.unexplained.iteration);
        (iteration - progress > STAGNATION.max(progress)).then_some(Outcome::Stagnated)
    }
}
