//! Numbers as a typesetter would write them: −1.5×10⁻⁸, λ₁₂, 11,600.

/// Eigenvalues closer than this, relative to their size, differ by rounding only.
pub(crate) const ROUNDING: f64 = 1e-11;
/// Decimal exponents that read better written out than as a power of ten.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i32> = -3..=5;
/// The fewest and the most significant digits with which an eigenvalue is written.
const EIGENVALUE_DIGITS: (usize, usize) = (6, 13);

fn transcribe(number: impl ToString, digits: [char; 10]) -> String {
    let digit = |c: char| c.to_digit(10).map_or('⁻', |d| digits[d as usize]);
    number.to_string().chars().map(digit).collect()
}

/// 10⁻⁸.
pub(crate) fn power_of_ten(exponent: i32) -> String {
    let digits = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    format!("10{}", transcribe(exponent, digits))
}

/// λ₁₂.
pub(crate) fn lambda(number: usize) -> String {
    let digits = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
    format!("λ{}", transcribe(number, digits))
}

/// 11,600.
pub(crate) fn count(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

/// `value` with a fixed number of decimals and a true minus sign.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    format!("{value:.decimals$}").replace('-', "−")
}

/// The mantissa and exponent of a finite `value` rounded to `digits` significant digits.
fn split(value: f64, digits: usize) -> (String, i32) {
    let text = format!("{value:.*e}", digits.max(1) - 1);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.replace('-', "−"), exponent.parse().unwrap_or(0))
}

/// The decimal exponent of a finite `value` rounded to `digits` significant digits.
pub(crate) fn exponent(value: f64, digits: usize) -> i32 {
    split(value, digits).1
}

/// Whether `value` reads better without a power of ten.
pub(crate) fn is_plain(value: f64) -> bool {
    PLAIN_EXPONENTS.contains(&split(value, 15).1)
}

/// As [`scientific`], but a whole power of ten stands alone.
pub(crate) fn compact(value: f64, digits: usize) -> String {
    scientific(value, digits).trim_start_matches("1×").into()
}

/// `value` as a mantissa without trailing zeros and a power of ten.
pub(crate) fn scientific(value: f64, digits: usize) -> String {
    let (mantissa, exponent) = split(value, digits.max(2));
    match mantissa.trim_end_matches('0').trim_end_matches('.') {
        "0" | "−0" => "0".into(),
        mantissa => format!("{mantissa}×{}", power_of_ten(exponent)),
    }
}

/// `value` to `digits` significant digits, trailing zeros included.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !value.is_finite() {
        return fixed(value, 0).replace("inf", "∞");
    }
    let (mantissa, exponent) = split(value, digits);
    // Written out, a large number would show more digits than are meant.
    if PLAIN_EXPONENTS.contains(&exponent) && exponent < digits.max(4) as i32 {
        fixed(value, (digits as i32 - 1 - exponent).max(0) as usize)
    } else {
        format!("{mantissa}×{}", power_of_ten(exponent))
    }
}

/// The eigenvalues, with enough digits that the smallest gap between distinct ones shows two digits.
pub(crate) fn eigenvalues(values: &[f64]) -> Vec<String> {
    let mut sorted = sorted_by(values, |&value| value);
    sorted.retain(|value| value.is_finite());
    let noise = ROUNDING * sorted.iter().fold(0.0, |top, v| v.abs().max(top));
    let needed = sorted.windows(2).filter_map(|pair| {
        let (size, gap) = (pair[0].abs().max(pair[1].abs()), pair[1] - pair[0]);
        (gap > noise).then(|| (size.log10().floor() - gap.log10().floor() + 2.0) as usize)
    });
    let (fewest, most) = EIGENVALUE_DIGITS;
    let digits = needed.max().unwrap_or(0).clamp(fewest, most);
    let write = |&v: &f64| significant(v, if v.abs() < noise { 2 } else { digits });
    values.iter().map(write).collect()
}

/// At most `wanted` of the indices below `len`, evenly spread, the first and last among them.
pub(crate) fn spread_indices(len: usize, wanted: usize) -> Vec<usize> {
    let kept = wanted.max(2).min(len);
    (0..kept).map(|i| i * (len - 1) / (kept - 1).max(1)).collect()
}

/// `items` in ascending order of `key`; equal ones keep their order. All callers share one compiled sort.
pub(crate) fn sorted_by<T: Copy>(items: &[T], key: impl Fn(&T) -> f64) -> Vec<T> {
    fn order(keys: &[f64]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        order
    }
    order(&Vec::from_iter(items.iter().map(key))).into_iter().map(|index| items[index]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cluster_members_differ_and_equal_values_do_not_add_digits() {
        let labels = eigenvalues(&[5.6872003, 5.6872542, 5.6872542 + 1e-13, 14.407102]);
        assert_eq!(labels, ["5.687200", "5.687254", "5.687254", "14.40710"]);
        assert_eq!(eigenvalues(&[-2e-14, 1.5]), ["−2.0×10⁻¹⁴", "1.50000"]);
    }

    #[test]
    fn numbers_are_typeset() {
        assert_eq!(significant(9.9996e-21, 3), "1.00×10⁻²⁰");
        assert_eq!(compact(1e-8, 6), "10⁻⁸");
        assert_eq!(scientific(-2.5e20, 6), "−2.5×10²⁰");
        assert_eq!(count(1_002_003), "1,002,003");
        assert_eq!(lambda(12), "λ₁₂");
    }

    #[test]
    fn thinning_keeps_both_ends() {
        assert_eq!(spread_indices(101, 3), [0, 50, 100]);
        assert_eq!(spread_indices(1, 3), [0]);
        assert!(spread_indices(0, 3).is_empty());
    }
}
