//! Domains bounded by straight and circular pieces.

pub(crate) mod graph;
mod piece;

use graph::Graph;
pub use piece::Piece;

use crate::{Error, Point};

/// A checked plane domain, which may have holes and several parts.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub(crate) graph: Graph,
    holes: Option<Vec<Point>>,
}

impl Outline {
    /// The polygon with these corners.
    pub fn polygon(corners: &[Point]) -> Result<Self, Error> {
        let next = corners.iter().cycle().skip(1);
        Self::from_loops(vec![
            corners
                .iter()
                .zip(next)
                .map(|(&from, &to)| Piece::line(from, to))
                .collect(),
        ])
    }

    /// The domain inside an odd number of the closed loops.
    pub fn from_loops(loops: Vec<Vec<Piece>>) -> Result<Self, Error> {
        Ok(Self {
            graph: Graph::of_loops(&loops)?,
            holes: None,
        })
    }

    /// What the pieces enclose, less the regions that hold a hole point.
    pub fn from_segments(pieces: Vec<Piece>, holes: Vec<Point>) -> Result<Self, Error> {
        Ok(Self {
            graph: Graph::of_segments(&pieces)?,
            holes: Some(holes),
        })
    }
}
