//! Lanczos, the ladder that leads on from it, and the windows and pencils that only they take.

use crate::common::*;
use barbell_solver::{
    Check, Columnwise, Matrix, Options, Pencil, Precond, Route, Solution, Tolerance, Vectors, Verify, Window, solve,
};

fn by(route: Option<Route>, a: &Matrix, b: Option<&Matrix>, modes: usize, window: Option<Window>) -> Solution {
    let mut options = Options::new(modes);
    (options.route, options.window, options.verify) = (route, window, Verify::Quick);
    let solution = solve(&Pencil::new(a, b).unwrap(), &options).unwrap();
    assert_orthonormal(&solution.vectors, b);
    solution
}

#[test]
fn values_that_stand_apart_stay_on_the_first_rung_and_a_crowded_end_climbs() {
    let n = 20_000;
    let apart = diagonal(&Vec::from_iter((0..n).map(|i| if i < 4 { f64::from(i) - 4.0 } else { f64::from(i) / 2e4 })));
    let solution = by(None, &apart, None, 4, None);
    assert_converged(&solution, &[-4.0, -3.0, -2.0, -1.0]);
    assert_eq!((solution.plan.precond, solution.check()), (Precond::None, Check::SecondStart));
    assert!(solution.products < 45, "{}", solution.products);

    let (crowded, values) = cube(50, 0.0);
    let solution = by(None, &crowded, None, 4, None);
    assert_converged(&solution, &values[..4]);
    assert_eq!(solution.plan.route, Route::Iteration);
    assert_ne!(solution.check(), Check::None);
}

#[test]
fn further_starts_find_every_copy_without_a_count() {
    let ((k, m), (a, values)) = (rods(40, 5), cube(12, 2.0));
    let expected = Vec::from_iter(rod_values(40, 3).into_iter().flat_map(|value| [value; 5]));
    for modes in [1, 4, 7, 12] {
        for (solution, expected) in [
            (by(Some(Route::Lanczos), &k, Some(&m), modes, None), &expected),
            (by(Some(Route::Lanczos), &a, None, modes, None), &values),
        ] {
            assert_converged(&solution, &expected[..modes]);
            assert_eq!((solution.plan.route, solution.check()), (Route::Lanczos, Check::SecondStart));
        }
    }
}

#[test]
fn a_gap_under_the_tolerance_keeps_its_digits() {
    let values = Vec::from_iter([1.0, 1.0 + 1e-10].into_iter().chain((2..900).map(|i| 2.0 + f64::from(i) / 900.0)));
    let found = by(Some(Route::Lanczos), &diagonal(&values), None, 3, None).eigenvalues;
    assert!(((found[1] - found[0]) / 1e-10 - 1.0).abs() < 1e-3, "{found:?}");
}

#[test]
fn restarts_within_a_small_memory_keep_the_accuracy() {
    let ((k, _), mut options) = (rod(600), Options::new(3));
    let operator = Columnwise::new(|x: &[f64], y: &mut [f64]| y.copy_from_slice(&times(&k, x)));
    (options.route, options.memory_limit, options.tolerance) = (Some(Route::Lanczos), 8e5, Tolerance::Relative(1e-7));
    let solution = solve(&Pencil::from_operators(600, &operator, None), &options).unwrap();
    assert_converged(&solution, &lowest(&k, None, 3).eigenvalues);
    assert_orthonormal(&solution.vectors, None);
    assert!(solution.products > 600, "the basis held all {} steps", solution.products);
}

#[test]
fn a_first_vector_that_lacks_the_lowest_mode_does_not_hide_it() {
    let ((k, m), mut options) = (rod(99), Options::new(1));
    (options.first_vector, options.route, options.verify) =
        (Some(rod_modes(99, &[2])), Some(Route::Lanczos), Verify::Off);
    assert_converged(&solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap(), &rod_values(99, 1));
    options.first_vector = Vectors::from_rows(1, vec![1.0; 5]).ok();
    assert!(solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).is_err());
}

#[test]
fn every_route_agrees_on_every_window() {
    let a = diagonal(&Vec::from_iter((0..60).map(|i| f64::from(i) - 20.25)));
    let windows: [(Window, [i32; 3]); 7] = [
        (Window::BothEnds, [0, 58, 59]),
        (Window::Farthest(9.5), [0, 1, 59]),
        (Window::Near(0.0), [19, 20, 21]),
        (Window::Above(37.0), [0, 58, 59]),
        (Window::Below(0.0), [18, 19, 20]),
        (Window::Around { value: 0.0, below: 2 }, [19, 20, 21]),
        (Window::Ratio { near: 5.0, far: 3.5 }, [25, 26, 27]),
    ];
    for (window, numbers) in windows {
        for route in [None, Some(Route::Lanczos), Some(Route::Slices), Some(Route::Dense)] {
            let solution = by(route, &a, None, 3, Some(window));
            assert_converged(&solution, &numbers.map(|number| f64::from(number) - 20.25));
            assert_ne!(solution.check(), Check::None, "{window:?} by {route:?}");
        }
    }
}

#[test]
fn lagrange_multipliers_clamp_a_free_rod() {
    // The ends of a free rod of 202 nodes are held by two multipliers, which are numbered first.
    let (n, h) = (202, 1.0 / 201.0);
    let elements =
        |own: f64, link: f64| (2..n + 1).flat_map(move |i| [(i, i, own), (i + 1, i + 1, own), (i + 1, i, link)]);
    let a = symmetric(n + 2, elements(1.0 / h, -1.0 / h).chain([(2, 0, 1.0), (n + 1, 1, 1.0)]));
    let (b, exact) = (symmetric(n + 2, elements(h / 3.0, h / 6.0)), rod_values(200, 60));
    assert_solved(&lowest(&a, Some(&b), 4), &exact[..4]);
    for route in [Route::Lanczos, Route::Slices] {
        assert_converged(&by(Some(route), &a, Some(&b), 3, Some(Window::Near(exact[50]))), &exact[49..52]);
    }
    let refusal = solve(&Pencil::new(&a, Some(&b)).unwrap(), &iterated(2)).unwrap_err();
    assert!(refusal.to_string().contains("Lagrange"), "{refusal}");
}

#[test]
fn the_threads_change_neither_the_route_nor_a_bit() {
    let (a, _) = cube(30, 0.0);
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| by(None, &a, None, 5, None))
    });
    assert_eq!(
        (one.plan, one.check(), &one.eigenvalues, &one.vectors),
        (three.plan, three.check(), &three.eigenvalues, &three.vectors)
    );
}
