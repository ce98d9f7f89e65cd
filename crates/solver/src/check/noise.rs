//! Whether an operator's noise really accounts for a large residual.
//!
//! The routes take the noise of a product to be a share of the operator's norm. That is far too much if one eigenvalue
//! dwarfs the wanted ones, so here it is measured on the returned vectors themselves.

use crate::kernels::single::Vector;
use crate::options::{Options, Tolerance};
use crate::pencil::Pencil;
use crate::rounding::SLACK;
use crate::solution::Solution;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A residual under this share of its eigenvalue leaves that with about four digits, and needs no measurement.
const HARMLESS: f64 = 1e-2;

pub(super) fn explains_residuals(solution: &Solution, pencil: &Pencil, options: &Options) -> bool {
    let (width, entries) = (solution.vectors.columns(), solution.vectors.as_slice());
    let column = |column: usize| Vector::from_fn(pencil.rows(), |row| entries[row * width + column]);
    let least = match options.tolerance {
        Tolerance::Relative(share) => share.max(HARMLESS),
        absolute => absolute.value(),
    };
    let mut suspects = (0..width).filter(|&at| solution.residuals[at] > least && solution.eigenvalues[at] != 0.0);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    suspects.all(|at| {
        let (x, value) = (column(at), solution.eigenvalues[at]);
        let residual_of = |x: &Vector| {
            let [mut ax, mut bx] = [x.len(); 2].map(Vector::zeroed);
            pencil.stiffness_times_one(x, &mut ax);
            pencil.mass_times_one(x, &mut bx);
            ax.update(1.0, &[(-value, &bx)]);
            (ax, bx)
        };
        let (mut residual, weighted) = residual_of(&x);
        let length = residual.dot(&residual).sqrt();
        if length <= HARMLESS * value.abs() * weighted.dot(&weighted).sqrt() {
            return true;
        }
        // Without noise, the products of two parts of x would add up to its own.
        let part = Vector::from_fn(x.len(), |row| x[row] * random.random_range(0.4..0.6));
        let rest = Vector::from_fn(x.len(), |row| x[row] - part[row]);
        let mut square = residual.update(1.0, &[(-1.0, &residual_of(&part).0), (-1.0, &residual_of(&rest).0)]);
        // Noise along a dominant eigenvector says nothing of the other directions.
        let is_dominant = |&other: &usize| HARMLESS * solution.eigenvalues[other].abs() > value.abs();
        for other in (0..width).filter(is_dominant).filter(|_| !pencil.has_mass()).map(column) {
            square = residual.update(1.0, &[(-other.dot(&residual), &other)]);
        }
        length <= SLACK * SLACK * square.sqrt()
    })
}
