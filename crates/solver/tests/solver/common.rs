//! Small pencils with known spectra.

use barbell_solver::{Matrix, Method, Options, Pencil, Route, Solution, Vectors, solve, sprs};
use std::f64::consts::PI;

pub const METHODS: [Method; 4] = [Method::Base, Method::Depth1, Method::Nesterov, Method::HeavyBall];

/// Each method as the paper runs it, then the iteration as `solve` sets it up, and then the automatic route.
pub fn every_route(modes: usize) -> Vec<Options> {
    METHODS
        .iter()
        .map(|&method| Options::paper(modes, method, 2))
        .chain([iterated(modes), Options::new(modes)])
        .collect()
}

/// A symmetric matrix from one triangle.
pub fn symmetric(n: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Matrix {
    let mut matrix = sprs::TriMatI::new((n, n));
    for (i, j, value) in entries {
        matrix.add_triplet(i, j, value);
        if i != j {
            matrix.add_triplet(j, i, value);
        }
    }
    matrix.to_csr()
}

pub fn diagonal(values: &[f64]) -> Matrix {
    symmetric(values.len(), values.iter().enumerate().map(|(i, &value)| (i, i, value)))
}

/// Stiffness and mass of uncoupled `copies` of a rod with n linear elements' nodes inside.
pub fn rods(n: usize, copies: usize) -> (Matrix, Matrix) {
    let h = 1.0 / (n + 1) as f64;
    let band = |own: f64, next: f64| {
        let links = (0..n * copies).filter(|i| i % n != 0).map(|i| (i, i - 1, next));
        symmetric(n * copies, (0..n * copies).map(|i| (i, i, own)).chain(links))
    };
    (band(2.0 / h, -1.0 / h), band(4.0 * h / 6.0, h / 6.0))
}

pub fn rod(n: usize) -> (Matrix, Matrix) {
    rods(n, 1)
}

pub fn rod_values(n: usize, count: usize) -> Vec<f64> {
    let h = 1.0 / (n + 1) as f64;
    (1..=count).map(|k| k as f64 * PI * h).map(|t| 12.0 / (h * h) * (t / 2.0).sin().powi(2) / (2.0 + t.cos())).collect()
}

/// The rod's exact modes with the given numbers, from 1.
pub fn rod_modes(n: usize, numbers: &[usize]) -> Vectors {
    let entry = |i: usize, k: usize| ((i * k) as f64 * PI / (n + 1) as f64).sin();
    Vectors::from_rows(numbers.len(), (1..=n).flat_map(|i| numbers.iter().map(move |&k| entry(i, k))).collect())
        .unwrap()
}

/// The seven-point Laplacian on a cube of `side`³ points, less `shift`, and its spectrum.
pub fn cube(side: usize, shift: f64) -> (Matrix, Vec<f64>) {
    let n = side.pow(3);
    let strides = [1, side, side * side];
    let links = (0..n).flat_map(|i| {
        strides.into_iter().filter(move |stride| i / stride % side > 0).map(move |stride| (i, i - stride, -1.0))
    });
    let wave = |k: usize| 2.0 - 2.0 * ((k % side + 1) as f64 * PI / (side + 1) as f64).cos();
    let mut values: Vec<f64> =
        (0..n).map(|i| strides.iter().map(|stride| wave(i / stride)).sum::<f64>() - shift).collect();
    values.sort_by(f64::total_cmp);
    (symmetric(n, (0..n).map(|i| (i, i, 6.0 - shift)).chain(links)), values)
}

pub fn times(matrix: &Matrix, x: &[f64]) -> Vec<f64> {
    matrix.outer_iterator().map(|row| row.iter().map(|(j, value)| value * x[j]).sum()).collect()
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    let scale = expected.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-9 * scale), "{found:?} is not {expected:?}");
}

#[track_caller]
pub fn assert_each_within(found: &[f64], expected: &[f64], share: f64) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= share * b.abs()), "{found:?} is not {expected:?}");
}

/// For a solve that makes no count.
#[track_caller]
pub fn assert_converged(solution: &Solution, expected: &[f64]) {
    assert!(solution.converged, "{:?} with {:?}: {:?}", solution.outcome, solution.plan, solution.residuals);
    assert_close(&solution.eigenvalues, expected);
}

#[track_caller]
pub fn assert_solved(solution: &Solution, expected: &[f64]) {
    assert_converged(solution, expected);
    assert_eq!(solution.verified(), Some(true), "{:?} with {:?}: {:?}", solution.count, solution.plan, solution.notes);
}

#[track_caller]
pub fn assert_orthonormal(vectors: &Vectors, mass: Option<&Matrix>) {
    for i in 0..vectors.columns() {
        let weighted = mass.map_or(vectors.column(i), |mass| times(mass, &vectors.column(i)));
        for j in 0..vectors.columns() {
            let product = dot(&weighted, &vectors.column(j));
            assert!((product - f64::from(i == j)).abs() < 1e-10, "vectors {i} and {j} have the product {product}");
        }
    }
}

/// The bending stiffness, mass and geometric stiffness of a beam of cubic elements, which is
/// free at one end and `clamped` or free at the other.
pub fn beam(elements: usize, length: f64, clamped: bool) -> [Matrix; 3] {
    let (h, fixed) = (length / elements as f64, 2 * usize::from(clamped));
    let assemble = |factor: f64, lower: [f64; 10]| {
        let places = (0..4usize).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let local =
            places.zip(lower).map(move |((i, j), entry)| (i, j, factor * entry * h.powi((i % 2 + j % 2) as i32)));
        let all = (0..elements).flat_map(|k| local.clone().map(move |(i, j, entry)| (2 * k + i, 2 * k + j, entry)));
        let free = all.filter(|&(_, j, _)| j >= fixed).map(|(i, j, entry)| (i - fixed, j - fixed, entry));
        symmetric(2 * elements + 2 - fixed, free)
    };
    [
        assemble(h.powi(-3), [12.0, 6.0, 4.0, -12.0, -6.0, 12.0, 6.0, 2.0, -6.0, 4.0]),
        assemble(h / 420.0, [156.0, 22.0, 4.0, 54.0, 13.0, 156.0, -13.0, -3.0, -22.0, 4.0]),
        assemble(1.0 / (30.0 * h), [36.0, 3.0, 4.0, -36.0, -3.0, 36.0, 3.0, -1.0, -3.0, 4.0]),
    ]
}

/// The Laplacian of a graph with these weighted edges.
pub fn laplacian(n: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Matrix {
    symmetric(n, edges.into_iter().flat_map(|(i, j, weight)| [(i, i, weight), (j, j, weight), (i, j, -weight)]))
}

/// The automatic route.
pub fn lowest(a: &Matrix, b: Option<&Matrix>, modes: usize) -> Solution {
    solve(&Pencil::new(a, b).unwrap(), &Options::new(modes)).unwrap()
}

/// The block iteration, with the automatic choice of its preconditioner.
pub fn iterated(modes: usize) -> Options {
    let mut options = Options::new(modes);
    options.route = Some(Route::Iteration);
    options
}
