//! T as a Chebyshev polynomial in A − σB, with σ following the lowest Ritz value.
//!
//! The polynomial is positive on the whole spectrum, below σ too, so T is positive
//! definite even while σ is still too high.

use super::smoother::{InSingle, Recurrence, Single, Smoother};
use super::{Preconditioner, Target};
use crate::kernels::{Panel, Row};
use crate::matrices::{Matrices, Shifted};

/// High enough that Rayleigh–Ritz is a small part of an iteration, and low enough that
/// growth under σ, at most 5.8 to this power, stays inside single precision.
pub(crate) const DEGREE: usize = 18;

/// The polynomial inverts to within about a fifth above this share of the spectrum.
const LOWER_END: f64 = 1.3 / (DEGREE * DEGREE) as f64;

/// σ stays this many residuals under the lowest Ritz value.
const CAUTION: f64 = 2.0;

/// Two panels cost a product hardly more than one.
const PANELS: usize = 2;

pub(super) struct Chebyshev<'a> {
    matrices: &'a Matrices<'a>,
    smoother: Smoother<'a>,
    recurrence: Recurrence,
    shifted: Shifted,
    /// A move of σ that the polynomial would notice. Zero until the matrix is formed.
    noticeable: f64,
}

impl<'a> Chebyshev<'a> {
    pub(super) fn new(matrices: &'a Matrices<'a>, sign: f64) -> Self {
        let recurrence = Recurrence::first_kind(DEGREE, LOWER_END);
        Self {
            matrices,
            smoother: Smoother::new(matrices, PANELS),
            recurrence,
            shifted: Shifted { sign, shift: f64::NEG_INFINITY },
            noticeable: 0.0,
        }
    }
}

impl InSingle for Chebyshev<'_> {
    fn apply_in<L: Single>(&mut self, input: &[Panel], scales: &[Row], output: &mut [Panel]) {
        self.smoother.load::<L>(input, scales);
        self.smoother.solve::<L>(&self.recurrence);
        self.smoother.unload::<L>(output);
    }
}

impl Preconditioner for Chebyshev<'_> {
    fn apply(&mut self, input: &mut [Panel], scales: &[Row], output: &mut [Panel]) {
        self.apply_by_widths(PANELS, input, scales, output);
    }

    fn retarget(&mut self, target: Target) {
        let shift = target.pairs[0].value - CAUTION * target.pairs[0].error;
        if (shift - self.shifted.shift).abs() > self.noticeable {
            self.shifted.shift = shift;
            self.smoother.set_matrix(self.matrices, self.shifted);
            let norms = self.smoother.norms.iter().enumerate();
            let extent = norms.map(|(row, norm)| norm / self.matrices.mass(row)).fold(f64::INFINITY, f64::min);
            self.noticeable = 0.25 * LOWER_END * extent;
        }
    }
}
