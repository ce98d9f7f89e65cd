//! Matrices that the user gave.

use super::{Discretisation, Elements};
use crate::error::Result;
use crate::handle::Context;
use crate::problem::{Matrices, Parts};
use crate::solver::{Complex64, Matrix, Pencil};

impl Discretisation for Matrices {
    fn matrices(&self) -> (&Matrix, Option<&Matrix>) {
        (&self.stiffness.real, self.mass.as_ref().map(|mass| &mass.real))
    }

    fn imaginary_parts(&self) -> [Option<&[f64]>; 2] {
        [Some(&self.stiffness), self.mass.as_ref()].map(|matrix| matrix?.imaginary.as_deref())
    }

    fn pencil(&self) -> Result<Pencil<'_>> {
        let (stiffness, mass) = self.matrices();
        Ok(match self.to_complex() {
            Some((stiffness, mass)) => Pencil::hermitian(&stiffness, mass.as_ref())?,
            None => Pencil::new(stiffness, mass)?,
        })
    }

    fn elements(&self) -> Option<&dyn Elements> {
        None
    }
}

/// Many codes impose a Dirichlet condition by putting 1 on both diagonals.
pub(super) fn warn_of_boundary_rows(Matrices { stiffness, mass }: &Matrices, context: &mut Context) {
    let is_unit_row = |matrix: &Parts, row: usize| {
        let stored = if row < matrix.real.outer_dims() { matrix.real.indptr().outer_inds_sz(row) } else { 0..0 };
        let entries = stored.map(|at| (matrix.real.indices()[at] as usize, matrix.entry(at)));
        entries.filter(|&(_, value)| value != Complex64::ZERO).eq([(row, Complex64::ONE)])
    };
    let (size, Some(mass)) = (stiffness.real.rows(), mass) else { return };
    let rows = (0..size).filter(|&row| is_unit_row(stiffness, row) && is_unit_row(mass, row)).count();
    if rows > 0 && rows < size {
        context.warn(format!(
            "Both matrices hold only a 1, on the diagonal, in {rows} of their rows, and each such row makes the eigenvalue 1. \
             If they are boundary conditions, remove them or zero their mass."
        ));
    }
}
