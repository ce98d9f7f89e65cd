//! Stiff pencils, faint weights and ill-conditioned masses, against formulas.

use crate::common::*;
use barbell_solver::{Columnwise, Error, Level, Matrix, Options, Outcome, Pencil, Precond, Solution, Vectors, solve};
use std::f64::consts::PI;

#[track_caller]
fn assert_quickly(solution: &Solution, expected: &[f64], share: f64) {
    assert!(solution.converged && solution.verified() == Some(true), "{:?} {:?}", solution.outcome, solution.count);
    assert_each_within(&solution.eigenvalues, expected, share);
    assert!(solution.iterations() <= 30, "{} iterations", solution.iterations());
}

/// The roots of cos(k)·cosh(k) = −1 and = 1, whose fourth powers are a beam's eigenvalues.
const CLAMPED: [f64; 3] = [1.875104068712, 4.694091132974, 7.854757438238];
const FREE: [f64; 4] = [0.0, 0.0, 4.730040744863, 7.853204624096];

#[test]
fn a_beam_keeps_its_digits_up_to_a_condition_of_ten_to_the_fifteen() {
    // With a power of two the entries of the stiffness are exact.
    for elements in [512, 2048, 4096] {
        for (clamped, roots) in [(true, &CLAMPED[..]), (false, &FREE)] {
            let [k, m, _] = beam(elements, 1.0, clamped);
            let expected: Vec<f64> = roots.iter().map(|root| root.powi(4)).collect();
            assert_quickly(&lowest(&k, Some(&m), roots.len()), &expected, 1e-7);
        }
    }
}

#[test]
fn a_zero_comes_with_the_size_of_its_error_bound() {
    // For a constant x, |x|ᵀ|A||x| is four times the sum of the weights, over n.
    for weight in [1e-9, 0.3, 1e14] {
        let solution = lowest(&laplacian(50, (0..50).map(|i| (i, (i + 1) % 50, weight))), None, 1);
        assert_quickly(&solution, &[0.0], 0.0);
        assert_each_within(&solution.doubts, &[4.0 * weight * f64::EPSILON], 0.01);
    }
}

/// A chain of `n` unit springs between two walls, with more entries.
fn chain(n: usize, more: impl IntoIterator<Item = (usize, usize, f64)>) -> Matrix {
    symmetric(n, (0..n).map(|i| (i, i, 2.0)).chain((1..n).map(|i| (i, i - 1, -1.0))).chain(more))
}

fn chain_values(n: usize, count: usize) -> Vec<f64> {
    (1..=count).map(|k| 4.0 * (0.5 * PI * k as f64 / (n + 1) as f64).sin().powi(2)).collect()
}

#[test]
fn a_rigid_link_acts_as_one_node_of_twice_the_mass() {
    let welded = lowest(&chain(29, []), Some(&diagonal(&Vec::from_iter((0..29).map(|i| 1.0 + f64::from(i == 9))))), 4);
    for link in [1e10, 1e12, 1e14] {
        let linked = chain(30, [(9, 9, link), (10, 10, link), (10, 9, -link)]);
        assert_quickly(&lowest(&linked, None, 4), &welded.eigenvalues, 1e-8);
    }
}

#[test]
fn penalties_on_a_small_matrix_meet_the_tolerance() {
    for (n, penalty) in [(5, 1e20), (7, 1e35), (11, 1e50), (14, 1e28)] {
        let solution = lowest(&chain(n, [(0, 0, penalty), (n - 1, n - 1, penalty)]), None, 3);
        assert_quickly(&solution, &chain_values(n - 2, 3), 1e-12);
        assert_eq!(solution.outcome, Outcome::Converged);
    }
}

#[test]
fn a_method_that_fails_on_penalties_still_gives_upper_bounds() {
    let a = chain(26, [(0, 0, 1e25), (25, 25, 1e25)]);
    for method in METHODS {
        let mut options = Options::paper(2, method, 2);
        options.max_iterations = 150;
        let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
        let least = chain_values(24, 1)[0] * (1.0 - 1e-7);
        let values = solution.history.iter().flat_map(|step| &step.values).chain(&solution.eigenvalues);
        assert!(values.clone().all(|&value| value >= least), "{:?}", values.copied().reduce(f64::min));
    }
}

#[test]
fn faint_weights_are_no_singular_mass() {
    for faint in [1e-18, 1e-33, 1e-120, 1e-300] {
        let a = laplacian(5, [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0), (2, 3, faint), (3, 4, faint)]);
        assert_quickly(&lowest(&a, None, 5), &[0.0, 0.0, 0.0, 3.0, 3.0], 1e-12);
    }
}

#[test]
fn a_faint_spring_to_the_ground_keeps_its_own_digits() {
    let a = chain(12, [(11, 11, -2.0), (11, 10, 1.0)]);
    let a = &a + &diagonal(&Vec::from_iter((0..12).map(|i| if i == 11 { 3e-37 } else { 0.0 })));
    assert_quickly(&lowest(&a, None, 3), &[&[3e-37], &chain_values(11, 2)[..]].concat(), 1e-12);
}

#[test]
fn a_column_buckles_though_its_mass_is_ill_conditioned() {
    let [k, _, geometric] = beam(2048, 1.0, true);
    let mut options = Options::new(2);
    options.largest = true;
    let solution = solve(&Pencil::new(&geometric, Some(&k)).unwrap(), &options).unwrap();
    assert_quickly(&solution, &[0.5, 1.5].map(|waves| (waves * PI).powi(-2)), 1e-7);
}

#[test]
fn a_row_that_is_empty_in_both_matrices_is_named() {
    let (a, b) = (diagonal(&[1.0, 0.0, 2.0, 0.0]), diagonal(&[1.0, 0.0, 1.0, 0.0]));
    assert!(matches!(Pencil::new(&a, Some(&b)), Err(Error::Shape(text)) if text.contains("row 2 and 1 more")));
}

#[test]
fn an_operator_has_zeros_too() {
    let a = laplacian(60, (1..60).map(|i| (i, i - 1, 0.7)));
    let operator = Columnwise::new(|x: &[f64], y: &mut [f64]| y.copy_from_slice(&times(&a, x)));
    for modes in [1, 3] {
        let solution = solve(&Pencil::from_operators(60, &operator, None), &Options::new(modes)).unwrap();
        assert_converged(
            &solution,
            &[&[0.0], &chain_values(59, 2)[..]].concat().iter().map(|value| 0.7 * value).collect::<Vec<_>>()[..modes],
        );
        assert!(solution.eigenvalues[0] == 0.0 && solution.doubts[0] < 1e-14);
    }
}

/// −u″ = λu with free ends, by integrated Legendre polynomials up to `degree` on these elements.
fn hierarchical(lengths: &[f64], degree: usize) -> (Matrix, Matrix) {
    let (mut k, mut m) = (Vec::new(), Vec::new());
    for (element, &h) in lengths.iter().enumerate() {
        let (left, right) = (element * degree, (element + 1) * degree);
        k.extend([(left, left, 1.0 / h), (right, right, 1.0 / h), (right, left, -1.0 / h)]);
        m.extend([(left, left, h / 3.0), (right, right, h / 3.0), (right, left, h / 6.0)]);
        let (even, odd) = (0.5 * h / 6f64.sqrt(), h / 6.0 / 10f64.sqrt());
        m.extend([(left + 1, left, -even), (left + 1, right, -even), (left + 2, left, odd), (left + 2, right, -odd)]);
        for (bubble, p) in (left + 1..right).zip((2..).map(f64::from)) {
            k.push((bubble, bubble, 2.0 / h));
            m.push((bubble, bubble, h / ((2.0 * p + 1.0) * (2.0 * p - 3.0))));
            let coupling = -0.5 * h / ((2.0 * p + 1.0) * ((2.0 * p - 1.0) * (2.0 * p + 3.0)).sqrt());
            m.extend((bubble + 2 < right).then_some((bubble + 2, bubble, coupling)));
        }
    }
    (symmetric(lengths.len() * degree + 1, k), symmetric(lengths.len() * degree + 1, m))
}

#[test]
fn high_order_on_a_graded_mesh_gives_twelve_digits_from_any_start() {
    // The lengths are powers of two from 2⁻³⁴ up, and add up to 1.
    let lengths: Vec<f64> = [-34].into_iter().chain(-34..0).map(|power| 2f64.powi(power)).collect();
    let (k, m) = hierarchical(&lengths, 12);
    let pencil = Pencil::from_levels(&[Level::new(&k, &m, &[])]).unwrap();
    let mut options = Options::new(3);
    options.precond = Precond::Cholesky;
    for _ in 0..2 {
        let solution = solve(&pencil, &options).unwrap();
        assert_quickly(&solution, &[0.0, PI * PI, 4.0 * PI * PI], 1e-12);
        let on_low_degrees = |(at, &entry): (usize, &f64)| if at / 3 % 12 < 4 { entry } else { 0.0 };
        let start = solution.vectors.as_slice().iter().enumerate().map(on_low_degrees).collect();
        options.start = Some(Vectors::from_rows(3, start).unwrap());
    }
}
