//! The pictures, the animations and the report of one race.

use super::{Results, beating_modes};
use crate::error::Result;
use crate::plot::report::Report;
use crate::plot::{self, Axis, Chart, Format, History, Mode, Panel, Residuals, Sample, Series, Spread, Surface, Wave};
use crate::run::Trials;
use crate::sink::{Files, Sink, or_png};
use crate::solver::{Route, Step};
use crate::table::grouped;
use crate::{Pictures, Run};
use rayon::prelude::*;

/// The sheet holds this many modes, and so many at a time get their own pictures.
const DRAWN_MODES: usize = 200;

type Drawing<'a> = Box<dyn Fn() -> Result<()> + Send + Sync + 'a>;

impl Results {
    /// The interactive report, as one HTML page. With [`Pictures::None`] it shows no modes.
    ///
    /// # Errors
    /// If a picture cannot be drawn.
    pub fn report(&self) -> Result<String> {
        let fields = self.fields(0);
        let modes = self.modes(0, &fields);
        self.page(&modes, self.wave(&modes)?.as_ref(), &self.residuals())
    }

    /// The modes side by side as a PNG, if there are any to draw.
    ///
    /// # Errors
    /// If the picture cannot be drawn, as for the others.
    pub fn modes_png(&self) -> Result<Option<Vec<u8>>> {
        let fields = self.fields(0);
        let sheet = |surface: &Surface| surface.sheet_png(&self.problem.title(), &self.modes(0, &fields));
        Ok(self.drawable.surface().filter(|_| !fields.is_empty()).map(sheet).transpose()?)
    }

    /// The same for mode `index` alone, from 0.
    pub fn mode_png(&self, index: usize) -> Result<Option<Vec<u8>>> {
        let Some((surface, field)) = self.drawable.surface().zip(self.mode_at_nodes(index)) else { return Ok(None) };
        Ok(surface.mode_pngs(&[self.mode(index, &field)])?.pop())
    }

    /// The eigenvalues, with their clusters magnified.
    pub fn spectrum_png(&self) -> Result<Vec<u8>> {
        Ok(self.spectrum()?.png()?)
    }

    fn spectrum(&self) -> plot::Result<Chart> {
        let best = self.solution();
        let chart = plot::spectrum_with(best.first_mode, &best.eigenvalues, &best.nested_clusters(), self.accuracies());
        Ok(chart?.subtitle(self.problem.title() + if best.converged { "" } else { ": Ritz values, not converged" }))
    }

    /// The residuals against the iteration, or for a route without iterations, against the mode.
    pub fn residuals_chart(&self) -> Chart {
        if self.iterated() { self.residuals().chart(self.problem.title()) } else { self.final_residuals() }
    }

    pub(super) fn draw(&self, sink: &dyn Sink) -> Result<()> {
        let (best, title, films) = (self.solution(), &self.problem.title(), &self.race().films);
        let (fields, residuals) = (self.fields(0), &self.residuals());
        let modes = &self.modes(0, &fields);
        let (wave, formats) = (&self.wave(modes)?, &self.study.figures[..]);

        let mut drawings: Vec<Drawing> = vec![
            Box::new(|| sink.put("report.html", self.page(modes, wave.as_ref(), residuals)?)),
            Box::new(|| sink.chart("residuals", formats, &self.residuals_chart())),
            Box::new(|| sink.figure("spectrum", formats, |format| self.spectrum()?.figure(format))),
            Box::new(|| self.betas().map_or(Ok(()), |chart| sink.chart("beta", formats, &chart))),
        ];
        drawings.truncate(if best.eigenvalues.is_empty() { 1 } else { drawings.len() });
        if self.study.trials > 1 {
            drawings.push(Box::new(|| sink.figure("spread", formats, |format| self.spread().figure(format))));
        }
        if let Some(surface) = self.drawable.surface() {
            drawings.push(Box::new(move || sink.figure("mesh", formats, |format| self.mesh_figure(surface, format))));
            if !modes.is_empty() {
                drawings.push(Box::new(move || {
                    sink.figure("modes", formats, |format| surface.sheet_figure(title, modes, format))
                }));
                drawings.push(Box::new(move || {
                    let put = |modes: &[Mode]| {
                        for &format in or_png(formats) {
                            for (mode, file) in modes.iter().zip(surface.mode_figures(modes, format)?) {
                                sink.put(&format!("mode-{}.{}", mode.number, format.extension()), file)?;
                            }
                        }
                        Ok(())
                    };
                    put(modes)?;
                    let mut later = (DRAWN_MODES..best.eigenvalues.len()).step_by(DRAWN_MODES);
                    later.try_for_each(|first| put(&self.modes(first, &self.fields(first))))
                }));
            }
            if self.study.pictures == Pictures::Animated {
                if !films.is_empty() {
                    drawings.push(Box::new(move || {
                        sink.put("convergence.gif", plot::convergence_gif(title, surface, films)?)
                    }));
                }
                if let Some(wave) = wave {
                    drawings.push(Box::new(|| sink.put("tunnelling.gif", wave.gif(title)?)));
                }
            }
        }
        drawings.par_iter().with_max_len(1).try_for_each(|draw| draw())
    }

    fn mesh_figure(&self, surface: &Surface, format: Format) -> plot::Result<Vec<u8>> {
        let title = self.problem.title();
        let (Some(elements), Some(order)) = (self.elements(), self.order()) else {
            return surface.mesh_figure(&title, format);
        };
        let [count, unknowns] = [elements.mesh().triangles().len(), elements.unknowns()].map(grouped);
        let subtitle = format!("{count} elements of {order}, {unknowns} unknowns");
        surface.elements_figure([&title, &subtitle], elements.display_sides().unwrap_or_default(), format)
    }

    /// A sheet's worth of the modes from index `first` on, at every node, if they are drawn.
    pub(super) fn fields(&self, first: usize) -> Vec<Vec<f64>> {
        let drawn = self.drawable.surface().and(self.elements());
        drawn.map_or(Vec::new(), |elements| {
            elements.modes_at_nodes(&self.solution().vectors, first..first + DRAWN_MODES)
        })
    }

    pub(super) fn modes<'a>(&'a self, first: usize, fields: &'a [Vec<f64>]) -> Vec<Mode<'a>> {
        (first..).zip(fields).map(|(index, field)| self.mode(index, field)).collect()
    }

    fn mode<'a>(&'a self, index: usize, field: &'a [f64]) -> Mode<'a> {
        let mode = Mode::new(self.solution().first_mode + index, self.eigenvalues()[index], field);
        self.findings.annotations.annotate(index, mode)
    }

    /// Whether the pairs have a history.
    fn iterated(&self) -> bool {
        self.solution().plan.route == Route::Iteration
    }

    fn final_residuals(&self) -> Chart {
        let (best, tolerance) = (self.solution(), self.study.tolerance.value());
        let points = (best.first_mode..).zip(&best.residuals).map(|(mode, &residual)| [mode as f64, residual]);
        let panel = Panel::new(Axis::linear("mode"), Axis::log(format!("{} residual", self.residual_kind())));
        let panel = panel.series(Series::markers("", points).family(1)).horizontal(tolerance, "tolerance");
        Chart::new("The residual of each mode").subtitle(self.problem.title()).panel(panel)
    }

    fn wave<'a>(&'a self, modes: &[Mode<'a>]) -> Result<Option<Wave<'a>>> {
        let lobe = self.problem.lobes().map(|lobes| lobes.start);
        let wave_on = |(surface, beating): (&'a Surface<'a>, usize)| {
            let from = |start| Wave::new(surface, &modes[..beating.min(modes.len())], start);
            // Modes that are trapped in other lobes can vanish in that one.
            from(lobe).or_else(|_| from(None))
        };
        let beating = beating_modes(&self.problem, &self.study, self.solution());
        Ok(self.drawable.surface().zip(beating).map(wave_on).transpose()?)
    }

    fn page(&self, modes: &[Mode], wave: Option<&Wave>, residuals: &Residuals) -> Result<String> {
        // A phone shows only the first few columns at once.
        let (best, runs) = (self.solution(), self.runs_table().with_second("iterations"));
        let (clusters, headings): (_, Vec<&str>) =
            (best.clusters(), runs.headings.iter().map(String::as_str).collect());
        let mut report = Report::new(self.problem.title());
        for (label, value) in self.problem.facts() {
            report = report.fact(label, value);
        }
        report = report
            .fact("Unknowns", grouped(self.discretisation().unknowns()))
            .fact("Tolerance", format!("{:e}, {}", self.study.tolerance.value(), self.residual_kind()))
            .fact("Converged", if self.race().converged { "yes" } else { "no" })
            .fact("Verification", self.verification())
            .eigenvalues(&best.eigenvalues, &best.residuals, &clusters)
            .accuracies(self.accuracies())
            .lower_bounds(self.lower_bounds().unwrap_or_default())
            .first_mode(best.first_mode)
            .runs(&headings, runs.rows);
        if self.iterated() {
            report = report.residuals(residuals);
        }
        if let Some(zero) = best.eigenvalues.iter().position(|&value| value == 0.0) {
            report = report.fact("Zero, to rounding", super::tables::zero_within(best.doubts[zero]));
        }
        if let Some(order) = self.order() {
            report = report.fact("Elements", order);
        }
        report = self.warnings().iter().fold(report, Report::warning);
        report = self.notes().iter().fold(report, Report::note);
        if let Some(surface) = self.drawable.surface() {
            report = report.modes(surface, modes).films(&self.race().films);
        }
        if let Some(wave) = wave {
            report = report.wave(wave);
        }
        Ok(report.html()?)
    }

    fn residuals(&self) -> Residuals {
        let of_mode = |history: &[Step], mode: usize| history.iter().map(|step| step.residuals[mode]).collect();
        let modes = self.solution().eigenvalues.len();
        let histories = self
            .race()
            .with_histories()
            .map(|(trials, history)| {
                History::new(
                    &trials.label,
                    trials.first().family(),
                    (0..modes).map(|mode| of_mode(history, mode)).collect(),
                )
            })
            .collect();
        Residuals::new(format!("{} residual", self.residual_kind()), histories).tolerance(self.study.tolerance.value())
    }

    /// β against the iteration, for the runs in which it changes.
    fn betas(&self) -> Option<Chart> {
        let series = |(trials, history): (Trials, &[Step])| {
            let points: Vec<[f64; 2]> =
                history.iter().enumerate().filter_map(|(step, state)| Some([step as f64, state.beta?])).collect();
            let changes = points.windows(2).any(|pair| pair[0][1] != pair[1][1]);
            let label =
                if trials.first().has_beta() { trials.label.clone() } else { format!("{} (implied)", trials.label) };
            changes.then(|| Series::line(label, points).family(trials.first().family()))
        };
        let lines: Vec<Series> = self.race().with_histories().filter_map(series).collect();
        let panel = Panel::new(Axis::linear("iteration"), Axis::linear("β").including(0.0));
        (!lines.is_empty()).then(|| {
            Chart::new("The momentum weight at each step")
                .subtitle(self.problem.title())
                .panel(lines.into_iter().fold(panel, Panel::series))
        })
    }

    /// The iterations of every trial, with a panel for each m.
    fn spread(&self) -> Spread {
        let title = format!("{}: {} starts", self.problem.title(), self.study.trials);
        let each_run = self.race().trials();
        each_run.chunk_by(|first, second| first.first().m == second.first().m).fold(
            Spread::new(title, "iterations").reference_label("published mean"),
            |spread, each_run| {
                let runs: Vec<&Run> = each_run.iter().map(Trials::first).collect();
                let sample = |trials: &Trials| {
                    let iterations = trials.converged().map(|trial| trial.iterations as f64);
                    let sample = Sample::new(trials.first().label(&runs, None), trials.first().family(), iterations)
                        .failures(trials.failures());
                    if let Some(mean) = self.published(trials) { sample.reference(mean) } else { sample }
                };
                spread.panel(format!("m = {}", runs[0].m), each_run.iter().map(sample).collect())
            },
        )
    }
}
