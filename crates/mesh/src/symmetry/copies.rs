//! Joins the copies of a meshed tile, and puts their boundary on the true outline.

use super::chains::Chains;
use super::tile::Tile;
use crate::curve::{Curve, CurveKind};
use crate::graph::{Graph, Side};
use crate::mesher::triangulation::{Triangulation, finish};
use crate::plane::{Bounds, Point, centroid, distance, points_of, smallest_sine};
use crate::search::{box_tree, point_tree};
use crate::size::Counts;
use crate::{Error, Mesh, orbits};

/// A copy of a point lies within this many tolerances of where it belongs, after any number of turns.
const REACH: f64 = 8.0;
/// Moving onto the true outline must leave every triangle this share of its smallest angle's sine.
const KEPT_QUALITY: f64 = 0.5;

/// For each point of each copy, the first one that it is joined to. Point p of copy c is c·n + p.
fn representatives(tile: &Tile, cdt: &Triangulation) -> Vec<usize> {
    let (pslg, copies, points) = (&cdt.pslg, tile.group.copies(), cdt.pslg.points.len());
    let mut parent: Vec<usize> = (0..copies * points).collect();
    let root = |parent: &[usize], node: usize| {
        std::iter::successors(Some(node), |&node| Some(parent[node]).filter(|&up| up != node)).last()
    };
    let radius = |point: usize| distance(pslg.points[point], tile.group.centre);
    let outwards = |[a, b]: [usize; 2]| if radius(a) < radius(b) { [a, b] } else { [b, a] };
    for segment in &pslg.segments {
        // The copy that lies across this seam from copy 0, and the points that it has there.
        let (across, theirs) = match (tile.seams[segment.side], segment.partner) {
            (Some(1), Some(partner)) => (1, pslg.segments[partner].ends),
            (Some(ray), None) => (1 + 2 * ray, segment.ends),
            _ => continue,
        };
        for copy in (0..copies).step_by(copies / tile.group.order) {
            for (own, other) in outwards(segment.ends).into_iter().zip(outwards(theirs)) {
                let [a, b] = [copy * points + own, (copy + across) % copies * points + other]
                    .map(|node| root(&parent, node).unwrap_or(node));
                parent[a.max(b)] = a.min(b);
            }
        }
    }
    // Parents come before their children.
    (0..parent.len()).for_each(|node| parent[node] = parent[parent[node]]);
    parent
}

/// The counts of the joined mesh.
pub(super) fn count(tile: &Tile, cdt: &Triangulation) -> Counts {
    cdt.counts_of_copies(&representatives(tile, cdt), &|side| tile.seams[side].is_some())
}

/// The whole mesh; `None` if the outline is too far from its symmetry for that to fit.
pub(super) fn join(outline: &Graph, chains: &Chains, tile: &Tile, cdt: &Triangulation) -> Result<Option<Mesh>, Error> {
    let (pslg, group, joined) = (&cdt.pslg, tile.group, representatives(tile, cdt));
    let (count, copies) = (pslg.points.len(), 0..group.copies());
    let node = |copy: usize, point: usize| joined[copy * count + point] as u32;
    let mut points: Vec<Point> =
        (0..joined.len()).map(|node| group.place(node / count, pslg.points[node % count])).collect();

    let Some(edges) = edges_on_sides(outline, REACH * chains.tolerance, tile, cdt, &node) else {
        return Ok(None);
    };
    for &(edge, side) in &edges {
        for end in edge {
            points[end as usize] = side.curve.project(points[end as usize]);
        }
    }
    let ends =
        chains.all.iter().filter(|chain| !chain.is_circle()).flat_map(|chain| [chain.curve.from, chain.curve.to]);
    let nodes = point_tree(edges.iter().flat_map(|&(edge, _)| edge).map(|end| (end as usize, points[end as usize])));
    for corner in ends.chain(chains.relabellings.iter().copied()) {
        match nodes.nearest_neighbor(&corner).filter(|near| distance(*near.geom(), corner) <= REACH * chains.tolerance)
        {
            Some(near) => points[near.data] = corner,
            None => return Ok(None),
        }
    }

    let mut triangles = Vec::new();
    for (copy, &face) in copies.flat_map(|copy| cdt.inside.iter().map(move |face| (copy, face))) {
        let mut triangle = cdt.delaunay.faces[face].corners.map(|corner| node(copy, corner));
        if group.mirror.is_some() && copy % 2 == 1 {
            triangle.swap(1, 2);
        }
        if smallest_sine(points_of(triangle, &points)) < KEPT_QUALITY * smallest_sine(cdt.corners(face)) {
            return Ok(None);
        }
        triangles.push(triangle);
    }

    let mut groups = outline.empty_groups();
    let mut arcs = Vec::new();
    for (edge, side) in edges {
        if let Some(label) = side.label {
            groups[label].edges.push(edge);
        }
        let [from, to] = points_of(edge, &points);
        arcs.extend(match side.curve.kind {
            CurveKind::Straight => None,
            CurveKind::Arc(circle) => Some((edge, Curve::short_arc(from, to, circle))),
            CurveKind::Spline(_) => {
                Some((edge, side.curve.part([from, to].map(|end| side.curve.parameter(end)), [from, to])))
            }
        });
    }
    let mut regions = Vec::new();
    if !outline.seeds.is_empty() {
        let middles: Vec<Point> = triangles.iter().map(|&triangle| centroid(points_of(triangle, &points))).collect();
        regions = outline.regions(outline.locate(&middles)?.into_iter().map(|location| location.seed()));
    }
    let orbits = orbits::of_copies(&joined, count, points.len());
    finish(Mesh { arcs, regions, orbits, ..Mesh::unchecked(points, triangles, groups) }).map(Some)
}

/// Every copy of each segment of the outline, with the true side that it lies on.
fn edges_on_sides<'a>(
    outline: &'a Graph,
    reach: f64,
    tile: &Tile,
    cdt: &Triangulation,
    node: &dyn Fn(usize, usize) -> u32,
) -> Option<Vec<([u32; 2], &'a Side)>> {
    let boxes = box_tree(outline.sides.iter().map(|side| side.curve.bounds().envelope(reach)));
    let mut edges = Vec::new();
    for segment in cdt.pslg.segments.iter().filter(|segment| cdt.pslg.side(segment).label.is_some()) {
        let middle = cdt.pslg.curve(segment).at(0.5);
        for copy in 0..tile.group.copies() {
            let place = tile.group.place(copy, middle);
            let near = boxes.locate_in_envelope_intersecting(&Bounds::of([place]).envelope(0.0));
            let near = near.map(|near| &outline.sides[near.data]);
            let (gap, side) =
                near.map(|side| (side.curve.distance_to(place), side)).min_by(|a, b| a.0.total_cmp(&b.0))?;
            edges.push((gap <= reach).then(|| (segment.ends.map(|end| node(copy, end)), side))?);
        }
    }
    Some(edges)
}
