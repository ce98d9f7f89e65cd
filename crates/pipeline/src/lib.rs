//! The pipeline of barbell: problem → study → results → figures.
//!
//! Use it through the `barbell` crate, which re-exports its public API. The modules are listed
//! from the bottom up: each imports only from those before it.

// What every stage shares.
mod parameter;
mod table;

mod error;
mod run;
mod sink;

mod handle;
#[doc(hidden)]
pub mod threads;

// The stages.
mod direct;
mod domain;

mod problem;

mod discretisation;
mod study;

mod solve;

mod results;

mod damping;
#[doc(hidden)]
pub mod notation;
mod sweep;

pub use barbell_fem as fem;
pub use barbell_formats as formats;
pub use barbell_mesh as mesh;
pub use barbell_plot as plot;
pub use barbell_solver as solver;

pub use barbell_plot::{Accuracy, Gap};
pub use barbell_solver::Stage;
pub use damping::Damping;
pub use direct::{Modes, pencil_of, solve_mesh};
pub use error::Error;
pub use handle::{Handle, Progress, Remark, Seconds};
pub use parameter::Parameter;
pub use problem::{Problem, read_vectors};
pub use results::{Export, Results};
pub use run::{Journal, Run};
pub use sink::Sink;
pub use study::{Pictures, Study, Variants};
pub use sweep::{Limit, Point, Sweep};
