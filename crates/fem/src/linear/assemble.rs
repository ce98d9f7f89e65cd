//! The P1 pencil of a plane mesh: that of its [`cells`], with ∮ α φᵢ φⱼ added along Robin edges.

use barbell_mesh::{Mesh, Stars};

use super::cells::{self, Cells};
use super::integrals::{Laplacian, Means, Sampled};
use super::simplex::Triangle;
use crate::constraints::Constraints;
use crate::form::Form;
use crate::{Boundary, Equation, Error, Matrix, Unknowns};

/// The corner after each corner of a triangle.
const NEXT: [usize; 3] = [1, 2, 0];

/// The matrices of the eigenproblem `stiffness · x = λ · mass · x`.
///
/// Both are exactly symmetric, and they have the same pattern.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pencil {
    /// The stiffness matrix, Robin terms included.
    pub stiffness: Matrix,
    /// The consistent mass matrix.
    pub mass: Matrix,
    /// The node that each row stands for.
    pub unknowns: Unknowns,
}

/// Assembles the P1 pencil of the Laplacian. Every node that touches a Dirichlet edge is removed.
///
/// # Errors
/// If a condition names no part of the boundary or is not finite, or no unknown is left.
pub fn assemble(mesh: &Mesh, boundary: &Boundary) -> Result<Pencil, Error> {
    Equation::new(boundary.clone()).assemble(mesh)
}

impl Equation {
    /// Assembles the P1 pencil.
    ///
    /// # Errors
    /// As [`assemble`], or if a coefficient names no region or has a value that it may not.
    pub fn assemble(&self, mesh: &Mesh) -> Result<Pencil, Error> {
        let constraints = Constraints::new(mesh, &self.boundary)?;
        match self.is_laplacian() {
            true => with_means(mesh, &constraints, &Laplacian::<3>),
            false => with_means(mesh, &constraints, &Sampled::new(&Form::new(self, mesh)?, mesh)?),
        }
    }
}

fn with_means(mesh: &Mesh, constraints: &Constraints, means: &impl Means) -> Result<Pencil, Error> {
    let unknowns = constraints.free_nodes(mesh);
    let mut arriving: Vec<[u32; 2]> = constraints.free.iter().map(|&([from, to], _)| [to, from]).collect();
    arriving.sort_unstable();
    let triangles = Triangles { mesh, stars: mesh.stars(), arriving };
    let (mut stiffness, mass) = cells::assemble(&triangles, means, &unknowns)?;

    // ∫ φᵢ φⱼ along an edge is a third of its length for i = j, and a sixth otherwise.
    for &(edge, alpha) in constraints.free.iter().filter(|(_, alpha)| *alpha != 0.0) {
        let [from, to] = edge.map(|node| mesh.points()[node as usize]);
        let sixth = alpha * (to[0] - from[0]).hypot(to[1] - from[1]) / 6.0;
        let ends = edge.map(|node| unknowns.of_node(node as usize));
        for i in ends.into_iter().flatten() {
            for j in ends.into_iter().flatten() {
                stiffness[[i, j]] += if i == j { 2.0 * sixth } else { sixth };
            }
        }
    }
    Ok(Pencil { stiffness, mass, unknowns })
}

struct Triangles<'a> {
    mesh: &'a Mesh,
    stars: Stars,
    /// The boundary edges that are not Dirichlet, as `[to, from]`, sorted.
    arriving: Vec<[u32; 2]>,
}

impl Cells<3, 2> for Triangles<'_> {
    #[inline(always)]
    fn corners(&self, cell: usize) -> [u32; 3] {
        self.mesh.triangles()[cell]
    }

    #[inline(always)]
    fn simplex(&self, cell: usize) -> Triangle {
        Triangle::new(self.mesh, cell)
    }

    #[inline(always)]
    fn around(&self, node: u32) -> impl Iterator<Item = (usize, usize)> {
        self.stars.of(node as usize)
    }

    /// Each neighbour follows the node in exactly one triangle, unless a boundary edge arrives from it.
    #[inline(always)]
    fn neighbours(&self, node: u32, mut visit: impl FnMut(u32)) {
        for (triangle, corner) in self.around(node) {
            visit(self.mesh.triangles()[triangle][NEXT[corner]]);
        }
        let first = self.arriving.partition_point(|edge| edge[0] < node);
        self.arriving[first..].iter().take_while(|edge| edge[0] == node).for_each(|edge| visit(edge[1]));
    }
}
