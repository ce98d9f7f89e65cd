//! The errors of eigenvalues, whether their gaps are resolved, and what to advise if they are not.

use crate::discretisation::{Discretisation, Elements};
use crate::error::Result;
use crate::fem::Errors;
use crate::handle::{Context, timed};
use crate::plot::{Accuracy, Gap};
use crate::solver::{Solution, Tolerance};
use crate::table::{counted, lambda};
use crate::{Problem, Stage, Study};
use std::f64::consts::PI;

/// A gap is the domain's if it is this many times its own error.
pub(super) const RESOLVED: f64 = 2.0;
/// The mesh is too coarse for a mode whose error is this share of the mean distance between eigenvalues.
const TOO_COARSE: f64 = 0.5;
/// A warning names this many gaps at most.
const LISTED: usize = 4;
/// The digits that a remedy asks for.
const REMEDY_DIGITS: usize = 6;

/// The accuracy of each eigenvalue, where they stand for a domain's.
pub(super) fn estimate(
    study: &Study,
    problem: &Problem,
    discretisation: &dyn Discretisation,
    solution: &Solution,
    context: &mut Context,
) -> Result<Vec<Accuracy>> {
    let has_modes = solution.converged && !solution.eigenvalues.is_empty();
    let Some(elements) = discretisation.elements().filter(|_| !study.largest && has_modes) else {
        return Ok(Vec::new());
    };
    // The estimate is quick, so an interrupted race gets it too.
    context.enter(Stage::Estimating).ok();
    let accuracies = timed(&mut context.seconds.estimate, || {
        let errors = elements.errors(&problem.equation, solution)?;
        Result::Ok(combine(solution, &errors, &algebraic_errors(solution, study.tolerance), elements))
    })?;
    warn_if_coarse(solution, &accuracies, problem, elements, context);
    Ok(accuracies)
}

/// How far rounding and the solver's tolerance leave each eigenvalue from the mesh's own.
pub(super) fn algebraic_errors(solution: &Solution, tolerance: Tolerance) -> Vec<f64> {
    let largest = solution.eigenvalues.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let error = |mode: usize| {
        let (value, residual) = (solution.eigenvalues[mode].abs(), solution.residuals[mode]);
        // An absolute residual r is a relative one of about r·√n/|λ|, for vectors of unit mass.
        let of_tolerance = match tolerance {
            Tolerance::Absolute(_) if largest > 0.0 => residual * residual * solution.vectors.rows() as f64 / largest,
            _ => residual * value * (residual * (value / solution.isolation(mode)).max(1.0)).min(1.0),
        };
        solution.doubts[mode] + of_tolerance
    };
    (0..solution.eigenvalues.len()).map(error).collect()
}

/// Adds the discretisation `errors` to the `algebraic` ones, and classifies each gap by them.
pub(super) fn combine(
    solution: &Solution,
    errors: &Errors,
    algebraic: &[f64],
    elements: &dyn Elements,
) -> Vec<Accuracy> {
    let (values, last) = (&solution.eigenvalues, solution.eigenvalues.len().saturating_sub(1));
    // Whether eigenvalue `upper` cannot be told from the one before.
    let is_equal = |upper: usize| {
        let value = values.get(upper).copied().or(solution.next.filter(|_| upper == last + 1));
        upper > 0
            && value.is_some_and(|value| {
                value - values[upper - 1] <= RESOLVED * (algebraic[upper - 1] + algebraic[upper.min(last)])
            })
    };
    let isotropic = std::cell::LazyCell::new(|| elements.mesh().is_isotropic());
    let gap = |upper: usize| match errors.gaps[upper - 1] + algebraic[upper - 1] + algebraic[upper] {
        // The symmetry of a plane shape makes eigenvalues double at most.
        _ if is_equal(upper) && !is_equal(upper - 1) && !is_equal(upper + 1) && *isotropic => Gap::Double,
        _ if is_equal(upper) => Gap::OfRounding,
        error if values[upper] - values[upper - 1] < RESOLVED * error => Gap::OfMesh,
        error => Gap::Resolved(error),
    };
    let accuracy = |mode: usize| {
        // The zeros of a free domain are exact, one for each of its parts.
        let has_gap = solution.converged && mode > 0 && values[mode] != 0.0;
        Accuracy::new(errors.eigenvalues[mode] + algebraic[mode], has_gap.then(|| gap(mode)))
    };
    (0..values.len()).map(accuracy).collect()
}

/// What to run instead, for a gap that has this fault. `refined` says that the mesh was adapted already.
fn remedy(gap: Gap, problem: &Problem, refined: bool, context: &Context) -> String {
    let digits = context.advice("digits", REMEDY_DIGITS);
    match gap {
        Gap::OfMesh if !problem.symmetric && !refined => {
            format!("run with {} or {digits}", context.advice("mesh-symmetry", "on"))
        }
        Gap::OfMesh if !refined => format!("solve with {digits}"),
        _ if problem.lobes().is_some_and(|lobes| lobes.count > 1) => {
            format!("try a larger {}", context.name("neck-width"))
        }
        _ => "they may be truly equal, or parted by too narrow a neck".into(),
    }
}

/// Warns of the gaps that say nothing of the domain. Gives each mode a line for its pictures, which may be empty.
pub(super) fn warn_of_gaps(
    first_mode: usize,
    accuracies: &[Accuracy],
    problem: &Problem,
    refined: bool,
    context: &mut Context,
) -> Vec<String> {
    let name = |upper: usize| format!("{} − {}", lambda(first_mode - 1 + upper), lambda(first_mode + upper - 2));
    let mut caveats = vec![String::new(); accuracies.len()];
    for gap in [Gap::OfRounding, Gap::OfMesh] {
        let uppers: Vec<usize> = (0..accuracies.len()).filter(|&mode| accuracies[mode].gap == Some(gap)).collect();
        let (fault, remedy) = (gap.fault().unwrap_or_default(), remedy(gap, problem, refined, context));
        for &upper in &uppers {
            caveats[upper - 1..=upper].fill(format!("{} is {fault}; {remedy}", name(upper)));
        }
        let mut names: Vec<String> = uppers.iter().take(LISTED).map(|&upper| name(upper)).collect();
        names.extend((uppers.len() > LISTED).then(|| counted(uppers.len() - LISTED, "more gap")));
        let gaps = match names.split_last() {
            None => continue,
            Some((only, [])) => format!("{only} is"),
            Some((last, others)) => format!("{} and {last} are each", others.join(", ")),
        };
        context.warn(format!(
            "{gaps} {fault}, so the modes on either side may be any mixture of the true ones; {remedy}."
        ));
    }
    caveats
}

/// Warns if errors reach the distance between eigenvalues, which by Weyl's law is 4π over the area.
fn warn_if_coarse(
    Solution { eigenvalues: values, first_mode, .. }: &Solution,
    accuracies: &[Accuracy],
    problem: &Problem,
    elements: &dyn Elements,
    context: &mut Context,
) {
    if elements.is_linear() && problem.equation.has_layer_finer_than(elements.mesh()) {
        context.warn(format!(
            "The mesh is too coarse for the boundary layer of a negative Robin condition, so lower modes may be missing; solve with {}.",
            context.advice("digits", 4)
        ));
    }
    let observed = (values[values.len() - 1] - values[0]) / values.len() as f64;
    let spacing = match problem.equation.is_laplacian() {
        true => observed.max(4.0 * PI / elements.mesh().area()),
        false => observed.max(values[0].abs() / (first_mode - 1 + values.len()) as f64),
    };
    if let Some(first) = accuracies.iter().position(|accuracy| accuracy.error > TOO_COARSE * spacing) {
        let (size, digits) =
            (if problem.target_unknowns().is_some() { "unknowns" } else { "refine" }, context.advice("digits", 4));
        context.warn(format!(
            "The mesh is too coarse from mode {} on, where the error, {:.1e}, nears the distance between eigenvalues; raise {} or solve with {digits}.",
            first_mode + first,
            accuracies[first].error,
            context.name(size),
        ));
    }
}
