//! Everything that is printed, and Ctrl-C. Results go to standard output and the rest
//! to standard error; a closed pipe is no error.

use std::io::{self, ErrorKind, IsTerminal, Write, stderr, stdout};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Work shorter than this shows no progress.
const QUIET_START: Duration = Duration::from_secs(1);
/// The time between progress lines on a terminal, where each replaces the last, and in a log.
const ON_TERMINAL: Duration = Duration::from_millis(200);
const IN_LOG: Duration = Duration::from_secs(3);

const CLEAR_LINE: &str = "\r\x1b[K";

static QUIET: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// When the next progress line is due, and whether one is on the screen.
static PROGRESS: Mutex<(Option<Instant>, bool)> = Mutex::new((None, false));

pub fn start(quiet: bool) {
    QUIET.store(quiet, Relaxed);
    PROGRESS.lock().unwrap_or_else(PoisonError::into_inner).0 = (!quiet).then(|| Instant::now() + QUIET_START);
    let handler = || {
        if INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(130);
        }
        diagnostic("interrupted: writing the best results so far; press Ctrl-C again to quit at once");
    };
    // Without a handler Ctrl-C just ends the program, which is no reason not to run.
    ctrlc::set_handler(handler).ok();
}

pub fn interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

/// What an observer tells the solver.
pub fn unless_interrupted() -> ControlFlow<()> {
    if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// Shows `line()` if a progress line is due.
pub fn progress(line: impl FnOnce() -> String) {
    let mut state = PROGRESS.lock().unwrap_or_else(PoisonError::into_inner);
    if state.0.is_some_and(|due| Instant::now() >= due) {
        let terminal = stderr().is_terminal();
        *state = (Some(Instant::now() + if terminal { ON_TERMINAL } else { IN_LOG }), terminal);
        let text = if terminal { format!("{CLEAR_LINE}{}", line()) } else { line() + "\n" };
        stderr().write_all(text.as_bytes()).ok();
    }
}

fn clear_progress() {
    if std::mem::take(&mut PROGRESS.lock().unwrap_or_else(PoisonError::into_inner).1) {
        stderr().write_all(CLEAR_LINE.as_bytes()).ok();
    }
}

fn diagnostic(line: &str) {
    clear_progress();
    writeln!(stderr(), "{line}").ok();
}

pub fn warning(message: &str) {
    diagnostic(&format!("warning: {message}"));
}

pub fn error(message: &str) {
    diagnostic(&format!("error: {message}"));
}

/// Prints the JSON if it was asked for, and otherwise the text unless told to be quiet.
pub fn result(json: Option<&str>, text: &str) -> io::Result<()> {
    clear_progress();
    let output = json.unwrap_or(if QUIET.load(Relaxed) { "" } else { text });
    stdout()
        .write_all(output.as_bytes())
        .or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// What was said along the way, kept for the summary and the report.
#[derive(Default, serde::Serialize)]
pub struct Remarks {
    /// The point of a sweep that is being solved. Its notes would only repeat the others'.
    #[serde(skip)]
    pub subject: Option<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn note(&mut self, note: String) {
        if self.subject.is_none() && !self.notes.contains(&note) {
            if !QUIET.load(Relaxed) {
                diagnostic(&format!("note: {note}"));
            }
            self.notes.push(note);
        }
    }

    pub fn warn(&mut self, warning: String) {
        self.warn_of_all(self.subject.as_ref().map(|subject| format!("At {subject}: {warning}")).unwrap_or(warning));
    }

    /// Warns once, however many points of a sweep it holds for.
    pub fn warn_of_all(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self::warning(&warning);
            self.warnings.push(warning);
        }
    }
}
