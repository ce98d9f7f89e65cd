//! Many eigenpairs, or those inside the spectrum, slice by slice.
//!
//! Each round factorises A − σB at a new shift σ. The negative pivots count the eigenvalues under σ, and the
//! factor serves a Lanczos run for the pairs around it. The work is done when each interval between two shifts
//! holds as many pairs as their counts say, so that none is missing and each pair's position in the spectrum is
//! known. The scheme follows R. Grimes, J. Lewis and H. Simon (1994).
//!
//! Throughout, A means −A when the largest eigenvalues are wanted.

mod check;
mod dense;
mod finish;
mod inverse;
mod lanczos;
mod shifts;
mod spectrum;
#[cfg(test)]
mod tests;
mod verify;
mod window;

pub(crate) use lanczos::MOST_VECTORS;
pub(crate) use shifts::SLICE;

use crate::error::{Error, Result, ensure_memory};
use crate::factor::{Factor, Factoriser};
use crate::kernels::{LANES, Panel};
use crate::matrices::Shifted;
use crate::options::{Options, Route};
use crate::pencil::Pencil;
use crate::precond::cholesky::under_spectrum;
use crate::rounding::DIAGONAL_PERTURBATION;
use crate::solution::{Outcome, Solution};
use barbell_control::Stage;
use check::Checker;
use inverse::Inverse;
use lanczos::{Goal, Lanczos};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use spectrum::{Found, Inertia, Spectrum};
use std::ops::Range;

/// Rounds in a row that may find no pair. Bisection crosses every decade of a float in fewer.
const MOST_IDLE_ROUNDS: usize = 120;

/// An unstable factorisation is retried this many times, at shifts ever further away.
const MOST_BACK_OFFS: i32 = 20;

/// After this many runs in a row whose pairs all miss the tolerance, each at a closer shift than the last, the
/// pairs are accepted as they are.
const RETRIES: usize = 24;

/// Why the search ended early.
enum Halt {
    Stopped(Outcome),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        if error == Error::Cancelled { Self::Stopped(Outcome::Interrupted) } else { Self::Failed(error) }
    }
}

type Search<T> = std::result::Result<T, Halt>;

struct Slicer<'a> {
    pencil: &'a Pencil<'a>,
    options: &'a Options,
    factoriser: &'a Factoriser<'a>,
    checker: Checker<'a>,
    spectrum: Spectrum,
    /// The vectors of the pairs found, and panels of earlier runs that can be used again.
    vectors: Vec<Panel>,
    spare: Vec<Panel>,
    /// The numbers, from 0, of the pairs now sought.
    wanted: Range<usize>,
    /// The Ritz values, ascending, that the last run left unconverged, and whether it ended short of its goal.
    estimates: Vec<f64>,
    fell_short: bool,
    last_shift: f64,
    /// The values of the pairs that failed their check in that run, and the runs in a row in which all did.
    rejected: Vec<f64>,
    failures: usize,
    /// Whether runs refine their solves, as they do once a pair has failed.
    refines_solves: bool,
    random: Xoshiro256PlusPlus,
    runs: usize,
    steps: usize,
}

/// Finds what `options` ask for, by the `route` of slices or from a dense solve.
pub(crate) fn solve(pencil: &Pencil, options: &Options, factoriser: &Factoriser, route: Route) -> Result<Solution> {
    let mut slicer = Slicer::new(pencil, options, factoriser);
    if route == Route::Dense {
        slicer.solve_densely()?;
    }
    match slicer.search() {
        Ok(numbers) => Ok(slicer.finish(numbers, route)),
        Err(Halt::Stopped(outcome)) => slicer.give_up(outcome, route),
        Err(Halt::Failed(error)) => Err(error),
    }
}

impl<'a> Slicer<'a> {
    fn new(pencil: &'a Pencil<'a>, options: &'a Options, factoriser: &'a Factoriser<'a>) -> Self {
        let checker = Checker::new(pencil, factoriser.matrices, options);
        Self {
            pencil,
            options,
            factoriser,
            spectrum: Spectrum::new(
                pencil.is_definite().then_some(pencil.rows()),
                checker.negative_extent,
                checker.meter.min_error_bound,
            ),
            checker,
            vectors: Vec::new(),
            spare: Vec::new(),
            wanted: 0..0,
            estimates: Vec::new(),
            fell_short: false,
            last_shift: 0.0,
            failures: 0,
            rejected: Vec::new(),
            refines_solves: !pencil.is_definite(),
            random: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            runs: 0,
            steps: 0,
        }
    }

    /// Finds the pairs with these numbers, and proves by counts that they have them.
    fn complete(&mut self, wanted: Range<usize>) -> Search<()> {
        self.want(wanted)?;
        let mut misses = 0;
        while let Some(interval) = self.spectrum.first_incomplete(&self.wanted) {
            if misses == MOST_IDLE_ROUNDS {
                return Err(Halt::Stopped(Outcome::Stagnated));
            }
            let before = self.spectrum.found.len();
            let retry = self.beside_rejected(&interval).filter(|_| !shifts::is_time_to_bisect(misses));
            let (proposed, direction) = match retry {
                Some(retry) => retry,
                None => self.next_shift(&interval, misses)?,
            };
            let (mut shift, mut factor) = self.count_near(proposed, direction * self.spectrum.margin(proposed))?;
            // If no count can be made inside an interval, its pairs are sought from its end.
            let is_outside = !(interval.low.shift..=interval.high.shift).contains(&shift);
            if is_outside {
                let end = shift.clamp(interval.low.shift, interval.high.shift);
                (shift, factor) = self.count_near(end, shift - end)?;
            }
            self.find_pairs_near(shift, &factor, is_outside || retry.is_some() || shifts::is_time_to_run(misses))?;
            misses = if self.spectrum.found.len() > before { 0 } else { misses + 1 };
        }
        Ok(())
    }

    fn want(&mut self, wanted: Range<usize>) -> Result<()> {
        let finite = self.factoriser.matrices.rows_with_mass();
        if wanted.end > finite {
            return Err(Error::too_few_finite(finite, wanted.end));
        }
        // The vectors are held twice at the end.
        let columns = 2 * wanted.len() + SLICE + MOST_VECTORS.min(self.pencil.rows());
        self.wanted = wanted;
        let bytes = (size_of::<f64>() * columns) as f64 * self.pencil.rows() as f64;
        ensure_memory("the vectors of this many modes", bytes, self.options.memory_limit)
    }

    /// Factorises at `shift` and records its count. If a pivot vanishes, the factor is unstable or rounding
    /// could change the count, the shift backs away by growing multiples of `step`. Returns the shift used.
    fn count_near(&mut self, shift: f64, step: f64) -> Search<(f64, Factor)> {
        let back_offs = (0..MOST_BACK_OFFS).map(|back_off| shift + step * 2f64.powi(back_off * (back_off + 3) / 2));
        for shift in [shift].into_iter().chain(back_offs) {
            if self.spectrum.clearance(shift) > 1.0
                && let Some(factor) = self.reliable_factor(Shifted { sign: self.options.sign(), shift })?
            {
                self.spectrum.add_count(Inertia { shift, count: factor.negative_pivots() });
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
        let most = self.factoriser.stable(shifted, -DIAGONAL_PERTURBATION)?.map(|factor| factor.negative_pivots());
        Ok(self
            .factoriser
            .stable(shifted, DIAGONAL_PERTURBATION)?
            .filter(|factor| Some(factor.negative_pivots()) == most))
    }

    /// Runs Lanczos at a new shift for as long as wanted pairs lie near it. If `regardless`, it runs at least once.
    fn find_pairs_near(&mut self, shift: f64, factor: &Factor, regardless: bool) -> Search<()> {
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
    fn run(&mut self, shift: f64, factor: &Factor, goal: Goal) -> Search<()> {
        let (options, shifted) = (self.options, Shifted { sign: self.options.sign(), shift });
        let (span, neighbours) = self.spectrum.around(shift);
        let inverse = Inverse { matrices: self.factoriser.matrices, factor, shifted, refined: self.refines_solves };
        let locked = neighbours.into_iter().map(|panel| &*self.vectors[panel]).collect();
        let mut lanczos = Lanczos::new(&inverse, locked, std::mem::take(&mut self.spare), &mut self.random)?;
        let clearance = self.spectrum.nearest(shift).map_or(f64::INFINITY, |pair| (pair.value - shift).abs());
        let done = self.spectrum.share_found(&self.wanted);
        let ritz = loop {
            options.control.report(Stage::Iterating, Some(done)).map_err(Error::from)?;
            if self.steps >= options.max_iterations {
                return Err(Halt::Stopped(Outcome::IterationLimit));
            }
            self.steps += 1;
            lanczos.step()?;
            if let Some(ritz) = lanczos.check_convergence(goal, &span, clearance, options.tolerance)? {
                break ritz;
            }
        };
        let vectors = lanczos.vectors(&ritz);
        self.last_shift = shift;
        self.spare = lanczos.into_panels();
        (self.estimates, self.fell_short, self.runs) = (ritz.estimates, ritz.fell_short, self.runs + 1);

        self.rejected = self.admit(vectors, &ritz.values);
        self.failures = if self.rejected.len() < ritz.values.len() { 0 } else { self.failures + 1 };
        self.refines_solves |= !self.rejected.is_empty();
        Ok(())
    }

    /// Records the pairs that pass their check, and returns the values of the others.
    fn admit(&mut self, mut vectors: Vec<Panel>, values: &[f64]) -> Vec<f64> {
        let (mut rejected, first) = (Vec::new(), self.vectors.len() * LANES);
        let mut found = Vec::new();
        for (column, pair) in self.checker.check(&vectors, values).into_iter().enumerate() {
            if pair.passes || (self.failures >= RETRIES && pair.is_plausible) {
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
