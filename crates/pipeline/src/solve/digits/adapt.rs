//! The adaptive loop: solve, estimate, mark, refine.

use super::goal::Estimate;
use super::steps::{Adaptive, Stop};
use crate::Error;

/// The loop stops after this many solves.
const MOST_SOLVES: usize = 24;
/// It also stops if three solves leave the error above this share of what it was.
const LEAST_FALL: f64 = 0.7;
/// And before a space with more unknowns than this, or than four times the first space's.
const MOST_UNKNOWNS: usize = 1_500_000;
/// The same for a coefficient that is known only by its values. A smooth one needs far fewer
/// unknowns, and no number is enough for a jump that the mesh cannot follow.
const MOST_UNKNOWNS_IF_SAMPLED: usize = 40_000;

impl Adaptive<'_, '_> {
    /// The wanted modes alone, when their numbers are known, and the reason for any early stop.
    pub fn for_numbers(&mut self) -> Result<(Estimate, Option<Stop>), Error> {
        let (last, solves, stop) = self.adapt()?;
        // The first solve has a loose tolerance and no count, so it cannot be the answer.
        if last.accuracies.len() > self.target.wanted || solves == 1 {
            let study = self.study_after(&last, self.target.wanted, last.vectors().clone());
            return Ok((self.solve_again(&last, &study)?, stop));
        }
        Ok((last, stop))
    }

    /// Refines until the target is met. Gives the last solve, the number of solves, and the reason for any early stop.
    pub fn adapt(&mut self) -> Result<(Estimate, usize, Option<Stop>), Error> {
        let (mut last, modes) = self.initial_solve()?;
        let mut ratios = vec![self.target.error_ratio(&last)];
        match self.improve(&mut last, modes, &mut ratios) {
            Err(Stop::Failed(error)) => Err(error),
            ended => Ok((last, ratios.len(), ended.err())),
        }
    }

    /// The loop, entered after its first solve and estimate. `last` is always the best result so far,
    /// and `ratios` has the error ratio of each solve.
    fn improve(&mut self, last: &mut Estimate, mut modes: usize, ratios: &mut Vec<f64>) -> Result<(), Stop> {
        let most = if self.problem.equation.is_sampled() { MOST_UNKNOWNS_IF_SAMPLED } else { MOST_UNKNOWNS };
        let most_unknowns = most.max(4 * last.space().unknowns());
        while last.race.best.succeeded() && needs_refining(last, ratios)? {
            if has_stalled(ratios) {
                return Err(Stop::Stalled);
            }
            let marks = self.mark(last, modes, margin(ratios))?;
            let (space, start) = self.refine(last, marks, most_unknowns)?;

            let study = self.study_after(last, modes, start);
            let (elements, race) = self.solve(space, &study)?;
            *last = self.estimate(elements, race, &study, Some(last))?;

            ratios.push(self.target.error_ratio(last));
            modes = self.target.candidates(last, 0.0);
        }
        Ok(())
    }
}

/// The first estimate is never trusted alone: a second solve must confirm it.
fn needs_refining(last: &Estimate, ratios: &[f64]) -> Result<bool, Error> {
    Ok(ratios.len() == 1 || ratios[ratios.len() - 1] > 1.0 || !last.resolves_waves()?)
}

fn has_stalled(ratios: &[f64]) -> bool {
    ratios.len() >= MOST_SOLVES || matches!(ratios, [.., earlier, _, _, last] if *last > 1f64.max(LEAST_FALL * earlier))
}

/// The share of the allowed errors that the next space aims for. The second space must be clearly
/// better than the first, to test its estimate. After that, each miss halves the share, down to an eighth.
fn margin(ratios: &[f64]) -> f64 {
    match ratios {
        [first] => (first / 10.0).clamp(1e-3, 1.0),
        _ => 0.5f64.powi(ratios.len().min(4) as i32 - 1),
    }
}
