//! Splitting work among threads.
//!
//! Rayon's machinery is compiled anew for every closure that it is given, and is far larger than
//! most kernels. So tasks reach it as trait objects, at the cost of one indirect call for each.

use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Rows handled at a time, so that a chunk's intermediate results stay in the L1 cache.
pub(crate) const CHUNK: usize = 128;

/// Row operations (one SIMD multiply-add with its loads) that repay handing a task to
/// another thread that is awake: about 5 µs of work.
const TASK_WORK: usize = 10_000;

/// Enough to balance a desktop's cores while keeping the per-task sums cheap to add.
const MOST_TASKS: usize = 32;

/// How long an idle thread looks for the next kernel before it goes back to sleep:
/// several times the dense step between two kernels.
const SPIN_TIME: Duration = Duration::from_micros(500);

thread_local! {
    /// Whether the solve that this thread drives may keep the others spinning. They share it, so its count tells
    /// whether any of them is left.
    static WATCH: Arc<AtomicBool> = Arc::default();
}

/// Lets the kernels that this thread starts keep the pool's threads spinning, until dropped.
pub(crate) struct Spinning {
    before: bool,
}

impl Spinning {
    pub(crate) fn allow(allowed: bool) -> Self {
        Self { before: WATCH.with(|watch| watch.swap(allowed, Relaxed)) }
    }
}

impl Drop for Spinning {
    fn drop(&mut self) {
        WATCH.with(|watch| watch.store(self.before, Relaxed));
    }
}

/// Has up to `threads` of the pool's threads poll for work for a while.
///
/// Waking a sleeping thread takes about as long as a whole kernel on 10⁴ rows, and rayon
/// puts its threads to sleep in the short serial steps between kernels.
fn keep_awake(threads: usize) {
    let (Some(caller), pool) = (rayon::current_thread_index(), rayon::current_num_threads()) else {
        return;
    };
    let Some(watch) = WATCH.with(|watch| (pool > 1 && Arc::strong_count(watch) == 1).then(|| watch.clone())) else {
        return;
    };
    rayon::spawn_broadcast(move |context| {
        let helps = (1..threads).contains(&((context.index() + pool - caller) % pool));
        let mut last_work = Instant::now();
        while helps && watch.load(Relaxed) && last_work.elapsed() < SPIN_TIME {
            match rayon::yield_now() {
                Some(rayon::Yield::Executed) => last_work = Instant::now(),
                _ => std::thread::yield_now(),
            }
        }
    });
    // The caller's own copy would otherwise hold the count up until it next waits.
    rayon::yield_local();
}

/// Runs both closures, side by side if a thread is free.
pub(crate) fn join<A: Send, B: Send>(first: impl Fn() -> A + Sync, second: impl Fn() -> B + Sync) -> (A, B) {
    fn run(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
        rayon::join(first, second);
    }
    let (mut a, mut b) = (None, None);
    run(&mut || a = Some(first()), &mut || b = Some(second()));
    a.zip(b).expect("both have run")
}

fn each_index(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(task);
}

/// Runs `task` on each of `items` in parallel, with its index, and returns the results in order.
pub(crate) fn map_items<T: Send, R: Send>(mut items: Vec<T>, task: &(dyn Fn(usize, T) -> R + Sync)) -> Vec<R> {
    if items.len() == 1 {
        return vec![task(0, items.remove(0))];
    }
    // Only its own task locks a slot, so none ever waits.
    let slots: Vec<Mutex<(Option<T>, Option<R>)>> =
        items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    each_index(slots.len(), &|index| {
        let (item, result) = &mut *slots[index].lock().expect("a slot is locked once");
        *result = item.take().map(|item| task(index, item));
    });
    slots.into_iter().map(|slot| slot.into_inner().ok().and_then(|slot| slot.1).expect("every task has run")).collect()
}

/// Runs `task` in parallel on the ranges of length `step` that cover `0..len`, and returns the results in order.
pub(crate) fn map_ranges<R: Send>(len: usize, step: usize, task: &(dyn Fn(Range<usize>) -> R + Sync)) -> Vec<R> {
    map_items(vec![(); len.div_ceil(step)], &|index, ()| task(index * step..len.min((index + 1) * step)))
}

fn task_rows(rows: usize, work_per_row: usize) -> usize {
    let tasks = (rows * work_per_row / TASK_WORK).clamp(1, MOST_TASKS);
    rows.div_ceil(1 << tasks.ilog2()).max(1).next_multiple_of(CHUNK)
}

/// Runs `task` on disjoint ranges that cover `0..rows`, each with its part of every
/// output, and returns the results in row order.
pub(crate) fn over_rows<'a, T: Send + 'a, R: Send>(
    rows: usize,
    work_per_row: usize,
    outputs: impl IntoIterator<Item = &'a mut [T]>,
    task: impl Fn(Range<usize>, &mut [&mut [T]]) -> R + Sync,
) -> Vec<R> {
    run_over_rows(rows, task_rows(rows, work_per_row), &mut outputs.into_iter(), &task)
}

type RowTask<'a, T, R> = dyn Fn(Range<usize>, &mut [&mut [T]]) -> R + Sync + 'a;

fn run_over_rows<T: Send, R: Send>(
    rows: usize,
    step: usize,
    outputs: &mut dyn Iterator<Item = &mut [T]>,
    task: &RowTask<T, R>,
) -> Vec<R> {
    if (1..=step).contains(&rows) {
        return vec![task(0..rows, &mut Vec::from_iter(outputs.inspect(|output| assert_eq!(output.len(), rows))))];
    }
    let mut parts: Vec<Vec<&mut [T]>> = (0..rows.div_ceil(step)).map(|_| Vec::new()).collect();
    for output in outputs {
        assert_eq!(output.len(), rows);
        for (part, piece) in parts.iter_mut().zip(output.chunks_mut(step)) {
            part.push(piece);
        }
    }
    if parts.len() > 1 && WATCH.with(|watch| watch.load(Relaxed)) {
        keep_awake(parts.len());
    }
    // The lists are lent, so that the thread which allocated them also frees them.
    map_items(parts.iter_mut().collect(), &|index, part| task(index * step..rows.min((index + 1) * step), part))
}

/// [`over_rows`] for a kernel with one output and no sums.
pub(crate) fn fill<T: Send>(output: &mut [T], work_per_row: usize, task: impl Fn(Range<usize>, &mut [T]) + Sync) {
    over_rows(output.len(), work_per_row, [output], |rows, part| task(rows, part[0]));
}

/// Runs `task` on each piece of `output` of length `step`, with its index.
pub(crate) fn each_part<T: Send>(output: &mut [T], step: usize, task: &(dyn Fn(usize, &mut [T]) + Sync)) {
    run_over_rows(output.len(), step, &mut [output].into_iter(), &|rows, part| task(rows.start / step, part[0]));
}

/// The cache-sized pieces of `rows`.
pub(crate) fn chunks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(CHUNK).map(move |start| start..rows.end.min(start + CHUNK))
}
