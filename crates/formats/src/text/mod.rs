//! The one place that opens, unpacks and decodes input, and that reads and prints numbers.

mod archive;
mod encoding;
mod load;
mod message;

pub use crate::numbers::{Exact, number};
pub use encoding::decode;
pub use message::{line_at, quote};

use crate::Error;
use std::path::Path;

/// Reads a text file: [`read_bytes`], then [`decode`].
pub fn read(path: impl AsRef<Path>) -> Result<String, Error> {
    let path = path.as_ref();
    decode(read_bytes(path)?).map_err(|error| error.in_file(path))
}

/// Reads a file or pipe, unpacking gzip, bzip2 and tar, which are told by content.
///
/// Of a tar archive it returns `NAME/NAME.mtx`, or else the only `.mtx` file, or else the only
/// file. A folder, an empty file, and one too large for memory are errors.
pub fn read_bytes(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    let path = path.as_ref();
    load::load(path).and_then(unpack).map_err(|error| error.in_file(path))
}

/// What [`read_bytes`] gives for a file of these bytes.
pub fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    let bytes = archive::unpack(bytes)?;
    if bytes.is_empty() { Err(Error::new("the file is empty")) } else { Ok(bytes) }
}
