//! The runs that a study asks for: every combination of its lists.

use super::Study;
use super::variants::{RACE_M, RACED, Variants};
use crate::error::{Result, require};
use crate::solver::{Method, Momentum, Options, Precond, Restart, Signs};

/// More lines than this could not be told apart in any table or picture.
const MOST_ENTRANTS: usize = 1000;

/// One combination. What is `None` is left to the defaults of the study.
#[derive(Clone, Copy, Debug, PartialEq, Default)]
pub(crate) struct Entrant {
    method: Option<Method>,
    m: Option<usize>,
    beta: Option<f64>,
    momentum: Option<Momentum>,
    signs: Option<Signs>,
    restart: Option<Restart>,
    precond: Option<Precond>,
    locking: Option<bool>,
}

/// The runs, by ascending m.
pub(crate) fn entrants(study: &Study) -> Result<Vec<Entrant>> {
    let (shared, lone, racing) = (&study.variants, [Variants::default()], study.racing);
    let mut entrants = Vec::new();
    for group in if study.groups.is_empty() { &lone[..] } else { &study.groups } {
        let mut combinations = vec![Entrant::default()];
        macro_rules! combine {
            ($($field:ident),*) => {$(
                let values = if group.$field.is_empty() { &shared.$field } else { &group.$field };
                let count = combinations.len() * values.len();
                require(count <= MOST_ENTRANTS, stringify!($field), format!("the lists make more than {MOST_ENTRANTS} runs"))?;
                if !values.is_empty() {
                    let with_each = |entrant: Entrant| values.iter().map(move |&value| Entrant { $field: Some(value), ..entrant });
                    combinations = combinations.into_iter().flat_map(with_each).collect();
                }
            )*};
        }
        combine!(precond, locking, m, method);
        if racing && combinations[0].method.is_none() {
            combinations = combinations
                .into_iter()
                .flat_map(|entrant| RACED.map(|method| Entrant { method: Some(method), ..entrant }))
                .collect();
        }
        combine!(momentum, signs, restart, beta);
        for entrant in combinations.into_iter().map(Entrant::without_unused_settings) {
            if !entrants.contains(&entrant) {
                entrants.push(entrant);
            }
        }
    }
    entrants.sort_by_key(|entrant| entrant.m);
    let (runs, published) = (entrants.len(), study.published.len());
    require(racing || runs == 1, "method", "a solve runs one method; to compare several settings, race them")?;
    require(
        published == 0 || published == runs,
        "published",
        format!("'published' has {published} values, for {runs} runs"),
    )?;
    Ok(entrants)
}

impl Entrant {
    /// Drops what the method never reads, so that it runs only once.
    fn without_unused_settings(self) -> Self {
        match self.method.map(Method::default_beta) {
            Some(None) => Self { beta: None, momentum: None, signs: None, ..self },
            _ if self.momentum == Some(Momentum::Adaptive) => Self { beta: None, ..self },
            _ => self,
        }
    }

    pub(crate) fn options(self, common: &Options, racing: bool) -> Options {
        let mut options = common.clone();
        if racing {
            let paper = Options::paper(common.modes, Method::Base, RACE_M);
            (options.m, options.locking) = (paper.m, paper.locking);
            options.precond = if common.precond == Precond::Auto { paper.precond } else { common.precond };
            (options.restart, options.block) = (paper.restart, common.block.or(paper.block));
        }
        // Signs leave the base method's subspaces alone, and aligned ones keep its implied β positive.
        options.signs = self.signs.or((self.method == Some(Method::Base)).then_some(Signs::Aligned));
        (options.method, options.beta) = (self.method, self.beta);
        options.m = self.m.or(options.m);
        options.momentum = self.momentum.unwrap_or(options.momentum);
        options.restart = self.restart.or(options.restart);
        options.precond = self.precond.unwrap_or(options.precond);
        options.locking = self.locking.unwrap_or(options.locking);
        options
    }
}
