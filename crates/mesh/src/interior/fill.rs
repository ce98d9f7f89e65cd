//! Decides whether the domain lies to the left or right of each side, by a flood fill of a rough triangulation.

use crate::delaunay::Delaunay;
use crate::graph::Graph;
use crate::mesher::pslg::Pslg;
use crate::plane::{Point, is_finite};
use crate::search::{point_tree, points_on};
use crate::{Error, sort};

/// Which of the regions between the sides make up the domain.
pub(crate) enum Rule<'a> {
    /// Those inside an odd number of loops.
    EvenOdd,
    /// All that are enclosed and hold none of these points.
    Holes(&'a [Point]),
}

/// Sets `inside` on every side, and drops the sides and vertices that do not touch the domain.
pub(crate) fn fill(graph: &mut Graph, rule: &Rule) -> Result<(), Error> {
    if graph.sides.is_empty() {
        return Err(Error::NoArea);
    }
    let mut pslg = Pslg::rough(graph);
    let holes = match rule {
        Rule::EvenOdd => &[],
        Rule::Holes(holes) => *holes,
    };
    check_holes(graph, holes)?;
    pslg.clear_arcs(holes);
    let delaunay = pslg.triangulate()?;
    let inside = match rule {
        Rule::EvenOdd => odd_faces(&delaunay),
        Rule::Holes(_) => {
            let open = hull_faces(&delaunay).filter(|&(_, is_segment)| !is_segment).map(|(face, _)| face);
            let emptied = delaunay.locate(holes, &pslg.points).into_iter().map(|(_, face)| face);
            let outside = delaunay.flood(open.chain(emptied));
            outside.into_iter().map(|outside| !outside).collect()
        }
    };
    for (segment, beside) in pslg.segments.into_iter().zip(delaunay.beside) {
        graph.sides[segment.side].inside = beside.map(|face| face.is_some_and(|face| inside[face]));
    }
    drop_outer_sides(graph)
}

/// Drops the sides that have the domain neither to their left nor to their right, and their vertices.
pub(super) fn drop_outer_sides(graph: &mut Graph) -> Result<(), Error> {
    graph.sides.retain(|side| side.inside != [false; 2]);
    drop_lone_vertices(graph);
    if graph.sides.is_empty() { Err(Error::NoArea) } else { Ok(()) }
}

fn check_holes(graph: &Graph, holes: &[Point]) -> Result<(), Error> {
    if let Some(&at) = holes.iter().find(|&&hole| !is_finite(hole)) {
        return Err(Error::BadHole { at });
    }
    let tree = point_tree(holes.iter().copied().enumerate());
    let on_side = graph.sides.iter().find_map(|side| points_on(side.curve, graph.tolerance, &tree).next());
    on_side.map_or(Ok(()), |(_, at)| Err(Error::BadHole { at }))
}

/// For each edge on the hull of the triangulation, its face and whether it is a segment.
fn hull_faces(delaunay: &Delaunay) -> impl Iterator<Item = (usize, bool)> {
    delaunay.faces.iter().enumerate().flat_map(|(index, face)| {
        (0..3).filter(|&k| face.neighbours[k].is_none()).map(move |k| (index, face.segments[k].is_some()))
    })
}

/// Marks the faces that are reached from outside across an odd number of segments.
fn odd_faces(delaunay: &Delaunay) -> Vec<bool> {
    let mut parity = vec![None; delaunay.faces.len()];
    let mut pending: Vec<(usize, bool)> = hull_faces(delaunay).collect();
    while let Some((index, odd)) = pending.pop() {
        if parity[index].is_none() {
            parity[index] = Some(odd);
            let face = &delaunay.faces[index];
            pending.extend((0..3).filter_map(|k| Some((face.neighbours[k]?, odd != face.segments[k].is_some()))));
        }
    }
    parity.into_iter().map(|odd| odd == Some(true)).collect()
}

fn drop_lone_vertices(graph: &mut Graph) {
    let mut used: Vec<usize> = graph.sides.iter().flat_map(|side| side.ends).collect();
    sort::by_key(&mut used, |&vertex| vertex as u64);
    used.dedup();
    for side in &mut graph.sides {
        side.ends = side.ends.map(|end| used.partition_point(|&vertex| vertex < end));
    }
    graph.vertices = used.into_iter().map(|vertex| graph.vertices[vertex]).collect();
}
