//! Numbers as C, Fortran and Python print them, and printing that loses nothing.

use std::fmt;

/// What word processors and web pages make of a minus sign.
const MINUS_SIGNS: [char; 8] =
    ['\u{2212}', '\u{2010}', '\u{2011}', '\u{2012}', '\u{2013}', '\u{2014}', '\u{FE63}', '\u{FF0D}'];

/// Parses a whole word as a number, with Fortran's `1.0D+00` and `1.0-100`, and any minus sign.
/// `nan` and `inf` parse too, so that the caller can name them.
pub fn number(word: &str) -> Option<f64> {
    if let Ok(value) = fast_float2::parse(word) {
        return Some(value);
    }
    if word.contains(MINUS_SIGNS) {
        return number(&word.replace(MINUS_SIGNS, "-"));
    }
    let (_, length) = fast_float2::parse_partial::<f64, _>(word).ok()?;
    let (mantissa, rest) = word.split_at_checked(length)?;
    let exponent = match rest.as_bytes() {
        [b'D' | b'd', ..] => &rest[1..],
        // Fortran drops the letter when the exponent has three digits.
        [b'+' | b'-', _, _, _] if mantissa.contains('.') => rest,
        _ => return None,
    };
    fast_float2::parse([mantissa, "e", exponent].concat()).ok()
}

/// The plainly written number that `bytes` start with, and its length.
#[inline]
pub(crate) fn leading_number(bytes: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial(bytes).ok()
}

/// Displays the shortest decimal that reads back as the same number.
#[derive(Clone, Copy, Debug)]
pub struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format(self.0);
        f.write_str(digits.strip_suffix(".0").unwrap_or(digits))
    }
}
