//! The pictures, the animations and the report of one race.

use super::{Folder, Results, table};
use crate::cli::race::record::{Record, Tally};
use crate::cli::settings::Settings;
use anyhow::Result;
use barbell::mesh::Layout;
use barbell::plot::report::Report;
use barbell::plot::{self, Axis, Chart, Film, History, Mode, Panel, Residuals, Sample, Series, Spread, Surface, Wave};
use barbell::solver::Solution;
use rayon::prelude::*;

/// Modes beyond this many get no picture; the sheet holds no more either.
const DRAWN_MODES: usize = 200;

type Drawing<'a> = Box<dyn Fn() -> Result<()> + Send + Sync + 'a>;

/// How many of the lowest modes make the wave that tunnels: their cluster, or in a barbell
/// whose necks are too open for one, a mode for each lobe.
pub fn beating_modes(settings: &Settings, solution: &Solution) -> Option<usize> {
    let cluster = solution.clusters().first().filter(|cluster| cluster.start == 0).map(|cluster| cluster.end);
    let lobes = Some(settings.barbell().lobes).filter(|&lobes| settings.is_barbell() && lobes > 1);
    cluster.or(lobes).filter(|_| !settings.largest)
}

pub fn write(results: &Results, surface: Option<&Surface>, films: &[Film], folder: &Folder) -> Result<()> {
    let (settings, best, title) = (&results.job.settings, &results.race.best, &results.job.title());
    let (clusters, residuals) = (&best.clusters(), &residuals(results));
    let fields = results.problem.shape().map_or(Vec::new(), |shape| shape.at_nodes(&best.vectors, DRAWN_MODES));
    let modes: &Vec<Mode> =
        &fields.iter().enumerate().map(|(index, field)| Mode::new(index + 1, best.eigenvalues[index], field)).collect();

    // The end lobes of a long chain are out of tune with the inner ones, and keep their wave.
    let barbell = settings.barbell();
    let inner = barbell.layout == Layout::Chain && barbell.lobes > 3;
    let lobe = settings.is_barbell().then(|| barbell.lobe_centres()[usize::from(inner)]);
    let wave_on = |(surface, beating): (_, usize)| {
        let from = |start| Wave::new(surface, &modes[..beating.min(modes.len())], start);
        // Modes that are trapped in other lobes can vanish in that one.
        from(lobe).or_else(|_| from(None))
    };
    let wave = &surface.zip(beating_modes(settings, best)).map(wave_on).transpose()?;

    let mut drawings: Vec<Drawing> = vec![
        Box::new(|| {
            let mut report =
                report(results).eigenvalues(&best.eigenvalues, &best.residuals, clusters).residuals(residuals);
            if let Some(surface) = surface {
                report = report.modes(surface, modes).films(films);
            }
            if let Some(wave) = wave {
                report = report.wave(wave);
            }
            folder.write("report.html", report.html()?)
        }),
        Box::new(|| folder.chart("residuals", &residuals.chart(title))),
        Box::new(|| folder.write("spectrum.png", plot::spectrum(&best.eigenvalues, clusters)?.subtitle(title).png()?)),
        Box::new(|| betas(results).map_or(Ok(()), |chart| folder.chart("beta", &chart))),
    ];
    if settings.trials() > 1 {
        drawings.push(Box::new(|| folder.write("spread.png", spread(results).png()?)));
    }
    if let Some(surface) = surface {
        drawings.push(Box::new(move || folder.write("mesh.png", surface.mesh_png(title)?)));
        drawings.push(Box::new(move || folder.write("modes.png", surface.sheet_png(title, modes)?)));
        drawings.push(Box::new(move || {
            (1..)
                .zip(surface.mode_pngs(modes)?)
                .try_for_each(|(number, png)| folder.write(&format!("mode-{number}.png"), png))
        }));
        if settings.animate {
            drawings
                .push(Box::new(move || folder.write("convergence.gif", plot::convergence_gif(title, surface, films)?)));
            drawings
                .push(Box::new(|| wave.iter().try_for_each(|wave| folder.write("tunnelling.gif", wave.gif(title)?))));
        }
    }
    drawings.par_iter().with_max_len(1).try_for_each(|draw| draw())
}

/// The report's words and tables.
fn report<'a>(results: &Results<'a>) -> Report<'a> {
    let runs = table::runs(results);
    let headings: Vec<&str> = runs.headings.iter().map(String::as_str).collect();
    let mut report = Report::new(results.job.title())
        .fact("Unknowns", table::grouped(results.problem.unknowns()))
        .fact("Tolerance", format!("{:e}, {}", results.job.settings.tolerance().value(), results.residual_kind()))
        .fact("Converged", if results.race.converged { "yes" } else { "no" })
        .fact("Verification", table::verification(results))
        .lower_bounds(results.lower_bounds.unwrap_or_default())
        .runs(&headings, runs.rows);
    report = results.remarks.warnings.iter().fold(report, Report::warning);
    results.remarks.notes.iter().fold(report, Report::note)
}

fn residuals(results: &Results) -> Residuals {
    let of_mode =
        |lap: &crate::cli::race::Lap, mode: usize| lap.history.iter().map(|step| step.residuals[mode]).collect();
    let modes = results.race.best.eigenvalues.len();
    let histories = (results.race.tallies().iter().zip(&results.race.laps))
        .map(|(tally, lap)| {
            History::new(&tally.label, tally.first().family(), (0..modes).map(|mode| of_mode(lap, mode)).collect())
        })
        .collect();
    Residuals::new(format!("{} residual", results.residual_kind()), histories)
        .tolerance(results.job.settings.tolerance().value())
}

/// β against the iteration, for the runs in which it changes.
fn betas(results: &Results) -> Option<Chart> {
    let series = |(tally, lap): (&Tally, &crate::cli::race::Lap)| {
        let points: Vec<[f64; 2]> =
            lap.history.iter().enumerate().filter_map(|(step, state)| Some([step as f64, state.beta?])).collect();
        let changes = points.windows(2).any(|pair| pair[0][1] != pair[1][1]);
        let label = if tally.first().has_beta() { tally.label.clone() } else { format!("{} (implied)", tally.label) };
        changes.then(|| Series::line(label, points).family(tally.first().family()))
    };
    let lines: Vec<Series> = results.race.tallies().iter().zip(&results.race.laps).filter_map(series).collect();
    let panel = Panel::new(Axis::linear("iteration"), Axis::linear("β").including(0.0));
    (!lines.is_empty()).then(|| {
        Chart::new("The momentum weight at each step")
            .subtitle(results.job.title())
            .panel(lines.into_iter().fold(panel, Panel::series))
    })
}

/// The iterations of every trial, with a panel for each m.
fn spread(results: &Results) -> Spread {
    let title = format!("{}: {} starts", results.job.title(), results.job.settings.trials());
    let tallies = results.race.tallies();
    tallies.chunk_by(|first, second| first.first().m == second.first().m).fold(
        Spread::new(title, "iterations").reference_label("published mean"),
        |spread, tallies| {
            let field: Vec<&Record> = tallies.iter().map(Tally::first).collect();
            let sample = |tally: &Tally| {
                let iterations = tally.converged().map(|trial| trial.iterations as f64);
                let sample = Sample::new(tally.first().label(&field), tally.first().family(), iterations)
                    .failures(tally.failures());
                table::published(results, tally).into_iter().fold(sample, Sample::reference)
            };
            spread.panel(format!("m = {}", field[0].m), tallies.iter().map(sample).collect())
        },
    )
}
