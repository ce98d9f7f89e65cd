//! Lower bounds on the eigenvalues of the domain itself, from the Crouzeix–Raviart element.

use crate::Stage;
use crate::error::{Result, require};
use crate::fem::{crouzeix_raviart, lower_bound};
use crate::handle::Context;
use crate::mesh::Mesh;
use crate::solver::{Pencil, Solution, Verify, Window, solve};
use std::time::Instant;

/// The two matrices: one and a half rows of five entries each for a triangle.
const BYTES_PER_TRIANGLE: f64 = 2.0 * 1.5 * 5.0 * 12.0;

/// A lower bound for each Dirichlet eigenvalue of the meshed polygon that `upper` bounds from above.
/// Failing to get them is no reason to lose the solution, so it is only warned of.
pub(super) fn lower(mesh: &Mesh, upper: &Solution, context: &mut Context) -> Option<Vec<f64>> {
    if mesh.is_curved() {
        context.note_once("The domain is curved, so the bounds are those of the meshed polygon.".into());
    }
    let started = Instant::now();
    let bounds = solve_for(mesh, upper, context);
    context.seconds.verify += started.elapsed().as_secs_f64();
    bounds.map_err(|error| context.warn(format!("There are no lower bounds: {error}."))).ok()
}

fn solve_for(mesh: &Mesh, upper: &Solution, context: &Context) -> Result<Vec<f64>> {
    if upper.eigenvalues.is_empty() {
        return Ok(Vec::new());
    }
    context.enter(Stage::Assembling)?;
    context.ensure_memory(BYTES_PER_TRIANGLE * mesh.triangles().len() as f64, "their pencil", "bounds")?;
    let (stiffness, mass) = crouzeix_raviart(mesh)?;
    let mut options = context.options(upper.eigenvalues.len());
    options.window = (upper.first_mode > 1).then_some(Window::From(upper.first_mode));
    // Only a count shows that the kth value found is the kth eigenvalue.
    options.verify = Verify::On;
    let solution = solve(&Pencil::new(&stiffness, Some(&mass))?, &options)?;
    let verified = solution.converged && solution.verified() == Some(true);
    require(verified, "bounds", "the Crouzeix–Raviart eigenvalues could not be verified")?;

    // Ritz values are within ‖B^(−1/2) R‖ of eigenvalues, and this B is diagonal.
    let masses = || mass.data().iter().copied().filter(|&mass| mass > 0.0);
    let imbalance = (masses().fold(0.0, f64::max) / masses().fold(f64::INFINITY, f64::min)).sqrt();
    let squares =
        solution.eigenvalues.iter().zip(&solution.residuals).map(|(value, residual)| (value * residual).powi(2));
    let error = imbalance * squares.sum::<f64>().sqrt();
    let longest_edge = mesh.quality().longest_edge;
    Ok(solution.eigenvalues.iter().map(|value| lower_bound((value - error).max(0.0), longest_edge)).collect())
}
