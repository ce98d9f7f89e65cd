//! Draws modes of one surface at one size, as pixels or as lines over an image.

use super::grid::Grid;
use super::mode::Mode;
use super::shade::{nodal_pen, outline_pen};
use super::surface::Surface;
use crate::draw::canvas::Canvas;
use crate::draw::colour::{Colour, diverging};
use crate::draw::geometry::{Pixel, Rect};
use crate::draw::scene::{Item, Scene};
use crate::{Format, Result};

/// Room around a picture for the outer half of its outline.
const BLEED: f32 = 3.0;
/// Lines are traced on a grid this many times as fine as the page, or as fine as the surface has.
const FINER: f32 = 2.0;

pub(crate) struct ModeRenderer<'a> {
    surface: &'a Surface<'a>,
    zoom: f32,
    grid: Grid,
    /// For lines over an image: the image's grid, which reaches past the outline that cuts it.
    rimmed: Option<Grid>,
}

impl<'a> ModeRenderer<'a> {
    pub(crate) fn new(surface: &'a Surface<'a>, zoom: f32, format: Format) -> Self {
        if format == Format::Png {
            return Self { surface, zoom, grid: Grid::new(surface, zoom), rimmed: None };
        }
        let (grid, [across, down]) = (Grid::new(surface, (FINER * zoom).min(1.0)), surface.size_at(zoom));
        Self { surface, zoom, grid, rimmed: Some(Grid::with_rim(surface, across * down)) }
    }

    /// The mode alone as pixels, with its outline and nodal lines, and a little room around it.
    pub(crate) fn picture(&self, mode: &Mode) -> Result<Canvas> {
        let mut canvas = Canvas::new(self.grid.size.map(|side| side as f32 + 2.0 * BLEED))?;
        let field = self.grid.field(mode.values, mode.peak(self.surface)?);
        field.paint(&mut canvas, [BLEED; 2], self.surface, self.grid.zoom, Some(mode.ripple));
        Ok(canvas)
    }

    /// The same on a page, with the middle of the shape at `middle`.
    pub(crate) fn draw(&self, mode: &Mode, middle: Pixel) -> Result<Scene> {
        let (mut scene, size) = (Scene::default(), self.surface.size_at(self.zoom));
        let corner = [0, 1].map(|axis| (middle[axis] - size[axis] as f32 / 2.0).round());
        let Some(rimmed) = &self.rimmed else {
            scene.pixels(corner.map(|along| along - BLEED), self.picture(mode)?);
            return Ok(scene);
        };
        let peak = mode.peak(self.surface)?;
        let (colours, mut image) = (rimmed.field(mode.values, peak), Canvas::new(rimmed.size.map(|side| side as f32))?);
        for (y, values) in colours.values.chunks(colours.size[0]).enumerate() {
            for (pixel, &value) in image.row_from(0, y).iter_mut().zip(values) {
                let Colour([red, green, blue]) = diverging(if value.is_nan() { 0.0 } else { value });
                *pixel = [red, green, blue, u8::MAX];
            }
        }
        let area = Rect::new(corner, rimmed.size.map(|side| side as f32 * self.zoom / rimmed.zoom));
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
