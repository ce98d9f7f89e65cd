//! Continuous piecewise linear elements (P1), with a hat function φᵢ for each node.

mod assemble;
mod cells;
mod estimate;
mod integrals;
mod levels;
pub(crate) mod simplex;

pub use assemble::{Pencil, assemble};
pub use levels::{Level, assemble_levels};
