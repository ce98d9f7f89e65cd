//! Pictures of a mesh and of functions on it.
//!
//! A [`Surface`] finds once which triangle lies under each pixel of its largest picture. Every
//! grid of pixels is derived from that, so nothing later costs more on a finer mesh.

pub(crate) mod colour_bar;
mod figures;
pub(crate) mod gallery;
pub(crate) mod grid;
mod locate;
mod mesh;
pub(crate) mod mode;
mod nodal;
mod outline;
pub(crate) mod renderer;
pub(crate) mod shade;
pub(crate) mod surface;

pub use figures::{Tile, strip_figure, strip_png};
pub use mode::Mode;
pub use surface::Surface;
