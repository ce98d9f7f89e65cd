//! R-trees of points, and the searches that are made in them.

use rstar::primitives::GeomWithData;
use rstar::{AABB, Envelope, RTree, SelectionFunction};

use crate::curve::Curve;
use crate::plane::{Point, distance};

/// Points that can be searched by place; each carries its index.
pub(crate) type PointTree = RTree<GeomWithData<Point, usize>>;

pub(crate) fn point_tree(points: impl IntoIterator<Item = (usize, Point)>) -> PointTree {
    let entries = points.into_iter().map(|(index, point)| GeomWithData::new(point, index));
    PointTree::bulk_load(entries.collect())
}

/// The distinct points, sorted by coordinates, and the index among them of each given point.
pub(crate) fn merge_points(points: &[Point], tolerance: f64) -> (Vec<Point>, Vec<usize>) {
    // Adding zero turns −0 into 0.
    let points: Vec<Point> = points.iter().map(|point| point.map(|x| x + 0.0)).collect();
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| points[a][0].total_cmp(&points[b][0]).then(points[a][1].total_cmp(&points[b][1])));
    let tree = point_tree(points.iter().copied().enumerate());
    let (mut distinct, mut index_of) = (Vec::new(), vec![usize::MAX; points.len()]);
    for first in order {
        if index_of[first] == usize::MAX {
            for near in tree.locate_within_distance(points[first], tolerance * tolerance) {
                index_of[near.data] = index_of[near.data].min(distinct.len());
            }
            distinct.push(points[first]);
        }
    }
    (distinct, index_of)
}

/// The points of `tree` within `tolerance` of `curve`.
pub(crate) fn points_on(curve: Curve, tolerance: f64, tree: &PointTree) -> impl Iterator<Item = (usize, Point)> {
    let strip = Strip { curve, tolerance, envelope: curve.bounds().envelope(tolerance) };
    tree.locate_with_selection_function(strip).map(|near| (near.data, *near.geom()))
}

struct Strip {
    curve: Curve,
    tolerance: f64,
    envelope: AABB<Point>,
}

impl SelectionFunction<GeomWithData<Point, usize>> for Strip {
    fn should_unpack_parent(&self, node: &AABB<Point>) -> bool {
        let reach = 0.5 * distance(node.lower(), node.upper()) + 2.0 * self.tolerance;
        self.envelope.intersects(node) && self.curve.distance_to(node.center()) <= reach
    }

    fn should_unpack_leaf(&self, leaf: &GeomWithData<Point, usize>) -> bool {
        self.envelope.contains_point(leaf.geom()) && self.curve.distance_to(*leaf.geom()) <= self.tolerance
    }
}
