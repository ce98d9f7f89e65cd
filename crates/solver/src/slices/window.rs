//! Turning a window into the numbers of the pairs that it holds.

use super::lanczos::Goal;
use super::shifts::SLICE;
use super::spectrum::{Found, Inertia, SURPLUS};
use super::{Halt, Search, Slicer};
use crate::options::Window;
use crate::precond::cholesky::under_spectrum;
use crate::solution::Outcome;
use std::ops::Range;

/// An eigenvalue within this share of the end of an interval is inside, so that an end copied from its first
/// eleven digits includes it.
const AT_END: f64 = 1e-10;

impl Slicer<'_> {
    /// Finds the wanted pairs, and returns their numbers, from 0.
    pub(super) fn search(&mut self) -> Search<Range<usize>> {
        let modes = self.options.modes;
        match self.options.window {
            None => self.by_number(0..modes),
            Some(Window::From(first)) => self.by_number(first - 1..first - 1 + modes),
            Some(Window::Between(low, high)) => self.between(low, high),
            Some(Window::Near(target)) => self.near(target, modes),
        }
    }

    fn by_number(&mut self, wanted: Range<usize>) -> Search<Range<usize>> {
        self.want(wanted.clone())?;
        if self.spectrum.found.is_empty() || wanted.start > 0 {
            let (factor, bound) = under_spectrum(self.factoriser, self.options.sign())?;
            self.spectrum.add_count(Inertia { shift: bound.shift, count: 0 });
            self.find_pairs_near(bound.shift, &factor, false)?;
        }
        self.complete(wanted.clone()).map(|()| wanted)
    }

    /// The numbers of the eigenvalues from `low` to `high`, including any within rounding of either end.
    fn enclose(&mut self, low: f64, high: f64) -> Search<Range<usize>> {
        let (under, over) = (self.spectrum.margin(low), self.spectrum.margin(high));
        let first = self.count_near(low - under, -under)?.1.negative_pivots();
        let end = self.count_near(high + over, over)?.1.negative_pivots();
        Ok(first..end.max(first))
    }

    fn between(&mut self, low: f64, high: f64) -> Search<Range<usize>> {
        let enclosed = self.enclose(low, high)?;
        self.complete(enclosed.clone())?;
        let pairs = self.numbered(&enclosed);
        let allowance = |pair: &Found| pair.rounding.error_bound + AT_END * pair.value.abs();
        let under = pairs.iter().take_while(|pair| pair.value + allowance(pair) < low).count();
        let over = pairs[under..].iter().rev().take_while(|pair| pair.value - allowance(pair) > high).count();
        Ok(enclosed.start + under..enclosed.end - over)
    }

    /// Any `modes` pairs near `target` bound the distance of the nearest ones. Counts at that distance on
    /// either side then give the range of numbers to search.
    fn near(&mut self, target: f64, modes: usize) -> Search<Range<usize>> {
        let margin = self.spectrum.margin(target);
        let (shift, factor) = self.count_near(target + margin, margin)?;
        let (count, size) = (factor.negative_pivots(), self.factoriser.matrices.rows_with_mass());
        let first = count.saturating_sub(modes / 2).min(size.saturating_sub(modes));
        self.want(first..first + modes)?;
        if self.spectrum.found.len() < modes {
            let in_all = (modes + 1).min(SLICE);
            self.run(shift, &factor, Goal { under: in_all, over: in_all, in_all })?;
        }
        drop(factor);
        if self.spectrum.found.len() < modes {
            self.complete(first..first + modes)?;
        }

        let mut distances: Vec<f64> = self.spectrum.found.iter().map(|pair| (pair.value - target).abs()).collect();
        distances.sort_by(f64::total_cmp);
        let radius = distances[modes - 1] + AT_END * (distances[modes - 1] + target.abs());
        let enclosed = self.enclose(target - radius, target + radius)?;
        let most = modes + SURPLUS;
        let mut nearest = enclosed.start.max(count.saturating_sub(most))..enclosed.end.min(count + most);
        if nearest.len() < modes {
            return Err(Halt::Stopped(Outcome::Stagnated));
        }
        self.complete(nearest.clone())?;

        let pairs = self.numbered(&nearest);
        let mut pairs = &pairs[..];
        while let [lowest, .., highest] = pairs
            && pairs.len() > modes
        {
            // Of two that are equally near, the lower stays.
            let error_bound = lowest.rounding.error_bound + highest.rounding.error_bound + AT_END * highest.value.abs();
            if (lowest.value - target).abs() > (highest.value - target).abs() + error_bound {
                (pairs, nearest.start) = (&pairs[1..], nearest.start + 1);
            } else {
                (pairs, nearest.end) = (&pairs[..pairs.len() - 1], nearest.end - 1);
            }
        }
        Ok(nearest)
    }
}
