//! Thread pools, for the pipeline and its front ends. This module is not part of the public API.

use crate::error::{Error, Result};
pub use rayon::ThreadPool;
use rayon::ThreadPoolBuilder;

/// Room for the jobs that a waiting thread steals and runs on top of its own.
const STACK_BYTES: usize = 16 << 20;

/// Far more than any machine has cores, and few enough to start at once.
pub const MOST: usize = 1024;

/// The settings of a pool with this many threads, or with one for each core if that is 0.
pub fn builder(threads: usize) -> ThreadPoolBuilder {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES)
}

/// Starts the pool of [`builder`].
///
/// # Errors
/// If the system refuses the threads.
pub fn pool(threads: usize) -> Result<ThreadPool> {
    let refusal = |error| Error::Setting { setting: "threads", reason: format!("cannot start the threads: {error}") };
    builder(threads).build().map_err(refusal)
}
