//! The plot that suits each kind of parameter, and the strips of modes.

use super::{Point, STRIP_MODES, Sweep};
use crate::error::Result;
use crate::parameter::Effect;
use crate::plot::{Axis, Chart, Mode, Panel, Series, Tile, strip_figure};
use crate::run::Trials;
use crate::sink::{Files, Sink};
use crate::solve::Drawable;
use crate::table::shortest;
use crate::{Parameter, Run};

/// As many lines as there are colours to tell them by.
const PLOTTED_MODES: usize = 8;

/// Positive values that span this ratio get a logarithmic axis.
const WIDE_RANGE: f64 = 30.0;

impl Sweep {
    pub(super) fn draw(&self, sink: &dyn Sink) -> Result<()> {
        let mut points: Vec<&Point> = self.points.iter().collect();
        points.sort_by(|first, second| first.value.total_cmp(&second.value));
        let plot = Plot { sweep: self, points };
        let (subject, panels) = match self.parameter.effect() {
            Effect::Shape => ("The spectrum", vec![plot.eigenvalues(), plot.gaps()]),
            Effect::Resolution => ("Convergence", vec![plot.eigenvalues(), plot.errors()]),
            _ if matches!(self.parameter, Parameter::Near | Parameter::FirstMode) => {
                ("The spectrum", vec![plot.eigenvalues()])
            }
            Effect::Solver => (
                "The solver's work",
                vec![plot.work("iterations", |run| run.iterations as f64), plot.work("seconds", |run| run.seconds)],
            ),
        };
        let chart = Chart::new(format!("{subject} against {}", plot.name())).subtitle(&self.title);
        sink.chart("sweep", &self.figures, &panels.into_iter().flatten().fold(chart, Chart::panel))?;
        (0..STRIP_MODES).try_for_each(|mode| plot.strip(mode, sink))
    }
}

struct Plot<'a> {
    sweep: &'a Sweep,
    /// By ascending value.
    points: Vec<&'a Point>,
}

impl Plot<'_> {
    fn name(&self) -> String {
        match self.sweep.parameter {
            Parameter::Beta => "β".into(),
            Parameter::Lobes => "lobes".into(),
            Parameter::Refine => "unknowns".into(),
            other => other.to_string().replace('-', " "),
        }
    }

    fn is_by_size(&self) -> bool {
        matches!(self.sweep.parameter, Parameter::Unknowns | Parameter::Refine)
    }

    fn x(&self, point: &Point) -> f64 {
        if self.is_by_size() { point.summary.unknowns as f64 } else { point.value }
    }

    fn panel(&self, y: Axis, lines: impl IntoIterator<Item = Series>) -> Panel {
        let (least, most) = (self.x(self.points[0]), self.x(self.points[self.points.len() - 1]));
        let wide = self.is_by_size() || (least > 0.0 && most >= WIDE_RANGE * least);
        let x = if wide { Axis::log(self.name()) } else { Axis::linear(self.name()) };
        lines.into_iter().fold(Panel::new(x, y), Panel::series)
    }

    /// A line for each mode from `first` on that has any `y`.
    fn by_mode(&self, first: usize, y: impl Fn(&Point, usize) -> Option<f64>) -> Vec<Series> {
        let line = |mode: usize| {
            let points: Vec<[f64; 2]> =
                self.points.iter().filter_map(|point| Some([self.x(point), y(point, mode)?])).collect();
            (!points.is_empty()).then(|| {
                Series::line(self.sweep.lambda(mode), points).with_markers().family((mode + 1) % PLOTTED_MODES)
            })
        };
        (first..PLOTTED_MODES).filter_map(line).collect()
    }

    fn eigenvalues(&self) -> Option<Panel> {
        Some(
            self.panel(
                Axis::linear("eigenvalue"),
                self.by_mode(0, |point, mode| point.eigenvalues().get(mode).copied()),
            ),
        )
    }

    fn gaps(&self) -> Option<Panel> {
        let lines = self.by_mode(1, |point, mode| point.resolved_gap(mode));
        (!lines.is_empty()).then(|| self.panel(Axis::log(format!("distance from {}", self.sweep.lambda(0))), lines))
    }

    /// The distance from the extrapolated limit, beside the slope of second order.
    fn errors(&self) -> Option<Panel> {
        let error = |point: &Point, mode: usize| {
            let error = (point.summary.eigenvalues.get(mode)?
                - self.sweep.limits.iter().find(|limit| limit.mode == point.first_mode() + mode)?.extrapolated?)
                .abs();
            (error > 0.0).then_some(error)
        };
        let coarsest = self.points[0];
        let anchor = (0..PLOTTED_MODES).filter_map(|mode| error(coarsest, mode)).reduce(f64::min)?;
        let slope = self.points.iter().map(|point| [self.x(point), 0.5 * anchor * self.x(coarsest) / self.x(point)]);
        let linear = self.points.iter().all(|point| point.summary.mesh.as_ref().is_some_and(|mesh| mesh.order == 1));
        let lines = self
            .by_mode(0, error)
            .into_iter()
            .chain(linear.then(|| Series::line("second order", slope).dashed().family(0)));
        Some(self.panel(Axis::log("distance from the extrapolated value"), lines))
    }

    /// A line for each run, named by what it keeps throughout the sweep.
    fn work(&self, measure: &str, of: fn(&Run) -> f64) -> Option<Panel> {
        let mut lines: Vec<(String, usize, Vec<[f64; 2]>)> = Vec::new();
        let mut sizes = (f64::INFINITY, 0f64);
        for point in &self.points {
            for trials in Trials::in_sweep(point.runs(), Some(self.sweep.parameter)) {
                let label = trials.label.clone();
                let place = lines.iter().position(|line| line.0 == label).unwrap_or_else(|| {
                    lines.push((label, trials.first().family(), Vec::new()));
                    lines.len() - 1
                });
                let mean = trials.mean(of).unwrap_or(f64::NAN);
                sizes = (sizes.0.min(mean), sizes.1.max(mean));
                lines[place].2.push([point.value, mean]);
            }
        }
        let y = if sizes.0 > 0.0 && 3.0 * sizes.1 >= WIDE_RANGE * sizes.0 {
            Axis::log(measure)
        } else {
            Axis::linear(measure).including(0.0)
        };
        Some(self.panel(
            y,
            lines.into_iter().map(|(label, family, points)| Series::line(label, points).with_markers().family(family)),
        ))
    }

    fn strip(&self, mode: usize, sink: &dyn Sink) -> Result<()> {
        let mut shapes = Vec::new();
        for point in &self.points {
            if let Some((mesh, fields)) = point.picture.as_ref().filter(|(_, fields)| mode < fields.len()) {
                let drawn = Mode::new(point.first_mode() + mode, point.eigenvalues()[mode], &fields[mode]);
                let drawn = point.annotations.annotate(mode, drawn);
                shapes.push((point.value, Drawable::surface_of(mesh)?, drawn));
            }
        }
        let tiles: Vec<Tile> = shapes
            .iter()
            .map(|(value, surface, mode)| Tile::new(format!("{} = {}", self.name(), shortest(*value)), surface, *mode))
            .collect();
        if tiles.is_empty() {
            return Ok(());
        }
        let number = shapes[0].2.number;
        let title = if shapes.iter().all(|shape| shape.2.number == number) {
            format!("Mode {number}")
        } else {
            self.sweep.lambda(mode)
        };
        sink.figure(&format!("strip-{}", mode + 1), &self.sweep.figures, |format| strip_figure(&title, &tiles, format))
    }
}
