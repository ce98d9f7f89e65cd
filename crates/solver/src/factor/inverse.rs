//! Products with B, and solves with A − σB.

use super::Factor;
use crate::kernels::simd::{Lanes, dispatch};
use crate::kernels::tall::{lane_products, reciprocal};
use crate::kernels::tasks::{chunks, fill};
use crate::kernels::{CHUNK, Panel, Row, compensated};
use crate::matrices::{Matrices, Shifted};

/// Refinement ends when the next step would be this share of the solution, or no longer halves.
const REFINED: f64 = 1e-14;

pub(crate) struct Inverse<'a> {
    pub(crate) matrices: &'a Matrices<'a>,
    pub(crate) factor: &'a Factor,
    pub(crate) shifted: Shifted,
    /// Whether to refine solves iteratively, against errors from the lack of pivoting or from cancellation.
    pub(crate) refined: bool,
}

impl Inverse<'_> {
    /// `output` ← B·`x`.
    pub(crate) fn apply_mass(&self, x: &[Panel], output: &mut [Panel]) {
        x.iter().zip(output).for_each(|(x, output)| self.matrices.times_mass(x, output));
    }

    /// The work of a solve.
    pub(crate) fn work(&self) -> f64 {
        let solve = self.factor.structure.cost.solve();
        // Refining takes about two more, each with a compensated product.
        if self.refined { 3.0 * solve + 20.0 * self.matrices.a.len() as f64 } else { solve }
    }

    /// `x` ← (A − σB)⁻¹·`right`.
    pub(crate) fn solve(&self, right: &[Panel], x: &mut [Panel]) {
        for (right, x) in right.iter().zip(&mut *x) {
            fill(x, 1, |rows, x| x.copy_from_slice(&right[rows]));
        }
        self.factor.solve(x);
        let (mut last, mut goes_on) = (1.0, self.refined);
        while goes_on {
            let mut steps: Vec<Panel> = right.iter().zip(&*x).map(|(right, x)| self.residual(right, x)).collect();
            self.factor.solve(&mut steps);
            let mut share = 0.0;
            for (x, step) in x.iter_mut().zip(&steps) {
                x.as_flattened_mut().iter_mut().zip(step.as_flattened()).for_each(|(x, step)| *x += step);
                let shares =
                    dispatch!(|isa| lane_products(isa, step, step).times(reciprocal(lane_products(isa, x, x))));
                share = shares.into_iter().map(f64::sqrt).fold(share, f64::max);
            }
            // The next step would be as much smaller again.
            (goes_on, last) = (share < 0.5 * last && share * share > REFINED * last, share);
        }
    }

    /// `right` − (A − σB)·`x`, with compensated products.
    fn residual(&self, right: &[Row], x: &[Row]) -> Panel {
        let (Matrices { pattern, a, b }, mut residual) = (self.matrices, Panel::zeroed(x.len()));
        fill(&mut residual, 8 * pattern.entries_per_row(), |rows, residual| {
            let mut mass_product = [Row::default(); CHUNK];
            for (rows, residual) in chunks(rows).zip(residual.chunks_mut(CHUNK)) {
                compensated::product(pattern, a, x, rows.clone(), residual);
                match b {
                    Some(b) => compensated::product(pattern, b, x, rows.clone(), &mut mass_product),
                    None => mass_product[..rows.len()].copy_from_slice(&x[rows.clone()]),
                }
                let terms = right[rows].as_flattened().iter().zip(mass_product.as_flattened());
                for (ax, (right, &bx)) in residual.as_flattened_mut().iter_mut().zip(terms) {
                    *ax = right - self.shifted.entry(*ax, bx);
                }
            }
        });
        residual
    }
}
