//! T = (A − σB)⁻¹ by sparse Cholesky, with σ found by trial and then moved up close.

use super::{Floor, Preconditioner, Target};
use crate::error::{Error, Result};
use crate::factor::{Factor, Factoriser};
use crate::kernels::{Panel, Row};
use crate::matrices::Shifted;
use rayon::prelude::*;

/// The first shifts to try under zero, in units of the matrix. The first suits a
/// semidefinite A, and the second one whose zeros were saved with few digits.
const FIRST_SHIFTS: [f64; 2] = [1e-11, 1e-6];

/// After those, σ goes down tenfold at a time, from here, this many times.
const DESCENT: (f64, i32) = (1e-2, 24);

/// Iterations to give a shift before judging it.
const TRIAL_ITERATIONS: usize = 3;

/// A distance to λ₁ under this share of the usual one magnifies rounding too much.
const TOO_CLOSE: f64 = 1e-4;

/// Shifts that may turn out to be inside the spectrum before σ is left alone.
const FAILURES_ALLOWED: usize = 3;

pub(crate) struct Cholesky<'a> {
    factoriser: &'a Factoriser<'a>,
    shifted: Shifted,
    unit: f64,
    factor: Factor,
    iterations: usize,
    failures: usize,
}

impl<'a> Cholesky<'a> {
    pub(crate) fn new(factoriser: &'a Factoriser<'a>, sign: f64) -> Result<Self> {
        let unit = factoriser.matrices.unit();
        // No shift above the Rayleigh quotient of a unit vector can succeed.
        let ceiling = factoriser.matrices.diagonal_quotients(sign).fold(0.0, f64::min);
        let first = FIRST_SHIFTS.iter().filter(|_| ceiling == 0.0).map(|share| -share * unit);
        let start = (2.0 * ceiling).min(-DESCENT.0 * unit);
        for shift in first.chain((0..DESCENT.1).map(|step| start * 10f64.powi(step))) {
            let shifted = Shifted { sign, shift };
            if let Some(factor) = factoriser.definite(|_, _, a, b| shifted.entry(a, b))? {
                return Ok(Self { factoriser, shifted, unit, factor, iterations: 0, failures: 0 });
            }
        }
        Err(Error::SingularMass("the stiffness matrix is not positive definite on the massless unknowns".into()))
    }
}

impl Preconditioner for Cholesky<'_> {
    fn apply(&mut self, input: &mut [Panel], _: &[Row], output: &mut [Panel]) {
        input.par_iter_mut().zip(&mut *output).for_each(|(input, scratch)| self.factor.solve(input, scratch));
        input.swap_with_slice(output);
    }

    /// The rate of convergence is set by (λ_wanted − σ)/(λ_next − σ). A new factorisation
    /// is worth it when that is near 1 and the distance to σ can be cut severalfold,
    /// or when σ is so near λ₁ that T returns little but magnified rounding.
    fn retarget(&mut self, Target { lowest, error, wanted, highest, idle }: Target) {
        self.iterations += 1;
        let old = self.shifted.shift;
        let caution = 4f64.powi(self.failures as i32);
        let margin =
            (caution * error).max(0.1 * (highest - lowest)).max(1e-7 * lowest.abs()).max(FIRST_SHIFTS[0] * self.unit);
        let shifted = Shifted { shift: lowest - margin, ..self.shifted };
        let slow = wanted - old > 0.7 * (highest - old);
        let much_closer = 3.0 * (wanted - shifted.shift) < wanted - old;
        let too_close = idle >= TRIAL_ITERATIONS && lowest - old < TOO_CLOSE * margin && shifted.shift < old;
        if self.iterations > TRIAL_ITERATIONS
            && self.failures < FAILURES_ALLOWED
            && ((slow && much_closer) || too_close)
        {
            self.iterations = 0;
            match self.factoriser.definite(|_, _, a, b| shifted.entry(a, b)) {
                Ok(Some(factor)) => (self.factor, self.shifted) = (factor, shifted),
                _ => self.failures += 1,
            }
        }
    }

    fn floor(&self) -> Option<Floor> {
        Some(Floor { shift: self.shifted.shift, unit: self.unit })
    }
}
