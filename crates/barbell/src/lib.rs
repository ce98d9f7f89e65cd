//! The lowest vibration modes of a 2D shape, and how an eigensolver finds them.
//!
//! This crate is the `barbell` program, and a front door to the libraries behind it.
//! Data flows one way: a domain from [`mesh`], its pencil from [`fem`], eigenpairs from
//! [`solver`], and pictures from [`plot`]. [`solve_mesh`] does the middle two steps.
//!
//! ```
//! use barbell::fem::{Boundary, Condition};
//! use barbell::{mesh::Outline, solver::Options};
//!
//! let square = Outline::polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])?;
//! let clamped = Boundary::new(Condition::Dirichlet);
//! let modes = barbell::solve_mesh(&square.mesh(10_000)?, &clamped, &Options::new(3))?;
//!
//! assert!(modes.solution.converged);
//! let exact = 2.0 * std::f64::consts::PI.powi(2);
//! assert!((modes.solution.eigenvalues[0] / exact - 1.0).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use barbell_fem as fem;
pub use barbell_formats as formats;
pub use barbell_mesh as mesh;
pub use barbell_plot as plot;
pub use barbell_solver as solver;

/// Why [`solve_mesh`] failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pencil could not be assembled.
    #[error(transparent)]
    Assembly(#[from] fem::Error),
    /// The solver refused the problem or its options.
    #[error(transparent)]
    Solver(#[from] solver::Error),
}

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
