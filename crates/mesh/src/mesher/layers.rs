//! Seeds layers of points in front of segments that are far shorter than the general spacing.
//!
//! Delaunay refinement would grade the mesh there by itself, but slowly: along a densely sampled
//! smooth curve all triangles have nearly one circumcircle, so a round can add only a few points.

use std::collections::HashMap;

use rstar::PointDistance;
use rstar::primitives::Line;

use super::pslg::Pslg;
use crate::plane::{Bounds, Point, distance, distance_squared, divided, left_of, midpoint, scaled, step, sub};
use crate::search::{box_tree, point_tree};

/// The nearest layer is this many segment lengths deep; refinement fills what is left.
const SHALLOWEST: f64 = 6.0;
/// A point of a layer keeps this share of its depth from every segment and every other such point.
const CLEARANCE: f64 = 0.9;

/// Adds layers at halving depths. A point that lands outside the domain is never used.
pub(super) fn seed_layers(pslg: &mut Pslg, spacing: &dyn Fn(Point) -> f64) {
    // Each segment's middle, unit normal into the domain, and length.
    let mut fronts = Vec::new();
    for segment in &pslg.segments {
        let [from, to] = pslg.ends(segment);
        let (middle, length) = (midpoint(from, to), distance(from, to));
        for (is_inside, sign) in pslg.side(segment).inside.into_iter().zip([1.0, -1.0]) {
            if is_inside && SHALLOWEST * length < spacing(middle) {
                fronts.push((middle, divided(scaled(sign, left_of(sub(to, from))), length), length));
            }
        }
    }
    let (bounds, first_seed) = (Bounds::of(pslg.points.iter().copied()), pslg.points.len());
    let (mut depth, mut obstacles) = (0.25 * bounds.extent(), None);
    loop {
        fronts.retain(|&(_, _, length)| SHALLOWEST * length < depth);
        if fronts.is_empty() {
            return;
        }
        let (corners, lines, boxes) = obstacles.get_or_insert_with(|| {
            let ends = pslg.segments.iter().map(|segment| pslg.ends(segment));
            let lines: Vec<Line<Point>> = ends.map(|[from, to]| Line::new(from, to)).collect();
            let boxes = box_tree(lines.iter().map(|line| Bounds::of([line.from, line.to]).envelope(0.0)));
            (point_tree(pslg.points.iter().copied().enumerate()), lines, boxes)
        });
        let mut seeds = Grid { origin: bounds.low, width: depth, cells: HashMap::new() };
        pslg.points[first_seed..].iter().for_each(|&seed| seeds.insert(seed));
        for &(middle, normal, _) in fronts.iter().filter(|front| depth < spacing(front.0)) {
            let (point, room) = (step(middle, depth, normal), CLEARANCE * depth);
            let is_near = |line: usize| lines[line].distance_2(&point) <= room * room;
            // The segments come last, since the boxes of long ones overlap and are slow to search.
            if !seeds.has_point_within(point, room)
                && corners.locate_within_distance(point, room * room).next().is_none()
                && !boxes.locate_within_distance(point, room * room).any(|near| is_near(near.data))
            {
                seeds.insert(point);
                pslg.add(point);
            }
        }
        depth *= 0.5;
    }
}

/// Points by the square cell that holds them.
struct Grid {
    origin: Point,
    width: f64,
    cells: HashMap<[i64; 2], Vec<Point>>,
}

impl Grid {
    fn cell(&self, point: Point) -> [i64; 2] {
        sub(point, self.origin).map(|x| (x / self.width).floor() as i64)
    }

    fn insert(&mut self, point: Point) {
        self.cells.entry(self.cell(point)).or_default().push(point);
    }

    /// `radius` must be less than a cell's width.
    fn has_point_within(&self, point: Point, radius: f64) -> bool {
        let [i, j] = self.cell(point);
        let is_near = |&other: &Point| distance_squared(point, other) <= radius * radius;
        let holds_one = |cell| self.cells.get(&cell).is_some_and(|points| points.iter().any(is_near));
        [i, i - 1, i + 1].iter().any(|&i| [j, j - 1, j + 1].iter().any(|&j| holds_one([i, j])))
    }
}
