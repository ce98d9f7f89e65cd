//! The runs that the settings ask for: every combination of their lists.

use crate::cli::settings::values::{Switch, Text};
use crate::cli::settings::{Settings, Variants};
use anyhow::{Context, Result, ensure};
use barbell::formats::{memory, read_block};
use barbell::solver::{Method, Momentum, Options, Precond, Restart, Signs, Vectors};

const RACED: [Method; 4] = [Method::Base, Method::Depth1, Method::Nesterov, Method::HeavyBall];
const RACE_M: usize = 2;

/// More lines than this could not be told apart in any table or picture.
const MOST_ENTRANTS: usize = 1000;

/// One combination. What is `None` is left to the defaults of the command.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct Entrant {
    method: Option<Method>,
    m: Option<usize>,
    beta: Option<f64>,
    momentum: Option<Momentum>,
    signs: Option<Signs>,
    restart: Option<Restart>,
    precond: Option<Precond>,
    locking: Option<Switch>,
}

/// The runs, by ascending m. `racing` gives the defaults of `compare`, not of `solve`.
pub fn list(settings: &Settings, racing: bool) -> Result<Vec<Entrant>> {
    let (shared, lone) = (&settings.variants, [Variants::default()]);
    let mut entrants = Vec::new();
    for group in if settings.runs.is_empty() { &lone[..] } else { &settings.runs } {
        let mut combinations = vec![Entrant::default()];
        macro_rules! combine {
            ($($field:ident $(. $inner:tt)?),*) => {$(
                let values = if group.$field.is_empty() { &shared.$field } else { &group.$field };
                ensure!(combinations.len() * values.len() <= MOST_ENTRANTS, "the lists make more than {MOST_ENTRANTS} runs");
                if !values.is_empty() {
                    let with_each = |entrant: Entrant| values.iter().map(move |&value| Entrant { $field: Some(value $(.$inner)?), ..entrant });
                    combinations = combinations.into_iter().flat_map(with_each).collect();
                }
            )*};
        }
        combine!(precond.0, locking, m, method.0);
        if racing && combinations[0].method.is_none() {
            combinations = combinations
                .into_iter()
                .flat_map(|entrant| RACED.map(|method| Entrant { method: Some(method), ..entrant }))
                .collect();
        }
        combine!(momentum.0, signs.0, restart.0, beta);
        for entrant in combinations.into_iter().map(Entrant::without_idle_settings) {
            if !entrants.contains(&entrant) {
                entrants.push(entrant);
            }
        }
    }
    entrants.sort_by_key(|entrant| entrant.m);
    ensure!(
        racing || entrants.len() == 1,
        "solve runs one method; use compare for lists of methods, m, beta and the like"
    );
    let published = settings.published.len();
    ensure!(
        published == 0 || published == entrants.len(),
        "'published' has {published} values, for {} runs",
        entrants.len()
    );
    Ok(entrants)
}

/// `variants` with the defaults of `compare` written out.
pub fn explicit(variants: &Variants) -> Variants {
    let mut variants = variants.clone();
    if variants.method.is_empty() {
        variants.method = RACED.map(Text).to_vec();
    }
    if variants.m.is_empty() {
        variants.m = vec![RACE_M];
    }
    variants
}

/// What all runs share.
pub fn common_options(settings: &Settings, unknowns: usize) -> Result<Options> {
    let mut options = Options::new(settings.wanted_modes(unknowns));
    options.largest = settings.largest;
    options.block = settings.block;
    options.tolerance = settings.tolerance();
    options.max_iterations = settings.max_iterations.unwrap_or(options.max_iterations);
    options.verify = settings.verify.map_or(options.verify, |verify| verify.0);
    options.seed = settings.seed.map_or(options.seed, |seed| seed as u64);
    options.memory_limit = memory::available() as f64;
    if let Some(path) = &settings.start {
        let block = read_block(path)?;
        ensure!(
            block.rows == unknowns,
            "{}: the start is {} × {}, but needs one row for each of the {unknowns} unknowns",
            path.display(),
            block.rows,
            block.columns
        );
        options.start =
            Some(Vectors::from_rows(block.columns, block.values).with_context(|| path.display().to_string())?);
    }
    Ok(options)
}

impl Entrant {
    /// Drops what the method never reads, so that it runs only once.
    fn without_idle_settings(self) -> Self {
        match self.method.map(Method::default_beta) {
            Some(None) => Self { beta: None, momentum: None, signs: None, ..self },
            _ if self.momentum == Some(Momentum::Adaptive) => Self { beta: None, ..self },
            _ => self,
        }
    }

    pub fn options(self, common: &Options, racing: bool) -> Options {
        let mut options = common.clone();
        if racing {
            let paper = Options::paper(common.modes, Method::Base, RACE_M);
            (options.m, options.precond, options.locking) = (paper.m, paper.precond, paper.locking);
            (options.restart, options.block) = (paper.restart, common.block.or(paper.block));
        }
        // Signs leave the base method's subspaces alone, and aligned ones keep its implied β positive.
        options.signs = self.signs.or((self.method == Some(Method::Base)).then_some(Signs::Aligned));
        (options.method, options.beta) = (self.method, self.beta);
        options.m = self.m.or(options.m);
        options.momentum = self.momentum.unwrap_or(options.momentum);
        options.restart = self.restart.or(options.restart);
        options.precond = self.precond.unwrap_or(options.precond);
        options.locking = self.locking.map_or(options.locking, |locking| locking == Switch::On);
        options
    }
}
