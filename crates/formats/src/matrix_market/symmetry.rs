//! From the entries that a file stores to the whole symmetric or Hermitian matrix, or to why there is none.

use super::compress::{Image, compress};
use super::entries::Entries;
use super::header::Symmetry;
use crate::Error;
use crate::average::{Mismatch, Precision, average, unequal_pairs};
use crate::rows::Rows;

/// Completes a file that stores one triangle, and averages one that stores both with its conjugate transpose.
pub(super) fn whole_matrix(entries: &Entries, notes: &mut Vec<String>) -> Result<Rows, Error> {
    let header = entries.header;
    if header.symmetry != Symmetry::General {
        ensure_one_triangle(entries)?;
    }
    let mut rows = compress(entries, Image::of_parts(header.symmetry));
    // A real triangle is symmetric as it stands, but no banner makes a complex one Hermitian.
    if header.symmetry != Symmetry::General && !header.complex {
        return Ok(rows);
    }
    let pairs = unequal_pairs(&rows).unwrap_or_else(|| {
        rows = compress(entries, [Image::Zero; 2]);
        unequal_pairs(&rows).expect("every entry was given an image")
    });
    if !pairs.is_empty() {
        rows.ensure_finite()?;
    }
    notes.extend(average(&mut rows, &pairs, &|| precision(entries)).map_err(|mismatch| refusal(entries, &mismatch))?);
    Ok(rows)
}

/// Each pair may be stored on either side of the diagonal, but not on both.
pub(super) fn ensure_one_triangle(entries: &Entries) -> Result<(), Error> {
    if only_triangle(entries).is_some() {
        return Ok(());
    }
    let stored = compress(entries, [Image::Nothing; 2]);
    let Some(entry) =
        entries.iter().find(|entry| entry.row != entry.column && stored.contains(entry.column, entry.row))
    else {
        return Ok(());
    };
    let (i, j) = (entry.row + 1, entry.column + 1);
    let cause = format!(
        "the banner says {}, which stores one triangle, but both triangles are here: \
         ({i}, {j}) and ({j}, {i}); if the file holds the whole matrix, change the banner to `general`",
        entries.header.symmetry.name()
    );
    Err(located(entries, entry.column, entry.row, cause))
}

/// The name of the triangle that holds all entries, if one does.
fn only_triangle(entries: &Entries) -> Option<&'static str> {
    if entries.iter().all(|entry| entry.row >= entry.column) {
        Some("lower")
    } else {
        entries.iter().all(|entry| entry.row <= entry.column).then_some("upper")
    }
}

fn refusal(entries: &Entries, mismatch: &Mismatch) -> Error {
    let (header, i, j) = (entries.header, mismatch.row, mismatch.column);
    let mut cause = mismatch.describe(|row, column| format!("({}, {})", row + 1, column + 1));
    if i != j && header.symmetry != Symmetry::General {
        cause += &format!(", because the banner says `{}` and not `hermitian`", header.symmetry.name());
    } else if let Some(triangle) = only_triangle(entries).filter(|_| i != j && header.coordinate) {
        let banner = if header.complex { Symmetry::Hermitian } else { Symmetry::Symmetric }.name();
        cause += &format!("; only the {triangle} triangle is stored, so the banner may have to say `{banner}`");
    }
    let lower_is_given = mismatch.lower != [0.0; 2] && entries.line_of(i, j).is_some();
    if lower_is_given { located(entries, i, j, cause) } else { located(entries, j, i, cause) }
}

fn located(entries: &Entries, row: u32, column: u32, cause: String) -> Error {
    match entries.line_of(row, column) {
        Some(line) => Error::new(cause).at_line(line),
        None => Error::new(cause),
    }
}

/// How finely the file prints its values.
fn precision(entries: &Entries) -> Precision {
    let (mut digits, mut last_place) = (0, i32::MAX);
    let parts = entries.header.parts();
    for word in entries.lines().flat_map(|(_, line)| line.split_whitespace().rev().take(parts)) {
        let (mantissa, exponent) = word.split_once(['e', 'E', 'd', 'D']).unwrap_or((word, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let significant = mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
        // A whole number, however long, shows nothing of how fractions are rounded.
        digits = digits.max(if decimals > 0 { significant.count() as i32 } else { 0 });
        last_place = last_place.min(exponent.parse().unwrap_or(0_i32).saturating_sub(decimals as i32));
    }
    let mut values = entries.iter().map(|entry| entry.value).chain(entries.imaginary().iter().copied());
    Precision::printed(digits, last_place, &mut values)
}
