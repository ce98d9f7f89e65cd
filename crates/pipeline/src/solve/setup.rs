//! What the runs of a race share, and the solver's options for each.

use crate::discretisation::{Classes, Discretisation};
use crate::error::{Result, require};
use crate::handle::{Context, timed};
use crate::solver::{Options, Verify, Window};
use crate::study::{Entrant, entrants};
use crate::{Problem, Study};

pub(super) struct Setup<'a> {
    pub study: &'a Study,
    pub discretisation: &'a dyn Discretisation,
    pub classes: Classes<'a>,
    pub common: Options,
    pub entrants: Vec<Entrant>,
}

impl<'a> Setup<'a> {
    pub fn new(
        study: &'a Study,
        problem: &Problem,
        discretisation: &'a dyn Discretisation,
        context: &mut Context,
    ) -> Result<Self> {
        let (entrants, common) = (entrants(study)?, common_options(study, problem, discretisation, context)?);
        // A race is about the whole cluster. A start and a window refer to the whole pencil too.
        let classes = || match study.racing || study.start.is_some() || study.window.is_some() {
            true => discretisation.pencil().map(Classes::Whole),
            false => discretisation.classes(),
        };
        let classes = timed(&mut context.seconds.solve, classes).map_err(|error| problem.in_files(error))?;
        Ok(Self { study, discretisation, classes, common, entrants })
    }

    /// The options of entrant `index`, from 0, in a `trial`, from 1.
    pub fn options(&self, index: usize, trial: usize, verify: bool) -> Options {
        let mut options = self.entrants[index].options(&self.common, self.study.racing);
        options.seed = options.seed.wrapping_add(trial as u64 - 1);
        options.verify = if verify { options.verify } else { Verify::Off };
        options
    }
}

/// The options that all runs share.
pub(super) fn common_options(
    study: &Study,
    problem: &Problem,
    discretisation: &dyn Discretisation,
    context: &Context,
) -> Result<Options> {
    let unknowns = discretisation.unknowns();
    if let Some(start) = &study.start {
        let (rows, columns) = (start.rows(), start.columns());
        let mut reason =
            format!("the start is {rows} × {columns}, but needs one row for each of the {unknowns} unknowns");
        if rows == columns {
            reason += &format!("; if it is a matrix to solve, use {}", context.advice("matrix", "FILE"));
        }
        require(rows == unknowns, "start", reason)?;
        let suits = start.imaginary().is_none() || problem.is_complex();
        require(suits, "start", "the start is complex, but the problem is real")?;
    }
    let available = match study.window {
        Some(Window::From(first)) => (unknowns + 1).saturating_sub(first).max(1),
        _ => unknowns,
    };
    let mut options = context.options(study.modes.unwrap_or(problem.default_modes().min(available)));
    (options.largest, options.block, options.tolerance) = (study.largest, study.block, study.tolerance);
    (options.max_iterations, options.verify, options.seed) = (study.max_iterations, study.verify, study.seed);
    (options.precond, options.window) = (discretisation.preconditioner(), study.window);
    options.start.clone_from(&study.start);
    options.expected.clone_from(&study.expected);
    Ok(options)
}
