//! Proving by a count that no eigenvalue was skipped at an end of the spectrum.
//!
//! The negative pivots of A − σB count the eigenvalues under σ. Ritz values are upper
//! bounds, so if as many converged ones lie under σ, they are those eigenvalues.
//!
//! σ goes just over the last wanted value. If more eigenvalues lie there, it goes just under: a matching count
//! then confines the remaining values between σ and their Ritz values, whatever their multiplicity.

use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::matrices::Shifted;
use crate::measure::Pair;
use crate::options::{Options, Verify};
use crate::rounding::{self, DIAGONAL_PERTURBATION};
use crate::solution::Count;

/// The most work that `Verify::Auto` spends on a count. It takes about two seconds on two cores.
const AUTO_WORK: f64 = 3.5e9;

/// The most eigenvalues beyond the wanted ones that are worth finding to close a cluster.
pub(crate) const MOST_EXTRA: usize = 32;

/// Where there is room, σ goes this share of the last value above it.
const HEADROOM: f64 = 5e-3;

pub(crate) const UNSTABLE: &str = "no stable factorisation was found";

/// The factoriser if the options call for a count, and otherwise why they do not. `stand_in` is the work of a second start.
pub(crate) fn allowed<'f, 'a>(
    options: &Options,
    factoriser: Option<&'f Factoriser<'a>>,
    stand_in: f64,
) -> Result<std::result::Result<&'f Factoriser<'a>, &'static str>> {
    let most = if options.verify == Verify::Quick { stand_in } else { AUTO_WORK };
    Ok(match (options.verify, factoriser) {
        (Verify::On, None) => return Err(Error::Option("counting eigenvalues needs matrices, not operators".into())),
        (_, None) => Err("that needs matrices"),
        (Verify::On, Some(factoriser)) => Ok(factoriser),
        (_, Some(factoriser)) if factoriser.takes_under(most) => Ok(factoriser),
        (_, Some(factoriser)) if factoriser.is_ordered() && !factoriser.fits() => {
            Err("the factor would not fit in memory")
        }
        _ => Err("the factorisation would be too much work"),
    })
}

pub(crate) fn note_of_none(reason: &str, had_second_start: bool) -> String {
    let instead = if had_second_start { " A second start found none missing." } else { "" };
    format!("The eigenvalues were not counted, as {reason}.{instead}")
}

/// The least distance of a shift from `pair`, where `lowest` is the first of those wanted.
pub(crate) fn margin(pair: &Pair, lowest: &Pair) -> f64 {
    rounding::margin(pair.value, pair.error_bound, -lowest.value)
}

/// Where σ lies beside the last wanted value.
#[derive(Clone, Copy)]
pub(crate) enum Side {
    Over,
    Under,
}

impl Side {
    /// σ for the `wanted` pairs, at `caution` times the least distance from each, if the `next` value leaves room.
    pub(crate) fn shift(self, wanted: &[Pair], next: Option<f64>, caution: f64) -> Option<f64> {
        let (last, margin) = (wanted.last()?, |pair: &Pair| margin(pair, &wanted[0]));
        match self {
            Self::Over => {
                let (least, room) =
                    (caution * margin(last), next.map_or(f64::INFINITY, |next| 0.5 * (next - last.value)));
                (room >= least).then(|| last.value + least.max(room.min(HEADROOM * last.value.abs())))
            }
            Self::Under => {
                // A zero is within its error bound of an eigenvalue, whatever its residual.
                let error = if last.value == 0.0 { 0.0 } else { last.error };
                Some(wanted.iter().rev().fold(last.value - caution * (margin(last) + error), |shift, pair| {
                    let least = caution * margin(pair);
                    if (pair.value - shift).abs() < least { pair.value - least } else { shift }
                }))
            }
        }
    }

    /// The eigenvalues of sign·A under `shift`, with none found yet, or `None` if the factorisation is unstable.
    /// The diagonal is changed by a rounding error, which moves any eigenvalue that close to a known side of the shift.
    pub(crate) fn count(self, factoriser: &Factoriser, sign: f64, shift: f64) -> Result<Option<Count>> {
        let perturbation = if let Self::Over = self { -DIAGONAL_PERTURBATION } else { DIAGONAL_PERTURBATION };
        let factor = factoriser.stable(Shifted { sign, shift }, perturbation)?;
        Ok(factor.map(|factor| Count { shift, eigenvalues: factor.count(), found: 0 }))
    }
}
