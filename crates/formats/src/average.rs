//! Makes a matrix exactly symmetric or Hermitian, or finds the entries that forbid it.
//!
//! Entries a at (i, j) and b at (j, i) agree if a − b̄ is within the noise of the arithmetic,
//! taken relative to √(sᵢsⱼ) with sᵢ the largest entry of row i, plus one unit of the last digit
//! that the file prints. Numbers too short to have been rounded by a program get no such unit.
//! The size of a complex number is that of its larger part.

use crate::numbers::Exact;
use crate::rows::Rows;

/// Rounding in double precision, with room for long sums and cancellation.
const DOUBLE_NOISE: f64 = 1e-10;
/// A few roundings in single precision.
const SINGLE_NOISE: f64 = 4.0 * f32::EPSILON as f64;
/// The digits with which single-precision numbers are printed.
const SINGLE_DIGITS: std::ops::RangeInclusive<i32> = 7..=9;
/// The digits that tell any two doubles apart.
const DOUBLE_DIGITS: i32 = 17;
/// Programs round to at least this many digits. Shorter numbers were typed, and are exact.
const FEWEST_ROUNDED_DIGITS: i32 = 5;
/// Or to at least this many decimals, if they print a fixed number of them.
const FEWEST_ROUNDED_DECIMALS: i32 = 3;

/// Mirrored entries that differ by more than rounding.
pub(crate) struct Mismatch {
    /// The place of the lower one, from 0.
    pub row: u32,
    pub column: u32,
    pub lower: [f64; 2],
    upper: [f64; 2],
    complex: bool,
}

impl Mismatch {
    /// Says what is wrong. `place` writes a row and a column as the file's format does.
    pub fn describe(&self, place: fn(u32, u32) -> String) -> String {
        let number = |[re, im]: [f64; 2]| match im {
            0.0 => Exact(re).to_string(),
            _ => format!("{}{}{}i", Exact(re + 0.0), if im < 0.0 { '-' } else { '+' }, Exact(im.abs())),
        };
        let lower = format!("{} is {}", place(self.row, self.column), number(self.lower));
        let upper = format!("{} is {}", place(self.column, self.row), number(self.upper));
        match (self.complex, self.row == self.column) {
            (false, _) => format!("the matrix is not symmetric: {lower} but {upper}"),
            (true, false) => format!("the matrix is not Hermitian: {lower} but {upper}, which is not its conjugate"),
            (true, true) => format!("the matrix is not Hermitian: {lower}, but the diagonal must be real"),
        }
    }
}

/// The positions, lower then upper, of mirrored entries that are not conjugates; `None` if one has no image.
pub(crate) fn unequal_pairs(rows: &Rows) -> Option<Vec<(u32, u32)>> {
    // Walking the rows in order meets the images in each other row in order too.
    let mut next = rows.starts.clone();
    let (mut pairs, complex) = (Vec::new(), !rows.imaginary.is_empty());
    for row in 0..rows.size() {
        for k in rows.range(row) {
            let column = rows.columns[k] as usize;
            let image = next[column];
            if image == rows.starts[column + 1] || rows.columns[image as usize] as usize != row {
                return None;
            }
            next[column] += 1;
            if column <= row
                && (rows.values[k] != rows.values[image as usize]
                    || complex && rows.imaginary[k] != -rows.imaginary[image as usize])
            {
                pairs.push((k as u32, image));
            }
        }
    }
    Some(pairs)
}

/// Averages the [`unequal_pairs`] of finite `rows`, and returns a note that says so if there were any.
pub(crate) fn average(
    rows: &mut Rows,
    pairs: &[(u32, u32)],
    precision_of_file: &dyn Fn() -> Precision,
) -> Result<Option<String>, Mismatch> {
    if pairs.is_empty() {
        return Ok(None);
    }
    let size_of = |[re, im]: [f64; 2]| re.abs().max(im.abs());
    let largest = |row| rows.range(row).fold(0.0, |most: f64, at| most.max(size_of(rows.entry(at))));
    let roots: Vec<f64> = (0..rows.size()).map(|row| largest(row).sqrt()).collect();
    let (mut precision, mut worst, complex) = (None, 0.0_f64, !rows.imaginary.is_empty());
    for (lower, upper) in pairs.iter().map(|&(lower, upper)| (lower as usize, upper as usize)) {
        let (a, b) = (rows.entry(lower), rows.entry(upper));
        let (row, column) = (rows.columns[upper], rows.columns[lower]);
        let gap = if row == column { a[1].abs() } else { size_of([a[0] - b[0], a[1] + b[1]]) };
        let size = size_of(a).max(size_of(b));
        let scale = size.max(roots[row as usize] * roots[column as usize]);
        if gap > DOUBLE_NOISE * scale && gap > precision.get_or_insert_with(precision_of_file).slack(size, scale) {
            return Err(Mismatch { row, column, lower: a, upper: b, complex });
        }
        worst = worst.max(gap / scale);
        (rows.values[lower], rows.values[upper]) = (a[0].midpoint(b[0]), a[0].midpoint(b[0]));
        if complex {
            (rows.imaginary[lower], rows.imaginary[upper]) = (a[1].midpoint(-b[1]), b[1].midpoint(-a[1]));
        }
    }
    let (kind, image) = if complex { ("Hermitian", "conjugate transpose") } else { ("symmetric", "transpose") };
    Ok(Some(format!(
        "the matrix is {kind} only up to rounding (relative difference {worst:.1e}), so it was averaged with its {image}"
    )))
}

/// How finely a file stores its values.
pub(crate) struct Precision {
    /// The most significant digits of any value, which bounds a format such as `%.6e`.
    digits: i32,
    /// The lowest power of ten printed, which bounds a format such as `%.6f`.
    last_place: i32,
    single: bool,
}

impl Precision {
    /// That of `values` which were printed with so many `digits`, down to the power of ten `last_place`.
    pub fn printed(digits: i32, last_place: i32, values: &mut dyn Iterator<Item = f64>) -> Self {
        let (mut whole, mut fit_single) = (last_place <= 0, true);
        for value in values {
            whole &= value.fract() == 0.0;
            fit_single &= f64::from(value as f32) == value;
        }
        let widened = digits > *SINGLE_DIGITS.end() && fit_single;
        // Whole numbers throughout are counts, not rounded measurements.
        Self { digits: if whole { 0 } else { digits }, last_place, single: widened || SINGLE_DIGITS.contains(&digits) }
    }

    /// That of `values` which were stored in binary, and so with every digit.
    pub fn binary(values: &mut dyn Iterator<Item = f64>) -> Self {
        Self::printed(DOUBLE_DIGITS, i32::MIN, values)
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
