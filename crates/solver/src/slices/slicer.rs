//! What a sliced solve knows between its steps.

use super::check::Checker;
use super::spectrum::Spectrum;
use crate::error::Error;
use crate::factor::Factoriser;
use crate::kernels::Panel;
use crate::options::Options;
use crate::pencil::Pencil;
use crate::solution::Outcome;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use std::ops::Range;

/// Why the search ended early.
pub(super) enum Halt {
    Stopped(Outcome),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        if error == Error::Cancelled { Self::Stopped(Outcome::Interrupted) } else { Self::Failed(error) }
    }
}

pub(super) type Search<T> = std::result::Result<T, Halt>;

pub(super) struct Slicer<'a> {
    pub(super) pencil: &'a Pencil<'a>,
    pub(super) options: &'a Options,
    pub(super) factoriser: &'a Factoriser<'a>,
    pub(super) checker: Checker<'a>,
    /// The counts and the pairs so far, and the vectors of those pairs.
    pub(super) spectrum: Spectrum,
    pub(super) vectors: Vec<Panel>,
    /// The numbers, from 0, of the pairs now sought.
    pub(super) wanted: Range<usize>,
    pub(super) last: LastRun,
    pub(super) runs: Runs,
    pub(super) review: Option<&'a mut Review<'a>>,
}

/// Given the work left, tells whether to give up.
pub(super) type Review<'a> = dyn FnMut(f64) -> bool + 'a;

/// What the last Lanczos run tells of where the next shift should go.
#[derive(Default)]
pub(super) struct LastRun {
    pub(super) shift: f64,
    /// The Ritz values, ascending, that it left unconverged.
    pub(super) estimates: Vec<f64>,
    /// Whether it ended short of its goal.
    pub(super) fell_short: bool,
    /// The values of the pairs that failed their check.
    pub(super) rejected: Vec<f64>,
}

/// What the Lanczos runs share.
pub(super) struct Runs {
    pub(super) count: usize,
    pub(super) steps: usize,
    /// Their work, and that of the factorisations.
    pub(super) work: f64,
    /// The runs in a row in which every pair failed its check.
    pub(super) failures: usize,
    /// Whether solves are refined, as they are once a pair has failed.
    pub(super) refine: bool,
    pub(super) random: Xoshiro256PlusPlus,
    /// Panels of earlier runs that can be used again.
    pub(super) spare: Vec<Panel>,
}

impl<'a> Slicer<'a> {
    pub(super) fn new(pencil: &'a Pencil<'a>, options: &'a Options, factoriser: &'a Factoriser<'a>) -> Self {
        let checker = Checker::new(pencil, factoriser.matrices, options);
        let size = pencil.is_definite().then_some(pencil.rows());
        let spectrum = Spectrum::new(size, checker.negative_extent, checker.meter.min_error_bound);
        let (random, refine) = (Xoshiro256PlusPlus::seed_from_u64(options.seed), !pencil.is_definite());
        let runs = Runs { count: 0, steps: 0, work: 0.0, failures: 0, refine, random, spare: Vec::new() };
        Self {
            pencil,
            options,
            factoriser,
            checker,
            spectrum,
            vectors: Vec::new(),
            wanted: 0..0,
            last: LastRun::default(),
            runs,
            review: None,
        }
    }

    /// There are no more finite eigenvalues than these.
    pub(super) fn most_finite(&self) -> usize {
        let matrices = self.factoriser.matrices;
        matrices.rows_with_mass().saturating_sub(self.factoriser.multipliers().constraints)
    }
}
