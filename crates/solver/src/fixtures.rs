//! Pencils with known spectra, and dense copies, for the unit tests.

use crate::dense::Mat;
use crate::kernels::{LANES, Panel};
use crate::matrices::Matrix;
use std::f64::consts::PI;

/// A symmetric matrix from one triangle.
pub(crate) fn symmetric(n: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Matrix {
    let mut matrix = sprs::TriMatI::new((n, n));
    for (i, j, value) in entries {
        matrix.add_triplet(i, j, value);
        if i != j {
            matrix.add_triplet(j, i, value);
        }
    }
    matrix.to_csr()
}

pub(crate) fn diagonal(values: &[f64]) -> Matrix {
    symmetric(values.len(), values.iter().enumerate().map(|(i, &value)| (i, i, value)))
}

/// The Dirichlet Laplacian on a grid with `side` points along each of its `axes`, and its spectrum.
pub(crate) fn grid(side: usize, axes: u32) -> (Matrix, Vec<f64>) {
    let (n, strides) = (side.pow(axes), (0..axes).map(|axis| side.pow(axis)));
    let links =
        strides.clone().flat_map(|step| (0..n).filter(move |i| i / step % side > 0).map(move |i| (i, i - step, -1.0)));
    let wave = |k: usize| 2.0 - 2.0 * ((k % side + 1) as f64 * PI / (side + 1) as f64).cos();
    let mut values: Vec<f64> = (0..n).map(|i| strides.clone().map(|step| wave(i / step)).sum()).collect();
    values.sort_by(f64::total_cmp);
    (symmetric(n, (0..n).map(|i| (i, i, 2.0 * f64::from(axes))).chain(links)), values)
}

/// The stiffness and mass of a rod of linear elements with `n` inner nodes, and their spectrum.
pub(crate) fn rod(n: usize) -> (Matrix, Matrix, Vec<f64>) {
    let (stiffness, waves) = grid(n, 1);
    let mass = stiffness.map(|&entry| if entry > 0.0 { 4.0 } else { 1.0 });
    (stiffness, mass, waves.into_iter().map(|wave| wave / (6.0 - wave)).collect())
}

pub(crate) fn dense(matrix: &Matrix) -> Mat {
    let mut dense = Mat::zeros(matrix.rows(), matrix.cols());
    matrix.iter().for_each(|(&value, (i, j))| dense[(i as usize, j as usize)] = value);
    dense
}

/// The vectors of `panels` as columns.
pub(crate) fn columns(panels: &[Panel]) -> Mat {
    Mat::from_fn(panels[0].len(), LANES * panels.len(), |i, j| panels[j / LANES][i][j % LANES])
}

#[track_caller]
pub(crate) fn assert_within(found: &Mat, expected: &Mat, tolerance: f64) {
    let error = (found - expected).norm_max();
    assert!(found.is_all_finite() && error <= tolerance, "the matrices differ by {error:e}");
}
