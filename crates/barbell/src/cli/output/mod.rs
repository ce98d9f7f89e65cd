//! Turning results into files.

pub mod exports;
mod folder;
pub mod pictures;
pub mod summary;
pub mod table;

pub use folder::Folder;

use super::console::Remarks;
use super::problem::Problem;
use super::race::Race;
use super::settings::Job;
use barbell::solver::Tolerance;

/// All that is known at the end of a `compare` or `solve`.
pub struct Results<'a> {
    pub job: &'a Job,
    pub problem: &'a Problem,
    pub race: &'a Race,
    pub lower_bounds: Option<&'a [f64]>,
    pub remarks: &'a Remarks,
}

impl Results<'_> {
    /// "relative" or "absolute".
    pub fn residual_kind(&self) -> &'static str {
        if matches!(self.job.settings.tolerance(), Tolerance::Absolute(_)) { "absolute" } else { "relative" }
    }
}
