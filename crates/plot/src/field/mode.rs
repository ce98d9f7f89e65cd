//! A mode to draw, and the caption that states its eigenvalue.

use super::surface::Surface;
use crate::accuracy::{Entry, statements};
use crate::{Accuracy, Error, Result, number};

/// An eigenfunction, given by its value at every node of a [`Surface`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Mode<'a> {
    /// Its place in the spectrum, from 1.
    pub number: usize,
    /// Its eigenvalue.
    pub eigenvalue: f64,
    /// One value for each node, boundary nodes included.
    pub values: &'a [f64],
    /// How well its eigenvalue is known, which decides the digits in its captions.
    pub accuracy: Option<Accuracy>,
    /// A warning that its pictures show as a subtitle. It may be empty.
    pub caveat: &'a str,
    /// Changes of sign among values below this share of its peak are not drawn as nodal lines.
    /// A solver's usual noise is ignored even if this is zero.
    pub ripple: f64,
    /// Whether the solver converged. If not, every caption says so.
    pub converged: bool,
}

impl<'a> Mode<'a> {
    /// Mode `number`, counted from 1.
    pub fn new(number: usize, eigenvalue: f64, values: &'a [f64]) -> Self {
        Self { number, eigenvalue, values, accuracy: None, caveat: "", ripple: 0.0, converged: true }
    }

    /// The largest magnitude, or 1 if all are zero. Checks that the mode belongs on `surface`.
    pub(crate) fn peak(&self, surface: &Surface) -> Result<f64> {
        let (number, given, nodes) = (self.number, self.values.len(), surface.points.len());
        if given != nodes {
            return Err(Error::Invalid(format!("mode {number} has {given} values for {nodes} nodes")));
        }
        // Magnitudes order as their bits do, with infinity and NaN last.
        let peak = f64::from_bits(self.values.iter().fold(0, |top, v| v.abs().to_bits().max(top)));
        match peak {
            0.0 => Ok(1.0),
            _ if peak.is_finite() => Ok(peak),
            _ => Err(Error::Invalid(format!("mode {number} has a value that is not finite"))),
        }
    }
}

/// "λ₁ = 5.687200" for each mode, with digits enough to tell them apart, or the gap that does.
pub(crate) fn equations(modes: &[Mode]) -> Vec<String> {
    let entries: Vec<Entry> = modes.iter().map(|mode| (mode.number, mode.eigenvalue, mode.accuracy)).collect();
    modes
        .iter()
        .zip(statements(&entries))
        .map(|(mode, statement)| match mode.converged {
            true => format!("{} {statement}", number::lambda(mode.number)),
            false => {
                format!("{} not converged ({})", number::lambda(mode.number), number::significant(mode.eigenvalue, 4))
            }
        })
        .collect()
}
