//! The last check, which the result of every route must pass.
//!
//! | it asks | from |
//! |---|---|
//! | True residuals within the tolerance, or within rounding | The route, which must take them with [`crate::measure`] |
//! | As many pairs as were asked for, and B-orthonormal vectors | The returned vectors themselves |
//! | No eigenvalue skipped | A [`count`] that matches, or a second start that found nothing |

pub(crate) mod count;
mod noise;

use crate::kernels::simd::{Lanes, dispatch};
use crate::kernels::tasks::{fill, over_rows};
use crate::kernels::{LANES, Panel, Row, compensated};
use crate::matrices::Matrices;
use crate::options::{DEFAULT_TOLERANCE, Options, Tolerance, Window};
use crate::pencil::Pencil;
use crate::solution::{Outcome, Solution};
use crate::vectors::Vectors;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// `solution`, marked as not converged if it fails. A count that does not match shows in [`Solution::verified`].
pub(crate) fn last(mut solution: Solution, pencil: &Pencil, options: &Options) -> Solution {
    if let Some(fault) = solution.converged.then(|| fault(&solution, pencil, options)).flatten() {
        (solution.converged, solution.outcome) = (false, Outcome::Stagnated);
        solution.notes.push(format!("The result failed its last check: {fault}."));
    }
    solution
}

fn fault(solution: &Solution, pencil: &Pencil, options: &Options) -> Option<&'static str> {
    if solution.eigenvalues.len() != options.modes && !matches!(options.window, Some(Window::Between(..))) {
        return Some("it has too few pairs");
    }
    let meets = |residual: &f64| *residual <= options.tolerance.value() || solution.outcome == Outcome::RoundingLimit;
    if !solution.residuals.iter().all(meets) || !solution.eigenvalues.iter().all(|value| value.is_finite()) {
        return Some("a residual is above the tolerance");
    }
    let is_excused = solution.outcome == Outcome::RoundingLimit && pencil.matrices().is_none();
    if is_excused && pencil.inverse.is_none() && !noise::explains_residuals(solution, pencil, options) {
        return Some("a residual is far above the noise in the operator's products");
    }
    // Vectors from different runs overlap by their residuals over their gaps, which is far under this.
    let is_relative = matches!(options.tolerance, Tolerance::Relative(_));
    let worst =
        solution.residuals.iter().filter(|_| is_relative).fold(pencil.precision(), |worst, &own| worst.max(own));
    let allowed = worst.clamp(DEFAULT_TOLERANCE, 1e-2).sqrt();
    let is_orthonormal = |compensate: bool| defect(&solution.vectors, pencil, compensate) <= allowed;
    (!is_orthonormal(false) && !is_orthonormal(true)).then_some("the vectors are not orthonormal")
}

/// About the largest entry of XᵀBX − I, for the cost of one product: that matrix times four vectors of random signs.
fn defect(vectors: &Vectors, pencil: &Pencil, compensate: bool) -> f64 {
    let (width, entries, mut random) = (vectors.columns(), vectors.as_slice(), Xoshiro256PlusPlus::seed_from_u64(0));
    let signs = Vec::from_iter((0..width).map(|_| [(); LANES].map(|()| if random.random() { 1.0 } else { -1.0 })));
    let mut sums = Panel::zeroed(vectors.rows());
    fill(&mut sums, width, |rows, sums| {
        dispatch!(|isa| for (row, sum) in rows.clone().zip(&mut *sums) {
            for (&entry, &signs) in entries[row * width..][..width].iter().zip(&signs) {
                *sum = Row::splat(entry).fma(isa, signs, *sum);
            }
        })
    });
    if pencil.has_mass() {
        let mut weighted = Panel::zeroed(sums.len());
        match pencil.matrices() {
            Some(Matrices { pattern, b: Some(b), .. }) if compensate => {
                compensated::product(pattern, b, &sums, 0..sums.len(), &mut weighted)
            }
            _ => pencil.times_mass(&sums, &mut weighted),
        }
        sums = weighted;
    }
    // In a real form, the parts that J pairs up give the imaginary part of the product.
    let parts = pencil.parts();
    let product = |part: usize, column: usize, totals: &[Vec<Row>]| {
        totals.iter().fold(Row::default(), |sum, totals| sum.plus(totals[part * width + column]))
    };
    let totals = over_rows::<Row, _>(sums.len(), parts * width, [], |rows, _| {
        let mut totals = vec![Row::default(); parts * width];
        dispatch!(|isa| for row in rows.clone() {
            for (part, totals) in totals.chunks_mut(width.max(1)).enumerate() {
                let sum = sums[row ^ part].times(Row::splat(if row & part == 0 { 1.0 } else { -1.0 }));
                for (total, &entry) in totals.iter_mut().zip(&entries[row * width..][..width]) {
                    *total = Row::splat(entry).fma(isa, sum, *total);
                }
            }
        });
        totals
    });
    let differences = (0..parts * width).flat_map(|at| {
        let expected = if at < width { signs[at] } else { Row::default() };
        product(at / width, at % width, &totals).into_iter().zip(expected).map(|(found, due)| (found - due).abs())
    });
    differences.max_by(f64::total_cmp).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::rod;
    use crate::solve;

    #[test]
    fn a_repeated_vector_a_large_residual_and_a_missing_pair_each_fail() {
        let ((a, b, _), options) = (rod(50), Options::new(5));
        let pencil = Pencil::new(&a, Some(&b)).unwrap();
        let passes = |spoil: fn(&mut Solution)| {
            let mut solution = solve(&pencil, &options).unwrap();
            spoil(&mut solution);
            last(solution, &pencil, &options).succeeded()
        };
        assert!(passes(|_| ()));
        assert!(!passes(|solution| solution.vectors.as_mut_slice().chunks_mut(5).for_each(|row| row[3] = row[1])));
        assert!(!passes(|solution| solution.vectors.as_mut_slice().chunks_mut(5).for_each(|row| row[0] *= 1.001)));
        assert!(!passes(|solution| solution.residuals[2] = 1e-6));
        assert!(!passes(|solution| _ = solution.eigenvalues.pop()));
    }
}
