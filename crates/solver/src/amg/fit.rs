//! Whether A is like a Laplacian, whose lowest modes vary slowly along its large couplings.

use crate::matrices::Matrices;

/// Positive couplings up to this share of the negative ones leave smooth vectors nearly constant.
const FEW_POSITIVE: f64 = 0.1;

/// Wide stencils, quadratic elements and flat tetrahedra have up to this share. So has plane elasticity,
/// whose smooth vectors are no constants.
const SOME_POSITIVE: f64 = 0.25;

/// The smoother alone does as well if a constant vector has this share of the diagonal's energy.
const LOW_ENERGY: f64 = 0.1;

/// The products of coarsening cost the squares of the rows' lengths, which hubs put above this
/// many times the square of their mean.
const IRREGULARITY: f64 = 4.0;

/// How well aggregation is likely to work.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fit {
    Good,
    /// It is slower than usual, and may fail.
    Doubtful,
    Poor,
}

pub(crate) fn fit(matrices: &Matrices) -> Fit {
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
    match is_regular && is_balanced {
        true if positive <= FEW_POSITIVE * negative => Fit::Good,
        true if positive <= SOME_POSITIVE * negative => Fit::Doubtful,
        _ => Fit::Poor,
    }
}
