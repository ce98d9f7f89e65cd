//! Verifying a converged block by a [count](crate::check::count) or a second start, and finding any pair that it skipped.

use super::plan::with_spares;
use super::solver::{Solver, step_work};
use crate::check::count::{self, MOST_EXTRA, Side};
use crate::error::Result;
use crate::factor::Factoriser;
use crate::iteration::Iteration;
use crate::kernels::LANES;
use crate::options::Verify;
use crate::pair::Pair;
use crate::solution::{Count, Observer, Outcome};
use barbell_control::Stage;

/// About the iterations that a second start takes.
const SECOND_START_STEPS: f64 = 5.0;

/// A second start ends when its lowest vector has no more than this share of any mode under the wanted ones.
const CLEAR: f64 = 0.1;

/// Rounds of counting and searching that may find nothing new before giving up.
const FRUITLESS_ROUNDS: i32 = 4;

impl Solver<'_> {
    /// Returns the count, or else whether a second start found nothing more. `outcome` becomes that of the last
    /// search, if one fails.
    pub(super) fn verify(&mut self, outcome: &mut Outcome, observer: &mut Observer) -> Result<(Option<Count>, bool)> {
        let options = self.iteration.options;
        let before = self.iteration.pairs.clone();
        if options.verify == Verify::Off {
            return Ok((None, false));
        }
        options.control.report(Stage::Verifying, None)?;
        self.look_beyond(outcome, observer)?;
        let steps = self.iteration.steps();
        let (count, reason) =
            match count::allowed(options, self.factoriser, SECOND_START_STEPS * step_work(&self.iteration))? {
                Ok(factoriser) => (self.count(factoriser, outcome, observer)?, count::UNSTABLE),
                Err(reason) => (None, reason),
            };
        let mut second_start = false;
        if count.is_none() && outcome.is_accepted(options) {
            // A block of a given size is the paper's own, and random vectors miss nothing in exact arithmetic.
            second_start =
                (options.block.is_none() || options.start.is_some()) && self.start_again(outcome, observer)?;
            self.notes.push(count::note_of_none(reason, second_start));
        }
        if self.fell_from(&before) {
            self.notes.push("The iteration had skipped an eigenvalue; a further search found it.".into());
        } else if self.iteration.steps() > steps && count.is_some() {
            self.notes
                .push("Verifying meant converging the whole last cluster; the pairs reported come from that.".into());
        }
        Ok((count, second_start))
    }

    /// Replaces the spare vectors by random ones, and iterates until the lowest of them is seen to lie over the
    /// wanted values. If it falls under them instead, it is converged, and another start follows.
    fn start_again(&mut self, outcome: &mut Outcome, observer: &mut Observer) -> Result<bool> {
        let (options, modes) = (self.iteration.options, self.iteration.options.modes);
        loop {
            let before = self.iteration.pairs.clone();
            self.iteration.keep_only(modes)?;
            self.iteration.grow(modes.next_multiple_of(LANES) + LANES, &*self.preconditioner)?;
            let first = self.iteration.steps();
            self.iteration.last_iteration = first.saturating_add(options.max_iterations.max(MOST_EXTRA));
            // The random vectors start far up the spectrum, where that test would pass too soon.
            let is_clear = |now: &Iteration| {
                let is_over = |next: &Pair| next.error <= CLEAR * (next.value - now.pairs[modes - 1].value);
                now.steps() > first + 1 && now.pairs.get(modes).is_none_or(is_over)
            };
            let ended = self.iteration.run(modes + 1, &mut *self.preconditioner, observer, is_clear)?;
            self.iteration.measure_rounding(modes);
            if ended == Some(Outcome::Interrupted) {
                *outcome = Outcome::Interrupted;
            } else if self.iteration.converged() < modes {
                self.resume(modes, outcome, observer)?;
            }
            if !outcome.is_accepted(options) || !self.fell_from(&before) {
                return Ok(outcome.is_accepted(options) && ended.is_none_or(|ended| ended.is_accepted(options)));
            }
        }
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
            if let Some(under) = self.count_at(factoriser, Side::Under, caution)? {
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
        let (options, has_spare) = (self.iteration.options, self.iteration.width() > self.iteration.options.modes);
        let Some(mut count) = self.count_at(factoriser, Side::Over, caution)? else { return Ok(None) };
        if count.found < count.eigenvalues && !has_spare {
            // Without a spare vector, only a search shows what lies beyond the block.
            let few = count.eigenvalues <= options.modes + MOST_EXTRA;
            self.search(if few { count.eigenvalues } else { options.modes + 1 }, outcome, observer)?;
            count.found = self.found_under(count.shift);
        }
        Ok((count.found == count.eigenvalues).then_some(count))
    }

    /// The count on that `side` of the last wanted value, if there is room for one and its factorisation is stable.
    fn count_at(&self, factoriser: &Factoriser, side: Side, caution: f64) -> Result<Option<Count>> {
        let (wanted, spare) = self.iteration.pairs.split_at(self.iteration.options.modes);
        let Some(shift) = side.shift(wanted, spare.first().map(|next| next.value), caution) else { return Ok(None) };
        let count = side.count(factoriser, self.iteration.options.sign(), shift)?;
        Ok(count.map(|count| Count { found: self.found_under(shift), ..count }))
    }

    /// The converged Ritz values under `shift`.
    fn found_under(&self, shift: f64) -> usize {
        let converged = self.converged.max(self.iteration.converged());
        self.iteration.pairs.iter().take(converged).filter(|pair| pair.value < shift).count()
    }

    /// Whether some wanted value has fallen since `before` by more than its error then allowed.
    fn fell_from(&self, before: &[Pair]) -> bool {
        let mut pairs = before.iter().zip(&self.iteration.pairs).take(self.iteration.options.modes);
        pairs.any(|(before, now)| {
            now.value < before.value - count::margin(before, &self.iteration.pairs[0]) - before.error
        })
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
