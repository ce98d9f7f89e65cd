//! Counting the eigenvalues under a shift, with a factorisation that does not pivot.

use super::{Factor, Factoriser};
use crate::error::Result;
use crate::kernels::tasks::over_rows;
use crate::kernels::{Panel, Row};
use crate::matrices::{Matrices, Shifted};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// The factor is trusted if a solve with it reaches this backward error.
const BACKWARD_ERROR: f64 = 1e-9;

/// The solve may be refined this often. A factor whose refinement converges has the inertia of
/// the matrix, since no matrix between the two is singular.
const REFINEMENTS: usize = 2;

impl Factoriser<'_> {
    /// The factor of the matrix with its diagonal raised by the share `perturbation`, if it is stable.
    /// It then counts the eigenvalues under the shift.
    pub(crate) fn stable(&self, shifted: Shifted, perturbation: f64) -> Result<Option<Factor>> {
        let Some(mut factor) = self.factorise(shifted.perturbed(perturbation))? else { return Ok(None) };
        // Without a negative pivot no entry can grow.
        let error =
            if factor.negative_pivots() == 0 { Some(0.0) } else { first_error(&factor, self.matrices, shifted) };
        factor.backward_error = error.unwrap_or(f64::INFINITY);
        Ok((error.is_some() && factor.negative_pivots() >= factor.multipliers).then_some(factor))
    }
}

/// Solves M x = M z for random z, and compares the residual with |M||x|. Gives that ratio before any
/// refinement, if refinement brings it low enough.
fn first_error(factor: &Factor, matrices: &Matrices, shifted: Shifted) -> Option<f64> {
    let (n, mut random) = (matrices.size(), Xoshiro256PlusPlus::seed_from_u64(0));
    let z: Vec<f64> = (0..n).map(|_| random.random_range(1.0..2.0)).collect();
    let (mut x, mut residual) = (vec![0.0; n], [Panel::zeroed(n)]);
    // Sets the residual, and returns its size and that of |M||x|.
    let measure = |x: &[f64], residual: &mut [Row]| {
        let parts = over_rows(n, 3 * matrices.pattern.entries_per_row(), [residual], |rows, residual| {
            let mut sizes = [0.0; 2];
            for (row, residual) in rows.zip(&mut *residual[0]) {
                let terms = matrices.row(row).map(|(column, a, b)| (shifted.entry(a, b), column));
                let add = |[right, left, size]: [f64; 3], (m, j): (f64, usize)| {
                    [right + m * z[j], left + m * x[j], size + (m * x[j]).abs()]
                };
                let [right, left, size] = terms.fold([0.0; 3], add);
                residual[0] = right - left;
                sizes = [sizes[0] + residual[0].abs(), sizes[1] + size];
            }
            sizes
        });
        [0, 1].map(|which| parts.iter().map(|sizes| sizes[which]).sum::<f64>())
    };
    measure(&x, &mut residual[0]);
    let mut first = None;
    (0..=REFINEMENTS).find_map(|_| {
        factor.solve(&mut residual);
        x.iter_mut().zip(&*residual[0]).for_each(|(x, step)| *x += step[0]);
        let [error, scale] = measure(&x, &mut residual[0]);
        let first = *first.get_or_insert(error / scale);
        (error <= BACKWARD_ERROR * scale).then_some(first)
    })
}
