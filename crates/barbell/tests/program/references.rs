//! Domains whose own eigenvalues are known: from formulas, from Dauge's and Driscoll's benchmarks,
//! and from NGSolve's graded elements of high order.

use crate::harness::{ScratchFolder, numbers};
use std::f64::consts::PI;

const SQUARE: f64 = PI * PI;
const DRUM: &[f64] = &[2.5379439998, 3.6555097135, 5.1755593562, 6.5375574438];

/// The flags, the eigenvalues, and a unit in their last place.
const CASES: &[(&str, &[f64], f64)] = &[
    ("--dumbbells 4", &[5.6872003163, 5.6872542375, 5.6872542375, 5.6873081600], 1e-10),
    ("--outline @meshes/l-shape.toml", &[9.639723844022, 15.197251926454, 2.0 * SQUARE, 29.52148111414], 1e-11),
    ("--dumbbells 2", &[5.7348693, 5.7349241], 1e-7),
    ("--outline @meshes/dumbbell.toml", &[4.898651287, 4.898654141], 1e-9),
    ("--outline @meshes/l-shape.toml --boundary neumann", &[0.0, 1.4756218241, 3.5340313668, SQUARE, SQUARE], 1e-10),
    ("--outline @meshes/drum-1.toml", DRUM, 1e-10),
    ("--outline @meshes/drum-2.toml", DRUM, 1e-10),
    ("--outline @meshes/disc.toml", &[5.7831859629, 14.6819706421, 14.6819706421, 26.3746164272, 26.3746164272], 1e-10),
    ("--outline @meshes/ellipse.toml", &[3.5667266029, 6.2754306202, 10.0284016205, 11.7366654341], 1e-10),
    ("--outline @meshes/stadium.toml", &[3.189184657, 5.321242780], 1e-9),
    (
        "--outline half.toml --boundary neumann --boundary half=dirichlet",
        &[1.630303441, 10.42514414, 15.24201610],
        1e-8,
    ),
    ("--outline rib.poly --boundary 2=dirichlet", &[46.713822], 1e-6),
    ("--outline @meshes/square.toml --boundary robin:1.5707963267948966", &[SQUARE / 2.0], 1e-14),
    (
        "--outline @meshes/box.toml --potential 50*(x^2-1)^2+25*y^2",
        &[18.584221037, 18.601335978, 28.584221037, 28.601335978],
        1e-9,
    ),
    (
        "--outline @meshes/disc.toml --density 1+4*exp(-8*((x-0.3)^2+y^2))",
        &[2.528429560, 8.303273115, 8.755143565, 15.221316060],
        1e-9,
    ),
    ("--outline @meshes/square.toml --density if(x<0.5,1,4)", &[6.8881725131], 1e-10),
];

fn folder_with_outlines() -> ScratchFolder {
    let scratch = ScratchFolder::new();
    scratch.write("half.toml", "points = [[0, 0], [0.5, 0], [1, 0], [1, 1], [0, 1]]\nnames = ['half', '', '', '', '']");
    let nodes = "6 2 0 0\n1 0 0\n2 1 0\n3 1 1\n4 0 1\n5 0.25 0.5\n6 0.75 0.5\n";
    scratch.write("rib.poly", format!("{nodes}5 1\n1 1 2 1\n2 2 3 1\n3 3 4 1\n4 4 1 1\n5 5 6 2\n0\n"));
    scratch
}

#[track_caller]
fn assert_digits(scratch: &ScratchFolder, &(flags, exact, unit): &(&str, &[f64], f64), digits: i32) {
    let summary = scratch.summary(&format!("solve {flags} --modes {} --digits {digits}", exact.len()));
    let (found, errors) = (numbers(&summary["eigenvalues"]), numbers(&summary["mesh_errors"]));
    for ((found, exact), error) in found.iter().zip(exact).zip(errors) {
        let context = format!("{flags}, {digits} digits: {found} ± {error} for {exact}");
        assert!((found - exact).abs() <= error + unit, "{context}");
        assert!(*exact == 0.0 || error <= 10f64.powi(-digits) * found, "{context}");
    }
    // No symmetry makes the free L-shape's π² double, so it cannot be told from a gap under rounding.
    let accidental = if exact.ends_with(&[SQUARE; 2]) { vec![[4, 5]] } else { Vec::new() };
    assert_eq!(summary["unresolved"], serde_json::json!(accidental), "{flags}");
    assert_eq!(summary["warnings"].as_array().unwrap().len(), accidental.len(), "{flags}: {}", summary["warnings"]);
}

#[test]
fn digits_are_the_domains_own() {
    let scratch = folder_with_outlines();
    for digits in [4, 6, 8] {
        CASES.iter().for_each(|case| assert_digits(&scratch, case, digits));
    }
    CASES[..2].iter().for_each(|case| assert_digits(&scratch, case, 10));
}

#[test]
fn the_error_of_linear_elements_is_about_what_it_is_said_to_be() {
    let scratch = folder_with_outlines();
    for (flags, exact, _) in CASES {
        let summary = scratch.summary(&format!("solve {flags} --modes {}", exact.len()));
        let (found, errors) = (numbers(&summary["eigenvalues"]), numbers(&summary["mesh_errors"]));
        for ((found, exact), error) in found.iter().zip(*exact).zip(errors).filter(|((_, exact), _)| **exact > 0.0) {
            let ratio = error / (found - exact).abs();
            assert!((0.6..1.5).contains(&ratio), "{flags}: {found} ± {error} for {exact}");
        }
    }
}

#[test]
fn gaps_have_three_digits_however_few_the_eigenvalues_have() {
    let scratch = ScratchFolder::new();
    for (width, gap, unit) in [(0.3, 2.04e-6, 1e-8), (0.4, 5.484e-5, 1e-8), (0.6, 2.110e-3, 1e-6)] {
        for digits in [4, 6, 8] {
            let found = scratch.eigenvalues(&format!("--neck-width {width} --digits {digits}"));
            assert!((found[1] - found[0] - gap).abs() <= 1e-3 * gap + 0.5 * unit, "{width}, {digits}: {found:?}");
        }
    }
}

#[test]
fn the_hundredth_mode_of_the_stadium_is_right_or_warned_of() {
    let (scratch, exact) = (ScratchFolder::new(), 195.218732);
    let coarse = scratch.summary("solve --outline @meshes/stadium.toml --modes 100");
    assert!(coarse["warnings"].to_string().contains("too coarse"), "{}", coarse["warnings"]);
    let ratio = numbers(&coarse["mesh_errors"])[99] / (numbers(&coarse["eigenvalues"])[99] - exact);
    assert!((0.6..1.5).contains(&ratio), "{ratio}");
    let fine = scratch.eigenvalues("--outline @meshes/stadium.toml --modes 100 --digits 4");
    assert!((fine[99] / exact - 1.0).abs() < 1e-4, "{}", fine[99]);
}

#[test]
fn the_limit_of_a_sweep_is_within_its_error() {
    let scratch = folder_with_outlines();
    for (flags, exact, unit) in [CASES[1], CASES[5], CASES[8], CASES[10]] {
        for sizes in ["500,2000,8000", "1300,3100,9000", "700,5000"] {
            let sweep = scratch.summary(&format!("sweep {flags} --modes {} --vary unknowns={sizes}", exact.len()));
            let finest = numbers(&sweep["points"].as_array().unwrap().last().unwrap()["mesh_errors"]);
            for ((limit, exact), finest) in sweep["limits"].as_array().unwrap().iter().zip(exact).zip(finest) {
                let [value, error] = ["extrapolated", "error"].map(|key| limit[key].as_f64().unwrap());
                assert!(
                    (value - exact).abs() <= error + unit && error < finest,
                    "{flags} {sizes}: {limit} for {exact}"
                );
            }
        }
    }
}
