//! T as one symmetric V-cycle for A − σB, with Cholesky on the coarsest level.
//!
//! Each level has its own matrices, assembled on its own mesh, since refining onto a
//! curved boundary makes the spaces differ slightly from nested ones.

use super::Preconditioner;
use super::smoother::{Recurrence, Single, Smoother};
use crate::factor::Factor;
use crate::kernels::simd::{Lanes, dispatch, inlined};
use crate::kernels::sparse::Pattern;
use crate::kernels::tasks::fill;
use crate::kernels::{LANES, Panel, Row};
use crate::matrices::Shifted;
use crate::pencil::Pencil;

/// Smoothing steps before and after the coarse correction.
const SMOOTHING: usize = 3;

/// The parent that stands for zero.
const NO_PARENT: u32 = u32::MAX;

/// A V-cycle that can be extended upwards, one level at a time.
pub(crate) trait Cycle<'a>: Preconditioner {
    /// Makes `pencil`, the next finer level, the one on which T acts.
    fn push(&mut self, pencil: &'a Pencil<'a>);
}

/// A cycle on `coarsest` alone, where `factor` is that of the `shifted` matrix. It will
/// act on `width` vectors at a time.
pub(crate) fn new<'a>(
    coarsest: &'a Pencil<'a>,
    factor: Factor,
    shifted: Shifted,
    width: usize,
) -> Box<dyn Cycle<'a> + 'a> {
    if width <= LANES {
        Box::new(Multigrid::<[f32; 4]>::new(coarsest, factor, shifted))
    } else {
        Box::new(Multigrid::<[f32; 8]>::new(coarsest, factor, shifted))
    }
}

/// `fine` ← the interpolant of `coarse`, added to `keep` times its old value.
pub(crate) fn interpolate<L: Lanes>(parents: &[[u32; 2]], coarse: &[L], fine: &mut [L], keep: f32) {
    let value = |parent: u32| coarse.get(parent as usize).copied().unwrap_or_default();
    let [half, keep] = [0.5, keep].map(|weight| L::splat(weight.into()));
    fill(fine, 4, |rows, fine| {
        dispatch!(|isa| for (fine, &[first, second]) in fine.iter_mut().zip(&parents[rows.clone()]) {
            *fine = half.fma(isa, value(first).plus(value(second)), keep.times(*fine));
        });
    });
}

struct Multigrid<'a, L> {
    shifted: Shifted,
    recurrence: Recurrence,
    factor: Factor,
    /// The coarsest level's right-hand side in double precision, and room to permute it.
    direct: [Panel; 2],
    /// Coarsest first.
    smoothers: Vec<Smoother<'a, L>>,
    /// Entry i links smoother i + 1 to smoother i.
    transfers: Vec<Transfer<'a>>,
}

/// Interpolation P, and the restriction D_coarse⁻¹ Pᵀ D_fine between scaled residuals.
struct Transfer<'a> {
    parents: &'a [[u32; 2]],
    pattern: Pattern<'static>,
    weights: Vec<f32>,
}

impl<'a, L: Single> Multigrid<'a, L> {
    fn new(coarsest: &'a Pencil<'a>, factor: Factor, shifted: Shifted) -> Self {
        let direct = std::array::from_fn(|_| Panel::zeroed(coarsest.size()));
        let smoothers = vec![smoother(coarsest, shifted)];
        Self {
            shifted,
            recurrence: Recurrence::fourth_kind(SMOOTHING),
            factor,
            direct,
            smoothers,
            transfers: Vec::new(),
        }
    }

    /// From the finest level's b to its x.
    fn cycle(&mut self) {
        for (below, transfer) in self.transfers.iter().enumerate().rev() {
            let [coarse, fine] = &mut self.smoothers[below..=below + 1] else { unreachable!() };
            fine.solve(&self.recurrence);
            fine.residual();
            transfer.restrict(&fine.other, &mut coarse.b);
        }
        self.solve_coarsest();
        for (below, transfer) in self.transfers.iter().enumerate() {
            let [coarse, fine] = &mut self.smoothers[below..=below + 1] else { unreachable!() };
            interpolate(transfer.parents, &coarse.x, &mut fine.x, 1.0);
            fine.improve(&self.recurrence);
        }
    }

    fn solve_coarsest(&mut self) {
        let (coarsest, [right, scratch]) = (&mut self.smoothers[0], &mut self.direct);
        for first in (0..L::WIDTH).step_by(LANES) {
            for ((right, b), norm) in right.iter_mut().zip(&*coarsest.b).zip(&coarsest.norms) {
                *right = std::array::from_fn(|lane| norm * f64::from(b.as_ref()[first + lane]));
            }
            self.factor.solve(right, scratch);
            for (x, solution) in coarsest.x.iter_mut().zip(&**right) {
                x.as_mut()[first..first + LANES].copy_from_slice(&solution.map(|entry| entry as f32));
            }
        }
    }
}

fn smoother<'a, L: Single>(pencil: &'a Pencil<'a>, shifted: Shifted) -> Smoother<'a, L> {
    let matrices = pencil.matrices().expect("the levels of a hierarchy are matrices");
    let mut smoother = Smoother::new(matrices);
    smoother.set_matrix(matrices, shifted);
    smoother
}

impl<'a, L: Single> Cycle<'a> for Multigrid<'a, L> {
    fn push(&mut self, pencil: &'a Pencil<'a>) {
        let below = &self.smoothers[self.transfers.len()].norms;
        let (fine, pattern) =
            rayon::join(|| smoother::<L>(pencil, self.shifted), || children(pencil.parents, below.len()));
        let weight = |row: usize, child: usize| {
            let [first, second] = pencil.parents[child];
            (if first == second { 1.0 } else { 0.5 } * fine.norms[child] / below[row]) as f32
        };
        let mut weights = vec![0.0; pattern.indices().len()];
        fill(&mut weights, 4, |entries, weights| {
            let mut row = pattern.starts().partition_point(|&start| start as usize <= entries.start) - 1;
            for (at, entry) in entries.zip(weights) {
                while pattern.span(row).end <= at {
                    row += 1;
                }
                *entry = weight(row, pattern.indices()[at] as usize);
            }
        });
        self.smoothers.push(fine);
        self.transfers.push(Transfer { parents: pencil.parents, pattern, weights });
    }
}

/// The pattern of Pᵀ, by counting.
fn children(parents: &[[u32; 2]], coarse_size: usize) -> Pattern<'static> {
    let each_link = |visit: &mut dyn FnMut(usize, u32)| {
        for (child, &[first, second]) in (0..).zip(parents) {
            if first != NO_PARENT {
                visit(first as usize, child);
            }
            if second != NO_PARENT && second != first {
                visit(second as usize, child);
            }
        }
    };
    // Counted two places on, each start is one place on while it serves as a cursor.
    let mut starts = vec![0u32; coarse_size + 2];
    each_link(&mut |parent, _| starts[parent + 2] += 1);
    for row in 1..starts.len() {
        starts[row] += starts[row - 1];
    }
    let mut indices = vec![0; starts[coarse_size + 1] as usize];
    each_link(&mut |parent, child| {
        indices[starts[parent + 1] as usize] = child;
        starts[parent + 1] += 1;
    });
    starts.pop();
    Pattern::new(starts, indices, parents.len())
}

impl Transfer<'_> {
    fn restrict<L: Single>(&self, fine: &[L], coarse: &mut [L]) {
        fill(coarse, self.pattern.entries_per_row() + 3, |rows, coarse| {
            dispatch!(|isa| self.pattern.product(
                isa,
                &self.weights,
                fine,
                rows.clone(),
                inlined!(|row: usize, sum: L| coarse[row] = sum)
            ));
        });
    }
}

impl<L: Single> Preconditioner for Multigrid<'_, L> {
    fn apply(&mut self, input: &mut [Panel], scales: &[Row], output: &mut [Panel]) {
        let (finest, panels) = (self.transfers.len(), L::WIDTH / LANES);
        for ((input, scales), output) in input.chunks(panels).zip(scales.chunks(panels)).zip(output.chunks_mut(panels))
        {
            self.smoothers[finest].load(input, scales);
            self.cycle();
            self.smoothers[finest].unload(output);
        }
    }
}
