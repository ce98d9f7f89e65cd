//! Results as JSON: the body of `summary.json`.

use super::Results;
use crate::discretisation::Discretisation;
use crate::handle::Remarks;
use crate::plot::Gap;
use crate::solve::Findings;
use crate::{Run, Seconds};
use serde::{Serialize, Serializer};

/// What was found for one problem, without its vectors. A sweep has one for each value.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ProblemSummary {
    pub unknowns: usize,
    pub eigenvalues: Vec<f64>,
    #[serde(rename = "doubts")]
    rounding_errors: Vec<f64>,
    pub mesh_errors: Option<Vec<f64>>,
    /// Pairs of mode numbers, from 1.
    unresolved: Vec<[usize; 2]>,
    /// The place of the first eigenvalue in the whole spectrum, from 1, if a count has shown it.
    first_mode: Option<usize>,
    /// The eigenvalues that come before the first, whether or not that is proved.
    #[serde(skip)]
    pub skipped: usize,
    residuals: Vec<f64>,
    pub converged: bool,
    verified: Option<bool>,
    /// The grounds for believing that no eigenvalue was skipped.
    check: String,
    /// Mode numbers, from 1.
    clusters: Vec<Vec<usize>>,
    #[serde(rename = "twin")]
    next_in_cluster: Option<f64>,
    pub lower_bounds: Option<Vec<f64>>,
    pub mesh: Option<MeshFacts>,
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct MeshFacts {
    nodes: usize,
    pub triangles: usize,
    area: f64,
    /// The highest degree of the elements.
    pub order: usize,
}

impl ProblemSummary {
    pub fn new(discretisation: &dyn Discretisation, findings: &Findings, largest: bool) -> Self {
        let (race, accuracies) = (&findings.race, &findings.annotations.accuracies);
        let (best, first) = (&race.best, race.best.first_mode);
        Self {
            unknowns: discretisation.unknowns(),
            eigenvalues: best.eigenvalues.clone(),
            rounding_errors: best.doubts.clone(),
            mesh_errors: (!accuracies.is_empty()).then(|| accuracies.iter().map(|accuracy| accuracy.error).collect()),
            unresolved: (1..accuracies.len())
                .filter(|&mode| accuracies[mode].gap.and_then(Gap::fault).is_some())
                .map(|mode| [first + mode - 1, first + mode])
                .collect(),
            first_mode: (best.verified() == Some(true))
                .then(|| if largest { discretisation.unknowns() } else { first }),
            skipped: first - 1,
            residuals: best.residuals.clone(),
            converged: race.converged,
            verified: best.verified(),
            check: best.check().to_string(),
            clusters: best
                .clusters()
                .into_iter()
                .map(|cluster| (first + cluster.start..first + cluster.end).collect())
                .collect(),
            next_in_cluster: best.twin,
            lower_bounds: findings.lower_bounds.clone(),
            mesh: discretisation.elements().map(|elements| MeshFacts {
                nodes: elements.mesh().points().len(),
                triangles: elements.mesh().triangles().len(),
                area: elements.area(),
                order: elements.degrees()[1],
            }),
            runs: race.runs.clone(),
        }
    }
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    summary: ProblemSummary,
    residual_kind: &'static str,
    tolerance: f64,
    seconds: Seconds,
    #[serde(flatten)]
    remarks: &'a Remarks,
}

impl Serialize for Results {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let summary = Summary {
            summary: ProblemSummary::new(self.discretisation(), &self.findings, self.study.largest),
            residual_kind: self.residual_kind(),
            tolerance: self.study.tolerance.value(),
            seconds: self.seconds,
            remarks: &self.remarks,
        };
        summary.serialize(serializer)
    }
}
