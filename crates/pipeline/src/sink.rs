//! Where results put their files.

use crate::error::Result;
use crate::plot::{self, Chart, Format};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Takes named files, perhaps several at once. A path or a string is a folder to write them into.
pub trait Sink: Sync {
    /// Makes the file `name` from what `fill` writes.
    ///
    /// # Errors
    /// If `fill` fails, or the file cannot be stored. The message should say which file it was.
    fn file(&self, name: &str, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()>;
}

impl Sink for Path {
    fn file(&self, name: &str, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let path = self.join(name);
        let mut write = || {
            fs::create_dir_all(self)?;
            let mut out = BufWriter::new(File::create(&path)?);
            fill(&mut out)?;
            out.flush()
        };
        write().map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display())))
    }
}

impl Sink for PathBuf {
    fn file(&self, name: &str, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        self.as_path().file(name, fill)
    }
}

impl Sink for str {
    fn file(&self, name: &str, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        Path::new(self).file(name, fill)
    }
}

/// Any sink as a trait object, so that the code that draws is compiled once and not for each type of sink.
pub(crate) struct AnySink<'a, S: ?Sized>(pub &'a S);

impl<S: Sink + ?Sized> Sink for AnySink<'_, S> {
    fn file(&self, name: &str, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        self.0.file(name, fill)
    }
}

/// The ways in which results write to a sink.
pub(crate) trait Files: Sink {
    fn put(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        Ok(self.file(name, &mut |out| out.write_all(contents.as_ref()))?)
    }

    /// Writes `name` with the ending of each of the `formats`.
    fn figure(&self, name: &str, formats: &[Format], draw: impl Fn(Format) -> plot::Result<Vec<u8>>) -> Result<()> {
        or_png(formats)
            .iter()
            .try_for_each(|&format| self.put(&format!("{name}.{}", format.extension()), draw(format)?))
    }

    /// The same, but if there are none, as both PNG and SVG.
    fn chart(&self, name: &str, formats: &[Format], chart: &Chart) -> Result<()> {
        self.figure(name, if formats.is_empty() { &[Format::Png, Format::Svg] } else { formats }, |format| {
            chart.figure(format)
        })
    }
}

pub(crate) fn or_png(formats: &[Format]) -> &[Format] {
    if formats.is_empty() { &[Format::Png] } else { formats }
}

impl<S: Sink + ?Sized> Files for S {}
