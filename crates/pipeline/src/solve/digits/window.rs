//! Digits for the eigenvalues near a value or in an interval, whose numbers are not known at first.
//!
//! Refining lowers every eigenvalue, so a window's numbers can only rise. The modes from its first
//! number on are refined, and more of them if its last number then lies beyond those.

use super::goal::Estimate;
use super::steps::{Adaptive, Stop};
use crate::discretisation::Discretisation;
use crate::error::Result;
use crate::solver::{Window, solve};

/// Modes beyond a window's last on the first space, for those that will fall into it.
const SPARE: usize = 2;

impl Adaptive<'_, '_> {
    pub fn for_window(&mut self, window: Window) -> Result<(Estimate, Option<Stop>)> {
        let (ends, reach) = match window {
            Window::Between(low, high) => ([low, high], 0),
            Window::Near(target) => ([target; 2], self.target.wanted - 1),
            _ => unreachable!("other windows have their numbers"),
        };
        let [first, last] = self.numbers_near(ends)?;
        self.skipped = first.saturating_sub(reach + 1);
        let mut end = last + reach + SPARE;
        loop {
            self.target.wanted = end - self.skipped;
            let (refined, _, stop) = self.adapt()?;
            let found = self.solve_again(&refined, self.study)?;
            let beyond = found.race.best.first_mode + found.values().len();
            if beyond <= end || stop.is_some() || !found.race.converged {
                return Ok((found, stop));
            }
            end = beyond + SPARE;
        }
    }

    /// The numbers of the modes nearest `values`, on a first space that is fine enough for them.
    fn numbers_near(&mut self, values: [f64; 2]) -> Result<[usize; 2]> {
        loop {
            let space = self.first_space(self.target.wanted)?;
            let elements = self.assemble(space)?;
            let (pencil, mut options) = (elements.pencil()?, self.context.options(1));
            let mut number_near = |value: f64| {
                options.window = Some(Window::Near(value));
                let solution = solve(&pencil, &options)?;
                self.context.seconds.solve += solution.solve_seconds;
                Result::Ok(solution.first_mode)
            };
            let last = number_near(values[1])?;
            if last <= self.skipped + self.target.wanted {
                return Ok([if values[0] == values[1] { last } else { number_near(values[0])? }, last]);
            }
            self.skipped = last + last / 8;
        }
    }
}
