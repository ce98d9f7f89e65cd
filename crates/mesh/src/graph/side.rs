//! An edge of the graph.

use crate::curve::Curve;

/// A curve between two vertices.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Side {
    pub ends: [usize; 2],
    pub curve: Curve,
    /// An index into the graph's labels.
    pub label: Option<usize>,
    /// Whether the domain lies to the left, and to the right.
    pub inside: [bool; 2],
}

impl Side {
    /// A side that is in no graph yet.
    pub fn loose(curve: Curve, label: Option<usize>) -> Self {
        Self { ends: [0; 2], curve, label, inside: [false; 2] }
    }
}
