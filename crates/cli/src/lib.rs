//! The command line of barbell: from flags or a config to a call of the pipeline, and an exit code.
//!
//! The `barbell` executable and the Python package both call [`main`]. This crate is not part of the public API.

mod advice;
mod arguments;
mod commands;
mod console;
mod folder;
mod journal;
mod loose_words;
mod progress;
mod resolve;
mod settings;
mod studio;

use anyhow::Result;
use arguments::Task;
use settings::Job;
use std::ffi::OsString;

/// Runs the command line `words`, of which the first names the program, and gives the exit code.
pub fn main(words: Vec<OsString>) -> u8 {
    let outcome = arguments::parse(words).and_then(|task| match task {
        Task::Job(job) => execute(&job).map_err(|error| advice::explain(error, &job)),
        Task::Studio(flags) => studio::serve(&flags),
    });
    match outcome {
        Ok(true) => 0,
        Ok(false) => 1,
        Err(error) => {
            console::error(&format!("{error:#}"));
            if matches!(error.downcast_ref(), Some(barbell_pipeline::Error::Cancelled)) { 1 } else { 2 }
        }
    }
}

/// Whether everything converged and passed its checks.
fn execute(job: &Job) -> Result<bool> {
    job.check()?;
    barbell_pipeline::threads::pool(job.settings.threads.unwrap_or(0))?.install(|| commands::run(job))
}
