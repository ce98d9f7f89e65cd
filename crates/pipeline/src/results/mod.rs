//! What a study found, as values, JSON, text, files and pictures.

mod exports;
mod live;
mod modes;
mod pictures;
mod summary;
mod tables;

pub use exports::Export;
pub(crate) use summary::ProblemSummary;
pub(crate) use tables::run_cells;

use crate::discretisation::{Discretisation, Elements};
use crate::error::Result;
use crate::handle::{Remarks, timed};
use crate::mesh::Locator;
use crate::sink::AnySink;
use crate::solve::{Drawable, Findings, Race, solve};
use crate::solver::{ComplexMatrix, Matrix, Solution, Step, Tolerance};
use crate::{Accuracy, Handle, Pictures, Problem, Run, Seconds, Sink, Stage, Study};
use std::fmt;
use std::sync::OnceLock;

/// The outcome of [`Study::run`]. Check [`succeeded`](Self::succeeded).
///
/// It displays as a table, and serialises as the body of `summary.json`.
#[must_use = "a study may not have succeeded"]
pub struct Results {
    problem: Problem,
    study: Study,
    drawable: Drawable,
    findings: Findings,
    remarks: Remarks,
    seconds: Seconds,
    handle: Handle,
    locator: OnceLock<Locator>,
}

impl Study {
    /// Meshes, assembles and solves `problem`.
    ///
    /// # Errors
    /// If a setting does not suit the problem, a stage refuses it, or `handle` is cancelled
    /// before there is any result. Not converging is no error: see [`Results::succeeded`].
    pub fn run(&self, problem: &Problem, handle: &Handle) -> Result<Results> {
        self.check(problem)?;
        let mut context = problem.begin_study(handle);
        let (drawable, findings) = solve(self, problem, None, self.pictures != Pictures::None, &mut context)?;
        if self.pictures == Pictures::Animated && beating_modes(problem, self, &findings.race.best).is_none() {
            context.note("There is no tunnelling.gif, as the lowest modes form no cluster.".into());
        }
        Ok(Results {
            problem: problem.clone(),
            study: self.clone(),
            drawable,
            findings,
            remarks: context.remarks,
            seconds: context.seconds,
            handle: handle.clone(),
            locator: OnceLock::new(),
        })
    }
}

/// How many of the lowest modes make the wave that tunnels: their cluster, or if the necks are
/// too open for one, a mode for each lobe.
fn beating_modes(problem: &Problem, study: &Study, solution: &Solution) -> Option<usize> {
    let cluster = solution.clusters().first().filter(|cluster| cluster.start == 0).map(|cluster| cluster.end);
    let lobes = problem.lobes().map(|lobes| lobes.count).filter(|&count| count > 1);
    cluster.or(lobes).filter(|_| !study.largest && solution.first_mode == 1 && !solution.eigenvalues.is_empty())
}

impl Results {
    /// Whether every run converged, no count found an eigenvalue that they skip, and any digits and
    /// bounds that were asked for are there. If not, [`warnings`](Self::warnings) says why.
    pub fn succeeded(&self) -> bool {
        self.findings.succeeded
    }

    /// The eigenvalues of [`solution`](Self::solution).
    pub fn eigenvalues(&self) -> &[f64] {
        &self.solution().eigenvalues
    }

    /// The pairs of the first run that converged, or else of the one that came closest.
    pub fn solution(&self) -> &Solution {
        &self.race().best
    }

    /// For each eigenvalue, its estimated distance from the domain's own and whether its gap to
    /// the one before is resolved. It is empty for a pencil, the largest eigenvalues, or pairs that did not converge.
    pub fn accuracies(&self) -> &[Accuracy] {
        &self.findings.annotations.accuracies
    }

    /// With [`Study::bounds`], a lower bound on each eigenvalue of the meshed polygon.
    pub fn lower_bounds(&self) -> Option<&[f64]> {
        self.findings.lower_bounds.as_deref()
    }

    /// Every trial of every run, ordered by run and then by trial.
    pub fn runs(&self) -> &[Run] {
        &self.race().runs
    }

    /// The Ritz values and residuals at each iteration of a [`Run::run`]'s first trial.
    pub fn history(&self, run: usize) -> Option<&[Step]> {
        self.race().histories.get(run.checked_sub(1)?).map(Vec::as_slice)
    }

    /// A and B, where `None` is the identity. If the problem [is complex](Problem::is_complex), these are only
    /// their real parts: see [`complex_matrices`](Self::complex_matrices).
    pub fn matrices(&self) -> (&Matrix, Option<&Matrix>) {
        self.discretisation().matrices()
    }

    /// Copies of A and B, if the problem [is complex](Problem::is_complex).
    pub fn complex_matrices(&self) -> Option<(ComplexMatrix, Option<ComplexMatrix>)> {
        self.problem.matrices()?.to_complex()
    }

    /// What was chosen or skipped, and why.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// Reasons to distrust the input or the answer.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// The time that each stage has taken.
    pub fn seconds(&self) -> Seconds {
        self.seconds
    }

    /// Writes the CSV tables and, as [`Study::pictures`] asked, the pictures and `report.html`.
    /// The time to draw them is added to [`seconds`](Self::seconds).
    ///
    /// # Errors
    /// If `sink` fails, or a picture cannot be drawn.
    pub fn write(&mut self, sink: &(impl Sink + ?Sized)) -> Result<()> {
        let sink = &AnySink(sink);
        self.write_tables(sink)?;
        if self.study.pictures != Pictures::None {
            self.handle.announce(Stage::Drawing);
            let mut seconds = self.seconds.draw;
            timed(&mut seconds, || self.draw(sink))?;
            self.seconds.draw = seconds;
        }
        Ok(())
    }

    fn race(&self) -> &Race {
        &self.findings.race
    }

    fn discretisation(&self) -> &dyn Discretisation {
        self.drawable.discretisation()
    }

    fn elements(&self) -> Option<&dyn Elements> {
        self.discretisation().elements()
    }

    /// "relative" or "absolute".
    fn residual_kind(&self) -> &'static str {
        if matches!(self.study.tolerance, Tolerance::Absolute(_)) { "absolute" } else { "relative" }
    }
}

impl fmt::Debug for Results {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Results");
        fields.field("succeeded", &self.succeeded()).field("eigenvalues", &self.eigenvalues()).finish_non_exhaustive()
    }
}
