//! The numbers that a sweep can vary.

use std::fmt;

/// A number of a [`Problem`](crate::Problem) or a [`Study`](crate::Study). It displays and parses
/// as its key in `summary.json`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is named after the field or method that it sets")]
pub enum Parameter {
    Lobes,
    Radius,
    NeckLength,
    NeckWidth,
    Imbalance,
    /// A constant in place of the general formula, as are the next two.
    Potential,
    Density,
    Conductivity,
    Unknowns,
    Refine,
    Order,
    Digits,
    Modes,
    M,
    Beta,
    /// The period of restarts; 0 is never.
    Restart,
    Block,
    RelativeTolerance,
    AbsoluteTolerance,
    MaxIterations,
    Seed,
    Trials,
    /// The size of a pool made for that value.
    Threads,
    /// A [`Window::Near`](crate::solver::Window::Near).
    Near,
    /// A [`Window::From`](crate::solver::Window::From).
    FirstMode,
}

/// What a parameter changes, which decides how it is run and plotted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    /// The domain or the equation, and so the spectrum.
    Shape,
    /// The discretisation, and so the error.
    Resolution,
    /// Only the way to the answer.
    Solver,
}

const PARAMETERS: [(Parameter, &str, Effect); 25] = [
    (Parameter::Lobes, "dumbbells", Effect::Shape),
    (Parameter::Radius, "radius", Effect::Shape),
    (Parameter::NeckLength, "neck-length", Effect::Shape),
    (Parameter::NeckWidth, "neck-width", Effect::Shape),
    (Parameter::Imbalance, "imbalance", Effect::Shape),
    (Parameter::Potential, "potential", Effect::Shape),
    (Parameter::Density, "density", Effect::Shape),
    (Parameter::Conductivity, "conductivity", Effect::Shape),
    (Parameter::Order, "order", Effect::Resolution),
    (Parameter::Digits, "digits", Effect::Resolution),
    (Parameter::Unknowns, "unknowns", Effect::Resolution),
    (Parameter::Refine, "refine", Effect::Resolution),
    (Parameter::Modes, "modes", Effect::Solver),
    (Parameter::Near, "near", Effect::Solver),
    (Parameter::FirstMode, "first-mode", Effect::Solver),
    (Parameter::M, "m", Effect::Solver),
    (Parameter::Beta, "beta", Effect::Solver),
    (Parameter::Restart, "restart", Effect::Solver),
    (Parameter::Block, "block", Effect::Solver),
    (Parameter::RelativeTolerance, "tol", Effect::Solver),
    (Parameter::AbsoluteTolerance, "abs-tol", Effect::Solver),
    (Parameter::MaxIterations, "max-iterations", Effect::Solver),
    (Parameter::Seed, "seed", Effect::Solver),
    (Parameter::Trials, "trials", Effect::Solver),
    (Parameter::Threads, "threads", Effect::Solver),
];

impl Parameter {
    fn entry(self) -> &'static (Self, &'static str, Effect) {
        PARAMETERS.iter().find(|entry| entry.0 == self).expect("every parameter is listed")
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        PARAMETERS.iter().map(|entry| entry.0)
    }

    pub(crate) fn name(self) -> &'static str {
        self.entry().1
    }

    pub(crate) fn effect(self) -> Effect {
        self.entry().2
    }

    /// Whether it tunes the iteration, so that a [race](crate::Study::race) shows most of what it does.
    pub fn concerns_methods(self) -> bool {
        self.effect() == Effect::Solver && !matches!(self, Self::Modes | Self::Near | Self::FirstMode | Self::Threads)
    }

    /// About how much work `value` makes, against the parameter's other values.
    pub(crate) fn weight(self, value: f64) -> f64 {
        match self {
            Self::Lobes | Self::Unknowns | Self::Modes | Self::Trials => value,
            Self::Refine => 4f64.powf(value.min(100.0)),
            _ => 1.0,
        }
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl serde::Serialize for Parameter {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
