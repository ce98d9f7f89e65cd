//! `--digits` and `--order` beyond the reference domains.

use crate::harness::{ScratchFolder, assert_close, numbers};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::f64::consts::{PI, TAU};

#[test]
fn five_digits_agree_with_nine_on_random_polygons() {
    let scratch = ScratchFolder::new();
    for seed in 0..24 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let corners = random.random_range(4..10);
        // Each corner keeps to its own sector, so the sides cannot cross.
        let corner = |k: i32| {
            let angle = TAU * (f64::from(k) + random.random_range(0.05..0.95)) / f64::from(corners);
            [angle.cos(), angle.sin()].map({
                let radius = random.random_range(0.2..1.0);
                move |coordinate| radius * coordinate
            })
        };
        let points: Vec<[f64; 2]> = (0..corners).map(corner).collect();
        scratch.write("polygon.toml", format!("points = {points:?}"));
        let boundary = ["dirichlet", "neumann", "robin:3"][seed as usize % 3];
        let [few, many] = [5, 9].map(|digits| {
            scratch.eigenvalues(&format!("--outline polygon.toml --boundary {boundary} --modes 3 --digits {digits}"))
        });
        assert!(
            few.iter().zip(&many).all(|(few, many)| (few - many).abs() <= 1e-5 * many),
            "seed {seed}: {few:?}, {many:?}"
        );
    }
}

#[test]
fn each_order_gains_on_a_curve_and_at_a_corner() {
    let scratch = ScratchFolder::new();
    for (shape, exact) in [("disc", 5.783185962946785), ("l-shape", 9.639723844022)] {
        let mut last = f64::INFINITY;
        for order in [1, 2, 3, 4] {
            let summary = scratch
                .summary(&format!("solve --outline @meshes/{shape}.toml --modes 1 --order {order} --unknowns 4000"));
            let error = (numbers(&summary["eigenvalues"])[0] - exact).abs();
            assert!(
                error < last / 5.0 && error < 2.0 * numbers(&summary["mesh_errors"])[0],
                "{shape}, {order}: {error}"
            );
            assert_eq!(summary["mesh"]["order"], order);
            last = error;
        }
    }
}

#[test]
fn bezier_pieces_are_followed_exactly() {
    let scratch = ScratchFolder::new();
    // A parabolic arch, whole and cut at its top. Its area is 4/3.
    let third = 1.0 / 3.0;
    let whole = format!("{{ to = [-1, 0], controls = [[{third}, {0}], [-{third}, {0}]] }}", 4.0 * third);
    let halves = format!(
        "{{ to = [0, 1], controls = [[{0}, {0}], [{third}, 1]] }}, {{ to = [-1, 0], controls = [[-{third}, 1], [-{0}, {0}]] }}",
        2.0 * third
    );
    let [whole, halves] = [whole, halves].map(|pieces| {
        scratch.write("arch.toml", format!("start = [1, 0]\npieces = [{pieces}]"));
        scratch.summary("solve --outline arch.toml --modes 3 --digits 9")
    });
    assert_close(&[whole["mesh"]["area"].as_f64().unwrap()], &[4.0 * third], 1e-10);
    assert_close(&numbers(&whole["eigenvalues"]), &numbers(&halves["eigenvalues"]), 2e-9);

    scratch.write("turned.toml", "centre = [5, -3]\nsemi-axes = [1, 2]\nangle = 25");
    assert_close(&scratch.eigenvalues("--outline turned.toml --modes 1 --digits 8"), &[3.5667266029], 1e-8);
}

#[test]
fn an_exported_field_is_the_mode_itself() {
    let scratch = ScratchFolder::new();
    scratch.drawn("solve --outline @meshes/square.toml --modes 1 --digits 8 --export msh");
    let text = scratch.read("output/square/mesh.msh");
    let section = |name: &str, columns: usize| -> Vec<Vec<f64>> {
        let lines =
            text.lines().skip_while(|line| *line != format!("${name}")).take_while(|line| !line.starts_with("$End"));
        let rows = lines.map(|line| line.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<f64>>());
        rows.filter(|row| row.len() == columns).collect()
    };
    let (nodes, values) = (section("Nodes", 4), section("NodeData", 2));
    assert!(nodes.len() > 10_000 && nodes.len() == values.len());
    for (node, value) in nodes.iter().zip(values) {
        assert!((value[1] - 2.0 * (PI * node[1]).sin() * (PI * node[2]).sin()).abs() < 1e-4, "{node:?}: {value:?}");
    }
}

#[test]
fn digits_out_of_reach_are_not_claimed() {
    let scratch = ScratchFolder::new();
    // The potential all but cancels the eigenvalue, 2π², and leaves rounding most of what remains.
    let run = scratch
        .run("solve --outline @meshes/square.toml --potential=-19.7392088 --modes 1 --digits 10 --no-images --json");
    assert!(run.code == 1 && run.stderr.contains("of the 10 digits asked for"), "{}", run.stderr);
    let summary = run.summary();
    let miss = numbers(&summary["eigenvalues"])[0] - (2.0 * PI * PI - 19.7392088);
    assert!(miss.abs() <= numbers(&summary["mesh_errors"])[0] + 1e-14, "{summary}");
}

#[test]
fn what_digits_cannot_go_with_is_refused() {
    let scratch = ScratchFolder::new();
    scratch.refuses("solve --digits 13", "from 2 to 12");
    scratch.refuses("solve --digits 6 --order 3", "chooses the size and the order");
    scratch.refuses("solve --digits 6 --largest", "no largest");
    scratch.refuses("compare --digits 6", "digits");
    scratch.refuses("solve --order 11", "10");
    scratch.refuses("solve --order 2 --bounds", "linear elements");
}

#[test]
fn no_mode_hides_behind_a_strong_corner_or_a_short_robin_wall() {
    let scratch = ScratchFolder::new();
    // The reference is NGSolve's, with 240 rings around the middle.
    let board = "--outline @meshes/square.toml --boundary neumann --conductivity if((x-0.5)*(y-0.5)>0,1000,1)";
    let run = scratch.run(&format!("solve {board} --modes 4 --digits 2 --no-images --json"));
    let [value, error] = ["eigenvalues", "mesh_errors"].map(|key| numbers(&run.summary()[key])[3]);
    assert!((value - 92.8937).abs() < error && (run.code == 0) == (error < 0.01 * value), "{value} ± {error}");

    let points = "[[0, 0], [0.4999, 0], [0.5001, 0], [1, 0], [1, 1], [0, 1]]";
    scratch.write("patch.toml", format!("points = {points}\nnames = ['', 'patch', '', '', '', '']"));
    let flags = "--outline patch.toml --boundary patch=robin:-11650 --modes 1";
    assert_close(
        &scratch.eigenvalues(&format!("{flags} --digits 2")),
        &scratch.eigenvalues(&format!("{flags} --digits 6")),
        1e-2,
    );
    let linear = scratch.summary("solve --outline @meshes/square.toml --boundary left=robin:-300 --modes 1");
    assert!(linear["warnings"].to_string().contains("boundary layer"), "{}", linear["warnings"]);
}

#[test]
fn modes_that_the_first_mesh_cannot_follow_need_no_great_space() {
    let scratch = ScratchFolder::new();
    for (flags, exact) in [("box.toml --potential 400*r^2", 40.0), ("square.toml --potential 1e7", 1e7 + 2.0 * PI * PI)]
    {
        let summary = scratch.summary(&format!("solve --outline @meshes/{flags} --modes 1 --digits 4"));
        assert_close(&numbers(&summary["eigenvalues"]), &[exact], 1e-4);
        assert!(summary["unknowns"].as_u64().unwrap() < 8000, "{flags}: {}", summary["unknowns"]);
    }
}
