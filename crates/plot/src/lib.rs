//! Pictures, animations and the interactive report of barbell.
//!
//! Everything here takes plain slices and returns the bytes or text of a file; nothing is read or
//! written, and the font is built in.
//!
//! | to draw | use |
//! |---|---|
//! | a mesh and its modes | [`Surface`], [`strip_png`] |
//! | eigenvalues and their clusters | [`spectrum`] |
//! | residual histories | [`Residuals`] |
//! | any other lines or markers | [`Chart`] |
//! | counts over many trials | [`Spread`] |
//! | iterates turning into modes | [`Sampler`], [`Film`], [`convergence_gif`] |
//! | a wave tunnelling between lobes | [`Wave`] |
//! | all of it on one interactive page | [`report::Report`] |
//!
//! ```
//! use barbell_plot::{Mode, Surface};
//!
//! let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.5]];
//! let triangles = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]];
//! let surface = Surface::new(&points, &triangles, &[[0, 1], [1, 2], [2, 3], [3, 0]])?;
//! let files = surface.mode_pngs(&[Mode::new(1, 24.0, &[0.0, 0.0, 0.0, 0.0, 1.0])])?;
//! assert!(files[0].starts_with(b"\x89PNG"));
//! # Ok::<(), barbell_plot::Error>(())
//! ```

mod accuracy;
mod chart;
mod draw;
mod error;
mod field;
mod motion;
mod number;
pub mod report;

pub use accuracy::{Accuracy, Gap};
pub use chart::{Axis, Chart, History, Panel, Residuals, Sample, Series, Spread, spectrum, spectrum_with};
pub use draw::format::Format;
pub use error::{Error, Result};
pub use field::{Mode, Surface, Tile, strip_figure, strip_png};
pub use motion::{Film, Frame, Sampler, Wave, convergence_gif};

/// The notice that must go with any program that holds this crate's font, DejaVu Sans.
pub const FONT_NOTICE: &str = include_str!("../LICENSE-DejaVu");
