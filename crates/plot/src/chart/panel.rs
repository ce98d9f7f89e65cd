//! The data inside one plotting area.

use super::model::{Panel, Series};
use super::scale::Scale;
use super::style::{MARKER_RADIUS, Marker, Style};
use crate::draw::colour::{self, WHITE};
use crate::draw::font;
use crate::draw::geometry::{Pixel, Rect};
use crate::draw::scene::{Pen, SMALL_SIZE, Scene, Text};

/// A plotting area and the scales of its axes.
pub(super) struct Plot {
    pub area: Rect,
    pub scales: [Scale; 2],
}

/// Keeps the ends and the extremes of each run of points that `together` joins, in their order.
pub(super) fn thin<T: Copy + PartialOrd>(
    points: &[[T; 2]],
    together: impl FnMut(&[T; 2], &[T; 2]) -> bool,
) -> Vec<[T; 2]> {
    let mut kept = Vec::new();
    for run in points.chunk_by(together) {
        let extreme = |better: fn(&T, &T) -> bool| {
            (0..run.len()).fold(0, |best, i| if better(&run[i][1], &run[best][1]) { i } else { best })
        };
        let mut picks = vec![0, extreme(T::lt), extreme(T::gt), run.len() - 1];
        picks.sort_unstable();
        picks.dedup();
        kept.extend(picks.iter().map(|&i| run[i]));
    }
    kept
}

impl Plot {
    fn place(&self, [x, y]: [f64; 2]) -> Option<Pixel> {
        Some(self.area.at(self.scales[0].share(x)?, self.scales[1].share(y)?))
    }

    pub(super) fn draw_bands(&self, scene: &mut Scene, panel: &Panel) {
        for band in &panel.bands {
            if let (Some(from), Some(to)) = (self.scales[0].share(band.start), self.scales[0].share(band.end)) {
                let size = [(to - from) * self.area.width, self.area.height];
                let shade = colour::family(3).mix(WHITE, 0.93);
                scene.region(vec![Rect::new(self.area.at(from, 1.0), size).border()], shade);
            }
        }
    }

    /// Draws the line on which coordinate `axis` equals `value`.
    pub(super) fn draw_reference(&self, scene: &mut Scene, axis: usize, value: f64, pen: Pen) {
        if let Some(share) = self.scales[axis].share(value) {
            let at = |end| {
                if axis == 0 { self.area.at(share, end) } else { self.area.at(end, share) }
            };
            scene.line([at(0.0), at(1.0)], pen);
        }
    }

    pub(super) fn draw_series(&self, scene: &mut Scene, series: &Series, style: Style) {
        let places: Vec<_> = series.points.iter().map(|&point| self.place(point)).collect();
        let radius = (0.4 * self.area.width / places.len() as f32).clamp(3.5, MARKER_RADIUS);
        let colour = style.pen.colour;
        for stretch in places.split(Option::is_none) {
            let mut line: Vec<Pixel> = stretch.iter().flatten().copied().collect();
            let alone = line.len() == 1;
            if style.joined && line.len() > 1 {
                scene.line(thin(&line, |a, b| a[0].floor() == b[0].floor()), style.pen);
            }
            if let Some(marker) = style.marker.or(alone.then_some(Marker::Disc)) {
                line.dedup_by_key(|place| place.map(f32::round));
                line.iter().for_each(|&place| marker.draw(scene, place, radius, colour));
            }
        }
        if self.scales[1].share(0.0).is_none() {
            let runs = series.points.chunk_by(|a, b| a[1] == b[1]);
            for share in runs.filter(|run| run[0][1] == 0.0).filter_map(|run| self.scales[0].share(run[0][0])) {
                Marker::Down.draw(scene, self.area.at(share, 0.0), MARKER_RADIUS, colour);
            }
        }
    }

    /// Writes each caption beside its point, towards the middle, if there is room for all.
    pub(super) fn draw_captions(&self, scene: &mut Scene, captions: &[([f64; 2], String)]) {
        let room = 0.92 * self.area.width / captions.len() as f32;
        let widest = font::widest(captions.iter().map(|caption| &caption.1), SMALL_SIZE);
        let size = SMALL_SIZE * (room / widest).min(1.0);
        if size < 0.7 * SMALL_SIZE {
            return;
        }
        for (point, caption) in captions {
            if let Some([x, y]) = self.place(*point) {
                let offset = MARKER_RADIUS + 0.8 * size;
                let y = if y - offset - size < self.area.top { y + offset } else { y - offset };
                scene.text(Text::new(caption, [x, y], size));
            }
        }
    }
}
