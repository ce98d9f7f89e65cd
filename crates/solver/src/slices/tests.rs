//! The bookkeeping of counts and pairs, the choice of shifts, and the last check.

use super::spectrum::{Found, Inertia, SURPLUS, Spectrum};
use super::*;
use crate::fixtures::{diagonal, grid, rod};
use crate::kernels::WIDE;
use crate::matrices::Matrix;
use crate::measure::Residual;
use crate::options::Window;
use crate::rounding::Rounding;
use crate::work::SLICE;
use std::ops::Range;

const ERROR_BOUND: f64 = 1e-12;

fn pair(value: f64) -> Found {
    let rounding = Rounding { error_bound: ERROR_BOUND, attainable: 0.0, excess: 0.0 };
    Found { value, residual: Residual { norm: 0.0, mass: 1.0 }, rounding, column: 0 }
}

/// What is known of 1,000 eigenvalues after these counts and values.
fn spectrum(counts: &[(f64, usize)], values: &[f64]) -> Spectrum {
    let mut spectrum = Spectrum::new(Some(1000), 0.0, 0.0);
    counts.iter().for_each(|&(shift, count)| spectrum.add_count(Inertia { shift, count }));
    if !values.is_empty() {
        spectrum.add_pairs(values.iter().copied().map(pair).collect());
    }
    spectrum
}

fn finite_shifts(spectrum: &Spectrum) -> Vec<f64> {
    spectrum.counts.iter().map(|inertia| inertia.shift).filter(|shift| shift.is_finite()).collect()
}

fn with_slicer<R>(a: &Matrix, b: Option<&Matrix>, options: &Options, work: impl FnOnce(Slicer) -> R) -> R {
    let pencil = Pencil::new(a, b).unwrap();
    let factoriser = pencil.factoriser(options).unwrap();
    work(Slicer::new(&pencil, options, &factoriser))
}

#[test]
fn intervals_know_their_pairs_and_how_many_are_missing() {
    let spectrum = spectrum(&[(5.5, 5), (0.0, 0), (2.5, 2)], &[4.0, 1.0, 2.0]);
    let intervals: Vec<_> = spectrum.intervals().map(|interval| (interval.missing(), interval.found)).collect();
    assert_eq!(intervals, [(0, 0..0), (0, 0..2), (2, 2..3), (995, 3..3)]);
    let incomplete = |wanted| spectrum.first_incomplete(&wanted).map(|interval| interval.low.shift);
    assert_eq!([incomplete(0..2), incomplete(0..3), incomplete(5..9)], [None, Some(2.5), Some(5.5)]);
    assert_eq!(spectrum.share_found(&(0..4)), 0.75);
}

#[test]
fn counts_that_rounding_may_have_spoilt_are_dropped() {
    let out_of_order = spectrum(&[(1.0, 3), (3.0, 7), (2.0, 2)], &[]);
    assert_eq!(finite_shifts(&out_of_order), [2.0, 3.0]);
    let on_a_value = spectrum(&[(1.0, 3), (2.0, 5)], &[2.0 - 0.5 * ERROR_BOUND]);
    assert_eq!(finite_shifts(&on_a_value), [1.0]);
    let too_many_pairs = spectrum(&[(1.0, 3), (2.0, 4), (3.0, 9)], &[1.5, 1.999]);
    assert_eq!(finite_shifts(&too_many_pairs), [1.0, 3.0]);
}

#[test]
fn a_few_copies_do_only_for_a_highly_multiple_eigenvalue() {
    let is_complete = |half_width: f64, copies: usize, wanted: usize| {
        let spectrum = spectrum(&[(1.0 - half_width, 0), (1.0 + half_width, copies)], &[1.0; 4]);
        spectrum.first_incomplete(&(0..wanted)).is_none()
    };
    assert!(is_complete(1e-7, SURPLUS + 5, 4));
    assert!(!is_complete(1e-7, SURPLUS + 5, 5), "a wanted copy is missing");
    assert!(!is_complete(1e-7, SURPLUS + 4, 4), "the others are few enough to find");
    assert!(!is_complete(1e-3, SURPLUS + 5, 4), "the others may differ");
}

fn next_shift(spectrum: Spectrum, wanted: Range<usize>, misses: usize) -> f64 {
    with_slicer(&diagonal(&[1.0]), None, &Options::new(1), |slicer| {
        let interval = spectrum.first_incomplete(&wanted).unwrap();
        Slicer { spectrum, wanted, ..slicer }.next_shift(&interval, misses).unwrap().0
    })
}

#[test]
fn a_shift_goes_amid_the_wanted_pairs_of_an_even_spectrum() {
    // The eigenvalue with number k is k + 1.
    let even = || spectrum(&[(0.0, 0), (501.0, 500)], &[]);
    assert!((next_shift(even(), 200..220, 0) - 210.5).abs() < 1e-9);
    assert!((next_shift(even(), 200..400, 0) - 200.5 - 0.5 * SLICE as f64).abs() < 1e-9, "it takes one slice");
}

#[test]
fn bisection_takes_over_from_interpolation_and_halves_the_decades() {
    let graded = || spectrum(&[(1.0, 0), (1e8, 500)], &[]);
    assert!(next_shift(graded(), 200..220, 0) > 1e7);
    assert_eq!(next_shift(graded(), 200..220, 3), 1e4);
}

#[test]
fn a_shift_goes_past_the_wanted_pairs_once_found_and_beside_a_multiple_value() {
    assert_eq!(next_shift(spectrum(&[(0.0, 0)], &[1.0, 2.0, 3.0, 4.0]), 0..3, 0), 3.5);
    let multiple = spectrum(&[(0.0, 0), (3.0, 50)], &[1.0; WIDE]);
    let (margin, shift) = (multiple.margin(1.0), next_shift(multiple, 0..20, 0));
    assert!(1.0 + margin < shift && shift < 1.01, "{shift}");
}

#[test]
fn a_run_seeks_the_wanted_pairs_on_each_side_unless_they_are_far() {
    let spectrum = spectrum(&[(0.0, 0), (200.5, 200), (500.5, 500)], &[]);
    let goal = |wanted| shifts::goal(&spectrum, 200.5, &wanted).map(|goal| (goal.under, goal.over));
    assert_eq!(
        [goal(190..205), goal(203..208), goal(10..20), goal(400..410)],
        [Some((10, 5)), Some((0, 8)), None, None]
    );
}

/// The verification of a search whose pairs `spoil` then changes. It is given the index of the second wanted one.
fn verified(a: &Matrix, b: Option<&Matrix>, first: usize, spoil: fn(&mut Vec<Found>, usize)) -> Option<bool> {
    let options = Options { window: Some(Window::From(first)), ..Options::new(6) };
    with_slicer(a, b, &options, |mut slicer| {
        let Ok(numbers) = slicer.search() else { panic!("the search ended early") };
        let column = slicer.numbered(&numbers[0])[1].column;
        let second = slicer.spectrum.found.iter().position(|pair| pair.column == column).unwrap();
        spoil(&mut slicer.spectrum.found, second);
        let solution = slicer.finish(&numbers, Route::Slices);
        assert_eq!(solution.succeeded(), solution.verified() == Some(true));
        solution.verified()
    })
}

#[test]
fn a_missing_spurious_or_duplicated_pair_fails_the_verification() {
    let ((a, b, _), (square, _)) = (rod(200), grid(14, 2));
    for (a, b, first) in [(&a, Some(&b), 1), (&a, Some(&b), 120), (&square, None, 1), (&square, None, 40)] {
        let after = |spoil| verified(a, b, first, spoil);
        assert_eq!(after(|_, _| ()), Some(true));
        assert_eq!(after(|found, at| _ = found.remove(at)), Some(false), "missing");
        let spurious =
            |found: &mut Vec<Found>, at: usize| found.insert(at, pair(0.5 * (found[at - 1].value + found[at].value)));
        assert_eq!(after(spurious), Some(false), "spurious");
        assert_eq!(after(|found, at| found.insert(at, found[at])), Some(false), "duplicated");
        assert_eq!(after(|found, at| found[at + 1] = found[at]), Some(false), "duplicated in place of another");
    }
}

#[test]
fn some_copies_of_a_highly_multiple_eigenvalue_verify_if_they_are_enough_and_distinct() {
    let a = diagonal(&Vec::from_iter([1.0; 400].into_iter().chain((2..50).map(f64::from))));
    let after = |spoil| verified(&a, None, 100, spoil);
    assert_eq!(after(|found, _| assert!(found.len() < 400 - SURPLUS)), Some(true));
    assert_eq!(after(|found, _| found.truncate(5)), Some(false));
    assert_eq!(after(|found, at| found[at + 1] = found[at]), Some(false));
}
