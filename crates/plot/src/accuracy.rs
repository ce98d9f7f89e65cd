//! How well eigenvalues and their gaps are known, and captions that show no more than that.

use crate::number;

/// Values closer than this many errors would be printed alike, so their gap is printed instead.
const ALIKE: f64 = 10.0;
/// The most digits of a gap that a caption has room for.
const GAP_DIGITS: f64 = 4.0;

/// What is known of the gap between two neighbouring eigenvalues.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Gap {
    /// It is a gap of the exact problem, to within this error.
    Resolved(f64),
    /// Symmetry makes the two equal.
    Double,
    /// It is an effect of the mesh.
    OfMesh,
    /// It is lost in rounding.
    OfRounding,
}

impl Gap {
    /// Why the gap says nothing of the domain, if it does not: "perhaps an effect of the mesh" or "lost in rounding".
    pub fn fault(self) -> Option<&'static str> {
        match self {
            Self::OfMesh => Some("perhaps an effect of the mesh"),
            Self::OfRounding => Some("lost in rounding"),
            Self::Resolved(_) | Self::Double => None,
        }
    }
}

/// How well one eigenvalue is known.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// Its estimated distance from the exact eigenvalue.
    pub error: f64,
    /// Its gap to the eigenvalue before it, if that was estimated.
    pub gap: Option<Gap>,
}

impl Accuracy {
    /// An eigenvalue's error, and its gap to the one before.
    pub fn new(error: f64, gap: Option<Gap>) -> Self {
        Self { error, gap }
    }
}

/// An eigenvalue with its number, from 1.
pub(crate) type Entry = (usize, f64, Option<Accuracy>);

/// "value ± error", rounded to the leading digit of the error. If the error is too small to affect the
/// digits of `plain`, which is the value as it would otherwise be written, that is returned.
fn with_error(value: f64, error: f64, plain: String) -> String {
    let place = |value: f64| number::exponent(value, 1);
    let digits = number::exponent(value, 15) - place(error) + 1;
    let shown = plain
        .split('×')
        .next()
        .unwrap_or_default()
        .trim_start_matches(['−', '0', '.'])
        .chars()
        .filter(char::is_ascii_digit);
    if !error.is_normal() || value == 0.0 || digits > shown.count() as i32 {
        return plain;
    }
    format!("{} ± {}", number::significant(value, digits.max(2) as usize), number::significant(error, 1))
}

/// What to write after each λ: such as "= 5.694 ± 0.007", "= λ₁ + 5.3×10⁻⁵" or "≈ λ₁".
pub(crate) fn statements(entries: &[Entry]) -> Vec<String> {
    let plain = number::eigenvalues(&entries.iter().map(|entry| entry.1).collect::<Vec<_>>());
    // The entry that gaps are measured from, and the sum of the errors of the gaps since.
    let (mut anchor, mut gap_error) = (0, 0.0);
    let statement = |(index, (&(mode, value, accuracy), plain)): (usize, (&Entry, String))| {
        let Some(Accuracy { error, gap }) = accuracy else { return format!("= {plain}") };
        let absolute = with_error(value, error, plain);
        match gap.filter(|_| index > 0 && entries[index - 1].0 + 1 == mode) {
            Some(Gap::Double) => format!("= {}", number::lambda(mode - 1)),
            Some(Gap::OfMesh | Gap::OfRounding) => format!("≈ {}", number::lambda(mode - 1)),
            Some(Gap::Resolved(own))
                if absolute.contains('±')
                    && value - entries[anchor].1 < ALIKE * error
                    && gap_error + own < error / ALIKE =>
            {
                gap_error += own;
                let distance = value - entries[anchor].1;
                let digits = (distance / gap_error).log10().ceil().clamp(1.0, GAP_DIGITS);
                format!("= {} + {}", number::lambda(entries[anchor].0), number::significant(distance, digits as usize))
            }
            _ => {
                (anchor, gap_error) = (index, 0.0);
                format!("= {absolute}")
            }
        }
    };
    entries.iter().zip(plain).enumerate().map(statement).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn captions_show_the_digits_that_hold_or_else_the_gap() {
        let entry = |mode, value, gap| (mode, value, Some(Accuracy::new(0.0071, gap)));
        let entries = [
            entry(1, 5.694_012, None),
            entry(2, 5.694_064_53, Some(Gap::Resolved(2e-6))),
            entry(3, 5.694_064_53, Some(Gap::Double)),
            entry(4, 14.412_34, Some(Gap::Resolved(0.01))),
            entry(5, 14.412_99, Some(Gap::OfMesh)),
        ];
        assert_eq!(statements(&entries), ["= 5.694 ± 0.007", "= λ₁ + 5.3×10⁻⁵", "= λ₂", "= 14.412 ± 0.007", "≈ λ₄"]);
        assert_eq!(statements(&[(1, 9.639_723_844, Some(Accuracy::new(1e-10, None)))]), ["= 9.63972"]);
    }
}
