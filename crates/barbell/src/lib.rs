//! The lowest vibration modes of a 2D shape, and how an eigensolver finds them.
//!
//! A [`Study`] of a [`Problem`] gives [`Results`], or a [`Sweep`] of them, which serialise,
//! print and draw themselves. A [`Handle`] watches, limits and cancels the work. The `barbell`
//! program is a thin layer over these.
//!
//! ```
//! use barbell::{Handle, Problem, Study, mesh::Outline};
//!
//! let square = Outline::polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])?;
//! let results = Study::solve().run(&Problem::outline(square), &Handle::new())?;
//!
//! assert!(results.succeeded());
//! let exact = 2.0 * std::f64::consts::PI.powi(2);
//! assert!((results.eigenvalues()[0] / exact - 1.0).abs() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The stages can be used alone too: a domain from [`mesh`], its pencil from [`fem`], eigenpairs
//! from [`solver`], and pictures from [`plot`]. [`solve_mesh`] does the middle two.
//!
//! Nothing here prints or keeps process-wide state, and the work runs on the current rayon pool.
//!
//! # Features
//! `cli`, which is on by default, builds the `barbell` executable. With `default-features = false`
//! neither the command line nor the studio's server is compiled.

mod huge_pages;

#[doc(hidden)]
pub use huge_pages::HugePages;

#[doc(inline)]
pub use barbell_pipeline::{
    Accuracy, Damping, Error, Export, Gap, Handle, Journal, Limit, Modes, Parameter, Pictures, Point, Problem,
    Progress, Remark, Results, Run, Seconds, Sink, Stage, Study, Sweep, Variants, pencil_of, read_vectors, solve_mesh,
};
pub use barbell_pipeline::{fem, formats, mesh, plot, solver};
