//! Trials 2 and up of each run: one at a time on each thread, and resumable.

use super::setup::Setup;
use crate::error::{Error, Result};
use crate::handle::Context;
use crate::solver::{Options, Outcome};
use crate::{Run, threads};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

pub(super) fn later(setup: &Setup, context: &mut Context) -> Result<Vec<Run>> {
    let started = Instant::now();
    let journal = context.handle.journal.as_deref().map(|journal| (journal, fingerprint(setup)));
    let earlier = journal.map(|(journal, race)| journal.finished(race)).transpose()?.unwrap_or_default();
    let mut earlier: BTreeMap<_, _> = earlier.into_iter().map(|run| ((run.run, run.trial), run)).collect();
    let (mut runs, mut pending) = (Vec::new(), Vec::new());
    for trial in 2..=setup.study.trials {
        for index in 0..setup.entrants.len() {
            match earlier.remove(&(index + 1, trial)) {
                Some(run) => runs.push(run),
                None => pending.push((index, trial)),
            }
        }
    }
    if !runs.is_empty() {
        context.note(format!("Resumed: {} trials were already done.", runs.len()));
        context.track(|tracker| tracker.skip_runs(runs.len()));
    }

    let (next, shared) = (AtomicUsize::new(0), &*context);
    let work = || -> Result<Vec<Run>> {
        let mut done = Vec::new();
        while let Some(&(index, trial)) = pending.get(next.fetch_add(1, Relaxed)) {
            let options = setup.options(index, trial, false);
            let run = match setup.classes.solve(&options, None) {
                Err(Error::Cancelled) => break,
                Ok(solution) if solution.outcome == Outcome::Interrupted => break,
                solution => Run::new(index + 1, trial, &options, &solution?),
            };
            journal.map_or(Ok(()), |(journal, race)| journal.add(race, &run))?;
            shared.track(|tracker| tracker.finish_run());
            done.push(run);
        }
        Ok(done)
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..rayon::current_num_threads()).map(|_| scope.spawn(|| threads::pool(1)?.install(work))).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().expect("a trial panicked").map(|done| runs.extend(done)))
    })?;
    context.seconds.solve += started.elapsed().as_secs_f64();
    Ok(runs)
}

/// A hash of all that decides a trial's result.
fn fingerprint(setup: &Setup) -> u64 {
    let mut hasher = DefaultHasher::new();
    let Options { modes, largest, window, block, tolerance, max_iterations, seed, start, .. } = &setup.common;
    let settings =
        (modes, largest, window, block, tolerance, max_iterations, seed, setup.study.racing, &setup.entrants);
    format!("{settings:?}").hash(&mut hasher);
    let (stiffness, mass) = setup.discretisation.matrices();
    let mut values: Vec<&[f64]> = start.iter().map(|start| start.as_slice()).collect();
    for matrix in [Some(stiffness), mass].into_iter().flatten() {
        matrix.indices().hash(&mut hasher);
        values.push(matrix.data());
    }
    values.extend(start.as_ref().and_then(|start| start.imaginary()));
    values.extend(setup.discretisation.imaginary_parts().into_iter().flatten());
    values.into_iter().flatten().for_each(|value| hasher.write_u64(value.to_bits()));
    hasher.finish()
}
