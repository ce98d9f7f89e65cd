//! Inputs on which eigensolvers are known to go wrong, through every method.

use crate::common::*;
use barbell_solver::{Columnwise, Error, Matrix, Options, Outcome, Pencil, Precond, Tolerance, Vectors, Verify, solve};
use std::f64::consts::TAU;

/// Checks the iteration by itself: with the count off, nothing can repair it.
#[track_caller]
fn assert_every_route(a: &Matrix, b: Option<&Matrix>, expected: &[f64], adjust: impl Fn(&mut Options)) {
    let pencil = Pencil::new(a, b).unwrap();
    for mut options in every_route(expected.len()) {
        adjust(&mut options);
        for verify in [Verify::Off, Verify::On] {
            options.verify = verify;
            let solution = solve(&pencil, &options).unwrap();
            assert_converged(&solution, expected);
            assert_eq!(solution.verified(), (verify == Verify::On).then_some(true), "{:?}", solution.plan);
            assert_orthonormal(&solution.vectors, b);
        }
    }
}

#[test]
fn an_impossible_tolerance_stops_at_the_rounding_limit() {
    let (k, m) = rod(99);
    for mut options in every_route(3) {
        options.tolerance = Tolerance::Relative(1e-30);
        let solution = solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap();
        assert_eq!((solution.converged, solution.outcome), (false, Outcome::RoundingLimit));
        assert!(solution.iterations() < 2000 && solution.residuals.iter().all(|&residual| residual < 1e-9));
        assert_close(&solution.eigenvalues, &rod_values(99, 3));
    }
}

#[test]
fn a_fourfold_eigenvalue_is_found_from_every_seed() {
    let a = diagonal(&[[0.0].as_slice(), &[2.0; 4], &[3.0; 5], &[7.0; 8]].concat());
    for seed in 0..100 {
        assert_every_route(&a, None, &[0.0, 2.0, 2.0, 2.0, 2.0], |options| options.seed = seed);
    }
}

#[test]
fn the_basis_may_exceed_the_whole_space() {
    let (k, m) = rod(4);
    for (modes, degree) in (1..=4).flat_map(|modes| [1, 2, 5, 20].map(|degree| (modes, degree))) {
        assert_every_route(&k, Some(&m), &rod_values(4, modes), |options| options.m = Some(degree));
    }
}

#[test]
fn long_krylov_spaces_stay_stable() {
    let (k, m) = rod(400);
    assert_every_route(&k, Some(&m), &rod_values(400, 5), |options| options.m = Some(16));
}

#[test]
fn a_basis_that_nearly_fills_the_space_stays_orthonormal() {
    let values: Vec<f64> = (0..90).map(|i| 1e3 + f64::from(i / 2).powi(3)).collect();
    for (seed, m) in (0..10).flat_map(|seed| [(seed, 2), (seed, 5)]) {
        assert_every_route(&diagonal(&values), None, &values[..8], |options| {
            (options.seed, options.m) = (seed, Some(m))
        });
    }
}

#[test]
fn exact_partial_and_dependent_starts_give_the_lowest_modes() {
    let (k, m) = rod(99);
    let zeros = Vectors::from_rows(3, vec![0.0; 297]).unwrap();
    for start in [
        rod_modes(99, &[1, 2, 3]),
        rod_modes(99, &[1]),
        rod_modes(99, &[2, 2, 1]),
        rod_modes(99, &[6, 5, 4, 3, 2, 1]),
        zeros,
    ] {
        assert_every_route(&k, Some(&m), &rod_values(99, 3), |options| options.start = Some(start.clone()));
    }
    for mut options in every_route(3) {
        options.start = Some(rod_modes(99, &[1, 2, 3]));
        assert_eq!(solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap().iterations(), 0);
    }
}

#[test]
fn scaling_the_matrices_changes_only_the_scale() {
    let (k, m) = rod(99);
    for options in every_route(3) {
        let plain = solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap().iterations();
        for factor in [1e-20, 1e20] {
            for (of_k, of_m) in [(factor, 1.0), (1.0, factor), (factor, factor)] {
                let (k, m) = (k.map(|value| value * of_k), m.map(|value| value * of_m));
                let solution = solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap();
                assert_solved(
                    &solution,
                    &rod_values(99, 3).iter().map(|value| value * of_k / of_m).collect::<Vec<_>>(),
                );
                assert!(
                    solution.iterations().abs_diff(plain) <= plain / 5 + 1,
                    "{} against {plain}",
                    solution.iterations()
                );
            }
        }
    }
}

fn congruent(matrix: &Matrix, scale: impl Fn(usize) -> f64) -> Matrix {
    let lower = matrix.iter().map(|(value, (i, j))| (i as usize, j as usize, *value)).filter(|(i, j, _)| i >= j);
    symmetric(matrix.rows(), lower.map(|(i, j, value)| (i, j, scale(i) * value * scale(j))))
}

#[test]
fn badly_scaled_unknowns_keep_their_eigenvalues() {
    let scale = |i: usize| [1e-3, 1.0, 1e2, 1e4][i % 4];
    let (k, m) = rod(4);
    for modes in 1..=4 {
        assert_every_route(&congruent(&k, scale), Some(&congruent(&m, scale)), &rod_values(4, modes), |_| ());
    }
    let (k, m) = rod(500);
    let (k, m) = (congruent(&k, scale), congruent(&m, scale));
    assert_solved(&solve(&Pencil::new(&k, Some(&m)).unwrap(), &Options::new(4)).unwrap(), &rod_values(500, 4));
}

#[test]
fn an_indefinite_stiffness_is_solved_at_both_ends() {
    let (k, m) = rod(4);
    let shifted = &k - &m.map(|value| 50.0 * value);
    assert_every_route(&shifted, Some(&m), &[-39.8016099934], |_| ());
    assert_every_route(&shifted, Some(&m), &[177.8391445341], |options| options.largest = true);
}

#[test]
fn running_out_of_iterations_leaves_upper_bounds_and_true_residuals() {
    let (k, m) = rod(999);
    for method in METHODS {
        let mut options = Options::paper(3, method, 2);
        (options.max_iterations, options.tolerance) = (5, Tolerance::Absolute(1e-10));
        let solution = solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap();
        assert_eq!((solution.converged, solution.outcome, solution.iterations()), (false, Outcome::IterationLimit, 5));
        for (i, exact) in rod_values(999, 3).into_iter().enumerate() {
            let (x, value) = (solution.vectors.column(i), solution.eigenvalues[i]);
            let residual: Vec<f64> = times(&k, &x).iter().zip(times(&m, &x)).map(|(kx, mx)| kx - value * mx).collect();
            assert!(value > exact);
            assert_close(&[solution.residuals[i]], &[dot(&residual, &residual).sqrt()]);
        }
    }
}

#[test]
fn a_singular_matrix_with_double_eigenvalues_is_cut_anywhere() {
    let cycle = symmetric(24, (0..24).flat_map(|i| [(i, i, 2.0), (i, (i + 1) % 24, -1.0)]));
    let values: Vec<f64> = (0..8usize).map(|i| 2.0 - 2.0 * (TAU * i.div_ceil(2) as f64 / 24.0).cos()).collect();
    for modes in 1..=8 {
        assert_every_route(&cycle, None, &values[..modes], |_| ());
        let solution = solve(&Pencil::new(&cycle, None).unwrap(), &Options::new(modes)).unwrap();
        assert_eq!(solution.twin.is_some(), modes % 2 == 0, "{modes} modes");
    }
}

#[test]
fn uncoupled_copies_repeat_their_eigenvalue() {
    let (k, m) = rods(99, 3);
    assert_every_route(&k, Some(&m), &[9.8704161702, 9.8704161702, 9.8704161702, 39.4914071916], |_| ());
}

#[test]
fn degenerate_matrices_are_solved() {
    assert_every_route(&diagonal(&[0.0; 6]), None, &[0.0, 0.0], |_| ());
    assert_every_route(&diagonal(&[3.0; 200]), None, &[3.0, 3.0], |_| ());
    assert_every_route(&diagonal(&[-5.0]), None, &[-5.0], |_| ());
    assert_every_route(&diagonal(&(0..50).map(f64::from).collect::<Vec<_>>()), None, &[0.0], |_| ());
    assert_every_route(&symmetric(2, [(1, 0, 1.0)]), None, &[-1.0, 1.0], |_| ());
}

#[test]
fn a_long_rod_needs_few_iterations_by_default() {
    let (k, m) = rod(9999);
    let solution = solve(&Pencil::new(&k, Some(&m)).unwrap(), &Options::new(20)).unwrap();
    assert_solved(&solution, &rod_values(9999, 20));
    assert!(solution.iterations() < 40 && solution.verified() == Some(true));
}

#[test]
fn functions_give_what_matrices_do() {
    let (k, m) = rod(99);
    let [stiffness, mass] =
        [&k, &m].map(|matrix| Columnwise::new(move |x: &[f64], y: &mut [f64]| y.copy_from_slice(&times(matrix, x))));
    for options in every_route(3) {
        let free = solve(&Pencil::from_operators(99, &stiffness, Some(&mass)), &options).unwrap();
        let stored = solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap();
        assert_converged(&free, &stored.eigenvalues);
        assert!(free.vectors.as_slice().iter().zip(stored.vectors.as_slice()).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn impossible_requests_are_named() {
    let (k, m) = rod(4);
    let message = |a: &Matrix, b, modes| {
        Pencil::new(a, b).and_then(|pencil| solve(&pencil, &Options::new(modes))).unwrap_err().to_string()
    };
    assert!(message(&k, Some(&m), 0).contains("at least 1"));
    assert!(message(&k, Some(&m), 5).contains("only 4 unknowns"));
    assert!(message(&diagonal(&[]), None, 1).contains("no unknowns"));
    assert!(message(&rod(5).0, Some(&m), 1).contains("mass matrix is 4 × 4"));
    assert!(message(&diagonal(&[1.0, f64::NAN]), None, 1).contains("NaN"));
    let lopsided = Matrix::new((2, 2), vec![0, 2, 3], vec![0, 1, 1], vec![1.0, 2.0, 1.0]);
    assert!(matches!(Pencil::new(&lopsided, None).err(), Some(Error::NotSymmetric { row: 1, column: 2, .. })));
}

/// The five-point Laplacian on a grid whose edge is held by a penalty, and the lowest
/// eigenvalues of the clamped grid inside it.
fn penalised(side: usize, penalty: f64) -> (Matrix, Vec<f64>) {
    let on_edge = |i: usize| [i % side, i / side].iter().any(|&k| k == 0 || k == side - 1);
    let own = (0..side * side).map(|i| (i, i, if on_edge(i) { penalty } else { 4.0 }));
    let links = (0..side * side).flat_map(|i| {
        [1, side].into_iter().filter(move |step| i / step % side > 0).map(move |step| (i, i - step, -1.0))
    });
    let wave = |k: f64| 2.0 - 2.0 * (0.5 * TAU * k / (side - 1) as f64).cos();
    (symmetric(side * side, own.chain(links)), vec![2.0 * wave(1.0), wave(1.0) + wave(2.0), wave(1.0) + wave(2.0)])
}

#[test]
fn penalty_rows_are_solved_by_default_and_by_every_method_with_jacobi() {
    for penalty in [1e12, 1e20, 1e30] {
        let (a, values) = penalised(20, penalty);
        let pencil = Pencil::new(&a, None).unwrap();
        let solution = solve(&pencil, &Options::new(3)).unwrap();
        assert_solved(&solution, &values);
        assert!(solution.iterations() < 50);
        for mut options in every_route(3) {
            let mut brief = options.clone();
            brief.max_iterations = 300;
            let unpreconditioned = solve(&pencil, &brief).unwrap();
            if unpreconditioned.converged {
                assert_solved(&unpreconditioned, &values);
            }
            options.precond = Precond::Jacobi;
            assert_solved(&solve(&pencil, &options).unwrap(), &values);
        }
    }
}

#[test]
fn a_huge_eigenvalue_does_not_turn_the_others_into_zeros() {
    for (huge, largest) in [1e15, 1e20, 1e40, -1e15].into_iter().flat_map(|huge| [(huge, false), (huge, true)]) {
        let (mut values, mut options) = ([1.0, 2.0, huge], Options::new(3));
        options.largest = largest;
        let solution = solve(&Pencil::new(&diagonal(&values), None).unwrap(), &options).unwrap();
        values.sort_by(|a, b| if largest { b.total_cmp(a) } else { a.total_cmp(b) });
        assert_solved(&solution, &values);
        assert_each_within(&solution.eigenvalues, &values, 1e-12);
    }
    for extreme in [1e160, 1e-170] {
        assert_eq!(Pencil::new(&rod(9).0.map(|value| value * extreme), None).err(), Some(Error::NotFinite));
    }
}
