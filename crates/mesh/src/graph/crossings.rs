//! Finds where the sides of a graph cross.
//!
//! The boxes of long slanted sides overlap many others, so boxes alone would take quadratic time.
//! A triangulation first rules out crossings among the straight sides.

use super::side::Side;
use crate::Error;
use crate::delaunay::Delaunay;
use crate::plane::{Point, distance, is_finite};
use crate::search::box_tree;

/// An arc that leaves a joint along a tangent may seem to meet its neighbour again within this
/// fraction of their lengths, because typed coordinates are not exactly tangent.
const TANGENT_ZONE: f64 = 1e-3;

/// Gives `found` each point where two of the sorted `sides` meet away from their ends, until it fails.
pub(super) fn for_each_crossing(
    vertices: &[Point],
    sides: &[Side],
    tolerance: f64,
    found: &mut dyn FnMut(Point) -> Result<(), Error>,
) -> Result<(), Error> {
    let envelope = |side: &Side| side.curve.bounds().envelope(tolerance);
    let tree = box_tree(sides.iter().map(envelope));
    let lines_are_apart = lines_are_apart(vertices, sides);
    let may_cross = |side: &Side| !lines_are_apart || !side.curve.is_straight();
    for (index, side) in sides.iter().enumerate().filter(|(_, side)| may_cross(side)) {
        for near in tree.locate_in_envelope_intersecting(&envelope(side)) {
            if near.data > index || !may_cross(&sides[near.data]) {
                crossings_of(side, &sides[near.data], vertices, tolerance)?.into_iter().try_for_each(&mut *found)?;
            }
        }
    }
    Ok(())
}

/// Whether the straight sides are distinct edges of one triangulation.
fn lines_are_apart(vertices: &[Point], sides: &[Side]) -> bool {
    let lines: Vec<[usize; 2]> = sides.iter().filter(|side| side.curve.is_straight()).map(|side| side.ends).collect();
    !lines.is_empty() && lines.is_sorted_by(|a, b| a < b) && Delaunay::new(vertices, &lines).is_ok()
}

fn crossings_of(a: &Side, b: &Side, vertices: &[Point], tolerance: f64) -> Result<Vec<Point>, Error> {
    let middle = a.curve.at(0.5);
    if a.ends == b.ends && distance(middle, b.curve.at(0.5)) <= tolerance {
        return Err(Error::Touching { at: middle });
    }
    let mut joints = a.ends.iter().filter(|end| b.ends.contains(end));
    if a.curve.is_straight() && b.curve.is_straight() && joints.next().is_some() {
        return Ok(Vec::new());
    }
    let zone = TANGENT_ZONE * a.curve.length().min(b.curve.length()) + 2.0 * tolerance;
    let mut crossings = a.curve.meeting_candidates(&b.curve);
    crossings.retain(|&at| {
        is_finite(at)
            && a.curve.distance_to(at).max(b.curve.distance_to(at)) <= tolerance
            && joints.clone().all(|&joint| distance(at, vertices[joint]) > zone)
    });
    Ok(crossings)
}
