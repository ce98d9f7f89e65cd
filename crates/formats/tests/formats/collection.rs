//! Matrices written by other programs, in the folder that `BARBELL_DATA` names.

use barbell_formats::read_hermitian;
use std::path::PathBuf;

/// Part of a file's name, and the cause for which it is refused.
const REFUSED: [(&str, &str); 10] = [
    ("arpackng_As", "size line"),
    ("banner_stripped", "banner is missing"),
    ("skew", "skew-symmetric"),
    ("vector", "not square"),
    ("zero_based", "0-based"),
    ("bfw62a", "not symmetric"),
    ("nist_ex1", "not symmetric"),
    ("west0067", "not symmetric"),
    ("ok_general", "not symmetric"),
    ("simple_int", "not symmetric"),
];
/// Part of a file's name, and the rows and stored entries that its publisher states.
const SIZES: [(&str, usize, usize); 5] = [
    ("H2O", 67024, 2_216_736),
    ("1138_bus", 1138, 4054),
    ("karate", 34, 156),
    ("bcsstk13", 2003, 83883),
    ("mhd1280b", 1280, 22778),
];

#[test]
#[ignore = "needs BARBELL_DATA"]
fn every_matrix_is_read_or_refused_for_its_true_cause() {
    let data = PathBuf::from(std::env::var_os("BARBELL_DATA").expect("BARBELL_DATA is set"));
    let folders = ["parsec", "pencils", "pencils/standard", "mtx-forms"];
    for entry in folders.iter().flat_map(|folder| data.join(folder).read_dir().unwrap()) {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        if path.is_dir() || name.ends_with(".txt") {
            continue;
        }
        match (read_hermitian(&path), REFUSED.iter().find(|(part, _)| name.contains(part))) {
            (Ok(loaded), None) => {
                assert_eq!(loaded.real, loaded.real.transpose_view().to_csr(), "{name}");
                assert_eq!(loaded.imaginary.is_some(), name.contains("hermitian") || name.contains("mhd1280b"));
                if let Some(parts) = &loaded.imaginary {
                    let mut imaginary = loaded.real.clone();
                    imaginary.data_mut().copy_from_slice(parts);
                    assert_eq!(imaginary.map(|part| -part), imaginary.transpose_view().to_csr(), "{name}");
                }
                if let Some(&(_, rows, entries)) = SIZES.iter().find(|(part, ..)| name.contains(part)) {
                    assert_eq!((loaded.real.rows(), loaded.real.nnz()), (rows, entries));
                }
            }
            (Err(error), Some((_, cause))) => assert!(error.cause().contains(cause), "{error}"),
            (result, _) => panic!("{name}: {:?}", result.map(|_| "was read")),
        }
    }
}
