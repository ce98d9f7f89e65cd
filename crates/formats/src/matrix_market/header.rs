//! The banner and the size line, checked against the limits.

use crate::kind::banner_words;
use crate::text::{self, quote};
use crate::{Error, Kind};

/// The most rows or columns that a file may declare.
pub const MAX_ROWS: u64 = 100_000_000;
/// The most entries that a file may declare: with their mirror images they fit 32-bit indices.
pub const MAX_ENTRIES: u64 = 2_000_000_000;

const EXAMPLE: &str = "`%%MatrixMarket matrix coordinate real symmetric`";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Symmetry {
    General,
    Symmetric,
    Hermitian,
    Skew,
}

impl Symmetry {
    /// Its word in the banner.
    pub fn name(self) -> &'static str {
        match self {
            Self::General => "general",
            Self::Symmetric => "symmetric",
            Self::Hermitian => "hermitian",
            Self::Skew => "skew-symmetric",
        }
    }
}

pub(super) struct Header {
    /// Entries carry their indices; otherwise they are an array, column after column.
    pub coordinate: bool,
    /// The `vector` object: one column, whose index is left out.
    pub vector: bool,
    /// Entries carry no value and stand for 1.
    pub pattern: bool,
    /// Entries carry a real and an imaginary part.
    pub complex: bool,
    pub symmetry: Symmetry,
    pub rows: usize,
    pub columns: usize,
    pub entries: usize,
    pub banner_line: usize,
    pub size_line: usize,
    /// The offset of the line after the size line.
    pub body: usize,
}

/// A line less its comment and the space around it.
pub(super) fn content(line: &str) -> &str {
    line.split(['%', '#']).next().unwrap_or("").trim()
}

impl Header {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut header = None;
        let mut offset = 0;
        for (number, line) in (1..).zip(text.split_inclusive('\n')) {
            offset += line.len();
            let located = |cause: String| Error::new(cause).at_line(number);
            if let (None, Some(words)) = (&header, banner_words(line)) {
                header = Some(Self::from_banner(words, number).map_err(located)?);
            } else if !content(line).is_empty() {
                let mut header = header.ok_or_else(|| no_banner(text, number))?;
                header.set_size(content(line)).map_err(located)?;
                return Ok(Self { size_line: number, body: offset, ..header });
            }
        }
        let header = header.ok_or_else(|| no_banner(text, 1))?;
        Err(Error::new("the file is cut short: no size line follows the banner").at_line(header.banner_line))
    }

    /// The numbers that make one value.
    pub fn parts(&self) -> usize {
        usize::from(!self.pattern) + usize::from(self.complex)
    }

    fn from_banner(words: &str, banner_line: usize) -> Result<Self, String> {
        let words = content(words).to_lowercase();
        let [object, format, field, symmetry, ..] = words.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(format!("the banner is incomplete; it needs four words, as in {EXAMPLE}"));
        };
        let unknown = |word, expected| Err(format!("the banner says {} where it needs {expected}", quote(word)));
        let vector = match object {
            "matrix" => false,
            "vector" => true,
            _ => return unknown(object, "`matrix`"),
        };
        let coordinate = match format {
            "coordinate" => true,
            "array" => false,
            _ => return unknown(format, "`coordinate` or `array`"),
        };
        let pattern = match field {
            "real" | "double" | "float" | "integer" | "unsigned-integer" | "complex" => false,
            "pattern" if coordinate => true,
            _ => return unknown(field, "`real`, `complex`, `integer` or, for coordinates, `pattern`"),
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" => Symmetry::Symmetric,
            "hermitian" => Symmetry::Hermitian,
            "skew-symmetric" => Symmetry::Skew,
            _ => return unknown(symmetry, "`general`, `symmetric` or `hermitian`"),
        };
        Ok(Self {
            coordinate,
            vector,
            pattern,
            complex: field == "complex",
            symmetry,
            rows: 0,
            columns: 0,
            entries: 0,
            banner_line,
            size_line: 0,
            body: 0,
        })
    }

    fn set_size(&mut self, line: &str) -> Result<(), String> {
        let count = |word| text::number(word).filter(|count| *count >= 0.0 && count.fract() == 0.0);
        let counts: Option<Vec<f64>> = line.split_whitespace().take(4).map(count).collect();
        let (rows, columns, entries) = match (self.vector, self.coordinate, counts.as_deref()) {
            (false, true, Some(&[rows, columns, entries])) => (rows, columns, entries),
            (false, false, Some(&[rows, columns])) => match self.symmetry {
                Symmetry::General => (rows, columns, rows * columns),
                Symmetry::Symmetric | Symmetry::Hermitian => (rows, columns, rows * (rows + 1.0) / 2.0),
                Symmetry::Skew => (rows, columns, rows * (rows - 1.0) / 2.0),
            },
            (true, true, Some(&[rows, entries])) => (rows, 1.0, entries),
            (true, false, Some(&[rows])) => (rows, 1.0, rows),
            _ => {
                let columns = if self.vector { "" } else { " columns" };
                let entries = if self.coordinate { " entries" } else { "" };
                return Err(format!(
                    "the size line must be the counts `rows{columns}{entries}`, but it is {}",
                    quote(line)
                ));
            }
        };
        for (count, what, limit) in
            [(rows, "rows", MAX_ROWS), (columns, "columns", MAX_ROWS), (entries, "entries", MAX_ENTRIES)]
        {
            if count > limit as f64 {
                return Err(format!("the size line declares {} {what}, and the limit is {limit}", text::Exact(count)));
            }
        }
        if rows == 0.0 || columns == 0.0 {
            return Err(format!("the matrix is empty: its size is {rows} × {columns}"));
        }
        if self.symmetry != Symmetry::General && rows != columns {
            return Err(format!("the banner says {}, but {rows} × {columns} is not square", self.symmetry.name()));
        }
        (self.rows, self.columns, self.entries) = (rows as usize, columns as usize, entries as usize);
        Ok(())
    }
}

fn no_banner(text: &str, line: usize) -> Error {
    match Kind::of(text.as_bytes()) {
        Some(Kind::MatrixMarket) => {
            Error::new("this stands above the Matrix Market banner; remove it, or start it with `%`").at_line(line)
        }
        None => Error::new(format!(
            "the Matrix Market banner is missing, so nothing says how the entries are stored; start \
             the file with a line such as {EXAMPLE} (unless it is a mesh or an outline, and no matrix)"
        ))
        .at_line(line),
        Some(kind) => kind.misplaced(),
    }
}
