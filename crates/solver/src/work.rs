//! The amounts of work by which routes are compared.
//!
//! The unit is one entry of a sparse matrix in its product with one vector, which takes about a nanosecond on one
//! core. Work follows from the sizes of things alone. So no choice depends on the machine, its load or the threads.

use crate::kernels::sparse::Pattern;
use crate::kernels::{LANES, WIDE};

/// Work that is done without weighing it.
pub(crate) const NEGLIGIBLE: f64 = 1e7;

/// A multiplication in a dense product, whose operands are in the cache.
pub(crate) const CACHED: f64 = 0.03;

/// An entry of a long vector or a dense matrix, which streams from memory.
pub(crate) const STREAMED: f64 = 0.3;

/// An entry of a new sparse matrix, such as a factor, which is allocated, gathered and scattered.
pub(crate) const BUILT: f64 = 15.0;

/// An entry of a graph that one thread must search again and again, as an ordering does.
pub(crate) const SEARCHED: f64 = 30.0;

/// The pairs that one factorisation serves, in slices of the spectrum. A longer run needs fewer vectors for each pair, but each
/// vector costs more to keep orthogonal.
pub(crate) const SLICE: usize = 56;

/// A rate of convergence is not trusted further ahead than this many times the work done.
pub(crate) const FORESIGHT: f64 = 6.0;

/// What any step costs beside its arithmetic.
const STEP: f64 = 2e3;

/// The product of an operator whose entries are unknown. It is taken for a stencil that is called from Python.
pub(crate) fn unknown_product(rows: usize) -> f64 {
    20.0 * (STEP + rows as f64)
}

/// A step of Lanczos or MINRES without its product: a dozen passes over a vector.
pub(crate) fn vector_step(rows: usize) -> f64 {
    STEP + 12.0 * STREAMED * rows as f64
}

/// Making a vector or two orthogonal to `count` others.
pub(crate) fn orthogonalising(rows: usize, count: usize) -> f64 {
    2.0 * STREAMED * (rows * count) as f64
}

pub(crate) fn combining(rows: usize, sources: usize, targets: usize) -> f64 {
    (rows * sources) as f64 * (STREAMED + 2.0 * CACHED * targets as f64)
}

/// How many times its usual work a product with a block takes. An entry far from the diagonal counts three times,
/// because its row of the block has left the cache.
pub(crate) fn scattering(pattern: &Pattern) -> f64 {
    const CACHED_ROWS: usize = 8192;
    let (mut all, mut far) = (0, 0);
    for row in pattern.sample().take(100) {
        let columns = pattern.neighbours(row);
        all += columns.len();
        far += columns.iter().filter(|&&column| row.abs_diff(column as usize) > CACHED_ROWS).count();
    }
    1.0 + (2 * far) as f64 / all.max(1) as f64
}

/// A step of the block iteration on `width` vectors, whose preconditioner takes so many `products` in single precision.
pub(crate) fn block_step(rows: usize, entries: usize, products: f64, width: usize) -> f64 {
    let (panels, wide) = (width.div_ceil(LANES), width.div_ceil(WIDE));
    let product = STREAMED * (entries + 5 * rows) as f64;
    let sparse = products * wide as f64 * product + 1.5 * (entries * panels) as f64;
    sparse + 16.0 * (rows * panels * panels) as f64 + 4.0 * dense_eigenproblem(3 * width)
}

/// A step of block Lanczos in a slice, without its solve.
pub(crate) fn slice_step(rows: usize, entries: usize) -> f64 {
    8.0 * orthogonalising(rows, SLICE / 2) + 12.0 * entries as f64 + dense_eigenproblem(2 * SLICE)
}

/// All eigenpairs of a dense matrix.
pub(crate) fn dense_eigenproblem(size: usize) -> f64 {
    let size = size as f64;
    STEP + size * size * (6.0 * CACHED * size + 2.0 * SEARCHED)
}

/// A minimum degree ordering and its symbolic analysis, in which a row counts as two dozen entries.
pub(crate) fn ordering(rows: usize, entries: usize) -> f64 {
    SEARCHED * (24 * rows + entries) as f64
}
