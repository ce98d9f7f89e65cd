//! A square matrix in compressed rows, as the readers build it and as they return it.

use crate::Error;
use sprs::CsMatI;
use std::ops::Range;
use std::path::Path;

/// A real symmetric or complex Hermitian matrix, and its reader's notes on the file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hermitian {
    /// The real parts, in compressed rows with both triangles: exactly symmetric, sorted, with duplicates summed.
    pub real: CsMatI<f64, u32>,
    /// The imaginary part of each entry that `real` stores, unless all are zero. They are exactly skew-symmetric.
    pub imaginary: Option<Vec<f64>>,
    /// Remarks for the user, each starting with the file's name.
    pub notes: Vec<String>,
}

impl Hermitian {
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        for note in &mut self.notes {
            *note = format!("{}: {note}", path.display());
        }
        self
    }
}

/// A square matrix whose rows are sorted and free of duplicates.
pub(crate) struct Rows {
    pub starts: Vec<u32>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
    /// One for each of the values, or empty if the matrix is real.
    pub imaginary: Vec<f64>,
}

impl Rows {
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    pub fn contains(&self, row: u32, column: u32) -> bool {
        self.columns[self.range(row as usize)].binary_search(&column).is_ok()
    }

    /// The real and the imaginary part of the entry at this position.
    pub fn entry(&self, at: usize) -> [f64; 2] {
        [self.values[at], self.imaginary.get(at).copied().unwrap_or(0.0)]
    }

    pub fn ensure_finite(&self) -> Result<(), Error> {
        ensure_finite_sums(&self.values).and(ensure_finite_sums(&self.imaginary))
    }

    pub fn into_hermitian(self, notes: Vec<String>) -> Result<Hermitian, Error> {
        self.ensure_finite()?;
        let real = CsMatI::new((self.size(), self.size()), self.starts, self.columns, self.values);
        Ok(Hermitian { real, imaginary: unless_zero(self.imaginary), notes })
    }
}

/// Numbers whose `imaginary` parts are all zero are simply real.
pub(crate) fn unless_zero(imaginary: Vec<f64>) -> Option<Vec<f64>> {
    imaginary.iter().any(|&part| part != 0.0).then_some(imaginary)
}

pub(crate) fn ensure_finite_sums(values: &[f64]) -> Result<(), Error> {
    match values.iter().all(|value| value.is_finite()) {
        true => Ok(()),
        false => Err(Error::new("repeated entries add up to more than a double can hold")),
    }
}
