//! The experiments of Baker and Pollock, through their configs.

use crate::harness::*;
use serde_json::{Value, json};

fn experiment(name: &str, flags: &str) -> Value {
    ScratchFolder::new().summary(&format!("run @configs/paper/{name}.toml {flags}"))
}

#[test]
fn every_config_that_needs_no_download_runs() {
    let mut ran = 0;
    for path in std::fs::read_dir(checkout().join("configs/paper"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
    {
        let name = path.file_name().unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        if text.contains("get the matrix") || text.contains("Download the matrix") {
            // Any matrix will do to show that the config is sound.
            let stand_in = "--matrix @configs/paper/data/nearly-double.mtx --trials 1 --max-iterations 2 --no-images";
            assert_eq!(ScratchFolder::new().run(&format!("run @configs/paper/{name} {stand_in}")).code, 1, "{name}");
            continue;
        }
        let flags = if name == "damping.toml" { "" } else { "--trials 2 --max-iterations 10" };
        let run = ScratchFolder::new().run(&format!("run @configs/paper/{name} {flags} --json"));
        assert!(run.code < 2 && run.summary()["files"].to_string().contains(".png"), "{name}: {}", run.stderr);
        ran += 1;
    }
    assert!(ran > 15);
}

#[test]
fn example_1_is_best_near_beta_084() {
    let sweep = experiment("example-1-best-beta", "");
    let mean = |point: &&Value| mean_iterations(point, json!({ "method": "fixed-beta" }));
    let best = sweep["points"].as_array().unwrap().iter().min_by(|a, b| mean(a).total_cmp(&mean(b))).unwrap();
    assert!((best["value"].as_f64().unwrap() - 0.84).abs() <= 0.03);
}

#[test]
fn fixed_beta_wins_from_the_bad_start_and_loses_from_the_good() {
    let [good, bad] = ["example-1-good", "example-1-bad"].map(|name| experiment(name, ""));
    let lopcg = |summary| mean_iterations(summary, json!({ "method": "base" }));
    for beta in [0.84, 0.9, 0.95] {
        let fixed = |summary| mean_iterations(summary, json!({ "beta": beta }));
        assert!(fixed(&good) > lopcg(&good) && fixed(&bad) < lopcg(&bad));
    }
}

#[test]
fn one_vector_gains_at_a_beta_that_is_picked_for_its_start() {
    let summary = experiment("one-vector-best-beta", "");
    let runs = summary["runs"].as_array().unwrap();
    let fewest = |method: &str, trial: u64| {
        let own =
            runs.iter().filter(|run| run["method"] == method && run["trial"] == trial && run["converged"] == true);
        own.map(|run| run["iterations"].as_u64().unwrap()).min().unwrap()
    };
    for method in ["depth1", "nesterov", "heavy-ball"] {
        assert!((1..=20).filter(|&trial| fewest(method, trial) < fewest("base", trial)).count() > 10, "{method}");
    }
    let heavy_ball = mean_iterations(&summary, json!({ "method": "heavy-ball", "beta": 0.06 }));
    assert!(heavy_ball < 0.9 * mean_iterations(&summary, json!({ "method": "base" })));
}

#[test]
fn restarts_beat_the_papers_best_on_four_lobes() {
    let summary = ScratchFolder::new()
        .summary("--dumbbells 4 --unknowns 11549 --abs-tol 1e-10 --m 1 --method base --restart never,auto --trials 20");
    let mean = |restart| mean_iterations(&summary, json!({ "restart": restart }));
    assert!(mean("auto") <= 0.70 * mean("never"));
    assert_eq!(ScratchFolder::new().summary("solve --precond jacobi")["runs"][0]["restart"], "auto");
}

#[test]
fn a_nearly_double_eigenvalue_is_found_by_every_run() {
    let summary = experiment("nearly-double", "");
    let values = numbers(&summary["eigenvalues"]);
    // A well of depth d in a chain with couplings t binds a state at −√(d² + 4t²).
    assert_close(&values, &[30.0 - 1030f64.hypot(30.0); 2], 1e-13);
    assert_eq!(summary["warnings"], json!([]));
}

#[test]
#[ignore = "needs BARBELL_DATA"]
fn sih4_takes_the_papers_iterations() {
    let summary = ScratchFolder::new()
        .summary("--matrix $parsec/SiH4.mtx.gz --modes 4 --m 1 --abs-tol 1e-10 --beta 0.1 --trials 20");
    for (method, published) in [("base", 148.0), ("depth1", 120.0), ("nesterov", 119.0), ("heavy-ball", 113.0)] {
        assert_within(mean_iterations(&summary, json!({ "method": method })), published, 0.1);
    }
}

#[test]
#[ignore = "needs BARBELL_DATA"]
fn nine_tenths_of_a_table_row_agree_with_the_paper() {
    let scratch = ScratchFolder::new();
    scratch.summary("run @configs/paper/table-sih4.toml --matrix $parsec/SiH4.mtx.gz --trials 10 --out out");
    let table = scratch.read("out/table.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let cell =
        |row: &[&str], name| row[rows[0].iter().position(|&heading| heading == name).unwrap()].parse::<f64>().ok();
    let pairs: Vec<(f64, f64)> =
        rows[1..].iter().filter_map(|row| cell(row, "mean").zip(cell(row, "published"))).collect();
    let agreeing = pairs.iter().filter(|(ours, theirs)| (ours - theirs).abs() <= (0.1 * theirs).max(2.0)).count();
    assert!(pairs.len() == 35 && agreeing >= 32, "{pairs:?}");
}
