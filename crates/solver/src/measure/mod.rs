//! Measuring approximate eigenpairs against A and B themselves. Every route judges its pairs by these measures.

mod model;
mod pairs;
mod stopping;
mod sweep;

pub(crate) use crate::pair::{Pair, Residual};
pub(crate) use model::Model;
pub(crate) use pairs::{Measured, Meter};
pub(crate) use stopping::StoppingTest;
pub(crate) use sweep::{Request, Sums, Sweeper};
