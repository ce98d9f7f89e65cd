//! Matrices whose entries span many orders of magnitude, and graphs with multiple eigenvalues.

use super::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// Sums `entries` of the lower triangle, counted from 0, into a Matrix Market file.
fn assembled(n: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> String {
    let mut sums = BTreeMap::new();
    for (i, j, value) in entries {
        *sums.entry((i, j)).or_insert(0.0) += value;
    }
    market(n, sums.into_iter().map(|((i, j), value)| (i + 1, j + 1, value)))
}

/// The entries that an edge adds to a graph's Laplacian.
fn spring(i: usize, j: usize, weight: f64) -> [(usize, usize, f64); 3] {
    [(i, i, weight), (j, j, weight), (i.max(j), i.min(j), -weight)]
}

/// The root of `f` between `low`, where it is positive, and `high`.
fn root(f: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if f(middle) > 0.0 { low = middle } else { high = middle }
    }
    low
}

/// Stiffness and mass of a free plane beam of unit length, mass and bending stiffness, at `angle` to the x axis.
/// Each node has two displacements and a rotation.
fn inclined_beam(elements: usize, axial_stiffness: f64, angle: f64) -> [String; 2] {
    let (h, (sin, cos)) = (1.0 / elements as f64, angle.sin_cos());
    // For each unknown of a node: its share along the beam, its place in the cubic element, and its share there.
    let unknowns = [(cos, 0, -sin), (sin, 0, cos), (0.0, 1, h)];
    let matrix = |along: f64, linear: [[f64; 2]; 2], across: f64, cubic: [[f64; 4]; 4]| {
        let entry = move |i: usize, j: usize| {
            let ((along_i, place_i, across_i), (along_j, place_j, across_j)) = (unknowns[i % 3], unknowns[j % 3]);
            along * along_i * along_j * linear[i / 3][j / 3]
                + across * across_i * across_j * cubic[i / 3 * 2 + place_i][j / 3 * 2 + place_j]
        };
        let lower = (0..6).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let element = |k: usize| lower.clone().map(move |(i, j)| (3 * k + i, 3 * k + j, entry(i, j)));
        assembled(3 * (elements + 1), (0..elements).flat_map(element))
    };
    let bending = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]];
    let inertia = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]];
    let [bending, inertia] = [bending, inertia].map(|rows| rows.map(|row| row.map(f64::from)));
    [
        matrix(axial_stiffness / h, [[1.0, -1.0], [-1.0, 1.0]], h.powi(-3), bending),
        matrix(h / 6.0, [[2.0, 1.0], [1.0, 2.0]], h / 420.0, inertia),
    ]
}

#[test]
fn a_slender_free_body_has_a_zero_for_each_rigid_motion_and_no_more() {
    let (scratch, [stiffness, mass]) = (ScratchFolder::new(), inclined_beam(70, 6.1e12, 0.6));
    let summary =
        scratch.write("k.mtx", stiffness).write("m.mtx", mass).summary("solve --matrix k.mtx --mass m.mtx --modes 4");
    let values = numbers(&summary["eigenvalues"]);
    assert_eq!(values[..3], [0.0; 3]);
    assert_within(values[3], root(|k| 1.0 - k.cos() * k.cosh(), [4.0, 5.0]).powi(4), 5e-3);
    assert_eq!(summary["verified"], true);
}

#[test]
fn a_stiff_inclusion_moves_as_a_rigid_body_and_not_as_a_zero() {
    // A net of unit masses and springs, held at both ends. The columns in the middle are tied by stiff springs.
    let (rows, soft, rigid, contrast) = (9_usize, 17, 11, 3.7e11);
    let (columns, inclusion) = (2 * soft + rigid, soft..soft + rigid);
    let mut entries = Vec::new();
    for node in 0..rows * columns {
        let neighbours = [(node % rows > 0).then(|| node - 1), node.checked_sub(rows)];
        for other in neighbours.into_iter().flatten() {
            let is_inside = [node, other].iter().all(|node| inclusion.contains(&(node / rows)));
            entries.extend(spring(node, other, if is_inside { contrast } else { 1.0 }));
        }
        if [0, columns - 1].contains(&(node / rows)) {
            entries.push((node, node, 1.0));
        }
    }
    // Column i of the mode is sin(iθ), up to the rigid body, which the springs on its two sides accelerate.
    let eigenvalue = |theta: f64| 2.0 - 2.0 * theta.cos();
    let unbalanced = |theta: f64| {
        let [beside, body] = [soft, soft + 1].map(|i| (i as f64 * theta).sin());
        2.0 * (body - beside) - eigenvalue(theta) * rigid as f64 * body
    };
    let exact = eigenvalue(root(unbalanced, [0.0, PI / (soft + 1) as f64]));

    let scratch = ScratchFolder::new();
    let summary =
        scratch.write("net.mtx", assembled(rows * columns, entries)).summary("solve --matrix net.mtx --modes 1");
    assert_close(&numbers(&summary["eigenvalues"]), &[exact], 1e-6);
    assert!(summary["verified"] == true && iterations(&summary) <= 30, "{summary}");
}

#[test]
fn outliers_of_a_gaussian_neighbour_graph_are_zeros_and_no_singular_mass() {
    // Points a unit apart round a ring are joined to three neighbours on each side, and each outlier to four of them.
    let (ring, distances) = (850, [6.5, 7.5, 8.5, 9.5, 10.5, 11.5]);
    let weight = |distance: f64| (-distance * distance).exp();
    let near = (0..ring).flat_map(|i| (1..=3).flat_map(move |step| spring(i, (i + step) % ring, weight(step as f64))));
    let far = distances.iter().enumerate().flat_map(|(outlier, &distance)| {
        (0..4).flat_map(move |k| spring(ring + outlier, k, weight(f64::hypot(distance, k as f64))))
    });
    // The first two outliers are also joined to each other, so they share one zero.
    let far = far.chain(spring(ring, ring + 1, weight(1.0)));
    let wave = |step: f64| weight(step) * (2.0 - 2.0 * (TAU * step / ring as f64).cos());
    let lowest_wave = wave(1.0) + wave(2.0) + wave(3.0);

    let scratch = ScratchFolder::new();
    scratch.write("graph.mtx", assembled(ring + distances.len(), near.chain(far)));
    let summary = scratch.summary("solve --matrix graph.mtx --modes 8");
    assert_close(&numbers(&summary["eigenvalues"]), &[&[0.0; 6][..], &[lowest_wave; 2]].concat(), 1e-8);
    assert_eq!(summary["verified"], true);
}

#[test]
fn a_small_graph_is_verified_where_the_last_mode_cuts_a_large_multiplicity() {
    let scratch = ScratchFolder::new();
    for (hubs, others) in [(1, 36), (1, 53), (2, 45), (3, 61), (5, 38)] {
        // The complete bipartite graph has the eigenvalue 0, and then `hubs` repeated `others` − 1 times.
        let edges = (0..hubs).flat_map(|hub| (0..others).flat_map(move |other| spring(hub, hubs + other, 1.0)));
        scratch.write("graph.mtx", assembled(hubs + others, edges));
        for modes in [2, 3] {
            let summary = scratch.summary(&format!("solve --matrix graph.mtx --modes {modes}"));
            assert_close(&numbers(&summary["eigenvalues"]), &[0.0, hubs as f64, hubs as f64][..modes], 1e-10);
            assert_eq!(summary["verified"], true, "{hubs} and {others}");
        }
    }
}

#[test]
fn hundreds_of_zeros_do_not_grow_the_block() {
    // Half the nodes hang from an earlier one at random. The rest are roots, and each tree has one zero.
    let (nodes, mut random) = (840, Xoshiro256PlusPlus::seed_from_u64(5));
    let edges = (1..nodes).step_by(2).flat_map(|node| spring(node, random.random_range(0..node), 1.0));
    let scratch = ScratchFolder::new();
    let summary = scratch.write("trees.mtx", assembled(nodes, edges)).summary("solve --matrix trees.mtx --modes 3");
    assert_eq!((numbers(&summary["eigenvalues"]), summary["verified"].as_bool()), (vec![0.0; 3], Some(true)));
    let [block, products] = ["block", "products"].map(|key| summary["runs"][0][key].as_u64().unwrap());
    assert!(block <= 8 && products <= 300, "a block of {block} took {products} products");
}

#[test]
fn a_comparison_that_stagnates_on_penalties_never_falls_below_the_eigenvalues() {
    let scratch = ScratchFolder::new();
    for (nodes, penalty) in [(21, 3e29), (44, 1e32)] {
        let springs = (1..nodes).flat_map(|node| spring(node, node - 1, 1.0));
        scratch.write("string.mtx", assembled(nodes, springs.chain([0, nodes - 1].map(|end| (end, end, penalty)))));
        let run = scratch.run("compare --matrix string.mtx --modes 2 --max-iterations 1000 --no-images --json");
        let bounds = numbers(&run.summary()["eigenvalues"]);
        let exact = [1.0, 2.0].map(|waves| 2.0 - 2.0 * (waves * PI / (nodes - 1) as f64).cos());
        assert!(bounds.iter().zip(exact).all(|(&bound, exact)| bound >= exact * (1.0 - 1e-7)), "{nodes}: {bounds:?}");
    }
}
