//! All that a study learns of one problem.

use super::race::Race;
use crate::plot::{Accuracy, Mode};
use crate::solver::{Solution, Tolerance};

pub(crate) struct Findings {
    pub race: Race,
    pub lower_bounds: Option<Vec<f64>>,
    pub annotations: Annotations,
    /// Whether every run converged, no count failed, and any digits and bounds asked for were found.
    pub succeeded: bool,
}

/// What tables and pictures say of each mode, besides its eigenvalue.
#[derive(Clone, Debug)]
pub(crate) struct Annotations {
    /// Empty for a pencil or the largest eigenvalues.
    pub accuracies: Vec<Accuracy>,
    /// A warning to print under the mode's picture, which may be empty.
    caveats: Vec<String>,
    /// [`Mode::ripple`], for elements of high order.
    ripples: Vec<f64>,
    converged: Vec<bool>,
}

impl Annotations {
    pub(super) fn new(
        solution: &Solution,
        tolerance: Tolerance,
        accuracies: Vec<Accuracy>,
        caveats: Vec<String>,
        is_high_order: bool,
    ) -> Self {
        // Where a mode has died away, polynomials of high degree ripple by about the root of its error.
        let scale = solution.eigenvalues.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
        let ripple = |accuracy: &Accuracy| (0.03 * (accuracy.error / scale).sqrt()).min(1e-3);
        let ripples = if is_high_order { accuracies.iter().map(ripple).collect() } else { Vec::new() };
        let has_converged = |&residual: &f64| solution.converged || residual <= tolerance.value();
        Self { accuracies, caveats, ripples, converged: solution.residuals.iter().map(has_converged).collect() }
    }

    /// `mode`, which is the solution's pair `index`, with all that its pictures should say of it.
    pub fn annotate<'a>(&'a self, index: usize, mut mode: Mode<'a>) -> Mode<'a> {
        mode.accuracy = self.accuracies.get(index).copied();
        mode.caveat = self.caveats.get(index).map_or("", String::as_str);
        mode.ripple = self.ripples.get(index).copied().unwrap_or(0.0);
        mode.converged = self.converged[index];
        mode
    }
}
