//! Every config under configs/lessons, and the fact that its lesson states.

use crate::domains::DRUMS;
use crate::harness::*;
use serde_json::{Value, json};

fn lesson(name: &str) -> Value {
    ScratchFolder::new().drawn(&format!("run @configs/lessons/{name}.toml"))
}

/// The share of the first mode's squares that lies in its stronger lobe.
fn share_in_one_lobe(imbalance: f64, symmetric: bool) -> f64 {
    let mut barbell = barbell::mesh::Barbell::new(2);
    (barbell.imbalance, barbell.symmetric) = (imbalance, symmetric);
    let hierarchy = barbell.mesh(5800).unwrap();
    let mode =
        barbell::solve_mesh(&hierarchy, &Default::default(), &barbell::solver::Options::new(2)).unwrap().at_nodes(0);
    let side = |left: bool| -> f64 {
        mode.iter()
            .zip(hierarchy.finest().points())
            .filter(|(_, point)| (point[0] < 0.0) == left)
            .map(|(value, _)| value * value)
            .sum()
    };
    side(true).max(side(false)) / (side(true) + side(false))
}

#[test]
fn every_config_is_checked_here_and_named_in_a_lesson() {
    let text_of = |folder: &str| std::fs::read_dir(checkout().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let docs: String = text_of("docs/lessons").map(|path| std::fs::read_to_string(path).unwrap()).collect();
    for config in text_of("configs/lessons") {
        let name = config.file_stem().unwrap().to_str().unwrap();
        assert!(
            include_str!("lessons.rs").contains(&format!("\"{name}\"")) && docs.contains(&format!("{name}.toml")),
            "{name}"
        );
    }
}

#[test]
fn the_gap_closes_exponentially_as_the_neck_narrows() {
    let sweep = lesson("1-neck");
    let (widths, gaps) = ([0.25, 0.3, 0.4, 0.5, 0.6, 0.8], gaps(&sweep));
    for (point, exact) in [(1, 2.04e-6), (2, 5.484e-5), (4, 2.110e-3)] {
        assert_eq!(sweep["points"][point]["value"], widths[point]);
        assert_within(gaps[point], exact, 0.15);
    }
    // Against 1/width, the logarithm of the gap falls with a slope a little over π.
    for (width, gap) in widths.windows(2).zip(gaps.windows(2)) {
        let slope = (gap[1] / gap[0]).ln() / (1.0 / width[0] - 1.0 / width[1]);
        assert!((std::f64::consts::PI..5.5).contains(&slope), "{slope}");
    }
}

#[test]
fn n_lobes_make_a_cluster_of_n() {
    for (lobes, point) in (2..).zip(lesson("2-lobes")["points"].as_array().unwrap()) {
        let values = numbers(&point["eigenvalues"]);
        assert_eq!(point["clusters"][0], json!(Vec::from_iter(1..=lobes)));
        assert!(values[lobes - 1] < 5.8 && values[lobes] > 14.0);
    }
    let [ring, chain] = ["2-ring", "2-chain"].map(|name| numbers(&lesson(name)["eigenvalues"]));
    assert!(ring[2] - ring[1] < 1e-9);
    assert_within(ring[3] - ring[2], ring[1] - ring[0], 0.01);
    assert!(chain[1] - chain[0] < 1e-4 && chain[2] - chain[1] > 0.04 && chain[3] - chain[2] < 1e-9);
}

#[test]
fn a_tiny_imbalance_or_a_careless_mesh_traps_the_modes() {
    let gaps = gaps(&lesson("3-imbalance"));
    assert_within(gaps[3], 2.0 * 5.74 * 1e-4, 0.02);
    let careless = numbers(&lesson("3-careless-mesh")["eigenvalues"]);
    assert!(careless[1] - careless[0] > 20.0 * gaps[0]);
    assert!(
        share_in_one_lobe(0.0, true) < 0.501
            && share_in_one_lobe(1e-4, true) > 0.99
            && share_in_one_lobe(0.0, false) > 0.99
    );
}

#[test]
fn one_vector_stalls_and_a_covering_block_does_not() {
    let sweep = lesson("4-block");
    let mean = |block: usize| mean_iterations(&sweep["points"][block - 1], json!({ "block": block }));
    assert!(mean(1) > 3.0 * mean(2) && mean(4) > 0.6 * mean(2));
    assert!(mean_iterations(&lesson("4-one-vector"), json!({})) > 3.0 * mean(2));
}

#[test]
fn momentum_needs_a_small_beta_a_small_m_and_varying_signs() {
    let summary = lesson("5-momentum");
    let base = |m| mean_iterations(&summary, json!({ "method": "base", "m": m }));
    let depth1 =
        |m, beta, signs| mean_iterations(&summary, json!({ "method": "depth1", "m": m, "beta": beta, "signs": signs }));
    assert!(depth1(1, 0.25, "random") < 0.8 * base(1) && depth1(1, 0.25, "random") < depth1(1, 0.75, "random"));
    assert!(depth1(1, 0.25, "aligned") > 2.0 * base(1) && depth1(5, 0.25, "random") > base(5));
}

#[test]
fn two_drums_share_a_spectrum_within_their_bounds() {
    for drum in ["6-drum-1", "6-drum-2"].map(lesson) {
        assert_just_above(&numbers(&drum["eigenvalues"]), &DRUMS, 0.002);
        assert_just_above(&DRUMS, &numbers(&drum["lower_bounds"]), 0.002);
    }
    let first = &lesson("6-refinement")["limits"][0];
    assert_within(first["order"].as_f64().unwrap(), 1.4, 0.07);
    assert_within(first["extrapolated"].as_f64().unwrap(), DRUMS[0], 1e-5);
}

#[test]
fn the_double_wells_gap_follows_the_root_of_the_barrier() {
    let gaps = ["7-double-well", "7-high-barrier"]
        .map(|name| numbers(&lesson(name)["eigenvalues"]))
        .map(|values| values[1] - values[0]);
    // Up to a slowly varying factor, the gap is exp(−∫√V dx) between the wells.
    assert_within((gaps[0] / gaps[1]).ln(), 4.0 / 3.0 * (200f64.sqrt() - 50f64.sqrt()), 0.15);
}
