//! Drawing with no knowledge of meshes or charts: one scene, written as pixels, SVG or PDF.
//!
//! A figure is built as a [`scene::Page`]. `raster`, `svg` and `pdf` each render one, and `format`
//! picks among them.

pub(crate) mod canvas;
pub(crate) mod colour;
pub(crate) mod font;
pub(crate) mod format;
pub(crate) mod geometry;
pub(crate) mod gif;
pub(crate) mod indexed;
mod pdf;
mod raster;
pub(crate) mod scene;
pub(crate) mod svg;
