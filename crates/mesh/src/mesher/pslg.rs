//! The planar straight-line graph (PSLG) that is triangulated: the mesh's points, and the segments
//! that approximate the outline's sides.
//!
//! Segments' ends lie on the true curves, and no vertex lies between an arc and its chord, so
//! the segments divide the plane as the curves do.

use std::f64::consts::{FRAC_PI_3, FRAC_PI_4, TAU};

use crate::curve::Curve;
use crate::delaunay::Delaunay;
use crate::graph::{Graph, PeriodicPair, Side};
use crate::plane::{Bounds, Point, distance, sub};
use crate::search::point_tree;
use crate::{Error, sort};

/// Between sides that meet at less than this angle, Delaunay refinement may not end by itself.
const SHARP_CORNER: f64 = FRAC_PI_3 - 1e-6;
/// A tip reaches at most this share of the way to any other vertex.
const TIP_SHARE: f64 = 1.0 / 3.0;
/// Steps per segment with which a varying spacing is integrated along a side.
const STEPS_PER_SEGMENT: f64 = 4.0;
/// Each halving quarters an arc's bulge, so after this many it is below the outline's tolerance.
const MOST_HALVINGS: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub ends: [usize; 2],
    /// The side that it is part of. It runs in the same direction.
    pub side: usize,
    /// The side's parameter at its ends.
    pub span: [f64; 2],
    /// Tips are the segments at a sharp corner. They are equally long and are not split for quality.
    pub is_tip: bool,
    /// The segment of the paired side that is split whenever this one is.
    pub partner: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Pslg<'a> {
    pub graph: &'a Graph,
    /// The graph's vertices come first.
    pub points: Vec<Point>,
    pub segments: Vec<Segment>,
}

impl<'a> Pslg<'a> {
    /// Divides every side into segments about `spacing` long that turn by at most `widest_arc`.
    pub fn new(graph: &'a Graph, spacing: &dyn Fn(Point) -> f64, widest_arc: f64, with_tips: bool) -> Self {
        let mut pslg = Self { graph, points: graph.vertices.clone(), segments: Vec::new() };
        let tips = match with_tips {
            true => tip_lengths(graph, spacing, widest_arc),
            false => vec![None; graph.vertices.len()],
        };
        let mut firsts = Vec::with_capacity(graph.sides.len() + 1);
        for (index, side) in graph.sides.iter().enumerate() {
            firsts.push(pslg.segments.len());
            let [first, last] = side.ends.map(|end| tips[end].map(|tip| tip / side.curve.length()));
            let span = [first.unwrap_or(0.0), 1.0 - last.unwrap_or(0.0)];
            let mut stops = vec![0.0];
            stops.extend(first);
            stops.extend(inner_stops(side, span, spacing, widest_arc));
            stops.extend(last.map(|_| span[1]));
            stops.push(1.0);
            let mut partners = Vec::new();
            if let Some(&PeriodicPair { sides: [earlier, _], opposed }) =
                graph.periodic_pairs.iter().find(|pair| pair.sides[1] == index)
            {
                partners.extend(firsts[earlier]..firsts[earlier + 1]);
                stops =
                    [0.0].into_iter().chain(partners.iter().map(|&partner| pslg.segments[partner].span[1])).collect();
                if opposed {
                    partners.reverse();
                    stops = stops.iter().rev().map(|t| 1.0 - t).collect();
                }
            }

            let mut from = side.ends[0];
            for (position, span) in stops.windows(2).enumerate() {
                let is_last = position + 2 == stops.len();
                let to = if is_last { side.ends[1] } else { pslg.add(side.curve.at(span[1])) };
                let is_tip = (position == 0 && first.is_some()) || (is_last && last.is_some());
                let partner = partners.get(position).copied();
                if let Some(partner) = partner {
                    pslg.segments[partner].partner = Some(pslg.segments.len());
                }
                pslg.segments.push(Segment {
                    ends: [from, to],
                    side: index,
                    span: [span[0], span[1]],
                    is_tip,
                    partner,
                });
                from = to;
            }
        }
        pslg
    }

    /// The fewest segments that follow the sides.
    pub fn rough(graph: &'a Graph) -> Self {
        Self::new(graph, &|_| f64::MAX.sqrt(), FRAC_PI_4, false)
    }

    pub fn triangulate(&self) -> Result<Delaunay, Error> {
        let segments: Vec<[usize; 2]> = self.segments.iter().map(|segment| segment.ends).collect();
        Delaunay::new(&self.points, &segments)
    }

    pub fn add(&mut self, point: Point) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    pub fn side(&self, segment: &Segment) -> &'a Side {
        &self.graph.sides[segment.side]
    }

    pub fn ends(&self, segment: &Segment) -> [Point; 2] {
        segment.ends.map(|end| self.points[end])
    }

    /// The part of its side that a segment stands for.
    pub fn curve(&self, segment: &Segment) -> Curve {
        self.side(segment).curve.part(segment.span, self.ends(segment))
    }

    /// Halves each of the ascending `segments`, and its partner, at a new point on its curve.
    pub fn split(&mut self, segments: &[usize]) {
        let partners: Vec<Option<usize>> = segments.iter().map(|&index| self.segments[index].partner).collect();
        for (&index, partner) in segments.iter().zip(partners) {
            match partner {
                None => self.halve(index),
                Some(partner) if partner < index && segments.binary_search(&partner).is_ok() => {}
                Some(partner) => self.halve_partners([index, partner]),
            }
        }
    }

    fn halve_partners(&mut self, pair: [usize; 2]) {
        let has_side = |paired: &&PeriodicPair| paired.sides.contains(&self.segments[pair[0]].side);
        let opposed = self.graph.periodic_pairs.iter().find(has_side).is_some_and(|pair| pair.opposed);
        let later = [self.segments.len(), self.segments.len() + 1];
        self.halve(pair[0]);
        self.halve(pair[1]);
        let halves = if opposed { [[pair[0], later[1]], [later[0], pair[1]]] } else { [pair, later] };
        for [first, second] in halves {
            (self.segments[first].partner, self.segments[second].partner) = (Some(second), Some(first));
        }
    }

    fn halve(&mut self, index: usize) {
        let whole = self.segments[index];
        let t = 0.5 * (whole.span[0] + whole.span[1]);
        let middle = self.add(self.side(&whole).curve.at(t));
        self.segments[index] = Segment { ends: [whole.ends[0], middle], span: [whole.span[0], t], ..whole };
        self.segments.push(Segment { ends: [middle, whole.ends[1]], span: [t, whole.span[1]], ..whole });
    }

    /// Which points are ends of segments, and so may not move.
    pub fn fixed_points(&self) -> Vec<bool> {
        let mut fixed = vec![false; self.points.len()];
        for end in self.segments.iter().flat_map(|segment| segment.ends) {
            fixed[end] = true;
        }
        fixed
    }

    /// Splits arcs until no fixed point, and none of `markers`, lies between an arc and its chord.
    pub fn clear_arcs(&mut self, markers: &[Point]) {
        if self.graph.sides.iter().all(|side| side.curve.is_straight()) {
            return;
        }
        for _ in 0..MOST_HALVINGS {
            let fixed = self.fixed_points();
            let points = self.points.iter().copied().enumerate().filter(|&(index, _)| fixed[index]);
            let tree = point_tree(points.chain(markers.iter().map(|&marker| (usize::MAX, marker))));
            let is_blocked = |segment: &Segment| {
                if self.side(segment).curve.is_straight() {
                    return false;
                }
                let curve = self.curve(segment);
                let reach = 0.25 * distance(curve.from, curve.to) * curve.sweep.abs();
                let mut near = tree.locate_in_envelope(&Bounds::of([curve.from, curve.to]).envelope(reach));
                near.any(|near| {
                    !segment.ends.contains(&near.data) && curve.bulges_over(*near.geom(), self.graph.tolerance)
                })
            };
            let blocked: Vec<usize> = (0..self.segments.len()).filter(|&s| is_blocked(&self.segments[s])).collect();
            if blocked.is_empty() {
                return;
            }
            self.split(&blocked);
        }
    }
}

/// The parameters strictly inside `span` that divide it evenly, as measured by `spacing`.
fn inner_stops(side: &Side, span: [f64; 2], spacing: &dyn Fn(Point) -> f64, widest_arc: f64) -> Vec<f64> {
    let (curve, length) = (side.curve, side.curve.length());
    // Pairs of a parameter and the number of spacings up to it.
    let mut walk = vec![(span[0], 0.0)];
    let (mut t, mut total) = walk[0];
    while t < span[1] {
        let stride = spacing(curve.at(t)) / length;
        let next = (t + stride / STEPS_PER_SEGMENT).min(span[1]);
        (t, total) = (next, total + (next - t) / stride);
        walk.push((t, total));
    }
    // A curve needs two segments to differ from a line between the same ends.
    let fewest = match curve.is_straight() {
        false => (curve.sweep.abs() * (span[1] - span[0]) / widest_arc - 1e-9).ceil().max(2.0),
        true => 1.0,
    };
    let count = total.round().max(fewest);
    let stop = |index: usize| {
        let wanted = total * index as f64 / count;
        let after = walk.partition_point(|&(_, reached)| reached < wanted);
        let ((t0, reached0), (t1, reached1)) = (walk[after - 1], walk[after]);
        t0 + (t1 - t0) * (wanted - reached0) / (reached1 - reached0)
    };
    (1..count as usize).map(stop).collect()
}

/// For each vertex with a sharp corner of the domain, the length of the segments that start there.
fn tip_lengths(graph: &Graph, spacing: &dyn Fn(Point) -> f64, widest_arc: f64) -> Vec<Option<f64>> {
    let mut leaving = vec![Vec::new(); graph.vertices.len()];
    for side in &graph.sides {
        leaving[side.ends[0]].push((side.curve, side.inside[0]));
        leaving[side.ends[1]].push((side.curve.reversed(), side.inside[1]));
    }
    let tree = point_tree(graph.vertices.iter().copied().enumerate());
    let tip = |(&vertex, curves): (&Point, Vec<(Curve, bool)>)| {
        let nearest = tree.nearest_neighbor_iter(&vertex).nth(1);
        let clearance = nearest.map_or(f64::INFINITY, |other| distance(vertex, *other.geom()));
        let length = curves.iter().fold(spacing(vertex).min(TIP_SHARE * clearance), |length, (curve, _)| {
            length.min(curve.length() * TIP_SHARE.min(widest_arc / curve.sweep.abs()))
        });
        let mut rays: Vec<(f64, bool)> = (curves.iter())
            .map(|&(curve, inside_on_left)| {
                let [x, y] = sub(curve.at(length / curve.length()), vertex);
                (y.atan2(x), inside_on_left)
            })
            .collect();
        sort::by_float(&mut rays, |&(angle, _)| angle);
        rays.push((rays.first()?.0 + TAU, false));
        rays.windows(2).any(|pair| pair[0].1 && pair[1].0 - pair[0].0 < SHARP_CORNER).then_some(length)
    };
    let mut tips: Vec<Option<f64>> = graph.vertices.iter().zip(leaving).map(tip).collect();
    for &PeriodicPair { sides, opposed } in &graph.periodic_pairs {
        let [ends, others] = sides.map(|side| graph.sides[side].ends);
        for pair in [0, 1].map(|end| [ends[end], others[end ^ usize::from(opposed)]]) {
            let shorter = pair.iter().filter_map(|&vertex| tips[vertex]).reduce(f64::min);
            (tips[pair[0]], tips[pair[1]]) = (shorter, shorter);
        }
    }
    tips
}
