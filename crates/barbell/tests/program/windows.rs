//! Eigenvalues inside the spectrum, with their numbers, in every output.

use crate::harness::*;
use serde_json::json;
use std::f64::consts::PI;

/// The unit square's eigenvalues, ascending.
fn square() -> (ScratchFolder, Vec<f64>) {
    let mut values: Vec<f64> = (1..40).flat_map(|i| (1..40).map(move |j| f64::from(i * i + j * j) * PI * PI)).collect();
    values.sort_by(f64::total_cmp);
    let scratch = ScratchFolder::new();
    scratch.write("square.csv", "0,0\n1,0\n1,1\n0,1\n");
    (scratch, values)
}

#[test]
fn every_window_gets_its_digits_and_numbers() {
    let (scratch, exact) = square();
    // Modes 31 to 33 are the triple 50π², and 65π² comes four times.
    let high = exact.partition_point(|value| *value < 404.5 * PI * PI);
    for (flags, indices) in [
        ("--first-mode 30 --modes 5", 29..34),
        ("--near 493 --modes 3", 30..33),
        ("--between 490,645", 30..45),
        ("--between -5,50", 0..3),
        ("--near 3997 --modes 2", high..high + 2),
    ] {
        let summary = scratch.summary(&format!("solve square.csv --digits 7 {flags}"));
        assert_eq!(
            (&summary["first_mode"], &summary["verified"]),
            (&json!(indices.start + 1), &json!(true)),
            "{flags}"
        );
        assert_close(&numbers(&summary["eigenvalues"]), &exact[indices], 1e-7);
    }
}

#[test]
fn the_discs_thousandth_mode_has_its_digits() {
    let found = ScratchFolder::new().eigenvalues("--outline @meshes/disc.toml --first-mode 999 --modes 4 --digits 8");
    assert_close(&found, &[4139.066123, 4139.066123, 4140.283868, 4140.283868], 1e-8);
}

#[test]
fn files_and_pictures_carry_the_modes_numbers() {
    let scratch = ScratchFolder::new();
    let all = scratch.eigenvalues("--dumbbells 2 --unknowns 3000 --modes 224");
    let summary =
        scratch.drawn("solve --dumbbells 2 --unknowns 3000 --first-mode 221 --modes 3 --bounds --export vtu --out o");
    assert_close(&numbers(&summary["eigenvalues"]), &all[220..223], 1e-11);
    assert_eq!((&summary["first_mode"], &summary["runs"][0]["route"]), (&json!(221), &json!("slices")));
    assert!(
        numbers(&summary["lower_bounds"]).iter().zip(&all[220..]).all(|(low, high)| 0.5 * high < *low && low < high)
    );
    let pictures: Vec<String> = scratch.list("o").into_iter().filter(|name| name.starts_with("mode-")).collect();
    assert_eq!(pictures, ["mode-221.png", "mode-222.png", "mode-223.png"]);
    for (file, words) in [("eigenvalues.csv", "\n223,"), ("report.html", "<td>223</td>"), ("modes.vtu", "mode-223")] {
        assert!(scratch.read(&format!("o/{file}")).contains(words), "{file}");
    }
    assert_eq!(scratch.summary("run o/run.toml --out again")["eigenvalues"], summary["eigenvalues"]);
}

#[test]
fn every_mode_gets_a_picture() {
    let scratch = ScratchFolder::new();
    scratch.drawn("solve --dumbbells 1 --unknowns 600 --modes 203 --out o");
    assert_eq!(scratch.list("o").iter().filter(|name| name.starts_with("mode-")).count(), 203);
}

#[test]
fn an_empty_interval_is_an_answer() {
    let (scratch, _) = square();
    for more in ["", "--digits 5", "--bounds --export npy,vtu --animate"] {
        let summary = scratch.drawn(&format!("solve square.csv --between 55,70 {more} --out o"));
        assert_eq!((&summary["eigenvalues"], &summary["first_mode"]), (&json!([]), &json!(4)));
        assert!(summary["notes"].to_string().contains("no eigenvalue; the next above it would be mode 4"));
        assert!(scratch.read("o/eigenvalues.csv").starts_with("mode,eigenvalue"));
        assert_eq!(scratch.drawn("run o/run.toml --out again")["first_mode"], 4);
    }
}

#[test]
fn windows_can_be_swept_and_configured() {
    let (scratch, exact) = square();
    let moved = scratch.drawn("sweep square.csv --unknowns 4000 --vary near=20,80,180 --modes 1 --out near");
    assert_eq!([0, 1, 2].map(|point| moved["points"][point]["first_mode"].clone()), [1, 4, 11]);
    let refined = scratch.drawn("sweep square.csv --between 70,85 --vary unknowns=1000,4000,16000 --out limit");
    assert_eq!(refined["limits"][0]["mode"], 4);
    assert_within(refined["limits"][0]["extrapolated"].as_f64().unwrap(), exact[3], 1e-4);
    scratch.drawn("sweep --dumbbells 1 --unknowns 500 --between 10,20 --vary radius=0.1,1 --out some");

    scratch.write("job.toml", "outline = 'square.csv'\nbetween = [40, 85]\n");
    assert_eq!(scratch.summary("job.toml")["clusters"], json!([[2, 3]]));
    assert_eq!(scratch.summary("run job.toml --first-mode 7")["first_mode"], 7);
}

#[test]
fn a_window_that_cannot_be_is_refused() {
    let scratch = ScratchFolder::new();
    scratch.refuses("--near 5", "barbell solve --near");
    scratch.refuses("solve --near 5 --largest", "cannot be used with");
    scratch.refuses("solve --between 5", "two numbers");
    scratch.refuses("solve --between 9,5", "must ascend");
    scratch.refuses("solve --between 5,9 --modes 3", "decides the number of modes");
    scratch.refuses("solve --near 5 --precond multigrid", "take no preconditioner");
    scratch.refuses("solve --first-mode 1e6", "has only");
    scratch.refuses("solve --first-mode 1e9 --digits 4", "memory");
}
