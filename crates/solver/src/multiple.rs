//! Choosing among the bases of a multiple eigenvalue's space.

use crate::dense::{self, Mat};
use crate::kernels::tasks::{map_items, map_ranges};
use crate::matrices::Matrix;
use crate::options::Tolerance;
use crate::solution::Solution;
use crate::vectors::PROMINENT;
use std::ops::Range;

const ROWS_PER_TASK: usize = 4096;

impl Solution {
    /// Rotates the vectors of `modes`, whose eigenvalues are equal, into the basis of their eigenspace in which
    /// the symmetric `form` is diagonal and ascending. `form` is its matrix in the present vectors, stored by
    /// rows.
    ///
    /// A combination of vectors can have a larger residual than any of them. If a new residual would exceed
    /// both the `tolerance` and the worst present one, nothing is changed and the result is false.
    ///
    /// # Panics
    /// If the modes, the form or the matrices A and B do not fit the vectors.
    pub fn diagonalise(
        &mut self,
        modes: Range<usize>,
        form: &[f64],
        [a, b]: [&Matrix; 2],
        tolerance: Tolerance,
    ) -> bool {
        let (width, columns, values) = (modes.len(), self.vectors.columns(), &self.eigenvalues[modes.clone()]);
        let Ok((turn, _)) = dense::eigen(&Mat::from_fn(width, width, |i, j| form[i * width + j])) else { return false };
        let mut turned = vec![0.0; self.vectors.rows() * width];
        map_items(turned.chunks_mut(ROWS_PER_TASK * width).collect(), &|task, new| {
            let old = &self.vectors.as_slice()[task * ROWS_PER_TASK * columns..];
            for (new, old) in new.chunks_mut(width).zip(old.chunks(columns)) {
                for (entry, weights) in new.iter_mut().zip(turn.col_iter()) {
                    *entry = old[modes.clone()].iter().zip(weights.iter()).map(|(old, weight)| old * weight).sum();
                }
            }
        });

        let largest = self.eigenvalues.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let worst = self.residuals[modes.clone()].iter().copied().fold(0.0, f64::max);
        let residual = |(mode, &value): (usize, &f64)| {
            let [norm, mass] = residual_and_mass([a, b], value, |row| turned[row * width + mode]);
            match tolerance {
                Tolerance::Absolute(_) => norm,
                _ if largest == 0.0 => worst,
                _ => norm / (mass * if value == 0.0 { largest } else { value.abs() }),
            }
        };
        let residuals: Vec<f64> = values.iter().enumerate().map(residual).collect();
        if !residuals.iter().all(|&residual| residual <= worst.max(tolerance.value())) {
            return false;
        }
        let sign = |mode: usize| {
            let mut entries = turned[mode..].iter().step_by(width);
            let peak = entries.clone().fold(0.0, |peak: f64, entry| peak.max(entry.abs()));
            entries.find(|entry| entry.abs() >= PROMINENT * peak).map_or(1.0, |entry| entry.signum())
        };
        let signs = map_ranges(width, 1, &|mode| sign(mode.start));
        for (old, new) in self.vectors.as_mut_slice().chunks_mut(columns).zip(turned.chunks(width)) {
            old[modes.clone()].iter_mut().zip(new.iter().zip(&signs)).for_each(|(old, (new, sign))| *old = sign * new);
        }
        self.residuals[modes].copy_from_slice(&residuals);
        true
    }
}

/// ‖Ax − λBx‖ and ‖Bx‖.
fn residual_and_mass(matrices: [&Matrix; 2], value: f64, x: impl Fn(usize) -> f64 + Sync) -> [f64; 2] {
    let add = |[residual, mass]: [f64; 2], row: usize| {
        let [a, b]: [f64; 2] = matrices.map(|matrix| {
            let span = matrix.indptr().outer_inds_sz(row);
            matrix.indices()[span.clone()]
                .iter()
                .zip(&matrix.data()[span])
                .map(|(&column, entry)| entry * x(column as usize))
                .sum()
        });
        [residual + (a - value * b).powi(2), mass + b * b]
    };
    let parts = map_ranges(matrices[0].rows(), ROWS_PER_TASK, &|rows| rows.fold([0.0; 2], add));
    [0, 1].map(|which| parts.iter().map(|part| part[which]).sum::<f64>().sqrt())
}
