//! One round after another: propose a shift, count there, and find the pairs near it.

use super::lanczos::{Goal, Lanczos, MOST_VECTORS};
use super::shifts;
use super::slicer::{Halt, LastRun, Search, Slicer};
use super::spectrum::{Found, Inertia, Interval};
use crate::error::{Error, Result, ensure_memory};
use crate::factor::{Factor, Inverse, under_spectrum};
use crate::kernels::{LANES, Panel};
use crate::matrices::Shifted;
use crate::rounding::DIAGONAL_PERTURBATION;
use crate::solution::Outcome;
use crate::work::{self, SLICE};
use barbell_control::Stage;
use std::ops::Range;

/// Rounds in a row that may find no pair. Bisection crosses every decade of a float in fewer.
const MOST_IDLE_ROUNDS: usize = 120;

/// An unstable factorisation is retried this many times, at shifts ever further away.
const MOST_BACK_OFFS: i32 = 20;

/// After this many runs in a row whose pairs all miss the tolerance, each at a closer shift than the last, the
/// pairs are accepted as they are.
const RETRIES: usize = 24;

/// A shift to count at.
struct Proposal {
    shift: f64,
    /// The direction in which it may back away.
    direction: f64,
    /// Whether Lanczos is to run there even if the count shows no wanted pair near.
    must_run: bool,
}

impl Slicer<'_> {
    /// Finds the pairs with these numbers, and proves by counts that they have them.
    pub(super) fn complete(&mut self, wanted: Range<usize>) -> Search<()> {
        self.want(wanted)?;
        let mut misses = 0;
        while let Some(interval) = self.spectrum.first_incomplete(&self.wanted) {
            if misses == MOST_IDLE_ROUNDS || self.is_given_up() {
                return Err(Halt::Stopped(Outcome::Stagnated));
            }
            let before = self.spectrum.found.len();
            let proposal = self.propose(&interval, misses)?;
            let (shift, factor, is_inside) = self.count_in(&interval, &proposal)?;
            self.find_pairs_near(shift, &factor, proposal.must_run || !is_inside)?;
            misses = if self.spectrum.found.len() > before { 0 } else { misses + 1 };
        }
        Ok(())
    }

    /// Asks the review. The work left is taken to be in step with the pairs left, but at most twice as much as is done.
    fn is_given_up(&mut self) -> bool {
        let share = self.spectrum.share_found(&self.wanted);
        self.review.as_mut().is_some_and(|review| review(self.runs.work * (1.0 - share) / share.max(0.5)))
    }

    /// The next shift for `interval`, after `misses` rounds without a new pair.
    fn propose(&mut self, interval: &Interval, misses: usize) -> Result<Proposal> {
        let retry = self.beside_rejected(interval).filter(|_| !shifts::is_time_to_bisect(misses));
        let (shift, direction) = match retry {
            Some(retry) => retry,
            None => self.next_shift(interval, misses)?,
        };
        Ok(Proposal { shift, direction, must_run: retry.is_some() || shifts::is_time_to_run(misses) })
    }

    /// Counts near the proposed shift, and tells whether that was inside `interval`. If no count can be made there,
    /// its pairs are sought from its end.
    fn count_in(&mut self, interval: &Interval, proposal: &Proposal) -> Search<(f64, Factor, bool)> {
        let (shift, factor) =
            self.count_near(proposal.shift, proposal.direction * self.spectrum.margin(proposal.shift))?;
        let end = shift.clamp(interval.low.shift, interval.high.shift);
        if end == shift {
            return Ok((shift, factor, true));
        }
        self.count_near(end, shift - end).map(|(shift, factor)| (shift, factor, false))
    }

    pub(super) fn want(&mut self, wanted: Range<usize>) -> Result<()> {
        let finite = self.most_finite();
        if wanted.end > finite {
            return Err(self.pencil.too_few_finite(finite, wanted.end));
        }
        // The vectors are held twice at the end.
        let columns = 2 * wanted.len() + SLICE + MOST_VECTORS.min(self.pencil.rows());
        self.wanted = wanted;
        let bytes = (size_of::<f64>() * columns) as f64 * self.pencil.rows() as f64;
        ensure_memory("the vectors of this many modes", bytes, self.options.memory_limit)
    }

    /// Factorises at `shift` and records its count. If a pivot vanishes, the factor is unstable or rounding
    /// could change the count, the shift backs away by growing multiples of `step`. Returns the shift used.
    pub(super) fn count_near(&mut self, shift: f64, step: f64) -> Search<(f64, Factor)> {
        let back_offs = (0..MOST_BACK_OFFS).map(|back_off| shift + step * 2f64.powi(back_off * (back_off + 3) / 2));
        for shift in [shift].into_iter().chain(back_offs) {
            if self.spectrum.clearance(shift) > 1.0
                && let Some(factor) = self.reliable_factor(Shifted { sign: self.options.sign(), shift })?
            {
                self.runs.work += self.factoriser.cost().factorisation();
                self.spectrum.add_count(Inertia { shift, count: factor.count() });
                return Ok((shift, factor));
            }
        }
        if !self.pencil.is_definite() {
            // Its error names the cause, if the rows without mass are to blame.
            under_spectrum(self.factoriser, self.options.sign())?;
        }
        Err(Halt::Stopped(Outcome::Stagnated))
    }

    /// The factor at a shift, if its count can be trusted. A shift smaller than the largest error bound may be
    /// within the bound of an eigenvalue too far away for a run to see it. Such a shift must give the same
    /// count with the diagonal raised and lowered.
    fn reliable_factor(&self, shifted: Shifted) -> Result<Option<Factor>> {
        if shifted.shift.abs() > self.checker.max_error_bound {
            return self.factoriser.stable(shifted, 0.0);
        }
        let most = self.factoriser.stable(shifted, -DIAGONAL_PERTURBATION)?.map(|factor| factor.count());
        Ok(self.factoriser.stable(shifted, DIAGONAL_PERTURBATION)?.filter(|factor| Some(factor.count()) == most))
    }

    /// Runs Lanczos at a new shift for as long as wanted pairs lie near it. If `regardless`, it runs at least once.
    pub(super) fn find_pairs_near(&mut self, shift: f64, factor: &Factor, regardless: bool) -> Search<()> {
        let mut goal = shifts::goal(&self.spectrum, shift, &self.wanted).or(regardless.then_some(shifts::NEAREST_PAIR));
        while let Some(now) = goal {
            let before = self.spectrum.found.len();
            self.run(shift, factor, now)?;
            // A block finds only so many copies of a multiple eigenvalue, and a new one finds more.
            let again = self.spectrum.found.len() > before && shifts::has_copies_beside(&self.spectrum, shift);
            goal = shifts::goal(&self.spectrum, shift, &self.wanted).filter(|_| again);
        }
        Ok(())
    }

    /// One Lanczos run. Its pairs are checked against the matrices, and recorded if they pass.
    pub(super) fn run(&mut self, shift: f64, factor: &Factor, goal: Goal) -> Search<()> {
        let (options, shifted) = (self.options, Shifted { sign: self.options.sign(), shift });
        let (span, neighbours) = self.spectrum.around(shift);
        let inverse = Inverse { matrices: self.factoriser.matrices, factor, shifted, refined: self.runs.refine };
        let locked = neighbours.into_iter().map(|panel| &*self.vectors[panel]).collect();
        let mut lanczos = Lanczos::new(&inverse, locked, std::mem::take(&mut self.runs.spare), &mut self.runs.random)?;
        let clearance = self.spectrum.nearest(shift).map_or(f64::INFINITY, |pair| (pair.value - shift).abs());
        let done = self.spectrum.share_found(&self.wanted);
        let ritz = loop {
            options.control.report(Stage::Iterating, Some(done)).map_err(Error::from)?;
            if self.runs.steps >= options.max_iterations {
                return Err(Halt::Stopped(Outcome::IterationLimit));
            }
            self.runs.steps += 1;
            self.runs.work += inverse.work() + work::slice_step(self.pencil.rows(), inverse.matrices.a.len());
            lanczos.step()?;
            if let Some(ritz) = lanczos.check_convergence(goal, &span, clearance, options.tolerance)? {
                break ritz;
            }
        };
        let vectors = lanczos.vectors(&ritz);
        (self.runs.spare, self.runs.count) = (lanczos.into_panels(), self.runs.count + 1);

        let rejected = self.admit(vectors, &ritz.values);
        self.runs.failures = if rejected.len() < ritz.values.len() { 0 } else { self.runs.failures + 1 };
        self.runs.refine |= !rejected.is_empty();
        self.last = LastRun { shift, estimates: ritz.estimates, fell_short: ritz.fell_short, rejected };
        Ok(())
    }

    /// Records the pairs that pass their check, and returns the values of the others.
    pub(super) fn admit(&mut self, mut vectors: Vec<Panel>, values: &[f64]) -> Vec<f64> {
        let (mut rejected, first) = (Vec::new(), self.vectors.len() * LANES);
        let mut found = Vec::new();
        for (column, pair) in self.checker.check(&vectors, values).into_iter().enumerate() {
            if pair.passes || (self.runs.failures >= RETRIES && pair.is_plausible) {
                found.push(Found { column: first + column, ..pair.found });
            } else {
                rejected.push(values[column]);
                let (panel, lane) = (column / LANES, column % LANES);
                vectors[panel].iter_mut().for_each(|row| row[lane] = 0.0);
            }
        }
        if !found.is_empty() {
            self.vectors.append(&mut vectors);
            self.spectrum.add_pairs(found);
            self.checker.meter.min_error_bound = self.checker.meter.min_error_bound.max(self.spectrum.min_error_bound);
        }
        rejected
    }
}
