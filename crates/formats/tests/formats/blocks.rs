//! Start vectors from NumPy and Matrix Market files.

use super::*;
use barbell_formats::{npy, read_block};

pub fn array(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x02\0", &(header.len() as u32).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn every_form_gives_the_same_block() {
    let (by_rows, by_columns) = ([1_i16, -2, 3, 0, 5, 6], [1_i16, 3, 5, -2, 0, 6]);
    let forms = [
        array("<f8", "False", "(3, 2)", by_rows.map(|v| f64::from(v).to_le_bytes()).as_flattened()),
        array(">f4", "True", "(3L, 2L)", by_columns.map(|v| f32::from(v).to_be_bytes()).as_flattened()),
        array(">i2", "False", "(3, 2)", by_rows.map(i16::to_be_bytes).as_flattened()),
        gzip(array("<i8", "True", "(3, 2)", by_columns.map(|v| i64::from(v).to_le_bytes()).as_flattened())),
        b"%%MatrixMarket matrix array real general\n3 2\n1\n3\n5\n-2\n0\n6\n".to_vec(),
        b"%%MatrixMarket matrix coordinate real general\n3 2 5\n3 2 6\n1 1 1\n2 1 3\n3 1 5\n1 2 -2\n".to_vec(),
    ];
    for form in forms {
        let block = read_block(file(form)).unwrap();
        assert_eq!((block.rows, block.columns, block.values), (3, 2, by_rows.map(f64::from).to_vec()));
    }
}

#[test]
fn a_vector_is_one_column() {
    for form in [
        array("|u1", "False", "(2,)", &[0, 200]),
        b"%%MatrixMarket vector coordinate real general\n2 1\n2 200\n".to_vec(),
    ] {
        let block = read_block(file(form)).unwrap();
        assert_eq!((block.rows, block.columns, block.values), (2, 1, vec![0.0, 200.0]));
    }
}

#[test]
fn packed_triangles_are_completed() {
    assert_eq!(read_block(file(CLEAN)).unwrap().values, VALUES);
    let skew = file("%%MatrixMarket matrix array real skew-symmetric\n2 2\n7\n");
    assert_eq!(read_block(skew).unwrap().values, [0.0, -7.0, 7.0, 0.0]);
}

#[test]
fn refusals_name_the_cause() {
    let cases = [
        (array("<c16", "False", "(1,)", &[1; 16]), "complex"),
        (array("<c32", "False", "(1,)", &[0; 32]), "`<c32`"),
        (array("|O", "False", "(1,)", &[0; 8]), "`|O`"),
        (array("<f8", "False", "(1, 1, 1)", &[0; 8]), "3 dimensions"),
        (array("<f8", "False", "(0, 3)", &[]), "empty"),
        (array("<f8", "False", "(1000000000000, 1000000000000)", &[0; 8]), "cut short"),
        (array("<f8", "False", "(1,)", &f64::NAN.to_le_bytes()), "NaN"),
        (b"1 2\n3 4\n".to_vec(), "neither"),
    ];
    for (bytes, cause) in cases {
        assert_refused(read_block(file(bytes)), None, cause);
    }
    let vast = file("%%MatrixMarket matrix coordinate real general\n1000000 100000000 0\n");
    assert_refused(read_block(vast), Some(2), "memory");
}

#[test]
fn written_values_start_aligned() {
    let mut bytes = Vec::new();
    npy::write(&mut bytes, 1, 1, &[1.5]).unwrap();
    assert_eq!((bytes[127], &bytes[128..]), (b'\n', &1.5_f64.to_le_bytes()[..]));
    assert!(npy::write(&mut bytes, 2, 2, &[1.5]).is_err());
}
