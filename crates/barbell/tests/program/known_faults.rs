//! Small inputs that were once got wrong, each with its right result.
//!
//! The folder is `BARBELL_FAULTS`, or else `faults` beside the one that `BARBELL_DATA` names. Its
//! `expected.tsv` has a command line, the outcomes that are right, and a relative tolerance.

use crate::harness::*;
use std::path::{Path, PathBuf};

fn folder() -> PathBuf {
    let named = std::env::var_os("BARBELL_FAULTS").map(|folder| std::fs::canonicalize(folder).unwrap());
    named.unwrap_or_else(|| data().join("../faults"))
}

/// Whether a run ended as `outcome` says: in one of three words, or in a list of eigenvalues.
fn ended_in(run: &Run, outcome: &str, tolerance: &str) -> bool {
    let says = |start: &str| run.stderr.lines().any(|line| line.starts_with(start));
    match outcome {
        "refusal" => run.code == 2 && says("error: ") && names_a_place(&run.stderr),
        "warning" => run.code == 0 && says("warning: "),
        "failure" => run.code == 1 && ["solve", "--"].iter().any(|advice| run.stderr.contains(advice)),
        values => {
            let expected: Vec<f64> = values.split(' ').map(|value| value.parse().unwrap()).collect();
            run.code == 0 && agree(&numbers(&run.summary()["eigenvalues"]), &expected, tolerance.parse().unwrap())
        }
    }
}

/// A line of a file, a point or an entry in brackets, or a row.
fn names_a_place(message: &str) -> bool {
    let number_follows = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    [":", "(", "row "].iter().any(|mark| message.split(mark).skip(1).any(number_follows))
}

/// A zero is measured against the largest value, or against 1 if all are zero.
fn agree(found: &[f64], expected: &[f64], tolerance: f64) -> bool {
    let largest = expected.iter().map(|value| value.abs()).filter(|&value| value > 0.0).reduce(f64::max);
    let scale = |value: f64| if value == 0.0 { largest.unwrap_or(1.0) } else { value.abs() };
    found.len() == expected.len() && found.iter().zip(expected).all(|(a, &b)| (a - b).abs() <= tolerance * scale(b))
}

/// Runs a line on copies of the files that it names, since the folder may be read-only.
fn run_on_copies(line: &str, folder: &Path) -> Run {
    let scratch = ScratchFolder::new();
    for name in line.split(' ').filter(|word| folder.join(word).is_file()) {
        scratch.write(name, std::fs::read(folder.join(name)).unwrap());
    }
    scratch.run(&format!("{line} --json --no-images"))
}

#[test]
#[ignore = "needs BARBELL_DATA or BARBELL_FAULTS"]
fn every_known_fault_is_mended() {
    let folder = folder();
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    let fault = |row: &Vec<&str>| {
        let run = run_on_copies(row[0], &folder);
        let is_right = row[1].split(" or ").any(|outcome| ended_in(&run, outcome, row[2]));
        let found = if run.code == 0 { run.summary()["eigenvalues"].to_string() } else { String::new() };
        (!is_right).then(|| format!("{}: wanted {}, but exit {} {found}\n{}", row[0], row[1], run.code, run.stderr))
    };
    let faults: Vec<String> = rows.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} rows fail:\n{}", faults.len(), rows.len(), faults.join("\n"));
}
