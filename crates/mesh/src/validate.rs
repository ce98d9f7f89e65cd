//! Turns a list of triangles into a [`Mesh`], and checks its invariants.
//!
//! Once all triangles are counter-clockwise, a directed edge may occur only once, and it is on
//! the boundary if its reverse does not occur. Both are read off the star of its first node.

use crate::error::check_extent;
use crate::mesh::{check_node_count, undirected};
use crate::plane::{Bounds, Point, is_finite, midpoint, signed_area, smallest_sine};
use crate::stars::others;
use crate::{EdgeGroup, Error, Mesh, Region, Stars, sort};

/// Below this sine of its smallest angle, a triangle's orientation is rounding noise.
const FLAT_SINE: f64 = 8.0 * f64::EPSILON;

impl Mesh {
    /// Checks and tidies a triangulation, in linear time.
    ///
    /// Unused nodes and repeated triangles are dropped, and what remains keeps its order.
    /// Clockwise triangles are turned. The boundary is found from the triangles; the edges of each
    /// group go to [`Mesh::groups`] or [`Mesh::inner_groups`], and pairs that are no edge are dropped.
    ///
    /// # Errors
    /// If there is no triangle, an index is out of range, a node in use is not finite, a triangle
    /// has no area, an edge lies in more than two triangles, or the mesh folds over an edge.
    pub fn new(points: Vec<Point>, triangles: Vec<[u32; 3]>, groups: Vec<EdgeGroup>) -> Result<Self, Error> {
        Self::with_regions(points, triangles, groups, Vec::new())
    }

    /// [`Mesh::new`], with regions that index the given `triangles`. An empty one is dropped.
    ///
    /// # Errors
    /// As `new`, or if a region holds a triangle that does not exist.
    pub fn with_regions(
        points: Vec<Point>,
        triangles: Vec<[u32; 3]>,
        groups: Vec<EdgeGroup>,
        regions: Vec<Region>,
    ) -> Result<Self, Error> {
        check_and_complete(Self { regions, ..Self::unchecked(points, triangles, groups) })
    }

    /// The input of [`check_and_complete`]: `groups` may hold any pairs of nodes.
    pub(crate) fn unchecked(points: Vec<Point>, triangles: Vec<[u32; 3]>, groups: Vec<EdgeGroup>) -> Self {
        let (boundary, inner_groups, regions, arcs, orbits) = Default::default();
        Self { points, triangles, boundary, groups, inner_groups, regions, arcs, orbits }
    }
}

/// Checks `mesh`, whose boundary is not yet known, and completes it.
pub(crate) fn check_and_complete(mut mesh: Mesh) -> Result<Mesh, Error> {
    let used = used_nodes(&mesh)?;
    orient(&mut mesh)?;
    let stars = mesh.stars();
    let originals = find_boundary(&mut mesh, &stars)?;
    sort_out_edges(&mut mesh, &stars)?;
    drop_repeats(&mut mesh, originals)?;
    if used.len() < mesh.points.len() {
        mesh.renumber(&used);
    }
    Ok(mesh)
}

fn used_nodes(mesh: &Mesh) -> Result<Vec<u32>, Error> {
    if mesh.triangles.is_empty() {
        return Err(Error::NoTriangles);
    }
    let nodes = mesh.points.len();
    check_node_count(nodes.max(mesh.triangles.len() / 2) as f64)?;
    let mut is_used = vec![false; nodes];
    for (triangle, corners) in mesh.triangles.iter().enumerate() {
        for node in corners.map(|node| node as usize) {
            match mesh.points.get(node) {
                None => return Err(Error::NodeOutOfRange { triangle, node, nodes }),
                Some(&point) if !is_finite(point) => return Err(Error::NodeNotFinite { node }),
                Some(_) => is_used[node] = true,
            }
        }
    }
    let used: Vec<u32> = (0..nodes as u32).filter(|&node| is_used[node as usize]).collect();
    check_extent(Bounds::of(used.iter().map(|&node| mesh.points[node as usize])))?;
    Ok(used)
}

fn orient(mesh: &mut Mesh) -> Result<(), Error> {
    for triangle in 0..mesh.triangles.len() {
        let corners = mesh.corners(mesh.triangles[triangle]);
        let area = signed_area(corners);
        if !area.is_normal() || smallest_sine(corners).abs() <= FLAT_SINE {
            return Err(Error::ZeroArea { triangle, at: corners[0] });
        }
        if area < 0.0 {
            mesh.triangles[triangle].swap(1, 2);
        }
    }
    Ok(())
}

/// Fills in the boundary, sorted, and gives for each triangle the first with the same corners.
fn find_boundary(mesh: &mut Mesh, stars: &Stars) -> Result<Vec<u32>, Error> {
    let mut originals: Vec<u32> = (0..mesh.triangles.len() as u32).collect();
    let (mut fan, mut incoming) = (Vec::new(), Vec::new());
    for node in 0..mesh.points.len() {
        fan.clear();
        fan.extend(stars.of(node).map(|(t, corner)| (others(mesh.triangles[t], corner), t)));
        fan.sort_unstable();
        fan.dedup_by(|later, first| {
            if later.0 == first.0 {
                originals[later.1] = first.1 as u32;
            }
            later.0 == first.0
        });
        incoming.clear();
        incoming.extend(fan.iter().map(|&([_, previous], _)| previous));
        incoming.sort_unstable();

        for sharing in fan.chunk_by(|a, b| a.0[0] == b.0[0]) {
            let ([next, _], triangle) = sharing[0];
            let has_reverse = incoming.binary_search(&next).is_ok();
            if let Some(&(_, other)) = sharing.get(1) {
                let at = midpoint(mesh.points[node], mesh.points[next as usize]);
                return Err(if has_reverse || sharing.len() > 2 {
                    Error::CrowdedEdge { triangle: triangle.max(other), at }
                } else {
                    Error::FoldOver { triangle, other, at }
                });
            }
            if !has_reverse {
                mesh.boundary.push([node as u32, next]);
            }
        }
    }
    Ok(originals)
}

/// Keeps the group edges once each: those on the boundary directed like it, and the inner ones
/// ascending. Directs the arcs on the boundary like it.
fn sort_out_edges(mesh: &mut Mesh, stars: &Stars) -> Result<(), Error> {
    let nodes = mesh.points.len();
    let on_boundary =
        |[a, b]: [u32; 2]| [[a, b], [b, a]].into_iter().find(|edge| mesh.boundary.binary_search(edge).is_ok());
    let is_inner = |edge| on_boundary(edge).is_none() && stars.beside(edge, &mesh.triangles).next().is_some();
    for (group, given) in std::mem::take(&mut mesh.groups).into_iter().enumerate() {
        if let Some(&node) = given.edges.iter().flatten().find(|&&node| node as usize >= nodes) {
            return Err(Error::GroupNodeOutOfRange { group, node: node as usize, nodes });
        }
        let outer: Vec<_> = given.edges.iter().copied().filter_map(on_boundary).collect();
        let inner = given.edges.iter().copied().filter(|&edge| is_inner(edge)).map(undirected).collect();
        for (mut edges, groups) in [(outer, &mut mesh.groups), (inner, &mut mesh.inner_groups)] {
            sort::by_key(&mut edges, |&edge| sort::pair_key(edge));
            edges.dedup();
            groups.extend((!edges.is_empty()).then(|| EdgeGroup::new(given.name.clone(), given.tag, edges)));
        }
    }
    for (edge, curve) in &mut mesh.arcs {
        if let Some(directed) = on_boundary(*edge).filter(|directed| directed != edge) {
            (*edge, *curve) = (directed, curve.reversed());
        }
    }
    Ok(())
}

/// Drops each repeat of an earlier triangle. The earlier one takes its place in the regions.
fn drop_repeats(mesh: &mut Mesh, originals: Vec<u32>) -> Result<(), Error> {
    let triangles = originals.len();
    for (region, members) in mesh.regions.iter().enumerate() {
        if let Some(&triangle) = members.triangles.iter().find(|&&triangle| triangle as usize >= triangles) {
            return Err(Error::RegionOutOfRange { region, triangle: triangle as usize, triangles });
        }
    }
    mesh.regions.retain(|region| !region.triangles.is_empty());
    let (mut kept, mut numbers) = (Vec::new(), Vec::with_capacity(triangles));
    for (triangle, original) in (0..).zip(originals) {
        if original == triangle {
            numbers.push(kept.len() as u32);
            kept.push(triangle);
        } else {
            numbers.push(numbers[original as usize]);
        }
    }
    mesh.renumber_triangles(&kept, &numbers);
    Ok(())
}
