//! Continuous piecewise linear elements, with hat functions φᵢ:
//!
//! Kᵢⱼ = ∫ ∇φᵢ · ∇φⱼ + ∮ α φᵢ φⱼ and Mᵢⱼ = ∫ φᵢ φⱼ.
//!
//! An entry off the diagonal is the sum of two terms at most, so rows i and j agree to the bit.

use barbell_mesh::{Mesh, Stars};

use crate::element::Element;
use crate::rows::{Rows, build};
use crate::unknowns::FIXED;
use crate::{Boundary, Condition, Error, Matrix, Unknowns};

/// The two corners after each corner of a triangle.
const FOLLOWING: [[usize; 2]; 3] = [[1, 2], [2, 0], [0, 1]];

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

/// Assembles the P1 pencil. Every node that touches a Dirichlet edge is removed.
///
/// # Errors
/// If a condition names no part of the boundary or is not finite, or no unknown is left.
pub fn assemble(mesh: &Mesh, boundary: &Boundary) -> Result<Pencil, Error> {
    let (mut free_edges, mut fixed_nodes) = (Vec::new(), Vec::new());
    for (edge, condition) in boundary.on_edges(mesh)? {
        match condition {
            Condition::Dirichlet => fixed_nodes.extend(edge),
            Condition::Neumann => free_edges.push((edge, 0.0)),
            Condition::Robin(alpha) => free_edges.push((edge, alpha)),
        }
    }
    let unknowns = Unknowns::new(mesh.points().len(), fixed_nodes.into_iter());
    let mut arriving: Vec<[u32; 2]> = free_edges.iter().map(|&([from, to], _)| [to, from]).collect();
    arriving.sort_unstable();
    let rows = Hats { mesh, stars: mesh.stars(), unknowns: &unknowns, arriving };
    let (mut stiffness, mass) = build(unknowns.len(), &rows)?;

    // ∫ φᵢ φⱼ along an edge is a third of its length for i = j, and a sixth otherwise.
    for (edge, alpha) in free_edges.into_iter().filter(|&(_, alpha)| alpha != 0.0) {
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

struct Hats<'a> {
    mesh: &'a Mesh,
    stars: Stars,
    unknowns: &'a Unknowns,
    /// The boundary edges that are not Dirichlet, as `[to, from]`, sorted.
    arriving: Vec<[u32; 2]>,
}

impl Rows for Hats<'_> {
    /// Each neighbour follows the node in exactly one triangle, unless a boundary edge arrives from it.
    #[inline(always)]
    fn columns(&self, row: usize, mut column: impl FnMut(u32)) {
        let node = self.unknowns.nodes()[row];
        let mut visit = |neighbour: u32| match self.unknowns.numbers[neighbour as usize] {
            FIXED => {}
            unknown => column(unknown),
        };
        visit(node);
        for (triangle, corner) in self.stars.of(node as usize) {
            visit(self.mesh.triangles()[triangle][FOLLOWING[corner][0]]);
        }
        let first = self.arriving.partition_point(|edge| edge[0] < node);
        self.arriving[first..].iter().take_while(|edge| edge[0] == node).for_each(|edge| visit(edge[1]));
    }

    #[inline(always)]
    fn terms(&self, row: usize, mut term: impl FnMut(u32, f64, f64)) {
        let mut diagonal = (0.0, 0.0);
        for (triangle, i) in self.stars.of(self.unknowns.nodes()[row] as usize) {
            let element = Element::new(self.mesh, triangle);
            let stiffness = element.stiffness(i);
            diagonal = (diagonal.0 + stiffness[i], diagonal.1 + element.mass(i, i));
            for j in FOLLOWING[i] {
                let column = self.unknowns.numbers[self.mesh.triangles()[triangle][j] as usize];
                if column != FIXED {
                    term(column, stiffness[j], element.mass(i, j));
                }
            }
        }
        term(row as u32, diagonal.0, diagonal.1);
    }
}
