//! The grid, axis lines, ticks and names around a plotting area.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::prelude::{ChartBuilder, Color, IntoDrawingArea, IntoFont, RGBColor};

use super::backend::{Backend, units};
use super::scale::{Scale, Tick};
use crate::draw::colour::{Colour, GRID, INK, RULE};
use crate::draw::font;
use crate::draw::geometry::Rect;
use crate::draw::scene::{LABEL_SIZE, SMALL_SIZE, Scene, Text};
use crate::{Error, Result};

/// The length of a tick; its label starts twice as far from the axis.
const TICK: f32 = 6.0;
/// The least distance between ticks on a horizontal and on a vertical axis.
const TICK_SPACING: [f32; 2] = [60.0, 50.0];
/// The height of the tick labels under a plotting area.
pub(super) const TICK_ROW: f32 = 2.0 * TICK + 1.3 * SMALL_SIZE;
/// The thickness of an axis name or a panel's title.
pub(super) const NAME_ROW: f32 = 1.6 * LABEL_SIZE;

/// Ticks on an axis that runs from 0 to 1.
struct Ticks<'a>(&'a [Tick]);

impl Ranged for Ticks<'_> {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f32;

    fn map(&self, share: &f32, (from, to): (i32, i32)) -> i32 {
        from + (share * (to - from) as f32).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f32> {
        let labelled = !hint.weight().allow_light_points();
        self.0.iter().filter(|_| labelled).map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f32> {
        0.0..1.0
    }
}

impl ValueFormatter<f32> for Ticks<'_> {
    fn format_ext(&self, share: &f32) -> String {
        let tick = self.0.iter().find(|tick| tick.0 == *share);
        tick.map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

/// Ticks for a vertical axis `length` pixels long.
pub(super) fn vertical_ticks(scale: &Scale, length: f32) -> Vec<Tick> {
    scale.ticks(((length / TICK_SPACING[1]) as usize).min(9))
}

/// As many ticks for a horizontal axis as have room for their labels.
pub(super) fn horizontal_ticks(scale: &Scale, length: f32) -> Vec<Tick> {
    let apart = |ticks: &Vec<Tick>| {
        ticks.windows(2).all(|pair| {
            let needed = font::widest([&pair[0].1, &pair[1].1], SMALL_SIZE) + SMALL_SIZE;
            (pair[1].0 - pair[0].0) * length >= needed
        })
    };
    let most = ((length / TICK_SPACING[0]) as usize).min(10);
    let mut choices = (2..=most).rev().map(|room| scale.ticks(room));
    choices.find(apart).unwrap_or_else(|| scale.ticks(2))
}

/// The room that these ticks need left of a vertical axis.
pub(super) fn tick_column(ticks: &[Tick]) -> f32 {
    font::widest(ticks.iter().map(|tick| &tick.1), SMALL_SIZE) + 3.0 * TICK
}

/// The frame of one plotting area. Empty names are left out.
pub(super) struct Axes<'a> {
    pub area: Rect,
    pub title: &'a str,
    pub names: [&'a str; 2],
    pub ticks: [&'a [Tick]; 2],
}

impl Axes<'_> {
    pub(super) fn draw(&self, scene: &mut Scene) -> Result<()> {
        let (area, column) = (self.area, tick_column(self.ticks[1]));
        self.draw_grid(scene, column)?;
        let [x, y] = area.at(0.5, 0.5);
        let name = |text, at, room| Text::new(text, at, LABEL_SIZE).fit(room);
        scene.text(name(self.title, [x, area.top - NAME_ROW / 2.0], area.width));
        scene.text(name(self.names[0], [x, area.bottom() + TICK_ROW + NAME_ROW / 2.0], area.width));
        let side = name(self.names[1], [area.left - column - NAME_ROW / 2.0, y], area.height + TICK_ROW);
        scene.text(Text { vertical: true, ..side });
        Ok(())
    }

    fn draw_grid(&self, scene: &mut Scene, column: f32) -> Result<()> {
        let area = self.area;
        let page = Rect::new([area.left - column, area.top], [area.width + column, area.height + TICK_ROW]);
        let rgb = |Colour([r, g, b])| RGBColor(r, g, b);
        let root = Backend { scene, page }.into_drawing_area();
        ChartBuilder::on(&root)
            .x_label_area_size(units(TICK_ROW))
            .y_label_area_size(units(column))
            .build_cartesian_2d(Ticks(self.ticks[0]), Ticks(self.ticks[1]))
            .map_err(Error::encoding)?
            .configure_mesh()
            .set_all_tick_mark_size(units(TICK))
            .bold_line_style(rgb(GRID).stroke_width(units(1.25)))
            .axis_style(rgb(RULE).stroke_width(units(1.5)))
            .label_style(("sans-serif", units(SMALL_SIZE)).into_font().color(&rgb(INK)))
            .draw()
            .map_err(Error::encoding)?;
        root.present().map_err(Error::encoding)
    }
}
