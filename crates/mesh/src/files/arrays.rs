//! A mesh that another program holds in memory, checked like one from a file.

use super::loaded::Loaded;
use super::mesh_builder::MeshBuilder;
use crate::{EdgeGroup, Mesh, Region};
use barbell_formats::Error;

/// The mesh with these nodes, which may lie in any plane, and cells, which count them from 0.
///
/// A cell is a quadrilateral, or a triangle with its last corner twice. The `regions` list cells.
///
/// # Errors
/// As [`read_mesh`](super::read_mesh), with the cells numbered from 0.
pub fn mesh_from_arrays(
    nodes: Vec<[f64; 3]>,
    cells: &[[u32; 4]],
    groups: Vec<EdgeGroup>,
    regions: Vec<Region>,
) -> Result<Loaded<Mesh>, Error> {
    if let Some(node) = nodes.iter().position(|node| !node.iter().all(|x| x.is_finite())) {
        return Err(Error::new(format!("node {node} has a coordinate that is not a finite number")));
    }
    let edges = groups.iter().flat_map(|group| group.edges.as_flattened());
    if let Some(node) = cells.as_flattened().iter().chain(edges).find(|&&node| node as usize >= nodes.len()) {
        return Err(Error::new(format!("node {node} is used, but the {} nodes are counted from 0", nodes.len())));
    }
    if let Some(cell) = regions.iter().flat_map(|region| &region.triangles).find(|&&cell| cell as usize >= cells.len())
    {
        return Err(Error::new(format!("a region holds cell {cell}, but there are {} cells", cells.len())));
    }
    let mut builder = MeshBuilder::default();
    (builder.nodes.positions, builder.edge_tags.groups) = (nodes, groups);
    regions.into_iter().for_each(|region| builder.cell_tags.insert(region));
    (0..).zip(cells).for_each(|(number, &corners)| builder.push_cell(corners, number, None));
    builder.finish()
}
