//! A few eigenpairs of a large symmetric or Hermitian pencil, A x = λ B x, by momentum-accelerated
//! block inverse-free Krylov methods.
//!
//! Describe the problem as a [`Pencil`], say what is wanted in [`Options`], and call
//! [`solve`]. By default it takes the [`Route`] that proves the least work, and counts the eigenvalues
//! afterwards to prove that none was skipped. It also finds those in a [`Window`] inside the spectrum.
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

// The modules lie in layers, and none imports from a later layer.
//
// The loops over long vectors, and small tools.
mod clusters;
mod dense;
mod error;
mod kernels;
mod named;
mod pair;
mod rounding;
mod work;

// The problem, what is asked of it, and the answer.
mod graph;
mod matrices;
mod merge;
mod multiple;
mod operator;
mod options;
mod real_form;
mod solution;
mod symmetry;
mod target;
mod vectors;

// Factorisations, the pencil that they classify, and preconditioners.
mod amg;
mod factor;
mod pencil;
mod precond;

// Measuring pairs, and checking a result.
mod check;
mod measure;

// The routes.
mod block;
mod hermitian;
mod iteration;
mod lanczos;
mod slices;

// The choice among them.
#[doc(hidden)]
pub mod scipy;
mod strategy;

#[cfg(test)]
mod fixtures;

pub use barbell_control::{Control, Stage};
pub use error::Error;
pub use matrices::Matrix;
/// The entries of a [`ComplexMatrix`].
pub use num_complex::Complex64;
pub use operator::{Columnwise, Operator};
pub use options::{Method, Momentum, Options, Precond, Restart, Route, Signs, Tolerance, Verify, Window};
pub use pencil::{Level, Pencil};
pub use real_form::ComplexMatrix;
pub use solution::{Check, Count, Outcome, Plan, Progress, Solution, Step};
/// The sparse matrix crate behind [`Matrix`].
pub use sprs;
pub use strategy::{solve, solve_observed};
pub use vectors::Vectors;
