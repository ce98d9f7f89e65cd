//! The coarser pencil PᵀAP, PᵀBP, a row at a time and both matrices in one pass.

use crate::kernels::rows::{Accumulator, Sparse};
use crate::matrices::Matrices;

type Sums = Accumulator<2>;

#[inline(always)]
fn weighted(weight: f32, entries: [f64; 2]) -> [f64; 2] {
    entries.map(|entry| f64::from(weight) * entry)
}

/// `interpolation` is P, and `restriction` its transpose.
pub(super) fn project(fine: &Matrices, interpolation: &Sparse, restriction: &Sparse) -> Matrices<'static> {
    let size = restriction.pattern.rows();
    let coarse_row = |[half, whole]: &mut [Sums; 2], row: usize, indices: &mut Vec<u32>, values: &mut Vec<[f64; 2]>| {
        for (member, weight) in restriction.row(row) {
            half.add(fine.row(member as usize).map(|(column, a, b)| (column as u32, weighted(weight, [a, b]))));
        }
        half.drain(|column, entries| {
            whole.add(interpolation.row(column as usize).map(|(parent, weight)| (parent, weighted(weight, entries))));
        });
        whole.drain_sorted(indices, values);
    };
    Matrices::from_rows(size, true, || [Sums::new(fine.size()), Sums::new(size)], coarse_row)
}
