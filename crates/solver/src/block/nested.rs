//! The multigrid route: solve on a coarse level, then carry the modes up level by level.
//!
//! The coarse spectrum is cheap and tells where the gaps are, so the block on the fine
//! levels is just wide enough to end at one.

use super::plan::{MOST_SPARE, plan, with_spares};
use super::solver::Review;
use crate::error::{Error, Result};
use crate::factor::{Factoriser, Sight};
use crate::iteration::Iteration;
use crate::kernels::{LANES, Panel, random};
use crate::matrices::Shifted;
use crate::options::{Options, Precond, Tolerance};
use crate::pencil::{Pencil, Prolongation};
use crate::precond::multigrid::Multigrid;
use crate::precond::{Preconditioner, cholesky::Cholesky};
use crate::rounding::SLACK;
use crate::solution::{Outcome, Progress};
use barbell_control::Stage;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::ops::ControlFlow;

/// A level can start the solve if it has this many unknowns for each vector, which puts
/// its highest Ritz value within about 15%.
const UNKNOWNS_PER_VECTOR: usize = 20;

/// With aᵢᵢ/bᵢᵢ this many times an eigenvalue, linear elements get it to about 12%.
const RESOLUTION: f64 = 4.0;

/// The block ends where (λ_next − λ_wanted)/(λ_next − σ) is at least this. It is also
/// above the coarse level's error, so that no wanted mode is left out by it.
const GAP: f64 = 0.15;

/// This puts the coarse Ritz values within about 1%, which is all that the next level and
/// the search for a gap can use.
const COARSE_TOLERANCE: f64 = 0.1;
const COARSE_ITERATIONS: usize = 60;

/// About the solves with the coarsest factor, on that level and in the cycles.
const COARSE_SOLVES: f64 = 30.0;

/// Each iteration cuts the error about tenfold, and each refinement only fourfold.
const ITERATIONS_PER_LEVEL: usize = 2;

/// The spare vectors that show the gap go up to this many levels under the finest.
const SPARES_END: usize = 2;

/// Coarse levels cannot show every mode, such as one in a narrow well, and a start with none of it would converge
/// without it. So the start gets noise with this share of its energy, which is too little to cost an iteration.
const NOISE: f64 = 1e-3;

/// Ritz pairs on one level, and how many of them the block is to have.
struct Modes {
    values: Vec<f64>,
    vectors: Vec<Panel>,
    block: usize,
}

/// The level on which the solve begins.
struct Coarsest<'a> {
    /// This level and those above it.
    levels: Vec<&'a Pencil<'a>>,
    factoriser: Factoriser<'a>,
    modes: Modes,
}

/// The iteration for `pencil` with its start, its cycle of this `kind` and a note if that was a choice. `None` if
/// the hierarchy is of no use for these modes.
pub(super) fn start<'a>(
    pencil: &'a Pencil<'a>,
    options: &'a Options,
    kind: Precond,
    review: &mut Review,
) -> Result<Option<(Iteration<'a>, Multigrid<'a>, Option<String>)>> {
    let Some(Coarsest { levels, factoriser: coarse, modes }) = coarsest(pencil, options, review)? else {
        return Ok(None);
    };
    let shifted = Shifted { sign: 1.0, shift: shift_under(&modes.values) };
    let Some(factor) = coarse.definite(|_, _, a, b| shifted.entry(a, b))? else {
        return Ok(None);
    };
    let mut iteration = Iteration::new(pencil, options, plan(options, kind));
    iteration.ensure_room(modes.block)?;
    let mut cycle = Multigrid::new(levels[0], factor, shifted, modes.block);

    if options.block.is_none() && options.start.is_none() {
        let modes = ascend(modes, &levels[1..levels.len() - 1], &mut cycle, options)?;
        cycle.push(pencil);
        let noise = NOISE * (modes.values[options.modes - 1] - shifted.shift);
        lift(&mut iteration, &modes.vectors, modes.block, Some(noise), &cycle)?;
        iteration.next = modes.values.get(iteration.width()).copied();
    } else {
        levels[1..].iter().for_each(|level| cycle.push(level));
        iteration.start(modes.block, &cycle)?;
        iteration.next = modes.values.get(iteration.width()).copied();
    }
    let (count, least) = (levels.len(), levels[0].rows());
    let note = match kind {
        Precond::Amg => {
            format!("Chose amg: the matrix coarsens to {least} unknowns in {count} levels.")
        }
        _ => format!("Chose multigrid: the mesh has {count} levels, from {least} unknowns up."),
    };
    Ok(Some((iteration, cycle, (options.precond == Precond::Auto).then_some(note))))
}

/// Solves on the coarsest level that resolves the wanted modes, for enough of them to see a gap.
fn coarsest<'a>(pencil: &'a Pencil<'a>, options: &Options, review: &mut Review) -> Result<Option<Coarsest<'a>>> {
    let (mut levels, mut width) = (pencil.levels(), with_spares(options.modes));
    while levels.len() > 1 {
        if levels[0].rows() < UNKNOWNS_PER_VECTOR * width {
            levels.remove(0);
            continue;
        }
        let factoriser = levels[0].factoriser(options).expect("levels are matrices");
        // A level whose coarsening ended early can be as hard to factorise as the pencil itself.
        let work = |sight: Sight| factoriser.work(sight, |cost| cost.factorisation() + COARSE_SOLVES * cost.solve());
        if [Sight::Graph, Sight::Ordering].into_iter().any(|sight| review(work(sight), &[])) {
            break;
        }
        let modes = solve_directly(levels[0], &factoriser, width, interpolation_noise(levels[1]), options)?;
        let has_gap = block_at_gap(&modes.values, options.modes).is_some();
        let may_widen = width < options.modes + MOST_SPARE;
        if !resolves(&levels, modes.values[options.modes - 1]) {
            levels.remove(0);
        } else if !has_gap && may_widen && options.block.is_none() {
            width = with_spares(width + width / 4);
        } else if !has_gap && !may_widen && options.precond == Precond::Auto {
            break;
        } else {
            return Ok(Some(Coarsest { levels, factoriser, modes }));
        }
    }
    Ok(None)
}

/// The lowest `width` modes of `level`, roughly, by Cholesky.
fn solve_directly(
    level: &Pencil,
    factoriser: &Factoriser,
    width: usize,
    zero: f64,
    options: &Options,
) -> Result<Modes> {
    let rough = rough(options, COARSE_ITERATIONS);
    let mut cholesky = Cholesky::new(factoriser, 1.0, None)?;
    let mut iteration = Iteration::new(level, &rough, plan(&rough, Precond::Cholesky));
    iteration.start(width, &cholesky)?;
    run(&mut iteration, width + 1 - LANES, &mut cholesky)?;
    Ok(Modes::new(iteration, options, zero))
}

/// Carries `modes` up through `levels`, improving them on each, and extends `cycle` to the last.
fn ascend<'a>(
    mut modes: Modes,
    levels: &[&'a Pencil<'a>],
    cycle: &mut Multigrid<'a>,
    options: &Options,
) -> Result<Modes> {
    let rough = Options { locking: false, ..rough(options, ITERATIONS_PER_LEVEL) };
    for (index, &level) in levels.iter().enumerate() {
        let with_spares = levels.len() - index >= SPARES_END;
        let mut iteration = Iteration::new(level, &rough, plan(&rough, Precond::Multigrid));
        cycle.push(level);
        let width = if with_spares { modes.values.len() } else { modes.block };
        lift(&mut iteration, &modes.vectors, width, None, cycle)?;
        run(&mut iteration, modes.block, cycle)?;
        modes = match with_spares {
            true => Modes::new(iteration, options, interpolation_noise(level)),
            false => Modes { vectors: iteration.into_vectors(), ..modes },
        };
    }
    Ok(modes)
}

impl Modes {
    /// Values within `zero` of 0 are taken for it, so that no gap is seen among them.
    fn new(iteration: Iteration, options: &Options, zero: f64) -> Self {
        let values: Vec<f64> =
            iteration.values().into_iter().map(|it| if it.abs() > zero { it } else { 0.0 }).collect();
        let block = options.block.or(block_at_gap(&values, options.modes)).unwrap_or(values.len());
        Self { values, vectors: iteration.into_vectors(), block }
    }
}

/// The energy that rounding the weights of `level`'s prolongation to single precision can give a null vector.
fn interpolation_noise(level: &Pencil) -> f64 {
    match (&level.prolongation, level.matrices()) {
        (Prolongation::Weights { .. }, Some(matrices)) => {
            (SLACK * f64::from(f32::EPSILON)).powi(2) * matrices.mean_quotient()
        }
        _ => 0.0,
    }
}

/// The options for a level under the finest.
fn rough(options: &Options, max_iterations: usize) -> Options {
    Options {
        tolerance: Tolerance::Relative(COARSE_TOLERANCE),
        max_iterations,
        seed: options.seed,
        memory_limit: options.memory_limit,
        control: options.control.clone(),
        ..Options::new(options.modes)
    }
}

/// Whether the first of `levels` is everywhere fine enough for modes up to `value`, so
/// that none is likely to be hidden from it.
///
/// aᵢᵢ/bᵢᵢ measures 1/h². It is read two levels up, where even a part of the domain that
/// has no unknown on this level has some, and each level multiplies it by four.
///
/// With algebraic levels, a mode that the aggregates miss varies within some of them, so its value is a good
/// part of aᵢᵢ/bᵢᵢ on their rows. The ratio between such levels is unknown, so each is checked.
fn resolves(levels: &[&Pencil], value: f64) -> bool {
    let is_stiffer = |level: &Pencil, times: f64| {
        level.matrices().is_some_and(|matrices| matrices.softest() >= times * RESOLUTION * value)
    };
    let up = 2.min(levels.len() - 1);
    match levels[up].prolongation {
        Prolongation::Midpoints(_) => is_stiffer(levels[up], 4f64.powi(up as i32)),
        Prolongation::Weights { .. } => levels[1..].iter().all(|level| is_stiffer(level, 4.0)),
    }
}

fn run(iteration: &mut Iteration, wanted: usize, preconditioner: &mut dyn Preconditioner) -> Result<()> {
    iteration.stage = Stage::SolvingCoarsely;
    match iteration.run(wanted, preconditioner, &mut |_: &Progress| ControlFlow::Continue(()), |_| false)? {
        Some(Outcome::Interrupted) => Err(Error::Cancelled),
        _ => Ok(()),
    }
}

/// Starts `iteration` from the first `width` vectors of the level below. The wanted ones get any `noise` of that energy.
fn lift(iteration: &mut Iteration, below: &[Panel], width: usize, noise: Option<f64>, cycle: &Multigrid) -> Result<()> {
    let (pencil, options) = (iteration.pencil, iteration.options);
    let write = |panels: &mut [Panel]| {
        panels.iter_mut().zip(below).for_each(|(fine, coarse)| pencil.prolongation.interpolate(coarse, fine, 0.0));
        if let Some(energy) = noise {
            add_noise(&mut panels[..options.modes.div_ceil(LANES)], cycle.row_norms(), energy, options.seed);
        }
    };
    iteration.start_from(width, write, width, cycle)
}

/// Every row gets the same share of the `energy`, with half its norm taken for its stiffness.
fn add_noise(panels: &mut [Panel], norms: &[f64], energy: f64, seed: u64) {
    let variance = f64::from(u16::MAX).powi(2) / 12.0;
    let (each, mut seeds) = (2.0 * energy / (variance * norms.len() as f64), Xoshiro256PlusPlus::seed_from_u64(seed));
    for panel in panels {
        random::each_row(panel, seeds.random(), |row, entries, random| {
            let (size, draws) = ((each / norms[row]).sqrt(), bytemuck::cast::<u64, [i16; LANES]>(random.random()));
            entries.iter_mut().zip(draws).for_each(|(entry, draw)| *entry += size * f64::from(draw));
        });
    }
}

/// σ from the coarse Ritz values: close under λ₁, with room for it to fall on finer levels.
fn shift_under(values: &[f64]) -> f64 {
    values[0] - (0.3 * values[0].abs()).max(0.05 * (values[values.len() - 1] - values[0]))
}

/// The narrowest block of whole panels that holds the wanted modes and ends at a gap.
fn block_at_gap(values: &[f64], wanted: usize) -> Option<usize> {
    let (last, shift) = (values[wanted - 1], shift_under(values));
    (wanted.next_multiple_of(LANES)..values.len())
        .step_by(LANES)
        .find(|&width| values[width] - last > GAP * (values[width] - shift))
}
