//! Python's matrices, arrays and functions as the solver's operands.

use crate::errors::exception;
use crate::work::Caller;
use barbell::solver::scipy::Operand;
use barbell::solver::sprs::CsMatI;
use barbell::solver::{self, Complex64, Operator, Vectors};
use numpy::{
    Element, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArrayDyn, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;

type Indices<'py> = PyReadonlyArray1<'py, u32>;

fn compressed<T: Element + Copy>(
    starts: Indices,
    columns: Indices,
    values: PyReadonlyArray1<T>,
) -> PyResult<CsMatI<T, u32>> {
    let size = starts.len().saturating_sub(1);
    let matrix = CsMatI::try_new((size, size), starts.to_vec()?, columns.to_vec()?, values.to_vec()?);
    matrix.map_err(|(.., error)| PyValueError::new_err(format!("the sparse matrix is damaged: {error}")))
}

/// A copy of a square matrix in compressed rows.
#[pyclass(frozen, module = "barbell._native")]
pub struct Matrix(pub Entries);

pub enum Entries {
    Real(solver::Matrix),
    Complex(solver::ComplexMatrix),
}

#[derive(FromPyObject)]
enum Values<'py> {
    Real(PyReadonlyArray1<'py, f64>),
    Complex(PyReadonlyArray1<'py, Complex64>),
}

#[pymethods]
impl Matrix {
    #[new]
    fn new(starts: Indices, columns: Indices, values: Values) -> PyResult<Self> {
        Ok(Self(match values {
            Values::Real(values) => Entries::Real(compressed(starts, columns, values)?),
            Values::Complex(values) => Entries::Complex(compressed(starts, columns, values)?),
        }))
    }
}

impl Matrix {
    pub fn to_complex(&self) -> solver::ComplexMatrix {
        match &self.0 {
            Entries::Real(matrix) => matrix.map(|&entry| entry.into()),
            Entries::Complex(matrix) => matrix.clone(),
        }
    }
}

/// A function from a vector, or from an array with four columns, to another, and the epsilon of its arithmetic.
#[derive(FromPyObject)]
pub struct Function(#[pyo3(from_py_with = shared)] Arc<Py<PyAny>>, f64);

fn shared(function: &Bound<PyAny>) -> PyResult<Arc<Py<PyAny>>> {
    Ok(Arc::new(function.clone().unbind()))
}

impl Function {
    pub fn through<'a>(&'a self, caller: &'a Caller) -> Called<'a> {
        Called { function: self, caller }
    }
}

pub struct Called<'a> {
    function: &'a Function,
    caller: &'a Caller,
}

impl Called<'_> {
    /// After an exception, which ends the solve, the product is NaN.
    fn call(&self, x: &[f64], shape: Vec<usize>, y: &mut [f64]) {
        let (function, x) = (self.function.0.clone(), x.to_vec());
        let image = self.caller.call(move |py| {
            let image = function.bind(py).call1((PyArray1::from_vec(py, x).reshape(shape)?,))?;
            Ok(image.extract::<PyReadonlyArrayDyn<f64>>()?.to_vec()?)
        });
        match image.filter(|image| image.len() == y.len()) {
            Some(image) => y.copy_from_slice(&image),
            None => y.fill(f64::NAN),
        }
    }
}

impl Operator for Called<'_> {
    fn apply(&self, x: &[[f64; 4]], y: &mut [[f64; 4]]) {
        self.call(x.as_flattened(), vec![x.len(), 4], y.as_flattened_mut());
    }

    fn apply_to_one(&self, x: &[f64], y: &mut [f64]) {
        self.call(x, vec![x.len()], y);
    }

    fn precision(&self) -> f64 {
        self.function.1
    }
}

/// A or B as the package hands it over.
#[derive(FromPyObject)]
pub enum Given<'py> {
    Matrix(Bound<'py, Matrix>),
    Function(Function),
    Doubles(PyReadonlyArray2<'py, f64>),
    Singles(PyReadonlyArray2<'py, f32>),
}

/// The same, for use without the GIL.
#[derive(Clone, Copy)]
pub enum Lent<'a> {
    Entries(Operand<'a>),
    Function(&'a Function),
}

impl Given<'_> {
    pub fn lend(&self) -> PyResult<Lent<'_>> {
        Ok(Lent::Entries(match self {
            Self::Matrix(matrix) => match &matrix.get().0 {
                Entries::Real(matrix) => Operand::Sparse(matrix),
                Entries::Complex(matrix) => Operand::Complex(matrix),
            },
            Self::Doubles(array) => Operand::Doubles(array.as_slice()?),
            Self::Singles(array) => Operand::Singles(array.as_slice()?),
            Self::Function(function) => return Ok(Lent::Function(function)),
        }))
    }
}

impl<'a> Lent<'a> {
    /// The operand. A function's operator is kept in `room`.
    pub fn operand<'r>(self, caller: &'a Caller, room: &'r mut Option<Called<'a>>) -> Operand<'r> {
        match self {
            Self::Entries(operand) => operand,
            Self::Function(function) => Operand::Operator(room.insert(function.through(caller))),
        }
    }
}

/// Vectors in the columns of an array.
#[derive(FromPyObject)]
pub enum Block<'py> {
    Real(PyReadonlyArray2<'py, f64>),
    Complex(PyReadonlyArray2<'py, Complex64>),
}

impl Block<'_> {
    pub fn vectors(&self) -> PyResult<Vectors> {
        let vectors = match self {
            Self::Real(array) => Vectors::from_rows(array.shape()[1], array.to_vec()?),
            Self::Complex(array) => {
                let (real, imaginary) = array.as_slice()?.iter().map(|entry| (entry.re, entry.im)).unzip();
                Vectors::from_complex_rows(array.shape()[1], real, imaginary)
            }
        };
        vectors.map_err(exception)
    }
}
