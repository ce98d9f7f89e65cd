//! R-trees of points and of boxes, and the searches that are made in them.
//!
//! Each kind of tree takes long to compile, so entries carry only an index and there are two kinds.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, SelectionFunction};

use crate::curve::Curve;
use crate::plane::{Point, distance};
use crate::sort;

/// Points that can be searched by place; each carries its index.
pub(crate) type PointTree = RTree<GeomWithData<Point, usize>>;

pub(crate) fn point_tree(points: impl IntoIterator<Item = (usize, Point)>) -> PointTree {
    let entries = points.into_iter().map(|(index, point)| GeomWithData::new(point, index));
    PointTree::bulk_load(entries.collect())
}

/// Boxes that can be searched by place; each carries its index.
pub(crate) type BoxTree = RTree<GeomWithData<Rectangle<Point>, usize>>;

pub(crate) fn box_tree(boxes: impl Iterator<Item = AABB<Point>>) -> BoxTree {
    BoxTree::bulk_load(boxes.enumerate().map(|(index, aabb)| GeomWithData::new(aabb.into(), index)).collect())
}

/// The distinct points, sorted by coordinates, and the index among them of each given point.
pub(crate) fn merge_points(points: &[Point], tolerance: f64) -> (Vec<Point>, Vec<usize>) {
    // Adding zero turns −0 into 0.
    let points: Vec<Point> = points.iter().map(|point| point.map(|x| x + 0.0)).collect();
    let mut order: Vec<usize> = (0..points.len()).collect();
    for axis in [1, 0] {
        sort::by_float(&mut order, |&index| points[index][axis]);
    }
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
