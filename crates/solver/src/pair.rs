//! What is known of one approximate eigenpair.

/// ‖Ax − ρBx‖₂ and ‖Bx‖₂ of one vector.
#[derive(Clone, Copy)]
pub(crate) struct Residual {
    pub(crate) norm: f64,
    pub(crate) mass: f64,
}

impl Residual {
    /// The residual in units of the eigenvalue.
    pub(crate) fn of_value(self) -> f64 {
        self.norm / self.mass
    }
}

/// The state of one Ritz pair.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    /// The Ritz value of sign·A, or 0 if that is within its error bound.
    pub(crate) value: f64,
    pub(crate) unrounded: f64,
    /// The residual as the tolerance measures it.
    pub(crate) measure: f64,
    /// The part of `measure` that rounding does not account for.
    pub(crate) unexplained: f64,
    /// The residual that would meet the tolerance, in units of the value.
    pub(crate) goal: f64,
    /// About how far the residual lets the value be from an eigenvalue, in addition to its error bound.
    pub(crate) error: f64,
    /// Its rounding error bound, and the residual that rounding alone may leave, in units of the value. Both
    /// are too low until rounding is measured.
    pub(crate) error_bound: f64,
    pub(crate) attainable: f64,
}
