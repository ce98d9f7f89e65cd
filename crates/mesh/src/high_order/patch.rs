//! A triangle whose sides follow the true curves.
//!
//! With barycentric coordinates λ, a side from corner a to corner b that lies d(t) off its chord
//! adds λₐλ_b · d(t) / (t(1 − t)) to the straight triangle, where t = (1 + λ_b − λₐ) / 2. That is
//! exact on the side, zero on the other two, and smooth everywhere.

use std::collections::HashMap;

use crate::Mesh;
use crate::curve::Curve;
use crate::plane::{
    Point, cross, distance, divided, opposite, points_of, scaled, sides_squared, signed_area, step, sub, turn,
};

/// A curve may take this share of a corner's angle before the map from the straight triangle is poor.
const MOST_PINCH: f64 = 0.55;

/// A triangle of a mesh with its true, perhaps curved, sides.
#[derive(Clone, Debug)]
pub struct Patch {
    nodes: [u32; 3],
    corners: [Point; 3],
    /// Each curved side, with the corners that it runs from and to.
    bends: Vec<([usize; 2], Curve)>,
}

/// A boundary edge that stands for a curve, and the area and length by which the two differ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chord {
    /// The edge, directed as in [`Mesh::boundary`] if it is on the boundary.
    pub edge: [u32; 2],
    /// The area between the two, positive if the curve lies to the right.
    pub area: f64,
    /// How much longer the curve is.
    pub length: f64,
}

impl Mesh {
    /// One for each triangle. Copies under the mesh's symmetry list their corners in the same
    /// order, so a mirrored one runs clockwise.
    pub fn patches(&self) -> Vec<Patch> {
        let (orbits, arcs): (_, HashMap<_, _>) =
            (self.node_orbits(), self.arcs.iter().map(|(edge, curve)| (*edge, curve)).collect());
        let patch = |&(mut nodes): &[u32; 3]| {
            let orbit = |node: u32| orbits[node as usize];
            // Two corners of one orbit are told apart by the way round from the third.
            let odd_one = (0..3).find(|&k| orbit(nodes[(k + 1) % 3]) == orbit(nodes[(k + 2) % 3]));
            nodes.rotate_left(odd_one.unwrap_or(0));
            nodes.sort_by_key(|&node| orbit(node));
            let sides = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]].into_iter();
            let bends = sides.filter_map(|side| Some((side, **arcs.get(&side.map(|corner| nodes[corner]))?))).collect();
            Patch { nodes, corners: self.corners(nodes), bends }
        };
        self.triangles.iter().map(patch).collect()
    }

    /// The area of the domain itself, with its curved sides.
    pub fn true_area(&self) -> f64 {
        let slivers: HashMap<_, _> = self.chords().into_iter().map(|chord| (chord.edge, chord.area)).collect();
        self.area() + self.boundary.iter().filter_map(|edge| slivers.get(edge)).sum::<f64>()
    }

    /// The edges that stand for curves.
    pub fn chords(&self) -> Vec<Chord> {
        let chord = |&(edge, curve): &([u32; 2], Curve)| {
            let [from, to] = points_of(edge, &self.points);
            // A node that could not reach its curve leaves a sliver too.
            let slivers = signed_area([from, curve.to, to]);
            Chord { edge, area: curve.swept_area(from) + slivers, length: curve.length() - distance(from, to) }
        };
        self.arcs.iter().map(chord).collect()
    }
}

impl Patch {
    /// The nodes at its corners.
    pub fn nodes(&self) -> [u32; 3] {
        self.nodes
    }

    /// Their coordinates.
    pub fn corners(&self) -> [Point; 3] {
        self.corners
    }

    /// Whether all its sides are straight.
    pub fn is_straight(&self) -> bool {
        self.bends.is_empty()
    }

    /// The longest distance between two corners.
    pub fn diameter(&self) -> f64 {
        sides_squared(self.corners).into_iter().fold(0.0, f64::max).sqrt()
    }

    /// The point with these barycentric coordinates, and its derivatives on the way from the first
    /// corner to the second and to the third. At a corner the derivatives ignore any curve.
    pub fn map(&self, weights: [f64; 3]) -> (Point, [Point; 2]) {
        let mut slopes = self.corners.map(|corner| sub(corner, self.corners[0]));
        let mut offset = step(scaled(weights[1], slopes[1]), weights[2], slopes[2]);
        for &([a, b], curve) in self.bends.iter().filter(|&&([a, b], _)| weights[a].max(weights[b]) < 1.0) {
            let (t, blend) = (0.5 * (1.0 + weights[b] - weights[a]), weights[a] * weights[b]);
            let ((bulge, rise), width) = (curve.bulge(t), t * (1.0 - t));
            let arch = divided(bulge, width);
            let lean = divided(scaled(0.5 * blend, step(rise, 2.0 * t - 1.0, arch)), width);
            offset = step(offset, blend, arch);
            slopes[a] = step(sub(slopes[a], lean), weights[b], arch);
            slopes[b] = step(step(slopes[b], 1.0, lean), weights[a], arch);
        }
        (step(self.corners[0], 1.0, offset), [sub(slopes[1], slopes[0]), sub(slopes[2], slopes[0])])
    }

    /// The direction in which the side from one corner to another leaves the first, at `t` along it.
    fn tangent(&self, [from, to]: [usize; 2], t: f64) -> Point {
        match self.bends.iter().find(|(side, _)| side.contains(&from) && side.contains(&to)) {
            Some((side, curve)) if side[0] == from => curve.offset(t).1,
            Some((_, curve)) => opposite(curve.offset(1.0 - t).1),
            None => sub(self.corners[to], self.corners[from]),
        }
    }

    /// The angle between the true sides at a corner.
    pub fn angle(&self, corner: usize) -> f64 {
        let sides = [1, 2].map(|step| [corner, (corner + step) % 3]);
        let [first, second] = sides.map(|[from, to]| sub(self.corners[to], self.corners[from]));
        let straight = turn(first, second);
        straight.signum()
            * (straight - turn(first, self.tangent(sides[0], 0.0)) + turn(second, self.tangent(sides[1], 0.0)))
    }

    /// The curvature of the side from one corner to another where it starts, positive to the left.
    pub fn curvature(&self, from: usize, to: usize) -> f64 {
        const STEP: f64 = 1e-4;
        let [here, further] = [0.0, STEP].map(|t| self.tangent([from, to], t));
        cross(here, further) / (STEP * here[0].hypot(here[1]).powi(3))
    }

    /// Whether a curved side takes most of a corner's angle.
    pub(super) fn is_pinched(&self) -> bool {
        let straight = Self { bends: Vec::new(), ..*self };
        !self.is_straight() && (0..3).any(|corner| self.angle(corner) < (1.0 - MOST_PINCH) * straight.angle(corner))
    }
}
