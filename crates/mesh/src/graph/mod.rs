//! Joins pieces into a plane graph whose sides meet only at their ends.
//!
//! The graph is canonical: vertices are sorted by coordinates, and sides run from the lower
//! vertex to the higher and are sorted too. So it does not depend on the order or direction of the input.

mod crossings;
mod side;

pub(crate) use side::Side;

use std::collections::{BTreeMap, HashMap};

use crate::error::check_extent;
use crate::piece::{Label, Piece};
use crate::plane::{Bounds, Point, distance};
use crate::search::{merge_points, point_tree, points_on};
use crate::{EdgeGroup, Error, Region, sort};
use crossings::for_each_crossing;

/// Points closer than this fraction of the outline's size are one point.
pub(crate) const SAME_POINT: f64 = 1e-10;
/// So are points within this many units in the last place of the coordinates.
const SAME_POINT_ULPS: f64 = 4.0;
/// A vertex put on a crossing bends its sides by the tolerance at most, which may make another.
const MOST_CROSSING_ROUNDS: usize = 4;
/// Crossings can be as many as the square of the pieces, so a small file could fill the memory.
const MOST_CROSSINGS: usize = 500_000;

/// Two sides that a rotation maps onto each other, so that they need the same nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PeriodicPair {
    /// Ascending.
    pub sides: [usize; 2],
    /// Whether the start of one maps to the end of the other.
    pub opposed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Graph {
    pub vertices: Vec<Point>,
    pub sides: Vec<Side>,
    pub labels: Vec<Label>,
    /// The vertices that were added where pieces cross.
    pub crossings: Vec<Point>,
    /// Points that label the part of the domain around them, as far as the sides.
    pub seeds: Vec<(Point, Label)>,
    /// Pairs of sides that must be divided alike, as they will be joined to each other's copies.
    pub periodic_pairs: Vec<PeriodicPair>,
    /// The distance below which points are the same.
    pub tolerance: f64,
}

impl Graph {
    /// Disjoint simple loops.
    pub fn of_loops(loops: &[Vec<Piece>]) -> Result<Self, Error> {
        let (mut graph, curves) = Self::join(loops.iter().flatten())?;
        let mut rest = curves.as_slice();
        for pieces in loops {
            let (own, later) = rest.split_at(pieces.len());
            rest = later;
            for (curve, next) in own.iter().zip(own.iter().cycle().skip(1)) {
                if distance(curve[1], next[0]) > graph.tolerance {
                    return Err(Error::OpenLoop { end: curve[1], start: next[0] });
                }
            }
        }
        graph.split_at_junctions();
        graph.sort_sides();
        if graph.sides.is_empty() {
            return Err(Error::NoArea);
        }
        let mut degrees = vec![0; graph.vertices.len()];
        for end in graph.sides.iter().flat_map(|side| side.ends) {
            degrees[end] += 1;
        }
        if let Some(vertex) = degrees.iter().position(|&degree| degree > 2) {
            return Err(Error::Touching { at: graph.vertices[vertex] });
        }
        for_each_crossing(&graph.vertices, &graph.sides, graph.tolerance, &mut |at| Err(Error::Crossing { at }))?;
        Ok(graph)
    }

    /// Pieces that may branch, end on one another, repeat or cross.
    pub fn of_segments(pieces: &[Piece]) -> Result<Self, Error> {
        Self::join(pieces.iter())?.0.split_where_sides_meet()
    }

    /// Sides whose `ends` are yet to be found, and that may branch, repeat or cross.
    pub fn of_loose_sides(sides: Vec<Side>, labels: Vec<Label>) -> Result<Self, Error> {
        Self::with_scaled_tolerance(sides, labels)?.split_where_sides_meet()
    }

    /// The graph of these sides, whose `ends` are yet to be found, with the labels and tolerance of `self`.
    pub fn with_sides(&self, sides: Vec<Side>) -> Result<Self, Error> {
        Self::of_sides(sides, self.labels.clone(), self.tolerance).split_where_sides_meet()
    }

    /// Cuts the sides wherever they meet.
    fn split_where_sides_meet(self) -> Result<Self, Error> {
        let mut graph = self;
        for _ in 0..MOST_CROSSING_ROUNDS {
            graph.split_at_junctions();
            graph.sort_sides();
            graph.drop_repeated_sides();
            let mut crossings = Vec::new();
            for_each_crossing(&graph.vertices, &graph.sides, graph.tolerance, &mut |at| {
                crossings.push(at);
                if crossings.len() <= MOST_CROSSINGS { Ok(()) } else { Err(Error::Tangled { limit: MOST_CROSSINGS }) }
            })?;
            if crossings.is_empty() {
                return Ok(graph);
            }
            graph.add_crossings(crossings);
        }
        Err(Error::Crossing { at: graph.crossings[graph.crossings.len() - 1] })
    }

    fn drop_repeated_sides(&mut self) {
        self.sides.dedup_by(|later, first| {
            let same = later.ends == first.ends && distance(later.curve.at(0.5), first.curve.at(0.5)) <= self.tolerance;
            if same {
                first.label = first.label.or(later.label);
                first.inside = [0, 1].map(|hand| first.inside[hand] || later.inside[hand]);
            }
            same
        });
    }

    /// Makes vertices of the crossings. The sides are yet to be cut there.
    fn add_crossings(&mut self, crossings: Vec<Point>) {
        let (vertices, vertex_of) = merge_points(&[&self.vertices[..], &crossings].concat(), self.tolerance);
        for side in &mut self.sides {
            side.ends = side.ends.map(|end| vertex_of[end]);
        }
        self.sides.retain(|side| side.ends[0] != side.ends[1] || side.curve.length() > 2.0 * self.tolerance);
        self.vertices = vertices;
        self.crossings.extend(crossings);
    }

    /// The graph of the pieces as they are given, and each piece's ends.
    fn join<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Result<(Self, Vec<[Point; 2]>), Error> {
        let (mut labels, mut numbers, mut sides, mut ends) = (Vec::new(), HashMap::new(), Vec::new(), Vec::new());
        for (index, piece) in pieces.enumerate() {
            let label = (piece.label != (None, None)).then(|| {
                *numbers.entry(&piece.label).or_insert_with(|| {
                    labels.push(piece.label.clone());
                    labels.len() - 1
                })
            });
            let curves = piece.curves(index)?;
            ends.push([curves[0].from, curves[curves.len() - 1].to]);
            sides.extend(curves.into_iter().map(|curve| Side::loose(curve, label)));
        }
        Ok((Self::with_scaled_tolerance(sides, labels)?, ends))
    }

    /// The graph of sides whose `ends` are yet to be found, with a tolerance that suits their size.
    fn with_scaled_tolerance(sides: Vec<Side>, labels: Vec<Label>) -> Result<Self, Error> {
        if sides.is_empty() {
            return Err(Error::NoArea);
        }
        let bounds = bounds_of(&sides);
        check_extent(bounds)?;
        if bounds.extent() == 0.0 {
            return Err(Error::NoArea);
        }
        let tolerance = SAME_POINT * bounds.extent() + SAME_POINT_ULPS * bounds.resolution();
        Ok(Self::of_sides(sides, labels, tolerance))
    }

    /// Merges the sides' ends into vertices, and drops the sides that have no length.
    fn of_sides(mut sides: Vec<Side>, labels: Vec<Label>, tolerance: f64) -> Self {
        let ends: Vec<Point> = sides.iter().flat_map(|side| [side.curve.from, side.curve.to]).collect();
        let (vertices, vertex_of) = merge_points(&ends, tolerance);
        sides.iter_mut().zip(vertex_of.as_chunks::<2>().0).for_each(|(side, &ends)| side.ends = ends);
        sides.retain(|Side { ends, curve, .. }| {
            ends[0] != ends[1] || distance(curve.from, curve.at(0.5)) > 2.0 * tolerance
        });
        sides
            .iter_mut()
            .for_each(|side| side.curve = side.curve.between(vertices[side.ends[0]], vertices[side.ends[1]]));
        let (crossings, seeds, periodic_pairs) = Default::default();
        Self { vertices, sides, labels, crossings, seeds, periodic_pairs, tolerance }
    }

    pub fn bounds(&self) -> Bounds {
        bounds_of(&self.sides)
    }

    /// The exact area of the domain.
    pub fn area(&self) -> f64 {
        let sign = |side: &Side| f64::from(side.inside[0]) - f64::from(side.inside[1]);
        self.sides.iter().map(|side| sign(side) * side.curve.swept_area(self.vertices[0])).sum()
    }

    /// A group without edges for each label.
    pub fn empty_groups(&self) -> Vec<EdgeGroup> {
        self.labels.iter().map(|(name, tag)| EdgeGroup::new(name.clone(), *tag, Vec::new())).collect()
    }

    /// The regions of triangles that each have the seed given for them.
    pub fn regions(&self, seeds: impl Iterator<Item = Option<usize>>) -> Vec<Region> {
        let mut members = BTreeMap::<Label, Vec<u32>>::new();
        for (triangle, seed) in (0..).zip(seeds).filter_map(|(triangle, seed)| Some((triangle, seed?))) {
            members.entry(self.seeds[seed].1.clone()).or_default().push(triangle);
        }
        members.into_iter().map(|((name, tag), triangles)| Region::new(name, tag, triangles)).collect()
    }

    /// Cuts each side at the vertices that lie on it.
    fn split_at_junctions(&mut self) {
        let tree = point_tree(self.vertices.iter().copied().enumerate());
        for side in std::mem::take(&mut self.sides) {
            let curve = side.curve;
            let mut stops: Vec<(f64, usize)> = points_on(curve, self.tolerance, &tree)
                .filter(|(vertex, _)| !side.ends.contains(vertex))
                .map(|(vertex, point)| (curve.parameter(point), vertex))
                .collect();
            sort::by_float(&mut stops, |&(t, _)| t);
            let mut start = (0.0, side.ends[0]);
            for stop in stops.into_iter().chain([(1.0, side.ends[1])]) {
                let ends = [start.1, stop.1];
                let [from, to] = ends.map(|end| self.vertices[end]);
                let curve = curve.part([start.0, stop.0], [from, to]);
                self.sides.push(Side { ends, curve, ..side });
                start = stop;
            }
        }
    }

    fn sort_sides(&mut self) {
        for side in self.sides.iter_mut().filter(|side| side.ends[0] > side.ends[1]) {
            side.ends.reverse();
            side.inside.reverse();
            side.curve = side.curve.reversed();
        }
        // Adding zero makes the sweeps 0 and −0 of straight sides compare equal.
        sort::by_float(&mut self.sides, |side| side.curve.sweep + 0.0);
        sort::by_key(&mut self.sides, |side| sort::pair_key(side.ends.map(|end| end as u32)));
    }
}

fn bounds_of(sides: &[Side]) -> Bounds {
    Bounds::of(sides.iter().map(|side| side.curve.bounds()).flat_map(|bounds| [bounds.low, bounds.high]))
}
