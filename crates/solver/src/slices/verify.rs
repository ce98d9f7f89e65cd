//! The last check of a sliced solve: the pairs found against the counts.
//!
//! Each interval that holds a wanted eigenvalue must hold as many pairs as its counts say, and no
//! eigenvector may be among them twice. Two kinds of eigenvalue rest on the counts alone, as they are
//! never computed: those under these intervals, and the unwanted copies of a highly multiple one.

use super::slicer::Slicer;
use super::spectrum::{Found, Inertia, Interval, panels_of};
use crate::dense::Mat;
use crate::kernels::long::combine_with;
use crate::kernels::{LANES, Panel, Row};
use crate::measure::{Request, Sweeper};
use crate::solution::Count;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::ops::Range;

impl Slicer<'_> {
    /// The count under the pairs with these `numbers`, unless they are the lowest.
    pub(super) fn count_under(&self, numbers: &Range<usize>) -> Option<Count> {
        let under = self.spectrum.counts.iter().rfind(|under| (1..=numbers.start).contains(&under.count))?;
        Some(self.count(under, under.count))
    }

    /// The count over the pairs with these `numbers`, or the first that the pairs found do not match.
    pub(super) fn verify(&self, numbers: &Range<usize>) -> Option<Count> {
        let spectrum = &self.spectrum;
        let mut multiple = Vec::new();
        for interval in spectrum.intervals().filter(|interval| !interval.share_of(numbers).is_empty()) {
            let found = interval.low.count + interval.found.len();
            if found != interval.high.count && !spectrum.has_enough_copies(&interval, numbers) {
                return Some(self.count(&interval.high, found));
            }
            multiple.extend(self.multiple_pairs(&interval));
        }
        let over = spectrum.counts[1..].iter().find(|over| over.count >= numbers.end)?;
        Some(self.count(over, over.count.saturating_sub(self.duplicates(&multiple))))
    }

    fn count(&self, inertia: &Inertia, found: usize) -> Count {
        let last = self.spectrum.found.last().map_or(0.0, |last| last.value);
        let shift = if inertia.shift.is_finite() { inertia.shift } else { last + self.spectrum.margin(last) };
        Count { shift: self.options.sign() * shift, eigenvalues: inertia.count, found }
    }

    /// The pairs of `interval` whose value equals another's. Only they can have been found twice.
    fn multiple_pairs(&self, interval: &Interval) -> Vec<Found> {
        let are_equal = |first: &Found, next: &Found| next.value - first.value <= self.spectrum.margin(first.value);
        let runs = self.spectrum.found[interval.found.clone()].chunk_by(are_equal);
        runs.filter(|run| run.len() > 1).flatten().copied().collect()
    }

    /// About how many of `pairs` repeat the vector of another, for the cost of one product with B.
    ///
    /// The sum y of k B-orthonormal vectors has yᵀBy = k whatever their signs, and a repeated vector
    /// changes that by ±2. Each lane takes other random signs, as two such changes may cancel.
    fn duplicates(&self, pairs: &[Found]) -> usize {
        if pairs.is_empty() {
            return 0;
        }
        let panels = panels_of(pairs);
        let (mut signs, mut random) = (Mat::zeros(LANES * panels.len(), LANES), Xoshiro256PlusPlus::seed_from_u64(0));
        for pair in pairs {
            let row = LANES * panels.partition_point(|&panel| panel < pair.column / LANES) + pair.column % LANES;
            (0..LANES).for_each(|lane| signs[(row, lane)] += if random.random() { 1.0 } else { -1.0 });
        }
        let mut sums = [Panel::zeroed(self.pencil.rows())];
        combine_with(&mut sums, &Vec::from_iter(panels.iter().map(|&panel| &*self.vectors[panel])), &signs);
        let request = Request { panel: &sums[0], shifts: Row::default(), against: vec![&sums[0]] };
        let [_, masses] = Sweeper::new(self.pencil).sweep(&[request], &mut [])[0].inner[0];
        let change = (0..LANES).map(|lane| (masses[lane][lane] - pairs.len() as f64).abs()).fold(0.0, f64::max);
        (0.5 * change).round() as usize
    }
}
