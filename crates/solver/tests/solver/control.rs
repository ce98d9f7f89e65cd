//! Progress, cancellation and the memory limit, at every stage of a solve.

use crate::common::*;
use barbell_solver::{Control, Error, Level, Matrix, Options, Outcome, Pencil, Precond, Stage, Verify, solve};
use std::sync::mpsc::{Receiver, channel};

/// A control that cancels itself at the first report that `now` accepts, and all its reports.
fn cancelling(now: fn(Stage, Option<f64>) -> bool) -> (Control, Receiver<(Stage, Option<f64>)>) {
    let (control, (sender, reports)) = (Control::new(), channel());
    let own = control.clone();
    let listener = move |stage, done| {
        sender.send((stage, done)).unwrap();
        if now(stage, done) {
            own.cancel();
        }
    };
    (control.listening(listener), reports)
}

#[test]
fn a_factorisation_reports_its_progress_and_stops_midway() {
    let midway = |stage, done: Option<f64>| stage == Stage::Factorising && done.is_some_and(|done| done > 0.4);
    let (mut options, (control, reports)) = (Options::new(1), cancelling(midway));
    (options.precond, options.control) = (Precond::Cholesky, control);
    assert_eq!(solve(&Pencil::new(&cube(26, 0.0).0, None).unwrap(), &options).unwrap_err(), Error::Cancelled);
    let shares: Vec<f64> = reports.try_iter().filter_map(|(_, done)| done).collect();
    assert!(shares.len() > 5 && shares.is_sorted() && *shares.last().unwrap() < 0.7, "{shares:?}");
}

#[test]
fn a_factorisation_with_wide_supernodes_counts_and_preconditions() {
    let (a, values) = cube(24, 0.3);
    let mut options = Options::new(7);
    (options.precond, options.verify) = (Precond::Cholesky, Verify::On);
    let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
    assert_solved(&solution, &values[..7]);
    assert!(solution.verified() == Some(true) && solution.iterations() < 60);
}

#[test]
fn a_coarse_solve_can_be_cancelled() {
    let ((coarse_k, coarse_m), (k, m)) = (rod(255), rod(511));
    let node = |node: u32| if node == 0 || node > 255 { u32::MAX } else { node - 1 };
    let parents: Vec<[u32; 2]> = (1..=511u32).map(|i| [node(i / 2), node(i.div_ceil(2))]).collect();
    let pencil = Pencil::from_levels(&[Level::new(&coarse_k, &coarse_m, &[]), Level::new(&k, &m, &parents)]).unwrap();
    let (mut options, (control, reports)) = (Options::new(2), cancelling(|stage, _| stage == Stage::SolvingCoarsely));
    options.control = control;
    assert_eq!(solve(&pencil, &options).unwrap_err(), Error::Cancelled);
    assert_eq!(reports.try_iter().filter(|report| report.0 != Stage::Factorising).count(), 1);
}

#[test]
fn cancelling_later_keeps_the_pairs_but_is_no_success() {
    let (k, m) = rod(999);
    let moments: [fn(Stage, Option<f64>) -> bool; 2] =
        [|stage, done| stage == Stage::Iterating && done > Some(0.5), |stage, _| stage == Stage::Verifying];
    for (now, outcome) in moments.into_iter().zip([Outcome::Interrupted, Outcome::Converged]) {
        let (mut options, (control, _reports)) = (Options::new(3), cancelling(now));
        options.control = control;
        let solution = solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap();
        assert_eq!((solution.outcome, solution.succeeded()), (outcome, false));
        assert!((solution.eigenvalues[0] / rod_values(999, 1)[0] - 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_large_mass_is_factorised_by_the_solve_and_within_its_limit() {
    // Neither diagonally dominant nor definite: its least eigenvalue is about −0.44.
    let (a, mass): (Matrix, Matrix) = (cube(22, 0.0).0, cube(22, 0.5).0);
    let pencil = Pencil::new(&a, Some(&mass)).unwrap();
    let (mut options, (control, reports)) = (Options::new(1), cancelling(|_, _| false));
    (options.control, options.memory_limit) = (control, 1e5);
    assert!(matches!(solve(&pencil, &options), Err(Error::Memory { .. })));
    assert_eq!(reports.try_iter().count(), 0);

    options.memory_limit = 1e9;
    assert_eq!(solve(&pencil, &options).unwrap_err(), Error::IndefiniteMass);
    assert!(reports.try_iter().any(|report| report.0 == Stage::Factorising));
}
