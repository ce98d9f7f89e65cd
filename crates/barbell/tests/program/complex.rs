//! Complex Hermitian pencils, against the spectrum of a ring in a magnetic field.

use crate::harness::*;
use barbell::solver::{Complex64, sprs};
use barbell::{Export, Handle, Problem, Study};
use std::f64::consts::TAU;

const SITES: usize = 60;
const PHASE: f64 = 0.02;

/// `own` on the diagonal, and `hop` from each site to the next.
fn ring(own: f64, hop: Complex64) -> String {
    let site = |i: usize| format!("{i} {i} {own} 0\n{i} {} {} {}\n", i % SITES + 1, hop.re, hop.im);
    let lines: String = (1..=SITES).map(site).collect();
    format!("%%MatrixMarket matrix coordinate complex hermitian\n{SITES} {SITES} {}\n{lines}", 2 * SITES)
}

/// A folder with A.mtx and B.mtx, whose hops have these phases, and their spectrum.
fn pencil(of_a: f64, of_b: f64) -> (ScratchFolder, Vec<f64>) {
    let scratch = ScratchFolder::new();
    scratch.write("A.mtx", ring(2.5, -Complex64::cis(of_a))).write("B.mtx", ring(4.0, Complex64::cis(of_b)));
    let wave = |k: usize, phase: f64| 2.0 * (TAU * k as f64 / SITES as f64 + phase).cos();
    let mut values = Vec::from_iter((0..SITES).map(|k| (2.5 - wave(k, of_a)) / (4.0 + wave(k, of_b))));
    values.sort_by(f64::total_cmp);
    (scratch, values)
}

const FILES: &str = "--matrix A.mtx --mass B.mtx";

#[test]
fn either_matrix_may_be_complex() {
    for (of_a, of_b) in [(PHASE, 0.0), (0.0, PHASE), (PHASE, -PHASE)] {
        let (scratch, values) = pencil(of_a, of_b);
        assert_close(&scratch.eigenvalues(&format!("{FILES} --modes 4")), &values[..4], 1e-10);
    }
}

#[test]
fn every_command_takes_a_complex_pencil() {
    let (scratch, values) = pencil(PHASE, PHASE);
    for command in ["solve", "compare", "compare --trials 2"] {
        let summary = scratch.drawn(&format!("{command} {FILES} --modes 3"));
        assert_close(&numbers(&summary["eigenvalues"]), &values[..3], 1e-10);
        assert!(summary["unknowns"] == SITES && summary["verified"] == true);
    }
    let solve = |flags: &str| scratch.eigenvalues(&format!("{FILES} {flags}"));
    assert_close(&solve("--modes 2 --largest"), &[values[SITES - 1], values[SITES - 2]], 1e-10);
    assert_close(&solve("--modes 2 --first-mode 20"), &values[19..21], 1e-10);
    assert_close(&solve(&format!("--modes 1 --near {}", values[30] + 1e-6)), &values[30..31], 1e-10);
    assert_close(&solve(&format!("--between {},{}", values[9] - 1e-6, values[12] + 1e-6)), &values[9..13], 1e-10);
    for point in scratch.drawn(&format!("sweep {FILES} --modes 3 --vary m=1,2"))["points"].as_array().unwrap() {
        assert_close(&numbers(&point["eigenvalues"]), &values[..3], 1e-10);
    }
}

#[test]
fn exports_read_back_and_a_real_problem_refuses_a_complex_start() {
    let (scratch, values) = pencil(PHASE, PHASE);
    scratch.summary(&format!("solve {FILES} --modes 3 --export mtx,npy --out first"));
    let again = scratch.summary(
        "compare --matrix first/stiffness.mtx --mass first/mass.mtx --modes 3 --start first/modes.npy --tol 1e-7",
    );
    assert_close(&numbers(&again["eigenvalues"]), &values[..3], 1e-10);
    assert_eq!(again["runs"][0]["iterations"], 0);
    scratch.write("real.mtx", ring(3.0, Complex64::ONE));
    scratch
        .refuses("solve real.mtx --start first/modes.npy", "the start is complex, but the problem is real (--start)");
    scratch.refuses("solve --matrix first/modes.npy", "not square");
}

#[test]
fn the_library_takes_complex_matrices_stored_either_way() {
    let mut entries = sprs::TriMatI::new((2, 2));
    entries.add_triplet(0, 1, Complex64::new(3.0, 4.0));
    entries.add_triplet(1, 0, Complex64::new(3.0, -4.0));
    for matrix in [entries.to_csr(), entries.to_csc()] {
        let (problem, scratch, handle) = (Problem::hermitian(matrix, None), ScratchFolder::new(), Handle::new());
        let results = Study::solve().run(&problem, &handle).unwrap();
        assert_close(results.eigenvalues(), &[-5.0, 5.0], 1e-12);
        assert!(problem.is_complex() && results.solution().vectors.imaginary().is_some());
        results.export(Export::Mtx, &scratch.path("out")).unwrap();
        let read = Problem::read(scratch.path("out/stiffness.mtx"), &handle).unwrap();
        let (stiffness, mass) = Study::solve().run(&read, &handle).unwrap().complex_matrices().unwrap();
        assert_eq!((stiffness, mass), (entries.to_csr(), None));
    }
}
