//! Putting one value of a parameter into a problem or a study.

use crate::error::{Error, Result, require};
use crate::fem::Coefficient;
use crate::notation::LARGEST_COUNT;
use crate::problem::Source;
use crate::solver::{Restart, Tolerance, Window};
use crate::{Parameter, Problem, Study, Variants, threads};

/// A problem and a study with one value put in.
pub(super) struct Step {
    pub problem: Problem,
    pub study: Study,
    pub threads: Option<usize>,
}

impl Parameter {
    /// Puts `value` in, and checks the outcome.
    pub(super) fn step(self, value: f64, problem: &Problem, study: &Study) -> Result<Step> {
        let name = self.name();
        require(value.is_finite(), name, "expected a finite number")?;
        let whole = |least: usize| {
            require(value.fract() == 0.0 && value <= LARGEST_COUNT, name, "expected a whole number")?;
            require(value >= least as f64, name, format!("it must be at least {least}")).map(|()| value as usize)
        };
        let positive = || require(value > 0.0, name, "expected a number above 0").map(|()| value);
        let (mut problem, mut study, mut threads) = (problem.clone(), study.clone(), None);
        let mut in_all_groups =
            |set: &dyn Fn(&mut Variants)| study.groups.iter_mut().chain([&mut study.variants]).for_each(set);
        match self {
            Self::Lobes | Self::Radius | Self::NeckLength | Self::NeckWidth | Self::Imbalance => {
                let Some(domain) = problem.domain().and_then(|domain| domain.with(self, value)) else {
                    return Err(Error::Setting {
                        setting: name,
                        reason: "only a barbell's geometry can be varied".into(),
                    });
                };
                if self == Self::Lobes {
                    whole(1)?;
                }
                problem.source = Source::Domain(domain);
            }
            Self::Potential => problem = problem.coefficient(Coefficient::Potential, None, value.into()),
            Self::Density => problem = problem.coefficient(Coefficient::Density, None, positive()?.into()),
            Self::Conductivity => problem = problem.coefficient(Coefficient::Conductivity, None, positive()?.into()),
            Self::Order => problem.order = Some(whole(1)?),
            Self::Digits => study.digits = Some(whole(1)?),
            Self::Unknowns => problem.unknowns = Some(whole(1)?),
            Self::Refine => problem.refinements = Some(whole(0)?),
            Self::Modes => study.modes = Some(whole(1)?),
            Self::Near => study.window = Some(Window::Near(value)),
            Self::FirstMode => study.window = Some(Window::From(whole(1)?)),
            Self::M => whole(1).map(|m| in_all_groups(&|variants| variants.m = vec![m]))?,
            Self::Beta => in_all_groups(&|variants| variants.beta = vec![value]),
            Self::Restart => {
                let restart =
                    whole(0).map(|period| if period == 0 { Restart::Never } else { Restart::Every(period) })?;
                in_all_groups(&|variants| variants.restart = vec![restart]);
            }
            Self::Block => study.block = Some(whole(1)?),
            Self::RelativeTolerance => study.tolerance = Tolerance::Relative(positive()?),
            Self::AbsoluteTolerance => study.tolerance = Tolerance::Absolute(positive()?),
            Self::MaxIterations => study.max_iterations = whole(0)?,
            Self::Seed => study.seed = whole(0)? as u64,
            Self::Trials => study.trials = whole(1)?,
            Self::Threads => {
                require(whole(1)? <= threads::MOST, name, format!("it must be at most {}", threads::MOST))?;
                threads = Some(value as usize);
            }
        }
        study.check(&problem)?;
        Ok(Step { problem, study, threads })
    }
}
