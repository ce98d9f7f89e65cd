//! One basis for each multiple eigenvalue of a domain, whatever the solver started from.
//!
//! It is the basis that diagonalises multiplication by w = |y| + x/10 + y/1000, measured from the
//! middle of the domain. The first term makes the modes of a double even and odd about a level
//! mirror, and the others give each of several separate parts its own mode.

use super::setup::common_options;
use crate::discretisation::Elements;
use crate::error::{Error, Result};
use crate::handle::{Context, timed};
use crate::mesh::Point;
use crate::plot::{Accuracy, Gap};
use crate::solver::{Solution, Tolerance, Verify, solve};
use crate::{Problem, Study};
use barbell_control::parallel;
use std::ops::Range;

/// A preconditioned solve gains the digit that is lacking in a few steps.
const POLISHING_STEPS: usize = 20;

pub(super) fn choose_bases(
    study: &Study,
    problem: &Problem,
    elements: &dyn Elements,
    best: &mut Solution,
    accuracies: &[Accuracy],
    context: &mut Context,
) -> Result<()> {
    let multiples = multiples(&best.eigenvalues, accuracies);
    let (stiffness, Some(mass)) = elements.matrices() else { return Ok(()) };
    if multiples.is_empty() {
        return Ok(());
    }
    let rotate_all = |best: &mut Solution| {
        let matrices = [stiffness, mass];
        multiples
            .iter()
            .all(|modes| best.diagonalise(modes.clone(), &form(elements, best, modes), matrices, study.tolerance))
    };
    if timed(&mut context.seconds.estimate, || rotate_all(best)) || study.window.is_some() {
        return Ok(());
    }
    // Rotating the vectors would take their residuals over the tolerance, so they are improved first.
    let mut options = common_options(study, problem, elements, context)?;
    (options.modes, options.start, options.block) = (best.eigenvalues.len(), Some(best.vectors.clone()), None);
    (options.max_iterations, options.verify) = (POLISHING_STEPS, Verify::Off);
    let tighter = study.tolerance.value() / multiples.iter().map(Range::len).fold(2, usize::max) as f64;
    options.tolerance = match study.tolerance {
        Tolerance::Absolute(_) => Tolerance::Absolute(tighter),
        _ => Tolerance::Relative(tighter),
    };
    match timed(&mut context.seconds.solve, || Ok::<_, Error>(solve(&elements.pencil()?, &options)?)) {
        Ok(polished) if polished.converged && have_same_values(&polished, best) => {
            (best.vectors, best.residuals) = (polished.vectors, polished.residuals);
            timed(&mut context.seconds.estimate, || rotate_all(best));
        }
        // The basis stays the solver's own.
        _ => {}
    }
    Ok(())
}

/// Whether the polish kept to the same pairs, as it does unless the first solve had skipped one.
fn have_same_values(polished: &Solution, best: &Solution) -> bool {
    let largest = best.eigenvalues.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    polished.eigenvalues.iter().zip(&best.eigenvalues).all(|(new, old)| (new - old).abs() <= 1e-12 * largest)
}

/// The runs of two or more eigenvalues that cannot be told apart.
fn multiples(values: &[f64], accuracies: &[Accuracy]) -> Vec<Range<usize>> {
    let is_equal = |_: &usize, &upper: &usize| {
        values[upper] == values[upper - 1] || matches!(accuracies[upper].gap, Some(Gap::Double | Gap::OfRounding))
    };
    let modes = Vec::from_iter(0..accuracies.len());
    modes.chunk_by(is_equal).filter(|run| run.len() > 1).map(|run| run[0]..run[0] + run.len()).collect()
}

/// Σ w uᵢuⱼ over the elements' sample points.
fn form(elements: &dyn Elements, solution: &Solution, modes: &Range<usize>) -> Vec<f64> {
    let at_points = |mode| elements.at_sample_points(&solution.vectors.column(mode));
    let (points, fields) = (elements.sample_points(), parallel::map(modes.clone(), at_points));
    let middle = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let weight =
        |point: &Point| (point[1] - middle[1]).abs() + 0.1 * (point[0] - middle[0]) + 1e-3 * (point[1] - middle[1]);
    let entry = |first: &Vec<f64>, second: &Vec<f64>| {
        points.iter().zip(first.iter().zip(second)).map(|(point, (u, v))| weight(point) * u * v).sum()
    };
    fields.iter().flat_map(|first| fields.iter().map(move |second| entry(first, second))).collect()
}
