//! Matrix Market files: coordinate or array; real, complex, integer or pattern; general, symmetric or Hermitian.
//!
//! Reading takes linear time: chunks of lines are parsed in parallel and counted into rows.

mod compress;
mod entries;
mod header;
mod symmetry;
mod writer;

pub use header::{MAX_ENTRIES, MAX_ROWS};
pub use writer::{write, write_hermitian};

use crate::rows::{Hermitian, ensure_finite_sums};
use crate::{Dense, Error, memory, text};
use compress::Image;
use entries::Entries;
use header::{Header, Symmetry};
use sprs::CsMatI;
use std::path::Path;

/// A parsed entry, and its two places in the result.
const BYTES_PER_ENTRY: f64 = 16.0 + 2.0 * 12.0;
/// Its imaginary part takes as much again, after it has been parsed.
const BYTES_PER_COMPLEX_ENTRY: f64 = 2.0 * BYTES_PER_ENTRY + 8.0;
/// A row's offset and the cursors used to fill it.
const BYTES_PER_ROW: f64 = 16.0;

/// A symmetric matrix, and its reader's notes on the file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// Compressed rows with both triangles: exactly symmetric, sorted, with duplicates summed.
    pub matrix: CsMatI<f64, u32>,
    /// Remarks for the user, each starting with the file's name.
    pub notes: Vec<String>,
}

/// Reads a real symmetric matrix from a plain, `.gz`, `.bz2` or SuiteSparse `.tar.gz` file.
///
/// A `general` matrix that is symmetric up to rounding is averaged with its transpose, with a note.
/// One with imaginary parts is refused: [`read_hermitian`](crate::read_hermitian) takes it.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let matrix = parse_hermitian(&text::read(path)?).map_err(|error| error.in_file(path))?.in_file(path);
    match matrix.imaginary {
        None => Ok(Loaded { matrix: matrix.real, notes: matrix.notes }),
        Some(_) => Err(Error::new("the matrix is complex, but a real one is needed here").in_file(path)),
    }
}

pub(crate) fn parse_hermitian(text: &str) -> Result<Hermitian, Error> {
    let header = Header::parse(text)?;
    // A complex one is Hermitian if it is purely imaginary, and SciPy gives such a matrix this banner.
    if header.symmetry == Symmetry::Skew && !header.complex {
        let cause = "the matrix is skew-symmetric; only symmetric matrices can be solved";
        return Err(Error::new(cause).at_line(header.banner_line));
    }
    let entries = parse_entries(text, &header)?;
    if header.rows != header.columns {
        let cause = format!("the matrix is {} × {}, which is not square", header.rows, header.columns);
        return Err(Error::new(cause).at_line(header.size_line));
    }
    let mut notes = Vec::new();
    let rows = symmetry::whole_matrix(&entries, &mut notes)?;
    if !text.ends_with(char::is_whitespace) {
        notes.push("the last line has no line end; if the file was cut short, its last entry is wrong".to_owned());
    }
    rows.into_hermitian(notes)
}

pub(crate) fn parse_dense(text: &str) -> Result<Dense, Error> {
    let header = Header::parse(text)?;
    let entries = parse_entries(text, &header)?;
    if header.symmetry != Symmetry::General {
        symmetry::ensure_one_triangle(&entries)?;
    }
    let (complex, [of_real, of_imaginary]) = (!entries.imaginary().is_empty(), Image::of_parts(header.symmetry));
    let mut block =
        Dense::zeros(header.rows, header.columns, complex).map_err(|error| error.at_line(header.size_line))?;
    let add_up = |sums: &mut [f64], parts: &mut dyn Iterator<Item = f64>, image: Image| {
        for (entry, part) in entries.iter().zip(parts) {
            let (row, column) = (entry.row as usize, entry.column as usize);
            sums[row * header.columns + column] += part;
            if image != Image::Nothing && row != column {
                sums[column * header.columns + row] += image.of(part);
            }
        }
        ensure_finite_sums(sums)
    };
    add_up(&mut block.values, &mut entries.iter().map(|entry| entry.value), of_real)?;
    if let Some(imaginary) = &mut block.imaginary {
        add_up(imaginary, &mut entries.imaginary().iter().copied(), of_imaginary)?;
    }
    Ok(block)
}

fn parse_entries<'a>(text: &'a str, header: &'a Header) -> Result<Entries<'a>, Error> {
    // A header that promises more than the text could hold is reported as a file cut short.
    let possible = header.entries.min(text.len() / 2);
    let per_entry = if header.complex { BYTES_PER_COMPLEX_ENTRY } else { BYTES_PER_ENTRY };
    let bytes = per_entry * possible as f64 + BYTES_PER_ROW * header.rows as f64;
    let what = format!("a matrix of {} rows and {} entries", header.rows, header.entries);
    memory::ensure(bytes, &what).map_err(|error| error.at_line(header.size_line))?;
    Entries::parse(text, header)
}
