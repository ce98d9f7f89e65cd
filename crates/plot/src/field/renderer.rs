//! Draws modes of one surface at one size, as pixels for a PNG, or as vector lines over an image for SVG and PDF.

use super::grid::Grid;
use super::mode::Mode;
use super::shade::{nodal_pen, outline_pen};
use super::surface::Surface;
use crate::draw::canvas::Canvas;
use crate::draw::colour::diverging;
use crate::draw::geometry::{Pixel, Rect};
use crate::draw::scene::{Item, Scene};
use crate::{Format, Result};

/// Room around a picture for the outer half of its outline.
const PADDING: f32 = 3.0;
/// Lines are traced on a grid this many times as fine as the page, or as fine as the surface has.
const FINER: f32 = 2.0;

pub(crate) struct ModeRenderer<'a> {
    surface: &'a Surface<'a>,
    zoom: f32,
    grid: Grid,
    /// For SVG and PDF: the grid of the image, which reaches past the outline and is clipped to it.
    padded: Option<Grid>,
}

impl<'a> ModeRenderer<'a> {
    pub(crate) fn new(surface: &'a Surface<'a>, zoom: f32, format: Format) -> Self {
        if format == Format::Png {
            return Self { surface, zoom, grid: Grid::new(surface, zoom), padded: None };
        }
        let (grid, [across, down]) = (Grid::new(surface, (FINER * zoom).min(1.0)), surface.size_at(zoom));
        Self { surface, zoom, grid, padded: Some(Grid::padded(surface, across * down)) }
    }

    /// The mode alone as pixels, with its outline and nodal lines, and a little room around it.
    pub(crate) fn picture(&self, mode: &Mode) -> Result<Canvas> {
        let mut canvas = Canvas::new(self.grid.size.map(|side| side as f32 + 2.0 * PADDING))?;
        let field = self.grid.field(mode.values, mode.peak(self.surface)?);
        field.paint(&mut canvas, [PADDING; 2], self.surface, self.grid.zoom, Some(mode.ripple));
        Ok(canvas)
    }

    /// The mode as part of a page, with the middle of the shape at `middle`.
    pub(crate) fn draw(&self, mode: &Mode, middle: Pixel) -> Result<Scene> {
        let (mut scene, size) = (Scene::default(), self.surface.size_at(self.zoom));
        let corner = [0, 1].map(|axis| (middle[axis] - size[axis] as f32 / 2.0).round());
        let Some(padded) = &self.padded else {
            scene.pixels(corner.map(|along| along - PADDING), self.picture(mode)?);
            return Ok(scene);
        };
        let peak = mode.peak(self.surface)?;
        let values = padded.field(mode.values, peak).values;
        let image = Canvas::from_fn(padded.size.map(|side| side as f32), |x, y| {
            let value = values[y * padded.size[0] + x];
            diverging(if value.is_nan() { 0.0 } else { value })
        })?;
        let area = Rect::new(corner, padded.size.map(|side| side as f32 * self.zoom / padded.zoom));
        let outline = self.surface.outline(self.zoom, corner);
        scene.items.push(Item::Clipped(outline.clone(), Scene { items: vec![Item::Image(area, image)] }));
        let mut lines = self.grid.field(mode.values, peak).nodal_lines(mode.ripple);
        for point in lines.iter_mut().flatten() {
            *point = [0, 1].map(|axis| corner[axis] + point[axis] * self.zoom / self.grid.zoom);
        }
        scene.lines(lines, nodal_pen(self.zoom));
        scene.lines(outline, outline_pen(self.zoom));
        Ok(scene)
    }
}
