//! The loops over n-sized data. All of the crate's `unsafe` is in this folder.
//!
//! A block of vectors is stored as *panels*: n rows of [`LANES`] numbers, so that one
//! row of four vectors is one SIMD register and a sparse matrix is read once for all
//! four. Kernels split the rows into tasks by size alone and add the tasks' sums in
//! order, so their results do not depend on the number of threads.

pub(crate) mod buffer;
pub(crate) mod compensated;
pub(crate) mod full;
pub(crate) mod long;
pub(crate) mod packed;
pub(crate) mod random;
pub(crate) mod rows;
pub(crate) mod simd;
pub(crate) mod single;
pub(crate) mod sparse;
pub(crate) mod tall;
pub(crate) mod tasks;

pub(crate) use tasks::CHUNK;

/// Vectors in a panel: the `f64`s in one AVX2 register.
pub(crate) const LANES: usize = 4;

/// One row of a panel.
pub(crate) type Row = [f64; LANES];

/// The rows of two panels, side by side: one AVX-512 register.
pub(crate) type Wide = [f64; WIDE];
pub(crate) const WIDE: usize = 2 * LANES;

/// Four vectors, row-major.
pub(crate) type Panel = buffer::Buffer<Row>;
