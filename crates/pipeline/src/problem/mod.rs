//! What is to be solved: an equation on a domain, or a pencil.

mod matrices;
mod read;

pub(crate) use matrices::{Matrices, Parts};
pub use read::read_vectors;

use crate::domain::{DEFAULT_MODES, Domain, Lobes, Sizing};
use crate::error::{Error, Result, require};
use crate::fem::{Boundary, Coefficient, Equation, Formula};
use crate::mesh::{Barbell, Mesh, Outline};
use crate::solver::{ComplexMatrix, Matrix};
use std::sync::Arc;

/// Beyond this, a mesh of one degree gains nothing that rounding does not take away.
const HIGHEST_ORDER: usize = 10;

/// An eigenproblem: −∇·(a∇u) + Vu = λρu on a shape or a mesh, or A x = λ B x. It is cheap to clone.
///
/// A setting that does not suit its kind, such as a boundary condition for a pencil, is refused
/// when it is studied.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    pub(crate) source: Source,
    pub(crate) equation: Equation,
    pub(crate) order: Option<usize>,
    pub(crate) symmetric: bool,
    pub(crate) unknowns: Option<usize>,
    pub(crate) refinements: Option<usize>,
    name: Option<String>,
    origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Domain(Arc<dyn Domain>),
    Matrices(Arc<Matrices>),
}

/// The files that a problem was read from, if any, with the readers' warnings and their time.
#[derive(Clone, Debug, Default)]
struct Origin {
    paths: Vec<String>,
    warnings: Vec<String>,
    seconds: f64,
}

impl Problem {
    fn new(source: Source) -> Self {
        let (equation, origin) = Default::default();
        Self { source, equation, order: None, symmetric: true, unknowns: None, refinements: None, name: None, origin }
    }

    /// A barbell, clamped unless [`boundary`](Self::boundary) says otherwise.
    pub fn barbell(barbell: Barbell) -> Self {
        Self { symmetric: barbell.symmetric, ..Self::new(Source::Domain(Arc::new(barbell))) }
    }

    /// Any other shape that is to be meshed.
    pub fn outline(outline: Outline) -> Self {
        Self::new(Source::Domain(Arc::new(outline)))
    }

    /// A ready mesh.
    pub fn mesh(mesh: Mesh) -> Self {
        Self::new(Source::Domain(Arc::new(mesh)))
    }

    /// A symmetric A and a positive semidefinite B, which is the identity if not given.
    pub fn pencil(stiffness: Matrix, mass: Option<Matrix>) -> Self {
        Self::of_parts(Parts::of_real(stiffness), mass.map(Parts::of_real))
    }

    /// The same for complex Hermitian matrices. The eigenvalues are real, and the vectors have
    /// [imaginary parts](crate::solver::Vectors::imaginary).
    pub fn hermitian(stiffness: ComplexMatrix, mass: Option<ComplexMatrix>) -> Self {
        Self::of_parts(Parts::of_complex(stiffness), mass.map(Parts::of_complex))
    }

    fn of_parts(stiffness: Parts, mass: Option<Parts>) -> Self {
        Self::new(Source::Matrices(Arc::new(Matrices { stiffness, mass })))
    }

    /// Sets the boundary conditions of a shape or a mesh.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.equation.boundary = boundary;
        self
    }

    /// Sets a coefficient of a shape or a mesh, everywhere or in the regions with this name or tag.
    pub fn coefficient(self, coefficient: Coefficient, region: Option<&str>, formula: Formula) -> Self {
        Self { equation: self.equation.with(coefficient, region, formula), ..self }
    }

    /// Takes elements of this degree, from 1 to 10. Above 1 they are curved onto the boundary, and
    /// the mesh is graded into its corners.
    pub fn order(self, order: usize) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Whether a symmetric shape is meshed from copies of one piece, which is the default.
    pub fn mesh_symmetry(self, symmetric: bool) -> Self {
        Self { symmetric, ..self }
    }

    /// Meshes a barbell or an outline for about this many unknowns.
    pub fn unknowns(self, unknowns: usize) -> Self {
        Self { unknowns: Some(unknowns), ..self }
    }

    /// Splits each triangle of a ready mesh into four, this many times.
    pub fn refine(self, times: usize) -> Self {
        Self { refinements: Some(times), ..self }
    }

    /// Sets the heading of the table, the pictures and the report.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The heading: the name, or else a description.
    pub fn title(&self) -> String {
        self.name.clone().or_else(|| self.domain().map(Domain::title)).unwrap_or_else(|| "Pencil".into())
    }

    /// The size that a barbell or an outline is meshed for: as set, or else 2,900 a lobe or 10,000.
    pub fn target_unknowns(&self) -> Option<usize> {
        match self.domain()?.sizing() {
            Sizing::Unknowns { default } => Some(self.unknowns.unwrap_or(default)),
            Sizing::Refinements { .. } => None,
        }
    }

    /// Whether it is given by matrices, and so has no domain.
    pub fn is_pencil(&self) -> bool {
        self.domain().is_none()
    }

    /// Whether it is a pencil with a complex matrix, and so has complex vectors.
    pub fn is_complex(&self) -> bool {
        self.matrices().is_some_and(Matrices::is_complex)
    }

    pub(crate) fn matrices(&self) -> Option<&Matrices> {
        match &self.source {
            Source::Domain(_) => None,
            Source::Matrices(matrices) => Some(matrices),
        }
    }

    pub(crate) fn domain(&self) -> Option<&dyn Domain> {
        match &self.source {
            Source::Domain(domain) => Some(domain.as_ref()),
            Source::Matrices(_) => None,
        }
    }

    /// The degree of the elements, if they are not linear.
    pub(crate) fn high_order(&self) -> Option<usize> {
        self.order.filter(|&order| order > 1)
    }

    pub(crate) fn lobes(&self) -> Option<Lobes> {
        self.domain()?.lobes()
    }

    /// The modes to find when a study does not say.
    pub(crate) fn default_modes(&self) -> usize {
        self.lobes().map_or(DEFAULT_MODES, |lobes| lobes.count)
    }

    /// Its geometry, boundary conditions and coefficients, each under a label, for the report.
    pub(crate) fn facts(&self) -> Vec<(String, String)> {
        let Some(domain) = self.domain() else { return Vec::new() };
        let mut facts =
            vec![("Geometry".into(), domain.geometry()), ("Boundary".into(), self.equation.boundary.to_string())];
        for (coefficient, region, formula) in self.equation.coefficients_given() {
            let (initial, rest) = coefficient.name().split_at(1);
            let place = region.map(|region| format!(" in {region}")).unwrap_or_default();
            facts.push((format!("{}{rest}{place}", initial.to_uppercase()), formula.to_string()));
        }
        facts
    }

    /// Adds the problem's files, if it has any, to an error that they caused.
    pub(crate) fn in_files(&self, error: impl Into<Error>) -> Error {
        match self.origin.paths.join(" with ") {
            files if files.is_empty() => error.into(),
            files => error.into().within(|cause| Error::InFiles { files, cause }),
        }
    }

    /// Refuses what does not suit the kind of problem, and impossible geometry.
    pub(crate) fn check(&self) -> Result<()> {
        let sizing = self.domain().map(Domain::sizing);
        let meshed = matches!(sizing, Some(Sizing::Unknowns { .. }));
        let ready = matches!(sizing, Some(Sizing::Refinements { .. }));
        require(meshed || self.unknowns.is_none(), "unknowns", "only a barbell or an outline is meshed to a size")?;
        require(ready || self.refinements.is_none(), "refine", "only a ready mesh is refined")?;
        require(
            !self.is_pencil() || self.equation == Equation::default(),
            "boundary",
            "a pencil has no boundary and no coefficients",
        )?;
        require(!self.is_pencil() || self.order.is_none(), "order", "a pencil has no elements")?;
        let allowed = self.order.is_none_or(|order| (1..=HIGHEST_ORDER).contains(&order));
        require(allowed, "order", format!("the order must be from 1 to {HIGHEST_ORDER}"))?;
        Ok(self.domain().map_or(Ok(()), Domain::check)?)
    }
}
