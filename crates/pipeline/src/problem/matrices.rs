//! A pencil that the user gave, real or complex.

use crate::solver::{Complex64, ComplexMatrix, Matrix};

/// A real matrix, or the two parts of a complex one.
#[derive(Debug)]
pub(crate) struct Parts {
    pub real: Matrix,
    /// One for each entry that `real` stores.
    pub imaginary: Option<Vec<f64>>,
}

impl Parts {
    pub fn of_real(real: Matrix) -> Self {
        Self { real, imaginary: None }
    }

    pub fn of_complex(matrix: ComplexMatrix) -> Self {
        let imaginary = matrix.data().iter().map(|entry| entry.im).collect();
        Self { real: matrix.map(|entry| entry.re), imaginary: Some(imaginary) }
    }

    /// The entry at this position among the stored ones.
    pub fn entry(&self, at: usize) -> Complex64 {
        Complex64::new(self.real.data()[at], self.imaginary.as_ref().map_or(0.0, |parts| parts[at]))
    }

    fn to_complex(&self) -> ComplexMatrix {
        let mut imaginary = self.imaginary.iter().flatten();
        self.real.map(|&real| Complex64::new(real, imaginary.next().copied().unwrap_or(0.0)))
    }
}

#[derive(Debug)]
pub(crate) struct Matrices {
    pub stiffness: Parts,
    /// `None` is the identity.
    pub mass: Option<Parts>,
}

impl Matrices {
    pub fn is_complex(&self) -> bool {
        self.stiffness.imaginary.is_some() || self.mass.as_ref().is_some_and(|mass| mass.imaginary.is_some())
    }

    /// Complex copies of A and B, if either is complex.
    pub fn to_complex(&self) -> Option<(ComplexMatrix, Option<ComplexMatrix>)> {
        self.is_complex().then(|| (self.stiffness.to_complex(), self.mass.as_ref().map(Parts::to_complex)))
    }
}
