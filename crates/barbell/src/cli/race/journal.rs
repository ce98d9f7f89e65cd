//! Finished trials, written as they come so that an interrupted run can resume.
//!
//! The first line identifies the job, and each other line is a record in JSON. A line
//! that was cut short is passed over, and its trial runs again.

use super::record::Record;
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
}

impl Journal {
    /// Opens the job's journal, and returns the records that an earlier attempt left in it.
    pub fn open(job: &Job, problem: &Problem, common: &Options) -> Result<(Self, Vec<Record>)> {
        let (path, heading) = (job.folder().join(NAME), heading(job, problem, common)?);
        let old = String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        let lines = old.strip_prefix(&heading);
        let records = lines.unwrap_or_default().lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        let open = || {
            let mut file = File::options().create(true).append(true).open(&path)?;
            if lines.is_none() {
                file.set_len(0)?;
            }
            file.write_all(if lines.is_none() { &heading } else { "\n" }.as_bytes())?;
            std::io::Result::Ok(file)
        };
        let file = open().with_context(|| format!("cannot write {}", path.display()))?;
        Ok((Self { path, file }, records))
    }

    pub fn add(&self, record: &Record) -> Result<()> {
        let line = serde_json::to_string(record)? + "\n";
        (&self.file).write_all(line.as_bytes()).with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub fn remove(self) -> Result<()> {
        drop(self.file);
        fs::remove_file(&self.path).with_context(|| format!("cannot remove {}", self.path.display()))
    }
}

/// A fingerprint of all that decides a trial's result.
fn heading(job: &Job, problem: &Problem, common: &Options) -> Result<String> {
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
    Ok(format!("{{\"job\":\"{:016x}\"}}\n", hasher.finish()))
}
