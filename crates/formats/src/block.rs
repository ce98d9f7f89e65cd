//! Reads a block of vectors from whichever format holds it.

use crate::rows::unless_zero;
use crate::{Dense, Error, Kind, matrix_market, npy, text};
use std::path::Path;

/// Reads vectors, one a column, from a `.npy` array or a Matrix Market file of any shape.
/// A one-dimensional array is one column. Vectors with imaginary parts are refused.
pub fn read_block(path: impl AsRef<Path>) -> Result<Dense, Error> {
    match read_complex_block(&path)? {
        Dense { imaginary: Some(_), .. } => {
            Err(Error::new("the vectors are complex, but real ones are needed here").in_file(path))
        }
        block => Ok(block),
    }
}

/// As [`read_block`], but the vectors may have [imaginary parts](Dense::imaginary).
pub fn read_complex_block(path: impl AsRef<Path>) -> Result<Dense, Error> {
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
    let block = block.map_err(|error| error.in_file(path))?;
    Ok(Dense { imaginary: block.imaginary.and_then(unless_zero), ..block })
}
