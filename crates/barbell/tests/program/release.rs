//! What the last release stored, opened by this build. `BARBELL_RELEASE` names that release's executable.

use crate::harness::*;
use serde_json::Value;

/// Runs the release, and returns its summary.
fn store(scratch: &ScratchFolder, line: &str) -> Value {
    let release = std::env::var_os("BARBELL_RELEASE").expect("BARBELL_RELEASE must name the executable");
    let output = scratch.command_of(release, &format!("{line} --json")).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Every key of `old`, at any depth, is in `new`, with a value of the same type.
#[track_caller]
fn assert_keys_kept(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().for_each(|(key, old)| {
            assert_keys_kept(
                old,
                new.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone")),
                &format!("{place}.{key}"),
            );
        }),
        (Value::Array(old), Value::Array(new)) => {
            old.iter().zip(new).for_each(|(old, new)| assert_keys_kept(old, new, place))
        }
        _ => assert!(
            old.is_null() || std::mem::discriminant(old) == std::mem::discriminant(new),
            "{place}: {old} is now {new}"
        ),
    }
}

/// The same pencil, as its size, area and eigenvalues show, at each point of a sweep too.
#[track_caller]
fn assert_same_results(old: &Value, new: &Value) {
    assert_eq!((&old["unknowns"], &old["mesh"]["area"]), (&new["unknowns"], &new["mesh"]["area"]));
    if old["eigenvalues"].is_array() {
        assert_close(&numbers(&new["eigenvalues"]), &numbers(&old["eigenvalues"]), 1e-11);
    }
    let points = |summary: &Value| summary["points"].as_array().cloned().unwrap_or_default();
    assert_eq!(points(old).len(), points(new).len());
    points(old).iter().zip(&points(new)).for_each(|(old, new)| assert_same_results(old, new));
}

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn the_main_job_has_the_releases_eigenvalues_and_iterations() {
    let (scratch, line) = (ScratchFolder::new(), "--dumbbells 4 --m 2 --no-images");
    let (old, new) = (store(&scratch, &format!("{line} --out old")), scratch.drawn(&format!("{line} --out new")));
    assert_eq!(old["eigenvalues"], new["eigenvalues"]);
    // This holds every residual of every iteration. Those of the summary follow the basis of the double.
    assert!(scratch.read("old/history.csv") == scratch.read("new/history.csv"));
}

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn stored_runs_repeat_with_all_their_keys_files_and_columns() {
    for line in [
        "--dumbbells 3 --layout chain --unknowns 900 --imbalance -1e-3 --method base,heavy-ball --trials 2 --abs-tol 1e-7",
        "solve --dumbbells 4 --mesh-symmetry off --unknowns 3000 --boundary necks=robin:2 --export mtx,npy,vtu,msh",
        "solve --outline @meshes/l-shape.toml --unknowns 3000 --bounds",
        "solve --outline @meshes/square-dumbbell.toml --modes 2",
        "solve --outline @meshes/bracket.toml --boundary neumann --unknowns 4000",
        "solve --mesh @meshes/barbell-2.msh --refine 1 --largest --modes 2",
        "run @configs/paper/example-1-good.toml",
        "sweep --outline @meshes/disc.toml --vary unknowns=500,2000,8000 --modes 1",
        "sweep --unknowns 400 --vary beta=0.1,0.3",
        "damping --beta 0.3",
    ] {
        let scratch = ScratchFolder::new();
        let old = store(&scratch, &format!("{line} --out old"));
        let new = scratch.drawn("run old/run.toml --out new");
        assert_keys_kept(&old, &new, line);
        assert_same_results(&old, &new);
        for name in scratch.list("old") {
            assert!(scratch.path("new").join(&name).exists(), "{line}: {name} is gone");
            if name.ends_with(".csv") {
                let [old, new] = ["old", "new"].map(|folder| scratch.read(&format!("{folder}/{name}")));
                assert!(new.starts_with(old.lines().next().unwrap()), "{line}: the columns of {name} moved");
            }
        }
        // Run in place, it is the same run and takes the old files for its own.
        let again = scratch.run("run old/run.toml");
        assert!(
            again.code == 0 && !again.stderr.contains("old-1") && !again.stderr.contains("replaces"),
            "{}",
            again.stderr
        );
    }
}

#[test]
#[ignore = "needs BARBELL_RELEASE"]
fn stored_vectors_meshes_and_matrices_still_fit() {
    for (shape, conditions) in [
        ("--dumbbells 3 --unknowns 2000", "--boundary necks=neumann"),
        ("--outline @meshes/square-dumbbell.toml --unknowns 2000", ""),
        ("--outline @meshes/disc.toml", "--boundary robin:1"),
    ] {
        let scratch = ScratchFolder::new();
        let old = store(
            &scratch,
            &format!("solve {shape} {conditions} --modes 3 --no-images --export mtx,npy,msh --out old"),
        );
        let from_start = "--modes 3 --start old/modes.npy --tol 1e-7";
        for problem in [
            format!("{shape} {conditions}"),
            format!("--mesh old/mesh.msh {conditions}"),
            "--matrix old/stiffness.mtx --mass old/mass.mtx".into(),
        ] {
            let new = scratch.summary(&format!("solve {problem} {from_start}"));
            assert_close(&numbers(&new["eigenvalues"]), &numbers(&old["eigenvalues"]), 1e-11);
            assert_eq!(new["runs"][0]["iterations"], 0, "{problem}");
        }
    }
}
