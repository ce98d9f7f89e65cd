//! Small dense matrices.

use crate::error::{Error, Result};
use barbell_control::Control;
use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Accum, MatRef, Par};

pub(crate) type Mat = faer::Mat<f64>;

pub(crate) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    faer::linalg::matmul::matmul(&mut result, Accum::Replace, left, right, 1.0, Par::Seq);
    result
}

/// CᵀGC for a symmetric G, exactly symmetric.
pub(crate) fn congruence(g: &Mat, c: &Mat) -> Mat {
    let full = product(c.transpose(), product(g.as_ref(), c.as_ref()).as_ref());
    Mat::from_fn(c.ncols(), c.ncols(), |i, j| 0.5 * (full[(i, j)] + full[(j, i)]))
}

/// The eigenvectors of a symmetric matrix, by ascending eigenvalue, and the eigenvalues.
pub(crate) fn eigen(matrix: &Mat) -> Result<(Mat, Vec<f64>)> {
    eigen_on(matrix, Par::Seq)
}

pub(crate) fn eigen_on(matrix: &Mat, threads: Par) -> Result<(Mat, Vec<f64>)> {
    let n = matrix.nrows();
    // The QR iteration's thresholds suit entries near 1.
    let scale = Some(matrix.norm_max()).filter(|size| size.is_normal()).unwrap_or(1.0);
    let scaled = Mat::from_fn(n, n, |i, j| matrix[(i, j)] / scale);
    let (mut values, mut vectors) = (Diag::zeros(n), Mat::zeros(n, n));
    let mut memory =
        MemBuffer::new(self_adjoint_evd_scratch::<f64>(n, ComputeEigenvectors::Yes, threads, Default::default()));
    self_adjoint_evd(
        scaled.as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        threads,
        MemStack::new(&mut memory),
        Default::default(),
    )
    .map_err(|_| Error::NotFinite)?;
    Ok((vectors, values.column_vector().iter().map(|value| value * scale).collect()))
}

/// Jacobi's method converges quadratically, in about ten sweeps.
const MOST_SWEEPS: usize = 40;

/// The eigenvectors of a symmetric matrix whose entries span many decades, in no order.
///
/// [`eigen`] errs by ε times the largest eigenvalue. Jacobi's rotations, which cost several
/// times as much, keep the digits of the small ones too (J. Demmel and K. Veselić, 1992).
/// Gives `None` if `control` is cancelled meanwhile.
pub(crate) fn graded_eigenvectors(matrix: &Mat, control: &Control) -> Option<Mat> {
    let n = matrix.nrows();
    let (mut a, mut vectors) = (matrix.clone(), Mat::identity(n, n));
    for _ in 0..MOST_SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))) {
            let (first, second, coupling) = (a[(p, p)], a[(q, q)], a[(p, q)]);
            if !coupling.is_normal() || coupling.abs() <= f64::EPSILON * first.abs().min(second.abs()) {
                continue;
            }
            if control.is_cancelled() {
                return None;
            }
            let half = 0.5 * (second - first);
            let tangent = coupling / (half + half.hypot(coupling).copysign(half));
            let cosine = (1.0 + tangent * tangent).sqrt().recip();
            rotate(&mut a, p, q, cosine, tangent * cosine);
            rotate(&mut vectors, p, q, cosine, tangent * cosine);
            (a[(p, p)], a[(q, q)]) = (first - tangent * coupling, second + tangent * coupling);
            (a[(p, q)], a[(q, p)]) = (0.0, 0.0);
            (0..n).for_each(|k| (a[(p, k)], a[(q, k)]) = (a[(k, p)], a[(k, q)]));
            rotated = true;
        }
        if !rotated {
            break;
        }
    }
    Some(vectors)
}

fn rotate(matrix: &mut Mat, p: usize, q: usize, cosine: f64, sine: f64) {
    let (first, second) = matrix.two_cols_mut(p, q);
    faer::zip!(first, second)
        .for_each(|faer::unzip!(x, y)| (*x, *y) = (cosine * *x - sine * *y, sine * *x + cosine * *y));
}

/// The indices of `values` in ascending order of value, with ties in their own order. Small lists of
/// any type are sorted through this, as each use of the library's sort compiles a copy of it.
pub(crate) fn argsort(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&first, &second| values[first].total_cmp(&values[second]));
    order
}

/// `items` in ascending order of `key`.
pub(crate) fn sorted_by<T: Copy>(items: &[T], key: impl Fn(&T) -> f64) -> Vec<T> {
    argsort(&Vec::from_iter(items.iter().map(key))).into_iter().map(|index| items[index]).collect()
}

pub(crate) fn from_columns(rows: usize, columns: &[Vec<f64>]) -> Mat {
    Mat::from_fn(rows, columns.len(), |i, j| columns[j][i])
}

/// The inner product over the shorter of the two.
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    let len = x.len().min(y.len());
    let ((x_fours, x_last), (y_fours, y_last)) = (x[..len].as_chunks::<4>(), y[..len].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (x, y) in x_fours.iter().zip(y_fours) {
        sums = std::array::from_fn(|k| sums[k] + x[k] * y[k]);
    }
    sums.iter().sum::<f64>() + x_last.iter().zip(y_last).map(|(x, y)| x * y).sum::<f64>()
}

/// y ← y − weight·x, over the shorter of the two.
pub(crate) fn subtract(y: &mut [f64], weight: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y -= weight * x);
}
