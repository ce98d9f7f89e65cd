//! The constrained Delaunay triangulation, from spade, as plain arrays.
//!
//! Points are inserted one by one. Spade's bulk loading takes quadratic time on long thin
//! domains, and inserts some points in hash order, so that its result varies from run to run.

use spade::handles::{FixedFaceHandle, FixedVertexHandle, PossiblyOuterTag};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::plane::{Bounds, Point, low_discrepancy, midpoint, signed_area, step};
use crate::search::point_tree;
use crate::{Error, sort};

/// A frame of four points, in extents from the centre, keeps every insertion inside the hull.
const FRAME: [Point; 4] = [[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]];

/// One triangle. Its edge `k` runs from corner `k` to the next, counter-clockwise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub corners: [usize; 3],
    /// The face across each edge; `None` on the hull of the triangulation.
    pub neighbours: [Option<usize>; 3],
    /// The segment that each edge is, if any.
    pub segments: [Option<usize>; 3],
}

/// Triangles that cover all that some segments enclose, and have them among their edges.
#[derive(Clone, Debug)]
pub(crate) struct Delaunay {
    pub faces: Vec<Face>,
    /// The faces to the left and right of each segment.
    pub beside: Vec<[Option<usize>; 2]>,
}

impl Delaunay {
    /// Fails if rounding has made points coincide, segments cross, or a point fall on a segment.
    pub fn new(points: &[Point], segments: &[[usize; 2]]) -> Result<Self, Error> {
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
        for &[from, to] in segments {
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
        for (index, &[from, to]) in segments.iter().enumerate() {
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
        self.spread(seeds.into_iter().map(|face| ((), face)).collect()).iter().map(Option::is_some).collect()
    }

    /// For each face, the last of the `(mark, face)` pairs that reaches it without crossing a segment.
    pub fn spread<T: Copy>(&self, mut pending: Vec<(T, usize)>) -> Vec<Option<T>> {
        let mut marks = vec![None; self.faces.len()];
        while let Some((mark, index)) = pending.pop() {
            if marks[index].is_none() {
                marks[index] = Some(mark);
                let face = &self.faces[index];
                pending.extend(
                    (0..3).filter(|&k| face.segments[k].is_none()).filter_map(|k| Some((mark, face.neighbours[k]?))),
                );
            }
        }
        marks
    }

    /// Pairs of an index into `places` and a face that holds that place.
    pub fn locate(&self, places: &[Point], points: &[Point]) -> Vec<(usize, usize)> {
        let tree = point_tree(places.iter().copied().enumerate());
        let mut found = Vec::new();
        for (index, &Face { corners, .. }) in self.faces.iter().enumerate() {
            let points = corners.map(|corner| points[corner]);
            // Measuring each edge from its lower point makes both of its faces round alike.
            let is_within = |place: Point, k: usize| {
                let (from, to) = (points[k], points[(k + 1) % 3]);
                match corners[k] < corners[(k + 1) % 3] {
                    true => signed_area([from, to, place]) >= 0.0,
                    false => signed_area([to, from, place]) <= 0.0,
                }
            };
            let near = tree.locate_in_envelope(&Bounds::of(points).envelope(0.0));
            found.extend(near.filter(|near| (0..3).all(|k| is_within(*near.geom(), k))).map(|near| (near.data, index)));
        }
        found
    }
}

/// A biased randomised insertion order: samples of growing density, each along the Hilbert curve.
/// Sampling keeps the number of flips linear, and the curve keeps each point close to the one before.
pub(crate) fn insertion_order(points: &[Point], bounds: &Bounds) -> Vec<usize> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    sort::by_key(&mut order, |&index| {
        let round = ((low_discrepancy(index) * f64::from(u32::MAX)) as u32).leading_zeros() / 2;
        // The smallest sample comes first. Hilbert keys leave the top byte free.
        u64::from(u32::BITS - round) << 56 | bounds.hilbert_key(points[index])
    });
    order
}
