//! Eigenvalues inside the spectrum, and many of them, against formulas.

use crate::common::*;
use barbell_solver::{Control, Error, Matrix, Options, Outcome, Pencil, Route, Solution, Stage, Window, solve};
use std::f64::consts::PI;
use std::ops::Range;

/// The five-point Laplacian on a square, less `shift`. Its eigenvalues are double, and 4 has `side` copies.
fn square(side: usize, shift: f64) -> (Matrix, Vec<f64>) {
    let n = side * side;
    let links =
        (0..n).flat_map(|i| [(i % side > 0).then(|| (i, i - 1, -1.0)), (i >= side).then(|| (i, i - side, -1.0))]);
    let wave = |k: usize| -2.0 * ((k + 1) as f64 * PI / (side + 1) as f64).cos();
    let mut values: Vec<f64> = (0..n).map(|i| 4.0 - shift + wave(i % side) + wave(i / side)).collect();
    values.sort_by(f64::total_cmp);
    (symmetric(n, (0..n).map(|i| (i, i, 4.0 - shift)).chain(links.flatten())), values)
}

fn by(route: Route, a: &Matrix, b: Option<&Matrix>, modes: usize, window: Option<Window>) -> Solution {
    let mut options = Options::new(modes);
    (options.window, options.route) = (window, Some(route));
    solve(&Pencil::new(a, b).unwrap(), &options).unwrap()
}

/// Checks values, residuals and orthogonality, and returns the numbers from 0.
#[track_caller]
fn numbers(solution: &Solution, a: &Matrix, b: Option<&Matrix>, exact: &[f64]) -> Range<usize> {
    assert!(solution.succeeded() && solution.verified() == Some(true), "{:?}", solution.outcome);
    let numbers = solution.first_mode - 1..solution.first_mode - 1 + solution.eigenvalues.len();
    let floor = 1e-13 * exact[exact.len() - 1].abs();
    let vectors: Vec<Vec<f64>> = (0..numbers.len()).map(|mode| solution.vectors.column(mode)).collect();
    for (mode, (&value, exact)) in solution.eigenvalues.iter().zip(&exact[numbers.clone()]).enumerate() {
        assert!((value - exact).abs() <= 1e-11 * exact.abs() + floor, "mode {mode} is {value}, not {exact}");
        let weighed = b.map_or(vectors[mode].clone(), |b| times(b, &vectors[mode]));
        let residual: Vec<f64> = times(a, &vectors[mode]).iter().zip(&weighed).map(|(a, b)| a - value * b).collect();
        assert!(
            dot(&residual, &residual).sqrt() <= (1e-8 * value.abs()).max(1e5 * floor) * dot(&weighed, &weighed).sqrt()
        );
        for (other, vector) in vectors.iter().enumerate().take(mode + 1) {
            assert!((dot(&weighed, vector) - f64::from(mode == other)).abs() < 1e-8, "vectors {mode} and {other}");
        }
    }
    numbers
}

#[test]
fn windows_on_a_rod_have_the_right_values_and_numbers() {
    let ((a, b), exact) = (rod(700), rod_values(700, 700));
    for route in [Route::Slices, Route::Dense] {
        let found = |modes, window| numbers(&by(route, &a, Some(&b), modes, Some(window)), &a, Some(&b), &exact);
        assert_eq!(found(5, Window::From(300)), 299..304);
        assert_eq!(found(3, Window::From(698)), 697..700);
        assert_eq!(found(3, Window::Near(exact[100])), 99..102);
        assert_eq!(found(2, Window::Near(-1e9)), 0..2);
        assert_eq!(found(2, Window::Near(1e12)), 698..700);
        assert_eq!(found(1, Window::Between(exact[20], exact[140])), 20..141);
        assert_eq!(found(1, Window::Between(-5.0, exact[2] + 1.0)), 0..3);
        assert_eq!(found(1, Window::Between(exact[7] + 1.0, exact[8] - 1.0)), 8..8);
    }
}

#[test]
fn a_multiple_eigenvalue_at_the_target_or_an_end_comes_whole() {
    // At the middle of the spectrum every diagonal entry of A − σB is zero.
    for shift in [0.0, 4.0] {
        let ((a, exact), middle) = (square(30, shift), 4.0 - shift);
        let found = |modes, window| numbers(&by(Route::Slices, &a, None, modes, Some(window)), &a, None, &exact);
        assert_eq!(found(30, Window::Near(middle)), 435..465);
        assert_eq!(found(34, Window::Near(middle)), 433..467);
        let few = found(5, Window::Near(middle));
        assert!(435 <= few.start && few.end <= 465 && few.len() == 5);
        assert_eq!(found(1, Window::Between(middle, middle)), 435..465);
        assert_eq!(found(1, Window::Between(middle, exact[466])), 435..467);
        assert_eq!(found(1, Window::Between(exact[1], exact[4])), 1..6);
        assert_eq!(found(20, Window::From(455)), 454..474);
    }
}

#[test]
fn slices_are_orthogonal_across_cuts_in_multiple_eigenvalues() {
    let (a, exact) = square(24, 0.0);
    assert_eq!(numbers(&by(Route::Slices, &a, None, 576, None), &a, None, &exact), 0..576);
    // Every eigenvalue has more copies than a block has vectors.
    let (a, b) = rods(60, 11);
    let exact: Vec<f64> = rod_values(60, 60).into_iter().flat_map(|value| [value; 11]).collect();
    let solution = by(Route::Slices, &a, Some(&b), 150, None);
    assert_eq!(numbers(&solution, &a, Some(&b), &exact), 0..150);
    assert_eq!((solution.clusters().len(), solution.twins), (14, 4));
    let (a, exact) = cube(9, 1.0);
    assert_eq!(numbers(&by(Route::Slices, &a, None, 400, None), &a, None, &exact), 0..400);
}

#[test]
fn a_few_copies_stand_for_thousands() {
    let n = 3000;
    let a = laplacian(n, (1..n).map(|leaf| (leaf, 0, 1.0)));
    let exact: Vec<f64> = [0.0].into_iter().chain(vec![1.0; n - 2]).chain([n as f64]).collect();
    let found = |modes, window| numbers(&by(Route::Slices, &a, None, modes, window), &a, None, &exact);
    assert_eq!(found(20, None), 0..20);
    assert_eq!(found(1, Some(Window::Between(0.0, 0.0))), 0..1);
    assert_eq!(found(3, Some(Window::From(1500))), 1499..1502);
    assert_eq!(found(3, Some(Window::Near(0.4))), 0..3);
    assert_eq!(found(2, Some(Window::Near(1e4))), n - 2..n);
}

#[test]
fn a_window_that_cuts_a_cluster_says_so() {
    let values: Vec<f64> = (0..200).map(|k| f64::from(1 + k / 4) + 1e-5 * f64::from(k % 4)).collect();
    let solution = by(Route::Slices, &diagonal(&values), None, 8, Some(Window::From(102)));
    assert_close(&solution.eigenvalues, &values[101..109]);
    assert_eq!((solution.twins_before, solution.twins, solution.clusters()), (1, 3, vec![0..3, 3..7]));
}

#[test]
fn a_singular_mass_has_its_finite_eigenvalues_sliced() {
    // Springs in a row with every other node massless are springs of half the stiffness.
    let n = 401;
    let a = symmetric(n, (0..n).map(|i| (i, i, 2.0)).chain((1..n).map(|i| (i, i - 1, -1.0))));
    let b = diagonal(&Vec::from_iter((0..n).map(|i| (i % 2) as f64)));
    let exact: Vec<f64> = (1..=200).map(|k| 1.0 - (f64::from(k) * PI / 201.0).cos()).collect();
    assert_eq!(numbers(&by(Route::Slices, &a, Some(&b), 120, Some(Window::From(81))), &a, Some(&b), &exact), 80..200);
    let mut options = Options::new(3);
    for first in [199, 300] {
        options.window = Some(Window::From(first));
        let error = solve(&Pencil::new(&a, Some(&b)).unwrap(), &options).unwrap_err();
        assert!(error.to_string().contains("only 200 finite eigenvalues"), "{error}");
    }
}

#[test]
fn the_edge_states_of_a_graphene_flake_are_found() {
    // Their energies fall off exponentially with the flake's width, down to rounding.
    for (rows, columns) in [(24, 24), (17, 40), (30, 21)] {
        let n = rows * columns;
        let along = (0..n).filter(|i| i % columns > 0).map(|i| (i, i - 1, -1.0));
        let across = (columns..n).filter(|i| (i / columns + i % columns) % 2 == 0).map(|i| (i, i - columns, -1.0));
        let a = symmetric(n, along.chain(across));
        let [sliced, dense] =
            [Route::Slices, Route::Dense].map(|route| by(route, &a, None, 20, Some(Window::Near(0.0))));
        assert!(sliced.succeeded() && sliced.first_mode.abs_diff(dense.first_mode) <= 1, "{:?}", sliced.outcome);
        let exact = by(Route::Dense, &a, None, 20, Some(Window::From(sliced.first_mode)));
        for (mode, (value, exact)) in sliced.eigenvalues.iter().zip(&exact.eigenvalues).enumerate() {
            assert!((value - exact).abs() <= sliced.doubts[mode] + 1e-13, "{value} for {exact}");
        }
    }
}

#[test]
fn many_modes_leave_the_iteration_by_themselves() {
    let (a, exact) = square(60, 0.0);
    let solution = lowest(&a, None, 150);
    assert_ne!(solution.plan.route, Route::Iteration);
    assert_eq!(numbers(&solution, &a, None, &exact), 0..150);
    let (a, exact) = square(12, 0.0);
    let mut options = Options::new(100);
    options.largest = true;
    let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
    assert_eq!(solution.plan.route, Route::Dense);
    assert_solved(&solution, &Vec::from_iter(exact.into_iter().rev().take(100)));
}

#[test]
fn cancelled_slices_return_what_they_have() {
    let ((a, exact), control) = (square(40, 0.0), Control::new());
    let (mut options, stopper) = (Options::new(600), control.clone());
    options.route = Some(Route::Slices);
    options.control = control.listening(move |stage, done| {
        if stage == Stage::Iterating && done > Some(0.2) {
            stopper.cancel();
        }
    });
    let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
    assert!(!solution.succeeded() && solution.outcome == Outcome::Interrupted);
    assert!((120..600).contains(&solution.eigenvalues.len()));
    assert_close(&solution.eigenvalues, &exact[..solution.eigenvalues.len()]);
}

#[test]
fn impossible_windows_are_refused_with_the_cause() {
    let (a, _) = rod(50);
    let refusal = |change: &dyn Fn(&mut Options)| {
        let mut options = Options::new(4);
        options.window = Some(Window::Near(1.0));
        change(&mut options);
        solve(&Pencil::new(&a, None).unwrap(), &options).unwrap_err()
    };
    let says = |change: &dyn Fn(&mut Options), words: &str| assert!(refusal(change).to_string().contains(words));
    says(&|options| options.window = Some(Window::From(48)), "only 50 unknowns");
    says(&|options| options.window = Some(Window::From(0)), "from 1");
    says(&|options| options.window = Some(Window::Between(2.0, 1.0)), "must ascend");
    says(&|options| options.window = Some(Window::Near(f64::NAN)), "target");
    says(&|options| options.largest = true, "largest");
    says(&|options| options.m = Some(2), "take no m");
    assert!(matches!(refusal(&|options| options.memory_limit = 1e4), Error::Memory { .. }));
}
