//! What a sweep found at one value.

use crate::mesh::Mesh;
use crate::results::ProblemSummary;
use crate::solve::Annotations;
use crate::{Accuracy, Gap, Run};
use serde::Serialize;

/// What a sweep found at one value.
#[derive(Clone, Debug, Serialize)]
pub struct Point {
    pub(super) value: f64,
    #[serde(flatten)]
    pub(super) summary: ProblemSummary,
    #[serde(skip)]
    pub(super) succeeded: bool,
    #[serde(skip)]
    pub(super) annotations: Annotations,
    /// The mesh and its first modes, where they are to be drawn.
    #[serde(skip)]
    pub(super) picture: Option<(Mesh, Vec<Vec<f64>>)>,
}

impl Point {
    /// The parameter's value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The size of the pencil.
    pub fn unknowns(&self) -> usize {
        self.summary.unknowns
    }

    /// As [`Results::eigenvalues`](crate::Results::eigenvalues).
    pub fn eigenvalues(&self) -> &[f64] {
        &self.summary.eigenvalues
    }

    /// The number of the first of them, from 1.
    pub fn first_mode(&self) -> usize {
        self.summary.skipped + 1
    }

    /// As [`Results::accuracies`](crate::Results::accuracies).
    pub fn accuracies(&self) -> &[Accuracy] {
        &self.annotations.accuracies
    }

    /// As [`Results::lower_bounds`](crate::Results::lower_bounds).
    pub fn lower_bounds(&self) -> Option<&[f64]> {
        self.summary.lower_bounds.as_deref()
    }

    /// As [`Results::runs`](crate::Results::runs).
    pub fn runs(&self) -> &[Run] {
        &self.summary.runs
    }

    /// The distance of eigenvalue `mode`, from 0, from the first.
    pub(super) fn gap(&self, mode: usize) -> Option<f64> {
        self.eigenvalues().get(mode).map(|value| (value - self.eigenvalues()[0]).abs())
    }

    /// The same, if some gap on the way is the domain's own.
    pub(super) fn resolved_gap(&self, mode: usize) -> Option<f64> {
        let is_real = |upper: usize| {
            self.annotations.accuracies.get(upper).is_none_or(|accuracy| matches!(accuracy.gap, Some(Gap::Resolved(_))))
        };
        self.gap(mode).filter(|&gap| gap > 0.0 && (1..=mode).any(is_real))
    }
}
