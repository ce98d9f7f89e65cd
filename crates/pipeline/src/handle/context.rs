//! What one study carries through its stages: the handle, its remarks and its times.

use super::progress::ProgressTracker;
use super::{Handle, Remark};
use crate::error::Result;
use crate::formats::memory;
use crate::solver::{Control, Options};
use crate::{Error, Stage};
use serde::Serialize;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

/// The time that each stage took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading the problem's files.
    pub read: f64,
    /// Meshing and refining.
    pub mesh: f64,
    /// Assembling the matrices.
    pub assemble: f64,
    /// All of the solver's work, set-up and any check of the mass included.
    pub solve: f64,
    /// Counting eigenvalues, and finding bounds.
    pub verify: f64,
    /// Estimating the errors.
    pub estimate: f64,
    /// Taking snapshots and drawing.
    pub draw: f64,
}

/// Does `work`, adding its time to `seconds`.
pub(crate) fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}

/// The notes and warnings of a study.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

pub(crate) struct Context<'a> {
    pub handle: &'a Handle,
    /// The handle's cancellation, reporting to the tracker.
    pub control: Control,
    tracker: Option<Arc<Mutex<ProgressTracker>>>,
    pub seconds: Seconds,
    pub remarks: Remarks,
    /// The value that a sweep is at, such as "radius = 2". Warnings name it, and notes are left out.
    pub sweep_point: Option<String>,
}

impl<'a> Context<'a> {
    pub fn new(handle: &'a Handle) -> Self {
        let tracker = handle.on_progress.clone().map(|listener| Arc::new(Mutex::new(ProgressTracker::new(listener))));
        let control = match tracker.clone() {
            Some(tracker) => handle.control.listening(move |stage, share| {
                tracker.lock().unwrap_or_else(PoisonError::into_inner).report(stage, share)
            }),
            None => handle.control.clone(),
        };
        Self { handle, control, tracker, seconds: Seconds::default(), remarks: Remarks::default(), sweep_point: None }
    }

    /// Updates the progress, if anyone listens to it.
    pub fn track(&self, step: impl FnOnce(&mut ProgressTracker)) {
        if let Some(tracker) = &self.tracker {
            step(&mut tracker.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    /// Begins a stage, unless the work was cancelled.
    pub fn enter(&self, stage: Stage) -> Result<()> {
        self.control.report(stage, None).map_err(|_| Error::Cancelled)
    }

    /// The solver's defaults, under this study's handle.
    pub fn options(&self, modes: usize) -> Options {
        let mut options = Options::new(modes);
        options.memory_limit = self.handle.memory_limit.min(memory::available() as f64);
        (options.control, options.spin) = (self.control.clone(), self.handle.spin);
        options
    }

    /// Refuses `setting` if `what` it asks for would pass the memory limit.
    pub fn ensure_memory(&self, bytes: f64, what: &str, setting: &'static str) -> Result<()> {
        let checked = memory::within(self.handle.memory_limit, || memory::ensure(bytes, what));
        checked.map_err(|error| Error::Setting { setting, reason: error.to_string() })
    }

    /// A setting as the front end writes it.
    pub fn name(&self, setting: &str) -> String {
        (self.handle.spell)(setting, None)
    }

    /// A setting with a value, as the front end writes it.
    pub fn advice(&self, setting: &str, value: impl ToString) -> String {
        (self.handle.spell)(setting, Some(&value.to_string()))
    }

    pub fn note(&mut self, note: String) {
        if self.sweep_point.is_none() {
            self.note_once(note);
        }
    }

    /// Makes a note that holds for a whole sweep.
    pub fn note_once(&mut self, note: String) {
        if !self.remarks.notes.contains(&note) {
            self.tell(Remark::Note(&note));
            self.remarks.notes.push(note);
        }
    }

    pub fn warn(&mut self, warning: String) {
        self.warn_once(match &self.sweep_point {
            Some(point) => format!("At {point}: {warning}"),
            None => warning,
        });
    }

    /// Gives a warning that holds for a whole sweep.
    pub fn warn_once(&mut self, warning: String) {
        if !self.remarks.warnings.contains(&warning) {
            self.tell(Remark::Warning(&warning));
            self.remarks.warnings.push(warning);
        }
    }

    fn tell(&self, remark: Remark) {
        if let Some(listener) = &self.handle.on_remark {
            listener(remark);
        }
    }
}
