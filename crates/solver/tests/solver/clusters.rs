//! Clusters, their members beyond the last mode, and eigenvalues of huge multiplicity.
#![allow(clippy::single_range_in_vec_init, reason = "a list of clusters often has one")]

use crate::common::*;
use barbell_solver::{Method, Options, Pencil, Precond, Verify, solve};
use std::f64::consts::TAU;

#[test]
fn two_modes_of_a_star_or_a_forest_are_verified_without_the_other_copies() {
    let star = laplacian(700, (1..700).map(|leaf| (leaf, 0, 2.5)));
    let forest = laplacian(900, (0..900).filter(|node| node % 3 > 0).map(|node| (node, node - 1, 0.1 * node as f64)));
    for (a, expected) in [(star, [0.0, 2.5]), (forest, [0.0, 0.0])] {
        for options in [Options::new(2), iterated(2)] {
            let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
            assert_solved(&solution, &expected);
            assert!(solution.products < 250, "{}", solution.products);
            assert!(
                options.route.is_none()
                    || (solution.plan.block == 4 && solution.iterations() < 20 && solution.twins <= 3)
            );
            assert_close(&[solution.twin.unwrap()], &expected[1..]);
        }
    }
}

#[test]
fn a_skipped_mode_under_a_huge_multiplicity_is_found() {
    let a = diagonal(&Vec::from_iter((0..300).map(|i| if i < 3 { 0.9 + 0.01 * f64::from(i) } else { 1.0 })));
    let exact = (0..300).flat_map(|row| (10..18).map(move |column| f64::from(row == column))).collect();
    let mut options = Options::new(5);
    options.start = Some(barbell_solver::Vectors::from_rows(8, exact).unwrap());
    let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
    assert_solved(&solution, &[0.9, 0.91, 0.92, 1.0, 1.0]);
}

#[test]
fn a_dense_band_far_above_the_first_mode_takes_few_iterations() {
    let rim = 30_000;
    let wheel = laplacian(rim + 1, (0..rim).flat_map(|i| [(i, rim, 1.0), (i, (i + 1) % rim, 1.0)]));
    let wave = 3.0 - 2.0 * (TAU / rim as f64).cos();
    let solution = lowest(&wheel, None, 3);
    assert_solved(&solution, &[0.0, wave, wave]);
    assert!(solution.iterations() < 60, "{}", solution.iterations());
}

/// Two close pairs near 1, a pair at 5, and even steps from 20 on.
fn spectrum() -> Vec<f64> {
    [1.0, 1.0 + 1e-5, 1.01, 1.01 + 1e-5, 5.0, 5.0]
        .into_iter()
        .chain((0..80).map(|i| 20.0 + 3.0 * f64::from(i)))
        .collect()
}

#[test]
fn clusters_nest_and_ignore_shifts_and_scales() {
    for (scale, shift) in [(1.0, 0.0), (1.0, -1.005), (1.0, 1e5), (1e-9, 0.0), (-1e7, 3.0)] {
        let values: Vec<f64> = spectrum().iter().map(|value| scale * (value + shift)).collect();
        let mut options = Options::new(9);
        options.largest = scale < 0.0;
        let solution = solve(&Pencil::new(&diagonal(&values), None).unwrap(), &options).unwrap();
        assert_eq!((solution.clusters(), solution.twin), (vec![0..4, 4..6], None), "{scale} {shift}");
        assert_eq!(solution.nested_clusters(), [0..4, 0..2, 2..4, 4..6]);
        assert_each_within(&[solution.next.unwrap() - values[8]], &[3.0 * scale], 0.05);
    }
}

#[test]
fn a_block_without_spares_still_sees_where_its_cluster_ends() {
    let a = diagonal(&spectrum());
    let solved = |modes| solve(&Pencil::new(&a, None).unwrap(), &Options::paper(modes, Method::Base, 2)).unwrap();
    let whole = solved(4);
    assert_eq!((whole.clusters(), whole.twin), (vec![0..4], None));
    assert!((5.0..7.0).contains(&whole.next.unwrap()), "{:?}", whole.next);
    let cut = solved(1);
    assert_eq!((cut.clusters(), cut.twins), (vec![], 3));
}

#[test]
fn even_spacing_makes_no_cluster_however_far_from_zero() {
    let a = diagonal(&Vec::from_iter((1..=400).map(|i| 5e4 + f64::from(i))));
    for options in [1, 2, 4, 7].into_iter().flat_map(every_route) {
        let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
        assert!(
            solution.succeeded() && solution.clusters().is_empty() && solution.twin.is_none(),
            "{:?}",
            solution.plan
        );
    }
}

#[test]
fn a_perfect_start_or_expected_values_leave_the_clusters_as_they_are() {
    let ((k, m), values) = (rods(400, 2), rod_values(400, 3));
    let pencil = Pencil::new(&k, Some(&m)).unwrap();
    let fresh = solve(&pencil, &Options::new(3)).unwrap();
    assert_eq!((fresh.clusters(), fresh.twins), (vec![0..2], 1));
    let known = [0, 0, 1, 1, 2].map(|mode| 1.001 * values[mode]);
    // The last are far too high, so their shift fails.
    for expected in [Vec::new(), known.to_vec(), known.map(|value| 3.0 * value).to_vec()] {
        let mut options = Options::new(3);
        (options.start, options.expected) = (Some(fresh.vectors.clone()), expected.clone());
        let resumed = solve(&pencil, &options).unwrap();
        assert_solved(&resumed, &[values[0], values[0], values[1]]);
        assert_eq!((resumed.clusters(), resumed.iterations()), (vec![0..2], 0), "{expected:?}");
    }
}

#[test]
fn spare_vectors_rest_unless_they_share_a_cluster_with_a_wanted_mode() {
    let products = |fifth: f64| {
        let values =
            Vec::from_iter([1.0, 1.1, 1.2, 1.3, fifth, 6.0, 7.0, 8.0].into_iter().chain((30..3000).map(f64::from)));
        let (a, mut options) = (diagonal(&values), Options::new(4));
        (options.precond, options.verify) = (Precond::Jacobi, Verify::Off);
        let chosen = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
        options.block = Some(chosen.plan.block);
        let given = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
        assert_converged(&chosen, &values[..4]);
        [chosen.products, given.products]
    };
    let ([resting, working], [needed, _]) = (products(5.0), products(1.3 + 1e-6));
    assert!(resting < working && resting < needed, "{resting}, {working}, {needed}");
}
