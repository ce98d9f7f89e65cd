//! What the boundary conditions do to any element: some edges are clamped, and some add ∮ αuv.

use std::collections::HashMap;

use barbell_mesh::Mesh;

use crate::{Boundary, Condition, Error, Unknowns};

pub(crate) fn undirected([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

pub(crate) struct Constraints {
    /// The edges on which u = 0, inner ones included.
    pub clamped: Vec<[u32; 2]>,
    /// The other boundary edges, directed as the mesh has them, with their α.
    pub free: Vec<([u32; 2], f64)>,
}

impl Constraints {
    pub fn new(mesh: &Mesh, boundary: &Boundary) -> Result<Self, Error> {
        let mut constraints = Self { clamped: Vec::new(), free: Vec::new() };
        for (edge, condition) in boundary.on_edges(mesh)? {
            match condition {
                Condition::Dirichlet => constraints.clamped.push(edge),
                Condition::Neumann => constraints.free.push((edge, 0.0)),
                Condition::Robin(alpha) => constraints.free.push((edge, alpha)),
            }
        }
        Ok(constraints)
    }

    /// The nodes that touch no clamped edge.
    pub fn free_nodes(&self, mesh: &Mesh) -> Unknowns {
        Unknowns::new(mesh.points().len(), self.clamped.iter().flatten().copied())
    }

    /// The α of each [`undirected`] edge that has a condition, infinite where it is clamped.
    pub fn robin_coefficients(&self) -> HashMap<[u32; 2], f64> {
        let clamped = self.clamped.iter().map(|&edge| (edge, f64::INFINITY));
        clamped.chain(self.free.iter().copied()).map(|(edge, alpha)| (undirected(edge), alpha)).collect()
    }
}
