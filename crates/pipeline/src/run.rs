//! What is kept of each run, how runs are named, and their statistics over trials.

use crate::Parameter;
use crate::solver::{Method, Momentum, Options, Outcome, Precond, Restart, Route, Signs, Solution};
use crate::table::shortest;
use serde::{Deserialize, Serialize};
use std::io;

/// One trial of one run: its settings, given or chosen, and what it took.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// Which of the study's combinations it is, from 1.
    pub run: usize,
    /// The algorithm. The method and its settings mean something only for the iteration.
    #[serde(with = "by_name")]
    pub route: Route,
    /// The momentum rule.
    #[serde(with = "by_name")]
    pub method: Method,
    /// The degree of the Krylov spaces.
    pub m: usize,
    /// The momentum weight or its cap; 0 for a method without one.
    pub beta: f64,
    /// How β changed from step to step.
    #[serde(with = "by_name")]
    pub momentum: Momentum,
    /// The sign rule.
    #[serde(with = "by_name")]
    pub signs: Signs,
    /// When the momentum was forgotten.
    #[serde(with = "by_name")]
    pub restart: Restart,
    /// The preconditioner.
    #[serde(with = "by_name")]
    pub precond: Precond,
    /// Whether converged pairs were left alone.
    pub locking: bool,
    /// The number of vectors iterated on.
    pub block: usize,
    /// Which start it had, from 1.
    pub trial: usize,
    /// Iterations on the finest level.
    pub iterations: usize,
    /// Products of A with a vector there.
    pub products: u64,
    /// The time to solve, without the count.
    pub seconds: f64,
    /// Whether its pairs can be used as eigenpairs.
    pub converged: bool,
    /// Why it stopped.
    #[serde(with = "by_name")]
    pub outcome: Outcome,
    /// The last wanted Ritz value, as the iteration left it; 0 if there is none.
    pub last_eigenvalue: f64,
}

/// A store of finished trials, from which an interrupted race can resume.
///
/// `race` is a hash of all that decides a trial's result, and may differ between builds.
pub trait Journal: Send + Sync {
    /// The trials of this race that were added earlier.
    ///
    /// # Errors
    /// If the store cannot be used.
    fn finished(&self, race: u64) -> io::Result<Vec<Run>>;

    /// Keeps one more. It is called from several threads at once.
    ///
    /// # Errors
    /// If it cannot be kept.
    fn add(&self, race: u64, trial: &Run) -> io::Result<()>;
}

/// Serialises an enum as the name that it displays and parses.
mod by_name {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};
    use std::{fmt::Display, str::FromStr};

    pub fn serialize<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(value)
    }

    pub fn deserialize<'a, T: FromStr<Err: Display>, D: Deserializer<'a>>(deserializer: D) -> Result<T, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

impl Run {
    pub(crate) fn new(run: usize, trial: usize, options: &Options, solution: &Solution) -> Self {
        let plan = solution.plan;
        Self {
            run,
            route: plan.route,
            method: plan.method,
            m: plan.m,
            beta: plan.beta,
            momentum: options.momentum,
            signs: plan.signs,
            restart: plan.restart,
            precond: plan.precond,
            locking: options.locking,
            block: plan.block,
            trial,
            iterations: solution.iterations(),
            products: solution.products,
            seconds: solution.solve_seconds,
            converged: solution.converged,
            outcome: solution.outcome,
            last_eigenvalue: solution.history[solution.iterations()].values.last().copied().unwrap_or(0.0),
        }
    }

    pub(crate) fn has_beta(&self) -> bool {
        self.method.default_beta().is_some()
    }

    /// The method's colour in every picture.
    pub(crate) fn family(&self) -> usize {
        let methods = [Method::Base, Method::Depth1, Method::Nesterov, Method::HeavyBall, Method::FixedBeta];
        methods.iter().position(|&method| method == self.method).unwrap_or(methods.len())
    }

    /// The method and its β, with each other setting that differs among `runs`. It leaves out the
    /// setting that a sweep varies.
    pub(crate) fn label(&self, runs: &[&Run], varied: Option<Parameter>) -> String {
        if self.route != Route::Iteration {
            return self.route.to_string();
        }
        let varies = |key: fn(&Run) -> Option<String>| {
            runs.iter().filter_map(|other| key(other)).any(|other| Some(other) != key(self))
        };
        let weight = match (self.momentum, varied == Some(Parameter::Beta)) {
            _ if !self.has_beta() => String::new(),
            (Momentum::Adaptive, _) => " adaptive β".into(),
            (Momentum::Safeguarded, true) => " safeguarded".into(),
            (Momentum::Safeguarded, false) => format!(" β ≤ {}", shortest(self.beta)),
            (_, true) => String::new(),
            (_, false) => format!(" β = {}", shortest(self.beta)),
        };
        let mut parts = vec![format!("{}{weight}", self.method)];
        let settings: [fn(&Run) -> Option<String>; 4] = [
            |run| run.has_beta().then(|| run.signs.to_string()),
            |run| Some(format!("m = {}", run.m)),
            |run| Some(run.precond.to_string()),
            |run| Some(if run.locking { "locking" } else { "no locking" }.into()),
        ];
        parts.extend(settings.into_iter().filter(|&key| varies(key)).filter_map(|key| key(self)));
        if self.restart != Restart::Never && varied != Some(Parameter::Restart) {
            parts.push(format!("restart {}", self.restart));
        }
        parts.join(", ")
    }
}

/// The trials of one run, and their statistics.
pub(crate) struct Trials<'a> {
    pub label: String,
    pub all: Vec<&'a Run>,
}

impl<'a> Trials<'a> {
    /// `records` must be ordered by run.
    pub fn of_each_run(records: &'a [Run]) -> Vec<Self> {
        Self::in_sweep(records, None)
    }

    /// The same, with labels that leave out what is `varied`.
    pub fn in_sweep(records: &'a [Run], varied: Option<Parameter>) -> Vec<Self> {
        let each_run = || records.chunk_by(|first, second| first.run == second.run);
        let firsts: Vec<&Run> = each_run().map(|trials| &trials[0]).collect();
        each_run()
            .map(|trials| Self { label: trials[0].label(&firsts, varied), all: trials.iter().collect() })
            .collect()
    }

    pub fn first(&self) -> &'a Run {
        self.all[0]
    }

    pub fn failures(&self) -> usize {
        self.all.iter().filter(|trial| !trial.converged).count()
    }

    pub fn converged(&self) -> impl Iterator<Item = &'a Run> {
        self.all.iter().copied().filter(|trial| trial.converged)
    }

    /// The mean over the trials that converged, if any did.
    pub fn mean(&self, of: impl Fn(&Run) -> f64) -> Option<f64> {
        let count = self.converged().count();
        (count > 0).then(|| self.converged().map(of).sum::<f64>() / count as f64)
    }

    pub fn mean_iterations(&self) -> Option<f64> {
        self.mean(|trial| trial.iterations as f64)
    }

    /// The sample standard deviation of their iterations.
    pub fn deviation(&self) -> Option<f64> {
        let (count, mean) = (self.converged().count() as f64, self.mean_iterations()?);
        let variance = self.mean(|trial| (trial.iterations as f64 - mean).powi(2))?;
        (count > 1.0).then(|| (variance * count / (count - 1.0)).sqrt())
    }
}
