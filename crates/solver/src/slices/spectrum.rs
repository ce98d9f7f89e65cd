//! What is known of the spectrum: eigenvalue counts at shifts, and the pairs found between them.

use crate::dense::sorted_by;
use crate::kernels::{LANES, WIDE};
use crate::measure::Residual;
use crate::rounding::{EPSILON, Rounding, SLACK, margin};
use std::ops::Range;

/// Up to this many unwanted eigenvalues of a cluster are found too, so that its members can be put in order.
pub(super) const SURPLUS: usize = 128;

/// A run is kept orthogonal to `NEIGHBOURS` pairs beyond the next shift on either side, and to all that lie
/// beyond it by less than `OVERLAP` times its distance.
const NEIGHBOURS: usize = 12;
const OVERLAP: f64 = 0.25;

/// The number of eigenvalues under a shift, from the inertia of A − σB.
#[derive(Clone, Copy)]
pub(super) struct Inertia {
    pub(super) shift: f64,
    pub(super) count: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) value: f64,
    pub(super) residual: Residual,
    pub(super) rounding: Rounding,
    /// Where its vector is stored.
    pub(super) column: usize,
}

/// The interval between two neighbouring shifts.
pub(super) struct Interval {
    pub(super) low: Inertia,
    pub(super) high: Inertia,
    /// Its pairs, as indices into [`Spectrum::found`].
    pub(super) found: Range<usize>,
}

pub(super) struct Spectrum {
    /// Ascending, from −∞ to +∞.
    pub(super) counts: Vec<Inertia>,
    /// Ascending.
    pub(super) found: Vec<Found>,
    /// How far under zero the spectrum is known to reach, or may.
    negative_extent: f64,
    /// The greatest error bound of a zero eigenvalue. Its true value could lie anywhere among the smaller ones,
    /// so no pair's bound is less.
    pub(super) min_error_bound: f64,
}

/// The panels that hold the vectors of `pairs`, ascending.
pub(super) fn panels_of(pairs: &[Found]) -> Vec<usize> {
    let mut panels: Vec<usize> = pairs.iter().map(|pair| pair.column / LANES).collect();
    panels.sort_unstable();
    panels.dedup();
    panels
}

impl Interval {
    pub(super) fn missing(&self) -> usize {
        (self.high.count - self.low.count).saturating_sub(self.found.len())
    }

    /// Those of the numbers `wanted` that lie in it.
    pub(super) fn share_of(&self, wanted: &Range<usize>) -> Range<usize> {
        wanted.start.max(self.low.count)..wanted.end.min(self.high.count)
    }
}

impl Spectrum {
    /// `size` is the number of finite eigenvalues, if that is known.
    pub(super) fn new(size: Option<usize>, negative_extent: f64, min_error_bound: f64) -> Self {
        let top = Inertia { shift: f64::INFINITY, count: size.unwrap_or(usize::MAX / 2) };
        Self {
            counts: vec![Inertia { shift: f64::NEG_INFINITY, count: 0 }, top],
            found: Vec::new(),
            negative_extent,
            min_error_bound,
        }
    }

    /// The place of the first pair that is not under `value`.
    pub(super) fn place(&self, value: f64) -> usize {
        self.found.partition_point(|pair| pair.value < value)
    }

    pub(super) fn nearest(&self, value: f64) -> Option<&Found> {
        let beside = self.found[self.place(value).saturating_sub(1)..].iter().take(2);
        beside.min_by(|a, b| (a.value - value).abs().total_cmp(&(b.value - value).abs()))
    }

    /// How close two values near `value` can be and still have a reliable count between them.
    pub(super) fn margin(&self, value: f64) -> f64 {
        // A pair of a very different size says nothing about the error bounds here.
        let is_alike = |pair: &&Found| (pair.value - value).abs() <= value.abs() + SLACK * pair.rounding.error_bound;
        let error_bound =
            self.nearest(value).filter(is_alike).map_or(SLACK * self.min_error_bound, |pair| pair.rounding.error_bound);
        margin(value, error_bound, self.negative_extent)
    }

    pub(super) fn intervals(&self) -> impl Iterator<Item = Interval> {
        let interval = |ends: &[Inertia]| Interval {
            low: ends[0],
            high: ends[1],
            found: self.place(ends[0].shift)..self.place(ends[1].shift),
        };
        self.counts.windows(2).map(interval)
    }

    /// The intervals under and over `shift`. They are the same unless a count was made there.
    pub(super) fn intervals_beside(&self, shift: f64) -> [Interval; 2] {
        let (under, over) = (
            self.intervals().find(|interval| interval.high.shift >= shift),
            self.intervals().find(|interval| interval.high.shift > shift),
        );
        [under, over].map(|interval| interval.expect("the last shift is infinite"))
    }

    /// Whether all the eigenvalues of `interval` are equal, as far as counts can tell.
    pub(super) fn is_narrow(&self, interval: &Interval) -> bool {
        let width = interval.high.shift - interval.low.shift;
        width.is_finite() && width <= SLACK * self.margin(interval.low.shift + 0.5 * width)
    }

    /// Whether `interval` is one eigenvalue with too many copies to find, and has as many as are `wanted`.
    pub(super) fn has_enough_copies(&self, interval: &Interval, wanted: &Range<usize>) -> bool {
        interval.found.len() >= interval.share_of(wanted).len()
            && interval.missing() > SURPLUS
            && self.is_narrow(interval)
    }

    /// The first interval in which a `wanted` pair is yet to be found or numbered.
    pub(super) fn first_incomplete(&self, wanted: &Range<usize>) -> Option<Interval> {
        self.intervals().find(|interval| {
            !interval.share_of(wanted).is_empty() && interval.missing() > 0 && !self.has_enough_copies(interval, wanted)
        })
    }

    /// A value in `interval` with as many copies as one run can find, so that it may have more.
    pub(super) fn multiple_in(&self, interval: &Interval) -> Option<f64> {
        let mut groups =
            self.found[interval.found.clone()].windows(WIDE).map(|group| (group[0].value, group[WIDE - 1].value));
        groups.find(|&(first, last)| last - first <= self.margin(first)).map(|(first, last)| 0.5 * (first + last))
    }

    pub(super) fn share_found(&self, wanted: &Range<usize>) -> f64 {
        let found: usize =
            self.intervals().map(|interval| interval.share_of(wanted).len().min(interval.found.len())).sum();
        found as f64 / wanted.len().max(1) as f64
    }

    /// The span in which a run at `shift` may find pairs, and the panels of those it must not find again.
    pub(super) fn around(&self, shift: f64) -> (Range<f64>, Vec<usize>) {
        let [under, over] = self.intervals_beside(shift);
        let span = under.low.shift..over.high.shift;
        let beyond = |end: f64| self.place(end + OVERLAP * (end - shift));
        let first = beyond(span.start).min(under.found.start.saturating_sub(NEIGHBOURS));
        let end = beyond(span.end).max(self.found.len().min(over.found.end + NEIGHBOURS));
        (span, panels_of(&self.found[first..end]))
    }

    pub(super) fn add_count(&mut self, inertia: Inertia) {
        // If rounding has put the counts out of order, the newest is kept.
        let agrees = |other: &Inertia| match other.shift < inertia.shift {
            true => other.count <= inertia.count,
            false => other.shift > inertia.shift && other.count >= inertia.count,
        };
        self.counts.retain(agrees);
        self.counts.insert(self.counts.partition_point(|other| other.shift < inertia.shift), inertia);
        self.drop_unreliable_counts();
    }

    pub(super) fn add_pairs(&mut self, pairs: Vec<Found>) {
        self.found.extend(pairs);
        self.found = sorted_by(&self.found, |pair| pair.value);
        let zeros = self.found.iter().filter(|pair| pair.value.abs() <= pair.rounding.error_bound);
        self.min_error_bound = zeros.fold(self.min_error_bound, |most, zero| most.max(zero.rounding.error_bound));
        self.found
            .iter_mut()
            .for_each(|pair| pair.rounding.error_bound = pair.rounding.error_bound.max(self.min_error_bound));
        self.negative_extent = self.negative_extent.max(-self.found[0].value);
        self.drop_unreliable_counts();
    }

    /// The distance from `shift` to the nearest pair, in units of that pair's error bound.
    pub(super) fn clearance(&self, shift: f64) -> f64 {
        let in_error_bounds = |pair: &Found| {
            (pair.value - shift).abs() / (pair.rounding.error_bound + SLACK * EPSILON * pair.value.abs())
        };
        self.found[self.place(shift).saturating_sub(1)..]
            .iter()
            .take(2)
            .map(in_error_bounds)
            .fold(f64::INFINITY, f64::min)
    }

    /// Drops each count whose shift is within the error bound of a pair. An interval with more pairs than its
    /// counts allow is a sign of the same fault, and loses the end that is nearer to a pair.
    fn drop_unreliable_counts(&mut self) {
        self.counts = self.counts.iter().copied().filter(|inertia| self.clearance(inertia.shift) > 1.0).collect();
        while self.counts.len() > 2 {
            let Some(at) =
                self.intervals().position(|interval| interval.found.len() > interval.high.count - interval.low.count)
            else {
                break;
            };
            let high_is_nearer = self.clearance(self.counts[at + 1].shift) < self.clearance(self.counts[at].shift);
            self.counts.remove((at + usize::from(high_is_nearer)).clamp(1, self.counts.len() - 2));
        }
    }
}
