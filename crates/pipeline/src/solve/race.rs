//! Running every entrant on one problem. A solve is a race of one.

use super::setup::Setup;
use super::snapshots::{Snapshot, Snapshots};
use super::trials;
use crate::discretisation::Discretisation;
use crate::error::{Error, Result};
use crate::handle::{Context, timed};
use crate::plot::Film;
use crate::run::{Run, Trials};
use crate::solver::{self, Options, Progress, Route, Solution, Step};
use crate::{Problem, Study, threads};

/// As many runs as a page can show.
const FILMED_RUNS: usize = 12;

pub(crate) struct Race {
    /// Every trial of every run, ordered by run and then by trial.
    pub runs: Vec<Run>,
    /// For each run that started, the steps of its first trial.
    pub histories: Vec<Vec<Step>>,
    pub films: Vec<Film>,
    /// The pairs to report: those of the first run that converged, or else the closest.
    pub best: Solution,
    /// Whether every trial ran and converged.
    pub converged: bool,
}

impl Race {
    pub fn trials(&self) -> Vec<Trials<'_>> {
        Trials::of_each_run(&self.runs)
    }

    /// The trials of each run, with the history of the first.
    pub fn with_histories(&self) -> impl Iterator<Item = (Trials<'_>, &[Step])> {
        self.trials().into_iter().zip(self.histories.iter().map(Vec::as_slice))
    }
}

pub(super) fn run(
    study: &Study,
    problem: &Problem,
    discretisation: &dyn Discretisation,
    snapshots: Option<&Snapshots>,
    context: &mut Context,
) -> Result<Race> {
    let setup = Setup::new(study, problem, discretisation, context)?;
    let all = setup.entrants.len() * study.trials;
    context.track(|tracker| tracker.begin_runs(all));
    // With several trials each has one thread, so that their times can be averaged.
    let first = match study.trials {
        1 => first_trials(&setup, snapshots, context),
        _ => threads::pool(1)?.install(|| first_trials(&setup, snapshots, context)),
    };
    let mut race = first.map_err(|error| match error {
        Error::Solver(solver::Error::IndefiniteMass | solver::Error::SingularMass(_)) => problem.in_files(error),
        _ => error,
    })?;
    if study.trials > 1 && !context.handle.is_cancelled() {
        race.runs.extend(trials::later(&setup, context)?);
        race.runs.sort_by_key(|run| (run.run, run.trial));
    }
    race.converged = race.runs.len() == all && race.runs.iter().all(|run| run.converged);
    Ok(race)
}

pub(super) fn worst(residuals: &[f64]) -> f64 {
    residuals.iter().copied().fold(0.0, f64::max)
}

/// The first trial of each run, with its history and snapshots.
fn first_trials(setup: &Setup, snapshots: Option<&Snapshots>, context: &mut Context) -> Result<Race> {
    let (mut runs, mut histories, mut taken, mut best) = (Vec::new(), Vec::new(), Vec::new(), None::<Solution>);
    for index in 0..setup.entrants.len() {
        // Only the first run to converge is verified, and gives the pairs.
        let has_answer = best.as_ref().is_some_and(|best| best.converged);
        let options = setup.options(index, 1, !has_answer);
        let (solution, own) = match solve(setup, &options, snapshots.filter(|_| index < FILMED_RUNS), context) {
            Err(Error::Cancelled) => break,
            solved => solved?,
        };
        context.track(|tracker| tracker.finish_run());
        runs.push(Run::new(index + 1, 1, &options, &solution));
        taken.push(own);
        histories.push(solution.history.clone());
        let improves = |best: &Solution| solution.converged || worst(&solution.residuals) < worst(&best.residuals);
        if !has_answer && best.as_ref().is_none_or(improves) {
            best = Some(solution);
        }
        if context.handle.is_cancelled() {
            break;
        }
    }
    let mut films = Vec::new();
    for (trials, own) in Trials::of_each_run(&runs).into_iter().zip(taken).filter(|(_, own)| !own.is_empty()) {
        let mut film = Film::new(trials.label).of_modes(setup.common.modes);
        own.into_iter().for_each(|snapshot| film.push(snapshot.iteration, snapshot.frames));
        films.push(film);
    }
    Ok(Race { films, runs, histories, best: best.ok_or(Error::Cancelled)?, converged: false })
}

/// One solve, with any snapshots from its start to its end.
fn solve(
    setup: &Setup,
    options: &Options,
    snapshots: Option<&Snapshots>,
    context: &mut Context,
) -> Result<(Solution, Vec<Snapshot>)> {
    let (mut taken, modes, seconds) = (Vec::<Snapshot>::new(), options.modes, &mut context.seconds);
    let observe = &mut |progress: &Progress| {
        if let Some(snapshots) = snapshots.filter(|_| Snapshots::is_due(&taken, progress.iteration)) {
            let take = || snapshots.take(progress.iteration, modes, |row, mode| progress.entry(row, mode));
            taken.push(timed(&mut seconds.draw, take));
        }
    };
    let solution = setup.classes.solve(options, snapshots.map(|_| observe as _))?;
    seconds.solve += solution.solve_seconds;
    seconds.verify += solution.verify_seconds;
    if let Some(snapshots) = snapshots.filter(|_| solution.plan.route == Route::Iteration) {
        let (entries, last) = (solution.vectors.as_slice(), solution.iterations());
        taken.retain(|snapshot| snapshot.iteration < last);
        taken.push(snapshots.take(last, modes, |row, mode| entries[row * modes + mode]));
    }
    Ok((solution, taken))
}
