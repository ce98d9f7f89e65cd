//! The library: the program's numbers without the program, with progress, cancelling and limits.

use crate::harness::*;
use barbell::mesh::Barbell;
use barbell::solver::{Outcome, Precond};
use barbell::{Error, Handle, Parameter, Pictures, Problem, Progress, Stage, Study};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};

fn lobes(count: usize, unknowns: usize) -> Problem {
    Problem::barbell(Barbell::new(count)).unknowns(unknowns)
}

/// A handle that cancels itself at the first progress that `now` accepts.
fn cancelling(now: impl Fn(&Progress) -> bool + Send + Sync + 'static) -> Handle {
    let handle = Handle::new();
    let own = handle.clone();
    handle.on_progress(move |progress| {
        if now(progress) {
            own.cancel()
        }
    })
}

#[test]
fn the_main_job_has_the_programs_numbers_and_files() {
    let scratch = ScratchFolder::new();
    let mut results = Study::race().run(&Problem::barbell(Barbell::new(4)), &Handle::new()).unwrap();
    results.write(scratch.path("library").as_path()).unwrap();
    let program = scratch.drawn("--dumbbells 4 --m 2 --out program");
    assert!(results.succeeded());
    assert_eq!(outcome(&serde_json::to_value(&results).unwrap()), outcome(&program));
    let mut files = scratch.list("program");
    files.retain(|name| name != "run.toml" && name != "summary.json");
    assert_eq!(scratch.list("library"), files);
    for name in ["history.csv", "modes.png"] {
        let [ours, theirs] =
            ["library", "program"].map(|folder| std::fs::read(scratch.path(folder).join(name)).unwrap());
        assert!(ours == theirs, "{name}");
    }
    assert_eq!(results.report().unwrap(), scratch.read("library/report.html"));
}

#[test]
fn cancelling_one_of_two_studies_leaves_the_other_unchanged() {
    let (study, problem) = (Study::race(), lobes(3, 6000));
    let alone = study.run(&problem, &Handle::new()).unwrap();

    // Each waits in mid-iteration for the other, so the two overlap on one pool whatever the timing.
    let ((tell_kept, kept_hears), (tell_doomed, doomed_hears)) = (channel(), channel());
    let midway = |progress: &Progress| progress.stage == Stage::Iterating && progress.done > Some(0.1);
    let (doomed_hears, kept_hears) = (Mutex::new(Some(doomed_hears)), Mutex::new(Some(kept_hears)));
    let doomed = Handle::new().on_progress(move |progress| {
        if midway(progress)
            && let Some(hears) = doomed_hears.lock().unwrap().take()
        {
            tell_kept.send(()).unwrap();
            hears.recv().unwrap()
        }
    });
    let victim = doomed.clone();
    let kept = Handle::new().on_progress(move |progress| {
        if midway(progress)
            && let Some(hears) = kept_hears.lock().unwrap().take()
        {
            hears.recv().unwrap();
            victim.cancel();
            tell_doomed.send(()).unwrap();
        }
    });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let mut outcomes = pool
        .broadcast(|thread| [&kept, &doomed].get(thread.index()).map(|handle| study.run(&problem, handle).unwrap()));
    let (kept, doomed) = (outcomes[0].take().unwrap(), outcomes[1].take().unwrap());

    assert!(kept.succeeded() && !doomed.succeeded());
    assert_eq!((doomed.runs().len(), doomed.runs()[0].outcome), (1, Outcome::Interrupted));
    assert_eq!((&kept.solution().vectors, kept.warnings()), (&alone.solution().vectors, alone.warnings()));
    assert_eq!(outcome(&serde_json::to_value(&kept).unwrap()), outcome(&serde_json::to_value(&alone).unwrap()));
}

#[test]
fn cancelling_reaches_every_stage_before_the_iteration() {
    for stage in [Stage::Meshing, Stage::Assembling, Stage::Factorising, Stage::SolvingCoarsely] {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = seen.clone();
        let handle = cancelling(move |progress| {
            log.lock().unwrap().push(progress.stage);
            progress.stage == stage
        });
        assert!(matches!(Study::solve().run(&lobes(2, 20_000), &handle), Err(Error::Cancelled)), "{stage}");
        assert!(seen.lock().unwrap().iter().skip_while(|&&seen| seen != stage).all(|&seen| seen == stage));
    }
}

#[test]
fn a_sweep_tells_its_value_and_pace_and_keeps_what_it_finished() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let handle = cancelling(move |progress| {
        log.lock().unwrap().push(*progress);
        progress.point == Some((Parameter::NeckWidth, 0.6))
    });
    let sweep = Study::solve().sweep(&lobes(2, 3000), Parameter::NeckWidth, &[0.3, 0.4, 0.6, 0.7], &handle).unwrap();
    assert!(!sweep.succeeded() && sweep.warnings()[0].contains("2 of the 4"));
    let program = ScratchFolder::new().summary("sweep --vary neck-width=0.3,0.4 --unknowns 3000");
    assert_eq!(gaps(&serde_json::to_value(&sweep).unwrap()), gaps(&program));

    let seen = seen.lock().unwrap();
    assert!(seen.iter().map(|progress| progress.done.unwrap()).is_sorted());
    let last = seen.last().unwrap();
    assert!(last.done == Some(0.5) && last.seconds_left > Some(0.0));
}

#[test]
fn one_memory_limit_holds_for_files_meshes_and_factorisations() {
    let limited = |bytes| Handle::new().memory_limit(bytes);
    let message = |error: Error| error.to_string();
    let file = checkout().join("meshes/barbell-4.msh");
    assert!(message(Problem::read_mesh(&file, &limited(1e5)).unwrap_err()).contains("memory"));
    let problem = Problem::read_mesh(&file, &Handle::new()).unwrap();
    let mut study = Study::solve();
    assert_eq!(study.run(&problem.clone().refine(3), &limited(1e7)).unwrap_err().setting(), Some("refine"));

    let results = study.run(&problem, &limited(1e7)).unwrap();
    let pencil = Problem::pencil(results.matrices().0.clone(), None);
    (study.variants.precond, study.modes) = (vec![Precond::Cholesky], Some(1));
    assert!(message(study.run(&pencil, &limited(3e5)).unwrap_err()).contains("factorisation"));
}

#[test]
fn errors_and_remarks_name_no_flag() {
    let pencil = || Problem::pencil(barbell::solver::Matrix::eye(3), None);
    let with = |change: fn(&mut Study)| {
        let mut study = Study::solve();
        study.pictures = Pictures::None;
        change(&mut study);
        study
    };
    for (problem, study, setting) in [
        (lobes(0, 300), with(|_| ()), "dumbbells"),
        (lobes(2, 0), with(|_| ()), "unknowns"),
        (lobes(2, 300).refine(1), with(|_| ()), "refine"),
        (pencil().unknowns(5), with(|_| ()), "unknowns"),
        (pencil(), with(|study| study.bounds = true), "bounds"),
        (pencil(), with(|study| study.trials = 0), "trials"),
        (pencil(), with(|study| study.variants.m = vec![1, 2]), "method"),
    ] {
        let error = study.run(&problem, &Handle::new()).unwrap_err();
        assert!(error.setting() == Some(setting) && !error.to_string().contains("--"), "{error}");
    }
    let cut = with(|study| study.modes = Some(1)).run(&lobes(2, 300), &Handle::new()).unwrap();
    assert!(cut.warnings().iter().any(|warning| warning.contains("modes = 2")), "{:?}", cut.warnings());
}
