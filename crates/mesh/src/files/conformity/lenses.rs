//! Finds the thin holes that hanging nodes leave when rounding or a curve takes them off the side.
//!
//! Such a hole has two faces, which part at one shared node and join at the next.

use super::wall::Wall;
use crate::plane::{Point, cross, distance, dot, sub};
use crate::sort;
use std::collections::HashMap;

/// A hole is thin up to this share of the walls beside it. The arc over a hexagon's side is.
const THIN: f64 = 0.15;

/// A thin hole that has a node on one face and none opposite it.
pub(super) struct Lens {
    /// The place of that node.
    pub at: Point,
    /// It is no hole that was drawn: at a tip the domain hangs together by one node, and the
    /// faces either meet or one of them is a single side.
    pub is_hanging: bool,
}

pub(super) fn find(walls: &[Wall]) -> Vec<Lens> {
    let heading = |from, to| {
        let [x, y] = sub(to, from);
        y.atan2(x)
    };
    let mut links =
        Links { leaving: HashMap::new(), arriving: walls.iter().map(|wall| (wall.ends[1], wall)).collect() };
    for wall in walls {
        links.leaving.entry(wall.ends[0]).or_default().push((heading(wall.line.from, wall.line.to), wall));
    }
    links.leaving.values_mut().for_each(|fan| sort::by_float(fan, |&(heading, _)| heading));
    let lens_after = |wall: &Wall| {
        // Rounding may put the other face on either side of this one.
        let (fan, back) = (&links.leaving[&wall.ends[1]], heading(wall.line.to, wall.line.from));
        let next = fan.partition_point(|other| other.0 < back);
        [next, next + fan.len() - 1].into_iter().find_map(|k| links.follow(wall, fan[k % fan.len()].1))
    };
    walls.iter().filter_map(lens_after).collect()
}

/// The walls at each node of the boundary.
struct Links<'a> {
    /// With their headings, in the order of those.
    leaving: HashMap<u32, Vec<(f64, &'a Wall)>>,
    /// The only one, unless the node is a pinch.
    arriving: HashMap<u32, &'a Wall>,
}

impl<'a> Links<'a> {
    fn is_pinch(&self, node: u32) -> bool {
        self.leaving[&node].len() > 1
    }

    /// Walks from a tip along both faces, against the direction of one, while they stay close.
    fn follow(&self, mut back: &'a Wall, mut forth: &'a Wall) -> Option<Lens> {
        let direction = |wall: &Wall| sub(wall.line.to, wall.line.from);
        let (tip, first) = (back.ends[1], [back.ends, forth.ends]);
        let (mut lone, mut do_meet) = (None, false);
        while back.ends[0] != forth.ends[1] {
            let is_forth_behind = dot(sub(forth.line.to, back.line.from), direction(back)) > 0.0;
            let (node, at, opposite) = if is_forth_behind {
                (forth.ends[1], forth.line.to, back)
            } else {
                (back.ends[0], back.line.from, forth)
            };
            let (gap, reach) = (opposite.line.distance_to(at), back.reach.min(forth.reach));
            // Between the faces of a thin part of the domain, the node is on the inner side.
            let depth = cross(direction(opposite), sub(at, opposite.line.from)) / opposite.line.length();
            let is_thin = dot(direction(back), direction(forth)) < 0.0 && gap <= THIN * opposite.line.length();
            if !is_thin || depth > reach || self.is_pinch(node) {
                return None;
            }
            if distance(at, opposite.line.from).min(distance(at, opposite.line.to)) > reach + 2.0 * gap {
                lone = lone.or(Some(at));
                do_meet |= gap <= reach;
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
        Some(Lens { at, is_hanging: is_pinched && (do_meet || is_one_side) })
    }
}
