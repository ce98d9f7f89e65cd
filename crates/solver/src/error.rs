//! What can be wrong with a problem or its options.

/// Why the solver could not start or go on. Failure to converge is no error: see
/// [`Outcome`](crate::Outcome).
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The matrices, levels or start vectors do not fit together.
    #[error("{0}")]
    Shape(String),
    /// A matrix is not symmetric.
    #[error("the {matrix} matrix is not symmetric: entries ({row}, {column}) and ({column}, {row}) differ")]
    #[non_exhaustive]
    NotSymmetric {
        /// "stiffness" or "mass".
        matrix: &'static str,
        /// The row of an entry without its mirror image, from 1.
        row: usize,
        /// Its column, from 1.
        column: usize,
    },
    /// A matrix or an operator gave NaN, infinity or values of extreme size.
    #[error(
        "the problem holds NaN or infinite values, or needs rescaling: its largest entries must be from 1e-60 to 1e60"
    )]
    NotFinite,
    /// B has a negative eigenvalue.
    #[error(
        "the mass matrix is indefinite (it has a negative eigenvalue); it must be positive definite or semidefinite"
    )]
    IndefiniteMass,
    /// B is singular in a way that rules out what was asked.
    #[error("the mass matrix is singular to working precision, and {0}")]
    SingularMass(String),
    /// An option is out of range or does not apply to this problem.
    #[error("{0}")]
    Option(String),
    /// The work would exceed [`Options::memory_limit`](crate::Options::memory_limit).
    #[error("{what} would need about {} of memory, and {} are available", size(*needed), size(*limit))]
    #[non_exhaustive]
    Memory {
        /// What would be allocated.
        what: &'static str,
        /// Its size in bytes.
        needed: f64,
        /// The limit in bytes.
        limit: f64,
    },
    /// [`Options::control`](crate::Options::control) was cancelled before there were any pairs to return.
    #[error("the solve was cancelled")]
    Cancelled,
    /// A complex matrix is not Hermitian.
    #[error("the {matrix} matrix is not Hermitian: entry ({row}, {column}) is not the conjugate of ({column}, {row})")]
    #[non_exhaustive]
    NotHermitian {
        /// "stiffness" or "mass".
        matrix: &'static str,
        /// The row of such an entry, from 1.
        row: usize,
        /// Its column, from 1.
        column: usize,
    },
    /// The products of an operator show that it is not symmetric, or not Hermitian.
    #[error("the operator is not symmetric: x·Ay and y·Ax differ")]
    AsymmetricOperator,
}

impl Error {
    /// The same, where any asymmetry is that of the matrix of this `name`, or of the real form of a complex one.
    pub(crate) fn of_matrix(self, name: Option<&'static str>, is_complex: bool) -> Self {
        let Self::NotSymmetric { matrix, row, column } = self else { return self };
        match (name.unwrap_or(matrix), is_complex) {
            (matrix, true) => Self::NotHermitian { matrix, row: row.div_ceil(2), column: column.div_ceil(2) },
            (matrix, false) => Self::NotSymmetric { matrix, row, column },
        }
    }
}

fn size(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.1} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}

impl From<barbell_control::Cancelled> for Error {
    fn from(_: barbell_control::Cancelled) -> Self {
        Self::Cancelled
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) fn ensure_memory(what: &'static str, needed: f64, limit: f64) -> Result<()> {
    if needed > limit { Err(Error::Memory { what, needed, limit }) } else { Ok(()) }
}
