//! The constrained Delaunay triangulation, from spade, as plain arrays.

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::skeleton::Skeleton;
use crate::Error;
use crate::plane::{Bounds, Point};

/// One triangle. Its edge `k` runs from corner `k` to the next, counter-clockwise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub corners: [usize; 3],
    /// The face across each edge; `None` on the convex hull.
    pub neighbours: [Option<usize>; 3],
    /// The segment that each edge is, if any.
    pub segments: [Option<usize>; 3],
}

/// Triangles that fill the convex hull of a skeleton and have its segments among their edges.
#[derive(Clone, Debug)]
pub(crate) struct Delaunay {
    pub faces: Vec<Face>,
    /// The faces to the left and right of each segment.
    pub beside: Vec<[Option<usize>; 2]>,
}

impl Delaunay {
    /// Fails if rounding has made points coincide, segments cross, or a point fall on a segment.
    pub fn new(skeleton: &Skeleton) -> Result<Self, Error> {
        let Skeleton {
            points, segments, ..
        } = skeleton;
        let too_fine = |point: usize| Error::TooFine { at: points[point] };

        // Spade accepts a limited range of exponents. Scaling by a power of two is exact.
        let extent = Bounds::of(points.iter().copied()).extent();
        let scale = 2f64.powi(-(extent.log2() as i32));
        let position =
            |&[x, y]: &Point| spade::mitigate_underflow(Point2::new(scale * x, scale * y));
        let mut conflict = None;
        let cdt = ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(
            points.iter().map(position).collect(),
            segments.iter().map(|segment| segment.ends).collect(),
            |[from, _]| conflict = Some(from),
        )
        .map_err(|_| too_fine(0))?;
        let handles: Vec<_> = cdt.fixed_vertices().collect();
        let is_lost = |&point: &usize| {
            handles
                .get(point)
                .is_none_or(|&handle| cdt.vertex(handle).position() != position(&points[point]))
        };
        if let Some(point) = (0..points.len()).find(is_lost).or(conflict) {
            return Err(too_fine(point));
        }

        // Spade's face 0 is the outside.
        let mut segment_of = vec![None; cdt.num_undirected_edges()];
        let mut beside = Vec::with_capacity(segments.len());
        for (index, segment) in segments.iter().enumerate() {
            let [from, to] = segment.ends;
            let edge = cdt
                .get_edge_from_neighbors(handles[from], handles[to])
                .ok_or_else(|| too_fine(from))?;
            segment_of[edge.as_undirected().fix().index()] = Some(index);
            beside.push([edge, edge.rev()].map(|edge| edge.face().fix().index().checked_sub(1)));
        }
        let faces = cdt.inner_faces().map(|face| {
            let edges = face.adjacent_edges();
            Face {
                corners: edges.map(|edge| edge.from().fix().index()),
                neighbours: edges.map(|edge| edge.rev().face().fix().index().checked_sub(1)),
                segments: edges.map(|edge| segment_of[edge.as_undirected().fix().index()]),
            }
        });
        Ok(Self {
            faces: faces.collect(),
            beside,
        })
    }

    /// Marks the faces that can be reached from `seeds` without crossing a segment.
    pub fn flood(&self, seeds: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut reached = vec![false; self.faces.len()];
        let mut pending: Vec<usize> = seeds.into_iter().collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reached[index], true) {
                let face = &self.faces[index];
                pending.extend(
                    (0..3)
                        .filter(|&k| face.segments[k].is_none())
                        .filter_map(|k| face.neighbours[k]),
                );
            }
        }
        reached
    }
}
