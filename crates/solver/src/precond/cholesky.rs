//! T = (A − σB)⁻¹ by a sparse factorisation, with σ found by trial and then moved up close
//! to the pairs that have yet to converge.

use super::{Preconditioner, Target};
use crate::error::Result;
use crate::factor::{Factor, Factoriser, LowerBound, under_spectrum};
use crate::kernels::{Panel, Row};
use crate::matrices::Shifted;
use crate::rounding::{DIAGONAL_PERTURBATION, EPSILON, SLACK};

/// Iterations to run with a shift before moving it.
const TRIAL_ITERATIONS: usize = 3;

/// σ keeps this share of the spread of the Ritz values between itself and them.
const CLEARANCE: f64 = 0.1;

/// A distance to an eigenvalue under this share of the usual one magnifies rounding too much.
const TOO_CLOSE: f64 = 1e-4;

pub(crate) struct Cholesky<'a> {
    factoriser: &'a Factoriser<'a>,
    shifted: Shifted,
    factor: Factor,
    bound: LowerBound,
    iterations: usize,
    /// Shifts in a row that turned out too high. Each doubles the wait and the margin of the next.
    failures: i32,
    /// Whether σ was put near the pairs from the start, and so need move only if they stall.
    is_guessed: bool,
}

impl<'a> Cholesky<'a> {
    /// `guess` is the shift to try first.
    pub(crate) fn new(factoriser: &'a Factoriser<'a>, sign: f64, guess: Option<f64>) -> Result<Self> {
        let attempt = |shift: f64| factoriser.definite(Shifted { sign, shift }.perturbed(-DIAGONAL_PERTURBATION));
        let ((factor, bound), is_guessed) = if let Some(shift) = guess
            && let Some(factor) = attempt(shift)?
        {
            ((factor, LowerBound { shift, error_bound: 0.0 }), true)
        } else {
            (under_spectrum(factoriser, sign)?, false)
        };
        Ok(Self {
            factoriser,
            shifted: Shifted { sign, shift: bound.shift },
            factor,
            bound,
            iterations: 0,
            failures: 0,
            is_guessed,
        })
    }

    /// A shift that is worth a new factorisation, and how many eigenvalues may lie under it.
    ///
    /// The rate of convergence is set by (λ_wanted − σ)/(λ_next − σ). It pays to move when that
    /// is near 1 and the distance can be cut severalfold. If progress is slow, σ may pass the
    /// pairs that have converged, since T need be definite only on the rest.
    fn better_shift(&self, Target { pairs, wanted, converged, idle }: Target) -> Option<(f64, usize)> {
        let old = self.shifted.shift;
        let [lowest, last, highest] = [0, wanted - 1, pairs.len() - 1].map(|pair| pairs[pair].value);
        let pending = converged.min(wanted - 1);
        let clearance = CLEARANCE * (last - lowest);
        let too_close = pairs.iter().any(|pair| (pair.value - old).abs() < TOO_CLOSE * CLEARANCE * (last - old));
        if idle >= TRIAL_ITERATIONS && (too_close || pairs[pending].value < old) {
            return Some((self.bound.shift.min(lowest - clearance), 0));
        }
        let passed = if idle > 0 { pending } else { 0 };
        let pair = pairs[passed];
        let margin = (2f64.powi(self.failures) * pair.error)
            .max(CLEARANCE * (highest - pair.value))
            .max(SLACK * pair.error_bound.max(EPSILON.sqrt() * pair.value.abs()));
        let shift = pair.value - margin;
        let slow = last - old > 0.7 * (highest - old) && (idle > 0 || !self.is_guessed);
        let much_closer = 3.0 * (last - shift) < last - old;
        (slow && much_closer).then_some((shift, passed))
    }
}

impl Preconditioner for Cholesky<'_> {
    fn apply(&mut self, input: &mut [Panel], _: &[Row], output: &mut [Panel]) {
        self.factor.solve(input);
        input.swap_with_slice(output);
    }

    fn retarget(&mut self, target: Target) {
        self.iterations += 1;
        let Some((shift, passed)) =
            self.better_shift(target).filter(|_| self.iterations > TRIAL_ITERATIONS << self.failures)
        else {
            return;
        };
        self.iterations = 0;
        let shifted = Shifted { shift, ..self.shifted };
        match self.factoriser.factorise(shifted.perturbed(0.0)) {
            Ok(Some(factor)) if factor.count() <= passed => {
                if factor.count() == 0 {
                    self.bound.shift = self.bound.shift.max(shift);
                }
                (self.factor, self.shifted, self.failures) = (factor, shifted, 0);
            }
            _ => self.failures += 1,
        }
    }

    fn lower_bound(&self) -> Option<LowerBound> {
        Some(self.bound)
    }
}
