//! From a problem to its pencils.
//!
//! A domain gives a finite element space, and the space gives a pencil for each symmetry class.
//! Matrices that the user gave are a discretisation too, without elements.

mod build;
mod classes;
mod high_order;
mod linear;
mod matrices;
mod meshing;

pub(crate) use build::discretise;
pub(crate) use classes::Classes;
pub(crate) use high_order::HighOrder;
pub(crate) use meshing::coarse_mesh;

use crate::error::Result;
use crate::fem::{Equation, Errors, Unknowns};
use crate::mesh::{Locator, Mesh, Point};
use crate::solver::{Matrix, Pencil, Precond, Solution, Vectors};
use barbell_control::parallel;
use std::borrow::Cow;
use std::ops::Range;

/// A problem as matrices.
pub(crate) trait Discretisation: Send + Sync {
    /// A and B, or their real parts, where `None` is the identity.
    fn matrices(&self) -> (&Matrix, Option<&Matrix>);

    /// For each of A and B that is complex, the imaginary part of each stored entry.
    fn imaginary_parts(&self) -> [Option<&[f64]>; 2] {
        [None; 2]
    }

    /// The whole pencil, with any coarser levels.
    fn pencil(&self) -> Result<Pencil<'_>>;

    /// The elements behind the matrices, if there are any.
    fn elements(&self) -> Option<&dyn Elements>;

    /// The pencils whose modes together are those of the whole one.
    fn classes(&self) -> Result<Classes<'_>> {
        Ok(Classes::Whole(self.pencil()?))
    }

    /// The preconditioner that the pencil needs, or `Auto` if the solver may choose.
    fn preconditioner(&self) -> Precond {
        Precond::Auto
    }

    fn unknowns(&self) -> usize {
        self.matrices().0.rows()
    }
}

/// A finite element space: what turns a vector of unknowns into a function on the domain.
pub(crate) trait Elements: Discretisation {
    /// The mesh whose cells are the elements.
    fn mesh(&self) -> &Mesh;

    /// The mesh on which modes are drawn and exported. For curved elements it is a finer one.
    fn display_mesh(&self) -> &Mesh;

    /// The elements' sides as paths through the display mesh, unless they are just its edges.
    fn display_sides(&self) -> Option<&[Vec<u32>]>;

    /// The lowest and the highest degree of the elements.
    fn degrees(&self) -> [usize; 2];

    /// The area that the elements cover.
    fn area(&self) -> f64;

    /// The unknown at each node of the display mesh, if the unknowns are the values there.
    fn nodal_unknowns(&self) -> Option<&Unknowns>;

    /// A vector's function at every node of the display mesh.
    fn at_nodes(&self, vector: &[f64]) -> Vec<f64>;

    /// A vector's function at any points, or NaN outside. `locator` is that of [`mesh`](Self::mesh).
    fn at_points(&self, vector: &[f64], locator: &Locator, points: &[Point]) -> Vec<f64>;

    /// Points that have the mesh's symmetry and are cheap to evaluate at.
    fn sample_points(&self) -> Cow<'_, [Point]>;

    /// A vector's function at the sample points.
    fn at_sample_points(&self, vector: &[f64]) -> Vec<f64>;

    /// Estimates how far the eigenvalues are from those of the domain.
    fn errors(&self, equation: &Equation, solution: &Solution) -> Result<Errors>;

    fn is_linear(&self) -> bool {
        self.nodal_unknowns().is_some()
    }

    /// [`at_nodes`](Self::at_nodes) for each vector with one of these `indices`, as far as there are any.
    fn modes_at_nodes(&self, vectors: &Vectors, indices: Range<usize>) -> Vec<Vec<f64>> {
        let indices = indices.start..indices.end.min(vectors.columns());
        parallel::map(indices, |mode| self.at_nodes(&vectors.column(mode)))
    }
}
