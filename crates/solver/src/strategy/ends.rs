//! Pairs from both ends of the spectrum, by routes that find one end at a time.

use super::price;
use super::problem::{Probe, Problem};
use crate::error::Result;
use crate::lanczos;
use crate::options::Options;
use crate::solution::Solution;
use crate::target::{Choice, HIGH, LOW, OUTWARDS};

/// The wanted pairs, from what `solve` finds with the options for one end.
pub(super) fn both(problem: &Problem, solve: &mut dyn FnMut(&Options) -> Result<Solution>) -> Result<Solution> {
    let Problem { pencil, options, .. } = *problem;
    let mut at =
        |end: usize, modes: usize| solve(&Options { window: None, largest: end == HIGH, modes, ..options.clone() });
    let mut parts = Vec::new();
    match problem.target.expect("two ends are a target").choice {
        Choice::Ends(counts) => {
            for end in [LOW, HIGH].into_iter().filter(|&end| counts[end] > 0) {
                parts.push((at(end, counts[end])?, counts[end]));
            }
        }
        choice @ Choice::Farthest { from, count } => {
            // Most spectra reach further on the side of their bulk, and the other end is then quickly ruled out.
            let end = if Probe::of(pencil).mean >= from { HIGH } else { LOW };
            let first = at(end, count)?;
            let reach = first.eigenvalues.last().map_or(0.0, |last| OUTWARDS[end] * (last - from));
            let mirrored = from - OUTWARDS[end] * reach;
            if !first.succeeded()
                || (reach > 0.0
                    && lanczos::is_empty_beyond(pencil, options, price::patience(problem), 1 - end, mirrored)?)
            {
                parts.push((first, count));
            } else {
                let second = at(1 - end, count)?;
                let values = [&first.eigenvalues[..], &second.eigenvalues[..]].concat();
                // Each end gives only those on its own side, since the two lists may overlap.
                let is_astray =
                    |index: usize| (OUTWARDS[end] * (values[index] - from) >= 0.0) != (index < first.eigenvalues.len());
                let chosen = choice.among(&values, |index| if is_astray(index) { f64::INFINITY } else { 0.0 });
                let taken = chosen.indices().filter(|&index| index < first.eigenvalues.len()).count();
                parts.extend([(first, taken), (second, count - taken)]);
            }
        }
    }
    Ok(Solution::ascending(&Vec::from_iter(parts.iter().map(|(solution, count)| (solution, *count)))))
}
