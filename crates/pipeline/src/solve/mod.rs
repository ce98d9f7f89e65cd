//! Carrying out a study on one problem: discretise, solve, estimate the errors, and warn.

mod accuracy;
mod bounds;
mod canonical;
mod digits;
mod findings;
mod race;
mod setup;
mod snapshots;
mod trials;
mod warnings;

pub(crate) use findings::{Annotations, Findings};
pub(crate) use race::Race;
pub(crate) use snapshots::Drawable;

use crate::discretisation::{Discretisation, discretise};
use crate::error::Result;
use crate::handle::{Context, timed};
use crate::{Problem, Study};
use snapshots::Snapshots;
use std::sync::Arc;

/// `ready` is the problem's discretisation, if an earlier solve made it. With `drawn`, what pictures need is kept.
pub(crate) fn solve(
    study: &Study,
    problem: &Problem,
    ready: Option<Arc<dyn Discretisation>>,
    drawn: bool,
    context: &mut Context,
) -> Result<(Drawable, Findings)> {
    let (drawable, mut race, accuracies, has_digits) = if let Some(digits) = study.digits {
        let (last, has_digits) = digits::solve(study, problem, digits, context)?;
        let drawable = timed(&mut context.seconds.draw, || Drawable::of(last.elements, drawn))?;
        (drawable, last.race, last.accuracies, has_digits)
    } else {
        let discretisation = match ready {
            Some(ready) => ready,
            None => discretise(problem, study.start.as_ref(), context)?,
        };
        let drawable = timed(&mut context.seconds.draw, || Drawable::of(discretisation, drawn))?;
        let snapshots = timed(&mut context.seconds.draw, || Snapshots::of(&drawable, study.pictures));
        let race = race::run(study, problem, drawable.discretisation(), snapshots.as_ref(), context)?;
        let accuracies = accuracy::estimate(study, problem, drawable.discretisation(), &race.best, context)?;
        (drawable, race, accuracies, true)
    };
    let elements = drawable.discretisation().elements();
    if let Some(elements) = elements {
        canonical::choose_bases(study, problem, elements, &mut race.best, &accuracies, context)?;
    }
    warnings::warn_of_outcome(&race, study, context);
    let caveats = accuracy::warn_of_gaps(race.best.first_mode, &accuracies, problem, study.digits.is_some(), context);
    let lower_bounds = match elements {
        Some(elements) if study.bounds => bounds::lower(elements.mesh(), &race.best, context),
        _ => None,
    };
    let succeeded = has_digits && race.converged && race.best.succeeded() && study.bounds == lower_bounds.is_some();
    let is_high_order = elements.is_some_and(|elements| !elements.is_linear());
    let annotations = Annotations::new(&race.best, study.tolerance, accuracies, caveats, is_high_order);
    Ok((drawable, Findings { race, lower_bounds, annotations, succeeded }))
}
