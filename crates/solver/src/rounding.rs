//! The backward-error model on which every allowance for rounding is based.
//!
//! **Each entry of A and B is uncertain by ε times its own size.** For a pair (ρ, x) with
//! xᵀBx = 1, let g = (|A| + |ρ||B|)|x|. Such changes move
//!
//! - the value by up to ε·|x|ᵀg, its rounding *error bound*. A value within that bound of zero is taken as zero;
//! - entry i of the residual by up to ε·gᵢ (W. Oettli and W. Prager, 1964). Only the
//!   *excess* over that can be asked to meet a tolerance.
//!
//! Both depend only on the rows where x is not small, so neither a penalty nor the scale of an unknown inflates them.

pub(crate) const EPSILON: f64 = f64::EPSILON;

/// The solver's own arithmetic may err as if the entries were this many times as uncertain.
pub(crate) const SLACK: f64 = 8.0;

/// Scaling the diagonal of a stiffness matrix by 1 ± this moves each eigenvalue by about its error bound, as
/// the other entries of a row sum to about as much as the diagonal one.
pub(crate) const DIAGONAL_PERTURBATION: f64 = 2.0 * EPSILON;

/// The least distance between `value` and a shift at which eigenvalues are counted. It covers the value's
/// `error_bound` and the count's own, and lets the pivots keep half their digits. They lose digits to
/// cancellation in proportion to the larger of |`value`| and `negative_extent`.
pub(crate) fn margin(value: f64, error_bound: f64, negative_extent: f64) -> f64 {
    2.0 * error_bound + SLACK * EPSILON.sqrt() * value.abs().max(negative_extent)
}

/// What the model says of one pair, in units of its value.
#[derive(Clone, Copy)]
pub(crate) struct Rounding {
    /// ε·|x|ᵀg.
    pub(crate) error_bound: f64,
    /// ε‖g‖₂/‖Bx‖₂: the residual that even an exact pair may show.
    pub(crate) attainable: f64,
    /// What is left of the residual when each entry is allowed [`SLACK`]·ε·gᵢ.
    pub(crate) excess: f64,
}
