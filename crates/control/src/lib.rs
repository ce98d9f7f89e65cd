//! Progress and cancellation for barbell's long computations.
//!
//! The mesher and the solver take a [`Control`]. They tell it what they are doing, and
//! stop soon after any of its clones is cancelled.
//!
//! ```
//! use barbell_control::{Cancelled, Control, Stage};
//!
//! let control = Control::new();
//! let for_worker = control.clone();
//! assert_eq!(for_worker.report(Stage::Meshing, None), Ok(()));
//! control.cancel();
//! assert_eq!(for_worker.report(Stage::Meshing, None), Err(Cancelled));
//! ```

#[doc(hidden)]
pub mod parallel;

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// What a computation is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Reading a file.
    Reading,
    /// Making or refining a mesh.
    Meshing,
    /// Assembling the matrices.
    Assembling,
    /// Ordering and factorising a sparse matrix.
    Factorising,
    /// Solving on a coarser mesh, for a start.
    SolvingCoarsely,
    /// Iterating on the problem itself.
    Iterating,
    /// Counting the eigenvalues, and searching for any that were missed.
    Verifying,
    /// Estimating how far the eigenvalues are from the domain's.
    Estimating,
    /// Drawing pictures.
    Drawing,
}

impl fmt::Display for Stage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Reading => "reading",
            Self::Meshing => "meshing",
            Self::Assembling => "assembling",
            Self::Factorising => "factorising",
            Self::SolvingCoarsely => "solving on coarse meshes",
            Self::Iterating => "iterating",
            Self::Verifying => "verifying",
            Self::Estimating => "estimating the errors",
            Self::Drawing => "drawing",
        })
    }
}

/// The work was stopped by [`Control::cancel`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl fmt::Display for Cancelled {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the work was cancelled")
    }
}

impl std::error::Error for Cancelled {}

type Listener = Mutex<dyn FnMut(Stage, Option<f64>) + Send>;

/// The line between a computation and whoever waits for it. Clones share one cancellation.
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
}

impl Control {
    /// A control that nobody listens to.
    pub fn new() -> Self {
        Self::default()
    }

    /// A clone that passes each [`report`](Self::report) to `listener`, on the working thread.
    #[must_use]
    pub fn listening(&self, listener: impl FnMut(Stage, Option<f64>) + Send + 'static) -> Self {
        Self { cancelled: self.cancelled.clone(), listener: Some(Arc::new(Mutex::new(listener))) }
    }

    /// Asks the work to stop. It cannot be undone.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether this control or a clone of it was cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    /// Says what is being done, and the share of that stage that is over, if it is known.
    ///
    /// # Errors
    /// If the work should stop.
    pub fn report(&self, stage: Stage, done: Option<f64>) -> Result<(), Cancelled> {
        if let Some(listener) = &self.listener {
            listener.lock().unwrap_or_else(PoisonError::into_inner)(stage, done);
        }
        if self.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Control").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
