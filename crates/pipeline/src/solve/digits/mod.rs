//! Solving to a number of digits, by the adaptive loop: solve, estimate, mark, refine.
//!
//! A solve on a coarse mesh comes first. It shows which modes above the wanted ones could still
//! fall below them, and those are refined too. Each later solve starts from the one before.

mod adapt;
mod goal;
mod initial;
mod steps;
mod window;

use crate::error::{Result, require};
use crate::handle::Context;
use crate::solver::Window;
use crate::{Problem, Study};
use goal::{Estimate, Target};
use steps::{Adaptive, Stop};

/// The last solve, and whether it has the digits.
pub(super) fn solve(
    study: &Study,
    problem: &Problem,
    digits: usize,
    context: &mut Context,
) -> Result<(Estimate, bool)> {
    let wanted = study.modes.unwrap_or(problem.default_modes());
    require(wanted > 0, "modes", "at least one mode must be asked for")?;
    let domain = problem.domain().expect("the study was checked against the problem");
    let target = Target { digits, wanted, scale: 0.0 };
    let mut adaptive = Adaptive { domain, problem, study, context, target, skipped: 0, initial_values: Vec::new() };
    let (last, stop) = match study.window {
        None => adaptive.for_numbers()?,
        Some(Window::From(first)) => {
            require(first > 0, "first-mode", "the modes are numbered from 1")?;
            adaptive.skipped = first - 1;
            adaptive.for_numbers()?
        }
        Some(window) => adaptive.for_window(window)?,
    };
    let has_digits = report(&adaptive.target, &last, stop, adaptive.context);
    Ok((last, has_digits))
}

/// Whether the wanted modes have their digits. If not, it warns how many they have and why.
fn report(target: &Target, last: &Estimate, stop: Option<Stop>, context: &mut Context) -> bool {
    let ratio = |mode: usize| last.accuracies[mode].error / target.allowed_error(last.values()[mode]);
    let Some(worst) = (0..last.accuracies.len()).max_by(|&a, &b| ratio(a).total_cmp(&ratio(b))) else {
        return stop.is_none();
    };
    let has_digits = ratio(worst) <= 1.0 && (stop.is_none() || last.resolves_waves().unwrap_or(false));
    if !has_digits && last.race.converged {
        let cause = match stop {
            Some(stop) => stop.to_string(),
            None if last.algebraic[worst] > 2.0 * last.race.best.doubts[worst] => {
                "the solver's tolerance is too loose for more".into()
            }
            None => "rounding allows no more".into(),
        };
        let (mode, asked) = (last.race.best.first_mode + worst, target.digits);
        let reached = (asked as f64 - ratio(worst).log10()).floor().max(0.0);
        context.warn(format!("Mode {mode} has only {reached} of the {asked} digits asked for: {cause}."));
    }
    has_digits
}
