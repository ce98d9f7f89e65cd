//! Finished trials, written as they come so that an interrupted run can resume.
//!
//! Each line is the fingerprint of a race and one of its trials, in JSON. A line that
//! was cut short is passed over, and its trial runs again.

use barbell_pipeline::{Journal, Run};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

const NAME: &str = "unfinished-trials.jsonl";

pub struct TrialsFile {
    path: PathBuf,
    /// Opened by the first race that has several trials.
    file: OnceLock<File>,
}

impl TrialsFile {
    pub fn within(folder: &Path) -> Self {
        Self { path: folder.join(NAME), file: OnceLock::new() }
    }

    /// Removes the file, if this job used it, once all its trials have run.
    pub fn forget(&self) -> io::Result<()> {
        self.file.get().map_or(Ok(()), |_| fs::remove_file(&self.path)).map_err(|error| self.cannot("remove", &error))
    }

    fn open(&self) -> io::Result<&File> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        }
        let file = File::options().create(true).append(true).open(&self.path);
        file.map(|file| self.file.get_or_init(|| file)).map_err(|error| self.cannot("write", &error))
    }

    fn cannot(&self, verb: &str, error: &io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("cannot {verb} {}: {error}", self.path.display()))
    }
}

impl Journal for TrialsFile {
    fn finished(&self, race: u64) -> io::Result<Vec<Run>> {
        self.open()?;
        let text = String::from_utf8_lossy(&fs::read(&self.path).unwrap_or_default()).into_owned();
        let entries = text.lines().filter_map(|line| serde_json::from_str::<(u64, Run)>(line).ok());
        Ok(entries.filter(|entry| entry.0 == race).map(|entry| entry.1).collect())
    }

    fn add(&self, race: u64, trial: &Run) -> io::Result<()> {
        // The line break comes first, so that a line cut short spoils no other.
        let line = format!("\n{}", serde_json::to_string(&(race, trial))?);
        self.open()?.write_all(line.as_bytes()).map_err(|error| self.cannot("write", &error))
    }
}
