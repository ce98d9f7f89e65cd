//! Splitting the rows of a kernel among threads.

use super::CHUNK;
use rayon::prelude::*;
use std::ops::Range;

/// Row operations (one SIMD multiply-add with its loads) that repay handing a task to
/// another thread: about 20 µs of work.
const TASK_WORK: usize = 50_000;

/// Enough to balance a desktop's cores while keeping the per-task sums cheap to add.
const MOST_TASKS: usize = 32;

fn task_rows(rows: usize, work_per_row: usize) -> usize {
    let tasks = (rows * work_per_row / TASK_WORK).clamp(1, MOST_TASKS);
    rows.div_ceil(1 << tasks.ilog2())
        .max(1)
        .next_multiple_of(CHUNK)
}

/// Runs `task` on disjoint ranges that cover `0..rows`, each with its part of every
/// output, and returns the results in row order.
pub(crate) fn over_rows<'a, T: Send + 'a, R: Send>(
    rows: usize,
    work_per_row: usize,
    outputs: impl IntoIterator<Item = &'a mut [T]>,
    task: impl Fn(Range<usize>, &mut [&mut [T]]) -> R + Sync,
) -> Vec<R> {
    let step = task_rows(rows, work_per_row);
    let mut parts: Vec<Vec<&mut [T]>> = (0..rows.div_ceil(step)).map(|_| Vec::new()).collect();
    for output in outputs {
        assert_eq!(output.len(), rows);
        for (part, piece) in parts.iter_mut().zip(output.chunks_mut(step)) {
            part.push(piece);
        }
    }
    let run = |(index, part): (usize, &mut Vec<&mut [T]>)| {
        task(index * step..rows.min((index + 1) * step), part)
    };
    if parts.len() > 1 {
        parts
            .par_iter_mut()
            .enumerate()
            .with_max_len(1)
            .map(run)
            .collect()
    } else {
        parts.iter_mut().enumerate().map(run).collect()
    }
}

/// [`over_rows`] for a kernel with one output and no sums.
pub(crate) fn fill<T: Send>(
    output: &mut [T],
    work_per_row: usize,
    task: impl Fn(Range<usize>, &mut [T]) + Sync,
) {
    over_rows(output.len(), work_per_row, [output], |rows, part| {
        task(rows, part[0])
    });
}

/// The cache-sized pieces of `rows`.
pub(crate) fn chunks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone()
        .step_by(CHUNK)
        .map(move |start| start..rows.end.min(start + CHUNK))
}
