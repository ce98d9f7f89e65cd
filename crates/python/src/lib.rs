//! `barbell._native`: the library and the command line, for the package in `python/barbell`.
//!
//! That package checks and converts the user's arguments. `_native.pyi` there describes this module.

mod errors;
mod operands;
mod pencil;
mod problem;
mod results;
mod study;
mod work;

use barbell::HugePages;
use pyo3::prelude::*;
use std::ffi::OsString;

/// It serves only this module's own allocations, not Python's.
#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// Runs the `barbell` command, and returns its exit code.
#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> u8 {
    HugePages::keep_freed_memory();
    py.detach(|| barbell_cli::main(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        main,
        operands::Matrix,
        pencil::{eigsh, lobpcg},
        problem::is_formula,
        results::Results,
        study::run,
        work::cores,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
