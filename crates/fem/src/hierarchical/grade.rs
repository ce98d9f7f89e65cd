//! Grading a mesh into its corners for elements of one degree.
//!
//! Degree p converges at its full rate on r^α if elements at the distance r have the size
//! H·r^(1 − α/(p + 1)), in units of the domain. The triangles at a corner reach that size by
//! geometric layers, and the others by being split.

use barbell_mesh::{Mesh, Point};

use super::space::Space;
use crate::form::Form;
use crate::{Equation, Error};

/// A layer leaves a corner's triangles this share of their size. Thinner layers would need fewer
/// of them, but each of a higher degree.
pub(super) const GRADING: f64 = 0.25;
/// Layers stop at this many units in the last place of the coordinates, which leaves room to draw them.
const SMALLEST_ULPS: f64 = 4096.0;
/// Elements may be this much larger than the rule, so that the layers of a coarse mesh meet it.
const ALLOWANCE: f64 = 6.0;
/// Each degree lowers the energy error in a layer about this many times, so the corner need be no better.
const GAIN_PER_DEGREE: f64 = 7.0;
/// A corner's error need not be smaller than this share of the eigenvalue, since rounding would hide it.
const ROUNDING: f64 = 1e-14;

/// The largest and the smallest length of a mesh.
pub(super) struct Scales {
    /// The longer side of its bounding box.
    pub size: f64,
    /// The shortest edge that its coordinates can hold.
    pub smallest: f64,
}

pub(super) fn scales(mesh: &Mesh) -> Scales {
    let range = |axis: usize| {
        mesh.points()
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], point| [low.min(point[axis]), high.max(point[axis])])
    };
    let ranges = [range(0), range(1)];
    let farthest = ranges.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
    let size = (ranges[0][1] - ranges[0][0]).max(ranges[1][1] - ranges[1][0]);
    Scales { size, smallest: SMALLEST_ULPS * f64::EPSILON * farthest }
}

/// The shortest and the longest edge at each node.
pub(super) fn edge_lengths(mesh: &Mesh) -> Vec<[f64; 2]> {
    let mut edge_lengths = vec![[f64::INFINITY, 0.0]; mesh.points().len()];
    for edge in mesh.triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        let length = distance(mesh.points()[edge[0] as usize], mesh.points()[edge[1] as usize]);
        for node in edge.map(|node| node as usize) {
            edge_lengths[node] = [length.min(edge_lengths[node][0]), length.max(edge_lengths[node][1])];
        }
    }
    edge_lengths
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

impl Space {
    /// Elements of one degree on `mesh`, graded into its singular corners.
    ///
    /// # Errors
    /// As [`new`](Self::new) and [`assemble`](Self::assemble).
    ///
    /// # Panics
    /// As `new`.
    pub fn graded(mesh: Mesh, equation: &Equation, degree: usize) -> Result<Self, Error> {
        let plain = Self::new(mesh, equation, 1)?;
        let (exponents, mut mesh) = (plain.exponents(&Form::new(equation, &plain.mesh)?)?, plain.mesh);
        let (order, smallest, radius) = ((degree + 1) as f64, scales(&mesh).smallest, mesh.area().sqrt());
        let spacing = (2.0 / mesh.triangles().len() as f64).sqrt();
        let goal = spacing.powi(2 * degree as i32).max(ROUNDING).min(GAIN_PER_DEGREE.powi(-(degree as i32)));
        // The size at which a corner's own error, which grows with the distance of α from an integer, meets the goal.
        let wanted =
            |alpha: f64| radius * (goal / (alpha - alpha.round()).abs().max(0.01).powi(2) / 4.0).powf(0.5 / alpha);
        let mut corners: Vec<u32> =
            (0..exponents.len() as u32).filter(|&node| exponents[node as usize] < order).collect();
        // The corner that each triangle was cut from, if any.
        let mut sources: Vec<Option<u32>> = vec![None; mesh.triangles().len()];
        loop {
            let edge_lengths = edge_lengths(&mesh);
            corners.retain(|&node| {
                let [shortest, longest] = edge_lengths[node as usize];
                GRADING * shortest > smallest && longest > wanted(exponents[node as usize])
            });
            let at_corner =
                |triangle: &[u32; 3]| triangle.iter().copied().find(|node| corners.binary_search(node).is_ok());
            for (source, triangle) in sources.iter_mut().zip(mesh.triangles()) {
                *source = at_corner(triangle).or(*source);
            }
            let is_large = |(triangle, source): (&[u32; 3], &Option<u32>)| {
                let Some(corner) = source.filter(|corner| !triangle.contains(corner)) else { return false };
                let [a, b, c] = triangle.map(|node| mesh.points()[node as usize]);
                let away = [a, b, c]
                    .map(|point| distance(point, mesh.points()[corner as usize]))
                    .into_iter()
                    .fold(0.0, f64::max);
                let size = spacing * radius * (away / radius).powf(1.0 - exponents[corner as usize] / order);
                distance(a, b).max(distance(b, c)).max(distance(c, a)) > ALLOWANCE * size.max(smallest)
            };
            let large: Vec<bool> = mesh.triangles().iter().zip(&sources).map(is_large).collect();
            let refinement = match (corners.is_empty(), large.contains(&true)) {
                (false, _) => mesh.shrink_towards(&corners, GRADING).0,
                (true, true) => mesh.split_triangles(&large),
                (true, false) => return Self::new(mesh, equation, degree),
            };
            sources = refinement.parents.iter().map(|&parent| sources[parent as usize]).collect();
            mesh = refinement.mesh;
        }
    }
}
