//! Running every entrant on one pencil, over all trials. `solve` is a race of one.

pub mod entrants;
mod journal;
pub mod record;
mod verdict;

pub use journal::forget_trials;

use super::console::{self, Remarks};
use super::problem::{Problem, Seconds, timed};
use super::settings::{Command, Job};
use anyhow::Result;
use barbell::fem::Unknowns;
use barbell::plot::{Film, Frame, Sampler};
use barbell::solver::{Options, Outcome, Pencil, Progress, Solution, Step, Verify, solve_observed};
use entrants::Entrant;
use journal::Journal;
use record::{Record, Tally};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Snapshots are taken this much further apart each time, as early iterations change most.
const SNAPSHOT_GROWTH: f64 = 1.3;
/// The runs and modes that are filmed: as many as a page can show.
const FILMED_RUNS: usize = 12;
const FILMED_MODES: usize = 8;

/// The first trial of one run.
pub struct Lap {
    pub history: Vec<Step>,
    snapshots: Vec<(usize, Vec<Frame>)>,
}

pub struct Race {
    /// Every trial of every run, ordered by run and then by trial.
    pub records: Vec<Record>,
    /// One for each run that started.
    pub laps: Vec<Lap>,
    /// The pairs to report: those of the first run that converged, or else the closest.
    pub best: Solution,
    /// Whether every trial ran and converged.
    pub converged: bool,
}

impl Race {
    pub fn tallies(&self) -> Vec<Tally<'_>> {
        Tally::of_each_run(&self.records)
    }

    /// The snapshots of each filmed run, which are given up.
    pub fn take_films(&mut self) -> Vec<Film> {
        let film = |(tally, lap): (Tally, &mut Lap)| {
            let mut film = Film::new(tally.label);
            lap.snapshots.drain(..).for_each(|(iteration, frames)| film.push(iteration, frames));
            film
        };
        Tally::of_each_run(&self.records)
            .into_iter()
            .zip(&mut self.laps)
            .filter(|(_, lap)| !lap.snapshots.is_empty())
            .map(film)
            .collect()
    }

    pub fn succeeded(&self) -> bool {
        self.converged && self.best.verified() != Some(false)
    }
}

/// Takes snapshots of vectors over the unknowns.
pub struct Camera<'a> {
    pub sampler: Sampler,
    pub unknowns: &'a Unknowns,
}

impl Camera<'_> {
    fn shoot(&self, modes: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Frame> {
        let frame = |mode| self.sampler.sample(|node| self.unknowns.of_node(node).map_or(0.0, |row| entry(row, mode)));
        (0..modes.min(FILMED_MODES)).map(frame).collect()
    }
}

struct Track<'a> {
    pencil: Pencil<'a>,
    common: Options,
    entrants: Vec<Entrant>,
    racing: bool,
    trials: usize,
}

pub fn run(
    job: &Job,
    problem: &Problem,
    camera: Option<&Camera>,
    seconds: &mut Seconds,
    remarks: &mut Remarks,
) -> Result<Race> {
    let (settings, racing) = (&job.settings, job.command == Command::Compare);
    let track = Track {
        entrants: entrants::list(settings, racing)?,
        common: entrants::common_options(settings, problem.unknowns())?,
        pencil: timed(&mut seconds.solve, || problem.pencil(settings))?,
        racing,
        trials: settings.trials(),
    };
    // With several trials each has one thread, so that their times can be averaged.
    let mut race = if track.trials > 1 {
        super::on_threads(Some(1), || track.first_trials(camera, seconds))?
    } else {
        track.first_trials(camera, seconds)?
    };
    if track.trials > 1 && !console::interrupted() {
        let journal = Journal::open(job, problem, &track.common)?;
        race.records.extend(timed(&mut seconds.solve, || track.later_trials(journal, remarks))?);
        race.records.sort_by_key(|record| (record.run, record.trial));
    }
    race.converged =
        race.records.len() == track.entrants.len() * track.trials && race.records.iter().all(|record| record.converged);
    verdict::report(&race, &track.common, remarks);
    Ok(race)
}

fn worst(residuals: &[f64]) -> f64 {
    residuals.iter().copied().fold(0.0, f64::max)
}

impl Track<'_> {
    fn options(&self, index: usize, trial: usize, verify: bool) -> Options {
        let mut options = self.entrants[index].options(&self.common, self.racing);
        options.seed += trial as u64 - 1;
        options.verify = if verify { options.verify } else { Verify::Off };
        options
    }

    /// The first trial of each run, with its history and snapshots.
    fn first_trials(&self, camera: Option<&Camera>, seconds: &mut Seconds) -> Result<Race> {
        let (mut records, mut laps, mut best) = (Vec::new(), Vec::new(), None::<Solution>);
        for index in 0..self.entrants.len() {
            let settled = best.as_ref().is_some_and(|best| best.converged);
            let options = self.options(index, 1, !settled);
            let camera = camera.filter(|_| index < FILMED_RUNS);
            let (mut snapshots, mut next_snapshot) = (Vec::new(), 0);
            let mut solution = solve_observed(&self.pencil, &options, |progress: &Progress| {
                if let Some(camera) = camera.filter(|_| progress.iteration >= next_snapshot) {
                    let frames =
                        timed(&mut seconds.draw, || camera.shoot(options.modes, |row, mode| progress.entry(row, mode)));
                    snapshots.push((progress.iteration, frames));
                    next_snapshot = (progress.iteration as f64 * SNAPSHOT_GROWTH) as usize + 1;
                }
                let (runs, residual) = (self.entrants.len(), worst(&progress.step.residuals));
                console::progress(|| {
                    format!("run {} of {runs}: iteration {}, residual {residual:.1e}", index + 1, progress.iteration)
                });
                console::unless_interrupted()
            })?;
            seconds.solve += solution.solve_seconds;
            seconds.verify += solution.verify_seconds;
            if let Some(camera) = camera {
                let (entries, last) = (solution.vectors.as_slice(), solution.iterations());
                snapshots.retain(|&(iteration, _)| iteration < last);
                snapshots.push((last, camera.shoot(options.modes, |row, mode| entries[row * options.modes + mode])));
            }
            records.push(Record::new(index + 1, 1, &options, &solution));
            laps.push(Lap { history: std::mem::take(&mut solution.history), snapshots });
            if best.as_ref().is_none_or(|best| {
                !settled && (solution.converged || worst(&solution.residuals) < worst(&best.residuals))
            }) {
                best = Some(solution);
            }
            if console::interrupted() {
                break;
            }
        }
        Ok(Race { records, laps, best: best.expect("there is at least one run"), converged: false })
    }

    /// Trials 2 and up, one at a time on each thread.
    fn later_trials(&self, (journal, earlier): (Journal, Vec<Record>), remarks: &mut Remarks) -> Result<Vec<Record>> {
        let mut earlier: std::collections::BTreeMap<_, _> =
            earlier.into_iter().map(|record| ((record.run, record.trial), record)).collect();
        let (mut records, mut pending) = (Vec::new(), Vec::new());
        for (trial, index) in
            (2..=self.trials).flat_map(|trial| (0..self.entrants.len()).map(move |index| (trial, index)))
        {
            match earlier.remove(&(index + 1, trial)) {
                Some(record) => records.push(record),
                None => pending.push((index, trial)),
            }
        }
        if !records.is_empty() {
            remarks.note(format!("Resumed: {} trials were already done.", records.len()));
        }

        let (next, total) = (AtomicUsize::new(0), self.entrants.len() * self.trials);
        let work = || {
            let mut done = Vec::new();
            while let (place, false) = (next.fetch_add(1, Relaxed), console::interrupted())
                && let Some(&(index, trial)) = pending.get(place)
            {
                let options = self.options(index, trial, false);
                let solution = solve_observed(&self.pencil, &options, |_| {
                    console::progress(|| {
                        format!("trial {} of {total}", total - pending.len() + next.load(Relaxed).min(pending.len()))
                    });
                    console::unless_interrupted()
                })?;
                if solution.outcome != Outcome::Interrupted {
                    let record = Record::new(index + 1, trial, &options, &solution);
                    journal.add(&record)?;
                    done.push(record);
                }
            }
            Ok(done)
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> =
                (0..rayon::current_num_threads()).map(|_| scope.spawn(|| super::on_threads(Some(1), work))).collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().expect("a trial panicked").map(|done| records.extend(done)))
        })?;
        Ok(records)
    }
}
