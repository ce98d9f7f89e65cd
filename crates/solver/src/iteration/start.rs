//! Line 1 of the algorithm: filling the block, at the start or when it grows.

use super::Iteration;
use super::penalty::is_penalty;
use crate::error::{Result, ensure_memory};
use crate::kernels::{LANES, Panel, random};
use crate::precond::Preconditioner;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// Random vectors are independent with probability one, so a few rounds that add nothing
/// mean that there is nothing to add.
const RANDOM_ROUNDS: usize = 3;

/// Square matrices of the basis's size that a Rayleigh–Ritz step holds at once.
const DENSE_COPIES: f64 = 12.0;

impl Iteration<'_> {
    /// Checks that a block of `width` vectors fits in memory.
    pub(crate) fn ensure_room(&self, width: usize) -> Result<()> {
        let columns = (width.next_multiple_of(LANES) * (self.plan.m + 3)) as f64;
        let bytes = size_of::<f64>() as f64 * columns * (self.pencil.rows() as f64 + DENSE_COPIES * columns);
        ensure_memory("a basis for this many modes and this m", bytes, self.options.memory_limit)
    }

    /// Starts from the options' vectors, or from random ones.
    pub(crate) fn start(&mut self, width: usize, preconditioner: &dyn Preconditioner) -> Result<()> {
        let pencil = self.pencil;
        match &self.options.start {
            Some(start) => self.start_from(
                start.columns(),
                |panels| start.write_panels(&pencil.places, panels),
                width,
                preconditioner,
            ),
            None => self.grow(width, preconditioner),
        }
    }

    fn reserve(&mut self, width: usize, preconditioner: &dyn Preconditioner) -> Result<()> {
        self.ensure_room(width)?;
        self.adopt_lower_bound(preconditioner);
        self.basis.reserve(width, self.plan.m);
        Ok(())
    }

    /// Starts from the best `width` vectors in the span of the `count` that `write`
    /// stores, and random ones if those are too few.
    pub(crate) fn start_from(
        &mut self,
        count: usize,
        write: impl FnOnce(&mut [Panel]),
        width: usize,
        preconditioner: &dyn Preconditioner,
    ) -> Result<()> {
        self.reserve(width.max(count), preconditioner)?;
        self.basis.propose(count, write);
        self.absorb(width)?;
        self.grow(width, preconditioner)
    }

    /// Brings the block up to `width` with random vectors, as far as the problem allows.
    /// The momentum starts afresh.
    pub(crate) fn grow(&mut self, width: usize, preconditioner: &dyn Preconditioner) -> Result<()> {
        let width = width.min(self.pencil.rows());
        for round in 0..RANDOM_ROUNDS {
            if self.width() >= width {
                break;
            }
            self.reserve(width, preconditioner)?;
            let (sign, softest) = (self.options.sign(), self.softest());
            let (pencil, random) = (self.pencil, &mut self.random);
            // Dividing by the root of the mass keeps badly scaled unknowns on a par. The wanted
            // modes all but vanish on rows with a penalty, unless the others are too few.
            let weight = |row| {
                let Some(matrices) = pencil.matrices() else { return 1.0 };
                let (mass, penalised) = (matrices.mass(row), round == 0 && is_penalty(matrices, row, sign, softest));
                if mass <= 0.0 || penalised { 0.0 } else { mass.sqrt().recip() }
            };
            self.basis.propose(width - self.basis.width, |panels| {
                for panel in panels {
                    random::each_row(panel, random.next_u64(), |row, entries, random| {
                        let weight = weight(row);
                        *entries = std::array::from_fn(|_| weight * random.sample::<f64, _>(StandardNormal));
                    });
                }
            });
            self.absorb(width)?;
        }
        if self.width() < self.options.modes.min(width) {
            return Err(self.pencil.too_few_finite(self.width(), self.options.modes));
        }
        Ok(())
    }

    /// Drops all but the lowest `width` Ritz vectors.
    pub(crate) fn keep_only(&mut self, width: usize) -> Result<()> {
        self.basis.reserve(width, self.plan.m);
        self.absorb(width)
    }

    /// Rayleigh–Ritz on the block and the proposed vectors.
    fn absorb(&mut self, width: usize) -> Result<()> {
        let (frame, mut ritz) = self.rayleigh_ritz(width, None)?;
        if ritz.len() > 0 {
            frame.orient(&mut ritz, || 1.0);
            self.advance(&frame, &ritz, None, &[])?;
        }
        Ok(())
    }
}
