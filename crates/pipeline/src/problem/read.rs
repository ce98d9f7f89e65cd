//! Problems and start vectors from files.

use super::{Origin, Parts, Problem};
use crate::error::Result;
use crate::formats::{Content, read_complex_block, read_hermitian};
use crate::handle::{Context, timed};
use crate::mesh::files;
use crate::solver::Vectors;
use crate::{Error, Handle};
use std::path::Path;

impl Origin {
    fn read<T>(
        &mut self,
        path: &Path,
        handle: &Handle,
        reader: impl FnOnce() -> std::result::Result<(T, Vec<String>), crate::formats::Error>,
    ) -> Result<T> {
        let (value, warnings) = timed(&mut self.seconds, || handle.read(reader))?;
        self.paths.push(path.display().to_string());
        self.warnings.extend(warnings);
        Ok(value)
    }

    fn finish(self, problem: Problem, path: &Path) -> Problem {
        Problem { origin: self, ..problem.named(Problem::name_of(path)) }
    }
}

impl Problem {
    /// The outline, mesh or matrix in a file, told by its content.
    ///
    /// # Errors
    /// As [`read_outline`](Self::read_outline).
    pub fn read(path: impl AsRef<Path>, handle: &Handle) -> Result<Self> {
        match handle.read(|| files::content_of(&path))? {
            Content::Mesh => Self::read_mesh(path, handle),
            Content::Matrix | Content::Vectors => Self::read_pencil(path, None, handle),
            _ => Self::read_outline(path, handle),
        }
    }

    /// The outline in a file: see [`files::read_outline`]. It is named after the file, and the
    /// reader's notes become warnings of each study.
    ///
    /// # Errors
    /// If the reader refuses the file, or the handle is cancelled.
    pub fn read_outline(path: impl AsRef<Path>, handle: &Handle) -> Result<Self> {
        let (path, mut origin) = (path.as_ref(), Origin::default());
        let outline = origin.read(path, handle, || files::read_outline(path).map(|read| (read.value, read.notes)))?;
        Ok(origin.finish(Self::outline(outline), path))
    }

    /// The same from a file's `bytes`: see [`files::parse_outline`].
    ///
    /// # Errors
    /// As [`read_outline`](Self::read_outline).
    pub fn parse_outline(name: &str, bytes: Vec<u8>, handle: &Handle) -> Result<Self> {
        let (path, mut origin) = (Path::new(name), Origin::default());
        let outline =
            origin.read(path, handle, || files::parse_outline(name, bytes).map(|read| (read.value, read.notes)))?;
        Ok(origin.finish(Self::outline(outline), path))
    }

    /// The mesh in a file: see [`files::read_mesh`].
    ///
    /// # Errors
    /// As [`read_outline`](Self::read_outline).
    pub fn read_mesh(path: impl AsRef<Path>, handle: &Handle) -> Result<Self> {
        let (path, mut origin) = (path.as_ref(), Origin::default());
        let mesh = origin.read(path, handle, || files::read_mesh(path).map(|read| (read.value, read.notes)))?;
        Ok(origin.finish(Self::mesh(mesh), path))
    }

    /// The pencil in one or two files, each Matrix Market or `.npy`, and each real or [complex](Self::is_complex).
    ///
    /// # Errors
    /// As [`read_outline`](Self::read_outline).
    pub fn read_pencil<P: AsRef<Path>>(stiffness: P, mass: Option<P>, handle: &Handle) -> Result<Self> {
        let (path, mut origin) = (stiffness.as_ref(), Origin::default());
        let mut read = |path: &Path| {
            origin.read(path, handle, || {
                read_hermitian(path).map(|read| (Parts { real: read.real, imaginary: read.imaginary }, read.notes))
            })
        };
        let pencil = Self::of_parts(read(path)?, mass.map(|mass| read(mass.as_ref())).transpose()?);
        Ok(origin.finish(pencil, path))
    }

    /// The name that a problem read from `path` gets: the file's, without its folder and endings.
    pub fn name_of(path: &Path) -> String {
        let mut name = Path::new(path.file_name().unwrap_or_default());
        while name
            .extension()
            .is_some_and(|ending| ["gz", "bz2", "tar"].iter().any(|packed| ending.eq_ignore_ascii_case(packed)))
        {
            name = Path::new(name.file_stem().unwrap_or_default());
        }
        name.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The context of a new study, which starts with the readers' warnings and time.
    pub(crate) fn begin_study<'a>(&self, handle: &'a Handle) -> Context<'a> {
        let mut context = Context::new(handle);
        context.seconds.read = self.origin.seconds;
        self.origin.warnings.iter().for_each(|warning| context.warn(warning.clone()));
        context
    }
}

/// Vectors for [`Study::start`](crate::Study::start), one a column, from `.npy` or Matrix Market.
/// They are complex if any imaginary part in the file is not zero.
///
/// # Errors
/// If the reader refuses the file, or the handle is cancelled.
pub fn read_vectors(path: impl AsRef<Path>, handle: &Handle) -> Result<Vectors> {
    let path = path.as_ref();
    let block = handle.read(|| read_complex_block(path))?;
    let in_file = |cause| Error::InFiles { files: path.display().to_string(), cause };
    let vectors = match block.imaginary {
        Some(imaginary) => Vectors::from_complex_rows(block.columns, block.values, imaginary),
        None => Vectors::from_rows(block.columns, block.values),
    };
    vectors.map_err(|error| Error::from(error).within(in_file))
}
