//! A file format: how it is recognised, and what reads it.

use super::loaded::Loaded;
use super::mesh_builder::MeshBuilder;
use crate::Outline;
use barbell_formats::{Content, Error};

pub(super) struct Format {
    /// Completes the message "this is …".
    pub name: &'static str,
    /// Whether a file has the signature. It may be given any bytes: raw, or decoded to UTF-8.
    pub recognises: fn(&[u8]) -> bool,
    pub reader: Reader,
}

/// Binary formats are tried first, on the raw bytes. Text formats are tried once those are decoded.
pub(super) enum Reader {
    BinaryMesh(fn(&[u8]) -> Result<MeshBuilder, Error>),
    TextMesh(fn(&str) -> Result<MeshBuilder, Error>),
    TextOutline(fn(&str) -> Result<Loaded<Outline>, Error>),
}

impl Format {
    pub fn is_binary(&self) -> bool {
        matches!(self.reader, Reader::BinaryMesh(_))
    }

    pub fn content(&self) -> Content {
        match self.reader {
            Reader::BinaryMesh(_) | Reader::TextMesh(_) => Content::Mesh,
            Reader::TextOutline(_) => Content::Outline,
        }
    }

    /// The error for a file of this format where another content is wanted.
    pub fn misplaced(&self) -> Error {
        Error::new(format!("this is {}", self.name)).holding(self.content())
    }
}
