//! Formulas in x and y, as people write them on paper or in Python, MATLAB or FreeFEM.
//!
//! The parser is our own because an error must name its column, `-x^2` must mean −(x²), and the
//! mesher needs the curves along which a formula jumps.

mod borders;
mod function;
mod parse;
mod tree;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use barbell_mesh::{Piece, Point};

use crate::Error;
use tree::Node;

/// A function of x and y, such as `50*(x^2 - 1)^2` or `if(r < 0.5, 4, 1)`.
///
/// ```
/// let well: barbell_fem::Formula = "-x^2 + 2*(y > 0)".parse()?;
/// assert_eq!(well.at([3.0, 1.0]), -7.0);
/// # Ok::<(), barbell_fem::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    text: String,
    root: Node,
}

impl Formula {
    /// A coefficient called `name`, whose `values` come from code, for some points at a time.
    ///
    /// The mesh cannot follow its jumps, as it does a formula's. It is also asked for points
    /// outside the domain, where it may give NaN.
    pub fn from_function(name: &str, values: impl Fn(&[Point]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self { text: name.into(), root: Node::Opaque(function::Function(Arc::new(values))) }
    }

    /// Its value at a point.
    pub fn at(&self, point: Point) -> f64 {
        self.root.at(point)
    }

    pub(crate) fn at_all(&self, points: &[Point]) -> Vec<f64> {
        match &self.root {
            Node::Opaque(function) => function.at_all(points),
            root => points.iter().map(|&point| root.at(point)).collect(),
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self.root, Node::Number(_))
    }

    /// Whether it is known only by its values.
    pub(crate) fn is_sampled(&self) -> bool {
        matches!(self.root, Node::Opaque(_))
    }

    /// The curves along which it jumps or has a kink, as far as they may pass through the box between two corners.
    pub(crate) fn borders(&self, bounds: [Point; 2]) -> Vec<Piece> {
        borders::borders(&self.root, bounds)
    }

    pub(crate) fn may_jump(&self) -> bool {
        self.root.may_jump()
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self { text: text.trim().into(), root: parse::parse(text.trim())? })
    }
}

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Self { text: value.to_string(), root: Node::Number(value) }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.text)
    }
}
