//! A sparse matrix repacked for many products with single vectors: SELL-C-σ (M. Kreutzer and others, 2014).
//!
//! In compressed rows the processor mispredicts the end of nearly every row of an irregular matrix. Here the rows of
//! each window are sorted by length and interleaved in fours, so that one register sums four rows of like length.

use super::full::Entry;
use super::simd::{Lanes, dispatch};
use super::sparse::{Pattern, prefetch_once};
use super::tasks::{each_part, map_ranges};
use super::{LANES, Row};
use std::array::from_fn;

/// The rows that are sorted together.
const WINDOW: usize = 1024;

/// The entries that repay a task.
const TASK_ENTRIES: usize = 50_000;

/// Fours of entries by which the prefetching runs ahead.
const AHEAD: usize = 64;

/// Invariant, on which the unchecked read below rests: every index is under `columns`.
pub(crate) struct Packed {
    windows: Windows,
    columns: usize,
    /// The windows in one task.
    step: usize,
}

/// Single precision holds the entries of most graphs and lattice models exactly.
enum Windows {
    Singles(Vec<Window<f32>>),
    Doubles(Vec<Window<f64>>),
}

struct Window<T> {
    /// For each four rows, where they are in the window and the length of the longest.
    groups: Vec<([u16; LANES], u32)>,
    indices: Vec<[u32; LANES]>,
    values: Vec<[T; LANES]>,
}

impl Packed {
    pub(crate) fn new(pattern: &Pattern, values: &[f64]) -> Self {
        fn windows<T: Entry + Send + Default>(
            pattern: &Pattern,
            values: &[f64],
            stored: fn(f64) -> T,
        ) -> Vec<Window<T>> {
            map_ranges(pattern.rows(), WINDOW, &|rows| Window::new(pattern, values, rows.start, rows.len(), stored))
        }
        let is_single =
            |part: &[f64]| part.iter().fold(true, |is_single, &value| is_single & (f64::from(value as f32) == value));
        let windows = match values.chunks(WINDOW).all(is_single) {
            true => Windows::Singles(windows(pattern, values, |value| value as f32)),
            false => Windows::Doubles(windows(pattern, values, |value| value)),
        };
        Self {
            windows,
            columns: pattern.columns(),
            step: TASK_ENTRIES.div_ceil(WINDOW * pattern.entries_per_row().max(1)),
        }
    }

    /// `output` ← M·`x`.
    pub(crate) fn multiply(&self, x: &[f64], output: &mut [f64]) {
        assert_eq!(x.len(), self.columns);
        each_part(output, self.step * WINDOW, &|task, output| {
            for (window, output) in (task * self.step..).zip(output.chunks_mut(WINDOW)) {
                // SAFETY: `x` has as many entries as the matrix has columns.
                unsafe {
                    match &self.windows {
                        Windows::Singles(windows) => windows[window].multiply(x, output),
                        Windows::Doubles(windows) => windows[window].multiply(x, output),
                    }
                }
            }
        });
    }
}

impl<T: Entry + Default> Window<T> {
    #[inline(always)]
    fn new(pattern: &Pattern, values: &[f64], first: usize, rows: usize, stored: fn(f64) -> T) -> Self {
        let mut order =
            Vec::from_iter((0..rows).map(|row| (pattern.span(first + row).len() as u64) << 16 | row as u64));
        order.sort_unstable();
        // A short group repeats its last row.
        let group =
            |keys: &[u64]| (from_fn(|lane| keys[lane.min(keys.len() - 1)] as u16), (keys[keys.len() - 1] >> 16) as u32);
        let groups: Vec<([u16; LANES], u32)> = order.chunks(LANES).map(group).collect();
        let len = groups.iter().map(|group| group.1 as usize).sum();
        let (mut indices, mut packed, mut start) = (vec![[0; LANES]; len], vec![[T::default(); LANES]; len], 0);
        for &(rows, length) in &groups {
            for (lane, row) in rows.into_iter().enumerate() {
                let span = pattern.span(first + usize::from(row));
                let entries = pattern.indices()[span.clone()].iter().zip(&values[span]);
                for ((indices, packed), (&index, &value)) in
                    indices[start..].iter_mut().zip(&mut packed[start..]).zip(entries)
                {
                    (indices[lane], packed[lane]) = (index, stored(value));
                }
            }
            start += length as usize;
        }
        Self { groups, indices, values: packed }
    }

    /// # Safety
    /// Every index must be under `x.len()`.
    unsafe fn multiply(&self, x: &[f64], output: &mut [f64]) {
        dispatch!(|isa| {
            let mut start = 0;
            for &(rows, length) in &self.groups {
                let (own, mut sum) = (start..start + length as usize, Row::default());
                start = own.end;
                for (indices, values) in self.indices[own.clone()].iter().zip(&self.values[own]) {
                    prefetch_once(std::ptr::from_ref(indices).wrapping_add(AHEAD));
                    prefetch_once(std::ptr::from_ref(values).wrapping_add(AHEAD));
                    // SAFETY: the caller's promise.
                    let gathered: Row = from_fn(|lane| unsafe { *x.get_unchecked(indices[lane] as usize) });
                    sum = gathered.fma(isa, from_fn(|lane| values[lane].into()), sum);
                }
                rows.into_iter().zip(sum).for_each(|(row, sum)| output[usize::from(row)] = sum);
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small multiples of a power of two, so that every order of summation gives the same bits.
    #[test]
    fn products_match_compressed_rows_in_either_precision() {
        for (n, unit) in [(1, 1.0), (7, 1.0), (2 * WINDOW as u32 + 3, 1.0), (9001, 2f64.powi(-200))] {
            let (mut starts, mut indices) = (vec![0], Vec::new());
            for row in 0..n {
                indices.extend((0..row * row % 23).map(|k| (k * 57 + row) % n));
                starts.push(indices.len() as u32);
            }
            let values = Vec::from_iter((0..indices.len()).map(|k| unit * ((k % 11) as f64 - 5.0)));
            let (pattern, x) = (Pattern::new(starts, indices, n as usize), Vec::from_iter((0..n).map(f64::from)));
            let [mut plain, mut packed] = [1.0, 2.0].map(|old| vec![old; n as usize]);
            pattern.multiply_one(&values, &x, &mut plain);
            Packed::new(&pattern, &values).multiply(&x, &mut packed);
            assert_eq!(plain, packed);
        }
    }
}
