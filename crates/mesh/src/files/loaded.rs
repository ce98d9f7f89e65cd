//! What every reader returns.

/// What a file holds, and its reader's notes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The mesh or outline.
    pub value: T,
    /// Remarks for the user, each starting with the file's name.
    pub notes: Vec<String>,
}
