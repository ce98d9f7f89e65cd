//! Complex matrices and vectors, and matrices from NumPy.

use super::blocks::array;
use super::matrices::matrix;
use super::*;
use barbell_formats::{Content, Hermitian, npy, read_complex_block, read_hermitian};

/// Row by row. It has an entry that is purely imaginary, and one that is zero.
const ENTRIES: [[f32; 2]; 9] =
    [[2.0, 0.0], [-1.0, -3.0], [0.0, 0.0], [-1.0, 3.0], [3.0, 0.0], [0.0, 4.0], [0.0, 0.0], [0.0, -4.0], [5.0, 0.0]];
const TRIANGLE: &str = "3 3 5|1 1 2 0|2 1 -1 3|2 2 3 0|3 2 0 -4|3 3 5 0";

fn load(bytes: impl AsRef<[u8]>) -> Result<Hermitian, Error> {
    read_hermitian(file(bytes))
}

fn dense(loaded: &Hermitian) -> Vec<[f64; 2]> {
    let size = loaded.real.rows();
    let mut entries = vec![[0.0; 2]; size * size];
    for (at, (&real, (i, j))) in loaded.real.iter().enumerate() {
        entries[i as usize * size + j as usize] = [real, loaded.imaginary.as_ref().map_or(0.0, |parts| parts[at])];
    }
    entries
}

fn bytes<const N: usize>(entries: &[[f32; 2]], of: fn(f32) -> [u8; N]) -> Vec<u8> {
    entries.as_flattened().iter().flat_map(|&part| of(part)).collect()
}

fn pair(lower: &str, upper: &str) -> String {
    matrix("coordinate complex general", &format!("2 2 4|1 1 2 0|2 1 {lower}|1 2 {upper}|2 2 3 0"))
}

#[test]
fn every_form_gives_the_same_matrix_and_the_same_block() {
    let by_columns = ENTRIES.map(|[re, im]| [re, -im]);
    let hermitian = |body| matrix("coordinate complex Hermitian", body).into_bytes();
    let forms = [
        hermitian(TRIANGLE),
        hermitian("3 3 5|3 3 5 -0|1 2 -1 -3|3 2 0 -4|2 2 3 0|1 1 2 0"),
        hermitian("3 3 6|1 1 2 0 % first|2 1 -1 1.0D+00|2 2\t3\t0 |3 2 0 -4|3 3 5 0|2 1 0 +2"),
        matrix("coordinate complex general", &format!("{}|1 2 -1 -3|2 3 0 4", TRIANGLE.replace("3 3 5|", "3 3 7|")))
            .into(),
        matrix("array complex hermitian", "3 3|2 0|-1 3|0 0|3 0|0 -4|5 0").into(),
        matrix("array complex general", "3 3|2 0|-1 3|0 0|-1 -3|3 0|0 -4|0 0|0 4|5 0").into(),
        array("<c8", "False", "(3, 3)", &bytes(&ENTRIES, f32::to_le_bytes)),
        array(">c8", "True", "(3, 3)", &bytes(&by_columns, f32::to_be_bytes)),
        array(">c16", "False", "(3, 3)", &bytes(&ENTRIES, |part| f64::from(part).to_be_bytes())),
        gzip(array("<c16", "True", "(3, 3)", &bytes(&by_columns, |part| f64::from(part).to_le_bytes()))),
    ];
    let expected = ENTRIES.map(|entry| entry.map(f64::from));
    for form in forms {
        let (loaded, block) = (load(&form).unwrap(), read_complex_block(file(&form)).unwrap());
        assert_eq!((dense(&loaded), loaded.real.nnz(), loaded.notes.len()), (expected.to_vec(), 7, 0));
        assert_eq!(block.values, expected.map(|entry| entry[0]));
        assert_eq!(block.imaginary.unwrap(), expected.map(|entry| entry[1]));
    }
}

#[test]
fn a_purely_imaginary_matrix_may_be_called_skew_symmetric() {
    let loaded = load(matrix("coordinate complex skew-symmetric", "2 2 1|2 1 0 1")).unwrap();
    assert_eq!(dense(&loaded), [[0.0, 0.0], [0.0, -1.0], [0.0, 1.0], [0.0, 0.0]]);
}

#[test]
fn without_imaginary_parts_it_is_real() {
    let entries = VALUES.map(|value| [value as f32, 0.0]);
    for form in [
        matrix("coordinate complex symmetric", "3 3 5|1 1 2 0|2 1 -1 0|2 2 3 0|3 2 -4 -0.0|3 3 5 0").into(),
        matrix("array complex general", "3 3|2 0|-1 0|0 0|-1 0|3 0|-4 0|0 0|-4 0|5 0").into(),
        array("<c8", "False", "(3, 3)", &bytes(&entries, f32::to_le_bytes)),
        array("<f8", "False", "(3, 3)", VALUES.map(f64::to_le_bytes).as_flattened()),
    ] {
        let loaded = load(&form).unwrap();
        assert_eq!((loaded.real, loaded.imaginary), (read(CLEAN).unwrap().matrix, None));
        assert_eq!(barbell_formats::read_block(file(form)).unwrap().values, VALUES);
    }
}

#[test]
fn the_real_reader_drops_no_imaginary_part() {
    assert_refused(read(matrix("coordinate complex hermitian", TRIANGLE)), None, "complex");
}

#[test]
fn rounding_is_averaged_away() {
    let single = [[2.0, 1e-8], [0.3, 0.7], [0.3, (-0.7_f32).next_up()], [3.0, 0.0]];
    for form in [
        pair("1 0.3", "1 -0.30000000000000004").into(),
        pair("1 0.123456", "1 -0.123457").into(),
        pair("0.123456 1", "0.123457 -1").into(),
        matrix("array complex hermitian", "2 2|2 1e-17|1 1|3 0").into(),
        array("<c8", "False", "(2, 2)", &bytes(&single, f32::to_le_bytes)),
    ] {
        let loaded = load(form).unwrap();
        let [first, upper, lower, _] = dense(&loaded)[..] else { panic!("it is 2 × 2") };
        assert_eq!((first, upper), ([2.0, 0.0], [lower[0], -lower[1]]));
        assert!(lower[1] != 0.0 && loaded.notes[0].contains("Hermitian only up to rounding"));
    }
}

#[test]
fn refusals_name_the_entry() {
    let hermitian = |body| matrix("coordinate complex hermitian", body);
    let cases = [
        (pair("1 2", "1 2"), 4, "not Hermitian: (2, 1) is 1+2i but (1, 2) is 1+2i"),
        (pair("1 0.123456", "1 -0.123499"), 4, "not Hermitian: (2, 1)"),
        (pair("1 1", "2 -1"), 4, "(1, 2) is 2-1i"),
        (matrix("coordinate complex symmetric", "2 2 2|1 1 1 0|1 2 1 1"), 4, "`symmetric` and not `hermitian`"),
        (matrix("coordinate complex skew-symmetric", "2 2 1|2 1 1 1"), 3, "not Hermitian: (2, 1)"),
        (matrix("coordinate complex general", TRIANGLE), 4, "may have to say `hermitian`"),
        (hermitian("2 2 2|1 1 1 0|2 2 1 1e-6"), 4, "(2, 2) is 1+1e-6i, but the diagonal must be real"),
        (hermitian("2 2 2|2 1 1 1|1 2 1 -1"), 4, "both triangles"),
        (hermitian("2 2 1|2 1 1-2"), 3, "`row column real imaginary`"),
        (hermitian("2 2 1|2 1 1 2 3"), 3, "`row column real imaginary`"),
        (hermitian("2 2 1|2 1 1 nan"), 3, "finite"),
        (hermitian("2 2 1|2 1 inf 1"), 3, "finite"),
    ];
    for (text, line, cause) in cases {
        assert_refused(load(text), Some(line), cause);
    }
    assert_refused(load(hermitian("2 2 2|2 1 0 1e308|2 1 0 1e308")), None, "add up");
    let numpy = |shape, entries: &[[f32; 2]]| load(array("<c8", "False", shape, &bytes(entries, f32::to_le_bytes)));
    assert_refused(
        numpy("(2, 2)", &[[1.0, 0.0], [0.0, 1.0], [0.0; 2], [1.0, 0.0]]),
        None,
        "[1, 0] is 0 but [0, 1] is 0+1i",
    );
    assert_refused(numpy("(1, 1)", &[[1.0, f32::NAN]]), None, "imaginary part at [0, 0] is NaN");
    assert_eq!(numpy("(9,)", &ENTRIES).unwrap_err().content(), Some(Content::Vectors));
}

#[test]
fn imaginary_parts_keep_their_places_across_chunks() {
    let size = 150_000;
    let body: String = (2..=size).rev().map(|k| format!("|{k} 1 {k} -{k}.5")).collect();
    let loaded = load(matrix("coordinate complex hermitian", &format!("{size} {size} {}{body}", size - 1))).unwrap();
    for ((real, (row, _)), imaginary) in loaded.real.iter().zip(loaded.imaginary.as_ref().unwrap()) {
        assert_eq!(*imaginary, if row == 0 { real + 0.5 } else { -real - 0.5 });
    }
}

#[test]
fn what_is_written_reads_back() {
    let loaded = load(matrix("coordinate complex hermitian", TRIANGLE)).unwrap();
    let by_rows = loaded.imaginary.clone().unwrap();
    let by_columns = by_rows.iter().map(|part| -part).collect();
    for (real, imaginary) in [(loaded.real.clone(), by_rows), (loaded.real.to_csc(), by_columns)] {
        let mut text = Vec::new();
        matrix_market::write_hermitian(&mut text, &real, Some(&imaginary)).unwrap();
        assert_eq!(dense(&load(&text).unwrap()), dense(&loaded));
        assert!(matrix_market::write_hermitian(&mut text, &real, Some(&[1.0])).is_err());
    }
    let mut bytes = Vec::new();
    npy::write_complex(&mut bytes, 2, 1, &[1.0, 2.0], Some(&[3.0, 4.0])).unwrap();
    let block = read_complex_block(file(&bytes)).unwrap();
    assert_eq!((block.values, block.imaginary), (vec![1.0, 2.0], Some(vec![3.0, 4.0])));
    assert!(npy::write_complex(&mut bytes, 2, 1, &[1.0, 2.0], Some(&[3.0])).is_err());
}
