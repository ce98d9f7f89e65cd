//! Runs a few large tasks in parallel. This module is not part of the public API.
//!
//! Each distinct rayon pipeline takes long to compile, so the tasks are boxed and share one.

use rayon::prelude::*;

type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// The result of `work` on each item, in order. Each item is a task, so it should take microseconds at least.
pub fn map<T: Send, R: Send>(items: impl ExactSizeIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let (mut results, mut tasks, work) = (Vec::new(), Vec::<Task>::new(), &work);
    results.resize_with(items.len(), || None);
    for (item, result) in items.zip(&mut results) {
        tasks.push(Box::new(move || *result = Some(work(item))));
    }
    run(tasks);
    results.into_iter().map(|result| result.expect("every task has run")).collect()
}

fn run(tasks: Vec<Task>) {
    tasks.into_par_iter().for_each(|task| task());
}
