//! One study for each value of one parameter.

mod extrapolate;
mod plots;
mod point;
mod step;
mod tables;

pub use extrapolate::Limit;
pub use point::Point;

use crate::discretisation::Discretisation;
use crate::error::{Error, Result, require};
use crate::handle::{Context, Remarks, timed};
use crate::parameter::Effect;
use crate::results::ProblemSummary;
use crate::sink::{AnySink, Files, Sink};
use crate::solve::solve;
use crate::table::{lambda, shortest};
use crate::{Handle, Parameter, Pictures, Problem, Seconds, Stage, Study, threads};
use serde::Serialize;
use std::sync::Arc;
use step::Step;

/// The modes shown side by side for each shape.
const STRIP_MODES: usize = 2;

/// The outcome of [`Study::sweep`]. Check [`succeeded`](Self::succeeded).
///
/// It displays as a table, and serialises as the body of `summary.json`.
#[derive(Clone, Debug, Serialize)]
#[must_use = "a sweep may not have succeeded"]
pub struct Sweep {
    parameter: Parameter,
    converged: bool,
    points: Vec<Point>,
    limits: Vec<Limit>,
    seconds: Seconds,
    #[serde(flatten)]
    remarks: Remarks,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    drawn: bool,
    #[serde(skip)]
    figures: Vec<crate::plot::Format>,
    #[serde(skip)]
    handle: Handle,
}

impl Study {
    /// Runs the study once for each of the `values` of `parameter`, all of which are checked first.
    ///
    /// # Errors
    /// As [`run`](Self::run), at any value. After a cancellation the finished values are kept.
    pub fn sweep(&self, problem: &Problem, parameter: Parameter, values: &[f64], handle: &Handle) -> Result<Sweep> {
        require(!values.is_empty(), "vary", "a sweep needs at least one value")?;
        let at = |value: f64| move |error: Error| error.within(|cause| Error::AtValue { parameter, value, cause });
        let step = |value: f64| parameter.step(value, problem, self).map_err(at(value));
        values.iter().try_for_each(|&value| step(value).map(drop))?;

        let mut context = problem.begin_study(handle);
        let total: f64 = values.iter().map(|&value| parameter.weight(value)).sum();
        let (mut points, mut discretisation, mut done) = (Vec::new(), None, 0.0);
        for &value in values.iter().take_while(|_| !handle.is_cancelled()) {
            let span = done..done + parameter.weight(value) / total;
            done = span.end;
            context.track(|tracker| tracker.begin_point((parameter, value), span));
            match solve_point(parameter, value, &step(value)?, &mut discretisation, &mut context).map_err(at(value)) {
                Err(Error::Cancelled) => break,
                point => points.push(point?),
            }
        }
        context.sweep_point = None;
        if points.is_empty() {
            return Err(Error::Cancelled);
        }
        if points.len() < values.len() {
            context.warn(format!("Interrupted: {} of the {} values were reached.", points.len(), values.len()));
        }
        let refined = parameter.effect() == Effect::Resolution;
        Ok(Sweep {
            parameter,
            converged: points.len() == values.len() && points.iter().all(|point| point.summary.converged),
            limits: if refined { extrapolate::limits(&points, parameter, &mut context) } else { Vec::new() },
            points,
            seconds: context.seconds,
            remarks: context.remarks,
            title: problem.title(),
            drawn: self.pictures != Pictures::None,
            figures: self.figures.clone(),
            handle: handle.clone(),
        })
    }
}

/// `kept` holds the last value's matrices, which serve again if only the solver changes.
fn solve_point(
    parameter: Parameter,
    value: f64,
    Step { problem, study, threads }: &Step,
    kept: &mut Option<Arc<dyn Discretisation>>,
    context: &mut Context,
) -> Result<Point> {
    context.sweep_point = Some(format!("{parameter} = {}", shortest(value)));
    let ready = kept.take().filter(|_| parameter.effect() == Effect::Solver);
    let (drawable, findings) = match *threads {
        Some(threads) => threads::pool(threads)?.install(|| solve(study, problem, ready, false, context))?,
        None => solve(study, problem, ready, false, context)?,
    };
    let discretisation = kept.insert(drawable.into_discretisation());
    let drawn =
        discretisation.elements().filter(|_| parameter.effect() == Effect::Shape && study.pictures != Pictures::None);
    Ok(Point {
        value,
        summary: ProblemSummary::new(discretisation.as_ref(), &findings, study.largest),
        succeeded: findings.succeeded,
        picture: drawn.map(|drawn| {
            (drawn.display_mesh().clone(), drawn.modes_at_nodes(&findings.race.best.vectors, 0..STRIP_MODES))
        }),
        annotations: findings.annotations,
    })
}

impl Sweep {
    /// Whether every value was reached and [succeeded](crate::Results::succeeded).
    pub fn succeeded(&self) -> bool {
        self.converged && self.points.iter().all(|point| point.succeeded)
    }

    /// One for each value that was reached, in the order given.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The name of each point's eigenvalue `index`, from 0. Where a window moves through the spectrum, n is its first number.
    fn lambda(&self, index: usize) -> String {
        match (self.points.iter().all(|point| point.first_mode() == self.points[0].first_mode()), index) {
            (true, _) => lambda(self.points[0].summary.skipped + index),
            (false, 0) => "λₙ".into(),
            (false, _) => lambda(index - 1).replace('λ', "λₙ₊"),
        }
    }

    /// Each eigenvalue's limit, if the sweep refines the mesh.
    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }

    /// Reasons to distrust the input or the answers.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// Writes the CSV tables and, unless [`Study::pictures`] was `None`, the pictures.
    ///
    /// # Errors
    /// If `sink` fails, or a picture cannot be drawn.
    pub fn write(&mut self, sink: &(impl Sink + ?Sized)) -> Result<()> {
        sink.put("sweep.csv", self.eigenvalues_table().csv())?;
        sink.put("runs.csv", self.runs_table().csv())?;
        if self.drawn {
            self.handle.announce(Stage::Drawing);
            let mut seconds = self.seconds.draw;
            timed(&mut seconds, || self.draw(&AnySink(sink)))?;
            self.seconds.draw = seconds;
        }
        Ok(())
    }
}
