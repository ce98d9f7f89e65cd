//! The residual histories as data for `assets/histories.js`.

use serde_json::{Value, json};

use super::part::{self, Part, budget, first_of};
use crate::chart::scale::Scale;
use crate::chart::style;
use crate::{Axis, History, Residuals, Result, number};

const MOST_RUNS: usize = 48;
const MOST_PANELS: usize = 24;
/// The fewest and most points on the longest line.
const POINTS: [usize; 2] = [16, 2000];
/// The size of a value such as `1.23e-8,`, from which the first try is predicted.
const VALUE_BYTES: usize = 9;
/// Ticks on each axis; a panel on a phone has room for no more.
const TICKS: usize = 5;

/// An axis over `values`, as its ends and its ticks.
fn axis(axis: &Axis, values: impl Iterator<Item = f64>) -> Value {
    let scale = Scale::new(axis, values);
    json!({ "ends": scale.ends(), "ticks": scale.ticks(TICKS) })
}

/// Three digits of a residual; what is not finite becomes null.
fn rounded(value: f64) -> Value {
    format!("{value:.2e}").parse::<f64>().ok().into()
}

fn length(run: &History, panels: usize) -> usize {
    run.residuals.iter().take(panels).map(Vec::len).max().unwrap_or(0)
}

/// Every `stride`-th iteration of a run, and the last of each of its lines.
fn thinned(run: &History, panels: usize, stride: usize) -> (Vec<usize>, Vec<Vec<Value>>) {
    let lines = &run.residuals[..panels.min(run.residuals.len())];
    let ends = lines.iter().filter_map(|line| line.len().checked_sub(1));
    let mut iterations: Vec<usize> = (0..length(run, panels)).step_by(stride).chain(ends).collect();
    iterations.sort_unstable();
    iterations.dedup();
    let values = |line: &Vec<f64>| iterations.iter().map_while(|&i| line.get(i)).map(|&v| rounded(v)).collect();
    let values = lines.iter().map(values).collect();
    (iterations, values)
}

fn histories(residuals: &Residuals, runs: &[History], panels: usize, points: usize) -> Part {
    let longest = runs.iter().map(|run| length(run, panels)).max().unwrap_or(0);
    let stride = longest.div_ceil(points).max(1);
    let mut methods: Vec<(&str, usize)> = Vec::new();
    let (mut lines, mut shown) = (Vec::new(), Vec::from_iter(residuals.tolerance));
    for run in runs {
        let key = (run.label.as_str(), run.family);
        let method = methods.iter().position(|seen| *seen == key).unwrap_or_else(|| {
            methods.push(key);
            methods.len() - 1
        });
        let (iterations, values) = thinned(run, panels, stride);
        shown.extend(values.iter().flatten().filter_map(Value::as_f64));
        lines.push(json!({ "method": method, "iterations": iterations, "values": values }));
    }
    let pens = style::pens(&methods.iter().map(|method| method.1).collect::<Vec<_>>());
    let methods = methods.iter().zip(pens).map(
        |((label, _), pen)| json!({ "label": part::label(label), "colour": pen.colour.to_string(), "dash": pen.dash }),
    );
    let data = json!({
        "methods": methods.collect::<Value>(),
        "runs": lines,
        "panels": (1..=panels).map(number::lambda).collect::<Value>(),
        "tolerance": residuals.tolerance,
        "x": axis(&Axis::linear(""), [0.0, longest.max(2) as f64 - 1.0].into_iter()),
        "y": axis(&Axis::log(""), shown.into_iter()),
    });
    let tolerance =
        residuals.tolerance.map(|t| format!(" The dashed line is the tolerance, {}.", number::compact(t, 3)));
    let body = format!(
        include_str!("assets/histories.html"),
        measure = part::text(&residuals.measure),
        tolerance = tolerance.unwrap_or_default()
    );
    let omissions = [
        first_of(runs.len(), residuals.histories.len(), "runs"),
        first_of(panels, residuals.eigenvalue_count(), "eigenvalues"),
        (stride > 1).then(|| format!("one iteration in {}", number::count(stride))),
    ];
    Part::new("residuals", "Residuals", body).with_data(data).thinned_to(omissions.into_iter().flatten())
}

pub(super) fn histories_part(residuals: &Residuals) -> Result<Option<Part>> {
    if residuals.eigenvalue_count() == 0 {
        return Ok(None);
    }
    let runs = &residuals.histories[..residuals.histories.len().min(MOST_RUNS)];
    let panels = residuals.eigenvalue_count().min(MOST_PANELS);
    let affordable = budget::HISTORIES / (VALUE_BYTES * runs.len() * (panels + 1));
    let points = [POINTS[0], affordable.clamp(POINTS[0], POINTS[1])];
    Part::within(budget::HISTORIES, points, &|points| Ok(histories(residuals, runs, panels, points))).map(Some)
}
