//! Turning a window into the numbers of the pairs that it holds.

use super::lanczos::Goal;
use super::slicer::{Halt, Search, Slicer};
use super::spectrum::{Found, Inertia, SURPLUS};
use crate::factor::under_spectrum;
use crate::options::{Options, Window};
use crate::solution::Outcome;
use crate::target::Target;
use crate::work::SLICE;
use std::ops::Range;

/// An eigenvalue within this share of the end of an interval is inside, so that an end copied from its first
/// eleven digits includes it.
const AT_END: f64 = 1e-10;

fn ranges_of(numbers: &[usize]) -> Vec<Range<usize>> {
    numbers.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect()
}

impl Slicer<'_> {
    /// Finds the wanted pairs, and returns their numbers, from 0, as ascending ranges.
    pub(super) fn search(&mut self) -> Search<Vec<Range<usize>>> {
        let modes = self.options.modes;
        let numbers = match self.options.window {
            None => self.by_number(0..modes),
            Some(Window::From(first)) => self.by_number(first - 1..first - 1 + modes),
            Some(Window::Between(low, high)) => self.between(low, high),
            Some(Window::Near(target)) => self.near(target, modes),
            Some(_) => return self.outermost(),
        };
        numbers.map(|numbers| vec![numbers])
    }

    /// The window as a target. It counts a complex pair once.
    pub(super) fn target(&self) -> Target {
        let options = Options { window: self.options.window, ..Options::new(self.options.modes / self.pencil.parts()) };
        Target::of(&options).expect("the windows without a target are searched apart")
    }

    /// The ascending numbers of the eigenvalues that the target may take, and `extra` more each way. Those of
    /// `centre` are at its shift. Past the highest, they go on from the lowest.
    pub(super) fn candidates(&self, centre: Range<usize>, extra: usize) -> Vec<usize> {
        let (target, parts, total) = (self.target(), self.pencil.parts(), self.most_finite());
        let [low, high] = target.choice.most().map(|most| parts * most + extra);
        let (up, down) = if target.shift.is_some() { (high, low) } else { (low, high) };
        let centre = centre.start / parts * parts..centre.end.next_multiple_of(parts);
        let (first, at_shift) =
            (centre.start + total - down.min(total), centre.len().min(self.options.modes + SURPLUS));
        let mut numbers = Vec::from_iter((first..first + total.min(down + at_shift + up)).map(|number| number % total));
        numbers.sort_unstable();
        numbers
    }

    /// Finds as many pairs in each direction as the target can take there, and chooses among them.
    fn outermost(&mut self) -> Search<Vec<Range<usize>>> {
        let (target, parts) = (self.target(), self.pencil.parts());
        self.want(0..self.options.modes)?;
        let centre = match target.shift {
            Some(shift) => self.enclose(shift, shift)?,
            None => 0..0,
        };
        let ranges = ranges_of(&self.candidates(centre, 0));
        for range in ranges.iter().cloned() {
            if range.start == 0 { self.by_number(range).map(drop)? } else { self.complete(range)? }
        }
        let pairs =
            Vec::from_iter(ranges.iter().flat_map(|range| range.clone().zip(self.numbered(range))).step_by(parts));
        let thetas = Vec::from_iter(pairs.iter().map(|(_, pair)| target.theta(pair.value)));
        let chosen = target.choice.among(&thetas, |_| 0.0);
        let mut numbers = Vec::from_iter(chosen.indices().flat_map(|index| pairs[index].0..pairs[index].0 + parts));
        numbers.sort_unstable();
        if numbers.len() < self.options.modes {
            Err(Halt::Stopped(Outcome::Stagnated))
        } else {
            Ok(ranges_of(&numbers))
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
        let first = self.count_near(low - under, -under)?.1.count();
        let end = self.count_near(high + over, over)?.1.count();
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
        let (count, size) = (factor.count(), self.most_finite());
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
