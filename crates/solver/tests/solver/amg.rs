//! Algebraic multigrid on graphs with no hierarchy. No count is made, so that none can hide a skipped mode.

use crate::common::*;
use barbell_solver::{Matrix, Options, Pencil, Precond, Route, Solution, Verify, solve, solve_observed};
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use std::ops::ControlFlow;

type Edges = Vec<(usize, usize, f64)>;

/// A square of randomly numbered nodes with some diagonals, weighted by where each edge starts.
fn sheet(side: usize, seed: u64, weight: impl Fn([f64; 2], bool) -> f64) -> Edges {
    let mut random = Random::seed_from_u64(seed);
    let mut names: Vec<usize> = (0..side * side).collect();
    (1..names.len()).for_each(|i| names.swap(i, random.random_range(..=i)));
    let mut edges = Vec::new();
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        let steps = [(1, 0), (0, 1)].into_iter().chain(random.random_bool(0.4).then_some((1, 1)));
        for (dx, dy) in steps.filter(|(dx, dy)| x + dx < side && y + dy < side) {
            let place = [x, y].map(|along| along as f64 / side as f64);
            edges.push((names[x * side + y], names[(x + dx) * side + y + dy], weight(place, dy == 0)));
        }
    }
    edges
}

/// The uncounted solution, once it is seen to agree with a counted one by Cholesky.
#[track_caller]
fn checked(a: &Matrix, modes: usize, precond: Precond) -> Solution {
    let pencil = Pencil::new(a, None).unwrap();
    let mut options = Options::new(modes);
    options.precond = Precond::Cholesky;
    let reference = solve(&pencil, &options).unwrap();
    assert_eq!(reference.verified(), Some(true));
    (options.precond, options.verify, options.route) = (precond, Verify::Off, Some(Route::Iteration));
    let solution = solve(&pencil, &options).unwrap();
    assert_converged(&solution, &reference.eigenvalues);
    assert_orthonormal(&solution.vectors, None);
    let (last, value) = (solution.vectors.column(modes - 1), solution.eigenvalues[modes - 1]);
    assert!(
        (dot(&times(a, &last), &last) - value).abs() <= 1e-6 * value + 1e-12,
        "the vectors are not in the caller's order"
    );
    solution
}

#[test]
fn its_iterations_hardly_grow_with_the_size() {
    for side in [110, 330] {
        let solution = checked(&laplacian(side * side, sheet(side, 1, |_, _| 1.0)), 6, Precond::Amg);
        assert!(solution.plan.precond == Precond::Amg && solution.iterations() <= 22, "{}", solution.iterations());
    }
}

#[test]
fn it_follows_anisotropy_jumps_and_a_normalised_laplacian() {
    let n = 120 * 120;
    let stretched = laplacian(n, sheet(120, 2, |_, along| if along { 1.0 } else { 1e-3 }));
    let patched = laplacian(n, sheet(120, 3, |[x, y], _| if (x - 0.4).hypot(y - 0.5) < 0.2 { 1e4 } else { 1.0 }));
    let plain = laplacian(n, sheet(120, 4, |_, _| 1.0));
    let root = |row: u32| plain.get(row as usize, row as usize).unwrap().sqrt();
    let lower = plain.iter().filter(|(_, (i, j))| i >= j);
    let normalised = symmetric(n, lower.map(|(value, (i, j))| (i as usize, j as usize, value / root(i) / root(j))));
    for a in [stretched, patched, normalised] {
        let solution = checked(&a, 4, Precond::Amg);
        assert!(solution.plan.precond == Precond::Amg && solution.iterations() <= 40, "{}", solution.iterations());
    }
}

#[test]
fn modes_on_loosely_tied_nodes_and_separate_parts_are_found() {
    let n = 110 * 110;
    let extras: [Edges; 4] = [
        vec![(n, 7, 3e-4)],
        vec![(n, n + 1, 1.0), (n + 1, n + 2, 1.0), (n, 7, 1e-3)],
        vec![(n, n + 1, 1.0), (n + 2, n + 3, 2.0)],
        Vec::from_iter((n..n + 3).map(|node| (node, node + 1, 1.0)).chain([(n, 5, 1.0), (n + 3, n + 4, 1e-4)])),
    ];
    for (seed, extra) in (0..).zip(extras) {
        let size = extra.iter().map(|edge| edge.0.max(edge.1) + 1).max().unwrap();
        _ = checked(&laplacian(size, sheet(110, seed, |_, _| 1.0).into_iter().chain(extra)), 4, Precond::Amg);
    }
}

#[test]
fn starts_and_observers_keep_the_callers_numbering() {
    let a = laplacian(110 * 110, sheet(110, 5, |[x, _], _| 1.0 + x));
    let (first, mut options, mut seen) = (checked(&a, 3, Precond::Amg), Options::new(3), Vec::new());
    (options.precond, options.start, options.verify) = (Precond::Amg, Some(first.vectors.clone()), Verify::Off);
    let again = solve_observed(&Pencil::new(&a, None).unwrap(), &options, |progress| {
        seen = (0..a.rows()).map(|row| progress.entry(row, 1)).collect();
        ControlFlow::Continue(())
    });
    assert!(again.unwrap().iterations() <= 1);
    assert!((dot(&seen, &first.vectors.column(1)).abs() - 1.0).abs() < 1e-9);
}

#[test]
fn more_parts_than_the_block_has_vectors_are_no_obstacle() {
    let n = 45 * 45;
    let part = |k: usize| sheet(45, k as u64, |_, _| 1.0).into_iter().map(move |(i, j, w)| (i + k * n, j + k * n, w));
    let solution = checked(&laplacian(10 * n, (0..10).flat_map(part)), 2, Precond::Amg);
    assert!(solution.iterations() <= 40, "{}", solution.iterations());
}

#[test]
fn a_mode_that_a_lever_holds_apart_is_found() {
    // A stiff penalty on u + v makes the lowest mode odd across the two sheets, and the even one costly.
    let n = 100 * 100;
    let second = sheet(100, 7, |_, _| 1.0).into_iter().map(|(i, j, w)| (i + n, j + n, w));
    let sheets = laplacian(2 * n, sheet(100, 6, |_, _| 1.0).into_iter().chain(second));
    for weight in [1e1, 1e4, 1e8] {
        let lower = sheets.iter().filter(|(_, (i, j))| i >= j).map(|(&a, (i, j))| (i as usize, j as usize, a));
        let lever = [(5, 5, weight), (n + 9, n + 9, weight), (n + 9, 5, weight), (17, 17, 1e-2)];
        _ = checked(&symmetric(2 * n, lower.chain(lever)), 1, Precond::Auto);
    }
}

/// Fourth-order differences on a cube, whose couplings at distance two are positive.
fn wide_stencil(side: usize) -> Matrix {
    let (n, weights) = (side.pow(3), [(1, -4.0 / 3.0), (2, 1.0 / 12.0)]);
    let reaches = [1, side, side * side].into_iter().flat_map(|stride| weights.map(|weight| (stride, weight)));
    let links = reaches.flat_map(|(stride, (reach, weight))| {
        (0..n).filter(move |i| i / stride % side >= reach).map(move |i| (i, i - reach * stride, weight))
    });
    symmetric(n, (0..n).map(|i| (i, i, 7.5)).chain(links))
}

/// Springs along the edges of a square grid's cells and, of stiffness `brace`, across them, held weakly in place.
fn truss(side: usize, brace: f64) -> Matrix {
    let d = (0.5 * brace).sqrt();
    let mut entries = Vec::from_iter((0..2 * side * side).map(|i| (i, i, 1e-6)));
    for (x, y) in (1..side).flat_map(|x| (1..side).map(move |y| (x, y))) {
        let (here, left) = (x * side + y, (x - 1) * side + y);
        let springs = [(here, left, [1.0, 0.0]), (here, here - 1, [0.0, 1.0])];
        for (p, q, [dx, dy]) in springs.into_iter().chain([(here, left - 1, [d, d]), (here - 1, left, [d, -d])]) {
            let terms = [(2 * p, dx), (2 * p + 1, dy), (2 * q, -dx), (2 * q + 1, -dy)];
            entries
                .extend((0..4).flat_map(|i| (0..=i).map(move |j| (terms[i].0, terms[j].0, terms[i].1 * terms[j].1))));
        }
    }
    symmetric(2 * side * side, entries)
}

#[test]
fn with_some_positive_couplings_it_is_not_tried_in_place_of_a_quick_factorisation() {
    let solution = checked(&truss(80, 1.0), 4, Precond::Auto);
    assert_eq!(solution.plan.precond, Precond::Cholesky);
    assert!(solution.notes.iter().all(|note| !note.contains("multigrid")), "{:?}", solution.notes);
}

#[test]
fn it_gives_way_to_a_factorisation_on_a_truss_that_looks_like_a_laplacian() {
    let solution = checked(&truss(200, 0.05), 4, Precond::Auto);
    assert_eq!(solution.plan.precond, Precond::Cholesky);
    assert!(solution.notes[0].starts_with("Chose amg") && solution.iterations() < 50, "{:?}", solution.notes);
}

#[test]
fn with_some_positive_couplings_it_agrees_with_the_polynomial() {
    let (a, mut options) = (wide_stencil(40), Options::new(4));
    let pencil = Pencil::new(&a, None).unwrap();
    (options.precond, options.verify) = (Precond::Amg, Verify::Off);
    let solution = solve(&pencil, &options).unwrap();
    assert!(solution.plan.precond == Precond::Amg && solution.iterations() <= 30, "{}", solution.iterations());
    options.precond = Precond::Chebyshev;
    assert_converged(&solution, &solve(&pencil, &options).unwrap().eigenvalues);
    // The cube's symmetry makes the second value triple.
    assert_close(&solution.eigenvalues[1..], &[solution.eigenvalues[1]; 3]);
}

#[test]
fn a_lowest_mode_that_no_aggregate_shows_is_found() {
    // Beside the sheet lies a short chain, held at both ends and lowered until its lowest mode is just under zero.
    let (n, length) = (200 * 200, 5);
    let plain = laplacian(n, sheet(200, 8, |_, _| 1.0));
    let own = 2.0 * (std::f64::consts::PI / (length + 1) as f64).cos() - 1e-5;
    let chain = (n..n + length).map(|i| (i, i, own)).chain((n + 1..n + length).map(|i| (i, i - 1, -1.0)));
    let lower = plain.iter().filter(|(_, (i, j))| i >= j).map(|(&a, (i, j))| (i as usize, j as usize, a));
    let (a, mut options) = (symmetric(n + length, lower.chain(chain)), Options::new(2));
    for seed in 0..6 {
        (options.precond, options.verify, options.seed) = (Precond::Amg, Verify::Off, seed);
        assert_converged(&solve(&Pencil::new(&a, None).unwrap(), &options).unwrap(), &[-1e-5, 0.0]);
    }
}
