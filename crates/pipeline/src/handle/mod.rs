//! How a caller watches, limits and cancels running work.

mod context;
mod progress;

pub use context::Seconds;
pub(crate) use context::{Context, Remarks, timed};
pub use progress::Progress;

use crate::error::Result;
use crate::formats::memory;
use crate::solver::Control;
use crate::{Error, Journal, Stage};
use progress::ProgressListener;
use std::fmt;
use std::sync::Arc;

/// A note or a warning for the user. Results keep these too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark<'a> {
    /// What was chosen or skipped, and why.
    Note(&'a str),
    /// A reason to distrust the input or the answer.
    Warning(&'a str),
}

type RemarkListener = Arc<dyn Fn(Remark) + Send + Sync>;

/// Watches, limits and cancels a study. Clones share one cancellation.
///
/// Listeners are called on the working threads, and should return quickly.
#[derive(Clone)]
#[must_use]
pub struct Handle {
    control: Control,
    on_progress: Option<ProgressListener>,
    on_remark: Option<RemarkListener>,
    memory_limit: f64,
    spin: bool,
    pub(crate) journal: Option<Arc<dyn Journal>>,
    spell: fn(&str, Option<&str>) -> String,
}

impl Default for Handle {
    fn default() -> Self {
        Self::new()
    }
}

impl Handle {
    /// A handle that nobody listens to, with the machine's available memory as its limit.
    pub fn new() -> Self {
        Self {
            control: Control::new(),
            on_progress: None,
            on_remark: None,
            memory_limit: f64::INFINITY,
            spin: false,
            journal: None,
            spell: |setting, value| value.map_or_else(|| setting.into(), |value| format!("{setting} = {value}")),
        }
    }

    /// Calls `listener` at each step of the work, which can be thousands of times a second.
    pub fn on_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(listener)), ..self }
    }

    /// Calls `listener` with each note and warning as it arises.
    pub fn on_remark(self, listener: impl Fn(Remark) + Send + Sync + 'static) -> Self {
        Self { on_remark: Some(Arc::new(listener)), ..self }
    }

    /// Refuses, before allocating, any file, mesh, basis or factorisation of more bytes than this.
    pub fn memory_limit(self, bytes: f64) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Keeps the pool's idle threads spinning during a solve: see
    /// [`Options::spin`](crate::solver::Options::spin).
    pub fn spinning(self) -> Self {
        Self { spin: true, ..self }
    }

    /// Records finished trials in `journal`, and passes over those that it already holds.
    pub fn journal(self, journal: Arc<dyn Journal>) -> Self {
        Self { journal: Some(journal), ..self }
    }

    /// Sets how remarks write a setting and the value that they advise for it, such as `--modes 5`.
    /// The default is `modes = 5`.
    pub fn spelling(self, spell: fn(&str, Option<&str>) -> String) -> Self {
        Self { spell, ..self }
    }

    /// Stops the work soon, unless it is reading or drawing. A study then returns the best that it has, or
    /// [`Error::Cancelled`] if it has nothing. It cannot be undone.
    pub fn cancel(&self) {
        self.control.cancel();
    }

    /// Whether this handle or a clone of it was cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.control.is_cancelled()
    }

    /// Reports a stage that lies outside [`Study::run`](crate::Study::run): reading or drawing.
    pub(crate) fn announce(&self, stage: Stage) {
        if let Some(listener) = &self.on_progress {
            listener(&Progress::at(stage));
        }
    }

    /// Reads a file, within the memory limit.
    pub(crate) fn read<T>(&self, read: impl FnOnce() -> std::result::Result<T, crate::formats::Error>) -> Result<T> {
        self.announce(Stage::Reading);
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(memory::within(self.memory_limit, read)?) }
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Handle").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
