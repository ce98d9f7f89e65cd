//! Runs from one start after another, until one finds nothing more.

use super::locked;
use super::outlook::Needs;
use super::recurrence::{Recurrence, Ritz};
use super::run::{End, Runner, Task, goal};
use super::transform::{Halt, Transform};
use crate::error::ensure_memory;
use crate::kernels::single::Vector;
use crate::options::Options;
use crate::solution::Outcome;
use crate::target::{Choice, Chosen, HIGH, LOW, OUTWARDS};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

/// A longer basis hardly saves steps, and costs more to keep orthogonal.
const USEFUL_VECTORS: usize = 400;
const USEFUL_BYTES: f64 = 1e9;

/// The last start, which finds nothing, takes about this share of the steps of the first.
const LAST_RUN: f64 = 0.35;

/// A forecast may exceed the one before by this factor.
const GROWTH: f64 = 1.25;

/// What Lanczos has seen so far.
pub(crate) struct Outlook<'a> {
    /// The degree of polynomial that the wanted eigenvalues need.
    pub(crate) degree: f64,
    pub(crate) work_left: f64,
    pub(crate) work_done: f64,
    /// The steps of this run, or between runs of all.
    pub(crate) steps: usize,
    /// Estimates of some of them, ascending in θ.
    pub(crate) values: &'a [f64],
}

/// Tells whether to give up.
pub(crate) type Review<'a> = dyn FnMut(&Outlook) -> bool + 'a;

pub(super) struct Search<'a> {
    pub(super) transform: Transform<'a>,
    pub(super) locked: Vec<Ritz>,
    spare: Vec<Vector>,
    random: Xoshiro256PlusPlus,
    /// See [`Outlook::degree`].
    degree: f64,
    /// The steps of each run.
    pub(super) runs: Vec<usize>,
    /// The next Ritz values of the runs since the last that was swamped.
    pub(super) estimates: Vec<Vec<f64>>,
    /// The greatest norm of any run, and the noise and the inverse's error in the last.
    pub(super) norm: f64,
    pub(super) noise: f64,
    pub(super) error_of_inverse: f64,
}

impl<'a> Search<'a> {
    pub(super) fn new(transform: Transform<'a>) -> Self {
        let (random, noise) = (Xoshiro256PlusPlus::seed_from_u64(transform.options.seed), transform.precision());
        let (locked, spare, runs, estimates) = Default::default();
        Self {
            transform,
            locked,
            spare,
            random,
            degree: f64::INFINITY,
            runs,
            estimates,
            norm: 0.0,
            noise,
            error_of_inverse: 0.0,
        }
    }

    pub(super) fn chosen(&self, choice: Choice) -> Chosen {
        choice.among(&Vec::from_iter(self.locked.iter().map(|pair| pair.value)), |_| 0.0)
    }

    /// Locks the pairs of `choice`, starting from `given` if there is one. On any other outcome than convergence,
    /// the last pairs are approximations.
    pub(super) fn find(
        &mut self,
        choice: Choice,
        mut given: Option<Vector>,
        review: &mut Review,
    ) -> Result<Outcome, Halt> {
        // A given start may lack any eigenvector, and a random one lacks only copies.
        let mut may_lack_any = given.is_some();
        loop {
            let (tests, is_random) = (self.tests(choice, may_lack_any), given.is_none());
            let end = match self.run(choice, tests, given.take(), review)? {
                None => End::Cleared,
                Some(end) => end,
            };
            may_lack_any &= !is_random;
            match end {
                End::Stopped(outcome) => return Ok(outcome),
                End::Found if self.chosen(choice).is_complete && self.tests(choice, may_lack_any) == [None; 2] => break,
                End::Cleared if is_random => break,
                _ => {}
            }
            // Each further copy takes a run, and there are likely to be as many again.
            let (work_done, steps) = (self.transform.work, self.runs.iter().sum());
            let outlook = Outlook {
                degree: self.degree.min(self.runs[0] as f64),
                work_left: work_done,
                work_done,
                steps,
                values: &[],
            };
            if self.runs.len() > 2 && end == End::Found && review(&outlook) {
                return Ok(Outcome::Stagnated);
            }
        }
        if !self.transform.pencil.is_definite()
            || (self.transform.shift().is_some() && self.transform.pencil.may_be_singular())
        {
            locked::purify(&mut self.locked, &mut self.transform)?;
        }
        if self.runs.len() > 1 {
            locked::separate(&mut self.locked, &mut self.transform)?;
        }
        Ok(Outcome::Converged)
    }

    /// Whether a random start finds nothing at `end` of the spectrum beyond `point`.
    pub(super) fn is_empty_beyond(&mut self, end: usize, point: f64, review: &mut Review) -> Result<bool, Halt> {
        // The run is kept from its first Ritz value by a rival at the point, with no vector.
        let (mut counts, mut tests) = ([0; 2], [None; 2]);
        (counts[end], tests[end]) = (1, Some(point));
        self.locked = vec![Ritz { value: point, residual: 0.0, vector: Vector::zeroed(self.transform.pencil.rows()) }];
        let review = &mut |outlook: &Outlook| !outlook.values.is_empty() || review(outlook);
        Ok(self.run(Choice::Ends(counts), tests, None, review)? == Some(End::Cleared))
    }

    /// At each end, the innermost θ where a missing eigenvalue would change the answer: a copy of one found, unless
    /// that equals the last one wanted.
    fn tests(&self, choice: Choice, may_lack_any: bool) -> [Option<f64>; 2] {
        let chosen = self.chosen(choice);
        let (tolerance, shift) = (self.transform.options.tolerance, self.transform.shift());
        let margin = |theta: f64| {
            2.0 * goal(tolerance, shift, theta).max(self.noise * if shift.is_some() { theta.abs() } else { self.norm })
        };
        [LOW, HIGH].map(|end| {
            let (cut, outwards) = (chosen.cuts[end]?, OUTWARDS[end]);
            let values = chosen.ends[end].iter().rev().map(|&index| self.locked[index].value);
            let mut beyond = values.filter(|value| outwards * (value - cut) > margin(cut));
            if may_lack_any { Some(cut + outwards * margin(cut)) } else { beyond.next() }
        })
    }

    /// `None` if the locked vectors span everything.
    fn run(
        &mut self,
        choice: Choice,
        tests: [Option<f64>; 2],
        given: Option<Vector>,
        review: &mut Review,
    ) -> Result<Option<End>, Halt> {
        let (is_random, capacity, is_first) = (given.is_none(), self.capacity(choice)?, self.locked.is_empty());
        let (first_run, work_before) = (self.runs.first().copied().unwrap_or(0) as f64, self.transform.work);
        // The caller's limit is on converging, and not on the search for copies.
        let least_steps = if tests == [None; 2] { 0 } else { Options::new(1).max_iterations };
        let most_steps = self.transform.options.max_iterations.max(least_steps);
        let start = match given {
            Some(start) => start,
            None => self.transform.random_vector(&mut self.random)?,
        };
        let mut recurrence = Recurrence::new(&mut self.transform, &self.locked, &mut self.spare);
        let Some(gain) = recurrence.start(start)? else {
            self.runs.push(0);
            return Ok(None);
        };
        if recurrence.transform.shift().is_none() {
            recurrence.norm = self.norm;
        }
        let mut forecast = if first_run > 0.0 { first_run } else { f64::INFINITY };
        let mut degree = self.degree;
        let review = &mut |recurrence: &Recurrence, needs: Needs, wanted: &[f64]| {
            let (taken, transform) = (needs.steps - needs.to_go, &recurrence.transform);
            // Two Ritz values that close in on one multiple eigenvalue look like a pair that is very hard to part.
            forecast = needs.steps.min((GROWTH * forecast).max(2.0 * taken));
            // A run that outlasts every forecast is taken to need half as long again.
            let to_go = (forecast - taken).max(0.5 * (taken - first_run));
            let runs = match (is_first, wanted.is_empty()) {
                (true, _) => needs.runs + if choice.count() > 1 { LAST_RUN } else { 0.0 },
                // A value that has one more copy is likely to have another.
                (false, false) => needs.runs.max(1.0) + LAST_RUN,
                (false, true) => 0.0,
            };
            let later = runs * forecast.max(first_run);
            let work_left = (to_go + later) * (transform.work - work_before) / taken;
            let values = Vec::from_iter(wanted.iter().map(|&theta| transform.eigenvalue(theta)));
            // A block need not part close eigenvalues, which is what raises the later forecasts.
            degree = forecast.min(degree).max(0.5 * taken);
            review(&Outlook { degree, work_left, work_done: transform.work, steps: taken as usize, values: &values })
        };
        let mut runner = Runner::new(recurrence, Task { choice, tests, is_random, gain, capacity, most_steps, review });
        let run = runner.run()?;
        let Recurrence { norm, noise, error_of_inverse, .. } = runner.recurrence;
        (self.norm, self.noise, self.error_of_inverse) = (self.norm.max(norm), noise, error_of_inverse);
        self.runs.push(runner.steps);
        drop(runner);
        self.degree = degree;
        if run.end != End::Swamped {
            self.estimates.push(run.estimates);
        }
        locked::adopt(&mut self.locked, run.pairs, &mut self.transform);
        Ok(Some(run.end))
    }

    /// The most vectors in a basis. A restart holds half as many again.
    fn capacity(&self, choice: Choice) -> Result<usize, Halt> {
        let (pencil, limit, count) = (self.transform.pencil, self.transform.options.memory_limit, choice.count());
        let (least, bytes) = (2 * count + 20, (size_of::<f64>() * pencil.rows()) as f64);
        ensure_memory("the Lanczos vectors", bytes * (2 * least.min(pencil.size()) + count) as f64, limit)?;
        Ok(((USEFUL_BYTES.min(0.25 * limit) / bytes) as usize).clamp(least, USEFUL_VECTORS.max(least + count)))
    }
}
