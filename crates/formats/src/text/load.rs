//! Reads all the bytes of a file or a stream, within the memory that is available.

use crate::{Error, memory};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

/// A stream of unknown length is read, and checked against the limits, in steps of this size.
const STEP_BYTES: usize = 8 << 20;
/// A file's bytes and its decoded text may be in memory together.
const COPIES_IN_MEMORY: f64 = 2.0;

pub(super) fn load(path: &Path) -> Result<Vec<u8>, Error> {
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(Error::new("this is a folder, not a file"));
    }
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_char_device(&metadata.file_type()) {
        return Err(Error::new("this is a device, not a file"));
    }
    if metadata.is_file() {
        memory::ensure(COPIES_IN_MEMORY * metadata.len() as f64, "reading the file")?;
        #[cfg(unix)]
        if metadata.len() > STEP_BYTES as u64 {
            return read_in_parallel(path, metadata.len() as usize).map_err(unreadable);
        }
        return fs::read(path).map_err(unreadable);
    }
    drain(File::open(path).map_err(unreadable)?, unreadable, |_, _| Ok(()))
}

/// Most of the time goes on touching fresh memory, which threads can share.
#[cfg(unix)]
fn read_in_parallel(path: &Path, length: usize) -> io::Result<Vec<u8>> {
    use std::os::unix::fs::FileExt;
    let (file, mut bytes) = (File::open(path)?, vec![0; length]);
    let steps = bytes.chunks_mut(STEP_BYTES).enumerate();
    let reads =
        barbell_control::parallel::map(steps, |(step, part)| file.read_exact_at(part, (step * STEP_BYTES) as u64));
    reads.into_iter().collect::<io::Result<()>>()?;
    Ok(bytes)
}

fn unreadable(error: io::Error) -> Error {
    Error::new(match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        _ => format!("the file cannot be read: {error}"),
    })
}

/// Reads a stream to its end. `check` sees the source and the length so far after every step.
pub(super) fn drain<R: Read>(
    mut source: R,
    failure: impl Fn(io::Error) -> Error,
    check: impl Fn(&R, usize) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    loop {
        let step = (&mut source).take(STEP_BYTES as u64).read_to_end(&mut bytes);
        if step.map_err(&failure)? < STEP_BYTES {
            return Ok(bytes);
        }
        check(&source, bytes.len())?;
        if bytes.capacity() - bytes.len() < STEP_BYTES {
            memory::ensure(bytes.len() as f64, "reading the rest of the file")?;
            bytes.reserve(bytes.len());
        }
    }
}
