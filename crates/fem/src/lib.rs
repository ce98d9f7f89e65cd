//! Finite element stiffness and mass pencils for barbell, and the errors of their eigenvalues.
//!
//! The eigenvalues of an [`Equation`] on a mesh are approximated by those of `stiffness · x = λ · mass · x`,
//! with linear elements or with a [`Space`] of curved ones of higher degree.
//!
//! ```
//! use barbell_fem::{Boundary, Condition, assemble};
//!
//! let hierarchy = barbell_mesh::Barbell::new(2).mesh(1000)?;
//! let boundary = Boundary::new(Condition::Dirichlet).with("necks", Condition::Neumann);
//! let pencil = assemble(hierarchy.finest(), &boundary)?;
//! assert_eq!(pencil.stiffness.rows(), pencil.unknowns.len());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod boundary;
mod bounds;
mod coefficient;
mod constraints;
mod equation;
mod error;
mod estimates;
mod form;
mod formula;
mod hierarchical;
mod labels;
mod linear;
mod rows;
mod ties;
mod unknowns;

pub use boundary::{Boundary, Condition};
pub use bounds::{crouzeix_raviart, lower_bound};
pub use coefficient::Coefficient;
pub use equation::Equation;
pub use error::Error;
pub use estimates::Errors;
pub use formula::Formula;
pub use hierarchical::{Goal, Indicators, Lattice, Marks, Space};
pub use linear::{Level, Pencil, assemble, assemble_levels};
pub use rows::Matrix;
#[doc(hidden)]
pub use ties::Ties;
pub use unknowns::Unknowns;
