//! The output folder: files appear whole or not at all, and only our own are removed.
//!
//! `summary.json` lists the files that barbell wrote. The next run into the folder removes
//! those that it does not write again, except exports and its own inputs. A file of the
//! user's that is in the way is renamed.

use super::console;
use super::settings::{Command, Job, config, keys};
use anyhow::{Context, Result, ensure};
use barbell_pipeline::formats::text;
use barbell_pipeline::{Export, Sink};
use serde::Serialize;
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use tempfile::NamedTempFile;

const SUMMARY: &str = "summary.json";
const RECORD: &str = "run.toml";

/// A run may both read and replace these, if barbell wrote them: the new one is as good or better.
const RENEWABLE: [&str; 2] = [RECORD, "modes.npy"];

/// Two runs of one job agree to this share, whatever their threads.
const SAME_RESULT: f64 = 1e-9;

/// The version of the summary's format.
const FORMAT: u32 = 1;

pub struct Folder {
    path: PathBuf,
    /// The folders that were made for it, innermost first.
    made: Vec<PathBuf>,
    /// The last run's `run.toml`.
    last_record: Option<String>,
    /// The eigenvalues in its summary, unless [`record`](Self::record) has already said that it was another run.
    last_eigenvalues: Mutex<Option<Vec<f64>>>,
    /// What the last run wrote here.
    earlier: BTreeSet<String>,
    /// The names of this run's inputs that lie in the folder.
    inputs: BTreeSet<String>,
    written: Mutex<BTreeSet<String>>,
}

impl Folder {
    /// Creates the job's folder, and checks that it can be written without harm.
    pub fn open(job: &Job) -> Result<Self> {
        let path: PathBuf = job.folder().components().collect();
        let unwritable = || format!("cannot write to the output folder {} (--out)", path.display());
        let missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let made = path.ancestors().take_while(missing).map(Path::to_owned).collect();
        fs::create_dir_all(&path).and_then(|()| temporary(&path)).with_context(unwritable)?;
        let real = fs::canonicalize(&path).with_context(unwritable)?;
        let inside = job
            .inputs()
            .into_iter()
            .filter_map(|input| fs::canonicalize(input).ok())
            .filter(|input| input.parent() == Some(&real));
        let inputs = inside.filter_map(|input| Some(input.file_name()?.to_str()?.to_owned())).collect();
        let mut earlier = listed_files(&path).unwrap_or_default();
        let last_record = text::read(path.join(RECORD)).ok().filter(|text| text.starts_with(config::SIGNATURE));
        earlier.extend(last_record.as_ref().map(|_| RECORD.into()));
        let last_summary = fs::read(path.join(SUMMARY)).ok().filter(|_| earlier.contains(SUMMARY));
        let last_eigenvalues = Mutex::new(last_summary.map(|json| eigenvalues_in(&json)));
        let folder = Self { path, made, last_record, last_eigenvalues, earlier, inputs, written: Mutex::default() };
        // The other outputs are pictures and pages, which are protected when they are written.
        let exports = job.settings.exports().flat_map(|export| export.files());
        exports.chain(job.tables()).chain(&[RECORD, SUMMARY]).try_for_each(|name| folder.protect_input(name))?;
        Ok(folder)
    }

    fn protect_input(&self, name: &str) -> Result<()> {
        ensure!(
            !self.inputs.contains(name) || (self.earlier.contains(name) && RENEWABLE.contains(&name)),
            "{} is an input of this run and would be overwritten; choose another --out",
            self.path.join(name).display()
        );
        Ok(())
    }

    /// Writes `run.toml`, and says so if the results that this run replaces are another's.
    /// A `run.toml` that this run was made from, but does not repeat, is kept.
    pub fn record(&self, record: &str) -> Result<()> {
        let changes = self.last_record.as_ref().map(|last| config::differences(last, record)).unwrap_or_default();
        let mut remarks = Vec::new();
        let substantial: Vec<&str> =
            changes.iter().map(String::as_str).filter(|key| !keys::OF_OUTPUT.contains(key)).collect();
        if !substantial.is_empty() {
            self.last_eigenvalues.lock().unwrap_or_else(PoisonError::into_inner).take();
            let (folder, keys) = (self.path.display(), substantial.join(", "));
            remarks.push(format!("this replaces the results of another run in {folder} (it differed in {keys})"));
        }
        let has_comments = self
            .last_record
            .iter()
            .flat_map(|last| last.lines().skip(1))
            .any(|line| line.contains('#') && !record.contains(line));
        if (has_comments || !changes.is_empty()) && self.inputs.contains(RECORD) {
            let kept = set_aside(&self.path.join(RECORD)).context("cannot keep the old run.toml")?;
            remarks.push(format!("the config as it was is now {}", kept.display()));
        }
        if !remarks.is_empty() {
            console::warning(&remarks.join("; "));
        }
        Ok(self.write(RECORD, record)?)
    }

    fn write(&self, name: &str, text: &str) -> io::Result<()> {
        self.file(name, &mut |out| out.write_all(text.as_bytes()))
    }

    /// Removes what is stale, writes the summary, and prints it or `text`.
    pub fn finish(self, job: &Job, body: impl Serialize, text: &str) -> Result<()> {
        #[derive(Serialize)]
        struct Summary<'a, T> {
            format: u32,
            command: Command,
            name: String,
            #[serde(flatten)]
            body: T,
            files: &'a BTreeSet<String>,
        }
        let mut files = self.written.lock().unwrap_or_else(PoisonError::into_inner).clone();
        files.insert(SUMMARY.into());
        let mut kept = Vec::new();
        for stale in self.earlier.difference(&files).filter(|name| self.path.join(name).is_file()) {
            if self.inputs.contains(stale) || is_export(stale) {
                kept.push(stale.clone());
            } else {
                fs::remove_file(self.path.join(stale)).with_context(|| format!("cannot remove the stale {stale}"))?;
            }
        }
        let outdated: Vec<&str> = kept.iter().filter(|name| !self.inputs.contains(*name)).map(String::as_str).collect();
        if !outdated.is_empty() {
            console::warning(&format!(
                "{} holds exports of an earlier run: {}",
                self.path.display(),
                outdated.join(", ")
            ));
        }
        files.extend(kept);
        let json = serde_json::to_string_pretty(&Summary {
            format: FORMAT,
            command: job.command,
            name: job.name(),
            body,
            files: &files,
        })? + "\n";
        // The same settings can give other results, after an input or run.toml itself was edited.
        let (last, now) = (
            self.last_eigenvalues.lock().unwrap_or_else(PoisonError::into_inner).take(),
            eigenvalues_in(json.as_bytes()),
        );
        let differ = |(old, new): (&f64, &f64)| (old - new).abs() > SAME_RESULT * old.abs();
        if last.is_some_and(|last| last.len() != now.len() || last.iter().zip(&now).any(differ)) {
            console::warning(&format!("this replaces other eigenvalues in {}", self.path.display()));
        }
        self.write(SUMMARY, &json)?;
        let text = match (job.settings.json, job.settings.quiet) {
            (true, _) => json,
            (false, true) => String::new(),
            (false, false) => format!("{text}\nResults are in {}\n", self.path.display()),
        };
        console::result(&text).context("cannot write to standard output")
    }
}

impl Sink for Folder {
    /// Writes under a temporary name, then renames.
    fn file(&self, name: &str, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        self.protect_input(name).map_err(io::Error::other)?;
        let path = self.path.join(name);
        let mut write = || {
            let mut out = BufWriter::new(temporary(&self.path)?);
            fill(&mut out)?;
            let whole = out.into_inner()?;
            if path.is_file() && !self.earlier.contains(name) {
                let kept = set_aside(&path)?;
                console::warning(&format!("{} was not barbell's, and is now {}", path.display(), kept.display()));
            }
            whole.persist(&path)?;
            io::Result::Ok(())
        };
        write().map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display())))?;
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(name.into());
        Ok(())
    }
}

impl Drop for Folder {
    /// A run that was refused leaves no empty folder behind. One with files cannot be removed.
    fn drop(&mut self) {
        self.made.iter().try_for_each(fs::remove_dir).ok();
    }
}

fn is_export(name: &str) -> bool {
    Export::NAMED.iter().any(|(_, export)| export.files().contains(&name))
}

/// The eigenvalues of a summary, at every point if it is a sweep's.
fn eigenvalues_in(json: &[u8]) -> Vec<f64> {
    #[derive(Default, serde::Deserialize)]
    #[serde(default)]
    struct Values {
        eigenvalues: Vec<f64>,
        points: Vec<Values>,
    }
    let Values { eigenvalues, points } = serde_json::from_slice(json).unwrap_or_default();
    eigenvalues.into_iter().chain(points.into_iter().flat_map(|point| point.eigenvalues)).collect()
}

/// The files that the summary in `folder` lists, if it is one of ours.
fn listed_files(folder: &Path) -> Option<BTreeSet<String>> {
    #[derive(serde::Deserialize)]
    struct Listing {
        format: u32,
        files: BTreeSet<String>,
    }
    let Listing { format, mut files } = serde_json::from_slice(&fs::read(folder.join(SUMMARY)).ok()?).ok()?;
    files.retain(|name| Path::new(name).file_name().is_some_and(|plain| plain == name.as_str()));
    (format >= 1 && files.contains(SUMMARY)).then_some(files)
}

/// Renames a file to the first free `NAME.old-N`.
fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1..).map(|number| path.with_added_extension(format!("old-{number}")));
    let free = names.find(|name| !name.exists()).expect("the numbers never end");
    fs::rename(path, &free).map(|()| free)
}

fn temporary(folder: &Path) -> io::Result<NamedTempFile> {
    // Opened like any other new file, so that it gets the usual permissions.
    tempfile::Builder::new().prefix(".barbell-").suffix(".part").make_in(folder, |path| fs::File::create_new(path))
}
