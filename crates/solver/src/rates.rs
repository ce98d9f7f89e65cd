//! Seconds for each unit of work on one thread, from which the routes' times are predicted.
//!
//! The amounts of work come from the matrix, and the threads from the pool. The rates are fixed,
//! so that a choice is the same from run to run. Only their ratios decide between routes, and
//! a route that proves slow is given up.

/// Work that takes less than this is done without weighing its cost.
pub(crate) const NEGLIGIBLE_SECONDS: f64 = 0.01;

/// A multiplication in a dense product.
pub(crate) const MULTIPLICATION: f64 = 4e-11;
/// Allocating, gathering and scattering one entry of a factor.
pub(crate) const FILL: f64 = 1.5e-8;
/// One entry of a factor in a solve with eight vectors.
pub(crate) const SOLVED_ENTRY: f64 = 2e-9;

/// One row or entry in minimum degree and the symbolic analysis, and one vertex or edge in nested dissection.
/// These run on one thread.
pub(crate) const ORDERED_ROW: f64 = 4e-7;
pub(crate) const ORDERED_ENTRY: f64 = 3e-8;
pub(crate) const DISSECTED_VERTEX: f64 = 3e-6;
pub(crate) const DISSECTED_EDGE: f64 = 4e-7;

/// One entry of the matrix in a single-precision product with eight vectors, and in coarsening.
pub(crate) const PRODUCT_ENTRY: f64 = 7e-10;
pub(crate) const COARSENED_ENTRY: f64 = 4e-8;
/// One row of one panel against another, in all the dense work of an iteration.
pub(crate) const PANEL_PAIR: f64 = 2.5e-8;
/// One row of one Lanczos vector, in keeping the others orthogonal to it.
pub(crate) const LANCZOS_ROW: f64 = 2e-8;
/// The cube of the size of a dense eigenproblem.
pub(crate) const DENSE_CUBE: f64 = 2e-10;

/// The share of such work that threads do not speed up.
const SERIAL: f64 = 0.15;

/// The time on the current pool of work that takes `seconds` on one thread.
pub(crate) fn shared(seconds: f64) -> f64 {
    seconds * (SERIAL + (1.0 - SERIAL) / rayon::current_num_threads() as f64)
}
