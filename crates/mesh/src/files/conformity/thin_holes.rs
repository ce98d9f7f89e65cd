//! Finds the thin holes that hanging nodes leave when rounding or a curve takes them off the side.
//!
//! Such a hole lies between two chains of boundary edges, its *faces*, which part at one shared
//! node and join at the next.

use super::edge::BoundaryEdge;
use crate::plane::{Point, cross, distance, dot, sub};
use crate::sort;
use std::collections::HashMap;

/// A hole is thin if its width is at most this share of the edges beside it. That includes the gap
/// between a hexagon's side and its circumcircle.
const THIN: f64 = 0.15;

/// A thin hole that has a node on one face and none opposite it.
pub(super) struct ThinHole {
    /// The place of that node.
    pub at: Point,
    /// The hole cannot be intended: at one of its tips the domain is connected through a single
    /// node, and the faces either touch or one of them is a single edge.
    pub is_hanging: bool,
}

pub(super) fn find(edges: &[BoundaryEdge]) -> Vec<ThinHole> {
    let heading = |from, to| {
        let [x, y] = sub(to, from);
        y.atan2(x)
    };
    let mut links =
        Links { leaving: HashMap::new(), arriving: edges.iter().map(|edge| (edge.ends[1], edge)).collect() };
    for edge in edges {
        links.leaving.entry(edge.ends[0]).or_default().push((heading(edge.line.from, edge.line.to), edge));
    }
    links.leaving.values_mut().for_each(|fan| sort::by_float(fan, |&(heading, _)| heading));
    let hole_after = |edge: &BoundaryEdge| {
        // Rounding may put the other face on either side of this one.
        let (fan, back) = (&links.leaving[&edge.ends[1]], heading(edge.line.to, edge.line.from));
        let next = fan.partition_point(|other| other.0 < back);
        [next, next + fan.len() - 1].into_iter().find_map(|k| links.follow(edge, fan[k % fan.len()].1))
    };
    edges.iter().filter_map(hole_after).collect()
}

/// The edges at each node of the boundary.
struct Links<'a> {
    /// With their headings, in the order of those.
    leaving: HashMap<u32, Vec<(f64, &'a BoundaryEdge)>>,
    /// The only one, unless the boundary passes through the node twice.
    arriving: HashMap<u32, &'a BoundaryEdge>,
}

impl<'a> Links<'a> {
    fn is_pinch(&self, node: u32) -> bool {
        self.leaving[&node].len() > 1
    }

    /// Walks from a tip along both faces, against the direction of one, while they stay close.
    fn follow(&self, mut back: &'a BoundaryEdge, mut forth: &'a BoundaryEdge) -> Option<ThinHole> {
        let direction = |edge: &BoundaryEdge| sub(edge.line.to, edge.line.from);
        let (tip, first) = (back.ends[1], [back.ends, forth.ends]);
        let (mut lone, mut do_meet) = (None, false);
        while back.ends[0] != forth.ends[1] {
            let is_forth_behind = dot(sub(forth.line.to, back.line.from), direction(back)) > 0.0;
            let (node, at, opposite) = if is_forth_behind {
                (forth.ends[1], forth.line.to, back)
            } else {
                (back.ends[0], back.line.from, forth)
            };
            let (gap, tolerance) = (opposite.line.distance_to(at), back.tolerance.min(forth.tolerance));
            // Between the faces of a thin part of the domain, the node is on the inner side.
            let depth = cross(direction(opposite), sub(at, opposite.line.from)) / opposite.line.length();
            let is_thin = dot(direction(back), direction(forth)) < 0.0 && gap <= THIN * opposite.line.length();
            if !is_thin || depth > tolerance || self.is_pinch(node) {
                return None;
            }
            if distance(at, opposite.line.from).min(distance(at, opposite.line.to)) > tolerance + 2.0 * gap {
                lone = lone.or(Some(at));
                do_meet |= gap <= tolerance;
            }
            if is_forth_behind {
                forth = self.leaving[&node][0].1;
            } else {
                back = self.arriving[&node];
            }
        }
        let is_pinched = self.is_pinch(tip) || self.is_pinch(back.ends[0]);
        let is_one_side = back.ends == first[0] || forth.ends == first[1];
        let at = lone.filter(|_| is_pinched || is_one_side)?;
        Some(ThinHole { at, is_hanging: is_pinched && (do_meet || is_one_side) })
    }
}
