//! Why a picture could not be made.

/// Why a picture could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There was nothing to draw; the text names what is missing.
    #[error("nothing to draw: there are no {0}")]
    Empty(&'static str),
    /// The input contradicts itself or is not finite.
    #[error("cannot draw: {0}")]
    Invalid(String),
    /// The picture could not be laid out or encoded.
    #[error("cannot encode the picture: {0}")]
    Encoding(String),
}

impl Error {
    pub(crate) fn encoding(cause: impl std::fmt::Display) -> Self {
        Self::Encoding(cause.to_string())
    }
}

/// The result of drawing.
pub type Result<T> = std::result::Result<T, Error>;
