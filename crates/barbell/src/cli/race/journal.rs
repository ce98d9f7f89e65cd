//! Finished trials, written as they come so that an interrupted run can resume.
//!
//! Each line is the fingerprint of a race and one of its records, in JSON. A line that
//! was cut short is passed over, and its trial runs again.

use super::record::Record;
use crate::cli::console;
use crate::cli::problem::Problem;
use crate::cli::settings::{Job, Settings, config};
use anyhow::{Context, Result};
use barbell::solver::Options;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::PathBuf;

const NAME: &str = "unfinished-trials.jsonl";

pub struct Journal {
    path: PathBuf,
    file: File,
    fingerprint: u64,
}

impl Journal {
    /// Opens the job's journal, and returns the records of this race that an earlier attempt left in it.
    pub fn open(job: &Job, problem: &Problem, common: &Options) -> Result<(Self, Vec<Record>)> {
        let (path, fingerprint) = (job.folder().join(NAME), fingerprint(job, problem, common)?);
        let old = String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        let entries = old.lines().filter_map(|line| serde_json::from_str::<(u64, Record)>(line).ok());
        let records = entries.filter(|entry| entry.0 == fingerprint).map(|entry| entry.1).collect();
        let file = File::options().create(true).append(true).open(&path);
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        Ok((Self { path, file, fingerprint }, records))
    }

    pub fn add(&self, record: &Record) -> Result<()> {
        // The line break comes first, so that a line cut short spoils no other.
        let line = format!("\n{}", serde_json::to_string(&(self.fingerprint, record))?);
        (&self.file).write_all(line.as_bytes()).with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// Removes the journal of a job that has run all its trials.
pub fn forget_trials(job: &Job) -> Result<()> {
    let (path, settings) = (job.folder().join(NAME), &job.settings);
    let repeats = settings.trials() > 1 || settings.vary.as_ref().is_some_and(|vary| vary.0.name == "trials");
    if repeats && !console::interrupted() && path.exists() {
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    }
    Ok(())
}

/// A hash of all that decides a trial's result.
fn fingerprint(job: &Job, problem: &Problem, common: &Options) -> Result<u64> {
    let Settings { variants, runs, block, .. } = job.settings.clone();
    let mut hasher = DefaultHasher::new();
    let Options { modes, largest, tolerance, max_iterations, seed, .. } = common;
    format!("{modes} {largest} {tolerance:?} {max_iterations} {seed}").hash(&mut hasher);
    config::record(job.command, &Settings { variants, runs, block, ..Settings::default() })?.hash(&mut hasher);
    let (stiffness, mass) = problem.matrices();
    let matrices = [Some(stiffness), mass].into_iter().flatten();
    let mut values: Vec<&[f64]> = common.start.iter().map(|start| start.as_slice()).collect();
    for matrix in matrices {
        matrix.indices().hash(&mut hasher);
        values.push(matrix.data());
    }
    values.into_iter().flatten().for_each(|value| hasher.write_u64(value.to_bits()));
    Ok(hasher.finish())
}
