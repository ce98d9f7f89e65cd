//! T as one symmetric V-cycle for A − σB, with Cholesky on the coarsest level.
//!
//! Each level has its own matrices. Those of meshes are assembled on them, since refining onto
//! a curved boundary makes the spaces differ slightly from nested ones.

use super::Preconditioner;
use super::smoother::{InSingle, Recurrence, Single, Smoother};
use crate::factor::Factor;
use crate::kernels::rows::Sparse;
use crate::kernels::simd::{Lanes, dispatch_wide, inlined};
use crate::kernels::sparse::Pattern;
use crate::kernels::tasks::{fill, join};
use crate::kernels::{LANES, Panel, Row};
use crate::matrices::Shifted;
use crate::pencil::{Pencil, Prolongation};

/// Smoothing steps before and after the coarse correction.
const SMOOTHING: usize = 3;

/// The parent that stands for zero.
const NO_PARENT: u32 = u32::MAX;

/// Aggregates' functions are rougher than the modes that they stand for, so their correction comes out too
/// small, and is taken this many times (R. Blaheta, 1988). T is positive definite for any positive factor.
const OVERCORRECTION: f32 = 1.2;

/// The most panels in one cycle.
const MOST_PANELS: usize = 4;

impl Prolongation<'_> {
    /// `fine` ← the interpolant of `coarse`, added to `keep` times its old value.
    pub(crate) fn interpolate<L: Lanes>(&self, coarse: &[L], fine: &mut [L], keep: f32) {
        let value = |parent: u32| coarse.get(parent as usize).copied().unwrap_or_default();
        let [half, keep] = [0.5, keep].map(|weight| L::splat(weight.into()));
        fill(fine, 4, |rows, fine| match self {
            Self::Midpoints(parents) => {
                dispatch_wide!(L, |isa| for (fine, &[first, second]) in fine.iter_mut().zip(&parents[rows.clone()]) {
                    *fine = half.fma(isa, value(first).plus(value(second)), keep.times(*fine));
                })
            }
            Self::Weights { interpolation, .. } => {
                dispatch_wide!(L, |isa| for (row, fine) in rows.clone().zip(&mut *fine) {
                    let mut sum = keep.times(*fine);
                    for (parent, weight) in interpolation.row(row) {
                        sum = L::splat(weight.into()).fma(isa, coarse[parent as usize], sum);
                    }
                    *fine = sum;
                })
            }
        });
    }

    /// The places and weights of Pᵀ onto a level of `size` unknowns, with any overcorrection.
    fn restriction(&self, size: usize) -> (Pattern<'_>, Vec<f32>) {
        match self {
            Self::Midpoints(parents) => {
                let Sparse { pattern, weights } = Sparse::from_columns(size, parents.len(), |child| {
                    let [first, second] = parents[child];
                    let links =
                        if first == second { [(first, 1.0), (NO_PARENT, 0.0)] } else { [(first, 0.5), (second, 0.5)] };
                    links.into_iter().filter(|&(parent, _)| parent != NO_PARENT)
                });
                (pattern, weights)
            }
            Self::Weights { restriction: Sparse { pattern, weights }, .. } => {
                (pattern.borrowed(), weights.iter().map(|weight| OVERCORRECTION * weight).collect())
            }
        }
    }
}

/// A V-cycle that can be extended upwards, one level at a time.
pub(crate) struct Multigrid<'a> {
    shifted: Shifted,
    recurrence: Recurrence,
    factor: Factor,
    /// The coarsest level's right-hand side in double precision, for as many panels as a cycle takes.
    direct: Vec<Panel>,
    /// Coarsest first.
    smoothers: Vec<Smoother<'a>>,
    /// Entry i links smoother i + 1 to smoother i.
    transfers: Vec<Transfer<'a>>,
}

/// Interpolation P, and the restriction D_coarse⁻¹ Pᵀ D_fine between scaled residuals.
struct Transfer<'a> {
    prolongation: &'a Prolongation<'a>,
    restriction: Pattern<'a>,
    weights: Vec<f32>,
}

impl<'a> Multigrid<'a> {
    /// A cycle on `coarsest` alone, where `factor` is that of the `shifted` matrix. It will
    /// mostly act on `width` vectors at a time.
    pub(crate) fn new(coarsest: &'a Pencil<'a>, factor: Factor, shifted: Shifted, width: usize) -> Self {
        let panels = 1 << width.div_ceil(LANES).min(MOST_PANELS).ilog2();
        Self {
            shifted,
            recurrence: Recurrence::fourth_kind(SMOOTHING),
            factor,
            direct: (0..panels).map(|_| Panel::zeroed(coarsest.rows())).collect(),
            smoothers: vec![smoother(coarsest, shifted, panels)],
            transfers: Vec::new(),
        }
    }

    /// Makes `pencil`, the next finer level, the one on which T acts.
    pub(crate) fn push(&mut self, pencil: &'a Pencil<'a>) {
        let (below, prolongation) = (&self.smoothers[self.transfers.len()].norms, &pencil.prolongation);
        let (fine, (restriction, mut weights)) =
            join(|| smoother(pencil, self.shifted, self.direct.len()), || prolongation.restriction(below.len()));
        fill(&mut weights, 4, |entries, weights| {
            let mut row = restriction.starts().partition_point(|&start| start as usize <= entries.start) - 1;
            for (at, weight) in entries.zip(weights) {
                while restriction.span(row).end <= at {
                    row += 1;
                }
                *weight = (f64::from(*weight) * fine.norms[restriction.indices()[at] as usize] / below[row]) as f32;
            }
        });
        self.smoothers.push(fine);
        self.transfers.push(Transfer { prolongation, restriction, weights });
    }

    /// The ℓ¹ norms of the rows of A − σB on the finest level, all positive.
    pub(crate) fn row_norms(&self) -> &[f64] {
        &self.smoothers[self.transfers.len()].norms
    }

    /// From the finest level's b to its x.
    fn cycle<L: Single>(&mut self) {
        for (below, transfer) in self.transfers.iter().enumerate().rev() {
            let [coarse, fine] = &mut self.smoothers[below..=below + 1] else { unreachable!() };
            fine.solve::<L>(&self.recurrence);
            fine.residual::<L>();
            transfer.restrict::<L>(fine.other.of(), coarse.b.of_mut());
        }
        self.solve_coarsest::<L>();
        for (below, transfer) in self.transfers.iter().enumerate() {
            let [coarse, fine] = &mut self.smoothers[below..=below + 1] else { unreachable!() };
            transfer.prolongation.interpolate::<L>(coarse.x.of(), fine.x.of_mut(), 1.0);
            fine.improve::<L>(&self.recurrence);
        }
    }

    fn solve_coarsest<L: Single>(&mut self) {
        let (coarsest, direct) = (&mut self.smoothers[0], &mut self.direct[..L::WIDTH / LANES]);
        for (first, right) in (0..).step_by(LANES).zip(&mut *direct) {
            for ((right, b), norm) in right.iter_mut().zip(coarsest.b.of::<L>()).zip(&coarsest.norms) {
                *right = std::array::from_fn(|lane| norm * f64::from(b.as_ref()[first + lane]));
            }
        }
        self.factor.solve(direct);
        for (first, right) in (0..).step_by(LANES).zip(&*direct) {
            for (x, solution) in coarsest.x.of_mut::<L>().iter_mut().zip(&**right) {
                x.as_mut()[first..first + LANES].copy_from_slice(&solution.map(|entry| entry as f32));
            }
        }
    }
}

fn smoother<'a>(pencil: &'a Pencil<'a>, shifted: Shifted, panels: usize) -> Smoother<'a> {
    let matrices = pencil.matrices().expect("the levels of a hierarchy are matrices");
    let mut smoother = Smoother::new(matrices, panels);
    smoother.set_matrix(matrices, shifted);
    smoother
}

impl Transfer<'_> {
    fn restrict<L: Single>(&self, fine: &[L], coarse: &mut [L]) {
        fill(coarse, self.restriction.entries_per_row() + 3, |rows, coarse| {
            dispatch_wide!(L, |isa| self.restriction.product(
                isa,
                &self.weights,
                fine,
                rows.clone(),
                inlined!(|row: usize, sum: L| coarse[row] = sum)
            ));
        });
    }
}

impl InSingle for Multigrid<'_> {
    fn apply_in<L: Single>(&mut self, input: &[Panel], scales: &[Row], output: &mut [Panel]) {
        let finest = self.transfers.len();
        self.smoothers[finest].load::<L>(input, scales);
        self.cycle::<L>();
        self.smoothers[finest].unload::<L>(output);
    }
}

impl Preconditioner for Multigrid<'_> {
    fn apply(&mut self, input: &mut [Panel], scales: &[Row], output: &mut [Panel]) {
        self.apply_by_widths(self.direct.len(), input, scales, output);
    }
}
