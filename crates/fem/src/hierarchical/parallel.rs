//! One parallel loop for the whole of this module.
//!
//! Each rayon pipeline compiles its own copy of the scheduler's glue, which lengthens the first build.
//! The tasks here are large enough that a dynamic call for each costs nothing, so they share one copy.

use std::sync::OnceLock;

use rayon::prelude::*;

/// Runs `task` for each index below `count`, on rayon's threads.
fn for_each(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(task);
}

/// The results of `task` for each index below `count`, in order.
pub(super) fn map<T: Send + Sync>(count: usize, task: impl Fn(usize) -> T + Sync) -> impl Iterator<Item = T> {
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    for_each(count, &|index| _ = results[index].set(task(index)));
    results.into_iter().map(|result| result.into_inner().expect("every task has run"))
}
