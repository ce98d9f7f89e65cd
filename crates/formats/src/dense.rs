//! A dense block of vectors.

use crate::{Error, memory};

/// A dense matrix of finite numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dense {
    /// The length of each vector.
    pub rows: usize,
    /// The number of vectors.
    pub columns: usize,
    /// Row-major: entry (i, j) is `values[i * columns + j]`. Of a complex matrix, these are the real parts.
    pub values: Vec<f64>,
    /// The imaginary parts in the same order, unless all are zero. [`read_block`](crate::read_block) gives none.
    pub imaginary: Option<Vec<f64>>,
}

impl Dense {
    pub(crate) fn zeros(rows: usize, columns: usize, complex: bool) -> Result<Self, Error> {
        let bytes = (size_of::<f64>() * (1 + usize::from(complex))) as f64 * rows as f64 * columns as f64;
        memory::ensure(bytes, &format!("a dense {rows} × {columns} block"))?;
        let zeros = || vec![0.0; rows * columns];
        Ok(Self { rows, columns, values: zeros(), imaginary: complex.then(zeros) })
    }
}
