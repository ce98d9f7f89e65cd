//! Stiff pencils, huge multiplicities and slow routes, as the program reports them.

use crate::harness::*;
use serde_json::json;

#[test]
fn a_zero_is_shown_with_its_error_bound_and_a_multiplicity_does_not_grow_the_block() {
    let (scratch, weight) = (ScratchFolder::new(), 1e6);
    let leaves = (2..=200).flat_map(|leaf| [(leaf, leaf, weight), (leaf, 1, -weight)]);
    scratch.write("star.mtx", market(200, leaves.chain([(1, 1, 199.0 * weight)])));
    let run = scratch.run("solve --matrix star.mtx --modes 2 --out out");
    assert!(
        run.code == 0 && run.stdout.contains("0 ± 8.8e-10") && run.stdout.contains("none missing"),
        "{}",
        run.stdout
    );
    assert!(scratch.read("out/report.html").contains("0 ± 8.8e-10"));

    let summary: serde_json::Value = serde_json::from_str(&scratch.read("out/summary.json")).unwrap();
    assert_close(&numbers(&summary["eigenvalues"]), &[0.0, weight], 1e-12);
    assert_within(numbers(&summary["doubts"])[0], 4.0 * 199.0 / 200.0 * weight * f64::EPSILON, 1e-3);
    assert_eq!(scratch.summary("solve --matrix star.mtx --modes 2 --precond cholesky")["runs"][0]["block"], 4);
}

#[test]
fn a_comparison_that_penalties_defeat_gives_bounds_and_points_to_solve() {
    let own = (1..=60).map(|i| (i, i, if i % 59 == 1 { 1e28 } else { 2.0 }));
    let scratch = ScratchFolder::new();
    scratch.write("held.mtx", market(60, own.chain((2..=60).map(|i| (i, i - 1, -1.0)))));
    let exact = [1.0, 2.0].map(|k: f64| 2.0 - 2.0 * (k * std::f64::consts::PI / 59.0).cos());
    assert_close(&scratch.eigenvalues("--matrix held.mtx --modes 2"), &exact, 1e-10);

    let run = scratch.run("compare --matrix held.mtx --modes 2 --max-iterations 200 --no-images --json");
    assert!(run.code == 1 && run.stderr.contains("use solve"), "{}", run.stderr);
    let bounds = numbers(&run.summary()["eigenvalues"]);
    assert!(bounds.iter().zip(exact).all(|(&bound, exact)| bound >= exact * (1.0 - 1e-7)), "{bounds:?}");
}

#[test]
fn multigrid_gives_way_on_a_thin_neck_and_a_strong_robin_condition() {
    for problem in [
        "--dumbbells 3 --neck-width 3e-5 --boundary neumann",
        "--outline @meshes/disc.toml --boundary robin:-400 --unknowns 12000 --modes 3",
    ] {
        let [automatic, direct] =
            ["auto", "cholesky"].map(|kind| ScratchFolder::new().summary(&format!("solve {problem} --precond {kind}")));
        assert_close(&numbers(&automatic["eigenvalues"]), &numbers(&direct["eigenvalues"]), 1e-7);
        assert!(automatic["runs"][0]["iterations"].as_u64().unwrap() < 80, "{problem}");
        assert_ne!(automatic["runs"][0]["precond"], json!("multigrid"), "{problem}");
        assert_eq!(automatic["verified"], json!(true));
    }
}

#[test]
fn a_small_value_that_rounding_could_make_zero_is_warned_of() {
    // Two unit masses on a very stiff spring, one of them on a spring of 4 to the ground, and a third apart.
    let (scratch, stiff) = (ScratchFolder::new(), 2f64.powi(53));
    scratch.write("link.mtx", market(3, [(1, 1, stiff + 4.0), (2, 1, -stiff), (2, 2, stiff), (3, 3, 100.0)]));
    let summary = scratch.summary("solve --matrix link.mtx --modes 2");
    assert_close(&numbers(&summary["eigenvalues"]), &[0.0, 100.0], 1e-12);
    assert!(summary["warnings"].to_string().contains("could move it by 4.0e0"), "{}", summary["warnings"]);
}

#[test]
fn a_constant_that_dwarfs_the_spacing_is_in_the_error_and_warned_of() {
    let summary =
        ScratchFolder::new().summary("solve --outline @meshes/disc.toml --potential 1e10 --unknowns 3000 --modes 3");
    let (value, error) = (numbers(&summary["eigenvalues"])[0], numbers(&summary["mesh_errors"])[0]);
    assert!((value - 1e10 - 5.783186).abs() <= 2.0 * error, "{value} ± {error}");
    assert!(summary["warnings"].to_string().contains("lower --tol"));
}
