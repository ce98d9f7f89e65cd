//! A dense matrix, stored by rows in either precision, times single vectors.

use super::simd::{Isa, Lanes, dispatch_wide};
use super::single::across;
use super::tasks::{map_items, map_ranges};
use super::{WIDE, Wide};
use std::array::from_fn;

/// Rows that stream from memory side by side.
const ROWS: usize = 4;

/// The entries that are worth a task, and the most tasks, as each has sums of its own to add.
const TASK_ENTRIES: usize = 40_000;
const MOST_TASKS: usize = 16;

/// A stored entry.
pub(crate) trait Entry: Copy + Sync + Into<f64> {}
impl<T: Copy + Sync + Into<f64>> Entry for T {}

/// Each of `rows` times `x`, over the length of `x`.
#[inline(always)]
fn row_sums<T: Entry>(
    isa: impl Isa,
    rows: [&[T]; ROWS],
    x: &[f64],
    mut also: impl FnMut(usize, [Wide; ROWS]),
) -> [f64; ROWS] {
    let (registers, last) = x.as_chunks::<WIDE>();
    let (whole, mut sums) = (rows.map(|row| &row.as_chunks::<WIDE>().0[..registers.len()]), [Wide::default(); ROWS]);
    for (at, &x) in registers.iter().enumerate() {
        let mut entries = [Wide::default(); ROWS];
        for k in 0..ROWS {
            entries[k] = from_fn(|lane| whole[k][at][lane].into());
            sums[k] = entries[k].fma(isa, x, sums[k]);
        }
        also(at, entries);
    }
    let rest = |row: &[T]| row[x.len() - last.len()..].iter().zip(last).map(|(&a, x)| a.into() * x).sum::<f64>();
    from_fn(|k| across(sums[k]) + rest(rows[k]))
}

/// The products of the matrix with rows of length `width` and each of `vectors`.
pub(crate) fn by_rows<T: Entry>(entries: &[T], width: usize, vectors: &[&[f64]]) -> Vec<Vec<f64>> {
    let height = entries.len() / width;
    let parts =
        map_ranges(height, (TASK_ENTRIES / width + 1).max(height / MOST_TASKS).next_multiple_of(ROWS), &|range| {
            let mut products = vec![Vec::new(); vectors.len()];
            dispatch_wide!(Wide, |isa| for first in range.clone().step_by(ROWS) {
                let rows = from_fn(|k| &entries[(first + k).min(height - 1) * width..][..width]);
                for (x, product) in vectors.iter().zip(&mut products) {
                    product.extend_from_slice(&row_sums(isa, rows, x, |_, _| ())[..ROWS.min(range.end - first)]);
                }
            });
            products
        });
    (0..vectors.len()).map(|index| parts.iter().flat_map(|part| &part[index]).copied().collect()).collect()
}

/// The same for a symmetric matrix of `size` rows, of which only the lower triangle is read. That halves the
/// traffic from memory, which is all that a product costs.
pub(crate) fn by_triangle<T: Entry>(entries: &[T], size: usize, vectors: &[&[f64]]) -> Vec<Vec<f64>> {
    let tasks = (size * size / (2 * TASK_ENTRIES)).clamp(1, MOST_TASKS);
    let edge =
        |task: usize| ((size as f64 * (task as f64 / tasks as f64).sqrt()) as usize).next_multiple_of(ROWS).min(size);
    let parts = map_items(Vec::from_iter((0..tasks).map(|task| edge(task)..edge(task + 1))), &|_, range| {
        let mut products = vec![vec![0.0; range.end]; vectors.len()];
        dispatch_wide!(Wide, |isa| for first in range.clone().step_by(ROWS) {
            let rows: [&[T]; ROWS] = from_fn(|k| &entries[(first + k).min(size - 1) * size..][..size]);
            let (own, left) = (first..range.end.min(first + ROWS), first / WIDE * WIDE);
            for (x, y) in vectors.iter().zip(&mut products) {
                let weights: [Wide; ROWS] = from_fn(|k| Wide::splat(*x.get(first + k).unwrap_or(&0.0)));
                let mirrored = y.as_chunks_mut::<WIDE>().0;
                let sums = row_sums(
                    isa,
                    rows,
                    &x[..left],
                    #[inline(always)]
                    |at, entries| {
                        let mut sum = mirrored[at];
                        for k in 0..ROWS {
                            sum = entries[k].fma(isa, weights[k], sum);
                        }
                        mirrored[at] = sum;
                    },
                );
                for ((i, row), sum) in own.clone().zip(rows).zip(sums) {
                    y[i] += sum + row[i].into() * x[i];
                    for j in left..i {
                        y[i] += row[j].into() * x[j];
                        y[j] += row[j].into() * x[i];
                    }
                }
            }
        });
        products
    });
    let total = |index: usize| {
        let mut total = vec![0.0; size];
        parts.iter().for_each(|part| total.iter_mut().zip(&part[index]).for_each(|(total, term)| *total += term));
        total
    };
    (0..vectors.len()).map(total).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_products_match_the_definition_at_every_remainder() {
        for n in (1..20).chain([601]) {
            let entries = Vec::from_iter((0..n * n).map(|at| ((at / n) * (at % n) % 11) as f32 - 5.0));
            let [x, y] = [3, 5].map(|seed| Vec::from_iter((0..n).map(|row| (row * seed % 7) as f64 - 3.0)));
            let times = |x: &[f64]| {
                Vec::from_iter(
                    entries.chunks(n).map(|row| row.iter().zip(x).map(|(&a, x)| f64::from(a) * x).sum::<f64>()),
                )
            };
            assert_eq!(by_rows(&entries, n, &[&x, &y]), [times(&x), times(&y)]);
            assert_eq!(by_triangle(&entries, n, &[&x, &y]), [times(&x), times(&y)]);
        }
    }
}
