//! Telling a positive definite B from a semidefinite or an indefinite one.

use super::Factoriser;
use crate::error::{Error, Result};
use crate::kernels::simd::{Lanes, dispatch, inlined};
use crate::kernels::tall::{lane_products, reciprocal};
use crate::kernels::tasks::over_rows;
use crate::kernels::{LANES, Row};
use crate::matrices::Matrices;
use crate::rounding::DIAGONAL_PERTURBATION;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use std::array::from_fn;

/// Eigenvalues of B, scaled to a unit diagonal, count as zero within this. It allows for
/// a singular matrix that was saved with eight digits.
const NEARLY_ZERO: f64 = 1e-7;

/// Sums that agree to this share are equal but for rounding.
const ROUNDING: f64 = 1e-12;

/// A B that would take more work to factorise, or pass the memory limit, is taken to be definite.
/// If it is not, the iteration is likely to meet a vector of negative mass, and then says so.
pub(crate) const CHECK_WORK: f64 = 3.5e10;

/// Conjugate gradients need this many steps for a condition number of about 500.
const STEPS: usize = 150;

/// A random vector has less than this along a given direction once in a hundred times.
const LEAST_PART: f64 = 1e-2;

/// Whether B is positive definite rather than singular; `None` if only a factorisation could
/// tell, and would take more than this `work` or the factoriser's memory.
pub(crate) fn is_definite(factoriser: &Factoriser, work: f64) -> Result<Option<bool>> {
    let matrices = factoriser.matrices;

    let coupling = |row| matrices.row(row).filter(|&(column, ..)| column != row).map(|(_, _, b)| b.abs()).sum::<f64>();
    let (mut diagonal, mut slack) = (vec![0.0; matrices.size()], vec![0.0; matrices.size()]);
    over_rows(
        matrices.size(),
        matrices.pattern.entries_per_row(),
        [&mut diagonal[..], &mut slack[..]],
        |rows, parts| {
            for (at, row) in rows.enumerate() {
                let mass = matrices.mass(row);
                (parts[0][at], parts[1][at]) = (mass, mass - coupling(row));
            }
        },
    );
    if diagonal.iter().zip(&slack).any(|(&mass, &slack)| mass < 0.0 || (mass == 0.0 && slack < 0.0)) {
        return Err(Error::IndefiniteMass);
    }
    if diagonal.iter().all(|&mass| mass == 0.0) {
        return Err(Error::SingularMass("indeed zero, so there is no finite eigenvalue".into()));
    }
    let all_have_mass = diagonal.iter().all(|&mass| mass > 0.0);
    let dominant = diagonal.iter().zip(&slack).all(|(mass, &slack)| slack >= -ROUNDING * mass);
    let is_pinned =
        |row: usize| slack[row] > NEARLY_ZERO * diagonal[row] || is_in_triangle(matrices, row, diagonal[row]);
    if dominant && (!all_have_mass || each_part_has(matrices, &diagonal, is_pinned)) {
        return Ok(Some(all_have_mass));
    }
    match gradients_converge(matrices, &diagonal) {
        true => Ok(Some(all_have_mass)),
        false => by_factorising(factoriser, work),
    }
}

/// Whether each connected component of B has a row that `is_pinned`, by union-find. A diagonally dominant B is
/// a sum of terms |bᵢⱼ|(xᵢ ± xⱼ)² and of slack times xᵢ², so a null vector that is zero on one row is zero on
/// that row's whole component.
fn each_part_has(matrices: &Matrices, diagonal: &[f64], is_pinned: impl Fn(usize) -> bool) -> bool {
    let mut parents: Vec<u32> = (0..diagonal.len() as u32).collect();
    let root = |parents: &mut [u32], mut row: usize| {
        while parents[row] as usize != row {
            parents[row] = parents[parents[row] as usize];
            row = parents[row] as usize;
        }
        row
    };
    for (row, &mass) in diagonal.iter().enumerate() {
        let mut own = row;
        for (column, ..) in
            matrices.row(row).take_while(|entry| entry.0 < row).filter(|entry| entry.2.abs() > NEARLY_ZERO * mass)
        {
            let other = root(&mut parents, column);
            (parents[own.max(other)], own) = (own.min(other) as u32, own.min(other));
        }
    }
    let mut pinned = vec![false; diagonal.len()];
    for row in 0..diagonal.len() {
        let part = root(&mut parents, row);
        pinned[part] = pinned[part] || is_pinned(row);
    }
    (0..diagonal.len()).all(|row| pinned[root(&mut parents, row)])
}

/// Whether `row` is in a triangle of positive couplings. Its three terms vanish only if all three unknowns do.
fn is_in_triangle(matrices: &Matrices, row: usize, mass: f64) -> bool {
    let coupled = |of: usize| {
        matrices
            .row(of)
            .filter(move |&(column, _, b)| column != of && column != row && b > NEARLY_ZERO * mass)
            .map(|(column, ..)| column)
    };
    coupled(row).next().is_some_and(|second| coupled(second).any(|third| coupled(row).any(|other| other == third)))
}

/// Whether conjugate gradients reduce four random residuals to almost nothing, on the unknowns with mass and
/// with diagonal scaling. They cannot reduce the component along an eigenvector whose eigenvalue is not
/// positive.
fn gradients_converge(matrices: &Matrices, diagonal: &[f64]) -> bool {
    let (Some(b), pattern, mut random) = (&matrices.b, &matrices.pattern, Xoshiro256PlusPlus::seed_from_u64(0)) else {
        return true;
    };
    let inverses: Vec<f64> = diagonal.iter().map(|&mass| if mass > 0.0 { mass.recip() } else { 0.0 }).collect();
    let mut r: Vec<Row> =
        diagonal.iter().map(|mass| from_fn(|_| mass.sqrt() * random.sample::<f64, _>(StandardNormal))).collect();
    let (mut p, mut q) = (vec![Row::default(); r.len()], vec![Row::default(); r.len()]);
    let total = |parts: Vec<Row>| parts.into_iter().fold(Row::default(), Row::plus);
    let (mut alpha, mut last, mut first) = (Row::default(), Row::splat(f64::INFINITY), None);
    for step in 0..STEPS {
        let square = total(over_rows(r.len(), 4, [&mut r[..]], |rows, r| {
            rows.zip(&mut *r[0]).fold(Row::default(), |sum, (row, r)| {
                *r = from_fn(|lane| r[lane] - alpha[lane] * q[row][lane]);
                sum.plus(r.times(*r).times(Row::splat(inverses[row])))
            })
        }));
        // The share of the way that is done, in decades.
        let worst = square.into_iter().fold(0.0, f64::max);
        let done = (*first.get_or_insert(worst) / worst).ln() / (first.unwrap_or(worst) / LEAST_PART.powi(2)).ln();
        if worst <= LEAST_PART.powi(2) || (step > 20 && done < 0.5 * step as f64 / STEPS as f64) {
            return worst <= LEAST_PART.powi(2);
        }
        let beta = square.times(reciprocal(std::mem::replace(&mut last, square)));
        let length = total(over_rows(p.len(), 4, [&mut p[..]], |rows, p| {
            rows.zip(&mut *p[0]).fold(Row::default(), |sum, (row, p)| {
                *p = r[row].times(Row::splat(inverses[row])).plus(beta.times(*p));
                sum.plus(p.times(*p).times(Row::splat(diagonal[row])))
            })
        }));
        let curvature = total(over_rows(q.len(), pattern.entries_per_row(), [&mut q[..]], |rows, q| {
            dispatch!(|isa| {
                pattern.product(isa, b, &p, rows.clone(), inlined!(|row: usize, sum: Row| q[0][row] = sum));
                lane_products(isa, &p[rows.clone()], q[0])
            })
        }));
        if (0..LANES).any(|lane| curvature[lane] < NEARLY_ZERO * length[lane]) {
            return false;
        }
        alpha = square.times(reciprocal(curvature));
    }
    false
}

/// [`is_definite`], for a B that the quicker tests leave open.
pub(crate) fn by_factorising(factoriser: &Factoriser, work: f64) -> Result<Option<bool>> {
    if !factoriser.takes_under(work) {
        return Ok(None);
    }
    let all_have_mass = (0..factoriser.matrices.size()).all(|row| factoriser.matrices.mass(row) > 0.0);
    let definite_with = |perturbation: f64| {
        let entry = |row, column, _, b: f64| match (row == column, b == 0.0) {
            (true, true) => 1.0,
            (true, false) => b * (1.0 + perturbation),
            (false, _) => b,
        };
        factoriser.definite(entry).map(|factor| factor.is_some())
    };
    // B is definite if its least eigenvalue exceeds its error bound plus the factorisation's own error.
    if all_have_mass && definite_with(-2.0 * DIAGONAL_PERTURBATION)? {
        Ok(Some(true))
    } else if definite_with(NEARLY_ZERO)? {
        Ok(Some(false))
    } else {
        Err(Error::IndefiniteMass)
    }
}
