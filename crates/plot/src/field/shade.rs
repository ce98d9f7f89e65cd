//! Colours a field and draws its nodal lines.
//!
//! A pixel lies about |u| / |∇u| from the line u = 0, which gives that line smooth edges.

use super::grid::Field;
use super::nodal::NodalDomains;
use super::surface::Surface;
use crate::draw::canvas::Canvas;
use crate::draw::colour::{self, Colour, INK, MAP, WHITE};
use crate::draw::geometry::Pixel;
use crate::draw::scene::{Pen, Scene};

/// Nodal lines are lighter and thinner than the outline.
const NODAL_INK: f32 = 0.8;
const NODAL_WIDTH: f32 = 0.75;
/// Crowded nodal lines would hide the colours. They start to fade when they cover the first of these
/// shares of the shape, and vanish at the second.
const CROWDED: [f32; 2] = [0.1, 0.2];

/// The width of the outline on a picture at `zoom`.
fn outline_width(zoom: f32) -> f32 {
    1.3 + 1.7 * zoom.min(1.0)
}

/// The pen of the outline on a picture at `zoom`.
pub(crate) fn outline_pen(zoom: f32) -> Pen {
    Pen::solid(INK, outline_width(zoom))
}

/// The pen of nodal lines in SVG and PDF.
pub(super) fn nodal_pen(zoom: f32) -> Pen {
    Pen::solid(WHITE.mix(INK, NODAL_INK), NODAL_WIDTH * outline_width(zoom))
}

impl Field {
    fn at(&self, x: isize, y: isize) -> f32 {
        let inside = (x as usize) < self.size[0] && (y as usize) < self.size[1];
        if inside { self.values[y as usize * self.size[0] + x as usize] } else { f32::NAN }
    }

    /// The share of a pixel that a nodal line of the given width covers.
    fn nodal_cover(&self, x: isize, y: isize, value: f32, width: f32, domains: &NodalDomains) -> f32 {
        let slope = [(self.at(x + 1, y) - self.at(x - 1, y)) / 2.0, (self.at(x, y + 1) - self.at(x, y - 1)) / 2.0];
        let (steepness_squared, reach) = (slope[0] * slope[0] + slope[1] * slope[1], width / 2.0 + 0.5);
        let is_near = value * value < reach * reach * steepness_squared;
        match is_near && domains.meet_at([x as f32, y as f32], slope, reach + 1.5) {
            true => (reach - value.abs() / steepness_squared.sqrt()).min(1.0),
            false => 0.0,
        }
    }

    /// How dark nodal lines of the given width are drawn.
    fn nodal_ink(&self, width: f32, domains: &NodalDomains) -> f32 {
        let share = width * domains.crossings() as f32
            / self.values.iter().filter(|value| !value.is_nan()).count().max(1) as f32;
        NODAL_INK * ((CROWDED[1] - share) / (CROWDED[1] - CROWDED[0])).clamp(0.0, 1.0)
    }

    /// Paints the field of `surface` at `zoom` with its outline, and its nodal lines if its `ripple` is given.
    pub(crate) fn paint(&self, canvas: &mut Canvas, corner: Pixel, surface: &Surface, zoom: f32, ripple: Option<f64>) {
        let domains = ripple.map(|ripple| NodalDomains::of(self, ripple));
        let (map, corner) = (&*MAP, corner.map(f32::round));
        let width = NODAL_WIDTH * outline_width(zoom);
        let ink = domains.as_ref().map_or(0.0, |domains| self.nodal_ink(width, domains));
        for (y, values) in self.values.chunks(self.size[0]).enumerate() {
            let row = canvas.row_from(corner[0] as usize, corner[1] as usize + y);
            for (x, (pixel, &value)) in row.iter_mut().zip(values).enumerate() {
                if value.is_nan() {
                    continue;
                }
                let colour = map[usize::from(colour::level(value))];
                let cover = domains
                    .as_ref()
                    .map_or(0.0, |domains| self.nodal_cover(x as isize, y as isize, value, width, domains));
                let Colour([r, g, b]) = if cover > 0.0 { colour.mix(INK, ink * cover) } else { colour };
                *pixel = [r, g, b, u8::MAX];
            }
        }
        let mut scene = Scene::default();
        scene.lines(surface.outline(zoom, corner), outline_pen(zoom));
        canvas.paint(&scene);
    }
}
