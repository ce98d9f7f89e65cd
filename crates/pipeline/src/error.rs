//! Why a problem could not be read, studied or written out.

use crate::{Parameter, fem, formats, mesh, plot, solver};

/// Why there are no results. Failing to converge is no error: see
/// [`Results::succeeded`](crate::Results::succeeded).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pencil could not be assembled.
    #[error(transparent)]
    Assembly(#[from] fem::Error),
    /// The solver refused the problem or its options.
    #[error(transparent)]
    Solver(solver::Error),
    /// A file could not be read.
    #[error(transparent)]
    Input(#[from] formats::Error),
    /// The domain could not be meshed.
    #[error(transparent)]
    Mesh(mesh::Error),
    /// A picture could not be drawn.
    #[error(transparent)]
    Picture(#[from] plot::Error),
    /// A setting is out of range, or does not suit the problem.
    #[error("{reason}")]
    #[non_exhaustive]
    Setting {
        /// See [`Error::setting`].
        setting: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A fault in a problem that was read from files.
    #[error("{files}: {cause}")]
    #[non_exhaustive]
    InFiles {
        /// Their paths.
        files: String,
        /// The fault.
        cause: Box<Error>,
    },
    /// A fault at one value of a sweep.
    #[error("at the value {}, {cause}", crate::table::shortest(*value))]
    #[non_exhaustive]
    AtValue {
        /// What the sweep varies.
        parameter: Parameter,
        /// The value.
        value: f64,
        /// The fault.
        cause: Box<Error>,
    },
    /// A [`Sink`](crate::Sink) or a [`Journal`](crate::Journal) failed, with this message.
    #[error("{0}")]
    Output(String),
    /// The handle was cancelled before there was any result.
    #[error("the work was cancelled before there was any result")]
    Cancelled,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The setting at fault, as an identifier such as `neck-width`, for a front end to point at.
    pub fn setting(&self) -> Option<&'static str> {
        match self {
            Self::Setting { setting, .. } | Self::Mesh(mesh::Error::Parameter { name: setting, .. }) => Some(setting),
            Self::Assembly(
                fem::Error::Coefficient { coefficient, .. } | fem::Error::UnknownRegion { coefficient, .. },
            ) => Some(coefficient.name()),
            Self::InFiles { cause, .. } | Self::AtValue { cause, .. } => cause.setting(),
            _ => None,
        }
    }

    /// Puts the error in a context, unless it is a cancellation, which has none.
    pub(crate) fn within(self, context: impl FnOnce(Box<Self>) -> Self) -> Self {
        if matches!(self, Self::Cancelled) { self } else { context(Box::new(self)) }
    }
}

/// Refuses `setting` unless `holds`.
pub(crate) fn require(holds: bool, setting: &'static str, reason: impl Into<String>) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Setting { setting, reason: reason.into() }) }
}

impl From<solver::Error> for Error {
    fn from(error: solver::Error) -> Self {
        if error == solver::Error::Cancelled { Self::Cancelled } else { Self::Solver(error) }
    }
}

impl From<mesh::Error> for Error {
    fn from(error: mesh::Error) -> Self {
        if error == mesh::Error::Cancelled { Self::Cancelled } else { Self::Mesh(error) }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Output(error.to_string())
    }
}
