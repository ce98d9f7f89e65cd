//! From the records of `_shapes.py` to a [`Problem`].

use crate::errors::exception;
use crate::operands::{Entries, Matrix};
use crate::work::Caller;
use barbell::fem::{Boundary, Coefficient, Formula};
use barbell::mesh::{self, EdgeGroup, Layout, Outline, Piece, Point, Region, files};
use barbell::{Error, Handle, Problem};
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// A copy of an array with `N` columns.
pub struct Rows<T, const N: usize>(pub Vec<[T; N]>);

impl<'py, T: Element + Copy, const N: usize> FromPyObject<'_, 'py> for Rows<T, N> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(array.extract::<PyReadonlyArray2<T>>()?.as_slice()?.as_chunks().0.to_vec()))
    }
}

/// A name, a tag, and the members that have them.
type Part<T> = (Option<String>, Option<i64>, T);

#[derive(FromPyObject)]
enum Shape {
    Barbell { lobes: usize, radius: f64, neck_length: f64, neck_width: f64, layout: String, imbalance: f64 },
    Polygons { loops: Vec<Rows<f64, 2>> },
    Cells { nodes: Rows<f64, 3>, cells: Rows<u32, 4>, groups: Vec<Part<Rows<u32, 2>>>, regions: Vec<Part<Vec<u32>>> },
    Pencil { stiffness: Py<Matrix>, mass: Option<Py<Matrix>> },
    File { path: PathBuf },
}

impl Shape {
    /// The problem, and warnings about a mesh in memory.
    fn problem(self, handle: &Handle) -> Result<(Problem, Vec<String>), Error> {
        let problem = match self {
            Self::Barbell { lobes, radius, neck_length, neck_width, layout, imbalance } => {
                let mut barbell = mesh::Barbell::new(lobes);
                (barbell.radius, barbell.neck_length, barbell.neck_width) = (radius, neck_length, neck_width);
                (barbell.imbalance, barbell.layout) =
                    (imbalance, if layout == "chain" { Layout::Chain } else { Layout::Ring });
                Problem::barbell(barbell)
            }
            Self::Polygons { loops } => Problem::outline(Outline::from_loops(loops.iter().map(sides).collect())?),
            Self::Cells { nodes, cells, groups, regions } => {
                let groups = groups.into_iter().map(|(name, tag, edges)| EdgeGroup::new(name, tag, edges.0));
                let regions = regions.into_iter().map(|(name, tag, cells)| Region::new(name, tag, cells));
                let checked = files::mesh_from_arrays(nodes.0, &cells.0, groups.collect(), regions.collect())?;
                return Ok((Problem::mesh(checked.value), checked.notes));
            }
            Self::Pencil { stiffness, mass } => match (&stiffness.get().0, mass.as_ref().map(|mass| &mass.get().0)) {
                (Entries::Real(a), None) => Problem::pencil(a.clone(), None),
                (Entries::Real(a), Some(Entries::Real(b))) => Problem::pencil(a.clone(), Some(b.clone())),
                _ => Problem::hermitian(stiffness.get().to_complex(), mass.map(|mass| mass.get().to_complex())),
            },
            Self::File { path } => Problem::read(path, handle)?,
        };
        Ok((problem, Vec::new()))
    }
}

fn sides(Rows(corners): &Rows<f64, 2>) -> Vec<Piece> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| Piece::line(from, to)).collect()
}

/// A coefficient, everywhere or in a region. `text` is its formula, or the name of its `function`.
#[derive(FromPyObject)]
struct Rule {
    coefficient: String,
    region: Option<String>,
    text: String,
    function: Option<Py<PyAny>>,
}

/// The last exception of a coefficient's function. It counts as NaN, which matters only inside the domain.
#[derive(Clone, Default)]
pub struct LastException(Arc<Mutex<Option<PyErr>>>);

impl LastException {
    fn replace(&self, error: Option<PyErr>) -> Option<PyErr> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), error)
    }

    /// The exception that is behind `error`, or else one made of it.
    pub fn behind(&self, error: Error) -> PyErr {
        let is_nan = matches!(error, Error::Assembly(barbell::fem::Error::Coefficient { value, .. }) if value.is_nan());
        self.replace(None).filter(|_| is_nan).unwrap_or_else(|| exception(error))
    }
}

impl Rule {
    fn add_to(self, problem: Problem, caller: &Caller, last: &LastException) -> Result<Problem, Error> {
        let coefficient = match self.coefficient.as_str() {
            "potential" => Coefficient::Potential,
            "density" => Coefficient::Density,
            _ => Coefficient::Conductivity,
        };
        let Some(function) = self.function.map(Arc::new) else {
            return Ok(problem.coefficient(coefficient, self.region.as_deref(), self.text.parse()?));
        };
        let (caller, last) = (caller.clone(), last.clone());
        let values = move |points: &[Point]| {
            let (function, points) = (function.clone(), points.to_vec());
            let values = caller.try_call(move |py| {
                let [x, y] = [0, 1].map(|axis| PyArray1::from_iter(py, points.iter().map(|point| point[axis])));
                Ok(function.bind(py).call1((x, y))?.extract::<PyReadonlyArray1<f64>>()?.to_vec()?)
            });
            values.and_then(|values| values.map_err(|error| last.replace(Some(error))).ok()).unwrap_or_default()
        };
        Ok(problem.coefficient(coefficient, self.region.as_deref(), Formula::from_function(&self.text, values)))
    }
}

#[derive(FromPyObject)]
pub struct Statement {
    shape: Shape,
    /// A condition for the part with each name, or with `None` for the rest.
    boundary: Vec<(Option<String>, String)>,
    rules: Vec<Rule>,
    unknowns: Option<usize>,
    refine: Option<usize>,
    order: Option<usize>,
    mesh_symmetry: bool,
    name: Option<String>,
}

impl Statement {
    pub fn calls_python(&self) -> bool {
        self.rules.iter().any(|rule| rule.function.is_some())
    }

    /// The problem, and warnings about a mesh in memory.
    pub fn problem(
        self,
        handle: &Handle,
        caller: &Caller,
        last: &LastException,
    ) -> Result<(Problem, Vec<String>), Error> {
        let (mut problem, warnings) = self.shape.problem(handle)?;
        if let Some(unknowns) = self.unknowns {
            problem = problem.unknowns(unknowns);
        }
        if let Some(times) = self.refine {
            problem = problem.refine(times);
        }
        if let Some(order) = self.order {
            problem = problem.order(order);
        }
        if let Some(name) = self.name {
            problem = problem.named(name);
        }
        for rule in self.rules {
            problem = rule.add_to(problem, caller, last)?;
        }
        let elsewhere = self.boundary.iter().find(|(part, _)| part.is_none());
        let mut boundary =
            Boundary::new(elsewhere.map(|(_, condition)| condition.parse()).transpose()?.unwrap_or_default());
        for (part, condition) in self.boundary.iter().filter_map(|(part, condition)| Some((part.as_ref()?, condition)))
        {
            boundary = boundary.with(part, condition.parse()?);
        }
        Ok((problem.boundary(boundary).mesh_symmetry(self.mesh_symmetry), warnings))
    }
}

/// Whether `text` parses as a formula.
#[pyfunction]
pub fn is_formula(text: &str) -> bool {
    text.parse::<Formula>().is_ok()
}
