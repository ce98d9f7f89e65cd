//! Lays a [`Chart`] out: heading, legend, and a grid of equal plotting areas.

use super::axes::{self, Axes, NAME_ROW, TICK_ROW};
use super::legend;
use super::model::{Chart, Series};
use super::panel::Plot;
use super::scale::Scale;
use super::style::{self, Marker, SLIDE_WIDTH, Style};
use crate::draw::colour::{self, MUTED};
use crate::draw::geometry::Rect;
use crate::draw::scene::{MARGIN, Page, Scene};
use crate::draw::svg;
use crate::{Error, Format, Result, number};

/// The height of a plotting area in a chart of one, two, and more rows.
const AREA_HEIGHTS: [f32; 3] = [600.0, 320.0, 250.0];
/// The page widens rather than squeeze a plotting area below this.
const NARROWEST_AREA: f32 = 290.0;
/// Space right of each area, which its last tick label may overhang.
const COLUMN_GAP: f32 = 40.0;
const ROW_GAP: f32 = 14.0;

/// The look of every distinct series and reference line of a chart, in order of appearance.
struct Styles<'a> {
    series: Vec<(&'a Series, Style)>,
    references: Vec<(&'a str, Style)>,
}

fn alike(a: &Series, b: &Series) -> bool {
    (&a.label, a.family, a.dashed, a.joined, a.marked) == (&b.label, b.family, b.dashed, b.joined, b.marked)
}

impl<'a> Styles<'a> {
    fn new(chart: &'a Chart) -> Self {
        let mut distinct: Vec<&Series> = Vec::new();
        for series in chart.panels.iter().flat_map(|panel| &panel.series) {
            if !distinct.iter().any(|seen| alike(seen, series)) {
                distinct.push(series);
            }
        }
        let mut unused = (1..).filter(|&hue| distinct.iter().all(|s| s.family != Some(hue)));
        let mut hue = |series: &Series| match series.family {
            Some(family) => family,
            None if series.dashed => 0,
            None => unused.next().map_or(0, |hue| hue % colour::FAMILY_COUNT),
        };
        let families: Vec<usize> = distinct.iter().map(|series| hue(series)).collect();
        let solid = (distinct.iter().zip(&families)).filter(|(series, _)| !series.dashed);
        let mut pens = style::pens(&solid.map(|(_, &family)| family).collect::<Vec<_>>()).into_iter();
        let mut markers = Marker::CYCLE.into_iter().cycle();
        let series = distinct.iter().zip(families).map(|(&series, family)| {
            let pen = if series.dashed { None } else { pens.next() };
            let pen = pen.unwrap_or(style::guide(colour::family(family)));
            let shape = if series.marked && !series.label.is_empty() { markers.next() } else { None };
            let marker = series.marked.then(|| shape.unwrap_or(Marker::Disc));
            (series, Style { pen, joined: series.joined, marker })
        });

        let mut references: Vec<(&str, Style)> = Vec::new();
        for line in chart.panels.iter().flat_map(|panel| &panel.references) {
            if references.iter().all(|(label, _)| *label != line.label) {
                let pen = style::reference(references.len(), MUTED);
                references.push((&line.label, Style { pen, joined: true, marker: None }));
            }
        }
        Self { series: series.collect(), references }
    }

    fn legend(&self) -> Vec<(&str, Style)> {
        let series = number::sorted_by(&self.series, |(series, _)| series.family.unwrap_or(usize::MAX) as f64);
        let series = series.into_iter().map(|(series, style)| (series.label.as_str(), style));
        series.chain(self.references.iter().copied()).filter(|(label, _)| !label.is_empty()).collect()
    }
}

impl Chart {
    /// The chart as a PNG file.
    pub fn png(&self) -> Result<Vec<u8>> {
        self.figure(Format::Png)
    }

    /// The chart as an SVG document.
    pub fn svg(&self) -> Result<String> {
        svg::document(&self.page()?)
    }

    /// The chart as a file of any format.
    pub fn figure(&self, format: Format) -> Result<Vec<u8>> {
        self.page()?.file(format)
    }

    fn column_count(&self) -> usize {
        let count = self.panels.len();
        let automatic = if count <= 3 { count } else { (count as f64).sqrt().ceil() as usize };
        self.columns.unwrap_or(automatic).clamp(1, count)
    }

    /// The scale of coordinate `axis` in each panel.
    fn scales(&self, axis: usize) -> Result<Vec<Scale>> {
        let first = &self.panels[0].axes[axis];
        if !self.shared[axis] {
            return Ok(self.panels.iter().map(|p| Scale::new(&p.axes[axis], p.values(axis))).collect());
        }
        if self.panels.iter().any(|panel| panel.axes[axis].log != first.log) {
            return Err(Error::Invalid("a linear and a logarithmic axis cannot be shared".into()));
        }
        let values = self.panels.iter().flat_map(|panel| panel.values(axis));
        Ok(vec![Scale::new(first, values); self.panels.len()])
    }

    fn page(&self) -> Result<Page> {
        if self.panels.is_empty() {
            return Err(Error::Empty("panels"));
        }
        let (count, columns) = (self.panels.len(), self.column_count());
        let rows = count.div_ceil(columns);
        let height = AREA_HEIGHTS[rows.min(AREA_HEIGHTS.len()) - 1];
        let (x_scales, y_scales) = (self.scales(0)?, self.scales(1)?);
        let mut y_ticks: Vec<_> = y_scales.iter().map(|scale| axes::vertical_ticks(scale, height)).collect();
        let names_x = |i: usize| !self.shared[0] || i + columns >= count;
        let names_y = |i: usize| !self.shared[1] || i.is_multiple_of(columns);
        for (_, ticks) in y_ticks.iter_mut().enumerate().filter(|(i, _)| !names_y(*i)) {
            ticks.iter_mut().for_each(|tick| tick.1.clear());
        }
        let gutter = |i: usize| axes::tick_column(&y_ticks[i]) + if names_y(i) { NAME_ROW } else { 0.0 };
        let gutters: Vec<f32> =
            (0..columns).map(|c| (c..count).step_by(columns).map(gutter).fold(0.0, f32::max)).collect();
        let fixed = 1.5 * MARGIN + gutters.iter().sum::<f32>() + COLUMN_GAP * columns as f32;
        let width = ((SLIDE_WIDTH - fixed) / columns as f32).max(NARROWEST_AREA);
        let page_width = (fixed + width * columns as f32).round();

        let (mut scene, styles) = (Scene::default(), Styles::new(self));
        let top = scene.heading(&self.title, &self.subtitle, page_width);
        let top = legend::draw(&mut scene, &styles.legend(), top, page_width);
        let title_row = if self.panels.iter().any(|p| !p.title.is_empty()) { NAME_ROW } else { 0.0 };
        let name_row = if self.shared[0] { 0.0 } else { NAME_ROW };
        let pitch = title_row + height + TICK_ROW + name_row + ROW_GAP;
        for (i, panel) in self.panels.iter().enumerate() {
            let (row, column) = (i / columns, i % columns);
            let left = MARGIN + gutters[..=column].iter().sum::<f32>() + (width + COLUMN_GAP) * column as f32;
            let area = Rect::new([left, top + row as f32 * pitch + title_row], [width, height]);
            let plot = Plot { area, scales: [x_scales[i], y_scales[i]] };
            let name = |axis: usize, shown| {
                if shown { panel.axes[axis].label.as_str() } else { "" }
            };
            let names = [name(0, names_x(i)), name(1, names_y(i))];
            let ticks = [&axes::horizontal_ticks(&x_scales[i], width)[..], &y_ticks[i]];
            plot.draw_bands(&mut scene, panel);
            Axes { area, title: &panel.title, names, ticks }.draw(&mut scene)?;
            for line in &panel.references {
                if let Some((_, style)) = styles.references.iter().find(|(label, _)| *label == line.label) {
                    plot.draw_reference(&mut scene, line.axis, line.value, style.pen);
                }
            }
            for series in &panel.series {
                if let Some((_, style)) = styles.series.iter().find(|(seen, _)| alike(seen, series)) {
                    plot.draw_series(&mut scene, series, *style);
                }
            }
            plot.draw_captions(&mut scene, &panel.captions);
        }
        let bottom = top + rows as f32 * pitch + NAME_ROW - name_row;
        Ok(Page { scene, size: [page_width, (bottom + ROW_GAP).round()] })
    }
}
