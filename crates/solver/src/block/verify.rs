//! Proving that no eigenvalue was skipped, and finding any that was.
//!
//! The negative pivots of A − σB count the eigenvalues under σ. Ritz values are upper
//! bounds, so if as many converged ones lie under σ, they are those eigenvalues.
//!
//! σ goes just over the last wanted value. If more eigenvalues lie there, it goes just under: a matching count
//! then confines the remaining values between σ and their Ritz values, whatever their multiplicity.

use super::{Solver, with_spares};
use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::matrices::Shifted;
use crate::measure::Pair;
use crate::options::Verify;
use crate::rounding::{DIAGONAL_PERTURBATION, margin};
use crate::solution::{Count, Observer, Outcome};
use barbell_control::Stage;

/// The longest predicted time for which `Verify::Auto` counts.
const AUTO_SECONDS: f64 = 2.0;

/// The most eigenvalues beyond the wanted ones that are worth finding to close a cluster.
const MOST_EXTRA: usize = 32;

/// Where there is room, σ goes this share of the last value above it.
const HEADROOM: f64 = 5e-3;

/// Rounds of counting and searching that may find nothing new before giving up.
const FRUITLESS_ROUNDS: i32 = 4;

impl Solver<'_> {
    /// Counts the eigenvalues, and searches for any that are missing. `outcome` becomes that of the last
    /// search, if one fails.
    pub(super) fn verify(&mut self, outcome: &mut Outcome, observer: &mut Observer) -> Result<Option<Count>> {
        let options = self.iteration.options;
        let before = self.iteration.pairs.clone();
        if options.verify != Verify::Off {
            options.control.report(Stage::Verifying, None)?;
            self.look_beyond(outcome, observer)?;
        }
        let steps = self.iteration.steps();
        let factoriser =
            self.factoriser.filter(|factoriser| options.verify != Verify::Auto || factoriser.takes_under(AUTO_SECONDS));
        let count = match (options.verify, factoriser) {
            (Verify::Off, _) => return Ok(None),
            (Verify::On, None) => {
                return Err(Error::Option("counting eigenvalues needs matrices, not operators".into()));
            }
            (_, Some(factoriser)) => self.count(factoriser, outcome, observer)?,
            (_, None) => {
                let reason = if self.factoriser.is_some() {
                    "it is predicted to take over two seconds"
                } else {
                    "that needs matrices"
                };
                self.notes.push(format!("The eigenvalues were not counted, as {reason}."));
                if options.start.is_some() {
                    // A given start may lack a mode altogether, and a random vector will not.
                    self.search(options.modes + 1, outcome, observer)?;
                }
                None
            }
        };
        if self.fell_from(&before) {
            self.notes.push("The iteration had skipped an eigenvalue; a further search found it.".into());
        } else if self.iteration.steps() > steps && count.is_some() {
            self.notes
                .push("Verifying meant converging the whole last cluster; the pairs reported come from that.".into());
        }
        Ok(count)
    }

    fn count(
        &mut self,
        factoriser: &Factoriser,
        outcome: &mut Outcome,
        observer: &mut Observer,
    ) -> Result<Option<Count>> {
        let options = self.iteration.options;
        let (mut count, mut fruitless) = (None, 0);
        while fruitless < FRUITLESS_ROUNDS && outcome.is_accepted(options) {
            // A count may be wrong by its own rounding, so σ backs away from the values.
            let (before, caution) = (self.iteration.pairs.clone(), 4f64.powi(fruitless));
            if let Some(over) = self.count_over(factoriser, caution, outcome, observer)? {
                return Ok(Some(over));
            }
            if let Some(under) = self.count_at(factoriser, self.shift_under(caution), DIAGONAL_PERTURBATION)? {
                count = Some(under);
                if under.found == under.eigenvalues {
                    break;
                }
                if under.found < under.eigenvalues {
                    self.search(under.eigenvalues.min(2 * options.modes), outcome, observer)?;
                }
            }
            fruitless += i32::from(!self.fell_from(&before));
        }
        if count.is_none() && outcome.is_accepted(options) {
            self.notes.push("The eigenvalues were not counted, as no stable factorisation was found.".into());
        }
        Ok(count)
    }

    /// The count over the last wanted value, if it matches.
    fn count_over(
        &mut self,
        factoriser: &Factoriser,
        caution: f64,
        outcome: &mut Outcome,
        observer: &mut Observer,
    ) -> Result<Option<Count>> {
        let (options, pairs) = (self.iteration.options, &self.iteration.pairs);
        let (last, spare) = (pairs[options.modes - 1], pairs.get(options.modes));
        let (margin, room) =
            (caution * self.margin(&last), spare.map_or(f64::INFINITY, |next| 0.5 * (next.value - last.value)));
        if room < margin {
            return Ok(None);
        }
        let (shift, has_spare) = (last.value + margin.max(room.min(HEADROOM * last.value.abs())), spare.is_some());
        let Some(mut count) = self.count_at(factoriser, shift, -DIAGONAL_PERTURBATION)? else { return Ok(None) };
        if count.found < count.eigenvalues && !has_spare {
            // Without a spare vector, only a search shows what lies beyond the block.
            let few = count.eigenvalues <= options.modes + MOST_EXTRA;
            self.search(if few { count.eigenvalues } else { options.modes + 1 }, outcome, observer)?;
            count.found = self.found_under(shift);
        }
        Ok((count.found == count.eigenvalues).then_some(count))
    }

    /// A shift just under the last wanted value, and outside the error bound of every other.
    fn shift_under(&self, caution: f64) -> f64 {
        let pairs = &self.iteration.pairs[..self.iteration.options.modes];
        let last = &pairs[pairs.len() - 1];
        // A zero is within its error bound of an eigenvalue, whatever its residual.
        let error = if last.value == 0.0 { 0.0 } else { last.error };
        pairs.iter().rev().fold(last.value - caution * (self.margin(last) + error), |shift, pair| {
            let margin = caution * self.margin(pair);
            if (pair.value - shift).abs() < margin { pair.value - margin } else { shift }
        })
    }

    /// The count at `shift`, or `None` if the factorisation is unstable. The diagonal is raised by the share
    /// `perturbation`, which moves any eigenvalue within rounding of the shift to a known side of it.
    fn count_at(&self, factoriser: &Factoriser, shift: f64, perturbation: f64) -> Result<Option<Count>> {
        let shifted = Shifted { sign: self.iteration.options.sign(), shift };
        let eigenvalues = factoriser.stable(shifted, perturbation)?.map(|factor| factor.negative_pivots());
        Ok(eigenvalues.map(|eigenvalues| Count { shift, eigenvalues, found: self.found_under(shift) }))
    }

    fn margin(&self, pair: &Pair) -> f64 {
        margin(pair.value, pair.error_bound, -self.iteration.pairs[0].value)
    }

    /// The converged Ritz values under `shift`.
    fn found_under(&self, shift: f64) -> usize {
        let converged = self.converged.max(self.iteration.converged());
        self.iteration.pairs.iter().take(converged).filter(|pair| pair.value < shift).count()
    }

    /// Whether some wanted value has fallen since `before` by more than its error then allowed.
    fn fell_from(&self, before: &[Pair]) -> bool {
        let mut pairs = before.iter().zip(&self.iteration.pairs).take(self.iteration.options.modes);
        pairs.any(|(before, now)| now.value < before.value - self.margin(before) - before.error)
    }

    /// Adds random vectors to the block and converges `wanted` pairs.
    fn search(&mut self, wanted: usize, outcome: &mut Outcome, observer: &mut Observer) -> Result<()> {
        let width = with_spares(wanted.max(self.iteration.width()));
        self.iteration.grow(width, &*self.preconditioner)?;
        // Unless one pair that has not converged is among them, the new vectors never move.
        let wanted =
            wanted.max(self.iteration.options.modes).max(self.iteration.converged() + 1).min(self.iteration.width());
        self.resume(wanted, outcome, observer)
    }

    /// Converges `wanted` pairs, with a new allowance of iterations.
    pub(super) fn resume(&mut self, wanted: usize, outcome: &mut Outcome, observer: &mut Observer) -> Result<()> {
        self.iteration.last_iteration = self.iteration.steps().saturating_add(self.iteration.options.max_iterations);
        let searched = self.converge(wanted, observer)?;
        self.iteration.measure_rounding(wanted);
        if !searched.is_accepted(self.iteration.options) {
            self.notes.push("The search for further eigenvalues did not converge.".into());
        }
        if searched != Outcome::Converged {
            *outcome = searched;
        }
        Ok(())
    }
}
