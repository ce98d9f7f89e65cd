//! A few eigenpairs of a large symmetric pencil, A x = λ B x, by momentum-accelerated
//! block inverse-free Krylov methods.
//!
//! Describe the problem as a [`Pencil`], say what is wanted in [`Options`], and call
//! [`solve`]. By default it chooses a preconditioner, and counts the eigenvalues
//! afterwards to prove that none was skipped. Many modes, and those in a [`Window`] inside
//! the spectrum, are found by slices of it.
//!
//! ```
//! use barbell_solver::{Options, Pencil, solve, sprs};
//!
//! // The second difference on 200 points.
//! let n = 200;
//! let mut entries = sprs::TriMatI::new((n, n));
//! for i in 0..n {
//!     entries.add_triplet(i, i, 2.0);
//!     if i > 0 {
//!         entries.add_triplet(i, i - 1, -1.0);
//!         entries.add_triplet(i - 1, i, -1.0);
//!     }
//! }
//! let a = entries.to_csr();
//!
//! let solution = solve(&Pencil::new(&a, None)?, &Options::new(3))?;
//! assert!(solution.succeeded());
//! let exact = 2.0 - 2.0 * (std::f64::consts::PI / 201.0).cos();
//! assert!((solution.eigenvalues[0] - exact).abs() < 1e-12);
//! # Ok::<(), barbell_solver::Error>(())
//! ```

mod amg;
mod block;
mod clusters;
mod dense;
mod error;
mod factor;
#[cfg(test)]
mod fixtures;
mod graph;
mod hermitian;
mod iteration;
mod kernels;
mod matrices;
mod measure;
mod merge;
mod multiple;
mod named;
mod operator;
mod options;
mod pencil;
mod precond;
mod rates;
mod real_form;
mod rounding;
mod slices;
mod solution;
mod symmetry;
mod vectors;

pub use barbell_control::{Control, Stage};
pub use block::{solve, solve_observed};
pub use error::Error;
pub use matrices::Matrix;
/// The entries of a [`ComplexMatrix`].
pub use num_complex::Complex64;
pub use operator::{Columnwise, Operator};
pub use options::{Method, Momentum, Options, Precond, Restart, Route, Signs, Tolerance, Verify, Window};
pub use pencil::{Level, Pencil};
pub use real_form::ComplexMatrix;
pub use solution::{Count, Outcome, Plan, Progress, Solution, Step};
/// The sparse matrix crate behind [`Matrix`].
pub use sprs;
pub use vectors::Vectors;
