//! Seeded random pencils through the automatic route and through slices, each checked against an independent count.

mod cases;
mod oracle;

use barbell_solver::{Options, Pencil, Route, Solution, Stage, Window, solve};
use cases::Case;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::ops::Range;
use std::sync::mpsc::channel;

type Family = fn(&mut Xoshiro256PlusPlus) -> Case;

/// A way of solving a case. It gives the work done, or what went wrong.
type Trial = fn(&Case, u64) -> Result<usize, String>;

/// The most iterations for a family's median case. Each case is also held to `max_iterations`.
const MEDIAN_ITERATIONS: usize = 20;

/// The automatic route, and then the iteration alone, whose steps are the work.
fn automatic(case: &Case, seed: u64) -> Result<usize, String> {
    let mut options = Options::new(case.modes);
    (options.largest, options.seed, options.max_iterations) = (case.largest, seed, 300);
    _ = check(case, &options, case.stiffness)?;
    options.route = Some(Route::Iteration);
    check(case, &options, case.stiffness).map(|solution| solution.iterations())
}

/// Slices from a random number on, and then the same pairs as an interval and as those near a value. The work
/// is the factorisations and Lanczos steps of all three.
fn sliced(case: &Case, seed: u64) -> Result<usize, String> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let finite = case.b.diag().data().iter().filter(|&&mass| mass > 0.0).count().min(300);
    let mut options = Options::new(random.random_range(1..=finite.min(if seed.is_multiple_of(4) { 100 } else { 8 })));
    (options.seed, options.route) =
        (seed, Some(if seed % 8 == 1 && finite < 300 { Route::Dense } else { Route::Slices }));
    let first = if random.random_bool(0.3) { 1 } else { random.random_range(1..=finite + 1 - options.modes) };
    let (sender, work) = channel();
    options.control = options.control.listening(move |stage, done| {
        // A factorisation begins with a report of unknown progress, and each Lanczos step reports its progress once.
        if matches!((stage, done), (Stage::Factorising, None) | (Stage::Iterating, Some(_))) {
            sender.send(()).unwrap();
        }
    });
    let mut in_window = |window: Window| {
        options.window = Some(window);
        check(case, &options, f64::INFINITY).map_err(|fault| format!("{window:?}, {} modes, {fault}", options.modes))
    };
    let numbered = in_window(Window::From(first))?;
    let (values, doubts, count) = (&numbered.eigenvalues, &numbered.doubts, numbered.eigenvalues.len());
    let between = in_window(Window::Between(values[0] - 4.0 * doubts[0], values[count - 1] + 4.0 * doubts[count - 1]))?;
    let (target, allowance) = (values[count / 2], 4.0 * doubts.iter().sum::<f64>());
    let near = in_window(Window::Near(target))?;
    let radius = |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max((value - target).abs()));
    let covers = between.first_mode <= first && first + count <= between.first_mode + between.eigenvalues.len();
    let is_nearest = radius(&near.eigenvalues) <= radius(values) * (1.0 + 1e-6) + 1e-6 * target.abs() + allowance;
    match numbered.first_mode == first
        && (covers || between.eigenvalues.len() >= count)
        && is_nearest
        && near.eigenvalues.len() == count
    {
        true => Ok(work.try_iter().count()),
        false => {
            Err(format!("disagree: {values:?} from {first}, {:?} and {:?}", between.eigenvalues, near.eigenvalues))
        }
    }
}

fn check(Case { a, b, .. }: &Case, options: &Options, stiffness: f64) -> Result<Solution, String> {
    let solved = Pencil::new(a, Some(b)).and_then(|pencil| solve(&pencil, options));
    let solution = solved.map_err(|error| format!("refused: {error}"))?;
    let (values, doubts) = (&solution.eigenvalues, &solution.doubts);
    if !solution.converged || solution.verified() != Some(true) {
        return Err(format!("failed: {:?}, {:?}, {:?}, {values:?}", solution.outcome, solution.count, solution.notes));
    }
    let sign = if options.largest { -1.0 } else { 1.0 };
    let signed = a.map(|entry| sign * entry);
    for (index, (&value, &bound)) in (solution.first_mode - 1..).zip(values.iter().zip(doubts)) {
        // The tolerance is relative to the value, or for a zero inside the spectrum, to the first.
        let size = if value == 0.0 { values[0].abs() } else { value.abs() };
        let allowed = 3e-7 * size + 4.1 * bound;
        let [under, over] = [-allowed, allowed].map(|side| oracle::count_under(&signed, b, sign * value + side));
        if under > index || over <= index {
            return Err(format!(
                "wrong: value {index} of {values:?} ± {doubts:?} has {under} under it, {over} up to it"
            ));
        }
        if bound > 16.0 * f64::EPSILON * (stiffness + value.abs()) + if value == 0.0 { 1e-8 * size } else { 0.0 } {
            return Err(format!("inflated: the error bound of {value} is {bound}"));
        }
    }
    Ok(solution)
}

fn assert_family(name: &str, family: Family, trial: Trial, seeds: Range<u64>, allowed: usize) {
    let (mut work, mut faults) = (Vec::new(), Vec::new());
    for seed in seeds {
        let case = family(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        match trial(&case, seed) {
            Ok(taken) => work.push(taken),
            Err(fault) => faults.push(format!("{name} {seed}, {} unknowns: {fault}", case.a.rows())),
        }
    }
    work.sort_unstable();
    let (median, most) = (work[work.len() / 2], work[work.len() - 1]);
    println!("{name}: {} right, {} not; work: median {median}, most {most}", work.len(), faults.len());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!((1..=allowed).contains(&median), "the median work is {median}, and {allowed} is allowed");
}

/// Two tests of each family: quick ones, or with `BARBELL_LONG` set, 10,000 other cases in all.
macro_rules! families {
    ($($family:ident: $quick:literal, $long:literal, $sliced_work:literal;)*) => {$(
        mod $family {
            fn run(trial: super::Trial, allowed: usize) {
                let seeds = if std::env::var_os("BARBELL_LONG").is_some() { $quick..$quick + $long } else { 0..$quick };
                super::assert_family(stringify!($family), super::cases::$family, trial, seeds, allowed);
            }

            #[test]
            fn automatic() {
                run(super::automatic, super::MEDIAN_ITERATIONS);
            }

            #[test]
            fn sliced() {
                run(super::sliced, $sliced_work);
            }
        }
    )*};
}

// The quick cases, the long ones, and the median work allowed to slices: about 1.3 times what they take.
families! {
    graph: 400, 4500, 52;
    adjacency: 100, 500, 48;
    beams: 30, 500, 80;
    penalties: 150, 1750, 51;
    contrasts: 100, 1750, 73;
    graded: 100, 1000, 57;
}
