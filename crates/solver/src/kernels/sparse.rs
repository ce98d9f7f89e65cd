//! Sparse matrix × panel, or × single vector.

use super::Row;
use super::simd::{Isa, Lanes, dispatch, inlined};
use super::tasks::{fill, map_ranges};
use std::borrow::Cow;
use std::ops::Range;

/// Entries in the row of a node with six neighbours: nearly every row of a refined mesh.
/// Such rows take an unrolled path.
const REGULAR_ROW: usize = 7;

/// With rows this long on average, the hardware's prefetching is enough.
const LONG_ROW: usize = 20;

/// About the rows that go by during one read from memory.
const ROWS_AHEAD: usize = 32;

/// The positions of a matrix in compressed rows.
///
/// Invariant, on which the unchecked reads below rest: every index is under `columns`.
pub(crate) struct Pattern<'a> {
    starts: Cow<'a, [u32]>,
    indices: Cow<'a, [u32]>,
    columns: usize,
}

impl<'a> Pattern<'a> {
    pub(crate) fn new(starts: impl Into<Cow<'a, [u32]>>, indices: impl Into<Cow<'a, [u32]>>, columns: usize) -> Self {
        let (starts, indices) = (starts.into(), indices.into());
        let largest = map_ranges(indices.len(), 1 << 18, &|part| indices[part].iter().copied().fold(0, u32::max));
        assert!(largest.into_iter().all(|index| (index as usize) < columns));
        Self { starts, indices, columns }
    }

    /// A view of the same pattern.
    pub(crate) fn borrowed(&self) -> Pattern<'_> {
        Pattern { starts: Cow::Borrowed(&self.starts), indices: Cow::Borrowed(&self.indices), columns: self.columns }
    }

    pub(crate) fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    pub(crate) fn starts(&self) -> &[u32] {
        &self.starts
    }

    pub(crate) fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// Where the entries of `row` are stored.
    #[inline(always)]
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    pub(crate) fn neighbours(&self, row: usize) -> &[u32] {
        &self.indices[self.span(row)]
    }

    /// Where entry (`row`, `column`) is stored, if it is.
    pub(crate) fn find(&self, row: usize, column: usize) -> Option<usize> {
        let offset = self.neighbours(row).binary_search(&(column as u32)).ok()?;
        Some(self.starts[row] as usize + offset)
    }

    pub(crate) fn entries_per_row(&self) -> usize {
        self.indices.len().div_ceil(self.rows().max(1))
    }

    /// About a thousand rows, scattered by the golden ratio so that no period in the matrix hides any kind of row.
    pub(crate) fn sample(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let rows = self.rows();
        (0..rows.min(1000))
            .map(move |k| if rows <= 1000 { k } else { ((k as f64 * GOLDEN).fract() * rows as f64) as usize })
    }

    /// Prefetches the rows of `x` for the last entries of a later matrix row, which no earlier row has read.
    #[inline(always)]
    fn prefetch_last<L>(&self, x: &[L], row: usize) {
        if self.indices.len() < LONG_ROW * self.starts.len()
            && let Some(&end) = self.starts.get(row + ROWS_AHEAD)
        {
            prefetch(x, &self.indices, (end as usize).wrapping_sub(1));
        }
    }

    /// Hands `store` each of `rows` of M·x, counting from the start of the range.
    #[inline(always)]
    pub(crate) fn product<L: Lanes>(
        &self,
        isa: impl Isa,
        values: &[L::Scalar],
        x: &[L],
        rows: Range<usize>,
        mut store: impl FnMut(usize, L),
    ) {
        assert!(x.len() == self.columns && values.len() == self.indices.len());
        // SAFETY: it is only given this pattern's indices, which are under `x.len()`.
        let at = |index: u32| unsafe { *x.get_unchecked(index as usize) };
        let all = &*self.indices;
        for (row, span) in self.starts[rows.start..=rows.end].windows(2).enumerate() {
            let span = span[0] as usize..span[1] as usize;
            let (indices, values) = (&all[span.clone()], &values[span.clone()]);
            let mut sum = L::default();
            if indices.len() == REGULAR_ROW {
                prefetch(x, all, span.end + ROWS_AHEAD * REGULAR_ROW);
                for k in 0..REGULAR_ROW {
                    sum = L::splat(values[k]).fma(isa, at(indices[k]), sum);
                }
            } else {
                self.prefetch_last(x, rows.start + row);
                // Four running sums hide the latency of the multiply-add on long rows.
                let (index_fours, last_indices) = indices.as_chunks::<4>();
                let (value_fours, last_values) = values.as_chunks::<4>();
                let mut sums = [L::default(); 4];
                for (indices, values) in index_fours.iter().zip(value_fours) {
                    for k in 0..4 {
                        sums[k] = L::splat(values[k]).fma(isa, at(indices[k]), sums[k]);
                    }
                }
                for (&index, &value) in last_indices.iter().zip(last_values) {
                    sum = L::splat(value).fma(isa, at(index), sum);
                }
                // Adding by multiply-add keeps the compiler from splitting the registers.
                let add = inlined!(|a: L, b: L| L::splat(1f32.into()).fma(isa, a, b));
                sum = add(add(sum, sums[0]), add(sums[1], add(sums[2], sums[3])));
            }
            store(row, sum);
        }
    }

    /// `output` ← M·`x`.
    pub(crate) fn multiply(&self, values: &[f64], x: &[Row], output: &mut [Row]) {
        fill(output, self.entries_per_row(), |rows, output| {
            dispatch!(|isa| self.product(
                isa,
                values,
                x,
                rows.clone(),
                inlined!(|row: usize, sum: Row| output[row] = sum)
            ))
        });
    }

    /// `output` ← M·`x`, for a single vector.
    pub(crate) fn multiply_one(&self, values: &[f64], x: &[f64], output: &mut [f64]) {
        assert!(x.len() == self.columns && values.len() == self.indices.len());
        // SAFETY: it is only given this pattern's indices, which are under `x.len()`.
        let at = |index: u32| unsafe { *x.get_unchecked(index as usize) };
        fill(output, self.entries_per_row() / 2 + 1, |rows, output| {
            for (output, span) in output.iter_mut().zip(self.starts[rows.start..=rows.end].windows(2)) {
                let span = span[0] as usize..span[1] as usize;
                let mut sum = 0.0;
                for (&index, value) in self.indices[span.clone()].iter().zip(&values[span]) {
                    sum += value * at(index);
                }
                *output = sum;
            }
        });
    }

    /// The same for the [real form](crate::real_form) of a complex matrix, of which every other row tells all.
    pub(crate) fn multiply_one_complex(&self, values: &[f64], x: &[f64], output: &mut [f64]) {
        let x = x.as_chunks::<2>().0;
        fill(output.as_chunks_mut::<2>().0, self.entries_per_row() + 2, |rows, output| {
            for (row, output) in rows.zip(output) {
                let (span, mut sums) = (self.span(2 * row), [[0.0; 2]; 2]);
                let entries = self.indices[span.clone()].as_chunks::<2>().0.iter().zip(values[span].as_chunks::<2>().0);
                for (&[column, _], &[p, minus_q]) in entries {
                    let [re, im] = x[column as usize / 2];
                    sums = [
                        [sums[0][0] + p * re, sums[0][1] + p * im],
                        [sums[1][0] + minus_q * re, sums[1][1] + minus_q * im],
                    ];
                }
                *output = [sums[0][0] + sums[1][1], sums[0][1] - sums[1][0]];
            }
        });
    }

    /// `rows` of A·x and B·x for two matrices with this pattern, in one pass over x.
    #[inline(always)]
    pub(crate) fn two_products(
        &self,
        isa: impl Isa,
        [a, b]: [&[f64]; 2],
        x: &[Row],
        rows: Range<usize>,
        [ax, bx]: [&mut [Row]; 2],
    ) {
        assert!(x.len() == self.columns && a.len() == self.indices.len() && b.len() == a.len());
        let all = &*self.indices;
        for (row, ((span, ax), bx)) in rows.clone().zip(self.starts[rows.start..=rows.end].windows(2).zip(ax).zip(bx)) {
            let span = span[0] as usize..span[1] as usize;
            let (indices, a, b) = (&all[span.clone()], &a[span.clone()], &b[span.clone()]);
            let (mut sum_a, mut sum_b) = (Row::default(), Row::default());
            let mut add = inlined!(|k: usize| {
                // SAFETY: the pattern's indices are under `x.len()`.
                let x = unsafe { *x.get_unchecked(indices[k] as usize) };
                sum_a = Row::splat(a[k]).fma(isa, x, sum_a);
                sum_b = Row::splat(b[k]).fma(isa, x, sum_b);
            });
            if indices.len() == REGULAR_ROW {
                prefetch(x, all, span.end + ROWS_AHEAD * REGULAR_ROW);
                for k in 0..REGULAR_ROW {
                    add(k);
                }
            } else {
                self.prefetch_last(x, row);
                for k in 0..indices.len() {
                    add(k);
                }
            }
            (*ax, *bx) = (sum_a, sum_b);
        }
    }
}

/// Prefetches the rows of `x` that the entry `ahead` and the one before it will read. Those at the ends of a
/// matrix row lie far from the diagonal, where the processor cannot predict them.
#[inline(always)]
fn prefetch<L>(x: &[L], indices: &[u32], ahead: usize) {
    if let Some(pair) = indices.get(ahead.wrapping_sub(1)..=ahead) {
        pair.iter().for_each(|&index| ask_for(x, index as usize));
    }
}

/// Prefetches both ends of `span` of `items`.
#[inline(always)]
pub(crate) fn prefetch_span<T>(items: &[T], span: &Range<usize>) {
    ask_for(items, span.start);
    ask_for(items, span.end.wrapping_sub(1));
}

/// Prefetches data that is read once, so that it does not drive the vector out of the cache.
#[inline(always)]
pub(crate) fn prefetch_once<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_NTA, _mm_prefetch};
        // SAFETY: every x86-64 has SSE, and a prefetch of any address is harmless.
        unsafe { _mm_prefetch::<_MM_HINT_NTA>(item.cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

#[inline(always)]
fn ask_for<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has SSE, and a prefetch of any address is harmless.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::Portable;

    /// Small integers, so that every order of summation gives the same bits.
    #[test]
    fn products_match_the_definition_for_every_row_length() {
        let n = 23;
        let (mut starts, mut indices) = (vec![0], Vec::new());
        for row in 0..n as u32 {
            indices.extend((0..row).map(|k| (k * 5 + row) % n as u32));
            starts.push(indices.len() as u32);
        }
        let a: Vec<f64> = (0..indices.len()).map(|k| (k % 11) as f64 - 5.0).collect();
        let b: Vec<f64> = a.iter().rev().copied().collect();
        let x: Vec<Row> = (0..n).map(|i| [1.0, i as f64, (i % 3) as f64, -((i * i) as f64)]).collect();
        let pattern = Pattern::new(starts, indices, n);
        let plain = |values: &[f64]| -> Vec<Row> {
            let entry =
                |row, lane: usize| pattern.span(row).map(|k| values[k] * x[pattern.indices[k] as usize][lane]).sum();
            (2..n).map(|row| std::array::from_fn(|lane| entry(row, lane))).collect()
        };

        let [mut ax, mut bx, mut native, mut portable] = std::array::from_fn(|_| vec![Row::default(); n - 2]);
        dispatch!(|isa| pattern.two_products(isa, [&a, &b], &x, 2..n, [&mut ax, &mut bx]));
        dispatch!(|isa| pattern.product(isa, &a, &x, 2..n, |row, sum| native[row] = sum));
        pattern.product(Portable, &a, &x, 2..n, |row, sum| portable[row] = sum);
        assert_eq!([ax, native, portable, bx], [plain(&a), plain(&a), plain(&a), plain(&b)]);
    }
}
