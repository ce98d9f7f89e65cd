//! `sweep`: the same job for each value of one flag.

mod extrapolate;
mod plots;

use super::bounds;
use super::console::{self, Remarks};
use super::output::Folder;
use super::output::summary::Findings;
use super::output::table::{Table, digits, or_blank, run_cells};
use super::problem::{Problem, Seconds, timed};
use super::race::record::Tally;
use super::race::{self, entrants};
use super::settings::values::{Vary, shortest};
use super::settings::{Command, Job, Settings, config};
use anyhow::{Context, Result, bail};
use barbell::mesh::Mesh;
use extrapolate::Limit;
use serde::Serialize;

/// The modes shown side by side for each shape.
const STRIP_MODES: usize = 2;

/// A gap under this share of the eigenvalue is rounding.
const UNRESOLVED: f64 = 1e-13;

/// What a flag changes, which decides how it is run and plotted.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    /// The domain, and so the spectrum.
    Shape,
    /// The discretisation, and so the error.
    Resolution,
    /// Only the way to the answer.
    Solver,
}

const FLAGS: [(Effect, &[&str]); 3] = [
    (Effect::Shape, &["dumbbells", "radius", "neck-length", "neck-width", "imbalance"]),
    (Effect::Resolution, &["unknowns", "refine"]),
    (
        Effect::Solver,
        &["modes", "m", "beta", "restart", "block", "tol", "abs-tol", "max-iterations", "seed", "trials", "threads"],
    ),
];

#[derive(Serialize)]
struct Point {
    value: f64,
    #[serde(flatten)]
    findings: Findings,
    /// The mesh and its first modes, where they are to be drawn.
    #[serde(skip)]
    picture: Option<(Mesh, Vec<Vec<f64>>)>,
}

#[derive(Serialize)]
struct Sweep {
    parameter: String,
    #[serde(skip)]
    effect: Effect,
    converged: bool,
    points: Vec<Point>,
    /// For each mode, over `unknowns` or `refine`.
    limits: Vec<Limit>,
    seconds: Seconds,
    #[serde(flatten)]
    remarks: Remarks,
}

pub fn run(job: &Job) -> Result<bool> {
    let Vary { name, values } = &job.settings.vary.as_ref().context("sweep needs --vary")?.0;
    let Some(&(effect, _)) = FLAGS.iter().find(|(_, flags)| flags.contains(&name.as_str())) else {
        bail!("--vary cannot vary '{name}': choose from {}", FLAGS.map(|(_, flags)| flags.join(", ")).join(", "));
    };
    let jobs = values
        .iter()
        .map(|&value| job_at(job, name, value, effect).with_context(|| format!("--vary {name}={}", shortest(value))));
    let jobs: Vec<Job> = jobs.collect::<Result<_>>()?;
    let folder = Folder::open(job)?;

    let (mut seconds, mut remarks, mut points) = (Seconds::default(), Remarks::default(), Vec::new());
    let (mut loaded, mut succeeded) = (None, true);
    for (step, &value) in jobs.iter().zip(values).take_while(|_| !console::interrupted()) {
        let problem = match loaded.take().filter(|_| effect == Effect::Solver) {
            Some(problem) => problem,
            None => Problem::load(&step.settings, &mut seconds, &mut remarks)?,
        };
        remarks.subject = Some(format!("{name} = {}", shortest(value)));
        let race =
            super::on_threads(step.settings.threads, || race::run(step, &problem, None, &mut seconds, &mut remarks))?;
        remarks.subject = None;
        let lower_bounds =
            timed(&mut seconds.verify, || bounds::if_asked(&step.settings, &problem, &race.best, &mut remarks));
        succeeded &= race.succeeded() && step.settings.bounds == lower_bounds.is_some();
        let drawn = problem.shape().filter(|_| effect == Effect::Shape && !job.settings.no_images);
        let picture = drawn.map(|shape| (shape.mesh().clone(), shape.at_nodes(&race.best.vectors, STRIP_MODES)));
        let findings = Findings::new(&problem, &race, lower_bounds.as_deref());
        if effect == Effect::Shape && gap(&findings, 1).is_some() && resolved_gap(&findings, 1).is_none() {
            remarks.warn(format!(
                "At {name} = {}, λ₂ − λ₁ is lost in rounding, so the first two modes are arbitrary mixtures.",
                shortest(value)
            ));
        }
        points.push(Point { value, findings, picture });
        loaded = Some(problem);
    }
    race::forget_trials(job)?;
    let complete = points.len() == jobs.len();
    let converged = complete && points.iter().all(|point| point.findings.converged);
    let limits = if effect == Effect::Resolution { extrapolate::limits(&points, &mut remarks) } else { Vec::new() };
    let mut sweep = Sweep { parameter: name.clone(), effect, converged, points, limits, seconds, remarks };

    folder.write("run.toml", config::record(Command::Sweep, &job.settings)?)?;
    folder.write("sweep.csv", sweep.eigenvalues_table().csv())?;
    folder.write("runs.csv", sweep.runs_table().csv())?;
    if !job.settings.no_images && !sweep.points.is_empty() {
        let mut drawing = 0.0;
        timed(&mut drawing, || plots::write(&sweep, &job.title(), &folder))?;
        sweep.seconds.draw = drawing;
    }
    folder.finish(job, &sweep, &format!("{}\n\n{}", job.title(), sweep.terminal()))?;
    Ok(succeeded && complete)
}

/// The job for one value. It races the methods if they are what the sweep is about.
fn job_at(job: &Job, name: &str, value: f64, effect: Effect) -> Result<Job> {
    let mut table = config::to_table(&Settings { vary: None, ..job.settings.clone() })?;
    config::overlay(&mut table, toml::Table::from_iter([(name.to_owned(), value.into())]));
    let settings = config::from_table(table)?;
    let about_methods = effect == Effect::Solver && !["modes", "threads"].contains(&name);
    let racing = about_methods || !settings.variants.method.is_empty() || !settings.runs.is_empty();
    let mut step = Job::new(if racing { Command::Compare } else { Command::Solve }, settings);
    step.check()?;
    entrants::list(&step.settings, racing)?;
    step.settings.out = Some(job.folder());
    Ok(step)
}

impl Sweep {
    fn most_modes(&self) -> usize {
        self.points.iter().map(|point| point.findings.eigenvalues.len()).max().unwrap_or(0)
    }

    /// One row for each value, with a column for each eigenvalue.
    fn eigenvalues_table(&self) -> Table {
        let bounded = self.points.iter().any(|point| point.findings.lower_bounds.is_some());
        let row = |Point { value, findings, .. }: &Point| {
            let mut cells = vec![
                (self.parameter.clone(), shortest(*value)),
                ("size".into(), findings.unknowns.to_string()),
                ("converged".into(), findings.converged.to_string()),
                ("gap".into(), or_blank(gap(findings, 1), shortest)),
            ];
            let mut columns = |name: &str, values: &[f64]| {
                cells.extend(
                    (0..self.most_modes())
                        .map(|mode| (format!("{name}_{}", mode + 1), or_blank(values.get(mode).copied(), shortest))),
                );
            };
            columns("lambda", &findings.eigenvalues);
            if bounded {
                columns("lower_bound", findings.lower_bounds.as_deref().unwrap_or_default());
            }
            cells
        };
        Table::new(self.points.iter().map(row), false)
    }

    /// One row for each value and run.
    fn runs_table(&self) -> Table {
        let rows = |point: &Point| {
            let tallies = Tally::of_each_run(&point.findings.runs);
            tallies
                .iter()
                .map(|tally| [vec![("value", shortest(point.value))], run_cells(tally)].concat())
                .collect::<Vec<_>>()
        };
        Table::new(self.points.iter().flat_map(rows), false)
    }

    fn terminal(&self) -> String {
        let row = |point: &Point| {
            let (findings, tallies) = (&point.findings, Tally::of_each_run(&point.findings.runs));
            let iterations: Vec<String> = tallies
                .iter()
                .map(|tally| tally.mean_iterations().map_or("failed".into(), |mean| format!("{mean:.0}")))
                .collect();
            let methods: Vec<&str> = tallies.iter().map(|tally| tally.first().method.as_str()).collect();
            vec![
                (self.parameter.clone(), shortest(point.value)),
                ("size".into(), findings.unknowns.to_string()),
                ("λ₁".into(), digits(findings.eigenvalues[0])),
                ("λ₂ − λ₁".into(), or_blank(gap(findings, 1), |gap| format!("{gap:.3e}"))),
                (format!("iterations ({})", methods.join(" / ")), iterations.join(" / ")),
            ]
        };
        let limit = |limit: &Limit| {
            vec![
                ("mode", limit.mode.to_string()),
                ("observed order", limit.order.map_or("none".into(), |order| format!("{order:.2}"))),
                ("extrapolated", limit.extrapolated.map_or("none".into(), digits)),
            ]
        };
        let tables = [Table::new(self.points.iter().map(row), true), Table::new(self.limits.iter().map(limit), true)];
        tables.iter().filter(|table| !table.rows.is_empty()).map(Table::aligned).collect::<Vec<_>>().join("\n")
    }
}

/// The distance of eigenvalue `mode`, from 0, from the first.
fn gap(findings: &Findings, mode: usize) -> Option<f64> {
    findings.eigenvalues.get(mode).map(|value| (value - findings.eigenvalues[0]).abs())
}

fn resolved_gap(findings: &Findings, mode: usize) -> Option<f64> {
    gap(findings, mode).filter(|&gap| gap > UNRESOLVED * findings.eigenvalues[0].abs())
}
