//! The P1 pencil on simplices of any dimension, without its boundary terms:
//!
//! Kᵢⱼ = ∫ a ∇φᵢ · ∇φⱼ + ∫ V φᵢ φⱼ and Mᵢⱼ = ∫ ρ φᵢ φⱼ.
//!
//! Rows i and j sum their shared entry over the same cells in the same order, so they agree to the bit.

use super::integrals::Means;
use super::simplex::Simplex;
use crate::rows::{Rows, build};
use crate::unknowns::FIXED;
use crate::{Error, Matrix, Unknowns};

/// A mesh of simplices with `N` corners in a space of `D` dimensions, as assembly sees it.
pub(super) trait Cells<const N: usize, const D: usize>: Sync {
    fn corners(&self, cell: usize) -> [u32; N];

    fn simplex(&self, cell: usize) -> Simplex<N, D>;

    /// The cells that have `node`, ascending, each with the node's place among its corners.
    fn around(&self, node: u32) -> impl Iterator<Item = (usize, usize)>;

    /// Visits each node that shares a cell with `node` once, unless it is fixed: then it may be left out.
    fn neighbours(&self, node: u32, visit: impl FnMut(u32));
}

/// The stiffness and the mass matrix.
pub(super) fn assemble<const N: usize, const D: usize>(
    cells: &impl Cells<N, D>,
    means: &impl Means,
    unknowns: &Unknowns,
) -> Result<(Matrix, Matrix), Error> {
    build(unknowns.len(), &Hats { cells, means, unknowns })
}

struct Hats<'a, const N: usize, const D: usize, C: Cells<N, D>, M> {
    cells: &'a C,
    means: &'a M,
    unknowns: &'a Unknowns,
}

impl<const N: usize, const D: usize, C: Cells<N, D>, M: Means> Rows for Hats<'_, N, D, C, M> {
    #[inline(always)]
    fn columns(&self, row: usize, mut column: impl FnMut(u32)) {
        column(row as u32);
        self.cells.neighbours(self.unknowns.nodes()[row], |node| match self.unknowns.numbers[node as usize] {
            FIXED => {}
            unknown => column(unknown),
        });
    }

    #[inline(always)]
    fn terms(&self, row: usize, mut term: impl FnMut(u32, f64, f64)) {
        let mut diagonal = (0.0, 0.0);
        for (cell, i) in self.cells.around(self.unknowns.nodes()[row]) {
            let (simplex, corners) = (self.cells.simplex(cell), self.cells.corners(cell));
            let (gradients, conductivity) = (simplex.stiffness(i), self.means.conductivity(cell));
            let entry = |j: usize| {
                let [potential, density] = self.means.weights(cell, i, j);
                (conductivity * gradients[j] + simplex.measure * potential, simplex.measure * density)
            };
            diagonal = (diagonal.0 + entry(i).0, diagonal.1 + entry(i).1);
            for step in 1..N {
                let j = if i + step < N { i + step } else { i + step - N };
                let column = self.unknowns.numbers[corners[j] as usize];
                if column != FIXED {
                    term(column, entry(j).0, entry(j).1);
                }
            }
        }
        term(row as u32, diagonal.0, diagonal.1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::integrals::Laplacian;
    use std::array::from_fn;
    use std::collections::BTreeSet;

    /// The box 1 × 2 × 3 as six tetrahedra. The bits of a node's number say which corner it is.
    struct Cuboid;

    const CELLS: [[u32; 4]; 6] = [[0, 1, 3, 7], [0, 1, 5, 7], [0, 2, 3, 7], [0, 2, 6, 7], [0, 4, 5, 7], [0, 4, 6, 7]];

    fn point(node: u32) -> [f64; 3] {
        from_fn(|axis| f64::from(node >> axis & 1) * (axis + 1) as f64)
    }

    impl Cells<4, 3> for Cuboid {
        fn corners(&self, cell: usize) -> [u32; 4] {
            CELLS[cell]
        }

        fn simplex(&self, cell: usize) -> Simplex<4, 3> {
            let normal = |facing: usize| {
                let [a, b, c, apex] = [1, 2, 3, 0].map(|step| point(CELLS[cell][(facing + step) % 4]));
                let [u, v, up] = [b, c, apex].map(|end| from_fn::<f64, 3, _>(|axis| end[axis] - a[axis]));
                let cross: [f64; 3] = from_fn(|k| u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]);
                let inwards = (0..3).map(|axis| cross[axis] * up[axis]).sum::<f64>().signum();
                cross.map(|part| 0.5 * inwards * part)
            };
            Simplex { facets: from_fn(normal), measure: 1.0 }
        }

        fn around(&self, node: u32) -> impl Iterator<Item = (usize, usize)> {
            (0..6).filter_map(move |cell| Some((cell, CELLS[cell].iter().position(|&corner| corner == node)?)))
        }

        fn neighbours(&self, node: u32, visit: impl FnMut(u32)) {
            let nodes: BTreeSet<u32> = self.around(node).flat_map(|(cell, _)| CELLS[cell]).collect();
            nodes.into_iter().filter(|&other| other != node).for_each(visit);
        }
    }

    #[test]
    fn tetrahedra_integrate_linear_functions_exactly() {
        let (stiffness, mass) = assemble(&Cuboid, &Laplacian::<4>, &Unknowns::new(8, [].into_iter())).unwrap();
        let form = |matrix: &Matrix, u: fn([f64; 3]) -> f64| {
            matrix.iter().map(|(entry, (i, j))| u(point(i)) * entry * u(point(j))).sum::<f64>()
        };
        for (found, exact) in [
            (form(&stiffness, |_| 1.0), 0.0),
            (form(&stiffness, |[x, y, z]| x - 2.0 * y + 3.0 * z), 6.0 * 14.0),
            (form(&mass, |_| 1.0), 6.0),
            (form(&mass, |[_, _, z]| z), 6.0 * 3.0),
        ] {
            assert!((found - exact).abs() < 1e-12, "{found} is not {exact}");
        }
    }
}
