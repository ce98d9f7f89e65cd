//! Decides which of the faces that a graph encloses make up the domain.
//!
//! The answer is kept in each side's `inside`.

pub(crate) mod clip;
pub(crate) mod fill;
pub(crate) mod painting;
