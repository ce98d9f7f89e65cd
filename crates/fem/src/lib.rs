//! Finite element stiffness and mass pencils of the Laplacian for barbell.
//!
//! The eigenvalues of −Δu = λu on a mesh are approximated by those of `stiffness · x = λ · mass · x`.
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
mod element;
mod error;
mod levels;
mod p1;
mod rows;
mod unknowns;

pub use boundary::{Boundary, Condition};
pub use bounds::{crouzeix_raviart, lower_bound};
pub use error::Error;
pub use levels::{Level, assemble_levels};
pub use p1::{Pencil, assemble};
pub use unknowns::Unknowns;

/// A sparse matrix in compressed rows, with sorted columns and both triangles stored.
pub type Matrix = sprs::CsMatI<f64, u32>;
