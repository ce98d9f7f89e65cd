//! P = (I − ωD⁻¹F)P₀. Column j of P₀ is a smooth vector on aggregate j. F is A with its weak
//! couplings moved to the diagonal, and D holds its rows' ℓ¹ norms.

use super::aggregates::{NONE, Strengths};
use crate::kernels::rows::{Accumulator, Sparse, build_rows};
use crate::kernels::tasks::fill;
use crate::matrices::Matrices;

/// ω. The spectrum of D⁻¹F ends at about 0.8 on a mesh, and 4/3 over its end damps it best.
const DAMPING: f64 = 1.7;

/// A row annihilates constants if its sum is under this share of its diagonal, and A does if this share of its rows do.
const BALANCED: f64 = 1e-3;
const MOST_ROWS: f64 = 0.8;

/// Jacobi steps that smooth a constant vector which A does not annihilate.
const SMOOTHING: usize = 8;

/// The sums for a row of P, and the strong couplings of that row of A.
type Scratch = (Accumulator<1>, Vec<(usize, f64)>);

/// On coarser levels the smooth vector is constant, since P maps that to the finer one.
pub(super) fn smoothed(strengths: &Strengths, aggregate_of: &[u32], count: usize, is_finest: bool) -> Sparse {
    let matrices = strengths.matrices;
    let smooth = is_finest.then(|| smooth_vector(matrices)).flatten();
    let smooth = |row: usize| smooth.as_ref().map_or(1.0, |smooth| smooth[row]);
    let row_of_p = |(sums, strong): &mut Scratch, row: usize, indices: &mut Vec<u32>, weights: &mut Vec<f32>| {
        let (home, mut own, mut norm) = (aggregate_of[row], 0.0, 0.0);
        if home == NONE {
            return;
        }
        // Every entry is written down and only a strong one is kept, which takes no branch.
        let mut kept = 0;
        strong.resize(strong.len().max(matrices.pattern.span(row).len()), (0, 0.0));
        for (column, a, _) in matrices.row(row) {
            (strong[kept], own) = ((column, a), own + a * smooth(column));
            kept += usize::from(strengths.is_strong(row, column, a));
        }
        sums.add(strong[..kept].iter().map(|&(column, a)| {
            (own, norm) = (own - a * smooth(column), norm - a);
            (aggregate_of[column], [a * smooth(column)])
        }));
        sums.add([(home, [own])].into_iter());
        let weight = if norm > 0.0 { -DAMPING / (norm + own.abs() / smooth(row)) } else { 0.0 };
        sums.drain(|aggregate, [sum]| {
            indices.push(aggregate);
            weights.push((f64::from(aggregate == home) * smooth(row) + weight * sum) as f32);
        });
    };
    let (pattern, weights) = build_rows([matrices.size(), count], || (Accumulator::new(count), Vec::new()), row_of_p);
    Sparse { pattern, weights: weights.joined(|weight| weight) }
}

/// A positive vector of low energy, unless a constant one is that already. A normalised Laplacian has another.
fn smooth_vector(matrices: &Matrices) -> Option<Vec<f64>> {
    let terms = |row: usize, x: &[f64]| {
        matrices.row(row).fold((0.0, 0.0), |(sum, norm), (column, a, _)| (sum + a * x[column], norm + a.abs()))
    };
    let mut x = vec![1.0; matrices.size()];
    let sample = matrices.pattern.sample().map(|row| terms(row, &x));
    if sample.clone().filter(|(sum, norm)| sum.abs() <= BALANCED * norm).count() as f64
        >= MOST_ROWS * sample.count() as f64
    {
        return None;
    }
    let mut next = x.clone();
    for _ in 0..SMOOTHING {
        fill(&mut next, 2 * matrices.pattern.entries_per_row(), |rows, next| {
            for (row, next) in rows.zip(next) {
                let (sum, norm) = terms(row, &x);
                *next = if norm > 0.0 { (x[row] - DAMPING * sum / norm).max(0.5 * x[row]) } else { x[row] };
            }
        });
        std::mem::swap(&mut x, &mut next);
    }
    Some(x)
}
