//! Small snapshots of a solver's iterates, whose cost and size do not depend on the mesh.

use crate::draw::colour::{self, STEPS};
use crate::field::Surface;
use crate::field::grid::{Field, Grid};
use crate::{Error, Result};

/// Pixels in a frame: enough for a smooth mode, few enough for hundreds to fit a report.
const FRAME_PIXELS: usize = 12_000;
/// The level of zero in the colour map.
pub(crate) const ZERO: u8 = STEPS as u8;

/// Takes [`Frame`]s of functions on one surface.
#[derive(Debug, Clone)]
pub struct Sampler {
    grid: Grid,
}

impl Sampler {
    /// A sampler for `surface`, which it need not outlive.
    pub fn new(surface: &Surface) -> Self {
        Self { grid: Grid::padded(surface, FRAME_PIXELS) }
    }

    /// A snapshot of the function whose value at each node is `value(node)`, scaled to its peak.
    ///
    /// `value` is called about 40,000 times at most, however many nodes there are.
    pub fn sample(&self, value: impl Fn(usize) -> f64) -> Frame {
        Frame::new(&self.grid, value).0
    }
}

/// A snapshot of one function, about 12 kB.
#[derive(Debug, Clone, PartialEq)]
pub struct Frame {
    pub(crate) size: [usize; 2],
    pub(crate) zoom: f32,
    /// Places in the colour map, row by row.
    pub(crate) levels: Vec<u8>,
}

impl Frame {
    /// The snapshot on `grid`, and the peak that its last level stands for.
    pub(crate) fn new(grid: &Grid, value: impl Fn(usize) -> f64) -> (Self, f64) {
        let values: Vec<f64> = grid.sample(value).map(|v| if v.is_finite() { v } else { 0.0 }).collect();
        let peak = values.iter().fold(f64::MIN_POSITIVE, |peak, v| v.abs().max(peak));
        let levels = values.iter().map(|value| colour::level((value / peak) as f32)).collect();
        (Self { size: grid.size, zoom: grid.zoom, levels }, peak)
    }

    /// Flips the sign if that brings this frame nearer to `other`.
    fn align(&mut self, other: &Frame) {
        let signed = |&level: &u8| i64::from(level) - i64::from(ZERO);
        if self.levels.iter().zip(&other.levels).map(|(a, b)| signed(a) * signed(b)).sum::<i64>() < 0 {
            self.levels.iter_mut().for_each(|level| *level = 2 * ZERO - *level);
        }
    }

    /// This frame interpolated onto a finer grid.
    pub(super) fn enlarged(&self, grid: &Grid) -> Field {
        let between = |pixel: usize, axis: usize| {
            let last = self.size[axis] - 1;
            let place = ((pixel as f32 + 0.5) * self.zoom / grid.zoom - 0.5).clamp(0.0, last as f32);
            let before = place as usize;
            (before, (before + 1).min(last), place - before as f32)
        };
        grid.fill(|i, j| {
            let ((left, right, u), (top, bottom, v)) = (between(i, 0), between(j, 1));
            let level = |x: usize, y: usize| f32::from(self.levels[y * self.size[0] + x]);
            let along = |y: usize| level(left, y) * (1.0 - u) + level(right, y) * u;
            (along(top) * (1.0 - v) + along(bottom) * v) / f32::from(ZERO) - 1.0
        })
    }
}

/// The frames of one run: at some of its iterations, one for each mode.
#[derive(Debug, Clone)]
pub struct Film {
    pub(crate) label: String,
    /// Iterations, ascending, with their frames.
    pub(crate) steps: Vec<(usize, Vec<Frame>)>,
    /// The modes of the run, if there are more than have frames.
    modes: usize,
}

impl Film {
    /// An empty film of the run called `label`.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), steps: Vec::new(), modes: 0 }
    }

    /// Says that the run had this many modes, of which the frames may show only the first.
    #[must_use]
    pub fn of_modes(self, modes: usize) -> Self {
        Self { modes, ..self }
    }

    /// Records the modes at `iteration`, replacing any earlier record of it.
    ///
    /// Signs do not matter: each frame is turned to agree with the next before it is shown.
    pub fn push(&mut self, iteration: usize, frames: Vec<Frame>) {
        match self.steps.binary_search_by_key(&iteration, |step| step.0) {
            Ok(index) => self.steps[index].1 = frames,
            Err(index) => self.steps.insert(index, (iteration, frames)),
        }
    }

    /// The number of modes that every step has.
    pub(crate) fn mode_count(&self) -> usize {
        self.steps.iter().map(|step| step.1.len()).min().unwrap_or(0)
    }

    /// The first `modes` modes. Each frame gets the sign of the next, and the last that of `ending`.
    fn aligned(&self, modes: usize, ending: &[Frame]) -> Film {
        let mut steps: Vec<(usize, Vec<Frame>)> = Vec::new();
        for (iteration, frames) in self.steps.iter().rev() {
            let mut frames = frames[..modes].to_vec();
            let next = steps.last().map_or(ending, |step| &step.1);
            frames.iter_mut().zip(next).for_each(|(frame, next)| frame.align(next));
            steps.push((*iteration, frames));
        }
        steps.reverse();
        Film { label: self.label.clone(), steps, modes: 0 }
    }
}

/// The first few of the films that are not empty, cut to equally many modes and with consistent signs.
///
/// They end with the signs of `ending`, or if that is empty, of the first film.
pub(crate) fn prepare(
    surface: &Surface,
    films: &[Film],
    [most_films, most_modes]: [usize; 2],
    ending: &[Frame],
) -> Result<Vec<Film>> {
    let films: Vec<_> = films.iter().filter(|film| film.mode_count() > 0).take(most_films).collect();
    let size = surface.size_at(surface.zoom_for(FRAME_PIXELS));
    let mut frames = films.iter().flat_map(|film| &film.steps).flat_map(|step| &step.1);
    if frames.any(|frame| frame.size != size) {
        return Err(Error::Invalid("a frame was sampled on another surface".into()));
    }
    let modes = films.iter().map(|film| film.mode_count()).fold(most_modes, usize::min);
    let ending = match (ending, films.first().and_then(|film| film.steps.last())) {
        ([], Some((_, frames))) => frames,
        _ => ending,
    };
    Ok(films.iter().map(|film| film.aligned(modes, ending)).collect())
}

/// Says what `prepared` leaves out of `films`, if anything.
pub(crate) fn omissions(films: &[Film], prepared: &[Film]) -> Option<String> {
    let counts = |films: &[Film]| {
        let modes = films.iter().filter(|film| film.mode_count() > 0).map(|film| film.mode_count().max(film.modes));
        [modes.clone().count(), modes.max().unwrap_or(0)]
    };
    let parts = counts(prepared).into_iter().zip(counts(films)).zip(["runs", "modes"]);
    let parts = parts.filter(|((shown, all), _)| shown < all);
    let parts: Vec<_> = parts.map(|((shown, all), what)| format!("the first {shown} of {all} {what}")).collect();
    (!parts.is_empty()).then(|| parts.join(" and "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_follow_the_last_frame() {
        let frame = |a: u8, b: u8| Frame { size: [2, 1], zoom: 1.0, levels: vec![a, b] };
        let mut film = Film::new("");
        film.push(2, vec![frame(ZERO + 9, ZERO - 1)]);
        film.push(0, vec![frame(ZERO + 5, ZERO + 4)]);
        film.push(1, vec![frame(ZERO - 8, ZERO - 2)]);
        let aligned = film.aligned(1, &[frame(0, ZERO)]);
        let firsts: Vec<_> = aligned.steps.iter().map(|step| step.1[0].levels[0]).collect();
        assert_eq!(firsts, [ZERO - 5, ZERO - 8, ZERO - 9]);
    }
}
