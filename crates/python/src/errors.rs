//! The library's errors and advice, in Python's terms.

use barbell::{Error, solver};
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};

/// A setting, and perhaps its value, as a keyword argument.
pub fn as_keyword(setting: &str, value: Option<&str>) -> String {
    let keyword = if setting == "modes" { "k".into() } else { setting.replace('-', "_") };
    match value {
        None => keyword,
        Some("on") => format!("{keyword}=True"),
        Some("off") => format!("{keyword}=False"),
        Some(word) if word.parse::<f64>().is_err() => format!("{keyword}={word:?}"),
        Some(number) => format!("{keyword}={number}"),
    }
}

pub fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let blamed = error.setting().map(|setting| format!("{error} (argument {})", as_keyword(setting, None)));
    let message = blamed.unwrap_or_else(|| error.to_string());
    match error {
        Error::Solver(solver::Error::Memory { .. }) => PyMemoryError::new_err(message),
        Error::Solver(solver::Error::NotSymmetric { matrix, row, column, .. }) => {
            let (row, column) = (row - 1, column - 1);
            PyValueError::new_err(format!(
                "the {matrix} matrix is not symmetric: entries [{row}, {column}] and [{column}, {row}] differ"
            ))
        }
        Error::Solver(solver::Error::NotHermitian { matrix, row, column, .. }) => {
            let (row, column) = (row - 1, column - 1);
            PyValueError::new_err(format!(
                "the {matrix} matrix is not Hermitian: entry [{row}, {column}] is not the conjugate of [{column}, {row}]"
            ))
        }
        Error::Output(_) => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
