//! Convergence to the known eigenvalues of exact domains.

use crate::harness::*;
use std::f64::consts::PI;

const L_SHAPE: [f64; 5] = [9.6397238440, 15.1972519265, 2.0 * PI * PI, 29.5214811141, 31.9126359571];
/// T. Driscoll, 1997.
pub const DRUMS: [f64; 4] = [2.5379439998, 3.6555097135, 5.1755593562, 6.5375574438];

/// Checks that the values lie above `exact`, that a mesh four times finer has at most a
/// fifth of the error (order 1.2 or better), and that they end within 0.05%.
#[track_caller]
fn assert_converges(problem: &str, exact: &[f64]) {
    let [coarse, fine] = [8000, 128_000].map(|unknowns| {
        ScratchFolder::new().eigenvalues(&format!("{problem} --modes {} --unknowns {unknowns}", exact.len()))
    });
    assert_just_above(&fine, exact, 5e-4);
    assert!((0..exact.len()).all(|k| 5.0 * (fine[k] - exact[k]) <= coarse[k] - exact[k]), "{coarse:?} then {fine:?}");
}

#[test]
fn the_disc_converges_at_second_order() {
    let bessel = [5.7831859629, 14.6819706421, 14.6819706421, 26.3746164272, 26.3746164272, 30.4712623437];
    for problem in ["--dumbbells 1", "--outline @meshes/disc.toml"] {
        let sweep =
            ScratchFolder::new().summary(&format!("sweep {problem} --modes 6 --vary unknowns=4000,16000,64000"));
        let points = sweep["points"].as_array().unwrap();
        for (mode, exact) in bessel.into_iter().enumerate() {
            let error = |point: usize| (numbers(&points[point]["eigenvalues"])[mode] - exact).ln();
            let width = |point: usize| -0.5 * points[point]["mesh"]["triangles"].as_f64().unwrap().ln();
            assert_within((error(2) - error(0)) / (width(2) - width(0)), 2.0, 0.04);
            assert_within(sweep["limits"][mode]["extrapolated"].as_f64().unwrap(), exact, 2e-5);
        }
    }
}

#[test]
fn barbells_converge() {
    assert_converges("--dumbbells 2", &[5.7348693, 5.7349241, 14.414220]);
    assert_converges("--dumbbells 4", &[5.6872003, 5.6872542, 5.6872542, 5.6873082, 14.407102]);
    assert_converges("--dumbbells 3 --layout chain", &[5.6879159, 5.7348967, 5.7348967, 14.161937]);
}

#[test]
fn polygons_converge() {
    assert_converges("--outline @meshes/l-shape.toml", &L_SHAPE);
    assert_converges("--outline @meshes/square-dumbbell.toml", &[1.9557938, 1.9606830, 4.8007611, 4.8298953]);
    assert_converges("--outline @meshes/drum-1.toml", &DRUMS);
    assert_converges("--outline @meshes/drum-2.toml", &DRUMS);
}

#[test]
fn other_boundary_conditions_converge() {
    let square = PI * PI;
    assert_converges(
        "--outline @meshes/l-shape.toml --boundary neumann",
        &[0.0, 1.4756218241, 3.5340313668, square, square],
    );
    assert_converges(&format!("--outline @meshes/square.toml --boundary robin:{}", PI / 2.0), &[square / 2.0]);
    assert_converges(
        "--outline @meshes/square.toml --boundary left=dirichlet --boundary neumann",
        &[square / 4.0, 1.25 * square, 2.25 * square],
    );
}

#[test]
fn the_bounds_enclose_the_l_shape() {
    let summary = ScratchFolder::new().summary("solve --outline @meshes/l-shape.toml --modes 5 --bounds");
    assert_just_above(&numbers(&summary["eigenvalues"]), &L_SHAPE, 0.005);
    assert_just_above(&L_SHAPE, &numbers(&summary["lower_bounds"]), 0.005);
    assert!(!summary["notes"].to_string().contains("curved"));
    assert!(
        ScratchFolder::new().summary("solve --dumbbells 1 --bounds")["notes"].to_string().contains("meshed polygon")
    );
}

#[test]
fn neumann_gives_one_zero_for_each_part() {
    let scratch = ScratchFolder::new();
    scratch.write(
        "two.toml",
        "[[loop]]\npoints = [[0,0],[1,0],[1,1],[0,1]]\n[[loop]]\npoints = [[2,0],[3,0],[3,1],[2,1]]\n",
    );
    for unknowns in [100, 20_000] {
        let values =
            scratch.eigenvalues(&format!("--outline two.toml --boundary neumann --modes 3 --unknowns {unknowns}"));
        assert!(values[..2] == [0.0, 0.0] && values[2] > PI * PI);
    }
    assert_eq!(scratch.eigenvalues("--outline two.toml --boundary neumann --modes 1"), [0.0]);
}

#[test]
fn a_sweep_says_when_it_cannot_extrapolate_or_resolve_a_gap() {
    let close = ScratchFolder::new().summary("sweep --vary unknowns=1000,1100,1200");
    assert!(close["limits"][0]["extrapolated"].is_null() && close["warnings"].to_string().contains("twice"));
    assert!(
        ScratchFolder::new().summary("sweep --vary neck-width=0.05,0.4")["warnings"][0]
            .as_str()
            .unwrap()
            .contains("0.05: λ₂ − λ₁ is lost")
    );
}
