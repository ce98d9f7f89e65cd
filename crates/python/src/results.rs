//! What a study found, as arrays, text and pictures.

use crate::errors::exception;
use crate::pencil::{History, history};
use crate::problem::Rows;
use crate::work;
use barbell::solver::Complex64;
use barbell::solver::sprs::CsMatI;
use barbell::{Error, Export};
use barbell_pipeline::notation::choice;
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

#[pyclass(frozen, module = "barbell._native")]
pub struct Results(Mutex<barbell::Results>);

type Vector<'py, T> = Bound<'py, PyArray1<T>>;
type Table<'py, T> = Bound<'py, PyArray2<T>>;

/// Values, columns and row starts, as SciPy takes them.
type Compressed<'py> = (Bound<'py, PyAny>, Vector<'py, u32>, Vector<'py, u32>);

fn compressed<T: Element>(py: Python<'_>, matrix: CsMatI<T, u32>) -> Compressed<'_> {
    let (starts, columns, values) = matrix.into_raw_storage();
    (PyArray1::from_vec(py, values).into_any(), PyArray1::from_vec(py, columns), PyArray1::from_vec(py, starts))
}

fn table<T: Element>(py: Python<'_>, rows: usize, values: Vec<T>) -> PyResult<Table<'_, T>> {
    let columns = values.len() / rows.max(1);
    PyArray1::from_vec(py, values).reshape([rows, columns])
}

impl Results {
    pub fn new(results: barbell::Results) -> Self {
        Self(Mutex::new(results))
    }

    /// Takes something from the results, on a pool, and without the GIL while it waits its turn.
    fn with<T: Send>(
        &self,
        py: Python,
        threads: usize,
        take: impl FnOnce(&mut barbell::Results) -> T + Send,
    ) -> PyResult<T> {
        work::run(py, threads, || (), |_| take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl Results {
    fn __deepcopy__(own: Py<Self>, _memo: Py<PyAny>) -> Py<Self> {
        own
    }

    /// The body of `summary.json`, the table, whether it succeeded, and the number of the first mode.
    fn describe(&self, py: Python) -> PyResult<(String, String, bool, usize)> {
        self.with(py, 1, |results| {
            let summary = serde_json::to_string(results).expect("results serialise");
            (summary, results.to_string(), results.succeeded(), results.solution().first_mode)
        })
    }

    /// Real or complex, as the problem is.
    fn vectors<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (rows, real, imaginary) = self.with(py, 1, |results| {
            let vectors = &results.solution().vectors;
            (results.matrices().0.rows(), vectors.as_slice().to_vec(), vectors.imaginary().map(<[f64]>::to_vec))
        })?;
        let Some(imaginary) = imaginary else { return Ok(table(py, rows, real)?.into_any()) };
        let values = real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im));
        Ok(table(py, rows, values.collect())?.into_any())
    }

    fn matrices<'py>(&self, py: Python<'py>) -> PyResult<(Compressed<'py>, Option<Compressed<'py>>)> {
        if let Some((a, b)) = self.with(py, 1, |results| results.complex_matrices())? {
            return Ok((compressed(py, a), b.map(|b| compressed(py, b))));
        }
        let (a, b) = self.with(py, 1, |results| (results.matrices().0.clone(), results.matrices().1.cloned()))?;
        Ok((compressed(py, a), b.map(|b| compressed(py, b))))
    }

    fn mesh<'py>(&self, py: Python<'py>, threads: usize) -> PyResult<(Table<'py, f64>, Table<'py, u32>)> {
        let copy = |mesh: &barbell::mesh::Mesh| (mesh.points().to_vec(), mesh.triangles().to_vec());
        let (points, triangles) = self.with(py, threads, |results| results.mesh().map(copy))?.ok_or_else(no_domain)?;
        Ok((table(py, points.len(), points.into_flattened())?, table(py, triangles.len(), triangles.into_flattened())?))
    }

    /// A mode at `points`, or else at the nodes of the mesh.
    fn mode<'py>(
        &self,
        py: Python<'py>,
        index: usize,
        points: Option<Rows<f64, 2>>,
        threads: usize,
    ) -> PyResult<Vector<'py, f64>> {
        let values = self.with(py, threads, |results| match points {
            Some(points) => results.mode_at(index, &points.0),
            None => results.mode_at_nodes(index),
        })?;
        Ok(PyArray1::from_vec(py, values.ok_or_else(no_domain)?))
    }

    fn history<'py>(&self, py: Python<'py>, run: usize) -> PyResult<History<'py>> {
        history(py, &self.with(py, 1, |results| results.history(run).unwrap_or_default().to_vec())?)
    }

    /// The picture of one mode, or else of them all. For a pencil it is the spectrum.
    fn modes_png(&self, py: Python, index: Option<usize>, threads: usize) -> PyResult<Option<Vec<u8>>> {
        let draw = |results: &mut barbell::Results| match (index, results.mesh()) {
            (Some(index), _) => results.mode_png(index),
            (None, None) if !results.eigenvalues().is_empty() => results.spectrum_png().map(Some),
            (None, _) => results.modes_png(),
        };
        self.with(py, threads, draw)?.map_err(exception)
    }

    fn residuals_png(&self, py: Python, threads: usize) -> PyResult<Vec<u8>> {
        self.with(py, threads, |results| results.residuals_chart().png())?.map_err(exception)
    }

    fn report(&self, py: Python, threads: usize) -> PyResult<String> {
        self.with(py, threads, |results| results.report())?.map_err(exception)
    }

    fn write(&self, py: Python, folder: PathBuf, exports: Vec<String>, threads: usize) -> PyResult<()> {
        let named = |name: &String| match choice(name, &Export::NAMED) {
            Ok((_, export)) => Ok(export),
            Err(choices) => Err(PyValueError::new_err(format!("unknown export '{name}': {choices}"))),
        };
        let exports = exports.iter().map(named).collect::<PyResult<Vec<_>>>()?;
        let write = |results: &mut barbell::Results| -> Result<(), Error> {
            exports.into_iter().try_for_each(|export| results.export(export, &folder))?;
            results.write(&folder)
        };
        self.with(py, threads, write)?.map_err(exception)
    }
}

fn no_domain() -> PyErr {
    PyValueError::new_err("a pencil has no mesh, and its modes are only vectors")
}
