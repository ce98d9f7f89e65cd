//! SciPy's `eigsh` and `lobpcg` in the solver's terms, for the Python package. This module is not part of the public API.

mod eigsh;
mod lobpcg;
mod operands;

pub use eigsh::{Eigsh, Mode, Which};
pub use lobpcg::lobpcg;
pub use operands::{Operand, Operands};
