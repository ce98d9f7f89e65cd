//! Finding the triangle that holds a point.

use super::Patch;
use crate::Mesh;
use crate::plane::{Bounds, Point, cross, distance, is_finite, sub};
use crate::search::{BoxTree, box_tree};

/// A point this share of the domain's size outside it is taken to be on its boundary.
const TOLERANCE: f64 = 1e-10;

/// Newton's method starts close, and doubles its digits at each step.
const NEWTON_STEPS: usize = 12;

/// Finds points in a mesh, whose triangles are taken with their true, perhaps curved, sides.
#[derive(Debug)]
pub struct Locator {
    patches: Vec<Patch>,
    boxes: BoxTree,
    tolerance: f64,
}

/// Where a point lies.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Place<'a> {
    /// The index of its triangle.
    pub triangle: usize,
    /// That triangle.
    pub patch: &'a Patch,
    /// What [`Patch::map`] takes to the point.
    pub weights: [f64; 3],
}

impl Locator {
    /// Indexes the triangles of `mesh`.
    pub fn new(mesh: &Mesh) -> Self {
        let (patches, bounds) = (mesh.patches(), Bounds::of(mesh.points().iter().copied()));
        let tolerance = TOLERANCE * bounds.extent() + 16.0 * bounds.resolution();
        let boxed = |patch: &Patch| {
            let bulge = if patch.is_straight() { 0.0 } else { patch.diameter() };
            Bounds::of(patch.corners()).envelope(tolerance + bulge)
        };
        Self { boxes: box_tree(patches.iter().map(boxed)), patches, tolerance }
    }

    /// The place of `point`, unless it is outside the domain.
    pub fn locate(&self, point: Point) -> Option<Place<'_>> {
        if !is_finite(point) {
            return None;
        }
        let tries = self.boxes.locate_all_at_point(&point).map(|entry| {
            let patch = &self.patches[entry.data];
            let (miss, weights) = patch.approach(point);
            (miss, Place { triangle: entry.data, patch, weights })
        });
        tries.filter(|(miss, _)| *miss <= self.tolerance).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place)
    }
}

impl Patch {
    /// The barycentric coordinates of any point, were the sides straight.
    pub fn straight_weights(&self, point: Point) -> [f64; 3] {
        let [origin, first, second] = self.corners();
        moved([1.0, 0.0, 0.0], [sub(first, origin), sub(second, origin)], sub(point, origin))
    }

    /// How near to `point` Newton's method comes without leaving the triangle, and where.
    fn approach(&self, point: Point) -> (f64, [f64; 3]) {
        let (mut weights, mut best) = (self.straight_weights(point), (f64::INFINITY, [0.0; 3]));
        for _ in 0..if self.is_straight() { 1 } else { NEWTON_STEPS } {
            let inside = weights.map(|weight| weight.max(0.0));
            let inside = inside.map(|weight| weight / inside.iter().sum::<f64>());
            let (reached, slopes) = self.map(inside);
            if distance(reached, point) < best.0 {
                best = (distance(reached, point), inside);
            }
            weights = moved(inside, slopes, sub(point, reached));
        }
        best
    }
}

/// `weights` after a step by `offset`, where the map has these `slopes`.
fn moved(weights: [f64; 3], [first, second]: [Point; 2], offset: Point) -> [f64; 3] {
    let [s, t] = [cross(offset, second), cross(first, offset)].map(|area| area / cross(first, second));
    [weights[0] - s - t, weights[1] + s, weights[2] + t]
}
