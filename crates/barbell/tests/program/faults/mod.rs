//! Inputs that invite a plausible wrong answer, a needless refusal or needless work.
//!
//! Each is built here, and its eigenvalues come from a formula.

mod meshes;
mod outlines;
mod pencils;

use crate::harness::*;
use serde_json::Value;
use std::f64::consts::PI;

/// The eigenvalue of a clamped rectangle whose mode has `waves` half waves along each side.
fn rectangle_eigenvalue(sides: [f64; 2], waves: [u32; 2]) -> f64 {
    sides.iter().zip(waves).map(|(side, waves)| (PI * f64::from(waves) / side).powi(2)).sum()
}

/// The summary of a run that must succeed with a warning, on the terminal too, that holds `words`.
#[track_caller]
fn warned(scratch: &ScratchFolder, line: &str, words: &str) -> Value {
    let run = scratch.run(&format!("{line} --no-images --json"));
    let is_shown = run.stderr.lines().any(|line| line.starts_with("warning: ") && line.contains(words));
    assert!(run.code == 0 && is_shown, "{line}: exit {}: {}", run.code, run.stderr);
    let summary = run.summary();
    assert!(summary["warnings"].to_string().contains(words), "{line}: {}", summary["warnings"]);
    summary
}

fn iterations(summary: &Value) -> u64 {
    summary["runs"][0]["iterations"].as_u64().unwrap()
}
