//! Refusing settings that cannot work, before any time is spent.

use super::Study;
use super::entrants::entrants;
use crate::Problem;
use crate::error::{Result, require};
use crate::solver::Window;
use std::ops::RangeInclusive;

/// A million trials take a day at the least, and their records still fit in memory.
const MOST_TRIALS: usize = 1_000_000;

/// The digits that can be asked for. Rounding allows few more.
const DIGITS: RangeInclusive<usize> = 2..=12;

impl Study {
    pub(crate) fn check(&self, problem: &Problem) -> Result<()> {
        problem.check()?;
        let trials = (1..=MOST_TRIALS).contains(&self.trials);
        require(trials, "trials", format!("the number of trials must be from 1 to {MOST_TRIALS}"))?;
        if let Some(window) = self.window {
            let (setting, is_counted) = match window {
                Window::Between(..) => ("between", true),
                Window::From(_) => ("first-mode", false),
                _ => ("near", false),
            };
            require(!self.racing, setting, "the methods of a race find only the ends of the spectrum; use solve")?;
            require(!self.largest, setting, "a window inside the spectrum cannot be its largest end too")?;
            require(!matches!(window, Window::Between(low, high) if low > high), setting, "the interval must ascend")?;
            require(!is_counted || self.modes.is_none(), "modes", "an interval decides the number of modes itself")?;
        }
        if self.bounds {
            check_bounds(problem, self)?;
        }
        if let Some(digits) = self.digits {
            check_digits(problem, self, digits)?;
        }
        entrants(self).map(drop)
    }
}

/// Refuses bounds where their theorem does not hold.
fn check_bounds(problem: &Problem, study: &Study) -> Result<()> {
    require(!problem.is_pencil(), "bounds", "bounds need a shape or a mesh")?;
    require(!study.largest, "bounds", "there are bounds only for the smallest eigenvalues")?;
    require(
        problem.equation.is_laplacian(),
        "bounds",
        "the theorem behind the bounds does not hold with coefficients",
    )?;
    let linear = problem.high_order().is_none() && study.digits.is_none();
    require(linear, "bounds", "the theorem behind the bounds is for linear elements")?;
    require(problem.equation.boundary.is_clamped(), "bounds", "bounds need a Dirichlet condition on the whole boundary")
}

fn check_digits(problem: &Problem, study: &Study, digits: usize) -> Result<()> {
    let refuse = |holds: bool, reason: &str| require(holds, "digits", reason);
    refuse(DIGITS.contains(&digits), &format!("the digits must be from {} to {}", DIGITS.start(), DIGITS.end()))?;
    refuse(!problem.is_pencil(), "digits are those of a domain's eigenvalues, and a pencil has no domain")?;
    refuse(
        problem.unknowns.is_none() && problem.order.is_none(),
        "a number of digits chooses the size and the order itself",
    )?;
    refuse(!study.largest, "a domain has no largest eigenvalues")?;
    refuse(study.start.is_none(), "a number of digits chooses its own mesh, which no start would fit")?;
    refuse(
        !study.racing && study.trials == 1,
        "digits are for one solve; to race methods at a high order, set the order",
    )
}
