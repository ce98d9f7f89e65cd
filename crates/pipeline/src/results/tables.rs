//! Results as tables of eigenvalues, histories and runs.

use super::Results;
use crate::error::Result;
use crate::plot::Gap;
use crate::run::Trials;
use crate::sink::{Files, Sink};
use crate::solver::{Check, Route};
use crate::table::{Table, counted, digits, or_blank, shortest};
use std::fmt;

const COLUMNS: [&str; 7] = ["mode", "eigenvalue", "residual", "converged", "cluster", "lower_bound", "mesh_error"];

/// The columns that describe a run and its trials, for programs.
pub(crate) fn run_cells(trials: &Trials) -> Vec<(&'static str, String)> {
    let first = trials.first();
    vec![
        ("run", first.run.to_string()),
        ("method", first.method.to_string()),
        ("m", first.m.to_string()),
        ("beta", shortest(first.beta)),
        ("momentum", first.momentum.to_string()),
        ("signs", first.signs.to_string()),
        ("restart", first.restart.to_string()),
        ("precond", first.precond.to_string()),
        ("locking", first.locking.to_string()),
        ("trials", trials.all.len().to_string()),
        ("failures", trials.failures().to_string()),
        ("mean", or_blank(trials.mean_iterations(), shortest)),
        ("sd", or_blank(trials.deviation(), shortest)),
        ("products", or_blank(trials.mean(|trial| trial.products as f64), shortest)),
        ("seconds", or_blank(trials.mean(|trial| trial.seconds), shortest)),
    ]
}

/// An eigenvalue that rounding cannot tell from zero.
pub(super) fn zero_within(rounding: f64) -> String {
    format!("0 ± {rounding:.1e}")
}

impl fmt::Display for Results {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let best = self.solution();
        let clusters = best.clusters();
        let row = |(index, &value): (usize, &f64)| {
            let mark = |cluster: &std::ops::Range<usize>| match index {
                _ if index == cluster.start && cluster.len() == 2 && self.is_double(index + 1) => "┐ double".into(),
                _ if index == cluster.start => {
                    format!("┐ width {:.3e}", (best.eigenvalues[cluster.end - 1] - value).abs())
                }
                _ if index + 1 == cluster.end => "┘".into(),
                _ => "│".into(),
            };
            let cluster = clusters.iter().find(|cluster| cluster.contains(&index));
            let shown = if value == 0.0 && self.accuracies().is_empty() {
                zero_within(best.doubts[index])
            } else {
                digits(value)
            };
            vec![
                ("mode".to_owned(), (best.first_mode + index).to_string()),
                ("lower bound".into(), or_blank(self.lower_bounds(), |bounds| digits(bounds[index]))),
                (if best.converged { "eigenvalue" } else { "Ritz value" }.into(), shown),
                ("error".into(), or_blank(self.accuracies().get(index), |accuracy| format!("±{:.1e}", accuracy.error))),
                ("residual".into(), format!("{:.1e}", best.residuals[index])),
                (format!("{:<17}", "cluster"), or_blank(cluster, |cluster| format!("{:<17}", mark(cluster)))),
                (
                    String::new(),
                    or_blank(self.gap_fault(index), |fault| {
                        format!("gap to mode {} is {fault}", best.first_mode + index - 1)
                    }),
                ),
            ]
        };
        let eigenvalues = Table::new(best.eigenvalues.iter().enumerate().map(row), true).aligned();
        let order = or_blank(self.order(), |order| format!(", {order}"));
        let (title, unknowns) = (self.problem.title(), counted(self.discretisation().unknowns(), "unknown"));
        write!(
            formatter,
            "{title}, {unknowns}{order}\n\n{eigenvalues}\n{}\nVerification: {}",
            self.runs_table().aligned(),
            self.verification()
        )
    }
}

impl Results {
    /// Why the gap under a mode says nothing of the domain, if it does not.
    fn gap_fault(&self, mode: usize) -> Option<&'static str> {
        self.accuracies().get(mode)?.gap?.fault()
    }

    fn is_double(&self, upper: usize) -> bool {
        self.accuracies().get(upper).is_some_and(|accuracy| accuracy.gap == Some(Gap::Double))
    }

    /// Such as "order 4" or "orders 2 to 9", unless the elements are linear.
    pub(super) fn order(&self) -> Option<String> {
        match self.elements()?.degrees() {
            [_, 1] => None,
            [lowest, highest] if lowest == highest => Some(format!("order {highest}")),
            [lowest, highest] => Some(format!("orders {lowest} to {highest}")),
        }
    }

    pub(super) fn published(&self, trials: &Trials) -> Option<f64> {
        self.study.published.get(trials.first().run - 1).copied().filter(|mean| mean.is_finite())
    }

    /// The runs, for people.
    pub(super) fn runs_table(&self) -> Table {
        let repeated = self.study.trials > 1;
        let row = |trials: &Trials| {
            let first = trials.first();
            let (iterations, products, seconds) = if repeated {
                (
                    trials.mean_iterations(),
                    trials.mean(|trial| trial.products as f64),
                    trials.mean(|trial| trial.seconds),
                )
            } else {
                (Some(first.iterations as f64), Some(first.products as f64), Some(first.seconds))
            };
            let iterates = first.route == Route::Iteration;
            let (iterations, products) = (iterations.filter(|_| iterates), products.filter(|_| iterates));
            vec![
                ("method", trials.label.clone()),
                ("m", or_blank(iterates.then_some(first.m), |m| m.to_string())),
                ("preconditioner", or_blank(iterates.then_some(first.precond), |precond| precond.to_string())),
                ("iterations", or_blank(iterations, |mean| format!("{mean:.*}", usize::from(repeated)))),
                ("sd", or_blank(trials.deviation(), |deviation| format!("{deviation:.1}"))),
                ("published", or_blank(self.published(trials), shortest)),
                ("products", or_blank(products, |mean| format!("{mean:.0}"))),
                ("seconds", or_blank(seconds, |mean| format!("{mean:.3}"))),
                (
                    "failures",
                    or_blank(repeated.then(|| trials.failures()), |failures| {
                        format!("{failures} of {}", trials.all.len())
                    }),
                ),
                ("", or_blank((!repeated && !first.converged).then_some("not converged"), String::from)),
            ]
        };
        Table::new(self.race().trials().iter().map(row), true)
    }

    /// One sentence on the eigenvalue count.
    pub(super) fn verification(&self) -> String {
        let side = if self.study.largest { "above" } else { "below" };
        match self.solution().count {
            Some(count) if count.found != count.eigenvalues => "FAILED: an eigenvalue is missing".into(),
            Some(count) if let Some(under) = self.solution().count_under.filter(|under| under.shift < count.shift) => {
                format!(
                    "none missing: counts find {} below {} and {} below {}",
                    under.eigenvalues,
                    digits(under.shift),
                    count.eigenvalues,
                    digits(count.shift)
                )
            }
            Some(count) => {
                format!("none missing: a count finds {} {side} {}", count.eigenvalues, digits(count.shift))
            }
            None if self.solution().check() == Check::SecondStart => {
                "not counted, but a second start found none missing".into()
            }
            None => "not counted".into(),
        }
    }

    pub(super) fn write_tables(&self, sink: &dyn Sink) -> Result<()> {
        let (best, each_run) = (self.solution(), self.race().trials());
        let clusters = best.clusters();
        let row = |(index, &value): (usize, &f64)| {
            let cells = [
                (best.first_mode + index).to_string(),
                shortest(value),
                shortest(best.residuals[index]),
                best.converged.to_string(),
                or_blank(clusters.iter().position(|cluster| cluster.contains(&index)), |place| (place + 1).to_string()),
                or_blank(self.lower_bounds(), |bounds| shortest(bounds[index])),
                or_blank(self.accuracies().get(index), |accuracy| shortest(accuracy.error)),
            ];
            COLUMNS.into_iter().zip(cells).collect::<Vec<_>>()
        };
        // An empty interval still has its headings.
        let mut table = Table::new(best.eigenvalues.iter().enumerate().map(row), false);
        table.headings = COLUMNS.map(String::from).to_vec();
        sink.put("eigenvalues.csv", table.csv())?;

        sink.file("history.csv", &mut |out| {
            writeln!(out, "run,method,m,iteration,mode,eigenvalue,residual,beta")?;
            for (first, history) in each_run.iter().map(Trials::first).zip(&self.race().histories) {
                for (iteration, step) in history.iter().enumerate() {
                    let (run, beta) = (
                        format!("{},{},{},{iteration}", first.run, first.method, first.m),
                        or_blank(step.beta, shortest),
                    );
                    for (mode, (&value, residual)) in (best.first_mode..).zip(step.values.iter().zip(&step.residuals)) {
                        writeln!(out, "{run},{mode},{},{residual:e},{beta}", shortest(value))?;
                    }
                }
            }
            Ok(())
        })?;

        if self.study.trials > 1 {
            let row =
                |trials| [run_cells(trials), vec![("published", or_blank(self.published(trials), shortest))]].concat();
            sink.put("table.csv", Table::new(each_run.iter().map(row), false).csv())?;
            sink.put("table.md", self.runs_table().markdown())?;
        }
        Ok(())
    }
}
