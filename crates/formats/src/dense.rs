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
    /// Row-major: entry (i, j) is `values[i * columns + j]`.
    pub values: Vec<f64>,
}

impl Dense {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Result<Self, Error> {
        let bytes = size_of::<f64>() as f64 * rows as f64 * columns as f64;
        memory::ensure(bytes, &format!("a dense {rows} × {columns} block"))?;
        Ok(Self { rows, columns, values: vec![0.0; rows * columns] })
    }
}
