//! Solving a Hermitian pencil by a route that knows only its [real form](crate::real_form).
//!
//! The route finds twice the pairs, and half of them are kept: those that are no complex multiples of the others.

use crate::dense::Mat;
use crate::error::Result;
use crate::kernels::long::{combine_with, inner_products};
use crate::kernels::{LANES, Panel, Row, WIDE};
use crate::measure::Meter;
use crate::options::{Options, Tolerance, Window};
use crate::pencil::Pencil;
use crate::solution::{Count, Observer, Outcome, Plan, Progress, Solution, Step};
use crate::vectors::Vectors;
use num_complex::Complex64;

/// The share of the tolerance that the real vectors must meet, since each complex one is a sum of several.
const TIGHTER: f64 = 0.25;

/// What `route` finds for `options`, with one vector in the real form for each complex pair.
pub(crate) fn through_real_form(
    pencil: &Pencil,
    options: &Options,
    observer: &mut Observer,
    route: &mut dyn FnMut(&Options, &mut Observer) -> Result<Option<Solution>>,
) -> Result<Option<Solution>> {
    if !pencil.is_complex {
        return route(options, observer);
    }
    let solution = route(&doubled(options), &mut |progress: &Progress| {
        let (step, entry) = (halved_step(progress.step), progress.entry);
        observer(&Progress { step: &step, entry: &|row, mode| entry(2 * row, 2 * mode), ..*progress })
    })?;
    Ok(solution.map(|solution| halved(solution, pencil, options)))
}

fn doubled(options: &Options) -> Options {
    Options {
        modes: 2 * options.modes,
        block: options.block.map(|block| 2 * block),
        window: options.window.map(|window| match window {
            Window::From(first) => Window::From(2 * first - 1),
            _ => window,
        }),
        tolerance: match options.tolerance {
            Tolerance::Relative(tolerance) => Tolerance::Relative(TIGHTER * tolerance),
            Tolerance::Absolute(tolerance) => Tolerance::Absolute(TIGHTER * tolerance),
        },
        accept_rounding_limit: options.accepts_rounding_limit(),
        start: options.start.as_ref().map(Vectors::real_form_with_multiples),
        expected: options.expected.iter().flat_map(|&value| [value; 2]).collect(),
        ..options.clone()
    }
}

fn every_other<T: Copy>(items: &[T]) -> Vec<T> {
    items.iter().step_by(2).copied().collect()
}

fn halved_step(step: &Step) -> Step {
    let worse = |two: &[f64]| two.iter().copied().fold(0.0, f64::max);
    Step { values: every_other(&step.values), residuals: step.residuals.chunks(2).map(worse).collect(), beta: None }
}

fn halved(real: Solution, pencil: &Pencil, options: &Options) -> Solution {
    let eigenvalues = every_other(&real.eigenvalues);
    let (mut meter, vectors) = (Meter::new(pencil, options), independent_half(pencil, &real.vectors));
    let of_zeros = real.eigenvalues.iter().zip(&real.doubts).filter(|(value, _)| **value == 0.0);
    meter.min_error_bound = of_zeros.fold(0.0, |most, (_, &error_bound)| error_bound.max(most));
    let measured = meter.measure(&vectors, &Vec::from_iter(eigenvalues.iter().map(|value| options.sign() * value)));
    let pairs = meter.assess(&measured);
    let outcome = match (real.outcome, Outcome::of(&pairs, options)) {
        // The route may have made the allowance that a factor with growing entries needs.
        (Outcome::RoundingLimit, Outcome::Stagnated) => {
            meter.has_growth = true;
            Outcome::of(&meter.assess(&measured), options)
        }
        (Outcome::Converged | Outcome::RoundingLimit, own) => own,
        (unfinished, _) => unfinished,
    };
    let count = |count: Count| {
        let missing = count.eigenvalues.abs_diff(count.found).div_ceil(2);
        let eigenvalues = count.eigenvalues / 2;
        let found =
            if count.found < count.eigenvalues { eigenvalues.saturating_sub(missing) } else { eigenvalues + missing };
        Count { eigenvalues, found, ..count }
    };
    Solution {
        vectors: Vectors::from_panels(pencil.rows(), &[], &vectors, &Vec::from_iter(0..eigenvalues.len())),
        eigenvalues,
        first_mode: real.first_mode.div_ceil(2),
        doubts: every_other(&real.doubts),
        residuals: pairs.iter().map(|pair| pair.measure).collect(),
        outcome,
        converged: outcome.is_accepted(options),
        count: real.count.map(count),
        count_under: real.count_under.map(count),
        beyond: every_other(&real.beyond),
        before: every_other(&real.before),
        history: real.history.iter().map(halved_step).collect(),
        products: real.products.div_ceil(2),
        plan: Plan { block: real.plan.block.div_ceil(2), ..real.plan },
        ..real
    }
    .with_neighbours()
}

/// Half as many vectors as the B-orthonormal `real` ones, which are orthonormal as complex vectors too.
///
/// This is Gram–Schmidt with pivots. Vector j is the longest remainder among the first 2j + 2, and so belongs to
/// the same eigenvalue as the last of those.
fn independent_half(pencil: &Pencil, real: &Vectors) -> Vec<Panel> {
    let (rows, count) = (pencil.rows(), real.columns());
    let panels = |count: usize| Vec::from_iter((0..count).map(|_| Panel::zeroed(rows)));
    let mut x = panels(count.next_multiple_of(WIDE) / LANES);
    real.copy_to(&mut x);
    let mut ix = panels(x.len());
    for (x, ix) in x.iter().zip(&mut ix) {
        for (&[re, im], turned) in x.as_chunks().0.iter().zip(ix.as_chunks_mut().0) {
            *turned = [im.map(|entry| -entry), re];
        }
    }
    let views: Vec<&[Row]> = x.iter().chain(&ix).map(|panel| &**panel).collect();
    let mut weighted = panels(2);
    let with_multiples = Vec::from_iter(ix.chunks(2).map(|ix| {
        ix.iter().zip(&mut weighted).for_each(|(ix, weighted)| pencil.times_mass(ix, weighted));
        inner_products(&views[..x.len()], &weighted)
    }));
    let gram = |i: usize, j: usize| Complex64::new(f64::from(i == j), -with_multiples[j / WIDE][(i, j % WIDE)]);

    // Each chosen vector in the coordinates of the real ones, and its inner products with them.
    let (mut chosen, mut left) = (Vec::<[Vec<Complex64>; 2]>::new(), vec![1.0; count]);
    for end in (0..count).step_by(2).map(|first| count.min(first + 2)) {
        let pivot = (0..end).max_by(|&a, &b| f64::total_cmp(&left[a], &left[b])).expect("there are vectors");
        let mut next = [
            Vec::from_iter((0..count).map(|i| Complex64::from(f64::from(i == pivot)))),
            Vec::from_iter((0..count).map(|i| gram(i, pivot))),
        ];
        for earlier in &chosen {
            let overlap = earlier[1][pivot].conj();
            next.iter_mut().flatten().zip(earlier.iter().flatten()).for_each(|(own, other)| *own -= overlap * other);
        }
        let length = left[pivot].max(f64::EPSILON).sqrt();
        next.iter_mut().flatten().for_each(|entry| *entry /= length);
        left.iter_mut().zip(&next[1]).for_each(|(left, overlap)| *left -= overlap.norm_sqr());
        chosen.push(next);
    }
    let half = LANES * x.len();
    let weight = |i: usize, j: usize| chosen[j][0].get(i % half).map_or(0.0, |it| if i < half { it.re } else { it.im });
    let mut result = panels(chosen.len().div_ceil(LANES));
    combine_with(&mut result, &views, &Mat::from_fn(2 * half, chosen.len(), weight));
    result
}
