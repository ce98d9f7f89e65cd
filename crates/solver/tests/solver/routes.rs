//! Preconditioners, singular masses, block growth and the eigenvalue count.

use crate::common::*;
use barbell_solver::{
    Columnwise, Error, Level, Matrix, Method, Options, Outcome, Pencil, Precond, Verify, solve, solve_observed,
};
use std::ops::ControlFlow;

const FOR_MATRICES: [Precond; 5] =
    [Precond::None, Precond::Jacobi, Precond::Chebyshev, Precond::Incomplete, Precond::Cholesky];

#[test]
fn every_preconditioner_serves_every_method_at_both_ends() {
    for shift in [0.0, 1.0, 9.0, -1000.0] {
        let (a, values) = cube(9, shift);
        let pencil = Pencil::new(&a, None).unwrap();
        for (precond, mut options) in FOR_MATRICES
            .into_iter()
            .flat_map(|precond| every_route(4).into_iter().map(move |options| (precond, options)))
        {
            (options.precond, options.verify) = (precond, Verify::Off);
            assert_converged(&solve(&pencil, &options).unwrap(), &values[..4]);
            options.largest = true;
            assert_converged(
                &solve(&pencil, &options).unwrap(),
                &values.iter().rev().take(4).copied().collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
fn stronger_preconditioners_take_fewer_iterations() {
    let (a, _) = cube(14, 0.0);
    let iterations = |precond| {
        let mut options = Options::paper(4, Method::Base, 1);
        options.precond = precond;
        solve(&Pencil::new(&a, None).unwrap(), &options).unwrap().iterations()
    };
    let [none, chebyshev, incomplete, cholesky] =
        [Precond::None, Precond::Chebyshev, Precond::Incomplete, Precond::Cholesky].map(iterations);
    assert!(
        2 * incomplete < none && chebyshev < incomplete && cholesky < incomplete,
        "{none} {incomplete} {chebyshev} {cholesky}"
    );
}

#[test]
fn the_choice_follows_the_fill() {
    let chosen = |a: &Matrix| {
        let mut options = iterated(1);
        options.verify = Verify::Off;
        solve(&Pencil::new(a, None).unwrap(), &options).unwrap().plan.precond
    };
    assert_eq!(chosen(&rod(64_000).0), Precond::Cholesky);
    // Less its diagonal, the cube is no Laplacian.
    assert_eq!([0.0, 6.0].map(|shift| chosen(&cube(64, shift).0)), [Precond::Amg, Precond::Chebyshev]);
}

/// For a rod with n nodes, their parents on one with half as many elements.
fn rod_parents(n: usize) -> Vec<[u32; 2]> {
    let node = |node: usize| if node == 0 || node > n / 2 { u32::MAX } else { node as u32 - 1 };
    (1..=n).map(|i| [node(i / 2), node(i.div_ceil(2))]).collect()
}

#[test]
fn multigrid_gives_way_where_it_is_slow() {
    // The coarse rod cannot follow a stiffness that jumps between neighbouring fine elements.
    let ((coarse_k, coarse_m), (_, m), parents) = (rod(255), rod(511), rod_parents(511));
    let stiffness = |element: usize| 512.0 * if element.is_multiple_of(3) { 1e5 } else { 1.0 };
    let own = (0..511).map(|i| (i, i, stiffness(i) + stiffness(i + 1)));
    let k = symmetric(511, own.chain((1..511).map(|i| (i, i - 1, -stiffness(i)))));
    let pencil = Pencil::from_levels(&[Level::new(&coarse_k, &coarse_m, &[]), Level::new(&k, &m, &parents)]).unwrap();
    let solution = solve(&pencil, &Options::new(2)).unwrap();
    assert_solved(&solution, &lowest(&k, Some(&m), 2).eigenvalues);
    assert!(solution.notes[0].contains("multigrid") && solution.plan.precond == Precond::Cholesky);
    assert!(solution.iterations() < 60, "{}", solution.iterations());
}

#[test]
fn multigrid_needs_no_more_iterations_on_finer_rods() {
    let sizes: Vec<usize> = (8..=13).map(|power| (1 << power) - 1).collect();
    let pencils: Vec<(Matrix, Matrix)> = sizes.iter().map(|&n| rod(n)).collect();
    let parents: Vec<Vec<[u32; 2]>> = sizes.iter().map(|&n| rod_parents(n)).collect();
    let levels: Vec<Level> = pencils.iter().zip(&parents).map(|((k, m), parents)| Level::new(k, m, parents)).collect();
    for (count, modes) in [(2, 3), (4, 7), (6, 3)] {
        let pencil = Pencil::from_levels(&levels[..count]).unwrap();
        let mut from_random = Options::paper(modes, Method::Base, 1);
        from_random.precond = Precond::Multigrid;
        for (options, most) in [(Options::new(modes), 14), (from_random, 30)] {
            let solution = solve(&pencil, &options).unwrap();
            assert_solved(&solution, &rod_values(sizes[count - 1], modes));
            assert!(
                solution.plan.precond == Precond::Multigrid && solution.iterations() <= most,
                "{}",
                solution.iterations()
            );
        }
    }
    assert!(matches!(Pencil::from_levels(&[levels[0], levels[2]]).err(), Some(Error::Shape(_))));
}

#[test]
fn the_count_catches_a_skipped_mode_and_the_solver_finds_it() {
    let (k, m) = rod(99);
    let pencil = Pencil::new(&k, Some(&m)).unwrap();
    for (method, numbers) in METHODS.into_iter().zip([[2, 3, 4], [1, 3, 4], [1, 2, 5], [70, 80, 90]]) {
        // Exact modes have no residual, so the iteration alone never leaves them.
        let mut options = Options::paper(3, method, 2);
        (options.start, options.verify) = (Some(rod_modes(99, &numbers)), Verify::Off);
        let fooled = solve(&pencil, &options).unwrap();
        assert_close(&fooled.eigenvalues, &numbers.map(|number| rod_values(99, 99)[number - 1]));
        assert_eq!((fooled.converged, fooled.verified()), (true, None));

        options.verify = Verify::Auto;
        let repaired = solve(&pencil, &options).unwrap();
        assert_solved(&repaired, &rod_values(99, 3));
        assert!(repaired.verified() == Some(true) && repaired.notes.iter().any(|note| note.contains("skipped")));
    }
}

#[test]
fn a_start_that_lacks_a_mode_is_repaired_without_a_count() {
    let (k, m) = rod(99);
    let [stiffness, mass] =
        [&k, &m].map(|matrix| Columnwise::new(move |x: &[f64], y: &mut [f64]| y.copy_from_slice(&times(matrix, x))));
    for numbers in [vec![2, 3, 4], vec![5, 6, 7], vec![2, 3, 4, 5]] {
        let mut options = Options::new(3);
        options.start = Some(rod_modes(99, &numbers));
        let solution = solve(&Pencil::from_operators(99, &stiffness, Some(&mass)), &options).unwrap();
        assert_converged(&solution, &rod_values(99, 3));
        assert_eq!(solution.verified(), None);
    }
}

#[test]
fn massless_unknowns_leave_the_finite_eigenvalues() {
    // Every other node of a chain of unit springs has no mass: a chain of half-springs.
    let n = 41;
    let k = symmetric(n, (0..n).map(|i| (i, i, 2.0)).chain((1..n).map(|i| (i, i - 1, -1.0))));
    let m = diagonal(&(0..n).map(|i| (i % 2) as f64).collect::<Vec<_>>());
    let values: Vec<f64> = (1..=20).map(|j| 1.0 - (f64::from(j) * std::f64::consts::PI / 21.0).cos()).collect();
    let pencil = Pencil::new(&k, Some(&m)).unwrap();
    for modes in [1, 6, 20] {
        for options in every_route(modes) {
            let solution = solve(&pencil, &options).unwrap();
            assert_solved(&solution, &values[..modes]);
            assert_orthonormal(&solution.vectors, Some(&m));
        }
    }
    assert!(solve(&pencil, &Options::new(21)).unwrap_err().to_string().contains("only 20 finite"));
}

#[test]
fn a_full_mass_of_rank_one_has_one_eigenvalue() {
    // K x = λ g gᵀx has the one finite eigenvalue 1/(gᵀK⁻¹g).
    for seed in 0..200u32 {
        let n = 3 + seed as usize % 4;
        let g: Vec<f64> = (1..=n as u32).map(|i| f64::from(seed * i + i * i).sin() + 0.01).collect();
        let springs: Vec<f64> = (1..=n as u32).map(|i| 10f64.powf(2.0 * f64::from(seed + 7 * i).cos())).collect();
        let m = symmetric(n, (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|(i, j)| (i, j, g[i] * g[j])));
        let expected = g.iter().zip(&springs).map(|(g, k)| g * g / k).sum::<f64>().recip();
        assert_solved(
            &solve(&Pencil::new(&diagonal(&springs), Some(&m)).unwrap(), &Options::new(1)).unwrap(),
            &[expected],
        );
    }
}

#[test]
fn a_mass_is_classified_by_its_eigenvalues_not_its_diagonal() {
    let k = diagonal(&[1.0, 3.0, 5.0]);
    let coupled = |coupling| symmetric(3, [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (1, 0, coupling)]);
    assert_eq!(Pencil::new(&k, Some(&coupled(1.5))).err(), Some(Error::IndefiniteMass));
    assert_eq!(Pencil::new(&k, Some(&diagonal(&[1.0, -1.0, 1.0]))).err(), Some(Error::IndefiniteMass));
    assert_solved(&solve(&Pencil::new(&k, Some(&coupled(1.0))).unwrap(), &Options::new(2)).unwrap(), &[0.75, 5.0]);
}

#[test]
fn the_block_grows_to_cover_a_cluster() {
    let values: Vec<f64> =
        (0..2000).map(|i| if i < 14 { 1.0 + 1e-6 * f64::from(i) } else { f64::from(i) / 7.0 }).collect();
    let mut options = Options::new(2);
    (options.precond, options.verify) = (Precond::None, Verify::Off);
    let solution = solve(&Pencil::new(&diagonal(&values), None).unwrap(), &options).unwrap();
    assert_converged(&solution, &values[..2]);
    assert!(solution.plan.block >= 14 && solution.twin.is_some());
}

#[test]
fn locking_saves_products() {
    let a =
        diagonal(&(0..3000).map(|i| if i < 8 { f64::from(i - 9) * 100.0 } else { f64::from(i) }).collect::<Vec<_>>());
    let [locked, unlocked] = [true, false].map(|locking| {
        (1..=8).fold((0, 0), |(products, iterations), seed| {
            let mut options = Options::paper(10, Method::Base, 2);
            (options.locking, options.seed) = (locking, seed);
            let solution = solve(&Pencil::new(&a, None).unwrap(), &options).unwrap();
            assert_close(&solution.eigenvalues[7..], &[-200.0, 8.0, 9.0]);
            (products + solution.products, iterations + solution.iterations() as u64)
        })
    });
    // Steps get much cheaper. There can be more of them, as the space is smaller.
    assert!(3 * locked.0 / locked.1 < 2 * unlocked.0 / unlocked.1 && locked.0 < unlocked.0);
}

#[test]
fn an_observer_can_stop_the_solve() {
    let (k, m) = rod(999);
    let stop = |progress: &barbell_solver::Progress| {
        if progress.iteration < 7 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let solution =
        solve_observed(&Pencil::new(&k, Some(&m)).unwrap(), &Options::paper(2, Method::Base, 1), stop).unwrap();
    assert_eq!((solution.outcome, solution.converged, solution.iterations()), (Outcome::Interrupted, false, 7));
}

#[test]
fn work_beyond_the_memory_limit_is_refused() {
    let (a, _) = cube(12, 0.0);
    let mut options = Options::new(1);
    (options.precond, options.memory_limit) = (Precond::Cholesky, 5e5);
    assert!(matches!(solve(&Pencil::new(&a, None).unwrap(), &options), Err(Error::Memory { .. })));
}
