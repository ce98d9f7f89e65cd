//! Makes the matrix exactly symmetric, or says why it is not symmetric.
//!
//! Entries a at (i, j) and b at (j, i) agree if |a − b| is within the noise of the arithmetic,
//! taken relative to √(sᵢsⱼ) with sᵢ the largest entry of row i, plus one unit of the last digit
//! that the file prints. Numbers too short to have been rounded by a program get no such unit.

use super::compress::{Image, Rows};
use super::entries::{Entries, ensure_finite_sums};
use crate::Error;
use crate::text::Exact;

/// Rounding in double precision, with room for long sums and cancellation.
const DOUBLE_NOISE: f64 = 1e-10;
/// A few roundings in single precision.
const SINGLE_NOISE: f64 = 4.0 * f32::EPSILON as f64;
/// The digits with which single-precision numbers are printed.
const SINGLE_DIGITS: std::ops::RangeInclusive<i32> = 7..=9;
/// Programs round to at least this many digits. Shorter numbers were typed, and are exact.
const FEWEST_ROUNDED_DIGITS: i32 = 5;
/// Or to at least this many decimals, if they print a fixed number of them.
const FEWEST_ROUNDED_DECIMALS: i32 = 3;

/// Completes a file that stores one triangle.
pub(super) fn mirror(entries: &Entries) -> Result<Rows, Error> {
    ensure_one_triangle(entries)?;
    Ok(Rows::new(entries, Image::Same))
}

/// Each pair may be stored on either side of the diagonal, but not on both.
pub(super) fn ensure_one_triangle(entries: &Entries) -> Result<(), Error> {
    if only_triangle(entries).is_some() {
        return Ok(());
    }
    let stored = Rows::new(entries, Image::Nothing);
    let Some(entry) =
        entries.iter().find(|entry| entry.row != entry.column && stored.contains(entry.column, entry.row))
    else {
        return Ok(());
    };
    let (i, j) = (entry.row + 1, entry.column + 1);
    let cause = format!(
        "the banner says symmetric, which stores one triangle, but both triangles are here: \
         ({i}, {j}) and ({j}, {i}); if the file holds the whole matrix, change the banner to `general`"
    );
    Err(located(entries, entry.column, entry.row, cause))
}

/// Averages a file that stores both triangles with its transpose.
pub(super) fn average(entries: &Entries, notes: &mut Vec<String>) -> Result<Rows, Error> {
    let mut rows = Rows::new(entries, Image::Nothing);
    let pairs = unequal_pairs(&rows).unwrap_or_else(|| {
        rows = Rows::new(entries, Image::Zero);
        unequal_pairs(&rows).expect("every entry was given an image")
    });
    if pairs.is_empty() {
        return Ok(rows);
    }
    ensure_finite_sums(&rows.values)?;
    let largest = |row| rows.values[rows.range(row)].iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let roots: Vec<f64> = (0..rows.size()).map(|row| largest(row).sqrt()).collect();
    let (mut precision, mut worst) = (None, 0.0_f64);
    for (lower, upper) in pairs.into_iter().map(|(lower, upper)| (lower as usize, upper as usize)) {
        let (a, b) = (rows.values[lower], rows.values[upper]);
        let (i, j) = (rows.columns[upper], rows.columns[lower]);
        let (gap, size) = ((a - b).abs(), a.abs().max(b.abs()));
        let scale = size.max(roots[i as usize] * roots[j as usize]);
        if gap > DOUBLE_NOISE * scale
            && gap > precision.get_or_insert_with(|| Precision::of(entries)).slack(size, scale)
        {
            return Err(not_symmetric(entries, (i, j), a, b));
        }
        worst = worst.max(gap / scale);
        (rows.values[lower], rows.values[upper]) = (a.midpoint(b), a.midpoint(b));
    }
    notes.push(format!("the matrix is symmetric only up to rounding (relative difference {worst:.1e}), so it was averaged with its transpose"));
    Ok(rows)
}

/// The positions, lower then upper, of mirrored entries that differ; `None` if one has no image.
fn unequal_pairs(rows: &Rows) -> Option<Vec<(u32, u32)>> {
    // Walking the rows in order meets the images in each other row in order too.
    let mut next = rows.starts.clone();
    let mut pairs = Vec::new();
    for row in 0..rows.size() {
        for k in rows.range(row) {
            let column = rows.columns[k] as usize;
            let image = next[column];
            if image == rows.starts[column + 1] || rows.columns[image as usize] as usize != row {
                return None;
            }
            next[column] += 1;
            if column < row && rows.values[k] != rows.values[image as usize] {
                pairs.push((k as u32, image));
            }
        }
    }
    Some(pairs)
}

/// The name of the triangle that holds all entries, if one does.
fn only_triangle(entries: &Entries) -> Option<&'static str> {
    if entries.iter().all(|entry| entry.row >= entry.column) {
        Some("lower")
    } else {
        entries.iter().all(|entry| entry.row <= entry.column).then_some("upper")
    }
}

fn not_symmetric(entries: &Entries, (i, j): (u32, u32), a: f64, b: f64) -> Error {
    let mut cause = format!(
        "the matrix is not symmetric: ({0}, {1}) is {2} but ({1}, {0}) is {3}",
        i + 1,
        j + 1,
        Exact(a),
        Exact(b)
    );
    if let Some(triangle) = only_triangle(entries).filter(|_| entries.header.coordinate) {
        cause += &format!("; only the {triangle} triangle is stored, so the banner may have to say `symmetric`");
    }
    if a == 0.0 { located(entries, j, i, cause) } else { located(entries, i, j, cause) }
}

fn located(entries: &Entries, row: u32, column: u32, cause: String) -> Error {
    match entries.line_of(row, column) {
        Some(line) => Error::new(cause).at_line(line),
        None => Error::new(cause),
    }
}

/// How finely the file prints its values.
struct Precision {
    /// The most significant digits of any value, which bounds a format such as `%.6e`.
    digits: i32,
    /// The lowest power of ten printed, which bounds a format such as `%.6f`.
    last_place: i32,
    single: bool,
}

impl Precision {
    fn of(entries: &Entries) -> Self {
        let (mut digits, mut last_place) = (0, i32::MAX);
        let values = entries.lines().filter_map(|(_, line)| line.split_whitespace().next_back());
        for word in values.filter(|_| !entries.header.pattern) {
            let (mantissa, exponent) = word.split_once(['e', 'E', 'd', 'D']).unwrap_or((word, "0"));
            let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
            let significant = mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
            // A whole number, however long, shows nothing of how fractions are rounded.
            digits = digits.max(if decimals > 0 { significant.count() as i32 } else { 0 });
            last_place = last_place.min(exponent.parse().unwrap_or(0_i32).saturating_sub(decimals as i32));
        }
        let widened =
            digits > *SINGLE_DIGITS.end() && entries.iter().all(|entry| f64::from(entry.value as f32) == entry.value);
        // Whole numbers throughout are counts, not rounded measurements.
        let whole = entries.iter().all(|entry| entry.value.fract() == 0.0) && last_place <= 0;
        Self { digits: if whole { 0 } else { digits }, last_place, single: widened || SINGLE_DIGITS.contains(&digits) }
    }

    /// The largest gap that rounding explains between entries of this size.
    fn slack(&self, size: f64, scale: f64) -> f64 {
        if self.digits < FEWEST_ROUNDED_DIGITS {
            return 0.0;
        }
        let fixed = if self.last_place <= -FEWEST_ROUNDED_DECIMALS { self.last_place } else { i32::MIN };
        let unit = 10_f64.powi((size.log10().floor() as i32 + 1 - self.digits).max(fixed));
        // Rows that are printed with fewer digits than that have lost too much to be averaged.
        unit.min(scale * 10_f64.powi(1 - FEWEST_ROUNDED_DIGITS))
            + scale * if self.single { SINGLE_NOISE } else { DOUBLE_NOISE }
    }
}
