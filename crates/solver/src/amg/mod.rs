//! Algebraic multigrid: coarser pencils made from the matrices alone, by smoothed aggregation
//! (P. Vaněk, J. Mandel and M. Brezina, 1996).
//!
//! Strongly coupled unknowns are gathered into aggregates. A coarse unknown is the smooth vector on one
//! aggregate, smoothed by a Jacobi step. With those as the columns of P, the coarser pencil is (PᵀAP, PᵀBP),
//! and the V-cycle and the nested start work on it as on coarser meshes.

mod aggregates;
mod fit;
mod galerkin;
mod prolongation;

pub(crate) use fit::slowness;

use crate::error::{Result, ensure_memory};
use crate::options::Options;
use crate::pencil::{Pencil, Prolongation};
use barbell_control::Stage;

/// A level this small is solved directly.
const COARSEST: usize = 300;

/// Each level must have at most this share of the entries and the unknowns of the one above.
const SHRINKAGE: f64 = 0.7;

/// The memory of all levels, with the cycle's copies, for each entry of the matrices.
const BYTES_PER_ENTRY: f64 = 50.0;

/// `pencil` with as many coarser levels as it will yield, which may be none.
pub(crate) fn coarsen<'a>(pencil: Pencil<'a>, options: &Options) -> Result<Pencil<'a>> {
    let entries = pencil.matrices().map_or(0, |matrices| matrices.a.len());
    ensure_memory("the multigrid levels", BYTES_PER_ENTRY * entries as f64, options.memory_limit)?;
    let mut levels = vec![pencil];
    loop {
        options.control.report(Stage::SolvingCoarsely, None)?;
        let is_finest = levels.len() == 1;
        let fine = levels.last_mut().expect("there is a level");
        let Some(matrices) = fine.matrices().filter(|matrices| matrices.size() > COARSEST) else { break };
        let strengths = aggregates::Strengths::new(matrices);
        let (aggregate_of, count) = strengths.aggregates();
        if count == 0 || count as f64 > SHRINKAGE * matrices.size() as f64 {
            break;
        }
        let interpolation = prolongation::smoothed(&strengths, &aggregate_of, count, is_finest);
        let restriction = interpolation.transposed();
        let coarse = galerkin::project(matrices, &interpolation, &restriction);
        if coarse.a.len() as f64 > SHRINKAGE * matrices.a.len() as f64 {
            break;
        }
        fine.prolongation = Prolongation::Weights { interpolation, restriction };
        levels.push(Pencil::of_definite(coarse));
    }
    levels.reverse();
    let mut finest = levels.pop().expect("there is a level");
    finest.coarser = levels;
    Ok(finest)
}
