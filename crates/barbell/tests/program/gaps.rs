//! Symmetric meshes of outlines, and what is said of gaps that are not the domain's.

use crate::harness::{ScratchFolder, assert_within, numbers};
use serde_json::json;

const HALF: [[f64; 2]; 6] = [[-2.5, -1.0], [-0.5, -1.0], [-0.5, -0.15], [0.5, -0.15], [0.5, -1.0], [2.5, -1.0]];
const GAP: f64 = 2.854e-6;

/// The points and their copies under rotations of this order, then turned, moved and typed.
fn outline(points: &[[f64; 2]], order: u32, degrees: f64, decimals: usize) -> String {
    let copy = |copy: u32| {
        let (sin, cos) = (degrees + 360.0 * f64::from(copy) / f64::from(order)).to_radians().sin_cos();
        points.iter().map(move |[x, y]| {
            format!("{:.decimals$},{:.decimals$}\n", 7.0 + cos * x - sin * y, sin * x + cos * y - 2.0)
        })
    };
    (0..order).flat_map(copy).collect()
}

#[test]
fn a_dumbbell_has_an_even_and_an_odd_mode_however_it_is_turned() {
    let scratch = ScratchFolder::new();
    for degrees in [0.0, 17.0, 45.0, 90.0, 201.3] {
        scratch.write("dumbbell.csv", outline(&HALF, 2, degrees, 15));
        let summary = scratch.summary("solve --outline dumbbell.csv --modes 2 --export npy --out out");
        let values = numbers(&summary["eigenvalues"]);
        assert_within(values[1] - values[0], GAP, 0.2);
        assert_eq!((&summary["unresolved"], &summary["warnings"]), (&json!([]), &json!([])));

        let bytes = std::fs::read(scratch.path("out/modes.npy")).unwrap();
        let entries = &bytes[bytes.len() - 16 * summary["unknowns"].as_u64().unwrap() as usize..];
        let entries: Vec<f64> = entries.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
        let [even, odd] = [0, 1].map(|mode| entries.iter().skip(mode).step_by(2).sum::<f64>());
        assert!(odd.abs() < 1e-2 * even, "{degrees}°: sums {even} and {odd}");
    }
}

#[test]
fn a_gap_that_the_mesh_made_is_warned_of_and_digits_mend_it() {
    let (scratch, flags) =
        (ScratchFolder::new(), "solve --outline @meshes/dumbbell.toml --modes 2 --mesh-symmetry off");
    let run = scratch.run(&format!("{flags} --out out"));
    assert!(run.code == 0 && run.stderr.contains("--mesh-symmetry on or --digits"), "{}", run.stderr);
    assert!(
        run.stdout.contains("effect of the mesh") && scratch.read("out/report.html").contains("effect of the mesh")
    );
    assert_eq!(scratch.summary(flags)["unresolved"], json!([[1, 2]]));

    let mended = scratch.summary(&format!("{flags} --digits 4"));
    let values = numbers(&mended["eigenvalues"]);
    assert_within(values[1] - values[0], GAP, 2e-3);
    assert_eq!(mended["unresolved"], json!([]));
}

#[test]
fn a_gap_under_rounding_is_warned_of() {
    let summary = ScratchFolder::new().summary("solve --neck-width 0.1");
    assert_eq!(summary["unresolved"], json!([[1, 2]]));
    assert!(summary["warnings"].to_string().contains("rounding"), "{}", summary["warnings"]);
}

#[test]
fn rotations_make_eigenvalues_double_without_a_warning() {
    let scratch = ScratchFolder::new();
    scratch.write("pinwheel.csv", outline(&[[1.0, 0.0], [0.9, 0.5], [0.3, 0.4]], 3, 11.0, 15));
    for (flags, pairs) in [("@meshes/disc.toml --modes 8", &[2, 4, 7][..]), ("pinwheel.csv --modes 3", &[2])] {
        let summary = scratch.summary(&format!("solve --outline {flags}"));
        let values = numbers(&summary["eigenvalues"]);
        pairs.iter().for_each(|&upper| assert_within(values[upper], values[upper - 1], 1e-12));
        assert_eq!(summary["unresolved"], json!([]), "{flags}");
    }
}

#[test]
fn a_nearly_symmetric_outline_keeps_its_own_shape() {
    let scratch = ScratchFolder::new();
    // Moving one end by d raises that lobe's eigenvalue by about 2π²d/8, far more than the coupling.
    let moved = outline(&HALF, 2, 0.0, 6).replace("9.500000", "9.499900");
    scratch.write("moved.csv", moved);
    let summary = scratch.summary("solve --outline moved.csv --modes 2");
    let values = numbers(&summary["eigenvalues"]);
    assert_within(summary["mesh"]["area"].as_f64().unwrap(), 8.3 - 2e-4, 1e-12);
    assert_within(values[1] - values[0], std::f64::consts::PI.powi(2) * 1e-4 / 4.0, 0.05);
}
