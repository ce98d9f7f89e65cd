//! Whether A is like a Laplacian, whose lowest modes vary slowly along its large couplings.

use crate::matrices::Matrices;

/// Positive couplings up to this share of the negative ones leave smooth vectors nearly constant. Wide stencils,
/// quadratic elements and flat tetrahedra have more. So has elasticity, whose smooth vectors are no constants.
const FEW_POSITIVE: f64 = 0.1;

/// The smoother alone does as well if a constant vector has this share of the diagonal's energy.
const LOW_ENERGY: f64 = 0.1;

/// The products of coarsening cost the squares of the rows' lengths, which hubs put above this
/// many times the square of their mean.
const IRREGULARITY: f64 = 4.0;

/// About how many times its usual work algebraic multigrid is likely to take, or `None` if it cannot work.
pub(crate) fn slowness(matrices: &Matrices) -> Option<f64> {
    let (n, pattern) = (matrices.size(), &matrices.pattern);
    let (mut own, mut positive, mut negative) = (0.0, 0.0, 0.0);
    for row in pattern.sample() {
        // Each row is normalised, so that all count equally.
        let norm: f64 = matrices.row(row).map(|(_, a, _)| a.abs()).sum();
        for (column, a, _) in matrices.row(row).filter(|_| norm.is_normal()) {
            match column == row {
                true => own += a / norm,
                false => (positive, negative) = (positive + a.max(0.0) / norm, negative - a.min(0.0) / norm),
            }
        }
    }
    let squares: f64 = (0..n).map(|row| (pattern.span(row).len() as f64).powi(2)).sum();
    let is_regular = squares * n as f64 <= IRREGULARITY * (matrices.a.len() as f64).powi(2);
    let is_balanced = (own + positive - negative).abs() <= LOW_ENERGY * own;
    (is_regular && is_balanced).then(|| (positive / (FEW_POSITIVE * negative)).max(1.0))
}
