//! How long each route is predicted to take.

use crate::factor::{Factoriser, cost};
use crate::kernels::{LANES, WIDE};
use crate::options::Options;
use crate::rates::{self, shared};
use crate::slices::SLICE;

/// A V-cycle takes about as long as this many single-precision products.
pub(super) const CYCLE_PRODUCTS: usize = 15;

/// The usual number of iterations with a strong preconditioner and a block of `width`. It grows with the width,
/// as eigenvalues lie closer together higher in the spectrum.
fn iterations(width: usize) -> f64 {
    8.0 + 2.0 * (width as f64).sqrt()
}

/// The times for one pencil.
pub(super) struct Forecast<'a>(pub(super) &'a Factoriser<'a>);

impl Forecast<'_> {
    fn rows(&self) -> f64 {
        self.0.matrices.size() as f64
    }

    /// The time of that many products with a block of `width` vectors.
    fn products(&self, products: usize, width: usize) -> f64 {
        shared(products as f64 * (self.0.matrices.a.len() * width.div_ceil(WIDE)) as f64 * rates::PRODUCT_ENTRY)
    }

    /// One iteration on `width` vectors, with that many `products` in its preconditioner.
    pub(super) fn iteration(&self, products: usize, width: usize) -> f64 {
        let dense = self.rows() * width.div_ceil(LANES).pow(2) as f64 * rates::PANEL_PAIR;
        self.products(products, width) + shared(dense) + (3.0 * width as f64).powi(3) * 4.0 * rates::DENSE_CUBE
    }

    /// A polynomial solve crosses the graph some tens of times.
    pub(super) fn polynomial(&self, width: usize) -> f64 {
        self.products(100 + 20 * self.0.sketch().depth, width) + iterations(width) * self.iteration(0, width)
    }

    pub(super) fn multigrid(&self, width: usize) -> f64 {
        0.6 * iterations(width) * self.iteration(CYCLE_PRODUCTS, width)
    }

    pub(super) fn algebraic(&self, width: usize) -> f64 {
        shared(self.0.matrices.a.len() as f64 * rates::COARSENED_ENTRY)
            + iterations(width) * self.iteration(CYCLE_PRODUCTS, width)
    }

    /// The iterations with a Cholesky preconditioner, apart from the factorisation and the solves.
    pub(super) fn around_factor(&self, width: usize) -> f64 {
        iterations(width) * self.iteration(0, width)
    }

    /// The solves of those iterations. Predicting them computes the ordering.
    pub(super) fn solves(&self, width: usize) -> f64 {
        iterations(width) * width.div_ceil(WIDE) as f64 * self.0.cost().solve_seconds()
    }

    fn lanczos_vectors(options: &Options) -> f64 {
        (3 * options.modes + 2 * SLICE) as f64
    }

    /// Slices, without the work on factors.
    pub(super) fn around_slices(&self, options: &Options) -> f64 {
        Self::lanczos_vectors(options) * (shared(self.rows() * rates::LANCZOS_ROW) + self.products(1, WIDE) + 1e-4)
    }

    /// The factorisations and solves of slices. Predicting them computes the ordering.
    pub(super) fn slices_factors(&self, options: &Options) -> f64 {
        let cost = self.0.cost();
        (cost::uses(options) + 1.0) * cost.seconds()
            + Self::lanczos_vectors(options) / WIDE as f64 * cost.solve_seconds()
    }

    pub(super) fn dense(&self) -> f64 {
        shared(self.rows().powi(3) * rates::DENSE_CUBE)
    }
}
