//! Running the executable in a scratch folder, and reading what it says.

use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::Command;

/// A temporary folder, which is the working directory of every run made through it.
pub struct ScratchFolder(tempfile::TempDir);

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The folder of public matrices and meshes.
pub fn data() -> PathBuf {
    std::fs::canonicalize(std::env::var_os("BARBELL_DATA").expect("BARBELL_DATA must name the data folder")).unwrap()
}

impl ScratchFolder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// In `line`, a word that starts with @ is a path in the checkout, and with $ in the data.
    pub fn command(&self, line: &str) -> Command {
        self.command_of(env!("CARGO_BIN_EXE_barbell"), line)
    }

    pub fn command_of(&self, program: impl AsRef<std::ffi::OsStr>, line: &str) -> Command {
        let word = |word: &str| match word.split_at(1) {
            ("@", path) => checkout().join(path),
            ("$", path) => data().join(path),
            _ => word.into(),
        };
        let mut command = Command::new(program);
        command.args(line.split_whitespace().map(word)).current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        let output = self.command(line).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The summary of a run that must succeed, with pictures.
    #[track_caller]
    pub fn drawn(&self, line: &str) -> Value {
        let run = self.run(&format!("{line} --json"));
        assert_eq!(run.code, 0, "{line}: {}", run.stderr);
        run.summary()
    }

    /// The summary of a run that must succeed.
    #[track_caller]
    pub fn summary(&self, line: &str) -> Value {
        self.drawn(&format!("{line} --no-images"))
    }

    #[track_caller]
    pub fn eigenvalues(&self, line: &str) -> Vec<f64> {
        numbers(&self.summary(&format!("solve {line}"))["eigenvalues"])
    }

    #[track_caller]
    pub fn refuses(&self, line: &str, cause: &str) {
        let run = self.run(line);
        assert!(
            run.code == 2 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{line}: exit {}: {}",
            run.code,
            run.stderr
        );
    }
}

impl Run {
    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A symmetric matrix in Matrix Market's format, from its lower triangle, counted from 1.
pub fn market(n: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> String {
    let lines: Vec<String> = entries.into_iter().map(|(i, j, value)| format!("{i} {j} {value:e}\n")).collect();
    format!("%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}\n{}", lines.len(), lines.concat())
}

/// What must be equal between two runs of one job.
pub fn outcome(summary: &Value) -> Value {
    let runs: Vec<Value> =
        summary["runs"].as_array().unwrap().iter().map(|run| json!([run["method"], run["iterations"]])).collect();
    json!([summary["eigenvalues"], summary["residuals"], runs])
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// The mean iterations of the runs whose keys have the values in `wanted`.
#[track_caller]
pub fn mean_iterations(summary: &Value, wanted: Value) -> f64 {
    let matches = |run: &&Value| wanted.as_object().unwrap().iter().all(|(key, value)| run[key] == *value);
    let counts: Vec<f64> = summary["runs"]
        .as_array()
        .unwrap()
        .iter()
        .filter(matches)
        .map(|run| run["iterations"].as_f64().unwrap())
        .collect();
    assert!(!counts.is_empty(), "no run has {wanted}");
    counts.iter().sum::<f64>() / counts.len() as f64
}

/// λ₂ − λ₁ at each point of a sweep.
pub fn gaps(sweep: &Value) -> Vec<f64> {
    sweep["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| numbers(&point["eigenvalues"]))
        .map(|values| values[1] - values[0])
        .collect()
}

#[track_caller]
pub fn assert_within(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}

/// Each within `share` of the largest expected value.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], share: f64) {
    let allowed = share * expected.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= allowed),
        "{found:?} is not {expected:?}"
    );
}

/// Each at or above its exact value, by at most `share` of it.
#[track_caller]
pub fn assert_just_above(found: &[f64], exact: &[f64], share: f64) {
    assert!(
        found.len() == exact.len() && found.iter().zip(exact).all(|(a, b)| (*b..=b * (1.0 + share)).contains(a)),
        "{found:?} against {exact:?}"
    );
}
