//! Tables of eigenvalues, histories and runs: for the terminal, as CSV and as Markdown.

use super::{Folder, Results};
use crate::cli::race::record::Tally;
use crate::cli::settings::values::shortest;
use anyhow::Result;
use std::io::Write;

/// Cells hold numbers and names of our own, never a user's text or a comma in CSV.
pub struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// A table whose rows name their cells. A column that is empty throughout is left out
    /// if `trim`, as suits a reader but not a program.
    pub fn new<H: ToString>(rows: impl IntoIterator<Item = Vec<(H, String)>>, trim: bool) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let width = rows.first().map_or(0, Vec::len);
        let kept: Vec<usize> =
            (0..width).filter(|&column| !trim || rows.iter().any(|row| !row[column].1.is_empty())).collect();
        Self {
            headings: kept.iter().map(|&column| rows[0][column].0.to_string()).collect(),
            rows: rows.iter().map(|row| kept.iter().map(|&column| row[column].1.clone()).collect()).collect(),
        }
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.headings].into_iter().chain(&self.rows)
    }

    pub fn csv(&self) -> String {
        self.lines().map(|cells| cells.join(",") + "\n").collect()
    }

    fn markdown(&self) -> String {
        let line = |cells: &Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = format!("|---|{}\n", "--:|".repeat(self.headings.len() - 1));
        line(&self.headings) + &rule + &self.rows.iter().map(line).collect::<String>()
    }

    /// In columns: the first flush left and the others flush right.
    pub fn aligned(&self) -> String {
        let width = |column: usize| self.lines().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.headings.len()).map(width).collect();
        let line = |cells: &Vec<String>| {
            let rest: String =
                cells.iter().zip(&widths).skip(1).map(|(cell, &width)| format!("   {cell:>width$}")).collect();
            format!("  {:<1$}{rest}", cells[0], widths[0]).trim_end().to_owned() + "\n"
        };
        self.lines().map(line).collect()
    }
}

/// An eigenvalue to eleven digits, enough to tell the members of a cluster apart.
pub fn digits(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-3..1e7).contains(&size) => {
            format!("{value:.*}", (10 - size.log10().floor() as i32) as usize)
        }
        _ => format!("{value:.10e}"),
    }
}

pub fn or_blank<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map(show).unwrap_or_default()
}

/// 11600 as "11,600".
pub fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn published(results: &Results, tally: &Tally) -> Option<f64> {
    results.job.settings.published.get(tally.first().run - 1).copied().filter(|mean| mean.is_finite())
}

/// The runs, for people.
pub fn runs(results: &Results) -> Table {
    let repeated = results.job.settings.trials() > 1;
    let row = |tally: &Tally| {
        let first = tally.first();
        let (iterations, products, seconds) = if repeated {
            (tally.mean_iterations(), tally.mean(|trial| trial.products as f64), tally.mean(|trial| trial.seconds))
        } else {
            (Some(first.iterations as f64), Some(first.products as f64), Some(first.seconds))
        };
        vec![
            ("method", tally.label.clone()),
            ("m", first.m.to_string()),
            ("preconditioner", first.precond.clone()),
            ("iterations", or_blank(iterations, |mean| format!("{mean:.*}", usize::from(repeated)))),
            ("sd", or_blank(tally.deviation(), |deviation| format!("{deviation:.1}"))),
            ("published", or_blank(published(results, tally), shortest)),
            ("products", or_blank(products, |mean| format!("{mean:.0}"))),
            ("seconds", or_blank(seconds, |mean| format!("{mean:.3}"))),
            (
                "failures",
                or_blank(repeated.then(|| tally.failures()), |failures| {
                    format!("{failures} of {}", tally.trials.len())
                }),
            ),
            ("", or_blank((!repeated && !first.converged).then_some("not converged"), String::from)),
        ]
    };
    Table::new(results.race.tallies().iter().map(row), true)
}

/// The columns that describe a run and its trials, for programs.
pub fn run_cells(tally: &Tally) -> Vec<(&'static str, String)> {
    let first = tally.first();
    vec![
        ("run", first.run.to_string()),
        ("method", first.method.clone()),
        ("m", first.m.to_string()),
        ("beta", shortest(first.beta)),
        ("momentum", first.momentum.clone()),
        ("signs", first.signs.clone()),
        ("restart", first.restart.clone()),
        ("precond", first.precond.clone()),
        ("locking", first.locking.to_string()),
        ("trials", tally.trials.len().to_string()),
        ("failures", tally.failures().to_string()),
        ("mean", or_blank(tally.mean_iterations(), shortest)),
        ("sd", or_blank(tally.deviation(), shortest)),
        ("products", or_blank(tally.mean(|trial| trial.products as f64), shortest)),
        ("seconds", or_blank(tally.mean(|trial| trial.seconds), shortest)),
    ]
}

/// One sentence on the eigenvalue count.
pub fn verification(results: &Results) -> String {
    let side = if results.job.settings.largest { "above" } else { "below" };
    match results.race.best.count {
        Some(count) if count.found == count.eigenvalues => {
            format!("none missing: a count finds {} {side} {}", count.eigenvalues, digits(count.shift))
        }
        Some(_) => "FAILED: an eigenvalue is missing".into(),
        None => "not counted".into(),
    }
}

pub fn terminal(results: &Results) -> String {
    let best = &results.race.best;
    let clusters = best.clusters();
    let row = |(index, &value): (usize, &f64)| {
        let mark = |cluster: &std::ops::Range<usize>| match index {
            _ if index == cluster.start => format!("┐ width {:.3e}", (best.eigenvalues[cluster.end - 1] - value).abs()),
            _ if index + 1 == cluster.end => "┘".into(),
            _ => "│".into(),
        };
        let cluster = clusters.iter().find(|cluster| cluster.contains(&index));
        vec![
            ("mode".to_owned(), (index + 1).to_string()),
            ("lower bound".into(), or_blank(results.lower_bounds, |bounds| digits(bounds[index]))),
            (if best.converged { "eigenvalue" } else { "Ritz value" }.into(), digits(value)),
            ("residual".into(), format!("{:.1e}", best.residuals[index])),
            (format!("{:<17}", "cluster"), or_blank(cluster, |cluster| format!("{:<17}", mark(cluster)))),
        ]
    };
    let eigenvalues = Table::new(best.eigenvalues.iter().enumerate().map(row), true).aligned();
    let (title, unknowns) = (results.job.title(), grouped(results.problem.unknowns()));
    format!(
        "{title}, {unknowns} unknowns\n\n{eigenvalues}\n{}\nVerification: {}",
        runs(results).aligned(),
        verification(results)
    )
}

pub fn write(results: &Results, folder: &Folder) -> Result<()> {
    let (best, tallies) = (&results.race.best, results.race.tallies());
    let clusters = best.clusters();
    let row = |(index, &value): (usize, &f64)| {
        vec![
            ("mode", (index + 1).to_string()),
            ("eigenvalue", shortest(value)),
            ("residual", shortest(best.residuals[index])),
            ("converged", best.converged.to_string()),
            (
                "cluster",
                or_blank(clusters.iter().position(|cluster| cluster.contains(&index)), |place| (place + 1).to_string()),
            ),
            ("lower_bound", or_blank(results.lower_bounds, |bounds| shortest(bounds[index]))),
        ]
    };
    folder.write("eigenvalues.csv", Table::new(best.eigenvalues.iter().enumerate().map(row), false).csv())?;

    folder.stream("history.csv", |out| {
        writeln!(out, "run,method,m,iteration,mode,eigenvalue,residual,beta")?;
        for (first, lap) in tallies.iter().map(Tally::first).zip(&results.race.laps) {
            for (iteration, step) in lap.history.iter().enumerate() {
                let (run, beta) =
                    (format!("{},{},{},{iteration}", first.run, first.method, first.m), or_blank(step.beta, shortest));
                for (mode, (&value, residual)) in (1..).zip(step.values.iter().zip(&step.residuals)) {
                    writeln!(out, "{run},{mode},{},{residual:e},{beta}", shortest(value))?;
                }
            }
        }
        Ok(())
    })?;

    if results.job.settings.trials() > 1 {
        let row =
            |tally| [run_cells(tally), vec![("published", or_blank(published(results, tally), shortest))]].concat();
        folder.write("table.csv", Table::new(tallies.iter().map(row), false).csv())?;
        folder.write("table.md", runs(results).markdown())?;
    }
    Ok(())
}
