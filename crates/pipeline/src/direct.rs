//! From a mesh straight to its eigenpairs, for callers that make their own hierarchy.

use crate::{Error, fem, mesh, solver};

/// The eigenpairs of the Laplacian on a mesh.
#[non_exhaustive]
pub struct Modes {
    /// The eigenvalues, and the vectors over the unknowns.
    pub solution: solver::Solution,
    /// Which node each unknown belongs to.
    pub unknowns: fem::Unknowns,
}

impl Modes {
    /// Mode `index`, from 0, at every node of the finest mesh.
    ///
    /// # Panics
    /// If there is no such mode.
    pub fn at_nodes(&self, index: usize) -> Vec<f64> {
        self.unknowns.to_nodes(&self.solution.vectors.column(index))
    }
}

/// Assembles −Δu = λu on a mesh hierarchy and solves it on the finest level.
///
/// # Errors
/// If the boundary conditions or the options do not suit the mesh.
pub fn solve_mesh(
    hierarchy: &mesh::Hierarchy,
    boundary: &fem::Boundary,
    options: &solver::Options,
) -> Result<Modes, Error> {
    let mut levels = fem::assemble_levels(hierarchy, boundary)?;
    let solution = solver::solve(&pencil_of(&levels)?, options)?;
    let finest = levels.pop().expect("a pencil has at least one level");
    Ok(Modes { solution, unknowns: finest.pencil.unknowns })
}

/// The solver's view of assembled levels, for solving one pencil several times.
///
/// # Errors
/// If the levels are not those of one hierarchy.
pub fn pencil_of(levels: &[fem::Level]) -> Result<solver::Pencil<'_>, solver::Error> {
    let views: Vec<_> = levels
        .iter()
        .map(|level| solver::Level::new(&level.pencil.stiffness, &level.pencil.mass, &level.parents))
        .collect();
    solver::Pencil::from_levels(&views)
}
