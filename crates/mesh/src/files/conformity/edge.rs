//! A boundary edge, with the tolerance that its triangle gives it.

use crate::Point;
use crate::curve::Curve;

/// A boundary edge and its triangle.
pub(super) struct BoundaryEdge {
    pub ends: [u32; 2],
    pub line: Curve,
    pub triangle: usize,
    /// How near another boundary must come to meet it.
    pub tolerance: f64,
    /// A point of the triangle just beyond that distance.
    pub behind: Point,
}

impl BoundaryEdge {
    /// Whether one of the two ends within the tolerance of the other.
    pub fn grazes(&self, other: &Self) -> bool {
        let gap = |a: &Self, b: &Self| a.line.distance_to(b.line.from).min(a.line.distance_to(b.line.to));
        gap(self, other).min(gap(other, self)) <= self.tolerance.min(other.tolerance)
    }
}
