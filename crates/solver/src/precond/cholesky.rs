//! T = (A − σB)⁻¹ by a sparse factorisation, with σ found by trial and then moved up close
//! to the pairs that have yet to converge.

use super::{LowerBound, Preconditioner, Target};
use crate::error::{Error, Result};
use crate::factor::{Factor, Factoriser};
use crate::kernels::{Panel, Row};
use crate::matrices::Shifted;
use crate::rounding::{DIAGONAL_PERTURBATION, EPSILON, SLACK};

/// The first distances to try under zero, as shares of the softest row's quotient. They suit
/// a semidefinite A, one whose zeros were saved with few digits, and an indefinite one.
const SEMIDEFINITE: f64 = 1e-11;
const FEW_DIGITS: f64 = 1e-6;
const INDEFINITE: f64 = 1e-2;

/// A search ends when it has the distance from zero to the spectrum within this factor.
const BRACKET: f64 = 10.0;

/// The search for a shift gives up here, beyond any ratio of the entries that a pencil may have.
const FARTHEST: f64 = 1e200;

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

/// A shift under the spectrum of every pencil within rounding of this one, and its factor.
pub(crate) fn under_spectrum(factoriser: &Factoriser, sign: f64) -> Result<(Factor, LowerBound)> {
    let matrices = factoriser.matrices;
    let attempt = |distance: f64, perturbation: f64| {
        factoriser.definite(Shifted { sign, shift: -distance }.perturbed(perturbation))
    };
    let lowered = |distance: f64| attempt(distance, -DIAGONAL_PERTURBATION);
    let softest = matrices.softest();
    // No shift above the Rayleigh quotient of a unit vector can succeed.
    let (lowest, highest) =
        matrices.diagonal_quotients(sign).fold((0f64, 0f64), |(low, high), each| (low.min(each), high.max(each)));
    if lowest == 0.0 {
        let first = SEMIDEFINITE * softest;
        if let Some(factor) = lowered(first)? {
            return Ok((factor, LowerBound { shift: -first, error_bound: 0.0 }));
        }
        if SLACK * EPSILON * highest > first && attempt(first, SLACK * EPSILON)?.is_some() {
            // Only rounding makes it indefinite, so the search finds the error bound of a zero eigenvalue.
            let guess = (SLACK * EPSILON * matrices.mean_quotient()).max(BRACKET * first);
            let (factor, error_bound, distance) = bracket(lowered, first, guess)?;
            return Ok((factor, LowerBound { shift: -distance, error_bound }));
        }
        if let Some(factor) = lowered(FEW_DIGITS * softest)? {
            return Ok((factor, LowerBound { shift: -FEW_DIGITS * softest, error_bound: 0.0 }));
        }
    }
    let guess = (-2.0 * lowest).max(INDEFINITE * softest);
    let (factor, _, distance) = bracket(lowered, 0.5 * guess, guess)?;
    Ok((factor, LowerBound { shift: -distance, error_bound: 0.0 }))
}

/// A distance at which `attempt` fails and one, close above, at which it succeeds, with that
/// factor. Strides from `guess` grow until they cross, and the logarithm is then bisected.
fn bracket(attempt: impl Fn(f64) -> Result<Option<Factor>>, mut failed: f64, guess: f64) -> Result<(Factor, f64, f64)> {
    let (mut trial, mut stride, mut best) = (guess, BRACKET, None);
    while trial < FARTHEST {
        match attempt(trial)? {
            Some(factor) => best = Some((factor, trial)),
            None => failed = trial,
        }
        if let Some((factor, distance)) = best.take_if(|(_, distance)| *distance <= 1.5 * BRACKET * failed) {
            return Ok((factor, failed, distance));
        }
        trial = best
            .as_ref()
            .map_or(trial * stride, |(_, distance)| (distance / stride).max(distance.sqrt() * failed.sqrt()));
        stride = (stride * stride).min(1e16);
    }
    Err(Error::SingularMass(
        "the stiffness matrix is not positive definite on the massless unknowns; if they are Lagrange multipliers, \
         eliminate their constraints or impose them by a penalty"
            .into(),
    ))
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
            Ok(Some(factor)) if factor.negative_pivots() <= passed => {
                if factor.negative_pivots() == 0 {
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
