//! The coefficients of the equation, by name.

use std::fmt;

/// A coefficient of the equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coefficient {
    /// a, which must be positive. It is 1 unless given.
    Conductivity,
    /// V. It is 0 unless given.
    Potential,
    /// ρ, which must be positive. It is 1 unless given.
    Density,
}

impl Coefficient {
    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Conductivity => "conductivity",
            Self::Potential => "potential",
            Self::Density => "density",
        }
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}
