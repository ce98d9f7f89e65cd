//! The lists of methods and settings that a race combines.

use crate::solver::{Method, Momentum, Precond, Restart, Signs};

pub(super) const RACED: [Method; 4] = [Method::Base, Method::Depth1, Method::Nesterov, Method::HeavyBall];
pub(super) const RACE_M: usize = 2;

/// The settings that tell one run of a race from another. An empty list leaves the choice to the study.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Variants {
    /// The momentum rules.
    pub method: Vec<Method>,
    /// The degrees of the Krylov spaces.
    pub m: Vec<usize>,
    /// The momentum weights. A method that has none runs once.
    pub beta: Vec<f64>,
    /// How β changes from step to step.
    pub momentum: Vec<Momentum>,
    /// The sign rules.
    pub signs: Vec<Signs>,
    /// When to forget the momentum.
    pub restart: Vec<Restart>,
    /// The preconditioners.
    pub precond: Vec<Precond>,
    /// Whether to stop working on pairs that have converged.
    pub locking: Vec<bool>,
}

impl Variants {
    /// What a race runs unless told otherwise: the paper's four methods at m = 2.
    pub fn paper() -> Self {
        Self { method: RACED.to_vec(), m: vec![RACE_M], ..Self::default() }
    }
}
