//! How large a mesh is asked to be, and how large refinement makes it.

use crate::mesh::check_node_count;
use crate::{Error, Mesh};

/// The wanted size of the finest mesh. A bare number means [`Size::InteriorNodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// Nodes off the boundary: the unknowns of a Dirichlet problem.
    InteriorNodes(usize),
    /// All nodes: the unknowns of a Neumann or Robin problem.
    Nodes(usize),
}

impl From<usize> for Size {
    fn from(interior_nodes: usize) -> Self {
        Self::InteriorNodes(interior_nodes)
    }
}

impl Size {
    /// The wanted number, if a mesh can have it.
    pub(crate) fn target(self) -> Result<f64, Error> {
        let (Self::InteriorNodes(count) | Self::Nodes(count)) = self;
        if count == 0 {
            return Err(Error::parameter("unknowns", count, "at least 1"));
        }
        check_node_count(count as f64)?;
        Ok(count as f64)
    }

    /// The number that this kind of size counts.
    pub(crate) fn measure(self, counts: Counts) -> f64 {
        match self {
            Self::InteriorNodes(_) => counts.nodes - counts.boundary_nodes,
            Self::Nodes(_) => counts.nodes,
        }
    }
}

/// The numbers of a mesh's parts, as floats so that a prediction cannot overflow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counts {
    pub nodes: f64,
    pub triangles: f64,
    pub boundary_nodes: f64,
    pub boundary_edges: f64,
}

impl Counts {
    pub fn of(mesh: &Mesh) -> Self {
        let mut boundary_nodes: Vec<u32> = mesh.boundary.iter().map(|edge| edge[0]).collect();
        boundary_nodes.sort_unstable();
        boundary_nodes.dedup();
        Self {
            nodes: mesh.points.len() as f64,
            triangles: mesh.triangles.len() as f64,
            boundary_nodes: boundary_nodes.len() as f64,
            boundary_edges: mesh.boundary.len() as f64,
        }
    }

    /// The counts after `times` uniform refinements, each of which adds a node to every edge.
    pub fn refined(self, times: usize) -> Self {
        (0..times).fold(self, |counts, _| Self {
            nodes: counts.nodes + 0.5 * (3.0 * counts.triangles + counts.boundary_edges),
            triangles: 4.0 * counts.triangles,
            boundary_nodes: counts.boundary_nodes + counts.boundary_edges,
            boundary_edges: 2.0 * counts.boundary_edges,
        })
    }
}
