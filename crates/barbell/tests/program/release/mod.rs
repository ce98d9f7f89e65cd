//! What a release took and stored, tried on this build. `BARBELL_RELEASE` names that release's executable.

mod any;
mod last;

use crate::harness::*;
use serde_json::Value;
use std::ffi::OsString;

fn release() -> OsString {
    std::env::var_os("BARBELL_RELEASE").expect("BARBELL_RELEASE must name the executable")
}

/// Runs the release, and returns its summary.
fn store(scratch: &ScratchFolder, line: &str) -> Value {
    let output = scratch.command_of(release(), &format!("{line} --json")).output().unwrap();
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

/// The run that the release stores for `line` repeats, with all its keys, files and columns.
fn assert_repeats(line: &str) {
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
