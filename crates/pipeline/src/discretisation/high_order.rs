//! Curved elements of high order.

use super::{Discretisation, Elements};
use crate::Stage;
use crate::error::Result;
use crate::fem::{Equation, Errors, Lattice, Space, Unknowns};
use crate::handle::{Context, timed};
use crate::mesh::{Locator, Mesh, Point};
use crate::solver::{Level, Matrix, Pencil, Precond, Solution};
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::OnceLock;

pub(crate) struct HighOrder {
    pub space: Space,
    stiffness: Matrix,
    mass: Matrix,
    lattice: OnceLock<Lattice>,
}

impl HighOrder {
    /// Refuses `setting` if the matrices of `space` would not fit in memory.
    pub fn ensure_memory(space: &Space, setting: &'static str, context: &Context) -> Result<()> {
        context.ensure_memory(space.assembly_bytes(), &format!("a pencil of {} unknowns", space.unknowns()), setting)
    }

    pub fn assemble(space: Space, context: &mut Context) -> Result<Self> {
        context.enter(Stage::Assembling)?;
        let (stiffness, mass) = timed(&mut context.seconds.assemble, || space.assemble())?;
        Ok(Self { space, stiffness, mass, lattice: OnceLock::new() })
    }

    fn lattice(&self) -> &Lattice {
        self.lattice.get_or_init(|| self.space.lattice())
    }
}

impl Discretisation for HighOrder {
    fn matrices(&self) -> (&Matrix, Option<&Matrix>) {
        (&self.stiffness, Some(&self.mass))
    }

    fn pencil(&self) -> Result<Pencil<'_>> {
        Ok(Pencil::from_levels(&[Level::new(&self.stiffness, &self.mass, &[])])?)
    }

    fn elements(&self) -> Option<&dyn Elements> {
        Some(self)
    }

    /// Graded elements of high order are too ill-conditioned for any other.
    fn preconditioner(&self) -> Precond {
        Precond::Cholesky
    }
}

impl Elements for HighOrder {
    fn mesh(&self) -> &Mesh {
        self.space.mesh()
    }

    fn display_mesh(&self) -> &Mesh {
        self.lattice().mesh()
    }

    fn display_sides(&self) -> Option<&[Vec<u32>]> {
        Some(self.lattice().element_edges())
    }

    fn degrees(&self) -> [usize; 2] {
        self.space.degrees()
    }

    fn area(&self) -> f64 {
        self.mesh().true_area()
    }

    fn nodal_unknowns(&self) -> Option<&Unknowns> {
        None
    }

    fn at_nodes(&self, vector: &[f64]) -> Vec<f64> {
        self.space.sample(self.lattice(), vector)
    }

    fn at_points(&self, vector: &[f64], locator: &Locator, points: &[Point]) -> Vec<f64> {
        let value = |&point: &Point| locator.locate(point).map_or(f64::NAN, |place| self.space.value_at(place, vector));
        points.par_iter().map(value).collect()
    }

    fn sample_points(&self) -> Cow<'_, [Point]> {
        self.mesh().patches().into_iter().map(|patch| patch.map([1.0 / 3.0; 3]).0).collect()
    }

    fn at_sample_points(&self, vector: &[f64]) -> Vec<f64> {
        self.space.middle_values(vector)
    }

    fn errors(&self, _: &Equation, solution: &Solution) -> Result<Errors> {
        Ok(self.space.estimate(&solution.eigenvalues, solution.vectors.as_slice())?.errors())
    }
}
