//! A conforming triangulation with its boundary.

use std::ops::Range;

use barbell_control::parallel;

use crate::curve::Curve;
use crate::plane::{Point, points_of, sides_squared, signed_area, smallest_sine};
use crate::{Error, Region, Stars};

/// The triangles that one parallel task measures.
const TASK: usize = 1 << 12;

/// A named or numbered set of edges.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeGroup {
    /// The group's name, if it has one.
    pub name: Option<String>,
    /// The group's number, if it has one.
    pub tag: Option<i64>,
    /// Pairs of nodes. In [`Mesh::groups`] each is directed as in [`Mesh::boundary`].
    pub edges: Vec<[u32; 2]>,
}

impl EdgeGroup {
    /// A group of the given edges, which may run either way.
    pub fn new(name: Option<String>, tag: Option<i64>, edges: Vec<[u32; 2]>) -> Self {
        Self { name, tag, edges }
    }
}

/// The extremes of a mesh's triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The smallest angle of any triangle.
    pub smallest_angle_degrees: f64,
    /// The length of the shortest edge.
    pub shortest_edge: f64,
    /// The length of the longest edge.
    pub longest_edge: f64,
}

/// A plane mesh of counter-clockwise triangles that uses all of its nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub(crate) points: Vec<Point>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) boundary: Vec<[u32; 2]>,
    pub(crate) groups: Vec<EdgeGroup>,
    pub(crate) inner_groups: Vec<EdgeGroup>,
    pub(crate) regions: Vec<Region>,
    /// The edges that stand for curves. On the boundary they are directed like it.
    pub(crate) arcs: Vec<([u32; 2], Curve)>,
    /// For each node, a number that its copies share. Empty unless the mesh was made of copies.
    pub(crate) orbits: Vec<u32>,
}

impl Mesh {
    /// The most nodes a mesh may have: its matrices, with seven entries a row, keep 32-bit indices.
    pub const MAX_NODES: usize = 500_000_000;

    /// The nodes' coordinates.
    #[inline]
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The nodes of each triangle, counter-clockwise.
    #[inline]
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The edges that lie in one triangle only, directed with the domain on their left.
    pub fn boundary(&self) -> &[[u32; 2]] {
        &self.boundary
    }

    /// The named parts of the boundary. An edge may be in several groups or in none.
    pub fn groups(&self) -> &[EdgeGroup] {
        &self.groups
    }

    /// The named sets of edges that have the domain on both sides, such as a crack or a rib.
    ///
    /// A name or tag that is on both kinds of edge has a group here and one in [`Mesh::groups`].
    pub fn inner_groups(&self) -> &[EdgeGroup] {
        &self.inner_groups
    }

    /// The named parts of the domain. A triangle may be in several regions or in none.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// Whether the mesh approximates a domain with curved sides.
    pub fn is_curved(&self) -> bool {
        !self.arcs.is_empty()
    }

    /// The total area of the triangles.
    pub fn area(&self) -> f64 {
        self.triangles.iter().map(|&triangle| signed_area(self.corners(triangle))).sum()
    }

    /// Measures the triangles.
    pub fn quality(&self) -> Quality {
        let measure = |&triangle: &[u32; 3]| {
            let corners = self.corners(triangle);
            let [a, b, c] = sides_squared(corners);
            (smallest_sine(corners), a.min(b).min(c), a.max(b).max(c))
        };
        let none = (1.0, f64::INFINITY, 0.0);
        let extremes = |a: (f64, f64, f64), b: (f64, f64, f64)| (a.0.min(b.0), a.1.min(b.1), a.2.max(b.2));
        let tasks = parallel::map(self.triangles.chunks(TASK), |task| task.iter().map(measure).fold(none, extremes));
        let (sine, shortest, longest) = tasks.into_iter().fold(none, extremes);
        Quality {
            smallest_angle_degrees: sine.asin().to_degrees(),
            shortest_edge: shortest.sqrt(),
            longest_edge: longest.sqrt(),
        }
    }

    /// Finds the triangles around every node, in linear time.
    pub fn stars(&self) -> Stars {
        Stars::new(self.points.len(), &self.triangles)
    }

    pub(crate) fn corners(&self, triangle: [u32; 3]) -> [Point; 3] {
        points_of(triangle, &self.points)
    }

    /// A refinement of this mesh, with its boundary, groups and regions but without arcs or orbits.
    /// `parts` gives the edges that some edges have become, and `children` does that for a triangle.
    pub(crate) fn refined_to(
        &self,
        points: Vec<Point>,
        triangles: Vec<[u32; 3]>,
        parts: impl Fn(&[[u32; 2]]) -> Vec<[u32; 2]>,
        children: &dyn Fn(u32) -> Range<u32>,
    ) -> Self {
        let carried = |group: &EdgeGroup| EdgeGroup::new(group.name.clone(), group.tag, parts(&group.edges));
        let [groups, inner_groups] =
            [&self.groups, &self.inner_groups].map(|groups| groups.iter().map(carried).collect());
        let regions = self.regions.iter().map(|region| region.carried(children)).collect();
        let (boundary, arcs, orbits) = (parts(&self.boundary), Vec::new(), Vec::new());
        Self { points, triangles, boundary, groups, inner_groups, regions, arcs, orbits }
    }

    /// Keeps the triangles `order`, in that order. In the regions, `t` becomes `numbers[t]`.
    pub(crate) fn renumber_triangles(&mut self, order: &[u32], numbers: &[u32]) {
        self.triangles = order.iter().map(|&old| self.triangles[old as usize]).collect();
        for region in &mut self.regions {
            *region = region.carried(&|old| numbers[old as usize]..numbers[old as usize] + 1);
        }
    }

    /// Gives node `order[i]` the number `i`. Nodes left out must be unused.
    pub(crate) fn renumber(&mut self, order: &[u32]) {
        let mut numbers = vec![u32::MAX; self.points.len()];
        for (new, &old) in order.iter().enumerate() {
            numbers[old as usize] = new as u32;
        }
        self.points = order.iter().map(|&old| self.points[old as usize]).collect();
        self.orbits = order.iter().filter_map(|&old| self.orbits.get(old as usize).copied()).collect();
        let edges = (self.boundary.iter_mut())
            .chain(self.groups.iter_mut().chain(&mut self.inner_groups).flat_map(|group| &mut group.edges))
            .chain(self.arcs.iter_mut().map(|(edge, _)| edge));
        for node in edges.flatten().chain(self.triangles.as_flattened_mut()) {
            *node = numbers[*node as usize];
        }
    }
}

/// An edge with its ends ascending.
pub(crate) fn undirected([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// Refuses a mesh of more than [`Mesh::MAX_NODES`] nodes.
pub(crate) fn check_node_count(nodes: f64) -> Result<(), Error> {
    if nodes > Mesh::MAX_NODES as f64 {
        return Err(Error::TooLarge { nodes, limit: Mesh::MAX_NODES });
    }
    Ok(())
}
