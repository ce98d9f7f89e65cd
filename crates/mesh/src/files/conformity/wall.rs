//! A boundary edge, with the tolerance that its triangle gives it.

use crate::Point;
use crate::curve::Curve;

/// A boundary edge and its triangle.
pub(super) struct Wall {
    pub ends: [u32; 2],
    pub line: Curve,
    pub triangle: usize,
    /// How near another boundary must come to meet it.
    pub reach: f64,
    /// A point of the triangle that is out of that reach, but only just.
    pub behind: Point,
}

impl Wall {
    /// Whether one of the two ends within reach of the other.
    pub fn grazes(&self, other: &Self) -> bool {
        let gap = |a: &Self, b: &Self| a.line.distance_to(b.line.from).min(a.line.distance_to(b.line.to));
        gap(self, other).min(gap(other, self)) <= self.reach.min(other.reach)
    }
}
