//! Reads and writes files through the public interface.

mod blocks;
mod collection;
mod complex;
mod containers;
mod foreign;
mod matrices;
mod properties;

use barbell_formats::{Error, matrix_market};
use std::io::Write;
use tempfile::NamedTempFile;

/// Tridiagonal, 3 × 3, with a comment.
const CLEAN: &str =
    "%%MatrixMarket matrix coordinate real symmetric\n% é\n3 3 5\n1 1 2\n2 1 -1\n2 2 3\n3 2 -4\n3 3 5\n";
const VALUES: [f64; 9] = [2.0, -1.0, 0.0, -1.0, 3.0, -4.0, 0.0, -4.0, 5.0];

fn file(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

fn read(bytes: impl AsRef<[u8]>) -> Result<matrix_market::Loaded, Error> {
    matrix_market::read(file(bytes))
}

#[track_caller]
fn values(bytes: impl AsRef<[u8]>) -> Vec<f64> {
    read(bytes).unwrap().matrix.to_dense().into_iter().collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, line: Option<usize>, cause: &str) {
    let error = result.unwrap_err();
    assert!(error.cause().contains(cause) && error.line() == line && error.file().is_some(), "{error}");
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn tar(members: &[(&str, &str)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, text) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        builder.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}
