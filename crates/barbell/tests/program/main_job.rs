//! `barbell --dumbbells 4 --m 2`, and what `compare` and `solve` report.

use crate::harness::*;
use serde_json::json;

/// From high-order elements on the exact ring.
const RING: [f64; 4] = [5.6872003, 5.6872542, 5.6872542, 5.6873082];

#[test]
fn the_main_job_finds_the_cluster_and_draws_it() {
    let scratch = ScratchFolder::new();
    let run = scratch.run("--dumbbells 4 --m 2");
    assert_eq!((run.code, run.stderr.contains("warning")), (0, false));
    assert!(
        ["base", "depth1", "nesterov", "heavy-ball", "iterations", "products", "seconds", "┐"]
            .iter()
            .all(|word| run.stdout.contains(word))
    );

    let summary: serde_json::Value = serde_json::from_str(&scratch.read("output/barbell-4/summary.json")).unwrap();
    let values = numbers(&summary["eigenvalues"]);
    assert_just_above(&values, &RING, 0.003);
    assert!(values[2] - values[1] < 1e-9);
    assert_within(values[3] - values[0], 1.078e-4, 0.15);
    assert_within(summary["unknowns"].as_f64().unwrap(), 11_600.0, 0.1);
    assert_eq!(
        (&summary["format"], &summary["verified"], &summary["clusters"]),
        (&json!(1), &json!(true), &json!([[1, 2, 3, 4]]))
    );
    let files = "eigenvalues.csv history.csv mesh.png mode-1.png mode-2.png mode-3.png mode-4.png modes.png report.html \
                 residuals.png residuals.svg run.toml spectrum.png summary.json";
    assert_eq!(scratch.list("output/barbell-4").join(" "), files);

    let iterations: f64 =
        summary["runs"].as_array().unwrap().iter().map(|run| run["iterations"].as_f64().unwrap() + 1.0).sum();
    assert_eq!(scratch.read("output/barbell-4/history.csv").lines().count() as f64, 1.0 + 4.0 * iterations);
}

#[test]
fn every_accelerated_method_beats_base_over_twenty_starts() {
    let summary = ScratchFolder::new().summary("run @configs/four-lobes.toml --trials 20");
    let mean = |method| mean_iterations(&summary, json!({ "method": method }));
    assert!(["depth1", "nesterov", "heavy-ball"].into_iter().all(|method| mean(method) < mean("base")));
}

#[test]
fn lists_run_every_combination_and_base_once_for_each_m() {
    let summary = ScratchFolder::new()
        .summary("--unknowns 300 --method base,depth1 --m 1,2 --beta 0.1,0.2 --signs random,alternate");
    let methods: Vec<&str> =
        summary["runs"].as_array().unwrap().iter().map(|run| run["method"].as_str().unwrap()).collect();
    assert_eq!(methods, [["base", "depth1", "depth1", "depth1", "depth1"]; 2].concat());
}

#[test]
fn every_preconditioner_works_in_compare() {
    let scratch = ScratchFolder::new();
    let summary =
        scratch.summary("run @configs/two-lobes.toml --precond none,jacobi,chebyshev,incomplete,cholesky,multigrid");
    let mean = |precond| mean_iterations(&summary, json!({ "precond": precond }));
    assert_eq!(summary["warnings"], json!([]));
    assert!(mean("multigrid") < mean("incomplete") && mean("incomplete") < mean("none"));
}

#[test]
fn solve_needs_few_iterations_at_any_size() {
    for unknowns in [10_000, 300_000] {
        let summary = ScratchFolder::new()
            .summary(&format!("solve --dumbbells 4 --unknowns {unknowns} --imbalance 0.01 --verify off"));
        assert!(mean_iterations(&summary, json!({ "precond": "multigrid" })) <= 9.0);
        assert!(summary["verified"].is_null());
    }
}

#[test]
fn a_cut_cluster_is_solved_and_its_next_eigenvalue_named() {
    for verify in ["on", "off"] {
        let summary = ScratchFolder::new().summary(&format!("solve --dumbbells 9 --modes 2 --verify {verify}"));
        assert_within(summary["twin"].as_f64().unwrap(), numbers(&summary["eigenvalues"])[1], 1e-9);
        assert!(summary["warnings"][0].as_str().unwrap().contains("twin"));
    }
}

#[test]
fn a_run_that_does_not_converge_exits_with_1_and_writes_what_it_has() {
    let scratch = ScratchFolder::new();
    let run = scratch.run("--max-iterations 5 --out here --json");
    assert!(run.code == 1 && run.stderr.contains("did not converge"));
    assert_eq!(run.summary()["converged"], false);
    assert_eq!(run.stdout, scratch.read("here/summary.json"));
    assert!(scratch.path("here/modes.png").exists() && scratch.read("here/eigenvalues.csv").contains("false"));
    assert_eq!(scratch.run("solve --unknowns 300 --tol 1e-30 --no-images").code, 1);
}

#[test]
fn animations_are_gifs() {
    let scratch = ScratchFolder::new();
    scratch.drawn("--dumbbells 4 --layout chain --unknowns 600 --method base --animate --out here");
    for name in ["here/convergence.gif", "here/tunnelling.gif"] {
        assert!(std::fs::read(scratch.path(name)).unwrap().starts_with(b"GIF89a"));
    }
}
