//! The file formats of a figure, and the writing of a page in each.

use super::canvas::Canvas;
use super::indexed::Indexed;
use super::scene::Page;
use super::{pdf, svg};
use crate::Result;

/// The format of a figure's file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Pixels, enough to fill a slide.
    Png,
    /// Lines and text that can be edited. The colours of a mode are an image within it.
    Svg,
    /// The same for a paper, with the text as shapes so that it needs no font.
    Pdf,
}

impl Format {
    /// The ending of its files, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Svg => "svg",
            Self::Pdf => "pdf",
        }
    }
}

impl Page {
    pub(crate) fn canvas(&self) -> Result<Canvas> {
        let mut canvas = Canvas::new(self.size)?;
        canvas.paint(&self.scene);
        Ok(canvas)
    }

    pub(crate) fn file(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Png => self.canvas()?.png(),
            Format::Svg => svg::document(self).map(String::into_bytes),
            Format::Pdf => Ok(pdf::document(self)),
        }
    }

    /// As [`file`](Self::file), but a PNG uses the fixed palette of [`Indexed`], which makes it smaller.
    pub(crate) fn file_with_palette(&self, format: Format) -> Result<Vec<u8>> {
        if format == Format::Png { Indexed::new(&self.canvas()?).png() } else { self.file(format) }
    }
}
