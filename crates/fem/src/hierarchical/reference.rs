//! Quadrature rules and tables on the reference triangle, each computed when first needed.

use std::f64::consts::PI;
use std::sync::OnceLock;

use faer::{Accum, Mat, MatRef, Par};

use super::basis::{MAX_DEGREE, count, evaluate};

/// A rule has this many more Gauss points in each direction than the degree: for assembly, and for the
/// finer rule that measures its error.
const EXTRA_POINTS: [usize; 2] = [3, 6];

/// The Gauss–Legendre rule on [0, 1], as points with their weights.
pub(super) fn gauss(points: usize) -> Vec<(f64, f64)> {
    let node = |index: usize| {
        let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / (points as f64 + 0.5)).cos(), 0.0);
        for _ in 0..6 {
            let step = |(value, below): (f64, f64), n: usize| {
                (((2 * n - 1) as f64 * x * value - (n - 1) as f64 * below) / n as f64, value)
            };
            let (value, below) = (1..=points).fold((1.0, 0.0), step);
            slope = points as f64 * (below - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        (0.5 * (1.0 - x), ((1.0 - x * x) * slope * slope).recip())
    };
    (0..points).map(node).collect()
}

/// AᵀB.
pub(super) fn transpose_times(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.ncols(), b.ncols());
    faer::linalg::matmul::matmul(&mut product, Accum::Replace, a.transpose(), b, 1.0, Par::Seq);
    product
}

/// The shape functions at some points.
pub(super) struct Table {
    /// Barycentric coordinates, and weights that sum to the triangle's area of a half.
    pub points: Vec<([f64; 3], f64)>,
    /// The values and the two derivatives, with a row for each point and a column for each function.
    pub jets: [Mat<f64>; 3],
}

impl Table {
    pub fn new(degree: usize, points: Vec<([f64; 3], f64)>) -> Self {
        let rows: Vec<_> = points.iter().map(|&(weights, _)| evaluate(degree, weights)).collect();
        Self { jets: [0, 1, 2].map(|part| Mat::from_fn(rows.len(), count(degree), |i, j| rows[i][j].0[part])), points }
    }

    /// At a product of Gauss rules, collapsed onto the triangle.
    fn collapsed(degree: usize, points: usize) -> Self {
        let rule = gauss(points);
        let point = |(s, across): (f64, f64), (t, up): (f64, f64)| {
            ([(1.0 - s) * (1.0 - t), s * (1.0 - t), t], across * up * (1.0 - t))
        };
        Self::new(degree, rule.iter().flat_map(|&s| rule.iter().map(move |&t| point(s, t))).collect())
    }
}

/// The tables for each degree.
#[derive(Default)]
pub(super) struct Reference {
    tables: [[OnceLock<Table>; 2]; MAX_DEGREE + 1],
    matrices: [OnceLock<[Mat<f64>; 4]>; MAX_DEGREE + 1],
}

impl Reference {
    /// The rule for assembly, or with `finer` another to check it by.
    pub fn table(&self, degree: usize, finer: bool) -> &Table {
        self.tables[degree][usize::from(finer)]
            .get_or_init(|| Table::collapsed(degree, degree + EXTRA_POINTS[usize::from(finer)]))
    }

    /// ∫ φφ, ∫ ∂₁φ ∂₁φ, ∫ ∂₂φ ∂₂φ and ∫ (∂₁φ ∂₂φ + ∂₂φ ∂₁φ), from which a straight element's matrices are summed.
    pub fn matrices(&self, degree: usize) -> &[Mat<f64>; 4] {
        self.matrices[degree].get_or_init(|| {
            let Table { points, jets } = self.table(degree, false);
            [[0, 0], [1, 1], [2, 2], [1, 2]].map(|[a, b]| {
                let weighted = Mat::from_fn(points.len(), count(degree), |i, j| points[i].1 * jets[a][(i, j)]);
                let (half, share) =
                    (transpose_times(weighted.as_ref(), jets[b].as_ref()), if a == b { 0.5 } else { 1.0 });
                Mat::from_fn(half.nrows(), half.ncols(), |i, j| share * (half[(i, j)] + half[(j, i)]))
            })
        })
    }
}
