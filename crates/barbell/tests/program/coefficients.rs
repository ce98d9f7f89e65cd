//! Potentials, densities and conductivities.

use crate::harness::{ScratchFolder, assert_close, numbers};
use std::f64::consts::PI;

const SQUARE: &str = "--outline @meshes/square.toml";

/// The lowest eigenvalue of a bar that is clamped at 0 and 1, with a = 1 below ½ and 4 above.
fn layered() -> f64 {
    let mismatch = |k: f64| (0.5 * k).cos() * (0.25 * k).sin() + 2.0 * (0.25 * k).cos() * (0.5 * k).sin();
    let halve = |[low, high]: [f64; 2], _| match 0.5 * (low + high) {
        middle if mismatch(middle) > 0.0 => [middle, high],
        middle => [low, middle],
    };
    (0..60).fold([PI, 2.0 * PI], halve)[0].powi(2)
}

#[test]
fn constants_shift_and_scale_the_spectrum() {
    let scratch = ScratchFolder::new();
    let plain = scratch.eigenvalues(&format!("{SQUARE} --unknowns 900"));
    let changed =
        scratch.eigenvalues(&format!("{SQUARE} --unknowns 900 --conductivity 3 --density 2 --potential=-100"));
    assert_close(&changed, &plain.iter().map(|value| (3.0 * value - 100.0) / 2.0).collect::<Vec<_>>(), 1e-10);
}

#[test]
fn an_oscillator_has_evenly_spaced_levels() {
    let found = ScratchFolder::new().eigenvalues("--outline @meshes/box.toml --potential 25*r^2 --digits 8");
    assert_close(&found, &[10.0, 20.0, 20.0, 30.0, 30.0, 30.0], 1e-8);
}

#[test]
fn a_jump_is_the_same_by_formula_and_by_region() {
    let scratch = ScratchFolder::new();
    let ends = "--modes 1 --boundary neumann --boundary left=dirichlet --boundary right=dirichlet";
    assert_close(
        &scratch.eigenvalues(&format!("{SQUARE} {ends} --conductivity 1+3*(x>0.5) --digits 9")),
        &[layered()],
        1e-9,
    );

    let nodes = "0 0 0\n0.5 0 0\n1 0 0\n1 1 0\n0.5 1 0\n0 1 0\n";
    scratch.write("bar.msh", format!("6 4 2\n{nodes}1 2 5 7\n1 5 6 7\n2 3 4 8\n2 4 5 8\n6 1 1\n3 4 1\n"));
    let flags = "solve --mesh bar.msh --modes 1 --boundary neumann --boundary 1=dirichlet --conductivity 8=4";
    assert_close(&numbers(&scratch.summary(&format!("{flags} --digits 9"))["eigenvalues"]), &[layered()], 1e-9);
    let linear = scratch.summary(&format!("{flags} --refine 4 --out out"));
    let error = numbers(&linear["eigenvalues"])[0] - layered();
    assert_close(&numbers(&linear["mesh_errors"]), &[error], 0.4);
    assert_eq!(scratch.summary("run out/run.toml --out again")["eigenvalues"], linear["eigenvalues"]);
    scratch.refuses(&format!("{flags} --density steel=2"), "steel");
}

#[test]
fn bad_coefficients_are_refused_with_the_place() {
    let scratch = ScratchFolder::new();
    scratch.refuses(&format!("solve {SQUARE} --potential 2x"), "column 2");
    scratch.refuses(&format!("solve {SQUARE} --potential sin(x"), "')'");
    for flags in ["--density x-0.5", "--conductivity 0", "--potential sqrt(x-0.5)", "--density x-0.5 --digits 4"] {
        scratch.refuses(&format!("solve {SQUARE} {flags}"), " at (");
    }
    scratch.refuses(&format!("solve {SQUARE} --potential x --bounds"), "theorem");
    scratch.refuses("solve --matrix @configs/paper/data/diagonal-500.mtx --potential x", "--potential");
}

#[test]
fn a_jump_just_beside_an_edge_is_followed_or_counted_in_the_error() {
    let scratch = ScratchFolder::new();
    let exact = scratch.eigenvalues(&format!("{SQUARE} --modes 1 --density if(x<0.5001,4,1) --digits 8"));
    let stepped = scratch.eigenvalues(&format!("{SQUARE} --modes 1 --density 4-3*floor(x/0.5001) --digits 8"));
    assert_close(&stepped, &exact, 2e-8);

    let nodes = "0 0 0\n0.5 0 0\n1 0 0\n1 1 0\n0.5 1 0\n0 1 0\n";
    scratch.write("halves.msh", format!("6 4 0\n{nodes}1 2 5 0\n1 5 6 0\n2 3 4 0\n2 4 5 0\n"));
    let run = scratch.run("solve --mesh halves.msh --modes 1 --density if(x<0.5001,4,1) --digits 5 --no-images --json");
    let [value, error] = ["eigenvalues", "mesh_errors"].map(|key| numbers(&run.summary()[key])[0]);
    assert!(run.code == 1 && (value - exact[0]).abs() < error, "{value} ± {error}: {}", run.stderr);
}

#[test]
fn a_wedge_is_the_same_by_its_angles_and_by_its_sides() {
    let scratch = ScratchFolder::new();
    let [angles, sides] = ["0<theta<pi/4", "0<y<x"].map(|wedge| {
        scratch.eigenvalues(&format!("--outline @meshes/disc.toml --modes 2 --density 1+3*({wedge}) --digits 8"))
    });
    assert_close(&angles, &sides, 2e-8);
}

#[test]
fn multigrid_finds_the_mode_of_a_well_behind_a_barrier_without_a_count() {
    let potential = "30000/(1+exp(10-20*x))-31840*exp(-25*((x-2.07)^2+(y-0.22)^2))";
    let (scratch, problem) =
        (ScratchFolder::new(), format!("--outline @meshes/box.toml --potential {potential} --unknowns 40000"));
    let counted = scratch.eigenvalues(&format!("{problem} --modes 1 --precond cholesky --verify on"));
    assert!(counted[0] < 0.0, "only the well has a negative value: {counted:?}");
    assert_close(
        &scratch.eigenvalues(&format!("{problem} --modes 1 --precond multigrid --verify off")),
        &counted,
        1e-8,
    );
}
