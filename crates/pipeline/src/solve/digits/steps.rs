//! The four steps of the adaptive loop, and the reasons for which it can stop early.

use super::goal::{Estimate, Target};
use crate::discretisation::HighOrder;
use crate::domain::Domain;
use crate::fem::{self, Marks, Space};
use crate::handle::{Context, timed};
use crate::solve::accuracy::{algebraic_errors, combine};
use crate::solve::race::{self, Race};
use crate::solver::{self, Route, Vectors, Window};
use crate::{Error, Problem, Stage, Study};
use std::sync::Arc;

/// An estimate is multiplied by this, and by more if the last one proved too small.
const SAFETY: f64 = 2.0;

pub(super) struct Adaptive<'a, 'b> {
    pub domain: &'a dyn Domain,
    pub problem: &'a Problem,
    pub study: &'a Study,
    pub context: &'a mut Context<'b>,
    pub target: Target,
    /// The modes under the wanted ones. Refining only lowers them, so they need not be computed.
    pub skipped: usize,
    /// The eigenvalues of the first solve.
    pub initial_values: Vec<f64>,
}

/// Why a step gave no result. Unless it `Failed`, the solve before it is still reported.
#[derive(Debug, thiserror::Error)]
pub(super) enum Stop {
    #[error("it was interrupted")]
    Interrupted,
    #[error("the error falls too slowly, as it does where a coefficient jumps or is singular inside the elements")]
    Stalled,
    #[error("the elements are as small as the precision of their coordinates allows")]
    SmallestElements,
    #[error("the slices did not find every mode")]
    MissingModes,
    #[error(transparent)]
    OutOfMemory(Error),
    #[error(transparent)]
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::Cancelled => Self::Interrupted,
            Error::Solver(solver::Error::Memory { .. }) => Self::OutOfMemory(error),
            _ => Self::Failed(error),
        }
    }
}

impl From<fem::Error> for Stop {
    fn from(error: fem::Error) -> Self {
        Self::Failed(error.into())
    }
}

/// For a step that has no solve before it.
impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Interrupted => Self::Cancelled,
            Stop::OutOfMemory(error) | Stop::Failed(error) => error,
            _ => Self::Setting { setting: "digits", reason: stop.to_string() },
        }
    }
}

impl Adaptive<'_, '_> {
    pub fn assemble(&mut self, space: Space) -> Result<Arc<HighOrder>, Stop> {
        HighOrder::ensure_memory(&space, "digits", self.context).map_err(Stop::OutOfMemory)?;
        Ok(Arc::new(HighOrder::assemble(space, self.context)?))
    }

    pub fn solve(&mut self, space: Space, study: &Study) -> Result<(Arc<HighOrder>, Race), Stop> {
        let elements = self.assemble(space)?;
        let race = race::run(study, self.problem, elements.as_ref(), None, self.context)?;
        Ok((elements, race))
    }

    /// Estimates the errors of `race`. `before` is the solve on the space that this one refines.
    pub fn estimate(
        &mut self,
        elements: Arc<HighOrder>,
        race: Race,
        study: &Study,
        before: Option<&Estimate>,
    ) -> Result<Estimate, Stop> {
        let best = &race.best;
        let lacks_modes = !race.converged && study.modes.is_some_and(|modes| best.eigenvalues.len() < modes);
        // An interrupted solve is no better than the one before it.
        if lacks_modes || (before.is_some() && !race.converged) {
            self.context.enter(Stage::Estimating)?;
        }
        if lacks_modes {
            return Err(Stop::MissingModes);
        }
        let estimate = || elements.space.estimate(&best.eigenvalues, best.vectors.as_slice());
        let indicators = timed(&mut self.context.seconds.estimate, estimate)?;
        let (errors, algebraic) = (indicators.errors(), algebraic_errors(best, study.tolerance));

        // An eigenvalue's fall since the last solve shows by what factor that one's error was underestimated.
        let underestimate = |before: &Estimate| {
            let of_mode = |mode: usize| {
                let (old, new) = (before.errors.eigenvalues[mode], errors.eigenvalues[mode]);
                let fall = (before.values()[mode] - best.eigenvalues[mode]).abs();
                let is_clear = new < old / 3.0 && fall > 10.0 * (before.algebraic[mode] + algebraic[mode]);
                if is_clear { fall / (old - new) } else { 0.0 }
            };
            (0..self.target.wanted).map(of_mode).fold(1.0, f64::max)
        };
        let safety = SAFETY * before.map_or(1.0, underestimate);
        let mut safe = errors.clone();
        safe.eigenvalues.iter_mut().chain(&mut safe.gaps).for_each(|error| *error *= safety);
        let accuracies = combine(best, &safe, &algebraic, elements.as_ref());
        Ok(Estimate { elements, race, accuracies, indicators, errors, algebraic, safety })
    }

    /// Chooses the elements to split or raise, so that the first `modes` get `margin` times the errors allowed.
    pub fn mark(&mut self, last: &Estimate, modes: usize, margin: f64) -> Result<Marks, Stop> {
        self.context.enter(Stage::Meshing)?;
        let mut goal = self.target.goal(last, modes);
        goal.eigenvalues.iter_mut().chain(&mut goal.gaps).for_each(|allowed| *allowed *= margin);
        Ok(timed(&mut self.context.seconds.mesh, || last.space().mark(&last.indicators, &goal))?)
    }

    /// The refined space, and the last modes carried over to it.
    pub fn refine(&mut self, last: &Estimate, marks: Marks, most_unknowns: usize) -> Result<(Space, Vectors), Stop> {
        let refined = timed(&mut self.context.seconds.mesh, || last.space().refine(marks, last.vectors().as_slice()))?;
        let (space, start) = refined.ok_or(Stop::SmallestElements)?;
        if space.unknowns() > most_unknowns {
            return Err(Stop::Stalled);
        }
        Ok((space, Vectors::from_rows(last.vectors().columns(), start).map_err(Error::from)?))
    }

    /// The pairs of `study` on the space of `last`, with its safety factor.
    pub fn solve_again(&mut self, last: &Estimate, study: &Study) -> Result<Estimate, Stop> {
        let race = race::run(study, self.problem, last.elements.as_ref(), None, self.context)?;
        let mut again = self.estimate(last.elements.clone(), race, study, None)?;
        again.accuracies.iter_mut().for_each(|accuracy| accuracy.error *= last.safety / SAFETY);
        Ok(again)
    }

    /// The study of so many `modes`, from the first wanted one on.
    pub fn study_of(&self, modes: usize) -> Study {
        let window = (self.skipped > 0).then_some(Window::From(self.skipped + 1));
        Study {
            modes: Some(modes),
            window,
            block: self.study.block.map(|block| block.max(modes)),
            ..self.study.clone()
        }
    }

    /// The same, starting from what `last` found if the iteration found it. `start` holds its vectors.
    pub fn study_after(&self, last: &Estimate, modes: usize, start: Vectors) -> Study {
        if last.race.best.plan.route != Route::Iteration {
            return self.study_of(modes);
        }
        let mut expected = self.initial_values.clone();
        expected[..last.values().len()].copy_from_slice(last.values());
        expected.sort_by(f64::total_cmp);
        expected[0] -= 2.0 * last.accuracies[0].error;
        Study { start: Some(start), expected, ..self.study_of(modes) }
    }
}
