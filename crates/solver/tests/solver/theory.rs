//! Properties that the iteration must have by construction.

use crate::common::*;
use barbell_solver::{Matrix, Method, Momentum, Options, Pencil, Signs, Solution, Tolerance, Vectors, Verify, solve};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// Allocations by this thread of at least `LARGE` bytes.
    static LARGE_ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}
const LARGE: usize = 50_000;

struct Counting;

// SAFETY: every request is passed to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGE_ALLOCATIONS.set(LARGE_ALLOCATIONS.get() + usize::from(layout.size() >= LARGE));
        // SAFETY: the caller's promises about `layout` carry over.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `pointer` came from `System.alloc` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn evenly_spaced() -> Matrix {
    diagonal(&(1..=500).map(|i| 0.1 * f64::from(i)).collect::<Vec<_>>())
}

fn one_vector(method: Method, adjust: impl Fn(&mut Options)) -> Solution {
    let mut options = Options::paper(1, method, 1);
    options.tolerance = Tolerance::Absolute(1e-10);
    adjust(&mut options);
    solve(&Pencil::new(&evenly_spaced(), None).unwrap(), &options).unwrap()
}

#[test]
fn ritz_values_never_rise() {
    let (k, m) = rod(200);
    for (method, momentum) in METHODS.into_iter().flat_map(|method| {
        [Momentum::Fixed, Momentum::Adaptive, Momentum::Safeguarded].map(|momentum| (method, momentum))
    }) {
        let mut options = Options::paper(3, method, 2);
        (options.momentum, options.max_iterations) = (momentum, 400);
        let history = solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap().history;
        assert!(history.len() > 20);
        for steps in history.windows(2) {
            assert!(
                steps[0].values.iter().zip(&steps[1].values).all(|(before, after)| *after <= before * (1.0 + 1e-10))
            );
        }
    }
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let (k, m) = rod(30_000);
    let run = |threads, seed| {
        let mut options = Options::paper(5, Method::Nesterov, 2);
        (options.seed, options.max_iterations) = (seed, 10);
        let solution = on_threads(threads, || solve(&Pencil::new(&k, Some(&m)).unwrap(), &options).unwrap());
        (solution.history, solution.vectors)
    };
    assert!(run(1, 7) == run(3, 7) && run(1, 7) != run(1, 8));
}

#[test]
fn the_loop_allocates_nothing_of_the_problems_size() {
    let (k, m) = rod(LARGE);
    let pencil = Pencil::new(&k, Some(&m)).unwrap();
    for method in METHODS {
        let allocations = |iterations| {
            let mut options = Options::paper(4, method, 2);
            (options.max_iterations, options.verify) = (iterations, Verify::Off);
            on_threads(1, || solve(&pencil, &options).map(|_| LARGE_ALLOCATIONS.get()).unwrap())
        };
        assert!(allocations(1) > 0);
        assert_eq!(allocations(1), allocations(20));
    }
}

#[test]
fn without_momentum_every_rule_is_steepest_descent() {
    let early = |method| {
        let adjust = |options: &mut Options| (options.beta, options.max_iterations) = (Some(0.0), 12);
        one_vector(method, adjust).history.iter().map(|step| step.residuals[0]).collect::<Vec<_>>()
    };
    for method in [Method::HeavyBall, Method::FixedBeta, Method::Depth1, Method::Nesterov] {
        assert_close(&early(method), &early(Method::SteepestDescent));
    }
}

#[test]
fn aligned_signs_ruin_depth1() {
    let iterations = |signs| {
        one_vector(Method::Depth1, |options| (options.beta, options.signs) = (Some(0.1), Some(signs))).iterations()
    };
    assert!(iterations(Signs::Aligned) > 2 * iterations(Signs::Random));
}

#[test]
fn safeguarded_beta_is_the_capped_ratio_of_residuals() {
    let history =
        one_vector(Method::HeavyBall, |options| (options.momentum, options.beta) = (Momentum::Safeguarded, Some(0.9)))
            .history;
    for steps in history.windows(3).take(50) {
        assert_close(&[steps[2].beta.unwrap()], &[(steps[1].residuals[0] / steps[0].residuals[0]).min(0.9)]);
    }
}

#[test]
fn the_implied_beta_reproduces_the_step() {
    let start = Vectors::from_rows(1, vec![1.0; 500]).unwrap();
    let after = |iterations| {
        one_vector(Method::Base, |options| {
            (options.start, options.signs, options.max_iterations) =
                (Some(start.clone()), Some(Signs::Aligned), iterations)
        })
    };
    let [previous, x, next] = [4, 5, 6].map(|iterations| after(iterations).vectors.column(0));
    let beta = after(6).history[6].beta.unwrap();
    // x⁺ − β(x − x₋) must lie in the span of x and its residual, which are orthogonal.
    let ax = times(&evenly_spaced(), &x);
    let residual: Vec<f64> = ax.iter().zip(&x).map(|(entry, own)| entry - dot(&ax, &x) * own).collect();
    let rest: Vec<f64> = (0..500).map(|i| next[i] - beta * (x[i] - previous[i])).collect();
    assert!(beta > 0.1);
    assert_close(
        &[dot(&rest, &x).powi(2) + dot(&rest, &residual).powi(2) / dot(&residual, &residual)],
        &[dot(&rest, &rest)],
    );
}
