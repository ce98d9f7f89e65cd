//! A shift under the whole spectrum, found by trial factorisations.

use super::{Factor, Factoriser};
use crate::error::{Error, Result};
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

/// A shift proved to lie under the spectrum.
#[derive(Clone, Copy)]
pub(crate) struct LowerBound {
    pub(crate) shift: f64,
    /// How far under zero rounding was seen to take a zero eigenvalue.
    pub(crate) error_bound: f64,
}

/// A shift under the spectrum of every pencil within rounding of this one, and its factor.
pub(crate) fn under_spectrum(factoriser: &Factoriser, sign: f64) -> Result<(Factor, LowerBound)> {
    let matrices = factoriser.matrices;
    let attempt = |distance: f64, perturbation: f64| {
        let shifted = Shifted { sign, shift: -distance };
        match factoriser.multipliers().count {
            0 => factoriser.definite(shifted.perturbed(perturbation)),
            _ => Ok(factoriser.stable(shifted, perturbation)?.filter(|factor| factor.count() == 0)),
        }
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
         their constraints must be independent"
            .into(),
    ))
}
