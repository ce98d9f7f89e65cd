//! Checking pairs against the matrices themselves, by the same measures as the iteration's.

use super::spectrum::Found;
use crate::kernels::Panel;
use crate::matrices::Matrices;
use crate::measure::{Measured, Meter, Pair};
use crate::options::Options;
use crate::pencil::Pencil;
use crate::rounding::{EPSILON, Rounding, SLACK};

/// A vector with a greater residual than this is no approximation at all.
const PLAUSIBLE: f64 = 1e-3;

pub(super) struct Checker<'a> {
    pub(super) meter: Meter<'a>,
    tolerance: f64,
    /// No eigenvalue near zero has a greater error bound.
    pub(super) max_error_bound: f64,
    /// The distance between eigenvalues, if they were spread evenly around those of the diagonal.
    pub(super) usual_spacing: f64,
    /// How far under zero the spectrum may reach, if the diagonal is not positive.
    pub(super) negative_extent: f64,
}

pub(super) struct Checked {
    pub(super) found: Found,
    pub(super) passes: bool,
    pub(super) is_plausible: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn new(pencil: &'a Pencil<'a>, matrices: &Matrices, options: &'a Options) -> Self {
        let (softest, size) = (matrices.softest(), pencil.rows());
        let lacks_diagonal =
            |row: usize| matrices.diagonal(row).0 == 0.0 && matrices.row(row).any(|(_, a, _)| a != 0.0);
        let negative_extent = if (0..size).any(lacks_diagonal) { -matrices.plain_shift(options.sign()) } else { 0.0 };
        let mut quotients: Vec<f64> = matrices.diagonal_quotients(1.0).map(f64::abs).collect();
        let max_error_bound = SLACK * SLACK * EPSILON * quotients.iter().copied().fold(0.0, f64::max);
        let middle = quotients.len() / 2;
        let median = *quotients.select_nth_unstable_by(middle, f64::total_cmp).1;
        let usual_spacing = 2.0 * median.max(softest) / size as f64;
        let mut meter = Meter::new(pencil, options);
        meter.min_error_bound = EPSILON * softest.max(SLACK * negative_extent);
        meter.has_growth = negative_extent > 0.0;
        Self { meter, tolerance: options.tolerance.value(), max_error_bound, usual_spacing, negative_extent }
    }

    /// Measures the `vectors` that go with `values`.
    pub(super) fn check(&mut self, vectors: &[Panel], values: &[f64]) -> Vec<Checked> {
        let measured = self.meter.measure(vectors, values);
        let checked = |(&Measured { value, residual, rounding }, pair): (&Measured, Pair)| Checked {
            found: Found {
                value,
                residual,
                rounding: Rounding { error_bound: pair.error_bound, ..rounding },
                column: 0,
            },
            passes: value.is_finite() && pair.unexplained <= self.tolerance,
            is_plausible: value.is_finite()
                && pair.error <= PLAUSIBLE * value.abs().max(pair.error_bound / EPSILON.sqrt()),
        };
        measured.iter().zip(self.meter.assess(&measured)).map(checked).collect()
    }

    /// The stopping test's view of each of `found`, as pairs that are wanted together.
    pub(super) fn assess(&self, found: &[Found]) -> Vec<Pair> {
        let measured = |&Found { value, residual, rounding, .. }: &Found| Measured { value, residual, rounding };
        self.meter.assess(&Vec::from_iter(found.iter().map(measured)))
    }
}
