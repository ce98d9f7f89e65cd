//! The shape functions on a triangle with barycentric coordinates λ₀, λ₁, λ₂.
//!
//! They come by degree: the three hats, and then for each degree q three edge functions and q − 2
//! inner ones. An edge function is an integrated Legendre polynomial Lq along its edge, and an
//! inner one is Lᵢ times λ₂ times a Jacobi polynomial in λ₂, which makes them nearly orthogonal
//! in energy (Beuchler and Schöberl).

use std::ops::{Add, Mul, Sub};

/// The highest degree for which there are tables.
pub(super) const MAX_DEGREE: usize = 14;

/// The corners of each edge. Its functions of odd degree change sign with its direction.
pub(super) const EDGES: [[usize; 2]; 3] = [[0, 1], [1, 2], [2, 0]];

/// The number of functions up to a degree, which is where those of the next begin.
pub(super) const fn count(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

/// A value with its derivatives by λ₁ and λ₂, where λ₀ = 1 − λ₁ − λ₂.
#[derive(Clone, Copy)]
pub(super) struct Jet(pub [f64; 3]);

const ONE: Jet = Jet([1.0, 0.0, 0.0]);

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl Sub for Jet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] - other.0[k]))
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}

impl Mul for Jet {
    type Output = Self;

    fn mul(self, Self([b, db, eb]): Self) -> Self {
        let [a, da, ea] = self.0;
        Self([a * b, a * db + da * b, a * eb + ea * b])
    }
}

/// Every function up to `degree` at one point.
pub(super) fn evaluate(degree: usize, weights: [f64; 3]) -> Vec<Jet> {
    let hats = [Jet([weights[0], -1.0, -1.0]), Jet([weights[1], 1.0, 0.0]), Jet([weights[2], 0.0, 1.0])];
    let edges = EDGES.map(|[a, b]| edge_functions(degree, hats[a], hats[b]));
    let heights: Vec<Vec<Jet>> =
        (2..degree).map(|i| jacobi(degree - i, (2 * i - 1) as f64, hats[2] * 2.0 - ONE)).collect();
    let mut functions = hats.to_vec();
    for q in 2..=degree {
        functions.extend(edges.iter().map(|edge| edge[q - 2]));
        functions.extend((2..q).map(|i| edges[0][i - 2] * hats[2] * heights[i - 2][q - i - 1]));
    }
    functions
}

/// The functions of degree 2 and up on the edge between two hats.
fn edge_functions(degree: usize, a: Jet, b: Jet) -> Vec<Jet> {
    // Legendre polynomials in (b − a)/(a + b), times the power of a + b that keeps them polynomials.
    let (x, square) = (b - a, (a + b) * (a + b));
    let mut legendre = vec![ONE, x];
    let function = |q: usize| {
        let n = q as f64;
        legendre.push(x * legendre[q - 1] * ((2.0 * n - 1.0) / n) - square * legendre[q - 2] * ((n - 1.0) / n));
        (legendre[q] - square * legendre[q - 2]) * (4.0 * n - 2.0).sqrt().recip()
    };
    (2..=degree).map(function).collect()
}

/// The first `count` Jacobi polynomials with the weight (1 − x)^α.
fn jacobi(count: usize, alpha: f64, x: Jet) -> Vec<Jet> {
    let mut polynomials = vec![ONE, (x * (alpha + 2.0) + ONE * alpha) * 0.5];
    for index in 2..count {
        let (n, sum) = (index as f64, 2.0 * index as f64 + alpha);
        let near = (x * (sum * (sum - 2.0)) + ONE * (alpha * alpha)) * polynomials[index - 1] * (sum - 1.0);
        let far = polynomials[index - 2] * (2.0 * (n + alpha - 1.0) * (n - 1.0) * sum);
        polynomials.push((near - far) * (2.0 * n * (n + alpha) * (sum - 2.0)).recip());
    }
    polynomials
}
