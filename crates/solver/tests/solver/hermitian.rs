//! Complex Hermitian pencils, against the spectrum of a ring in a magnetic field.

use crate::common::*;
use barbell_solver::{
    Complex64, ComplexMatrix, Error, Options, Pencil, Precond, Route, Solution, Verify, Window, solve, sprs,
};
use std::f64::consts::TAU;

/// `copies` rings of `n` sites, with `own` on the diagonal and `hop` from each site to the next.
fn rings(n: usize, copies: usize, own: f64, hop: Complex64) -> ComplexMatrix {
    let mut matrix = sprs::TriMatI::new((n * copies, n * copies));
    for site in 0..n * copies {
        let next = site / n * n + (site + 1) % n;
        matrix.add_triplet(site, site, own.into());
        matrix.add_triplet(site, next, hop);
        matrix.add_triplet(next, site, hop.conj());
    }
    matrix.to_csr()
}

/// A stiffness, a mass and their spectrum.
fn problem(n: usize, copies: usize, phase: f64) -> (ComplexMatrix, ComplexMatrix, Vec<f64>) {
    let wave = |k: usize| (TAU * k as f64 / n as f64 + phase).cos();
    let mut values = Vec::from_iter((0..n * copies).map(|k| (2.5 - 2.0 * wave(k)) / (4.0 + 2.0 * wave(k))));
    values.sort_by(f64::total_cmp);
    (rings(n, copies, 2.5, -Complex64::cis(phase)), rings(n, copies, 4.0, Complex64::cis(phase)), values)
}

#[track_caller]
fn assert_pairs(solution: &Solution, a: &ComplexMatrix, b: &ComplexMatrix, expected: &[f64]) {
    assert!(solution.succeeded(), "{:?} {:?}", solution.outcome, solution.notes);
    assert_close(&solution.eigenvalues, expected);
    let (re, im, width) = (solution.vectors.as_slice(), solution.vectors.imaginary().unwrap(), expected.len());
    let column = |j: usize| Vec::from_iter((j..re.len()).step_by(width).map(|at| Complex64::new(re[at], im[at])));
    let times = |matrix: &ComplexMatrix, x: &[Complex64]| -> Vec<Complex64> {
        matrix.outer_iterator().map(|row| row.iter().map(|(j, entry)| entry * x[j]).sum()).collect()
    };
    for (j, value) in expected.iter().enumerate() {
        let (ax, bx) = (times(a, &column(j)), times(b, &column(j)));
        let residual: f64 = ax.iter().zip(&bx).map(|(a, b)| (a - value * b).norm_sqr()).sum();
        assert!(residual.sqrt() <= 1e-8 * value * bx.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt());
        for i in 0..width {
            let product: Complex64 = column(i).iter().zip(&bx).map(|(x, b)| x.conj() * b).sum();
            assert!((product - f64::from(i == j)).norm() < 1e-8, "vectors {i} and {j} have the product {product}");
        }
    }
}

#[test]
fn every_route_gives_orthonormal_pairs_though_a_multiple_value_is_cut() {
    for (copies, phase) in [(1, 0.01), (3, 0.02), (2, 0.0)] {
        let (a, b, values) = problem(60, copies, phase);
        let pencil = Pencil::hermitian(&a, Some(&b)).unwrap();
        for modes in [1, 4, 5] {
            let forced = |route: Route| {
                let mut options = Options::new(modes);
                options.route = Some(route);
                options
            };
            for options in every_route(modes).into_iter().chain([Route::Slices, Route::Dense].map(forced)) {
                let solution = solve(&pencil, &options).unwrap();
                assert_pairs(&solution, &a, &b, &values[..modes]);
                assert_eq!(solution.verified(), Some(true));
            }
        }
    }
}

#[test]
fn windows_and_counts_number_the_complex_modes() {
    let (a, b, values) = problem(200, 1, 0.004);
    let (pencil, mut options) = (Pencil::hermitian(&a, Some(&b)).unwrap(), Options::new(3));
    for window in [Window::From(50), Window::Between(values[49], values[51])] {
        options.window = Some(window);
        let solution = solve(&pencil, &options).unwrap();
        assert_pairs(&solution, &a, &b, &values[49..52]);
        let count = solution.count.unwrap();
        assert_eq!((solution.first_mode, count.eigenvalues), (50, values.partition_point(|&it| it < count.shift)));
    }
}

#[test]
fn a_matrix_stored_by_columns_and_a_complex_start_are_read_rightly() {
    let (a, b, values) = problem(40, 1, 0.05);
    let (pencil, mut options) = (Pencil::hermitian(&a.to_csc(), Some(&b)).unwrap(), Options::new(3));
    let solution = solve(&pencil, &options).unwrap();
    assert_pairs(&solution, &a, &b, &values[..3]);
    (options.start, options.precond, options.verify) = (Some(solution.vectors), Precond::None, Verify::Off);
    options.tolerance = barbell_solver::Tolerance::Relative(1e-7);
    assert_eq!(solve(&pencil, &options).unwrap().iterations(), 0);
}

#[test]
fn a_complex_symmetric_matrix_is_refused() {
    let a = rings(5, 1, 2.0, Complex64::new(1.0, 1.0)).map(|entry| Complex64::new(entry.re, entry.im.abs()));
    assert!(matches!(Pencil::hermitian(&a, None).err(), Some(Error::NotHermitian { row: 1, column: 2, .. })));
}
