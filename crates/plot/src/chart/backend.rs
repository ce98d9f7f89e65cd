//! Lets plotters draw into a [`Scene`].
//!
//! Its own backends round to whole pixels and do not smooth wide lines. Here it works in fractions
//! of a pixel, and PNG and SVG come from the same scene.

use std::convert::Infallible;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind};

use crate::draw::colour::Colour;
use crate::draw::geometry::{Pixel, Rect};
use crate::draw::scene::{Anchor, Pen, Scene, Text};

/// Plotters' units in a pixel.
const UNITS: f32 = 8.0;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// A length in pixels, in plotters' units.
pub(super) fn units(pixels: f32) -> u32 {
    (pixels * UNITS).round() as u32
}

fn colour(BackendColor { rgb: (r, g, b), .. }: BackendColor) -> Colour {
    Colour([r, g, b])
}

/// The part of a scene that plotters sees as its page.
pub(super) struct Backend<'a> {
    pub scene: &'a mut Scene,
    pub page: Rect,
}

impl Backend<'_> {
    fn pixel(&self, (x, y): BackendCoord) -> Pixel {
        [self.page.left + x as f32 / UNITS, self.page.top + y as f32 / UNITS]
    }
}

impl DrawingBackend for Backend<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (units(self.page.width), units(self.page.height))
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, color: BackendColor) -> Drawn {
        self.scene.disc(self.pixel(point), 0.5 / UNITS, colour(color));
        Ok(())
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(&mut self, path: I, style: &S) -> Drawn {
        let points: Vec<_> = path.into_iter().map(|point| self.pixel(point)).collect();
        let width = style.stroke_width() as f32 / UNITS;
        self.scene.line(points, Pen::solid(colour(style.color()), width));
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let size = style.size() as f32 / UNITS;
        let anchor = match style.anchor().h_pos {
            HPos::Left => Anchor::Start,
            HPos::Center => Anchor::Middle,
            HPos::Right => Anchor::End,
        };
        let down = match style.anchor().v_pos {
            VPos::Top => 0.5,
            VPos::Center => 0.0,
            VPos::Bottom => -0.5,
        };
        let [x, y] = self.pixel(at);
        let text = Text::new(text, [x, y + down * size], size);
        self.scene.text(text.anchor(anchor).colour(colour(style.color())));
        Ok(())
    }
}
