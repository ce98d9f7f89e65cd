//! Matrices that the user gave.

use super::{Discretisation, Elements};
use crate::error::Result;
use crate::handle::Context;
use crate::problem::Matrices;
use crate::solver::{Matrix, Pencil};

impl Discretisation for Matrices {
    fn matrices(&self) -> (&Matrix, Option<&Matrix>) {
        (&self.stiffness, self.mass.as_ref())
    }

    fn pencil(&self) -> Result<Pencil<'_>> {
        Ok(Pencil::new(&self.stiffness, self.mass.as_ref())?)
    }

    fn elements(&self) -> Option<&dyn Elements> {
        None
    }
}

/// Many codes impose a Dirichlet condition by putting 1 on both diagonals.
pub(super) fn warn_of_boundary_rows(Matrices { stiffness, mass }: &Matrices, context: &mut Context) {
    let is_unit_row = |matrix: &Matrix, row: usize| {
        let entries = matrix.outer_view(row);
        entries.is_some_and(|entries| entries.iter().filter(|(_, value)| **value != 0.0).eq([(row, &1.0)]))
    };
    let Some(mass) = mass else { return };
    let rows = (0..stiffness.rows()).filter(|&row| is_unit_row(stiffness, row) && is_unit_row(mass, row)).count();
    if rows > 0 && rows < stiffness.rows() {
        context.warn(format!(
            "Both matrices hold only a 1, on the diagonal, in {rows} of their rows, and each such row makes the eigenvalue 1. \
             If they are boundary conditions, remove them or zero their mass."
        ));
    }
}
