//! Orthonormalising vectors through their Gram matrix.

use crate::dense::{Mat, dot, from_columns, subtract};

/// A column of the result with squared length s magnifies rounding in the Gram matrices s times.
/// Up to this, ten digits remain, and they only steer the step.
pub(super) const WELL_CONDITIONED: f64 = 1e6;

/// Beyond this, what is left of a column may be nothing but rounding.
pub(super) const DEPENDENT: f64 = 1e14;

/// A squared length this far under zero is no rounding error.
const CLEARLY_NEGATIVE: f64 = -1e-6;

/// The coordinates that make vectors with this `gram` matrix orthonormal, if they are independent
/// but not by a wide margin.
pub(super) fn orthonormal_columns(gram: &Mat) -> Option<Mat> {
    let (columns, condition, _) = gram_schmidt(gram, 0, DEPENDENT);
    (columns.len() == gram.ncols() && condition > WELL_CONDITIONED.sqrt()).then(|| from_columns(gram.nrows(), &columns))
}

/// Gram–Schmidt on the unit vectors in the inner product `gram`. A column is left out if
/// normalising it would magnify rounding more than `limit` times, or for the first `kept`
/// columns, which cannot be rewritten, more than a well-conditioned one. Returns the
/// others, the largest magnification among them, and whether any length was negative.
pub(super) fn gram_schmidt(gram: &Mat, kept: usize, limit: f64) -> (Vec<Vec<f64>>, f64, bool) {
    let size = gram.nrows();
    let mut columns: Vec<Vec<f64>> = Vec::new();
    let (mut condition, mut negative) = (0f64, false);
    for j in 0..size {
        let mut column = vec![0.0; size];
        column[j] = 1.0;
        let mut square = gram[(j, j)];
        for earlier in &columns {
            let overlap = dot(&earlier[..j], gram.col_as_slice(j));
            subtract(&mut column, overlap, &earlier[..j]);
            square -= overlap * overlap;
        }
        let uncancelled: f64 = (0..=j).map(|i| column[i] * column[i] * gram[(i, i)].abs()).sum();
        negative |= square < CLEARLY_NEGATIVE * uncancelled && condition <= WELL_CONDITIONED;
        if square.is_normal() && square * if j < kept { WELL_CONDITIONED } else { limit } > uncancelled {
            condition = condition.max(uncancelled / square);
            column.iter_mut().for_each(|entry| *entry /= square.sqrt());
            columns.push(column);
        }
    }
    (columns, condition, negative)
}
