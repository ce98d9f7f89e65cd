//! Matrix Market files: coordinate or array; real, integer or pattern; general or symmetric.
//!
//! Reading takes linear time: chunks of lines are parsed in parallel and counted into rows.

mod compress;
mod entries;
mod header;
mod symmetry;
mod writer;

pub use header::{MAX_ENTRIES, MAX_ROWS};
pub use writer::write;

use crate::{Dense, Error, memory, text};
use entries::{Entries, ensure_finite_sums};
use header::{Header, Symmetry};
use sprs::CsMatI;
use std::path::Path;

/// A parsed entry, and its two places in the result.
const BYTES_PER_ENTRY: f64 = 16.0 + 2.0 * 12.0;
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
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let mut loaded = parse_symmetric(&text::read(path)?).map_err(|error| error.in_file(path))?;
    for note in &mut loaded.notes {
        *note = format!("{}: {note}", path.display());
    }
    Ok(loaded)
}

fn parse_symmetric(text: &str) -> Result<Loaded, Error> {
    let header = Header::parse(text)?;
    if header.symmetry == Symmetry::Skew {
        let cause = "the matrix is skew-symmetric; only symmetric matrices can be solved";
        return Err(Error::new(cause).at_line(header.banner_line));
    }
    let entries = parse_entries(text, &header)?;
    if header.rows != header.columns {
        let cause = format!("the matrix is {} × {}, which is not square", header.rows, header.columns);
        return Err(Error::new(cause).at_line(header.size_line));
    }
    let mut notes = Vec::new();
    let rows = match header.symmetry {
        Symmetry::General => symmetry::average(&entries, &mut notes)?,
        _ => symmetry::mirror(&entries)?,
    };
    if !text.ends_with(char::is_whitespace) {
        notes.push("the last line has no line end; if the file was cut short, its last entry is wrong".to_owned());
    }
    Ok(Loaded { matrix: rows.into_matrix()?, notes })
}

pub(crate) fn parse_dense(text: &str) -> Result<Dense, Error> {
    let header = Header::parse(text)?;
    let entries = parse_entries(text, &header)?;
    if header.symmetry != Symmetry::General {
        symmetry::ensure_one_triangle(&entries)?;
    }
    let mut block = Dense::zeros(header.rows, header.columns).map_err(|error| error.at_line(header.size_line))?;
    for entry in entries.iter() {
        let (row, column) = (entry.row as usize, entry.column as usize);
        block.values[row * block.columns + column] += entry.value;
        match header.symmetry {
            Symmetry::Symmetric if row != column => block.values[column * block.columns + row] += entry.value,
            Symmetry::Skew if row != column => block.values[column * block.columns + row] -= entry.value,
            _ => {}
        }
    }
    ensure_finite_sums(&block.values)?;
    Ok(block)
}

fn parse_entries<'a>(text: &'a str, header: &'a Header) -> Result<Entries<'a>, Error> {
    // A header that promises more than the text could hold is reported as a file cut short.
    let possible = header.entries.min(text.len() / 2);
    let bytes = BYTES_PER_ENTRY * possible as f64 + BYTES_PER_ROW * header.rows as f64;
    let what = format!("a matrix of {} rows and {} entries", header.rows, header.entries);
    memory::ensure(bytes, &what).map_err(|error| error.at_line(header.size_line))?;
    Entries::parse(text, header)
}
