//! Preconditioners: symmetric positive definite approximations T to (A − σB)⁻¹.

mod build;
pub(crate) mod chebyshev;
pub(crate) mod cholesky;
mod incomplete;
pub(crate) mod multigrid;
mod smoother;

pub(crate) use build::build;

use crate::factor::LowerBound;
use crate::kernels::{Panel, Row};
use crate::pair::Pair;

/// The iteration's current estimates of the eigenvalues.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// The block, ascending.
    pub(crate) pairs: &'a [Pair],
    /// How many of the lowest are asked for, and how many have converged.
    pub(crate) wanted: usize,
    pub(crate) converged: usize,
    /// Iterations since the residuals last halved.
    pub(crate) idle: usize,
}

pub(crate) trait Preconditioner: Send {
    /// Sets each lane of `output` to a multiple of T times that lane of `input`, which may
    /// be overwritten. Multiplying by `scales` would give the lanes unit length.
    fn apply(&mut self, input: &mut [Panel], scales: &[Row], output: &mut [Panel]);

    /// A chance to move σ, before each iteration.
    fn retarget(&mut self, _target: Target) {}

    fn lower_bound(&self) -> Option<LowerBound> {
        None
    }
}
