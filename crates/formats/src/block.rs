//! A dense block of vectors, read from whichever format holds it.

use crate::{Error, Kind, matrix_market, memory, npy, text};
use std::path::Path;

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

/// Reads vectors, one a column, from a `.npy` array or a Matrix Market file of any shape.
/// A one-dimensional array is one column.
pub fn read_block(path: impl AsRef<Path>) -> Result<Dense, Error> {
    let path = path.as_ref();
    let bytes = text::read_bytes(path)?;
    let block = match Kind::of(&bytes) {
        Some(Kind::Numpy) => npy::parse(&bytes),
        _ => text::decode(bytes).and_then(|text| match Kind::of(text.as_bytes()) {
            Some(_) => matrix_market::parse_dense(&text),
            None => Err(Error::new(
                "this is neither a .npy array nor a Matrix Market file with its `%%MatrixMarket` banner",
            )),
        }),
    };
    block.map_err(|error| error.in_file(path))
}
