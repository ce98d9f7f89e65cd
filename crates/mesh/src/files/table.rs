//! Splits text into rows of cells, at whichever separator makes it a table of numbers.

use super::decimals::is_number;

/// In order of preference; a space stands for any run of blanks. The comma comes last because
/// it may be the decimal mark.
const SEPARATORS: [char; 5] = [';', '\t', '|', ' ', ','];
/// The separator is chosen on this many rows, which is more than any title takes.
const SAMPLE_ROWS: usize = 1000;
/// Failed formulas start like comments, but they stand for data.
const FORMULA_ERRORS: [&str; 7] = ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

pub(super) struct Row<'a> {
    pub line: usize,
    /// Trimmed and unquoted, without the empty ones at the end.
    pub cells: Vec<&'a str>,
    /// A comment holds no point, but may hold the names of the columns.
    pub comment: bool,
    /// The line has a quote without a partner.
    pub open_quote: bool,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).copied().unwrap_or("")
    }

    pub fn numeric_columns(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&column| !self.comment && is_number(self.cells[column])).collect()
    }

    pub fn could_be_point(&self) -> bool {
        self.numeric_columns().len() >= 2
    }
}

/// The separator, and the rows that are not blank.
pub(super) fn split(text: &str) -> (char, Vec<Row<'_>>) {
    let points = |&separator: &char| rows(text, separator).take(SAMPLE_ROWS).filter(Row::could_be_point).count();
    let separator = SEPARATORS.into_iter().rev().max_by_key(points).unwrap_or(',');
    (separator, rows(text, separator).collect())
}

fn rows(text: &str, separator: char) -> impl Iterator<Item = Row<'_>> {
    let rows = (1..).zip(text.lines()).map(move |(line, text)| {
        let start = text.trim_start();
        let failed = FORMULA_ERRORS.iter().any(|error| start.starts_with(error));
        let remark = ["#", "%", "//", "```"].iter().find_map(|mark| start.strip_prefix(mark)).filter(|_| !failed);
        Row {
            line,
            cells: cells(remark.unwrap_or(unbracketed(text)), separator),
            comment: remark.is_some(),
            open_quote: has_open_quote(text),
        }
    });
    rows.filter(|row| !row.cells.is_empty())
}

/// The inside of a point written as `(1, 2)` or `[1, 2],`.
fn unbracketed(line: &str) -> &str {
    let inside =
        line.trim().trim_end_matches(',').strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
    inside.filter(|inside| !inside.contains(['(', '['])).unwrap_or(line)
}

fn has_open_quote(line: &str) -> bool {
    line.matches('"').count() % 2 == 1
}

/// Quotes never reach past their line, so that a stray one cannot swallow points.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let (mut quoted, balanced) = (false, !has_open_quote(line));
    let cells = line.split(|c| {
        quoted ^= balanced && c == '"';
        !quoted && (c == separator || (separator == ' ' && c == '\t'))
    });
    let cells = cells.map(|cell| cell.trim().trim_matches('"').trim());
    // Between blanks, a unit in brackets belongs to the name before it.
    let is_filler =
        |cell: &str| cell.is_empty() || (cell.starts_with(['(', '[']) && !cell.contains(|c: char| c.is_ascii_digit()));
    let cells = cells.filter(|cell| separator != ' ' || !is_filler(cell));
    let mut cells: Vec<_> = cells.take_while(|cell| separator != ' ' || *cell != "#").collect();
    while cells.last() == Some(&"") {
        cells.pop();
    }
    cells
}
