//! Residual histories: a panel for each eigenvalue and a line for each run.

use super::model::{Axis, Chart, Panel, Series};
use super::panel::thin;
use crate::number;

/// More panels than this cannot be read on one page.
const MOST_PANELS: usize = 64;
/// Steps along all the lines of one run together; about a pixel each, whatever the panel count.
const STEPS_PER_RUN: usize = 3000;
const FEWEST_STEPS: usize = 100;

/// How the residuals of one run fell.
#[derive(Debug, Clone)]
pub struct History {
    pub(crate) label: String,
    pub(crate) family: usize,
    pub(crate) residuals: Vec<Vec<f64>>,
}

impl History {
    /// `residuals[k][i]` belongs to eigenvalue `k + 1` at iteration `i`; the lists may differ in
    /// length. `family` picks the hue as in [`Series::family`]: use one for each method.
    pub fn new(label: impl Into<String>, family: usize, residuals: Vec<Vec<f64>>) -> Self {
        Self { label: label.into(), family, residuals }
    }
}

/// The histories of the runs on one problem.
#[derive(Debug, Clone)]
pub struct Residuals {
    pub(crate) histories: Vec<History>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) measure: String,
}

impl Residuals {
    /// `measure` names the vertical axis, such as "relative residual". Runs with the same label,
    /// such as trials of one method, share their look and legend entry.
    pub fn new(measure: impl Into<String>, histories: Vec<History>) -> Self {
        Self { histories, tolerance: None, measure: measure.into() }
    }

    /// Draws the stopping tolerance as a dashed line.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance).filter(|t| t.is_normal() && *t > 0.0), ..self }
    }

    /// The most eigenvalues that any run followed.
    pub(crate) fn eigenvalue_count(&self) -> usize {
        self.histories.iter().map(|run| run.residuals.len()).max().unwrap_or(0)
    }

    /// The chart, with up to 64 panels. Long histories are thinned without losing their extremes.
    pub fn chart(&self, title: impl Into<String>) -> Chart {
        let count = self.eigenvalue_count();
        let shown = number::spread_indices(count, MOST_PANELS);
        let mut chart = Chart::new(title).share_axes(true, true);
        if shown.len() < count {
            chart = chart.subtitle(format!("{} of the {count} eigenvalues", shown.len()));
        }
        let lines = self.histories.iter().flat_map(|run| &run.residuals);
        let longest = lines.map(Vec::len).max().unwrap_or(0);
        let steps = (STEPS_PER_RUN / shown.len().max(1)).max(FEWEST_STEPS);
        let stride = longest.div_ceil(steps).max(1) as f64;
        for &k in &shown {
            let axes = (Axis::linear("iteration").including(0.0).including(1.0), Axis::log(&self.measure));
            let mut panel = Panel::new(axes.0, axes.1).title(number::lambda(k + 1));
            for run in &self.histories {
                let values = run.residuals.get(k).into_iter().flatten().enumerate();
                let points: Vec<_> = values.map(|(i, &value)| [i as f64, value]).collect();
                let shows = |value: f64| value.is_finite() && value > 0.0;
                let points = thin(&points, |a, b| {
                    (a[0] / stride).floor() == (b[0] / stride).floor() && shows(a[1]) == shows(b[1])
                });
                panel = panel.series(Series::line(&run.label, points).family(run.family));
            }
            if let Some(tolerance) = self.tolerance {
                panel = panel.horizontal(tolerance, format!("tolerance {}", number::compact(tolerance, 3)));
            }
            chart = chart.panel(panel);
        }
        chart
    }
}
