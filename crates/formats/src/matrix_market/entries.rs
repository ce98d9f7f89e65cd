//! The lines after the header, parsed in parallel and kept in the file's order.
//!
//! Plain lines take a fast path. Any other line goes to a careful one, which also writes the error messages.

use super::header::{Header, Symmetry, content};
use crate::Error;
use crate::numbers::leading_number;
use crate::rows::unless_zero;
use crate::text::{self, quote};
use barbell_control::parallel;

/// Large enough to hide the cost of a task, small enough to balance the threads.
const CHUNK_BYTES: usize = 1 << 20;
/// An index within the limit on rows has no more digits, and that many cannot overflow.
const INDEX_DIGITS: usize = 9;

/// An entry, or its real part, with indices from 0.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

pub(super) struct Entries<'a> {
    text: &'a str,
    pub header: &'a Header,
    chunks: Vec<Vec<Entry>>,
    imaginary: Vec<f64>,
}

/// The entries on consecutive lines, and their imaginary parts if the file is complex.
type Chunk = (Vec<Entry>, Vec<f64>);

impl<'a> Entries<'a> {
    pub fn parse(text: &'a str, header: &'a Header) -> Result<Self, Error> {
        let mut starts = vec![header.body];
        while let Some(&start) = starts.last().filter(|&&start| start < text.len()) {
            let middle = text.len().min(start + CHUNK_BYTES);
            starts.push(line_end(text, middle));
        }
        let (mut chunks, mut imaginary) = (Vec::new(), Vec::new());
        for chunk in parallel::map(starts.windows(2), |ends| parse_chunk(text, ends[0], ends[1], header)) {
            let (entries, parts) = chunk.map_err(|(offset, cause)| {
                let unfinished = !text[offset..].contains('\n');
                let prefix = if unfinished { "the file seems cut short: " } else { "" };
                Error::new(format!("{prefix}{cause}")).at_line(text::line_at(text.as_bytes(), offset))
            })?;
            chunks.push(entries);
            imaginary.extend(parts);
        }
        let mut entries = Self { text, header, chunks, imaginary: unless_zero(imaginary).unwrap_or_default() };
        entries.check_count()?;
        if !header.coordinate {
            entries.place_array();
        }
        Ok(entries)
    }

    pub fn chunks(&self) -> &[Vec<Entry>] {
        &self.chunks
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.chunks.iter().flatten()
    }

    /// The imaginary part of each entry in turn, or nothing if all are zero.
    pub fn imaginary(&self) -> &[f64] {
        &self.imaginary
    }

    /// The number and content of each line that holds an entry.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let lines = self.text[self.header.body..].lines().map(content);
        (self.header.size_line + 1..).zip(lines).filter(|(_, line)| !line.is_empty())
    }

    /// The line of the first coordinate entry at this place.
    pub fn line_of(&self, row: u32, column: u32) -> Option<usize> {
        let index = self.iter().position(|entry| (entry.row, entry.column) == (row, column));
        self.lines().nth(index.filter(|_| self.header.coordinate)?).map(|(number, _)| number)
    }

    fn check_count(&self) -> Result<(), Error> {
        let (declared, found) = (self.header.entries, self.chunks.iter().map(Vec::len).sum::<usize>());
        if found == declared {
            return Ok(());
        }
        let fault = if found < declared { "is cut short" } else { "has too many entries" };
        let line = self.lines().take(declared + 1).last().map_or(self.header.size_line, |(number, _)| number);
        Err(Error::new(format!("the file {fault}: its size line calls for {declared} entries, but there are {found}"))
            .at_line(line))
    }

    /// Gives the values of an array their indices, and drops its zeros.
    fn place_array(&mut self) {
        let first_row = |column: u32| match self.header.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric | Symmetry::Hermitian => column,
            Symmetry::Skew => column + 1,
        };
        let (mut row, mut column) = (first_row(0), 0);
        let mut imaginary = std::mem::take(&mut self.imaginary).into_iter();
        for chunk in &mut self.chunks {
            chunk.retain_mut(|entry| {
                (entry.row, entry.column) = (row, column);
                row += 1;
                if row as usize == self.header.rows {
                    column += 1;
                    row = first_row(column);
                }
                let part = imaginary.next().filter(|&part| part != 0.0 || entry.value != 0.0);
                self.imaginary.extend(part);
                entry.value != 0.0 || part.is_some()
            });
        }
    }
}

/// The offset just past the line that holds `offset`.
fn line_end(text: &str, offset: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[offset..]).map_or(text.len(), |at| offset + at + 1)
}

/// Parses the whole lines in `start..end`. An error carries the offset of its line.
fn parse_chunk(text: &str, mut start: usize, end: usize, header: &Header) -> Result<Chunk, (usize, String)> {
    let bytes = &text.as_bytes()[..end];
    let lines = memchr::memchr_iter(b'\n', &bytes[start..]).count() + 1;
    let mut entries = Vec::with_capacity(lines.min(header.entries));
    let mut imaginary = Vec::new();
    while start < end {
        if let Some((entry, next)) = plain_line(bytes, start, header, &mut imaginary) {
            entries.push(entry);
            start = next;
            continue;
        }
        let next = line_end(text, start);
        let line = content(&text[start..next]);
        if !line.is_empty() {
            entries.push(careful_line(line, header, &mut imaginary).map_err(|cause| (start, cause))?);
        }
        start = next;
    }
    entries.shrink_to_fit();
    Ok((entries, imaginary))
}

/// The entry on a plainly written, valid line, and the offset of the next line. Any imaginary part joins `imaginary`.
#[inline]
fn plain_line(bytes: &[u8], mut at: usize, header: &Header, imaginary: &mut Vec<f64>) -> Option<(Entry, usize)> {
    let mut entry = Entry { row: 0, column: 0, value: 1.0 };
    skip_blanks(bytes, &mut at);
    if header.coordinate {
        entry.row = plain_index(bytes, &mut at, header.rows)?;
        if !header.vector {
            entry.column = plain_index(bytes, &mut at, header.columns)?;
        }
    }
    if !header.pattern {
        let (value, length) = leading_number(&bytes[at..])?;
        entry.value = value;
        at += length;
        skip_blanks(bytes, &mut at);
    }
    if header.complex && entry.value.is_finite() {
        return plain_imaginary(bytes, at, imaginary).map(|next| (entry, next));
    }
    (bytes.get(at) == Some(&b'\n') && entry.value.is_finite()).then_some((entry, at + 1))
}

/// Takes the number that follows a blank and ends the line, and returns the offset of the next line.
#[inline(never)]
fn plain_imaginary(bytes: &[u8], mut at: usize, imaginary: &mut Vec<f64>) -> Option<usize> {
    let (part, length) = leading_number(&bytes[at..]).filter(|_| matches!(bytes[at - 1], b' ' | b'\t'))?;
    at += length;
    skip_blanks(bytes, &mut at);
    (bytes.get(at) == Some(&b'\n') && part.is_finite()).then(|| {
        imaginary.push(part);
        at + 1
    })
}

#[inline]
fn plain_index(bytes: &[u8], at: &mut usize, size: usize) -> Option<u32> {
    let (start, mut index) = (*at, 0_u32);
    while let Some(digit @ b'0'..=b'9') = bytes.get(*at) {
        index = index.wrapping_mul(10).wrapping_add(u32::from(digit - b'0'));
        *at += 1;
    }
    let whole_word = *at - start <= INDEX_DIGITS && matches!(bytes.get(*at), Some(b' ' | b'\t' | b'\n'));
    skip_blanks(bytes, at);
    (whole_word && index >= 1 && index as usize <= size).then(|| index - 1)
}

#[inline]
fn skip_blanks(bytes: &[u8], at: &mut usize) {
    while matches!(bytes.get(*at), Some(b' ' | b'\t')) {
        *at += 1;
    }
}

#[cold]
fn careful_line(line: &str, header: &Header, imaginary: &mut Vec<f64>) -> Result<Entry, String> {
    let indices = usize::from(header.coordinate) * if header.vector { 1 } else { 2 };
    let (mut words, mut count) = ([""; 4], 0);
    for word in line.split_whitespace() {
        words[count.min(3)] = word;
        count += 1;
    }
    if count != indices + header.parts() {
        let parts = if header.complex { &["real", "imaginary"] } else { &["value"][..header.parts()] };
        let form = [&["row", "column"][..indices], parts].concat().join(" ");
        return Err(format!("the banner calls for `{form}` on each line, but this one is {}", quote(line)));
    }
    let row = if indices > 0 { careful_index(words[0], "row", header.rows)? } else { 0 };
    let column = if indices > 1 { careful_index(words[1], "column", header.columns)? } else { 0 };
    let value = if header.pattern { 1.0 } else { careful_value(words[indices])? };
    if header.complex {
        imaginary.push(careful_value(words[indices + 1])?);
    }
    Ok(Entry { row, column, value })
}

/// Takes `1.0e+00` too, which `numpy.savetxt` writes.
fn careful_index(word: &str, what: &str, size: usize) -> Result<u32, String> {
    match text::number(word).filter(|index| index.fract() == 0.0) {
        None => Err(format!("the {what} index {} is not a whole number", quote(word))),
        Some(0.0) => Err(format!("the {what} index is 0: the file looks 0-based, but Matrix Market counts from 1")),
        Some(index) if index < 0.0 || index > size as f64 => {
            Err(format!("the {what} index {} is outside the declared range 1 to {size}", quote(word)))
        }
        Some(index) => Ok(index as u32 - 1),
    }
}

fn careful_value(word: &str) -> Result<f64, String> {
    match text::number(word) {
        Some(value) if value.is_finite() => Ok(value),
        Some(value) => Err(format!("the value {} is {value}, which is not a finite number", quote(word))),
        None if word.contains(',') => {
            Err(format!("the value {} has a comma; write it with a decimal point", quote(word)))
        }
        None => Err(format!("the value {} is not a number", quote(word))),
    }
}
