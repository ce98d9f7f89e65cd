//! Meshes an outline from copies of one sector, so that the mesh has the outline's symmetry.
//!
//! The gaps in a cluster are smaller than the error by which two separately meshed lobes differ.
//! An outline that is only nearly symmetric, as a typed one is, gets the symmetric mesh with its
//! boundary moved onto the true curves, so the domain is never changed.

mod copies;
mod group;
mod strokes;
mod tile;

use crate::graph::Graph;
use crate::mesher::Job;
use crate::mesher::draft::Draft;
use crate::{Error, Mesh, Meshing};
use group::Group;
use strokes::Strokes;
use tile::Tile;

/// Up to this many copies a sector is at least 22.5° wide, and so always fit to mesh.
const FEW_COPIES: usize = 16;
/// A narrower tile must have this area, in squares of its seam: that of a disc's 20° sector.
const LEAST_FULLNESS: f64 = 0.17;
/// With fewer nodes to a copy, the mesh could not come near the size asked for.
const LEAST_NODES: f64 = 12.0;

/// The coarse mesh and how often to refine it; `None` if the outline has no symmetry to use.
pub(crate) fn mesh(outline: &Graph, meshing: &Meshing) -> Result<Option<(Mesh, usize)>, Error> {
    let strokes = Strokes::new(outline, meshing.medium.as_deref());
    // The whole symmetry of the shape is best, whatever breaks it: equal errors still cancel.
    let whole = Group::of(&strokes, None).filter(|group| !group.is_round);
    let with_medium = || Group::of(&strokes, meshing.medium.as_deref()).map(Group::subgroups).unwrap_or_default();
    let mut tried = Vec::new();
    for group in whole.into_iter().chain(std::iter::once_with(with_medium).flatten()) {
        if group.copies() > 1 && !tried.contains(&group) {
            tried.push(group);
            match attempt(outline, &strokes, group, meshing) {
                Ok(Some(meshed)) => return Ok(Some(meshed)),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                // A seam that grazes the outline can spoil a tile. A smaller group has other seams.
                Ok(None) | Err(_) => {}
            }
        }
    }
    Ok(None)
}

fn attempt(
    outline: &Graph,
    strokes: &Strokes,
    group: Group,
    meshing: &Meshing,
) -> Result<Option<(Mesh, usize)>, Error> {
    if !meshing.high_order && meshing.size.target()? < LEAST_NODES * group.copies() as f64 {
        return Ok(None);
    }
    let Some(tile) = Tile::cut(outline, strokes, group)? else { return Ok(None) };
    if group.copies() > FEW_COPIES && tile.graph.area() < LEAST_FULLNESS * tile.seam_length().powi(2) {
        return Ok(None);
    }
    let counts = |draft: &Draft| copies::count(&tile, draft);
    let coarse = Job { graph: &tile.graph, counts: &counts, ..Job::new(outline, meshing) }.run()?;
    Ok(copies::join(outline, strokes, &tile, &coarse.draft)?.map(|mesh| (mesh, coarse.refinements)))
}
