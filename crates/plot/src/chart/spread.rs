//! How a count varies over trials: a row of dots for each method, with its mean and deviation.

use super::axes::{self, Axes, NAME_ROW, TICK_ROW};
use super::legend;
use super::model::Axis;
use super::scale::{Scale, Tick};
use super::style::{MARKER_RADIUS, Marker, SLIDE_WIDTH, Style};
use crate::draw::colour::{self, Colour, INK, MUTED, WHITE};
use crate::draw::geometry::Rect;
use crate::draw::scene::{Anchor, MARGIN, Page, Pen, SMALL_SIZE, Scene, Text};
use crate::draw::{font, svg};
use crate::{Error, Format, Result, number};

const ROW_HEIGHT: f32 = 56.0;
const DOT_RADIUS: f32 = 4.0;
const FIGURES_SIZE: f32 = 0.85 * SMALL_SIZE;
const NARROWEST_AREA: f32 = 260.0;
const WIDEST_LABEL: f32 = 560.0;
const GAP: f32 = 14.0;
/// Multiples of the golden ratio scatter dots evenly across a row, the same way every time.
const SCATTER: f32 = 0.618_034;
const FAILURE: Colour = Colour([0xb2, 0x18, 0x2b]);

/// One row of a [`Spread`].
#[derive(Debug, Clone)]
pub struct Sample {
    label: String,
    family: usize,
    values: Vec<f64>,
    failures: usize,
    reference: Option<f64>,
}

impl Sample {
    /// The `values` of the trials that succeeded; one that is not finite counts as a failure.
    /// `family` picks the hue as in [`Series::family`](crate::Series::family).
    pub fn new(label: impl Into<String>, family: usize, values: impl IntoIterator<Item = f64>) -> Self {
        let (values, failed): (Vec<f64>, Vec<f64>) = values.into_iter().partition(|v| v.is_finite());
        Self { label: label.into(), family, values, failures: failed.len(), reference: None }
    }

    /// Adds trials that failed. They are marked beside the row and are no part of its mean.
    #[must_use]
    pub fn failures(self, failures: usize) -> Self {
        Self { failures: self.failures.saturating_add(failures), ..self }
    }

    /// Marks a value to compare with, such as a published mean.
    #[must_use]
    pub fn reference(self, value: f64) -> Self {
        Self { reference: Some(value), ..self }
    }

    /// The mean and the sample standard deviation, which is zero for one value.
    fn statistics(&self) -> Option<(f64, f64)> {
        let count = self.values.len() as f64;
        let mean = self.values.iter().sum::<f64>() / count;
        let squares: f64 = self.values.iter().map(|v| (v - mean).powi(2)).sum();
        (count > 0.0).then(|| (mean, (squares / (count - 1.0).max(1.0)).sqrt()))
    }

    fn extent(&self) -> impl Iterator<Item = f64> {
        let ends = self.statistics().map(|(mean, sd)| [mean - sd, mean + sd]);
        self.values.iter().copied().chain(ends.into_iter().flatten()).chain(self.reference)
    }

    /// The lines of text beside the row.
    fn figures(&self) -> Vec<(String, Colour)> {
        let summary = self.statistics().map(|(mean, sd)| {
            let write = |value| match mean.abs() {
                10.0..1e6 => number::fixed(value, usize::from(mean.abs() < 100.0)),
                _ => number::significant(value, 2),
            };
            let deviation = if self.values.len() > 1 { format!(" ± {}", write(sd)) } else { String::new() };
            (write(mean) + &deviation, INK)
        });
        let failed = (self.failures > 0).then(|| (format!("✕ {} failed", self.failures), FAILURE));
        summary.into_iter().chain(failed).collect()
    }

    fn draw(&self, scene: &mut Scene, area: Rect, scale: &Scale, share: f32) {
        let place = |value| scale.share(value).map(|x| area.at(x, share));
        let (colour, [right, y]) = (colour::family(self.family), area.at(1.0, share));
        for (i, [x, _]) in self.values.iter().filter_map(|&v| place(v)).enumerate() {
            let scatter = (0.5 + i as f32 * SCATTER).fract() - 0.5;
            scene.disc([x, y + 0.55 * ROW_HEIGHT * scatter], DOT_RADIUS, colour.mix(WHITE, 0.55));
        }
        if let Some(at) = self.reference.and_then(place) {
            Marker::Bar.draw(scene, at, MARKER_RADIUS, INK);
        }
        let ends = self.statistics().map(|(mean, sd)| [mean - sd, mean, mean + sd].map(place));
        if let Some([Some(from), Some(mean), Some(to)]) = ends {
            scene.line([from, to], Pen::solid(colour, 4.0));
            scene.disc(mean, MARKER_RADIUS + 1.5, WHITE);
            scene.disc(mean, MARKER_RADIUS, colour);
        }
        let figures = self.figures();
        for (line, (text, colour)) in figures.iter().enumerate() {
            let down = (line as f32 - (figures.len() - 1) as f32 / 2.0) * 1.1 * FIGURES_SIZE;
            let text = Text::new(text, [right + GAP, y + down], FIGURES_SIZE);
            scene.text(text.anchor(Anchor::Start).colour(*colour));
        }
    }
}

/// Panels side by side whose rows are samples. Samples with the same label share a row.
#[derive(Debug, Clone)]
pub struct Spread {
    title: String,
    measure: String,
    reference_label: String,
    panels: Vec<(String, Vec<Sample>)>,
}

impl Spread {
    /// `measure` names the horizontal axis, such as "iterations".
    pub fn new(title: impl Into<String>, measure: impl Into<String>) -> Self {
        Self { title: title.into(), measure: measure.into(), reference_label: "reference".into(), panels: Vec::new() }
    }

    /// Adds a panel, with a horizontal range of its own.
    #[must_use]
    pub fn panel(mut self, title: impl Into<String>, samples: Vec<Sample>) -> Self {
        self.panels.push((title.into(), samples));
        self
    }

    /// Names the samples' [reference values](Sample::reference) in the legend.
    #[must_use]
    pub fn reference_label(self, label: impl Into<String>) -> Self {
        Self { reference_label: label.into(), ..self }
    }

    /// The plot as a PNG file.
    pub fn png(&self) -> Result<Vec<u8>> {
        self.figure(Format::Png)
    }

    /// The plot as an SVG document.
    pub fn svg(&self) -> Result<String> {
        svg::document(&self.page()?)
    }

    /// The plot as a file of any format.
    pub fn figure(&self, format: Format) -> Result<Vec<u8>> {
        self.page()?.file(format)
    }

    fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.panels.iter().flat_map(|(_, samples)| samples)
    }

    fn legend(&self) -> Vec<(&str, Style)> {
        let style = |colour, joined, marker| Style { pen: Pen::solid(colour, 4.0), joined, marker: Some(marker) };
        let mut entries = vec![
            ("one trial", style(MUTED.mix(WHITE, 0.5), false, Marker::Disc)),
            ("mean ± standard deviation", style(colour::family(0), true, Marker::Disc)),
        ];
        if self.samples().any(|sample| sample.reference.is_some()) {
            entries.push((&self.reference_label, style(INK, false, Marker::Bar)));
        }
        entries
    }

    fn page(&self) -> Result<Page> {
        let mut rows: Vec<&str> = Vec::new();
        for sample in self.samples() {
            if !rows.contains(&sample.label.as_str()) {
                rows.push(&sample.label);
            }
        }
        if rows.is_empty() {
            return Err(Error::Empty("samples"));
        }
        let share = |row: usize| 1.0 - (row as f32 + 0.5) / rows.len() as f32;
        let label = |(row, label): (usize, &&str)| (share(row), font::shorten(label, SMALL_SIZE, WIDEST_LABEL));
        let mut y_ticks: Vec<Tick> = rows.iter().enumerate().map(label).collect();
        let figures = self.samples().flat_map(Sample::figures).map(|(text, _)| text);
        let beside = font::widest(figures, FIGURES_SIZE) + 3.5 * GAP;
        let (mut left, panels) = (MARGIN + axes::tick_column(&y_ticks), self.panels.len() as f32);
        let width = ((SLIDE_WIDTH - left) / panels - beside).max(NARROWEST_AREA);
        let page_width = (left + panels * (width + beside)).round();
        let height = ROW_HEIGHT * (rows.len() as f32).max(3.0);

        let mut scene = Scene::default();
        let top = scene.heading(&self.title, "", page_width);
        let top = legend::draw(&mut scene, &self.legend(), top, page_width) + NAME_ROW;
        for (title, samples) in &self.panels {
            let area = Rect::new([left, top], [width, height]);
            let scale = Scale::new(&Axis::linear(""), samples.iter().flat_map(Sample::extent));
            let ticks = [&axes::horizontal_ticks(&scale, width)[..], &y_ticks];
            Axes { area, title, names: [&self.measure, ""], ticks }.draw(&mut scene)?;
            for (row, label) in rows.iter().enumerate() {
                let mut in_row = samples.iter().filter(|sample| sample.label == *label);
                if let Some(sample) = in_row.next() {
                    sample.draw(&mut scene, area, &scale, share(row));
                }
                if in_row.next().is_some() {
                    return Err(Error::Invalid(format!("panel {title:?} has two samples labelled {label:?}")));
                }
            }
            y_ticks.iter_mut().for_each(|tick| tick.1.clear());
            left += width + beside;
        }
        Ok(Page { scene, size: [page_width, (top + height + TICK_ROW + NAME_ROW + MARGIN / 2.0).round()] })
    }
}
