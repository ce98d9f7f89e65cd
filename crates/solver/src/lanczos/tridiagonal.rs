//! A few eigenpairs of a symmetric tridiagonal matrix T, by bisection and inverse iteration.
//!
//! Lanczos asks for them again and again, and all of T's would cost more than its steps on a small problem.

use crate::dense::{dot, subtract};
use crate::kernels::simd::dispatch;
use crate::rounding::EPSILON;
use std::array::from_fn;

/// Eigenvalues that are bisected side by side, which hides the latency of division.
const AT_ONCE: usize = 16;

/// Inverse iteration keeps vectors orthogonal by itself if their values differ by this share of the norm.
const APART: f64 = 1e-3;

#[derive(Default)]
pub(super) struct Tridiagonal {
    /// α.
    pub(super) diagonal: Vec<f64>,
    /// β: entry j joins rows j and j + 1. The last leads out of the matrix.
    pub(super) couplings: Vec<f64>,
}

impl Tridiagonal {
    pub(super) fn len(&self) -> usize {
        self.diagonal.len()
    }

    fn inner_couplings(&self) -> &[f64] {
        &self.couplings[..self.len() - 1]
    }

    /// Gershgorin's bounds on the spectrum.
    fn bounds(&self) -> [f64; 2] {
        let beta = |at: usize| self.inner_couplings().get(at).map_or(0.0, |beta| beta.abs());
        self.diagonal.iter().enumerate().fold([f64::MAX, f64::MIN], |[low, high], (row, alpha)| {
            let radius = beta(row) + beta(row.wrapping_sub(1));
            [low.min(alpha - radius), high.max(alpha + radius)]
        })
    }

    fn norm(&self) -> f64 {
        let [low, high] = self.bounds();
        low.abs().max(high.abs()).max(f64::MIN_POSITIVE.sqrt())
    }

    /// The eigenvalues with these `numbers`, counted from 0 at the lowest.
    pub(super) fn values(&self, numbers: &[usize]) -> Vec<f64> {
        let (norm, bounds) = (self.norm(), self.bounds());
        let squares = self.inner_couplings().iter().map(|beta| (beta / norm).powi(2).max(f64::MIN_POSITIVE));
        let rows = Vec::from_iter(self.diagonal.iter().map(|alpha| alpha / norm).zip([0.0].into_iter().chain(squares)));
        let bisect = |numbers: &[usize]| {
            let [mut low, mut high] = bounds.map(|bound| [bound / norm; AT_ONCE]);
            let under: [f64; AT_ONCE] = from_fn(|k| numbers[k.min(numbers.len() - 1)] as f64);
            dispatch!(|_isa| for _ in 0..=f64::MANTISSA_DIGITS {
                let middle: [f64; AT_ONCE] = from_fn(|k| 0.5 * (low[k] + high[k]));
                let (mut pivots, mut negative) = ([1.0; AT_ONCE], [0.0; AT_ONCE]);
                for &(alpha, square) in &rows {
                    for k in 0..AT_ONCE {
                        pivots[k] = (alpha - middle[k]) - square / pivots[k];
                        negative[k] += f64::from(pivots[k] < 0.0);
                    }
                }
                for k in 0..AT_ONCE {
                    (low[k], high[k]) = if negative[k] > under[k] { (low[k], middle[k]) } else { (middle[k], high[k]) };
                }
            });
            Vec::from_iter((0..numbers.len()).map(|k| norm * 0.5 * (low[k] + high[k])))
        };
        numbers.chunks(AT_ONCE).flat_map(bisect).collect()
    }

    /// Orthonormal eigenvectors for ascending `values`.
    pub(super) fn vectors(&self, values: &[f64]) -> Vec<Vec<f64>> {
        let (norm, mut vectors) = (self.norm(), Vec::<Vec<f64>>::new());
        for (index, &value) in values.iter().enumerate() {
            let near = values.partition_point(|&other| other < value - APART * norm).min(index);
            // Any start will do that has no pattern in common with T.
            let scatter = |row: usize| ((row + 1) * (row + 7 * index + 3) % 1021) as f64 / 1021.0 - 0.4;
            let (factor, mut vector) = (Shifted::new(self, value, norm), Vec::from_iter((0..self.len()).map(scatter)));
            for _ in 0..2 {
                factor.solve(&mut vector);
                for earlier in vectors[near..].iter().chain(&vectors[near..]) {
                    let overlap = dot(earlier, &vector);
                    subtract(&mut vector, overlap, earlier);
                }
                let scale = dot(&vector, &vector).sqrt().recip();
                vector.iter_mut().for_each(|entry| *entry *= scale);
            }
            vectors.push(vector);
        }
        vectors
    }

    /// `x` ← (T − `shift`)⁻¹·`x`.
    pub(super) fn solve(&self, shift: f64, x: &mut [f64]) {
        let norm = self.norm();
        Shifted::new(self, shift, norm).solve(x);
        x.iter_mut().for_each(|entry| *entry /= norm);
    }
}

/// The LU factors of (T − σ)/‖T‖, with row exchanges. A pivot that vanishes is raised to rounding.
struct Shifted(Vec<FactorRow>);

struct FactorRow {
    is_exchanged: bool,
    multiplier: f64,
    reciprocal: f64,
    upper: [f64; 2],
}

impl Shifted {
    fn new(matrix: &Tridiagonal, shift: f64, norm: f64) -> Self {
        let scale = norm.recip();
        let alpha = |row: usize| matrix.diagonal.get(row).map_or(0.0, |alpha| (alpha - shift) * scale);
        let beta = |row: usize| matrix.inner_couplings().get(row).map_or(0.0, |beta| beta * scale);
        let mut current = [alpha(0), beta(0), 0.0];
        let eliminate = |row: usize| {
            let next = [beta(row), alpha(row + 1), beta(row + 1)];
            let is_exchanged = next[0].abs() > current[0].abs();
            let (top, bottom) = if is_exchanged { (next, current) } else { (current, next) };
            let reciprocal = top[0].abs().max(EPSILON).copysign(top[0]).recip();
            let multiplier = bottom[0] * reciprocal;
            current = [bottom[1] - multiplier * top[1], bottom[2] - multiplier * top[2], 0.0];
            FactorRow { is_exchanged, multiplier, reciprocal, upper: [top[1], top[2]] }
        };
        Self((0..matrix.len()).map(eliminate).collect())
    }

    fn solve(&self, x: &mut [f64]) {
        for (at, row) in self.0[..x.len() - 1].iter().enumerate() {
            if row.is_exchanged {
                x.swap(at, at + 1);
            }
            x[at + 1] -= row.multiplier * x[at];
        }
        let mut later = [0.0; 2];
        for (x, row) in x.iter_mut().zip(&self.0).rev() {
            *x = (*x - row.upper[1] * later[1] - row.upper[0] * later[0]) * row.reciprocal;
            later = [*x, later[0]];
        }
    }
}

/// An orthogonal W, by columns, that makes the diagonal matrix of `values` tridiagonal and turns the `border` into a
/// multiple of the last unit vector. That multiple is the matrix's last coupling.
pub(super) fn reduce_arrow(values: &[f64], border: &[f64]) -> (Tridiagonal, Vec<Vec<f64>>) {
    let size = values.len();
    let unit = |at: usize, length: f64| Vec::from_iter((0..size).map(|row| if row == at { length } else { 0.0 }));
    let mut columns = Vec::from_iter(values.iter().enumerate().map(|(at, &value)| unit(at, value)));
    columns.push(border.to_vec());
    let mut turn = Vec::from_iter((0..size).map(|at| unit(at, 1.0)));
    // Householder's reflections clear each column above its coupling, from the border backwards.
    for column in (2..=size).rev() {
        let mut normal = columns[column][..column].to_vec();
        let peak = normal.iter().fold(0.0, |peak: f64, entry| peak.max(entry.abs()));
        if !peak.is_normal() {
            continue;
        }
        normal.iter_mut().for_each(|entry| *entry /= peak);
        normal[column - 1] += dot(&normal, &normal).sqrt().copysign(normal[column - 1]);
        let weight = 2.0 / dot(&normal, &normal);
        for own in &mut columns[..=column] {
            let overlap = weight * dot(&normal, own);
            subtract(own, overlap, &normal);
        }
        for matrix in [&mut columns, &mut turn] {
            let mut image = vec![0.0; size];
            matrix.iter().zip(&normal).for_each(|(own, &entry)| subtract(&mut image, -weight * entry, own));
            matrix.iter_mut().zip(&normal).for_each(|(own, &entry)| subtract(own, entry, &image));
        }
    }
    let diagonal = (0..size).map(|at| columns[at][at]).collect();
    (Tridiagonal { diagonal, couplings: (0..size).map(|at| columns[at + 1][at]).collect() }, turn)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(matrix: &Tridiagonal, x: &[f64]) -> Vec<f64> {
        let mut y = Vec::from_iter(matrix.diagonal.iter().zip(x).map(|(alpha, x)| alpha * x));
        for (row, beta) in matrix.inner_couplings().iter().enumerate() {
            (y[row], y[row + 1]) = (y[row] + beta * x[row + 1], y[row + 1] + beta * x[row]);
        }
        y
    }

    #[test]
    fn wilkinsons_close_pairs_and_exact_copies_get_orthonormal_vectors() {
        for glue in [1.0, 1e-12, 0.0] {
            let diagonal = Vec::from_iter((0..63).map(|row| f64::from(row % 21 - 10).abs()));
            let couplings = Vec::from_iter((0..63).map(|row| if row % 21 == 20 { glue } else { 1.0 }));
            let matrix = Tridiagonal { diagonal, couplings };
            let values = matrix.values(&Vec::from_iter(0..63));
            assert!(values.is_sorted() && (values.iter().sum::<f64>() - 330.0).abs() < 1e-12);
            let vectors = matrix.vectors(&values);
            for (index, (value, x)) in values.iter().zip(&vectors).enumerate() {
                assert!(times(&matrix, x).iter().zip(x).all(|(tx, x)| (tx - value * x).abs() < 1e-12));
                assert!(vectors[..index].iter().all(|other| dot(other, x).abs() < 1e-12));
            }
        }
    }

    #[test]
    fn an_arrow_becomes_tridiagonal_with_its_border_on_the_last_row() {
        let (values, border) = ([1.0, 2.0, 2.0, 5.0, -3.0], [0.0, 1e-200, 0.5, 1e-9, -2.0]);
        let (matrix, turn) = reduce_arrow(&values, &border);
        for row in 0..5 {
            let own = Vec::from_iter(turn.iter().map(|column| column[row]));
            assert!(times(&matrix, &own).iter().zip(&own).all(|(tw, w)| (tw - values[row] * w).abs() < 1e-14));
            assert!(
                (own[4] * matrix.couplings[4] - border[row]).abs() < 1e-14 && (dot(&own, &own) - 1.0).abs() < 1e-14
            );
        }
    }
}
