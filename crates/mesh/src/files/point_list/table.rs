//! Splits text into rows of cells, at whichever separator makes it a table of numbers.

use super::decimals::is_number;
use super::error_values::{self, LineKind};
use barbell_formats::Error;

/// In order of preference; a space stands for any run of blanks. The comma comes last because
/// it may be the decimal mark.
const SEPARATORS: [char; 5] = [';', '\t', '|', ' ', ','];
/// The separator is chosen on this many rows, which is more than any title takes.
const SAMPLE_ROWS: usize = 1000;

#[derive(Default)]
pub(super) struct Row<'a> {
    pub line: usize,
    /// Trimmed and unquoted, without the empty ones at the end.
    pub cells: Vec<&'a str>,
    /// A comment holds no point, but may hold the names of the columns.
    pub comment: bool,
    /// The comment could also be a point whose formula failed.
    pub ambiguous: bool,
    /// The blanks before the first cell, where blanks separate cells.
    pub indent: usize,
    /// The line has a quote without a partner.
    pub open_quote: bool,
    /// In pasted code, the list that the row is in. Each is a loop.
    pub part: Option<usize>,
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
        let line_kind = if start.starts_with('#') {
            error_values::line_kind(&cells(start, separator), separator)
        } else {
            LineKind::Comment
        };
        let remark = ["#", "%", "//", "```"]
            .iter()
            .find_map(|mark| start.strip_prefix(mark))
            .filter(|_| line_kind != LineKind::Data);
        Row {
            line,
            cells: cells(remark.unwrap_or(unbracketed(text.trim_end().trim_end_matches(';'))), separator),
            comment: remark.is_some(),
            ambiguous: line_kind == LineKind::Either,
            indent: if separator == ' ' { text.len() - start.len() } else { 0 },
            open_quote: has_open_quote(text),
            part: None,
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
    let mut cells: Vec<_> = cells.collect();
    drop_remark(&mut cells, separator);
    while cells.last() == Some(&"") {
        cells.pop();
    }
    cells
}

/// Cuts off a comment that follows the numbers of a row.
fn drop_remark(cells: &mut Vec<&str>, separator: char) {
    let starts_remark = |rest: &str, is_own_cell: bool| {
        let after = ["#", "%", "//", "!"].iter().find_map(|mark| rest.strip_prefix(mark));
        let is_data = error_values::has_error_punctuation(rest);
        after.is_some_and(|after| match (is_own_cell, separator) {
            (true, ' ') => !is_data,
            // A colour or a label such as `#3` is a cell like any other.
            (true, _) => after.starts_with(' '),
            // And `50 %` is not the number 50.
            (false, _) => !after.is_empty() || rest == "#",
        })
    };
    let found = cells.iter().enumerate().find_map(|(column, cell)| {
        let (value, rest) = cell.split_at(cell.find(['#', '%', '/', '!'])?);
        let follows =
            if value.is_empty() { cells[..column].iter().any(|cell| is_number(cell)) } else { is_number(value.trim()) };
        (follows && starts_remark(rest, value.is_empty())).then_some((column, value.trim()))
    });
    if let Some((column, value)) = found {
        cells.truncate(column);
        cells.push(value);
    }
}

/// The rows turned into columns, if there are only two: one of all x and one of all y.
pub(super) fn transposed<'a>(rows: &[Row<'a>]) -> Option<Result<Vec<Row<'a>>, Error>> {
    let mut points = rows.iter().filter(|row| row.could_be_point());
    let (first, second, None) = (points.next()?, points.next()?, points.next()) else { return None };
    let labels = usize::from(!is_number(first.cell(0)) && !is_number(second.cell(0)));
    let turned = |(&x, &y)| Row { line: second.line, cells: vec![x, y], part: Some(0), ..Row::default() };
    let counts = [first, second].map(|row| row.numeric_columns().len());
    let is_whole = |row: &Row, count: usize| count >= 3 && count + labels == row.cells.len();
    (is_whole(first, counts[0]) && is_whole(second, counts[1])).then(|| match counts {
        [x, y] if x == y => Ok(first.cells.iter().zip(&second.cells).map(turned).collect()),
        [x, y] => {
            let cause = format!("the row has {y} numbers and line {} has {x}; x and y need as many", first.line);
            Err(Error::new(cause).at_line(second.line))
        }
    })
}
