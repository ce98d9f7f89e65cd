//! Lower bounds on Dirichlet eigenvalues, from the Crouzeix–Raviart element (X. Liu, 2015).
//!
//! Its unknowns are the values at the midpoints of interior edges. In a triangle, the function of
//! the side that faces corner i is ψᵢ = 1 − 2φᵢ, so ∫ ∇ψᵢ · ∇ψⱼ = 4 ∫ ∇φᵢ · ∇φⱼ and ∫ ψᵢ ψⱼ = δᵢⱼ area / 3.

use barbell_mesh::Mesh;

use crate::linear::simplex::Triangle;
use crate::rows::{Rows, build};
use crate::unknowns::FIXED;
use crate::{Error, Matrix};

/// Bounds the element's interpolation error, per unit of the longest edge, on any triangle.
const INTERPOLATION_CONSTANT: f64 = 0.1893;

/// A lower bound on a polygon's k-th Dirichlet eigenvalue.
///
/// `mu` is the k-th eigenvalue of the [`crouzeix_raviart`] pencil, or a lower bound on it, and
/// `longest_edge` is that of the mesh.
pub fn lower_bound(mu: f64, longest_edge: f64) -> f64 {
    mu / (1.0 + (INTERPOLATION_CONSTANT * longest_edge).powi(2) * mu)
}

/// The Crouzeix–Raviart stiffness and mass matrices, with Dirichlet conditions everywhere.
///
/// There is a row for each interior edge. The mass matrix is diagonal, but is stored with the
/// pattern of the stiffness matrix.
///
/// # Errors
/// If the mesh has no interior edge, or too many for 32-bit indices.
pub fn crouzeix_raviart(mesh: &Mesh) -> Result<(Matrix, Matrix), Error> {
    let edges = Edges::new(mesh);
    build(edges.sides.len(), &edges)
}

/// The interior edges. Side `3t + i` is the one that faces corner `i` of triangle `t`.
struct Edges<'a> {
    mesh: &'a Mesh,
    /// The two sides that each edge is.
    sides: Vec<[u32; 2]>,
    /// The edge that each side is, or [`FIXED`] on the boundary.
    numbers: Vec<[u32; 3]>,
}

impl<'a> Edges<'a> {
    fn new(mesh: &'a Mesh) -> Self {
        let stars = mesh.stars();
        let mut numbers = vec![[FIXED; 3]; mesh.triangles().len()];
        let (mut sides, mut spokes) = (Vec::new(), Vec::new());
        for node in 0..mesh.points().len() {
            spokes.clear();
            for (triangle, corner) in stars.of(node) {
                for (far, facing) in [(1, 2), (2, 1)] {
                    let neighbour = mesh.triangles()[triangle][(corner + far) % 3];
                    if neighbour as usize > node {
                        spokes.push((neighbour, (3 * triangle + (corner + facing) % 3) as u32));
                    }
                }
            }
            spokes.sort_unstable();
            for pair in spokes.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
                let edge = [pair[0].1, pair[1].1];
                edge.into_iter().for_each(|side| numbers.as_flattened_mut()[side as usize] = sides.len() as u32);
                sides.push(edge);
            }
        }
        Self { mesh, sides, numbers }
    }

    /// The two triangles of an edge, each with the corner that faces it.
    fn beside(&self, edge: usize) -> [(usize, usize); 2] {
        self.sides[edge].map(|side| (side as usize / 3, side as usize % 3))
    }
}

impl Rows for Edges<'_> {
    fn columns(&self, row: usize, mut column: impl FnMut(u32)) {
        column(row as u32);
        let all = self.beside(row).into_iter().flat_map(|(triangle, _)| self.numbers[triangle]);
        all.filter(|&edge| edge != FIXED && edge as usize != row).for_each(column);
    }

    fn terms(&self, row: usize, mut term: impl FnMut(u32, f64, f64)) {
        for (triangle, i) in self.beside(row) {
            let element = Triangle::new(self.mesh, triangle);
            for (j, (edge, stiffness)) in self.numbers[triangle].into_iter().zip(element.stiffness(i)).enumerate() {
                if edge != FIXED {
                    term(edge, 4.0 * stiffness, if i == j { element.measure / 3.0 } else { 0.0 });
                }
            }
        }
    }
}
