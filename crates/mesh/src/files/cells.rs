//! The cells that files hold, and how each becomes triangles.

use crate::Point;
use crate::plane::{points_of, smallest_sine};

/// A quadrilateral leaves its default diagonal only for one that is this much better, so that
/// rounding cannot decide between the two of a rectangle.
const CLEARLY_BETTER: f64 = 1.01;

/// A kind of element: every format lists its corners first, then any further nodes.
#[derive(Clone, Copy)]
pub(super) struct CellType {
    pub corners: usize,
    pub nodes: usize,
}

impl CellType {
    pub const fn new(corners: usize, nodes: usize) -> Self {
        Self { corners, nodes }
    }
}

/// Cuts a quadrilateral along the diagonal that lies inside it and leaves the better angles.
/// `None` if its sides cross or it has no area.
pub(super) fn split(mut quad: [u32; 4], points: &[Point]) -> Option<[[u32; 3]; 2]> {
    // Starting from the lowest node makes a cell that is listed twice split the same way.
    let lowest = (0..4).min_by_key(|&corner| quad[corner])?;
    quad.rotate_left(lowest);
    let [a, b, c, d] = quad;
    let quality = |halves: [[u32; 3]; 2]| {
        let [first, second] = halves.map(|half| smallest_sine(points_of(half, points)));
        if first * second > 0.0 { first.abs().min(second.abs()) } else { 0.0 }
    };
    let (default, other) = ([[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]);
    let best = if quality(other) > CLEARLY_BETTER * quality(default) { other } else { default };
    (quality(best) > 0.0).then_some(best)
}
