//! Results as the studio's page draws them.

use super::Results;
use crate::error::Result;
use crate::plot::report::live;
use crate::plot::{Gap, History, Residuals};
use crate::run::Trials;
use crate::solver::Step;
use serde_json::{Value, json};

impl Results {
    /// The modes, with about so many `pixels` each, and the worst residual of each run. It is no stable
    /// interface: it changes with that page.
    ///
    /// # Errors
    /// If a picture cannot be drawn.
    #[doc(hidden)]
    pub fn live_view(&self, pixels: usize) -> Result<Value> {
        let fields = self.fields(0);
        let modes = self.drawable.surface().map(|surface| live::modes(surface, &self.modes(0, &fields), pixels));
        let history = |(trials, history): (Trials, &[Step])| {
            let worst = history.iter().map(|step| step.residuals.iter().copied().fold(0.0, f64::max));
            History::new(trials.first().method.to_string(), trials.first().family(), vec![worst.collect()])
        };
        let histories = self.race().with_histories().map(history).collect();
        let residuals = Residuals::new("", histories).tolerance(self.study.tolerance.value());
        let doubles = Vec::from_iter(self.accuracies().iter().map(|accuracy| accuracy.gap == Some(Gap::Double)));
        Ok(
            json!({ "doubles": doubles, "title": self.problem.title(), "picture": modes.transpose()?, "histories": live::histories(&residuals)? }),
        )
    }
}
