//! What is kept of each run, how runs are named, and their statistics over trials.

use crate::cli::settings::values::shortest;
use barbell::solver::{Method, Momentum, Options, Outcome, Restart, Solution};
use serde::{Deserialize, Serialize};

/// One entry of the summary's `runs`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    /// Which of the settings' combinations it is, from 1.
    pub run: usize,
    pub method: String,
    pub m: usize,
    pub beta: f64,
    pub momentum: String,
    pub signs: String,
    pub restart: String,
    pub precond: String,
    pub locking: bool,
    pub block: usize,
    pub trial: usize,
    pub iterations: usize,
    pub products: u64,
    pub seconds: f64,
    pub converged: bool,
    pub outcome: String,
    /// The last wanted Ritz value, as the iteration left it.
    pub last_eigenvalue: f64,
}

impl Record {
    pub fn new(run: usize, trial: usize, options: &Options, solution: &Solution) -> Self {
        let plan = solution.plan;
        let outcome = match solution.outcome {
            Outcome::Converged => "converged",
            Outcome::RoundingLimit => "rounding-limit",
            Outcome::Stagnated => "stagnated",
            Outcome::Interrupted => "interrupted",
            _ => "iteration-limit",
        };
        Self {
            run,
            method: plan.method.to_string(),
            m: plan.m,
            beta: plan.beta,
            momentum: options.momentum.to_string(),
            signs: plan.signs.to_string(),
            restart: plan.restart.to_string(),
            precond: plan.precond.to_string(),
            locking: options.locking,
            block: plan.block,
            trial,
            iterations: solution.iterations(),
            products: solution.products,
            seconds: solution.solve_seconds,
            converged: solution.converged,
            outcome: outcome.into(),
            last_eigenvalue: solution.history[solution.iterations()].values[options.modes - 1],
        }
    }

    pub fn has_beta(&self) -> bool {
        self.method.parse().is_ok_and(|method: Method| method.default_beta().is_some())
    }

    /// The method's colour in every picture.
    pub fn family(&self) -> usize {
        let methods = [Method::Base, Method::Depth1, Method::Nesterov, Method::HeavyBall, Method::FixedBeta];
        methods.iter().position(|method| method.to_string() == self.method).unwrap_or(methods.len())
    }

    /// The method and its β, with whatever else sets it apart among `field`.
    pub fn label(&self, field: &[&Record]) -> String {
        let varies = |key: fn(&Record) -> Option<String>| {
            field.iter().filter_map(|other| key(other)).any(|other| Some(other) != key(self))
        };
        let mut parts = vec![self.method.clone()];
        if self.has_beta() {
            parts[0] += &match self.momentum.parse() {
                Ok(Momentum::Adaptive) => " adaptive β".into(),
                Ok(Momentum::Safeguarded) => format!(" β ≤ {}", shortest(self.beta)),
                _ => format!(" β = {}", shortest(self.beta)),
            };
        }
        let traits: [fn(&Record) -> Option<String>; 4] = [
            |run| run.has_beta().then(|| run.signs.clone()),
            |run| Some(format!("m = {}", run.m)),
            |run| Some(run.precond.clone()),
            |run| Some(if run.locking { "locking" } else { "no locking" }.into()),
        ];
        parts.extend(traits.into_iter().filter(|&key| varies(key)).filter_map(|key| key(self)));
        parts.extend((self.restart != Restart::Never.to_string()).then(|| format!("restart {}", self.restart)));
        parts.join(", ")
    }
}

/// The trials of one run.
pub struct Tally<'a> {
    pub label: String,
    pub trials: Vec<&'a Record>,
}

impl<'a> Tally<'a> {
    /// `records` must be ordered by run.
    pub fn of_each_run(records: &'a [Record]) -> Vec<Self> {
        let runs = || records.chunk_by(|first, second| first.run == second.run);
        let field: Vec<&Record> = runs().map(|trials| &trials[0]).collect();
        runs().map(|trials| Self { label: trials[0].label(&field), trials: trials.iter().collect() }).collect()
    }

    /// The label without the part that a sweep over `flag` changes.
    pub fn label_without(&self, flag: &str) -> String {
        let mut parts: Vec<&str> =
            self.label.split(", ").filter(|part| flag != "restart" || !part.starts_with(flag)).collect();
        if flag == "beta" {
            parts[0] = parts[0].trim_end_matches(&shortest(self.first().beta)).trim_end_matches(" β = ");
        }
        parts.join(", ")
    }

    pub fn first(&self) -> &'a Record {
        self.trials[0]
    }

    pub fn failures(&self) -> usize {
        self.trials.iter().filter(|trial| !trial.converged).count()
    }

    pub fn converged(&self) -> impl Iterator<Item = &'a Record> {
        self.trials.iter().copied().filter(|trial| trial.converged)
    }

    /// The mean over the trials that converged, if any did.
    pub fn mean(&self, of: impl Fn(&Record) -> f64) -> Option<f64> {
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
