//! The body of `summary.json`.

use super::Results;
use crate::cli::console::Remarks;
use crate::cli::problem::{Problem, Seconds};
use crate::cli::race::Race;
use crate::cli::race::record::Record;
use serde::Serialize;

/// What one problem's race found. A sweep has one for each value.
#[derive(Serialize)]
pub struct Findings {
    pub unknowns: usize,
    pub eigenvalues: Vec<f64>,
    pub residuals: Vec<f64>,
    pub converged: bool,
    pub verified: Option<bool>,
    /// Mode numbers, from 1.
    clusters: Vec<Vec<usize>>,
    twin: Option<f64>,
    pub lower_bounds: Option<Vec<f64>>,
    pub mesh: Option<MeshFacts>,
    pub runs: Vec<Record>,
}

#[derive(Serialize)]
pub struct MeshFacts {
    nodes: usize,
    pub triangles: usize,
    area: f64,
}

impl Findings {
    pub fn new(problem: &Problem, race: &Race, lower_bounds: Option<&[f64]>) -> Self {
        let best = &race.best;
        let mesh = problem.shape().map(|shape| shape.mesh());
        Self {
            unknowns: problem.unknowns(),
            eigenvalues: best.eigenvalues.clone(),
            residuals: best.residuals.clone(),
            converged: race.converged,
            verified: best.verified(),
            clusters: best.clusters().into_iter().map(|cluster| (cluster.start + 1..=cluster.end).collect()).collect(),
            twin: best.twin,
            lower_bounds: lower_bounds.map(<[f64]>::to_vec),
            mesh: mesh.map(|mesh| MeshFacts {
                nodes: mesh.points().len(),
                triangles: mesh.triangles().len(),
                area: mesh.area(),
            }),
            runs: race.records.clone(),
        }
    }
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    findings: Findings,
    residual_kind: &'static str,
    tolerance: f64,
    seconds: &'a Seconds,
    #[serde(flatten)]
    remarks: &'a Remarks,
}

pub fn of<'a>(results: &Results<'a>, seconds: &'a Seconds) -> impl Serialize + use<'a> {
    Summary {
        findings: Findings::new(results.problem, results.race, results.lower_bounds),
        residual_kind: results.residual_kind(),
        tolerance: results.job.settings.tolerance().value(),
        seconds,
        remarks: results.remarks,
    }
}
