//! Bytes to text: whatever the encoding and line ends were, the result is UTF-8 with `\n`.

use super::message::line_at;
use crate::{Error, Kind};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-16 without a byte-order mark is recognised from this many leading bytes.
const SAMPLE_BYTES: usize = 4096;

/// Decodes UTF-8, UTF-16 (with or without a byte-order mark), marked UTF-32, or else Windows-1252,
/// turns CRLF and CR into LF, and drops a Markdown fence around it all.
/// Binary data and text that is all blank are errors.
///
/// Numbers and keywords are ASCII in every code page, so a wrong guess can garble only comments
/// and names.
pub fn decode(bytes: Vec<u8>) -> Result<String, Error> {
    let mut text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(&bytes, u32::from_be_bytes),
        _ => match utf16_order(&bytes) {
            Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
            None if memchr::memchr(0, &bytes).is_some() => return Err(binary(&bytes)),
            None => String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes())),
        },
    };
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(binary(text.as_bytes()));
    }
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1A').len());
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    unfence(&mut text);
    if text.trim_start().is_empty() {
        return Err(Error::new("the file is empty"));
    }
    Ok(unix_line_ends(text))
}

/// Blanks the fences around text that was copied from Markdown, so that its lines keep their numbers.
fn unfence(text: &mut String) {
    const FENCE: &str = "```";
    let start = text.len() - text.trim_start().len();
    if text[start..].starts_with(FENCE)
        && let Some(length) = text[start..].find(['\r', '\n'])
        && let Some(inside) = text[start + length..].trim_end().strip_suffix(FENCE)
    {
        *text = [&text[..start], inside].concat();
    }
}

fn binary(bytes: &[u8]) -> Error {
    match Kind::of(bytes) {
        Some(Kind::MatrixMarket | Kind::Medit) | None => {
            let first = memchr::memchr(0, bytes).unwrap_or(0);
            Error::new("there is a zero byte here: the file is binary or damaged, not text")
                .at_line(line_at(bytes, first))
        }
        Some(kind) => kind.misplaced(),
    }
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte, and hardly any in the rest.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let ascii_at = |side: usize| {
        let ascii = pairs.iter().filter(|pair| pair[side] != 0 && pair[1 - side] == 0).count();
        2 * ascii > pairs.len() && !pairs.contains(&[0, 0])
    };
    match pairs.first()? {
        [0xFF, 0xFE] => Some(UTF_16LE),
        [0xFE, 0xFF] => Some(UTF_16BE),
        _ if ascii_at(0) => Some(UTF_16LE),
        _ if ascii_at(1) => Some(UTF_16BE),
        _ => None,
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().map(|&bytes| unit(bytes));
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Keeps what is valid UTF-8, since files get edited in more than one editor.
fn legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn unix_line_ends(text: String) -> String {
    let bytes = text.as_bytes();
    if memchr::memchr(b'\r', bytes).is_none() {
        return text;
    }
    let mut unix = String::with_capacity(text.len());
    let mut start = 0;
    for at in memchr::memchr_iter(b'\r', bytes) {
        unix.push_str(&text[start..at]);
        start = at + 1;
        // CR CR LF is one line end: CRLF written through a text-mode stream on Windows.
        if !matches!(bytes[start..], [b'\n', ..] | [b'\r', b'\n', ..]) {
            unix.push('\n');
        }
    }
    unix + &text[start..]
}
