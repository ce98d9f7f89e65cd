//! Choosing a problem's elements, then meshing and assembling.

use super::high_order::HighOrder;
use super::linear::Linear;
use super::{Discretisation, matrices, meshing};
use crate::domain::Domain;
use crate::error::Result;
use crate::fem;
use crate::handle::Context;
use crate::problem::{Problem, Source};
use crate::solver::{Matrix, Vectors};
use std::sync::Arc;

/// The problem as matrices. `start` holds any vectors that the solver will start from.
pub(crate) fn discretise(
    problem: &Problem,
    start: Option<&Vectors>,
    context: &mut Context,
) -> Result<Arc<dyn Discretisation>> {
    Ok(match (&problem.source, problem.high_order()) {
        (Source::Matrices(given), _) => {
            matrices::warn_of_boundary_rows(given, context);
            given.clone()
        }
        (Source::Domain(domain), None) => Arc::new(linear(domain.as_ref(), problem, start, context)?),
        (Source::Domain(domain), Some(order)) => {
            let space = meshing::graded_space(domain.as_ref(), problem, order, context)?;
            HighOrder::ensure_memory(&space, "order", context)?;
            Arc::new(HighOrder::assemble(space, context)?)
        }
    })
}

/// Linear elements. A start that was stored on the mesh without symmetry gets that mesh again.
fn linear(domain: &dyn Domain, problem: &Problem, start: Option<&Vectors>, context: &mut Context) -> Result<Linear> {
    let mut build =
        |problem: &Problem| Linear::assemble(meshing::nested(domain, problem, context)?, &problem.equation, context);
    let mut linear = build(problem)?;
    if let Some(start) = start.filter(|_| problem.symmetric && domain.was_meshed_without_symmetry()) {
        let plain = build(&problem.clone().mesh_symmetry(false))?;
        if rayleigh_quotient(start, plain.finest()) < rayleigh_quotient(start, linear.finest()) {
            let off = context.advice("mesh-symmetry", "off");
            context.note(format!("The start belongs to the mesh of {off}, so that mesh is used."));
            linear = plain;
        }
    }
    meshing::warn_of_mesh(problem, &linear.hierarchy, context);
    Ok(linear)
}

/// That of the last vector, which is far lower on its own mesh than on another. It is infinite if the sizes differ.
fn rayleigh_quotient(vectors: &Vectors, fem::Pencil { stiffness, mass, .. }: &fem::Pencil) -> f64 {
    let vector = vectors.column(vectors.columns() - 1);
    let form = |matrix: &Matrix| {
        matrix.iter().map(|(entry, (i, j))| vector[i as usize] * entry * vector[j as usize]).sum::<f64>()
    };
    if vector.len() == stiffness.rows() { (form(stiffness) / form(mass)).min(f64::MAX) } else { f64::INFINITY }
}
