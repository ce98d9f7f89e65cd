//! Text decoding, Matrix Market and NumPy files for barbell.
//!
//! Every input passes through [`text`], which unpacks and decodes it. Formats are told by content,
//! and every refusal is an [`Error`] that displays as `file:line: cause`.
//!
//! ```no_run
//! let stiffness = barbell_formats::matrix_market::read("stiffness.mtx.gz")?.matrix;
//! let start = barbell_formats::read_block("modes.npy")?;
//! assert_eq!(start.rows, stiffness.rows());
//! # Ok::<(), barbell_formats::Error>(())
//! ```

mod average;
mod block;
mod dense;
mod error;
mod foreign;
mod kind;
mod matrix;
pub mod matrix_market;
pub mod memory;
pub mod npy;
mod numbers;
mod rows;
pub mod text;

pub use block::{read_block, read_complex_block};
pub use dense::Dense;
pub use error::{Content, Error};
pub use kind::Kind;
pub use matrix::read_hermitian;
pub use rows::Hermitian;
