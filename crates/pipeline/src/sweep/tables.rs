//! A sweep as tables.

use super::{Limit, Point, Sweep};
use crate::results::run_cells;
use crate::run::Trials;
use crate::solver::Route;
use crate::table::{Table, digits, or_blank, shortest};
use std::fmt;

impl Sweep {
    fn most_modes(&self) -> usize {
        self.points.iter().map(|point| point.summary.eigenvalues.len()).max().unwrap_or(0)
    }

    fn is_inside(&self) -> bool {
        self.points.iter().any(|point| point.first_mode() > 1)
    }

    /// One row for each value, with a column for each eigenvalue.
    pub(super) fn eigenvalues_table(&self) -> Table {
        let bounded = self.points.iter().any(|point| point.summary.lower_bounds.is_some());
        let row = |point: &Point| {
            let Point { value, summary, .. } = point;
            let mut cells = vec![
                (self.parameter.to_string(), shortest(*value)),
                ("size".into(), summary.unknowns.to_string()),
                ("converged".into(), summary.converged.to_string()),
                ("gap".into(), or_blank(point.gap(1), shortest)),
            ];
            let mut columns = |name: &str, values: &[f64]| {
                cells.extend(
                    (0..self.most_modes())
                        .map(|mode| (format!("{name}_{}", mode + 1), or_blank(values.get(mode).copied(), shortest))),
                );
            };
            columns("lambda", &summary.eigenvalues);
            if bounded {
                columns("lower_bound", summary.lower_bounds.as_deref().unwrap_or_default());
            }
            if self.points.iter().any(|point| point.summary.mesh_errors.is_some()) {
                columns("mesh_error", summary.mesh_errors.as_deref().unwrap_or_default());
            }
            cells.extend(self.is_inside().then(|| ("first_mode".into(), point.first_mode().to_string())));
            cells
        };
        Table::new(self.points.iter().map(row), false)
    }

    /// One row for each value and run.
    pub(super) fn runs_table(&self) -> Table {
        let rows = |point: &Point| {
            let each_run = Trials::of_each_run(&point.summary.runs);
            each_run
                .iter()
                .map(|trials| [vec![("value", shortest(point.value))], run_cells(trials)].concat())
                .collect::<Vec<_>>()
        };
        Table::new(self.points.iter().flat_map(rows), false)
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let row = |point: &Point| {
            let (summary, each_run) = (&point.summary, Trials::of_each_run(&point.summary.runs));
            let iterations: Vec<String> = each_run
                .iter()
                .map(|trials| match (trials.mean_iterations(), trials.first().route) {
                    (None, _) => "failed".into(),
                    (Some(mean), Route::Iteration) => format!("{mean:.0}"),
                    (_, route) => route.to_string(),
                })
                .collect();
            let methods: Vec<String> = each_run.iter().map(|trials| trials.first().method.to_string()).collect();
            vec![
                (self.parameter.to_string(), shortest(point.value)),
                ("size".into(), summary.unknowns.to_string()),
                ("n".into(), or_blank(self.is_inside().then(|| point.first_mode()), |first| first.to_string())),
                (self.lambda(0), or_blank(summary.eigenvalues.first().copied(), digits)),
                ("error".into(), or_blank(point.accuracies().first(), |accuracy| format!("±{:.1e}", accuracy.error))),
                (
                    format!("{} − {}", self.lambda(1), self.lambda(0)),
                    or_blank(point.gap(1), |gap| format!("{gap:.3e}")),
                ),
                (
                    String::new(),
                    or_blank(point.accuracies().get(1).and_then(|accuracy| accuracy.gap?.fault()), String::from),
                ),
                (format!("iterations ({})", methods.join(" / ")), iterations.join(" / ")),
            ]
        };
        let limit = |limit: &Limit| {
            vec![
                ("mode", limit.mode.to_string()),
                ("observed order", limit.order.map_or("none".into(), |order| format!("{order:.2}"))),
                ("extrapolated", limit.extrapolated.map_or("none".into(), digits)),
                ("error", or_blank(limit.error, |error| format!("±{error:.1e}"))),
            ]
        };
        let tables = [Table::new(self.points.iter().map(row), true), Table::new(self.limits.iter().map(limit), true)];
        writeln!(formatter, "{}", self.title)?;
        tables
            .iter()
            .filter(|table| !table.rows.is_empty())
            .try_for_each(|table| write!(formatter, "\n{}", table.aligned()))
    }
}
