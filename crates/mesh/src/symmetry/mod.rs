//! Meshes an outline from copies of one sector, so that the mesh has the outline's symmetry.
//!
//! The gaps in a cluster are smaller than the error by which two separately meshed lobes differ.
//! An outline that is only nearly symmetric, as a typed one is, gets the symmetric mesh with its
//! boundary moved onto the true curves, so the domain is never changed.

mod chains;
mod copies;
mod group;
mod tile;

use crate::graph::Graph;
use crate::mesher::Mesher;
use crate::mesher::triangulation::Triangulation;
use crate::{Error, Mesh, Meshing};
use chains::Chains;
use group::Group;
use tile::Tile;

/// Up to this many copies a sector is at least 22.5° wide, and so can always be meshed well.
const FEW_COPIES: usize = 16;
/// A narrower tile must have this area, as a multiple of its seam's length squared: that of a disc's 20° sector.
const LEAST_TILE_AREA: f64 = 0.17;
/// With fewer nodes to a copy, the mesh could not come near the size asked for.
const LEAST_NODES: f64 = 12.0;

/// The coarse mesh and how often to refine it; `None` if the outline has no symmetry to use.
pub(crate) fn mesh(outline: &Graph, meshing: &Meshing) -> Result<Option<(Mesh, usize)>, Error> {
    let chains = Chains::new(outline, meshing.medium.as_deref());
    // The shape's full group comes first, even if the coefficients or conditions break it: equal
    // discretisation errors in the copies still cancel in the gaps.
    let whole = Group::of(&chains, None).filter(|group| !group.is_round);
    let with_medium = || Group::of(&chains, meshing.medium.as_deref()).map(Group::subgroups).unwrap_or_default();
    let mut tried = Vec::new();
    for group in whole.into_iter().chain(std::iter::once_with(with_medium).flatten()) {
        if group.copies() > 1 && !tried.contains(&group) {
            tried.push(group);
            match mesh_with_group(outline, &chains, group, meshing) {
                Ok(Some(meshed)) => return Ok(Some(meshed)),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                // A seam that grazes the outline can spoil a tile. A smaller group has other seams.
                Ok(None) | Err(_) => {}
            }
        }
    }
    Ok(None)
}

fn mesh_with_group(
    outline: &Graph,
    chains: &Chains,
    group: Group,
    meshing: &Meshing,
) -> Result<Option<(Mesh, usize)>, Error> {
    if !meshing.high_order && meshing.size.target()? < LEAST_NODES * group.copies() as f64 {
        return Ok(None);
    }
    let Some(tile) = Tile::cut(outline, chains, group)? else { return Ok(None) };
    if group.copies() > FEW_COPIES && tile.graph.area() < LEAST_TILE_AREA * tile.seam_length().powi(2) {
        return Ok(None);
    }
    let counts = |cdt: &Triangulation| copies::count(&tile, cdt);
    let coarse = Mesher { graph: &tile.graph, counts: &counts, ..Mesher::new(outline, meshing) }.run()?;
    Ok(copies::join(outline, chains, &tile, &coarse.cdt)?.map(|mesh| (mesh, coarse.refinements)))
}
