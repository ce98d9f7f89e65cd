//! Lower bounds on the eigenvalues of the domain itself, from the Crouzeix–Raviart element.

use super::console::{self, Remarks};
use super::problem::Problem;
use super::settings::Settings;
use anyhow::{Result, ensure};
use barbell::fem::{crouzeix_raviart, lower_bound};
use barbell::formats::memory;
use barbell::mesh::Mesh;
use barbell::solver::{Options, Pencil, Solution, Verify, solve_observed};

/// The lower bounds that go with `solution`, if they were asked for and can be had.
/// Failing to get them is no reason to lose the solution.
pub fn if_asked(
    settings: &Settings,
    problem: &Problem,
    solution: &Solution,
    remarks: &mut Remarks,
) -> Option<Vec<f64>> {
    let mesh = problem.shape().filter(|_| settings.bounds)?.mesh();
    if mesh.is_curved() {
        remarks.note("The domain is curved, so the bounds are those of the meshed polygon.".into());
    }
    let bounds = lower_bounds(mesh, solution.eigenvalues.len());
    bounds.map_err(|error| remarks.warn(format!("There are no lower bounds: {error}."))).ok()
}

/// A lower bound for each of the first `modes` Dirichlet eigenvalues of the meshed polygon.
fn lower_bounds(mesh: &Mesh, modes: usize) -> Result<Vec<f64>> {
    let (stiffness, mass) = crouzeix_raviart(mesh)?;
    let mut options = Options::new(modes);
    // Only a count shows that the kth value found is the kth eigenvalue.
    (options.verify, options.memory_limit) = (Verify::On, memory::available() as f64);
    let solution = solve_observed(&Pencil::new(&stiffness, Some(&mass))?, &options, |_| console::unless_interrupted())?;
    ensure!(solution.verified() == Some(true), "the Crouzeix–Raviart eigenvalues could not be verified");

    // Ritz values are within ‖B^(−1/2) R‖ of eigenvalues, and this B is diagonal.
    let masses = || mass.data().iter().copied().filter(|&mass| mass > 0.0);
    let imbalance = (masses().fold(0.0, f64::max) / masses().fold(f64::INFINITY, f64::min)).sqrt();
    let squares =
        solution.eigenvalues.iter().zip(&solution.residuals).map(|(value, residual)| (value * residual).powi(2));
    let error = imbalance * squares.sum::<f64>().sqrt();
    let longest_edge = mesh.quality().longest_edge;
    Ok(solution.eigenvalues.iter().map(|value| lower_bound((value - error).max(0.0), longest_edge)).collect())
}
