//! Reads a symmetric or Hermitian matrix from whichever format holds it.

use crate::average::{Precision, average, unequal_pairs};
use crate::kind::NPY_MAGIC;
use crate::matrix_market::{self, MAX_ENTRIES};
use crate::rows::{Hermitian, Rows, unless_zero};
use crate::{Content, Dense, Error, memory, npy, text};
use std::path::Path;

/// Reads a real symmetric or complex Hermitian matrix from a square `.npy` array or a Matrix Market file.
///
/// One that is so only up to rounding is averaged with its conjugate transpose, with a note.
pub fn read_hermitian(path: impl AsRef<Path>) -> Result<Hermitian, Error> {
    let path = path.as_ref();
    Ok(parse(text::read_bytes(path)?).map_err(|error| error.in_file(path))?.in_file(path))
}

fn parse(bytes: Vec<u8>) -> Result<Hermitian, Error> {
    if !bytes.starts_with(NPY_MAGIC) {
        return matrix_market::parse_hermitian(&text::decode(bytes)?);
    }
    let array = npy::parse(&bytes)?;
    drop(bytes);
    let mut rows = without_zeros(&array)?;
    let pairs = unequal_pairs(&rows).expect("the pattern is symmetric");
    let precision = || Precision::binary(&mut array.values.iter().chain(array.imaginary.iter().flatten()).copied());
    let note = average(&mut rows, &pairs, &precision)
        .map_err(|mismatch| Error::new(mismatch.describe(|row, column| format!("[{row}, {column}]"))))?;
    rows.into_hermitian(Vec::from_iter(note))
}

/// The entries that are not zero, and their mirror images.
fn without_zeros(array: &Dense) -> Result<Rows, Error> {
    let (size, imaginary) = (array.rows, array.imaginary.as_deref());
    if array.columns != size {
        let cause = format!("the array is {size} × {}, which is not square", array.columns);
        return Err(Error::new(cause).holding(Content::Vectors));
    }
    let is_given = |at: usize| array.values[at] != 0.0 || imaginary.is_some_and(|parts| parts[at] != 0.0);
    let kept =
        |row: usize| (0..size).filter(move |column| is_given(row * size + column) || is_given(column * size + row));
    let entries: usize = (0..size).map(|row| kept(row).count()).sum();
    if entries as u64 > MAX_ENTRIES {
        return Err(Error::new(format!(
            "the array has {entries} entries besides zeros, and the limit is {MAX_ENTRIES}"
        )));
    }
    let parts = 1 + usize::from(imaginary.is_some());
    let bytes = entries * (size_of::<u32>() + parts * size_of::<f64>());
    memory::ensure(bytes as f64, &format!("a matrix of {size} rows and {entries} entries"))?;
    let (mut starts, mut columns) = (vec![0], Vec::with_capacity(entries));
    let (mut values, mut parts) = (Vec::with_capacity(entries), Vec::with_capacity(entries * (parts - 1)));
    for row in 0..size {
        for column in kept(row) {
            columns.push(column as u32);
            values.push(array.values[row * size + column]);
            parts.extend(imaginary.map(|parts| parts[row * size + column]));
        }
        starts.push(columns.len() as u32);
    }
    Ok(Rows { starts, columns, values, imaginary: unless_zero(parts).unwrap_or_default() })
}
