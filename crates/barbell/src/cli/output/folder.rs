//! The output folder: files appear whole or not at all, and only our own are removed.
//!
//! `summary.json` lists the files that barbell wrote. The next run into the folder removes
//! those that it does not write again, except exports and its own inputs. A file of the
//! user's that is in the way is renamed.

use super::exports;
use crate::cli::console;
use crate::cli::settings::{Command, Job, config};
use anyhow::{Context, Result, ensure};
use barbell::formats::text;
use barbell::plot::Chart;
use serde::Serialize;
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use tempfile::NamedTempFile;

const SUMMARY: &str = "summary.json";

/// The version of the summary's format.
const FORMAT: u32 = 1;

pub struct Folder {
    path: PathBuf,
    /// What the last run wrote here.
    earlier: BTreeSet<String>,
    /// The names of this run's inputs that lie in the folder.
    inputs: BTreeSet<String>,
    written: Mutex<BTreeSet<String>>,
}

impl Folder {
    /// Creates the job's folder, and checks that it can be written without harm.
    pub fn open(job: &Job) -> Result<Self> {
        let path = job.folder();
        let unwritable = || format!("cannot write to the output folder {} (--out)", path.display());
        fs::create_dir_all(&path).and_then(|()| temporary(&path)).with_context(unwritable)?;
        let real = fs::canonicalize(&path).with_context(unwritable)?;
        let inside = job
            .inputs()
            .into_iter()
            .filter_map(|input| fs::canonicalize(input).ok())
            .filter(|input| input.parent() == Some(&real));
        let inputs = inside.filter_map(|input| Some(input.file_name()?.to_str()?.to_owned())).collect();
        let mut folder =
            Self { earlier: listed_files(&path).unwrap_or_default(), inputs, written: Mutex::default(), path };

        // A run.toml or modes.npy of ours is replaced by its equal or better. Anything else would be lost.
        if text::read(folder.path.join("run.toml")).is_ok_and(|text| text.starts_with(config::SIGNATURE)) {
            folder.earlier.insert("run.toml".into());
        }
        let renewable = |name: &str| folder.earlier.contains(name) && ["run.toml", "modes.npy"].contains(&name);
        for name in exports::names(&job.settings).chain(["run.toml"]) {
            ensure!(
                !folder.inputs.contains(name) || renewable(name),
                "{} is an input of this run and would be overwritten; choose another --out",
                folder.path.join(name).display()
            );
        }
        Ok(folder)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        self.stream(name, |out| out.write_all(contents.as_ref()))
    }

    /// Writes `name`.png and `name`.svg.
    pub fn chart(&self, name: &str, chart: &Chart) -> Result<()> {
        self.write(&format!("{name}.png"), chart.png()?)?;
        self.write(&format!("{name}.svg"), chart.svg()?)
    }

    /// Writes under a temporary name, then renames.
    pub fn stream(&self, name: &str, fill: impl FnOnce(&mut BufWriter<NamedTempFile>) -> io::Result<()>) -> Result<()> {
        let path = self.path.join(name);
        let write = || {
            let mut out = BufWriter::new(temporary(&self.path)?);
            fill(&mut out)?;
            let whole = out.into_inner()?;
            if path.is_file() && !self.earlier.contains(name) {
                set_aside(&path)?;
            }
            whole.persist(&path)?;
            io::Result::Ok(())
        };
        write().with_context(|| format!("cannot write {}", path.display()))?;
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(name.into());
        Ok(())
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
            if self.inputs.contains(stale) || exports::is_export(stale) {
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
        self.write(SUMMARY, &json)?;
        console::result(
            job.settings.json.then_some(&json),
            &format!("{text}\nResults are in {}\n", self.path.display()),
        )
        .context("cannot write to standard output")
    }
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

fn set_aside(path: &Path) -> io::Result<()> {
    let mut names = (1..).map(|number| path.with_added_extension(format!("old-{number}")));
    let free = names.find(|name| !name.exists()).expect("the numbers never end");
    console::warning(&format!("{} was not barbell's, and is now {}", path.display(), free.display()));
    fs::rename(path, free)
}

fn temporary(folder: &Path) -> io::Result<NamedTempFile> {
    // Opened like any other new file, so that it gets the usual permissions.
    tempfile::Builder::new().prefix(".barbell-").suffix(".part").make_in(folder, |path| fs::File::create_new(path))
}
