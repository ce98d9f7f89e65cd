//! Real files from other tools, in the folder that BARBELL_DATA names.

use crate::harness::*;
use std::path::{Path, PathBuf};

/// A part of a file's name, and the cause for which it is refused.
const REFUSED: [(&str, &str); 16] = [
    ("arpackng_As", "size line"),
    ("banner_stripped", "banner"),
    ("skew", "skew-symmetric"),
    ("fmm_vector", "not square"),
    ("zero_based", "0-based"),
    ("bfw62a", "not symmetric"),
    ("nist_ex1", "not symmetric"),
    ("west0067", "not symmetric"),
    ("russell_ok_general", "not symmetric"),
    ("sprs_simple_int", "not symmetric"),
    ("gmsh-3d", "volume"),
    ("skfem_box", "volume"),
    ("cube_tet", "volume"),
    ("surfacesphere", "curved surface"),
    ("multibody", "STL"),
    (".txt", "banner"),
];

/// Triangle's outlines, which have no mesh beside them.
const OUTLINES: [&str; 3] = ["A.poly", "la.poly", "superior.poly"];

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "needs BARBELL_DATA"]
fn every_expected_spectrum_is_found() {
    let table = std::fs::read_to_string(data().join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 60);
    for (flags, values) in table.lines().skip(1).map(|line| line.split_once('\t').unwrap()) {
        let line = ["--matrix ", "--mass ", "--mesh "]
            .iter()
            .fold(flags.to_owned(), |line, flag| line.replace(flag, &format!("{flag}$")));
        let expected: Vec<f64> = values.split(' ').map(|value| value.parse().unwrap()).collect();
        assert_close(
            &ScratchFolder::new().eigenvalues(&line),
            &expected,
            if flags.contains("bcsstk19") { 1e-5 } else { 1e-7 },
        );
    }
}

#[test]
#[ignore = "needs BARBELL_DATA"]
fn every_file_is_solved_or_refused_for_its_true_cause() {
    let scratch = ScratchFolder::new();
    for folder in ["meshes", "mtx-forms", "pencils"] {
        for path in files_under(&data().join(folder)) {
            let name = path.file_name().unwrap().to_str().unwrap();
            let flags = match folder {
                "meshes" if OUTLINES.contains(&name) => "--outline",
                "meshes" => "--boundary neumann --mesh",
                _ => "--matrix",
            };
            let line = format!("solve {flags} ${}", path.strip_prefix(data()).unwrap().display());
            match REFUSED.iter().find(|(part, _)| name.contains(part)) {
                Some((_, cause)) => scratch.refuses(&line, cause),
                None => assert_eq!(scratch.drawn(&line)["verified"], true, "{name}"),
            }
        }
    }
}

#[test]
#[ignore = "needs BARBELL_DATA"]
fn hard_pencils_say_what_is_hard() {
    let scratch = ScratchFolder::new();
    let bridge = scratch.summary("solve --matrix $pencils/bcsstk19.mtx --mass $pencils/bcsstm19.mtx");
    assert!(bridge["notes"].to_string().contains("attainable accuracy"));
    scratch.refuses("solve --matrix $pencils/bfw62b.mtx --mass $pencils/bfw62b.mtx", "indefinite");
    scratch.refuses("solve --matrix $pencils/bcsstk01.mtx --mass $pencils/bcsstm01.mtx --modes 25", "only 24 finite");
}

/// The values are from LAPACK, through `numpy.linalg.eigvalsh`.
#[test]
#[ignore = "needs BARBELL_DATA"]
fn complex_matrices_have_the_spectra_of_a_dense_solver() {
    let scratch = ScratchFolder::new();
    let small = scratch.eigenvalues("--matrix $mtx-forms/fmm_coordinate_hermitian_row.mtx");
    assert_close(&small, &[-12.018512172212585, 0.0, 42.01851217221258], 1e-12);
    let alfven =
        |flags: &str| scratch.eigenvalues(&format!("--matrix $mtx-forms/primme_mhd1280b.mtx --modes 3 {flags}"));
    assert_close(&alfven("--largest"), &[70.32203242352821, 70.00692295322241, 26.738817904126435], 1e-12);
    assert_close(&alfven("--first-mode 1000"), &[0.07272879924482108, 0.07361984651270546, 0.07375780353516233], 1e-11);
    // LAPACK's error is about ε‖A‖, which leaves these few digits.
    assert_close(&alfven(""), &[1.48065e-11, 1.48075e-11, 6.09262e-10], 1e-4);
}
