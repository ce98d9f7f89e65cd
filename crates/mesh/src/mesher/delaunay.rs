//! The constrained Delaunay triangulation, from spade, as plain arrays.
//!
//! Points are inserted one by one. Spade's bulk loading takes quadratic time on long thin
//! domains, and inserts some points in hash order, so that its result varies from run to run.

use spade::handles::{FixedFaceHandle, FixedVertexHandle, PossiblyOuterTag};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::scattered;
use super::skeleton::Skeleton;
use crate::Error;
use crate::plane::{Bounds, Point, midpoint, step};

/// A frame of four points, in extents from the centre, keeps every insertion inside the hull.
const FRAME: [Point; 4] = [[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]];

/// One triangle. Its edge `k` runs from corner `k` to the next, counter-clockwise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub corners: [usize; 3],
    /// The face across each edge; `None` on the rim of the triangulation.
    pub neighbours: [Option<usize>; 3],
    /// The segment that each edge is, if any.
    pub segments: [Option<usize>; 3],
}

/// Triangles that cover all that a skeleton encloses and have its segments among their edges.
#[derive(Clone, Debug)]
pub(crate) struct Delaunay {
    pub faces: Vec<Face>,
    /// The faces to the left and right of each segment.
    pub beside: Vec<[Option<usize>; 2]>,
}

impl Delaunay {
    /// Fails if rounding has made points coincide, segments cross, or a point fall on a segment.
    pub fn new(skeleton: &Skeleton) -> Result<Self, Error> {
        let Skeleton { points, segments, .. } = skeleton;
        let too_fine = |point: usize| Error::TooFine { at: points[point] };

        // Spade accepts a limited range of exponents. Scaling by a power of two is exact.
        let bounds = Bounds::of(points.iter().copied());
        let scale = 2f64.powi(-(bounds.extent().log2() as i32));
        let mut cdt = ConstrainedDelaunayTriangulation::<Point2<f64>>::with_capacity(
            points.len() + 4,
            3 * points.len() + 5,
            2 * points.len() + 3,
        );
        let mut insert = |[x, y]: Point| cdt.insert(spade::mitigate_underflow(Point2::new(scale * x, scale * y)));
        for corner in FRAME {
            insert(step(midpoint(bounds.low, bounds.high), bounds.extent(), corner)).map_err(|_| too_fine(0))?;
        }
        let order = insertion_order(points, &bounds);
        let mut handles = vec![FixedVertexHandle::from_index(0); points.len()];
        for (position, &point) in order.iter().enumerate() {
            let new = insert(points[point]).ok().filter(|handle| handle.index() == FRAME.len() + position);
            handles[point] = new.ok_or_else(|| too_fine(point))?;
        }
        for &[from, to] in segments.iter().map(|segment| &segment.ends) {
            if cdt.try_add_constraint(handles[from], handles[to]).len() != 1 {
                return Err(too_fine(from));
            }
        }

        let kept: Vec<_> = (cdt.inner_faces())
            .filter(|face| face.vertices().iter().all(|vertex| vertex.index() >= FRAME.len()))
            .collect();
        let mut numbers = vec![None; cdt.num_all_faces()];
        for (number, face) in kept.iter().enumerate() {
            numbers[face.index()] = Some(number);
        }
        let number = |face: FixedFaceHandle<PossiblyOuterTag>| numbers[face.index()];
        let mut segment_of = vec![None; cdt.num_undirected_edges()];
        let mut beside = Vec::with_capacity(segments.len());
        for (index, segment) in segments.iter().enumerate() {
            let [from, to] = segment.ends;
            let edge = cdt.get_edge_from_neighbors(handles[from], handles[to]).ok_or_else(|| too_fine(from))?;
            segment_of[edge.as_undirected().index()] = Some(index);
            beside.push([edge, edge.rev()].map(|edge| number(edge.face().fix())));
        }
        let faces = kept.iter().map(|face| {
            let edges = face.adjacent_edges();
            Face {
                corners: edges.map(|edge| order[edge.from().index() - FRAME.len()]),
                neighbours: edges.map(|edge| number(edge.rev().face().fix())),
                segments: edges.map(|edge| segment_of[edge.as_undirected().index()]),
            }
        });
        Ok(Self { faces: faces.collect(), beside })
    }

    /// Marks the faces that can be reached from `seeds` without crossing a segment.
    pub fn flood(&self, seeds: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut reached = vec![false; self.faces.len()];
        let mut pending: Vec<usize> = seeds.into_iter().collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reached[index], true) {
                let face = &self.faces[index];
                pending.extend((0..3).filter(|&k| face.segments[k].is_none()).filter_map(|k| face.neighbours[k]));
            }
        }
        reached
    }
}

/// Scattered samples of growing density, each along the Hilbert curve. The scatter keeps the
/// number of flips linear, and the curve keeps each point close to the one before.
fn insertion_order(points: &[Point], bounds: &Bounds) -> Vec<usize> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_cached_key(|&index| {
        let rarity = ((scattered(index) * f64::from(u32::MAX)) as u32).leading_zeros() / 2;
        (std::cmp::Reverse(rarity), bounds.hilbert_key(points[index]))
    });
    order
}
