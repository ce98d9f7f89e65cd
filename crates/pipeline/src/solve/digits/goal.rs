//! The errors that a solve has, and those that the digits allow.

use crate::discretisation::HighOrder;
use crate::error::Result;
use crate::fem::{Errors, Goal, Indicators, Space};
use crate::plot::{Accuracy, Gap};
use crate::solve::accuracy::RESOLVED;
use crate::solve::race::Race;
use crate::solver::Vectors;
use std::sync::Arc;

/// A gap within a cluster is found to this share of itself.
const GAP_SHARE: f64 = 1e-3;
/// A mode within this many errors of a wanted one may yet fall below it.
const OVERTAKING: f64 = 4.0;

/// The modes on one space, with their estimated errors.
pub(in crate::solve) struct Estimate {
    pub elements: Arc<HighOrder>,
    pub race: Race,
    /// The errors as they are reported: `safety` times `errors`, plus `algebraic`.
    pub accuracies: Vec<Accuracy>,
    /// Each element's part in `errors`.
    pub indicators: Indicators,
    /// The discretisation errors, as estimated.
    pub errors: Errors,
    /// The errors due to rounding and the solver's tolerance.
    pub algebraic: Vec<f64>,
    pub safety: f64,
}

impl Estimate {
    pub fn space(&self) -> &Space {
        &self.elements.space
    }

    pub fn values(&self) -> &[f64] {
        &self.race.best.eigenvalues
    }

    pub fn vectors(&self) -> &Vectors {
        &self.race.best.vectors
    }

    pub fn worst_error(&self) -> f64 {
        self.accuracies.iter().map(|accuracy| accuracy.error).fold(0.0, f64::max)
    }

    /// Whether the elements can follow the waves of the highest mode, so that no mode is hidden.
    pub fn resolves_waves(&self) -> Result<bool> {
        Ok(self.space().resolves(&self.indicators)?)
    }
}

/// So many `digits` of the first `wanted` modes of each solve.
pub(super) struct Target {
    pub digits: usize,
    pub wanted: usize,
    /// The size against which an eigenvalue of zero is measured.
    pub scale: f64,
}

impl Target {
    pub fn allowed_error(&self, value: f64) -> f64 {
        10f64.powi(-(self.digits as i32)) * if value == 0.0 { self.scale } else { value.abs() }
    }

    /// How many of the lowest modes could end among the wanted ones, if none has an error under `least_error`.
    pub fn candidates(&self, estimate: &Estimate, least_error: f64) -> usize {
        let (values, last) = (estimate.values(), estimate.values()[self.wanted - 1]);
        let may_overtake =
            |&mode: &usize| values[mode] - OVERTAKING * estimate.accuracies[mode].error.max(least_error) <= last;
        (self.wanted..values.len()).rfind(may_overtake).map_or(self.wanted, |mode| mode + 1)
    }

    /// The estimated discretisation errors that would do for the first `modes` pairs. None is far under rounding.
    pub fn goal(&self, estimate: &Estimate, modes: usize) -> Goal {
        let (values, clusters) = (estimate.values(), estimate.race.best.clusters());
        let rounding = &estimate.race.best.doubts;
        let of_value = |mode: usize| {
            // A mode above the wanted ones need only be shown to stay there.
            let allowed = self.allowed_error(values[mode]).max(0.5 * (values[mode] - values[self.wanted - 1]));
            (allowed - rounding[mode]).max(0.5 * rounding[mode]) / estimate.safety
        };
        let of_gap = |upper: usize| {
            let in_cluster = clusters.iter().any(|cluster| cluster.start < upper && upper < cluster.end);
            let share = match estimate.accuracies[upper].gap {
                _ if upper >= self.wanted => return f64::INFINITY,
                Some(Gap::Resolved(_) | Gap::OfMesh) if in_cluster => GAP_SHARE,
                Some(Gap::OfMesh) => 0.25 / RESOLVED,
                _ => return f64::INFINITY,
            };
            let least = RESOLVED * rounding[upper].min(estimate.algebraic[upper]);
            (share * (values[upper] - values[upper - 1])).max(least) / estimate.safety
        };
        Goal::new((0..modes).map(of_value).collect(), (1..modes).map(of_gap).collect())
    }

    /// The largest ratio of an error to its goal. The target is met when it is at most 1.
    pub fn error_ratio(&self, estimate: &Estimate) -> f64 {
        let (goal, errors) = (self.goal(estimate, estimate.values().len()), &estimate.errors);
        let pairs = errors.eigenvalues.iter().zip(&goal.eigenvalues).chain(errors.gaps.iter().zip(&goal.gaps));
        pairs.map(|(error, allowed)| error / allowed).fold(0.0, f64::max)
    }
}
