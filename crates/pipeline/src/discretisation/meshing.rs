//! Meshing a domain: for linear elements, for a given order, or as the start of an adaptive solve.

use crate::Problem;
use crate::domain::{Domain, Sizing};
use crate::error::{Error, Result};
use crate::fem::{Condition, Space};
use crate::handle::{Context, timed};
use crate::mesh::{Hierarchy, Mesh, Meshing, Size};
use std::sync::Arc;

/// The memory of a whole solve for four modes, for each node of the mesh.
const BYTES_PER_NODE: f64 = 650.0;

/// At most this many meshes are tried to reach a number of unknowns at a given order.
const TRIALS: usize = 6;
/// A size within this share of the target ends the search.
const CLOSE_ENOUGH: f64 = 0.05;
/// A size that is off by more than this share gets a note.
const REPORTED_MISS: f64 = 0.25;

/// The nested meshes for linear elements.
pub(super) fn nested(domain: &dyn Domain, problem: &Problem, context: &mut Context) -> Result<Hierarchy> {
    let unknowns = problem.target_unknowns().unwrap_or(0);
    let clamped = problem.equation.boundary.elsewhere() == Condition::Dirichlet;
    let size = if clamped { Size::InteriorNodes(unknowns) } else { Size::Nodes(unknowns) };
    mesh(domain, problem, Meshing::new(size), context)
}

/// A mesh for curved elements, with about this many nodes unless the domain is a ready mesh.
pub(crate) fn coarse_mesh(domain: &dyn Domain, problem: &Problem, nodes: usize, context: &mut Context) -> Result<Mesh> {
    let mut meshing = Meshing::new(Size::Nodes(nodes.max(1)));
    meshing.high_order = true;
    let hierarchy = mesh(domain, problem, meshing, context)?;
    warn_of_mesh(problem, &hierarchy, context);
    Ok(hierarchy.finest().clone())
}

/// Passes on the notes of the mesher and of the boundary conditions.
pub(super) fn warn_of_mesh(problem: &Problem, hierarchy: &Hierarchy, context: &mut Context) {
    let notes = hierarchy.notes().iter().cloned().chain(problem.equation.boundary.notes(&hierarchy.levels()[0]));
    notes.for_each(|note| context.warn(note));
}

/// Graded elements of one order, with about the unknowns that were asked for.
pub(super) fn graded_space(
    domain: &dyn Domain,
    problem: &Problem,
    order: usize,
    context: &mut Context,
) -> Result<Space> {
    let attempt = |nodes: f64, context: &mut Context| {
        let mesh = coarse_mesh(domain, problem, nodes as usize, context)?;
        Result::Ok(timed(&mut context.seconds.mesh, || Space::graded(mesh, &problem.equation, order))?)
    };
    let Some(target) = problem.target_unknowns().map(|target| target as f64) else { return attempt(1.0, context) };
    // The unknowns are no smooth function of the nodes, and the graded corners add a fixed number.
    let (mut nodes, mut bracket) = (target / (order * order) as f64, [0.0, f64::INFINITY]);
    let miss = |space: &Space| space.unknowns() as f64 / target - 1.0;
    let mut best = attempt(nodes, context)?;
    let mut last = miss(&best);
    for _ in 1..TRIALS {
        if last.abs() <= CLOSE_ENOUGH || (last > 0.0 && nodes <= 1.0) {
            break;
        }
        bracket[usize::from(last > 0.0)] = nodes;
        let guess = nodes / (1.0 + last).max(0.25).powf(1.3);
        nodes = if bracket[0] < guess && guess < bracket[1] { guess } else { 0.5 * (bracket[0] + bracket[1]) };
        let space = attempt(nodes, context)?;
        last = miss(&space);
        best = if last.abs() < miss(&best).abs() { space } else { best };
    }
    if miss(&best).abs() > REPORTED_MISS {
        let unknowns = best.unknowns();
        context.note(format!(
            "There are {unknowns} unknowns, the nearest to {target} that this shape allows at order {order}."
        ));
    }
    Ok(best)
}

fn mesh(domain: &dyn Domain, problem: &Problem, mut meshing: Meshing, context: &mut Context) -> Result<Hierarchy> {
    let (sizing, refinements) = (domain.sizing(), problem.refinements.unwrap_or(0));
    match sizing {
        Sizing::Unknowns { default } => {
            let unknowns = problem.unknowns.unwrap_or(default);
            let what = format!("a mesh with {unknowns} unknowns");
            context.ensure_memory(unknowns as f64 * BYTES_PER_NODE, &what, "unknowns")?;
        }
        Sizing::Refinements { cells } => {
            let nodes = 0.5 * cells as f64 * 4f64.powi(refinements.min(100) as i32);
            context.ensure_memory(nodes * BYTES_PER_NODE, &format!("a mesh of about {nodes:.1e} nodes"), "refine")?;
        }
    }
    (meshing.symmetric, meshing.control) = (problem.symmetric, context.control.clone());
    meshing.medium = Some(Arc::new(problem.equation.clone()));
    let hierarchy = timed(&mut context.seconds.mesh, || domain.hierarchy(meshing, refinements, &problem.equation));
    hierarchy.map_err(|error| match sizing {
        Sizing::Unknowns { .. } => problem.in_files(error),
        // A ready mesh was checked when it was read, so only the refinements can be at fault.
        Sizing::Refinements { .. } => Error::from(error),
    })
}
