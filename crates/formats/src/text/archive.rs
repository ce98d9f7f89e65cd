//! Unpacks gzip, bzip2 and tar layers, and stops a decompression bomb.

use super::load::drain;
use super::message::quote;
use crate::{Error, memory};
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::path::PathBuf;

/// Enough for a compressed file in a compressed tar archive that a browser compressed again.
const MAX_LAYERS: usize = 4;
/// Up to this size an archive may unpack at any ratio; even bzip2 gets here within a second.
const FREE_BYTES: usize = 64_000_000;
/// Beyond it, the largest ratio of unpacked to packed bytes. Matrices and meshes reach about 30.
const MAX_RATIO: usize = 100;
/// A message lists this many of an archive's files.
const LISTED_FILES: usize = 8;

pub(super) fn unpack(mut bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    let on_disk = bytes.len();
    for _ in 0..=MAX_LAYERS {
        let packed = bytes.as_slice();
        // The ratio is judged on what has been consumed so far, so a bomb is stopped early.
        let consumed = |left: &[u8]| on_disk.min(packed.len() - left.len());
        bytes = if packed.starts_with(b"\x1F\x8B") {
            let decoder = flate2::bufread::MultiGzDecoder::new(packed);
            inflate("gzip", decoder, |decoder| consumed(decoder.get_ref()))?
        } else if matches!(packed, [b'B', b'Z', b'h', b'1'..=b'9', ..]) {
            let decoder = bzip2::bufread::MultiBzDecoder::new(packed);
            inflate("bzip2", decoder, |decoder| consumed(decoder.get_ref()))?
        } else if matches!(packed.get(257..263), Some(b"ustar\0" | b"ustar ")) && packed[..257].contains(&0) {
            let member = choose(&members(packed).map_err(|error| damaged("tar", &error))?)?;
            bytes.truncate(member.end);
            bytes.drain(..member.start);
            bytes
        } else {
            return Ok(bytes);
        };
    }
    Err(Error::new(format!("archives are nested more than {MAX_LAYERS} deep; unpack it first")))
}

fn inflate<R: Read>(format: &str, decoder: R, consumed: impl Fn(&R) -> usize) -> Result<Vec<u8>, Error> {
    let check = |decoder: &R, unpacked: usize| {
        if unpacked > FREE_BYTES && unpacked / MAX_RATIO > consumed(decoder) {
            return Err(Error::new(format!(
                "the archive unpacks to over {} and over {MAX_RATIO} times its size, which is \
                 past the limit; if you trust it, unpack it first",
                memory::describe(FREE_BYTES as f64)
            )));
        }
        Ok(())
    };
    drain(decoder, |error| damaged(format, &error), check)
}

fn damaged(format: &str, error: &io::Error) -> Error {
    Error::new(match error.kind() {
        ErrorKind::UnexpectedEof => format!("the {format} archive is cut short"),
        _ => format!("the {format} archive is damaged: {}", error.to_string().escape_debug()),
    })
}

/// The name and byte range of each regular file, less hidden ones such as macOS adds.
fn members(archive: &[u8]) -> io::Result<Vec<(PathBuf, Range<usize>)>> {
    let mut members = Vec::new();
    for entry in tar::Archive::new(archive).entries()? {
        let entry = entry?;
        let (path, start) = (entry.path()?.into_owned(), entry.raw_file_position());
        let hidden = path.file_name().is_none_or(|name| name.as_encoded_bytes().starts_with(b"."));
        if entry.header().entry_type().is_file() && !hidden {
            let end = start.saturating_add(entry.size());
            if end > archive.len() as u64 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            members.push((path, start as usize..end as usize));
        }
    }
    Ok(members)
}

/// SuiteSparse stores the matrix as `NAME/NAME.mtx`, beside right-hand sides and coordinates.
fn choose(members: &[(PathBuf, Range<usize>)]) -> Result<Range<usize>, Error> {
    let is_matrix = |path: &PathBuf| path.extension().is_some_and(|e| e.eq_ignore_ascii_case("mtx"));
    let is_main =
        |path: &PathBuf| is_matrix(path) && path.file_stem() == path.parent().and_then(|folder| folder.file_name());
    let rules: [&dyn Fn(&PathBuf) -> bool; 3] = [&is_main, &is_matrix, &|_| true];
    for rule in rules {
        let mut matches = members.iter().filter(|(path, _)| rule(path));
        if let (Some((_, range)), None) = (matches.next(), matches.next()) {
            return Ok(range.clone());
        }
    }
    if members.is_empty() {
        return Err(Error::new("the tar archive holds no file"));
    }
    let names: Vec<_> = members.iter().take(LISTED_FILES).map(|(path, _)| quote(&path.to_string_lossy())).collect();
    Err(Error::new(format!(
        "the tar archive holds {} files ({}); unpack it and name the one to read",
        members.len(),
        names.join(", ")
    )))
}
