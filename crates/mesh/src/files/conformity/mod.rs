//! Checks that a mesh is one conforming surface, which its numbering alone cannot show.
//!
//! Cells that meet without sharing their nodes leave boundary edges inside the domain, and those
//! would be solved as boundary. Cells that overlap have a boundary edge on another cell. So only
//! the boundary is searched, against itself and against each cell once.

mod edge;
mod thin_holes;

use barbell_control::parallel;

use crate::curve::Curve;
use crate::delaunay::insertion_order;
use crate::error::{place, rounded};
use crate::graph::SAME_POINT;
use crate::plane::{Bounds, Point, cross, distance, divided, midpoint, sides_squared, signed_area, step, sub};
use crate::search::{point_tree, points_on};
use crate::{Mesh, sort};
use barbell_formats::Error;
use edge::BoundaryEdge;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use std::collections::HashMap;

/// Boundaries meet if the gap, or the overlap, is under this share of the cells on both sides.
/// Coordinates printed to six digits pass on a mesh a thousand cells across.
const NEAR: f64 = 0.01;
/// The triangles in one parallel task.
const TASK: usize = 1 << 10;
const FUSE: &str = "in Gmsh, fuse the surfaces with BooleanFragments or Coherence and mesh again";

/// Refuses hanging nodes and overlaps. Returns a note if the mesh has a slit, or may have one.
pub(super) fn check(mesh: &Mesh) -> Result<Option<String>, Error> {
    let boundary = Boundary::new(mesh);
    if let Some(at) = boundary.crossing().or_else(|| boundary.covered_edge()) {
        return Err(Error::new(format!(
            "parts of the mesh overlap at {}, so they are not one surface; {FUSE}",
            place(&at)
        )));
    }
    let note = |(gap, at): (f64, Point)| {
        let how = if gap == 0.0 { String::new() } else { format!(" to within {}", rounded(gap, 2)) };
        format!(
            "separate boundaries coincide{how}, for example at {}, so the mesh is cut there; \
             unless a slit is meant, merge their nodes or, {FUSE}",
            place(&at)
        )
    };
    let (slit, holes) = (boundary.narrowest_slit()?, thin_holes::find(&boundary.edges));
    if let Some(hole) = holes.iter().find(|hole| hole.is_hanging) {
        return Err(hanging(hole.at));
    }
    let hole_note = |hole: &thin_holes::ThinHole| {
        format!(
            "the node at {} is parted from the side of a cell by a thin hole, so the mesh is cut there; \
             unless a hole is meant, it is a hanging node: split that cell at the node or, {FUSE}",
            place(&hole.at)
        )
    };
    Ok(slit.map(note).or_else(|| holes.first().map(hole_note)))
}

struct Boundary<'a> {
    mesh: &'a Mesh,
    /// In the order of the mesh's boundary, which is sorted.
    edges: Vec<BoundaryEdge>,
    bounds: Bounds,
}

impl<'a> Boundary<'a> {
    fn new(mesh: &'a Mesh) -> Self {
        let (stars, point) = (mesh.stars(), |node: u32| mesh.points()[node as usize]);
        let edge = |&ends: &[u32; 2]| {
            let triangle = stars.beside(ends, mesh.triangles()).next()?;
            let apex = point(mesh.triangles()[triangle].into_iter().find(|node| !ends.contains(node))?);
            let [from, to] = ends.map(point);
            let (length, middle) = (distance(from, to), midpoint(from, to));
            let height = 2.0 * signed_area([from, to, apex]) / length;
            let tolerance = NEAR * length.min(height);
            let behind = step(middle, 2.0 * tolerance / height, sub(apex, middle));
            Some(BoundaryEdge { ends, line: Curve::line(from, to), triangle, tolerance, behind })
        };
        let edges: Vec<_> = mesh.boundary().iter().filter_map(edge).collect();
        Self { mesh, bounds: Bounds::of(edges.iter().map(|edge| edge.line.from)), edges }
    }

    /// A point where two edges cross by more than their tolerance, from a triangulation of them.
    fn crossing(&self) -> Option<Point> {
        let starts: Vec<Point> = self.edges.iter().map(|edge| edge.line.from).collect();
        let mut cdt = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        let mut insert = |[x, y]: Point| cdt.insert(spade::mitigate_underflow(Point2::new(x, y))).ok();
        // A frame keeps every insertion inside the hull, where it is fast.
        for corner in [[-1.0, -1.0], [2.0, -1.0], [2.0, 2.0], [-1.0, 2.0]] {
            insert(corner)?;
        }
        let mut handles = HashMap::new();
        for index in insertion_order(&starts, &self.bounds) {
            let in_unit_box = divided(sub(starts[index], self.bounds.low), self.bounds.extent());
            handles.insert(self.edges[index].ends[0], insert(in_unit_box)?);
        }
        let mut owners: HashMap<_, &BoundaryEdge> = HashMap::new();
        for edge in &self.edges {
            let [from, to] = edge.ends.map(|end| handles[&end]);
            let constraints = cdt.try_add_constraint(from, to);
            if constraints.is_empty() && from != to {
                let obstacles = cdt.get_conflicting_edges_between_vertices(from, to);
                let mut others = obstacles.filter_map(|obstacle| owners.get(&obstacle.fix().as_undirected()));
                if let Some(other) = others.find(|other| !edge.grazes(other)) {
                    return Some(edge.line.meeting_candidates(&other.line)[0]);
                }
            }
            owners.extend(constraints.into_iter().map(|constraint| (constraint.as_undirected(), edge)));
        }
        None
    }

    /// The middle of an edge that has a second triangle behind it.
    fn covered_edge(&self) -> Option<Point> {
        let probes = point_tree(self.edges.iter().map(|edge| edge.behind).enumerate());
        let first_covered_by = |(triangle, &nodes): (usize, &[u32; 3])| {
            let corners = self.mesh.corners(nodes);
            let (sides, side) = (sides_squared(corners), |k: usize| [corners[k], corners[(k + 1) % 3]]);
            let [from, to] = side((0..3).max_by(|&a, &b| sides[a].total_cmp(&sides[b]))?);
            let height = 2.0 * signed_area(corners) / distance(from, to);
            let holds = |probe| (0..3).map(side).all(|[a, b]| signed_area([a, b, probe]) >= -f64::EPSILON * sides[0]);
            let near = points_on(Curve::line(from, to), height, &probes);
            near.filter(|&(edge, probe)| self.edges[edge].triangle != triangle && holds(probe))
                .map(|(edge, _)| edge)
                .min()
        };
        let tasks = self.mesh.triangles().chunks(TASK).enumerate();
        let covered =
            parallel::map(tasks, |(task, triangles)| (task * TASK..).zip(triangles).filter_map(first_covered_by).min());
        covered.into_iter().flatten().min().map(|edge| self.edges[edge].line.at(0.5))
    }

    /// The least gap at which a node meets an edge that does not end in it, and the node's place.
    fn narrowest_slit(&self) -> Result<Option<(f64, Point)>, Error> {
        let starts = point_tree(self.edges.iter().map(|edge| edge.line.from).enumerate());
        let arriving: HashMap<u32, &BoundaryEdge> = self.edges.iter().map(|edge| (edge.ends[1], edge)).collect();
        let mut narrowest: Option<(f64, Point)> = None;
        for edge in &self.edges {
            let mut along = Vec::new();
            for (index, at) in points_on(edge.line, edge.tolerance, &starts) {
                let (leaving, gap) = (&self.edges[index], edge.line.distance_to(at));
                let pair = [arriving[&leaving.ends[0]], leaving];
                let tolerance = edge.tolerance.min(pair[0].tolerance).min(pair[1].tolerance);
                if edge.ends.contains(&leaving.ends[0]) || gap > tolerance {
                    continue;
                }
                let to_end = distance(at, edge.line.from).min(distance(at, edge.line.to));
                if to_end > tolerance {
                    if pair.iter().any(|other| self.are_in_line(edge, other)) {
                        return Err(hanging(at));
                    }
                    along.push((edge.line.parameter(at), leaving));
                }
                let gap = if to_end > tolerance { gap } else { to_end };
                narrowest = narrowest.filter(|least| least.0 <= gap).or(Some((gap, at)));
            }
            // Rounded coordinates put hanging nodes a little off the edge, but they still lead
            // from one of its ends to the other.
            sort::by_float(&mut along, |&(t, _)| -t);
            let inner = along.iter().map(|(_, leaving)| leaving.ends[0]);
            let mut path: Vec<u32> = [edge.ends[1]].into_iter().chain(inner).chain([edge.ends[0]]).collect();
            path.dedup();
            if let Some((_, leaving)) = along.first()
                && path.windows(2).all(|ends| self.mesh.boundary().binary_search(&[ends[0], ends[1]]).is_ok())
            {
                return Err(hanging(leaving.line.from));
            }
        }
        Ok(narrowest)
    }

    /// Whether both ends of `other` are on the line of `edge`, to within an outline's tolerance.
    fn are_in_line(&self, edge: &BoundaryEdge, other: &BoundaryEdge) -> bool {
        let (from, to) = (edge.line.from, edge.line.to);
        let tolerance = SAME_POINT * self.bounds.extent() + self.bounds.resolution();
        let offset = |point| cross(sub(to, from), sub(point, from)).abs() / distance(from, to);
        offset(other.line.from).max(offset(other.line.to)) <= tolerance
    }
}

fn hanging(at: Point) -> Error {
    Error::new(format!(
        "the mesh has a hanging node at {}: it lies along the side of a cell without being its corner, \
         which would cut the domain there; split that cell at the node or, {FUSE}",
        place(&at)
    ))
}
