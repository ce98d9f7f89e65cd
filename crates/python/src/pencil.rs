//! One call of the solver, under `eigsh` or `lobpcg`.

use crate::errors::exception;
use crate::operands::{Block, Function, Given, Lent};
use crate::work::{self, Caller};
use barbell::formats::memory;
use barbell::solver::scipy::{self, Eigsh, Operands};
use barbell::solver::{self, Complex64, Operator, Options, Solution, Step, Tolerance};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::cell::Cell;
use std::time::Instant;

/// The problem and the limits, as `_call.Call` states them.
#[derive(FromPyObject)]
pub struct Call<'py> {
    size: usize,
    is_complex: bool,
    epsilon: f64,
    a: Given<'py>,
    b: Option<Given<'py>>,
    /// An inverse, or a preconditioner.
    helper: Option<Function>,
    modes: usize,
    start: Option<Block<'py>>,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
    seed: u64,
    /// A route and a preconditioner to force, by their names.
    forced: Option<(String, String)>,
    threads: usize,
}

/// The memory that is free, or was within the last second. Asking the system takes as long as a small solve.
fn available_memory() -> f64 {
    thread_local! {
        static LAST: Cell<Option<(Instant, f64)>> = const { Cell::new(None) };
    }
    let recent = LAST.get().filter(|(asked, _)| asked.elapsed().as_secs() == 0);
    let last = recent.unwrap_or_else(|| (Instant::now(), memory::available() as f64));
    LAST.set(Some(last));
    last.1
}

impl Call<'_> {
    /// What `solve` gives for the operands, the helper and the options.
    fn run<T: Send>(
        &self,
        py: Python,
        solve: impl FnOnce(Operands, Option<&dyn Operator>, Options) -> Result<T, solver::Error> + Send,
    ) -> PyResult<T> {
        let (a, b, helper) = (self.a.lend()?, self.b.as_ref().map(Given::lend).transpose()?, self.helper.as_ref());
        let mut options = Options::new(self.modes);
        (options.seed, options.max_iterations) = (self.seed, self.max_iterations.unwrap_or(options.max_iterations));
        if let Some((route, precond)) = &self.forced {
            (options.route, options.precond) =
                (Some(route.parse().map_err(exception)?), precond.parse().map_err(exception)?);
        }
        options.memory_limit = available_memory();
        // Spinning threads would take the cores from Python's functions.
        options.spin = helper.is_none() && [Some(a), b].into_iter().flatten().all(|it| matches!(it, Lent::Entries(_)));
        let (control, Self { size, is_complex, epsilon, .. }) = (options.control.clone(), self);
        let work = move |caller: &Caller| {
            let (mut of_a, mut of_b, helper) = (None, None, helper.map(|helper| helper.through(caller)));
            let (a, b) = (a.operand(caller, &mut of_a), b.map(|b| b.operand(caller, &mut of_b)));
            let operands = Operands { size: *size, is_complex: *is_complex, epsilon: *epsilon, a, b };
            solve(operands, helper.as_ref().map(|helper| helper as &dyn Operator), options)
        };
        work::run(py, self.threads, || control.cancel(), work)?.map_err(exception)
    }
}

#[pyfunction]
pub fn eigsh<'py>(
    py: Python<'py>,
    call: Call,
    which: &str,
    sigma: Option<f64>,
    mode: &str,
) -> PyResult<Bound<'py, PyDict>> {
    let (which, tolerance) = (which.parse().map_err(exception)?, call.tolerance);
    let shift = sigma.map(|sigma| mode.parse().map(|mode| (sigma, mode))).transpose().map_err(exception)?;
    let start = call.start.as_ref().map(Block::vectors).transpose()?;
    let (solution, was_lacking) = call.run(py, |operands, inverse, options| {
        Eigsh { which, shift, inverse, tolerance, start }.solve(operands, options)
    })?;
    let fields = to_dict(py, solution)?;
    fields.set_item("start_was_lacking", was_lacking)?;
    Ok(fields)
}

/// The tolerance is absolute.
#[pyfunction]
pub fn lobpcg<'py>(
    py: Python<'py>,
    call: Call,
    constraints: Option<Block>,
    largest: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (start, constraints) =
        (call.start.as_ref().map(Block::vectors).transpose()?, constraints.map(|it| it.vectors()).transpose()?);
    let tolerance = call.tolerance.map_or(Tolerance::default(), Tolerance::Absolute);
    let solution = call.run(py, |operands, preconditioner, mut options| {
        (options.start, options.largest, options.tolerance) = (start, largest, tolerance);
        scipy::lobpcg(operands, preconditioner, constraints.as_ref(), options)
    })?;
    let (steps, fields) = (history(py, &solution.history)?, to_dict(py, solution)?);
    fields.set_item("history", steps)?;
    Ok(fields)
}

fn to_dict(py: Python<'_>, solution: Solution) -> PyResult<Bound<'_, PyDict>> {
    let (fields, shape) = (PyDict::new(py), [solution.vectors.rows(), solution.eigenvalues.len()]);
    fields.set_item("values", PyArray1::from_slice(py, &solution.eigenvalues))?;
    fields.set_item("residuals", PyArray1::from_slice(py, &solution.residuals))?;
    fields.set_item("converged", solution.converged)?;
    fields.set_item("verified", solution.verified())?;
    fields.set_item("outcome", solution.outcome.to_string())?;
    fields.set_item("check", solution.check().to_string())?;
    fields.set_item("route", solution.plan.route.to_string())?;
    fields.set_item("notes", solution.notes)?;
    match solution.vectors.into_parts() {
        (real, imaginary) if imaginary.is_empty() => {
            fields.set_item("vectors", PyArray1::from_vec(py, real).reshape(shape)?)?
        }
        (real, imaginary) => {
            let entries = real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im));
            fields.set_item("vectors", PyArray1::from_iter(py, entries).reshape(shape)?)?
        }
    }
    Ok(fields)
}

/// The Ritz values and the residuals, each with a row for each iteration.
pub type History<'py> = (Bound<'py, PyArray2<f64>>, Bound<'py, PyArray2<f64>>);

pub fn history<'py>(py: Python<'py>, steps: &[Step]) -> PyResult<History<'py>> {
    let table = |of: fn(&Step) -> &Vec<f64>| PyArray2::from_vec2(py, &Vec::from_iter(steps.iter().map(of).cloned()));
    Ok((table(|step| &step.values)?, table(|step| &step.residuals)?))
}
