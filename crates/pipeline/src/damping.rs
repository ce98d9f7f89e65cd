//! What momentum does to one error mode, after section 3.4 of the paper.
//!
//! A step without momentum multiplies a mode by η. In Y the mode is multiplied by η̂:
//! (1 + β)η − β for depth1 and nesterov. For the heavy ball, when every step has the same η,
//! it is the sum η + β + β²/η + … = η²/(η − β), and β changes sign if X does at each step.

use crate::error::Result;
use crate::plot::{Axis, Chart, Format, Panel, Series};
use crate::sink::{Files, Sink};
use crate::table::{Table, shortest};

const BETAS: [f64; 5] = [0.1, 0.25, 0.5, 0.75, 0.9];
/// The modes followed against β: from one that dies fast to one that barely decays.
const ETAS: [f64; 4] = [0.2, 0.5, 0.8, 0.95];

const SAMPLES: usize = 200;
/// The top of the plots. Above 1 a mode grows, and by how much hardly matters.
const CEILING: f64 = 2.0;

type Rule = fn(f64, f64) -> f64;
const RULES: [(&str, Rule); 3] = [
    ("depth1 and nesterov", extrapolated),
    ("heavy-ball", heavy_ball),
    ("heavy-ball, signs alternating", alternating_heavy_ball),
];

fn extrapolated(eta: f64, beta: f64) -> f64 {
    (1.0 + beta) * eta - beta
}

/// From |β| = η on the sum diverges: Y keeps the mode long after X has lost it.
fn heavy_ball(eta: f64, beta: f64) -> f64 {
    if beta.abs() < eta { eta * eta / (eta - beta) } else { f64::INFINITY }
}

fn alternating_heavy_ball(eta: f64, beta: f64) -> f64 {
    heavy_ball(eta, -beta)
}

fn curve(label: String, factor: impl Fn(f64) -> f64) -> Series {
    let point = |x: f64| [x, Some(factor(x).abs()).filter(|&size| size <= CEILING).unwrap_or(f64::NAN)];
    Series::line(label, grid().map(point))
}

fn grid() -> impl Iterator<Item = f64> + Clone {
    (1..=SAMPLES).map(|step| step as f64 / SAMPLES as f64)
}

/// Plots of how much each momentum rule damps an error mode. It solves nothing, and serialises
/// as the body of `summary.json`.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Damping {
    beta: Vec<f64>,
    eta: [f64; 4],
    #[serde(skip)]
    figures: Vec<Format>,
}

impl Damping {
    /// The plots for these weights, or for five from 0.1 to 0.9 if there are none.
    pub fn new(betas: &[f64]) -> Self {
        Self { beta: if betas.is_empty() { &BETAS[..] } else { betas }.to_vec(), eta: ETAS, figures: Vec::new() }
    }

    /// Sets the charts' formats, which are otherwise PNG and SVG.
    #[must_use]
    pub fn figures(self, figures: Vec<Format>) -> Self {
        Self { figures, ..self }
    }

    /// Writes the two charts and `damping.csv`.
    ///
    /// # Errors
    /// If `sink` fails, or a chart cannot be drawn.
    pub fn write(&self, sink: &(impl Sink + ?Sized)) -> Result<()> {
        let chart = |title: &str, across: &str, lines: &dyn Fn(Rule) -> Vec<Series>| {
            let panel = |(name, rule)| {
                let panel = Panel::new(
                    Axis::linear(across).including(0.0),
                    Axis::linear("|η̂|, the factor with momentum").including(0.0),
                );
                lines(rule).into_iter().fold(panel.title(name).horizontal(1.0, "no damping"), Panel::series)
            };
            RULES.into_iter().map(panel).fold(Chart::new(title).columns(3).share_axes(true, true), Chart::panel)
        };

        let against_beta =
            |rule: Rule| ETAS.iter().map(|&eta| curve(format!("η = {eta}"), |beta| rule(eta, beta))).collect();
        let subtitle = "A step without momentum multiplies the mode by η";
        sink.chart(
            "damping",
            &self.figures,
            &chart("How momentum damps an error mode", "β", &against_beta).subtitle(subtitle),
        )?;
        let against_eta = |rule: Rule| {
            let lines = self.beta.iter().map(|&beta| curve(format!("β = {}", shortest(beta)), |eta| rule(eta, beta)));
            [curve("β = 0".into(), |eta| eta).dashed()].into_iter().chain(lines).collect()
        };
        sink.chart(
            "damping-by-mode",
            &self.figures,
            &chart("Which modes each β damps", "η, the factor without momentum", &against_eta),
        )?;

        let row = |(eta, beta): (f64, f64)| {
            let factors = ["depth1", "heavy_ball", "heavy_ball_alternating"]
                .into_iter()
                .zip(RULES)
                .map(|(name, (_, rule))| (name, rule(eta, beta)));
            [("eta", eta), ("beta", beta)]
                .into_iter()
                .chain(factors)
                .map(|(name, value)| (name, shortest(value)))
                .collect()
        };
        sink.put(
            "damping.csv",
            Table::new(ETAS.into_iter().flat_map(|eta| grid().map(move |beta| (eta, beta))).map(row), false).csv(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factors_are_those_of_the_recurrences() {
        let (eta, beta) = (0.7, 0.3);
        let x = |step: i32| f64::powi(eta, step);
        let y = (1..=60).fold(x(0), |y, step| x(step) + beta * y);
        assert!((y / x(59) - heavy_ball(eta, beta)).abs() < 1e-12);
        assert!(((x(4) + beta * (x(4) - x(3))) / x(3) - extrapolated(eta, beta)).abs() < 1e-12);
    }
}
