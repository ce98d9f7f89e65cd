//! Choosing the next shift, and how many pairs a Lanczos run there should find.
//!
//! The pairs that an interval lacks are assumed to lie in the widest gap between those found. If they do not,
//! the next count shows it.

use super::lanczos::Goal;
use super::slicer::Slicer;
use super::spectrum::{Interval, SURPLUS, Spectrum};
use crate::dense::sorted_by;
use crate::error::Result;
use crate::kernels::WIDE;
use crate::work::SLICE;
use std::ops::Range;

/// The goal of a run that needs only the nearest pair.
pub(super) const NEAREST_PAIR: Goal = Goal { under: 1, over: 1, in_all: 1 };

/// Interpolation gets this many rounds before bisection takes every other one.
const INTERPOLATIONS: usize = 3;

/// A shift beside a multiple eigenvalue is this share of the gap away from it.
const BESIDE: f64 = 1e-3;

/// A shift at an estimate is at least this much closer to it than the last was.
const CLOSER: f64 = 1e-2;

/// No eigenvalue of a pencil that passes the checks on its entries is this large.
const FARTHEST: f64 = 1e200;

struct Gap {
    span: Range<f64>,
    /// The numbers of the eigenvalues in it.
    numbers: Range<usize>,
}

impl Gap {
    fn of(spectrum: &Spectrum, interval: &Interval) -> Self {
        let values = spectrum.found[interval.found.clone()].iter().map(|pair| pair.value);
        let edges: Vec<f64> = [interval.low.shift].into_iter().chain(values).chain([interval.high.shift]).collect();
        let width = |at: usize| edges[at + 1] - edges[at];
        let under = (0..edges.len() - 1).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
        let first = interval.low.count + under;
        Self { span: edges[under]..edges[under + 1], numbers: first..first + interval.missing() }
    }

    fn share_of(&self, wanted: &Range<usize>) -> Range<usize> {
        wanted.start.max(self.numbers.start)..wanted.end.min(self.numbers.end)
    }
}

pub(super) fn is_time_to_bisect(misses: usize) -> bool {
    misses >= INTERPOLATIONS && misses % 2 == 1
}

/// Counts alone close in on a multiple eigenvalue or a tight band slowly, and a run finds it at once.
pub(super) fn is_time_to_run(misses: usize) -> bool {
    misses % (2 * INTERPOLATIONS) == INTERPOLATIONS + 1
}

pub(super) fn has_copies_beside(spectrum: &Spectrum, shift: f64) -> bool {
    spectrum
        .intervals_beside(shift)
        .iter()
        .any(|interval| interval.missing() > 0 && spectrum.multiple_in(interval).is_some())
}

/// What a run at `shift` should find, unless the wanted pairs are too far from it.
pub(super) fn goal(spectrum: &Spectrum, shift: f64, wanted: &Range<usize>) -> Option<Goal> {
    // On each side: the missing pairs before the first wanted one, and up to the last.
    let reach = |interval: &Interval, is_over: bool| {
        let needed = interval.share_of(wanted).len();
        if needed == 0 || interval.missing() == 0 {
            return None;
        }
        if spectrum.is_narrow(interval) || spectrum.multiple_in(interval).is_some() {
            let lacking = if interval.missing() > SURPLUS {
                needed.saturating_sub(interval.found.len())
            } else {
                interval.missing()
            };
            return (lacking > 0).then_some((0, lacking.min(WIDE)));
        }
        let widest = Gap::of(spectrum, interval);
        let share = Some(widest.share_of(wanted)).filter(|share| !share.is_empty())?;
        Some(match is_over {
            true => (share.start - widest.numbers.start, share.end - widest.numbers.start),
            false => (widest.numbers.end - share.end, widest.numbers.end - share.start),
        })
    };
    let [under, over] = spectrum.intervals_beside(shift);
    let [under, over] = [reach(&under, false), reach(&over, true)];
    // Slices go upwards, so a run that cannot reach all the missing pairs under it would leave some behind.
    if under.is_some_and(|(_, last)| last > SLICE) {
        return None;
    }
    let [under, over] =
        [under, over].map(|reach| reach.filter(|&(first, _)| first <= SLICE / 3).map_or(0, |(_, last)| last));
    let over = if over <= SLICE * 2 / 3 { over } else { SLICE / 3 };
    (under + over > 0).then_some(Goal { under, over, in_all: under + over })
}

impl Slicer<'_> {
    /// The next shift for an incomplete `interval`, after `misses` rounds without a new pair, and the direction
    /// in which it may back away.
    pub(super) fn next_shift(&mut self, interval: &Interval, misses: usize) -> Result<(f64, f64)> {
        let (spectrum, fell_short) = (&self.spectrum, std::mem::take(&mut self.last.fell_short));
        if spectrum.is_narrow(interval) {
            return Ok((interval.high.shift, 1.0));
        }
        if let Some(value) = spectrum.multiple_in(interval) {
            return Ok(self.beside(value, interval));
        }
        let widest = Gap::of(spectrum, interval);
        let share = widest.share_of(&self.wanted);
        if share.is_empty() {
            return Ok(self.past_wanted(interval, &widest));
        }
        let Range { start: low, end: high } = widest.span;
        if is_time_to_bisect(misses) && (high - low).is_finite() {
            return Ok((halfway(low, high, spectrum.margin(0.0)), 1.0));
        }
        let is_adjacent = share.start == widest.numbers.start || share.end == widest.numbers.end;
        if fell_short
            && is_adjacent
            && let Some(shift) = self.at_estimate(&widest.span, share.start == widest.numbers.start)
        {
            return Ok((shift, 1.0));
        }

        let target = share.start as f64 + 0.5 * share.len().min(SLICE) as f64;
        let shift = match (low.is_finite(), high.is_finite()) {
            (true, true) => {
                low + (high - low) * (target - widest.numbers.start as f64 + 0.5) / (widest.numbers.len() + 1) as f64
            }
            (true, false) => low + self.stride(low, 1.0, target - widest.numbers.start as f64),
            (false, true) => high - self.stride(high, -1.0, widest.numbers.end as f64 - target),
            (false, false) => 0.0,
        };
        match shift.abs() < FARTHEST {
            true => Ok((shift, 1.0)),
            false => Err(self.pencil.too_few_finite(interval.low.count, self.wanted.end)),
        }
    }

    /// A shift much closer than the last to a value in `interval` whose pair failed its check, if there is one.
    pub(super) fn beside_rejected(&mut self, interval: &Interval) -> Option<(f64, f64)> {
        let (rejected, span) = (std::mem::take(&mut self.last.rejected), interval.low.shift..interval.high.shift);
        let value = rejected.into_iter().find(|value| span.contains(value))?;
        let distance = (CLOSER * (self.last.shift - value).abs()).max(2.0 * self.spectrum.margin(value));
        let direction = if span.end - value >= value - span.start { 1.0 } else { -1.0 };
        Some((value + direction * distance, direction))
    }

    /// A shift close to a multiple eigenvalue, on the side where its interval is wider.
    fn beside(&self, value: f64, interval: &Interval) -> (f64, f64) {
        let margin = self.spectrum.margin(value);
        let (under, over) = (value - interval.low.shift, interval.high.shift - value);
        let direction = if over >= under { 1.0 } else { -1.0 };
        let others = self.spectrum.found[interval.found.clone()].iter().map(|pair| direction * (pair.value - value));
        let gap = others.filter(|&gap| gap > 2.0 * margin).fold(under.max(over), f64::min);
        let gap = if gap.is_finite() { gap } else { self.stride(value, direction, 1.0) };
        (value + direction * (BESIDE * gap).max(2.0 * margin), direction)
    }

    /// A shift in the first clear gap past the wanted pairs of `interval`, which all seem to be found.
    fn past_wanted(&self, interval: &Interval, widest: &Gap) -> (f64, f64) {
        let (share, pairs) = (interval.share_of(&self.wanted), &self.spectrum.found[interval.found.clone()]);
        let (under_gap, upwards) = (widest.numbers.start - interval.low.count, share.end <= widest.numbers.start);
        let values: Vec<f64> = match upwards {
            true => pairs[share.end - interval.low.count - 1..under_gap].iter().map(|pair| pair.value).collect(),
            false => pairs[under_gap..=share.start - interval.low.count - interval.missing()]
                .iter()
                .rev()
                .map(|pair| pair.value)
                .collect(),
        };
        let direction = if upwards { 1.0 } else { -1.0 };
        if let Some(gap) = values.windows(2).find(|gap| (gap[1] - gap[0]).abs() > 2.0 * self.spectrum.margin(gap[0])) {
            return (0.5 * (gap[0] + gap[1]), direction);
        }
        let last = values[values.len() - 1];
        let step = (BESIDE * self.stride(last, direction, 1.0)).max(2.0 * self.spectrum.margin(last));
        (last + direction * step.min(0.5 * (widest.span.end - widest.span.start)), direction)
    }

    /// A shift near the lowest, or highest, of the estimates that the last run left in `span`, but not on any.
    fn at_estimate(&self, span: &Range<f64>, lowest: bool) -> Option<f64> {
        let clear = |value: &f64| (value - span.start).min(span.end - value) > self.spectrum.margin(*value);
        let mut inside: Vec<f64> = self.last.estimates.iter().copied().filter(clear).collect();
        if !lowest {
            inside.reverse();
        }
        let (first, edge) = (*inside.first()?, if lowest { span.start } else { span.end });
        let next = inside.iter().copied().find(|next| (next - first).abs() > 8.0 * self.spectrum.margin(first));
        // In a graded spectrum the next may be decades away.
        let next = next.filter(|next| (next - first).abs() < (first - edge).abs()).unwrap_or(edge);
        let most = (CLOSER * (first - self.last.shift).abs()).max(2.0 * self.spectrum.margin(first));
        Some(first + (0.25 * (next - first)).clamp(-most, most))
    }

    /// How far from `edge`, the end of what is known, about that many more eigenvalues reach.
    fn stride(&self, edge: f64, direction: f64, eigenvalues: f64) -> f64 {
        let behind = |value: f64| direction * (edge - value);
        let mut distances: Vec<f64> =
            self.spectrum.found.iter().map(|pair| behind(pair.value)).filter(|&back| back >= 0.0).collect();
        distances.sort_by(f64::total_cmp);
        distances.truncate(SLICE);
        let counts: Vec<_> =
            self.spectrum.counts.iter().filter(|inertia| (0.0..f64::MAX).contains(&behind(inertia.shift))).collect();
        let counts = sorted_by(&counts, |inertia| behind(inertia.shift));
        // Several shifts with the same count show a gap in the spectrum, which is crossed by ever longer strides.
        let level = counts.iter().take_while(|inertia| inertia.count == counts[0].count).count();

        let spacing = match (&distances[..], counts.get(level)) {
            (&[nearest, .., farthest], _) if nearest == 0.0 && farthest > self.spectrum.margin(edge) => {
                farthest / (distances.len() - 1) as f64
            }
            (_, Some(inertia)) => behind(inertia.shift) / inertia.count.abs_diff(counts[0].count) as f64,
            _ => self.checker.usual_spacing,
        };
        let crossing =
            counts[..level].last().map_or(0.0, |inertia| behind(inertia.shift) * 2f64.powi(level as i32 - 1));
        let is_at_count = counts.first().is_some_and(|inertia| inertia.shift == edge);
        (spacing * eigenvalues).max(if is_at_count { crossing } else { 0.0 }).max(4.0 * self.spectrum.margin(edge))
    }
}

/// The middle of an interval, in decades if it spans several. Sizes under `least` count as zero.
fn halfway(low: f64, high: f64, least: f64) -> f64 {
    let (near, far) = if low.abs() < high.abs() { (low, high) } else { (high, low) };
    let near = near.abs().max(least).max(f64::EPSILON * far.abs());
    if far.abs() > 10.0 * near { (near * far.abs()).sqrt().copysign(far) } else { 0.5 * (low + high) }
}
