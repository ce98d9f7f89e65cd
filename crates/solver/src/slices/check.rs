//! Checking pairs against the matrices themselves, by the same measures as the iteration's.

use super::spectrum::Found;
use crate::iteration::{Pair, Request, Residual, StoppingTest, Sweeper};
use crate::kernels::{LANES, Panel, Row};
use crate::matrices::Matrices;
use crate::options::{DEFAULT_TOLERANCE, Options};
use crate::pencil::Pencil;
use crate::rounding::{self, EPSILON, Rounding, SLACK};
use std::array::from_fn;

/// Products are compensated where plain ones could move a value by this share of itself.
const PLAIN_ERROR: f64 = 1e-2 * DEFAULT_TOLERANCE;

/// A vector with a greater residual than this is no approximation at all.
const PLAUSIBLE: f64 = 1e-3;

pub(super) struct Checker<'a> {
    pencil: &'a Pencil<'a>,
    options: &'a Options,
    pub(super) min_error_bound: f64,
    /// No eigenvalue near zero has a greater error bound.
    pub(super) max_error_bound: f64,
    /// The distance between eigenvalues, if they were spread evenly around those of the diagonal.
    pub(super) usual_spacing: f64,
    /// How far under zero the spectrum may reach, if the diagonal is not positive.
    pub(super) negative_extent: f64,
    pub(super) products: u64,
}

pub(super) struct Checked {
    pub(super) found: Found,
    pub(super) passes: bool,
    pub(super) is_plausible: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn new(pencil: &'a Pencil<'a>, matrices: &Matrices, options: &'a Options) -> Self {
        let (softest, size) = (matrices.softest(), pencil.size());
        let lacks_diagonal =
            |row: usize| matrices.diagonal(row).0 == 0.0 && matrices.row(row).any(|(_, a, _)| a != 0.0);
        let negative_extent = if (0..size).any(lacks_diagonal) { -matrices.plain_shift(options.sign()) } else { 0.0 };
        let mut quotients: Vec<f64> = matrices.diagonal_quotients(1.0).map(f64::abs).collect();
        let max_error_bound = SLACK * SLACK * EPSILON * quotients.iter().copied().fold(0.0, f64::max);
        let middle = quotients.len() / 2;
        let median = *quotients.select_nth_unstable_by(middle, f64::total_cmp).1;
        let usual_spacing = 2.0 * median.max(softest) / size as f64;
        Self {
            pencil,
            options,
            min_error_bound: EPSILON * softest.max(SLACK * negative_extent),
            max_error_bound,
            usual_spacing,
            negative_extent,
            products: 0,
        }
    }

    /// Measures the `vectors` that go with `values`.
    pub(super) fn check(&mut self, vectors: &[Panel], values: &[f64]) -> Vec<Checked> {
        let mut residuals = [Panel::zeroed(self.pencil.size())];
        let panels = vectors.iter().zip(values.chunks(LANES));
        let found: Vec<Found> =
            panels.flat_map(|(panel, values)| self.measure(panel, values, &mut residuals)).collect();
        self.products += 2 * values.len() as u64;
        let checked = |(found, pair): (&Found, Pair)| Checked {
            found: Found { rounding: Rounding { error_bound: pair.error_bound, ..found.rounding }, ..*found },
            passes: found.value.is_finite() && pair.unexplained <= self.options.tolerance.value(),
            is_plausible: found.value.is_finite()
                && pair.error <= PLAUSIBLE * found.value.abs().max(pair.error_bound / EPSILON.sqrt()),
        };
        found.iter().zip(self.assess(&found)).map(checked).collect()
    }

    fn measure(&self, x: &[Row], values: &[f64], residuals: &mut [Panel]) -> Vec<Found> {
        let (sign, lanes) = (self.options.sign(), 0..values.len());
        let mut sweeper = Sweeper::new(self.pencil);
        let quotients = |sweeper: &mut Sweeper| -> Row {
            let [a, b] =
                sweeper.sweep(&[Request { panel: x, shifts: Row::default(), against: vec![x] }], &mut [])[0].inner[0];
            from_fn(|lane| if lane < values.len() { a[lane][lane] / b[lane][lane] } else { 0.0 })
        };
        let mut shifts = quotients(&mut sweeper);
        let model = rounding::Pairs::new(self.pencil, shifts, x);
        let [error_bounds, noise] = model.error_bounds_and_noise();
        if lanes.clone().any(|lane| error_bounds[lane] > PLAIN_ERROR * shifts[lane].abs()) {
            sweeper.compensated = true;
            shifts = quotients(&mut sweeper);
        }
        let sums = sweeper.sweep(&[Request { panel: x, shifts, against: Vec::new() }], residuals).remove(0);
        let [norms, masses] = [sums.shifted_squares, sums.mass_squares].map(|squares| squares.map(f64::sqrt));
        let is_close = |lane: usize| {
            norms[lane]
                <= self.options.tolerance.value().min(DEFAULT_TOLERANCE) * masses[lane] * shifts[lane].abs().min(1.0)
        };
        let excess = match lanes.clone().all(is_close) {
            true => [f64::INFINITY; LANES],
            false => model.excess(
                &residuals[0],
                error_bounds.map(|error_bound| error_bound.max(self.min_error_bound)),
                masses,
            ),
        };
        let found = |lane: usize| {
            let residual = Residual { norm: norms[lane], mass: masses[lane] };
            let rounding = Rounding {
                error_bound: error_bounds[lane],
                attainable: noise[lane] / masses[lane],
                excess: excess[lane].min(residual.of_value()),
            };
            Found { value: sign * shifts[lane], residual, rounding, column: 0 }
        };
        lanes.map(found).collect()
    }

    /// The stopping test's measures of each of `found`, as pairs that are wanted together.
    pub(super) fn assess(&self, found: &[Found]) -> Vec<Pair> {
        let mut stopping = StoppingTest::new(self.options.tolerance);
        stopping.allow_for_rounding(0);
        stopping.min_error_bound = self.min_error_bound;
        if self.negative_extent > 0.0 {
            // With zeros on the diagonal and no pivoting, a factor's entries grow, and its errors with them.
            (stopping.slack, stopping.slack_of_zeros) = (SLACK.powi(3), SLACK.powi(3));
        }
        let values: Vec<f64> = found.iter().map(|pair| pair.value).collect();
        let (residuals, rounding): (Vec<_>, Vec<_>) = found.iter().map(|pair| (pair.residual, pair.rounding)).unzip();
        stopping.pairs(&values, &residuals, &rounding, found.len())
    }
}
