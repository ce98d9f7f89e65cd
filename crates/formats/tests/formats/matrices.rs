//! The forms of Matrix Market, and each reason to refuse one.

use super::*;

pub fn matrix(banner: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {banner}\n{}\n", body.replace('|', "\n"))
}

fn pair(lower: &str, upper: &str) -> String {
    matrix("coordinate real general", &format!("2 2 4|1 1 2|2 1 {lower}|1 2 {upper}|2 2 3"))
}

#[test]
fn every_real_form_gives_the_same_values() {
    let forms = [
        CLEAN.to_lowercase(),
        CLEAN.to_uppercase(),
        format!("\n  {}", CLEAN.replace('\n', " \n\n\t")),
        CLEAN.replace("%%", "%"),
        CLEAN.replace("%%", "%% ").replace("real", "double"),
        CLEAN.replace("2 2 3\n", "% among\n2 2 3 % after\n"),
        CLEAN.replace("real", "integer"),
        CLEAN.replace("symmetric", "Hermitian"),
        matrix("coordinate real symmetric", "3 3 5|1 1 +2.0|2 1 -1.0D+00|2 2 .3e1|3.0e0 2.0 -40.d-1|3 3 0.5+001"),
        matrix("coordinate real symmetric", "3 3 5|3 3 5|1 2 -1|2 3 -4|2 2 3|1 1 2"),
        matrix("coordinate real symmetric", "3 3 5|3 3 5|1 2 -1|3 2 -4|2 2 3|1 1 2"),
        matrix("coordinate real symmetric", "3 3 7|1 1 1|3 2 -1|2 1 -1|2 2 3|3 2 -3|3 3 5|1 1 1"),
        matrix("coordinate real general", "3 3 8|1 1 2|2 1 -1|1 2 -1|2 2 3|3 2 -4|2 3 -4|3 3 5|1 3 0"),
        matrix("array real general", "3 3|2|-1|0|-1|3|-4|0|-4|5"),
        matrix("array integer symmetric", "3 3|2|-1|0|3|-4|5"),
    ];
    for form in forms {
        assert_eq!(values(&form), VALUES, "{form}");
        assert_eq!(read(&form).unwrap().notes, [""; 0]);
    }
    assert_eq!(values(matrix("coordinate pattern symmetric", "2 2 2|1 1|2 1")), [1.0, 1.0, 1.0, 0.0]);
    assert_eq!(values(matrix("coordinate real general", "1 1 0")), [0.0]);
}

#[test]
fn a_missing_last_line_end_is_noted() {
    assert!(read(CLEAN.trim_end()).unwrap().notes[0].contains("cut short"));
}

#[test]
fn asymmetry_at_rounding_level_is_averaged() {
    let pairs = [
        ("0.3", "0.30000000000000004"),
        ("1e-17", "-2e-17"),
        ("0.123456", "0.123457"),
        ("9.9999e-3", "1.0000e-2"),
        ("0.33333334", "0.33333331"),
    ];
    for (lower, upper) in pairs {
        let loaded = read(pair(lower, upper)).unwrap();
        let mean = f64::midpoint(lower.parse().unwrap(), upper.parse().unwrap());
        assert_eq!((loaded.matrix.get(0, 1), loaded.matrix.get(1, 0)), (Some(&mean), Some(&mean)));
        assert!(loaded.notes[0].contains("rounding"));
    }
    let fixed_point = matrix("array real general", "2 2|2.000000|0.000012|0.000013|3.000000");
    assert_eq!(read(fixed_point).unwrap().notes.len(), 1);
}

#[test]
fn real_asymmetry_is_refused() {
    for (lower, upper) in
        [("1", "2"), ("0.1", "0.2"), ("0.123456", "0.123459"), ("100000", "100001"), ("0.5", "0.500001000000001")]
    {
        assert_refused(read(pair(lower, upper)), Some(4), "not symmetric: (2, 1)");
    }
    let tiny = matrix("array real general", "2 2|2e-20|1e-20|0|3e-20");
    assert_refused(read(tiny), None, "not symmetric");
}

#[test]
fn refusals_name_the_cause_and_the_line() {
    let symmetric = |body| matrix("coordinate real symmetric", body);
    let cases = [
        (symmetric(""), 1, "no size line"),
        (symmetric("2 2"), 2, "rows columns entries"),
        (symmetric("0 0 0"), 2, "empty"),
        (symmetric("2 2 3|1 1 1|2 2 1"), 4, "cut short"),
        (CLEAN[..CLEAN.len() - 3].to_owned(), 8, "cut short"),
        (symmetric("2 2 1|1 1 1|2 2 1"), 4, "too many entries"),
        (symmetric("2 2 2|0 0 1|1 1 1"), 3, "0-based"),
        (symmetric("2 2 1|3 1 1"), 3, "outside"),
        (symmetric("2 2 1|4294967297 1 1"), 3, "outside"),
        (symmetric("2 2 1|1 1.5 1"), 3, "whole number"),
        (symmetric("2 2 2|2 1 1||1 2 1"), 5, "both triangles"),
        (symmetric("2 2 1|1 1 NaN"), 3, "NaN"),
        (symmetric("2 2 1|1 1 1e999"), 3, "finite"),
        (symmetric("2 2 1|1 1 1,5"), 3, "decimal point"),
        (symmetric("2 2 1|1 1 1 0"), 3, "`row column value`"),
        (symmetric("2 2 1000000000000|1 1 1"), 2, "1000000000000 entries"),
        (symmetric("1000000000000 1000000000000 1|1 1 1"), 2, "1000000000000 rows"),
        (symmetric("2 2 1999999999|1 1 1"), 3, "cut short"),
        (matrix("array real general", "1000000 1000000|1"), 2, "limit"),
        (matrix("array real general", "2 1|1|2"), 2, "not square"),
        (matrix("coordinate complex hermitian", "1 1 1|1 1 1"), 3, "`row column real imaginary`"),
        (matrix("coordinate real skew-symmetric", "2 2 1|2 1 1"), 1, "skew-symmetric"),
        (matrix("coordinate real", "1 1 1|1 1 1"), 1, "incomplete"),
        (CLEAN.replace("symmetric", "general"), 5, "only the lower triangle"),
        ("1 1 1\n1 1 1\n".to_owned(), 1, "banner is missing"),
    ];
    for (text, line, cause) in cases {
        assert_refused(read(text), Some(line), cause);
    }
    assert_refused(read(symmetric("1 1 2|1 1 1e308|1 1 1e308")), None, "add up");
    assert_refused(read("$MeshFormat\n2.2 0 8\n"), None, "a Gmsh mesh");
    assert_eq!(read("$MeshFormat\n2.2 0 8\n").unwrap_err().content(), Some(barbell_formats::Content::Mesh));
}

#[test]
fn lines_are_counted_across_chunks() {
    let size = 200_000;
    let body: String = (1..=size).map(|k| format!("|{k} {k} {k}.5")).collect();
    let text = matrix("coordinate real general", &format!("{size} {size} {size}{body}"));
    let diagonal = read(&text).unwrap().matrix;
    assert!(diagonal.iter().all(|(&value, (i, j))| i == j && value == f64::from(i) + 1.5));
    assert_eq!(diagonal.nnz(), size);
    assert_refused(read(text.replace(" 190000.5", " oops")), Some(190_002), "`oops`");
}

#[test]
fn a_long_number_elsewhere_does_not_excuse_typed_asymmetry() {
    for (long, lower, upper) in
        [("250000", "0.3", "0.4"), ("1234567", "0.3", "0.4"), ("12345.6", "0.3", "0.4"), ("98765.0", "1", "2.0")]
    {
        let beside = format!("2 2 4|1 1 {long}|2 1 {lower}|1 2 {upper}|2 2 {long}");
        assert_refused(read(matrix("coordinate real general", &beside)), Some(4), "not symmetric");
    }
    let faint = "3 3 5|1 1 3.14159|3 2 0.00001|2 3 0.00002|2 2 0.00005|3 3 0.00005";
    assert_refused(read(matrix("coordinate real general", faint)), Some(4), "not symmetric");
}

#[test]
fn a_title_above_the_banner_is_named() {
    assert_refused(read(format!("\nStiffness\n{CLEAN}")), Some(2), "above the Matrix Market banner");
}
