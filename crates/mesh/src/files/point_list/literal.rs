//! Points pasted as code: lists and arrays from Python, NumPy, MATLAB, JSON and the like.
//!
//! A list of numbers is a row, or several if semicolons or line ends divide it as in MATLAB.
//! The rows of one list make a loop, and a list of one point is that point.
//! Nothing is evaluated, so arithmetic is refused.

use super::decimals::is_number;
use super::formulas;
use super::table::Row;
use super::tokens::{self, CLOSING, OPENING, Token};
use barbell_formats::Error;

/// NumPy prints at least this many numbers on a line before it wraps a vector.
const WRAPPED_AFTER: usize = 4;

/// The rows, if the numbers stand in brackets and not simply one point to a line.
pub(super) fn rows(text: &str) -> Option<Result<Vec<Row<'_>>, Error>> {
    if !text.contains(OPENING) {
        return None;
    }
    let tokens = tokens::split(text);
    is_literal(&tokens).then(|| parse(&tokens).and_then(|rows| formulas::check(&tokens).map(|()| rows)))
}

fn is_literal(tokens: &[Token]) -> bool {
    let (mut depth, mut inside, mut outside, mut single_rows, mut is_nested) = (0_usize, 0, 0, 0, false);
    for line in tokens.chunk_by(|a, b| a.line == b.line) {
        let (before, mut opened) = (inside, 0);
        for token in line {
            if token.text.starts_with(OPENING) {
                (depth, opened) = (depth + 1, opened + 1);
                is_nested |= depth > 1;
            } else if token.text.starts_with(CLOSING) {
                depth = depth.saturating_sub(1);
            } else if is_number(token.text) {
                *if depth > 0 { &mut inside } else { &mut outside } += 1;
            }
        }
        single_rows += usize::from(opened == 1 && depth == 0 && inside > before && line[0].text.starts_with(OPENING));
    }
    inside > outside && (is_nested || single_rows < 3)
}

/// A list that is still open.
#[derive(Default)]
struct List<'a> {
    /// The position of its bracket among the tokens, which also tells its loop from others.
    start: usize,
    /// How many rows of the file came before it.
    rows_before: usize,
    rows: Vec<Vec<Token<'a>>>,
    row: Vec<Token<'a>>,
    has_lists: bool,
}

impl List<'_> {
    fn end_row(&mut self) {
        self.rows.extend(Some(std::mem::take(&mut self.row)).filter(|row| !row.is_empty()));
    }

    /// A column of numbers is the same vector as a row of them.
    fn close(&mut self) {
        self.end_row();
        if self.rows.len() > 1 && self.rows.iter().all(|row| row.len() == 1) {
            self.rows = vec![self.rows.concat()];
        }
    }
}

fn parse<'a>(tokens: &[Token<'a>]) -> Result<Vec<Row<'a>>, Error> {
    let (mut open, mut rows, mut has_begun) = (Vec::<List>::new(), Vec::new(), false);
    let before = |at: usize, by: usize| at.checked_sub(by).map_or("", |at| tokens[at].text);
    let mut variable = "";
    // Two bare lists, as `print(x)` and `print(y)` show them.
    let marks = tokens.iter().map(|token| token.text).filter(|text| ["[", "]", ";", "="].contains(text));
    let is_two_vectors = marks.eq(["[", "]", "[", "]"]);
    for (at, &token) in tokens.iter().enumerate() {
        let (next, depth) = (tokens.get(at + 1).map_or("", |next| next.text), open.len());
        let is_name = token.text.starts_with(char::is_alphabetic) && !token.text.contains(['*', '/', '+', '-']);
        if token.text.starts_with(OPENING) {
            has_begun = true;
            open.push(List { start: at, rows_before: rows.len(), ..List::default() });
        } else if token.text.starts_with(CLOSING) {
            let mut list = open.pop().ok_or_else(|| token.error("closes no bracket"))?;
            list.close();
            // NumPy prints a lone number as `np.float64(0.5)`.
            let is_scalar = ["float", "int"]
                .iter()
                .any(|kind| before(list.start, 1).rsplit('.').next().is_some_and(|name| name.starts_with(kind)));
            match (open.last_mut(), &list.rows[..]) {
                (Some(parent), [row]) if is_scalar && row.len() == 1 => parent.row.push(row[0]),
                (_, [row]) if row.len() == 1 && before(list.start, 1).starts_with(char::is_alphabetic) => {
                    return Err(tokens[list.start - 1].error(NO_NUMBER));
                }
                (_, [row, ..]) if list.has_lists => {
                    return Err(row[0].error("stands beside the points, in none of them"));
                }
                (parent, own) => {
                    let (part, outer) = (Some(list.start), parent.as_ref().map_or(usize::MAX, |parent| parent.start));
                    if let Some(parent) = parent {
                        parent.has_lists = true;
                    }
                    let name = Some(variable).filter(|name| is_axis(name));
                    rows.extend(own.iter().map(|row| {
                        let cells = name.into_iter().chain(row.iter().map(|token| token.text)).collect();
                        Row { line: row[0].line, cells, part, ..Row::default() }
                    }));
                    if let [only] = &mut rows[list.rows_before..] {
                        only.part = Some(outer);
                    }
                }
            }
        } else if let Some(list) = open.last_mut() {
            match token.text {
                ";" => list.end_row(),
                "\n" if is_two_vectors && list.row.len() >= WRAPPED_AFTER => {}
                "\n" if depth == 1 && !is_axis(variable) => list.end_row(),
                "\n" => {}
                "..." => return Err(token.error("stands for points that were left out; print or save all of them")),
                text if is_number(text) => list.row.push(token),
                _ if is_name && next == "(" => {}
                _ if [token.text, before(at, 1), before(at, 2)].contains(&"dtype") => {}
                text if text.contains(':') => return Err(token.error("is a key or a range; give each point as [x, y]")),
                _ => return Err(token.error(NO_NUMBER)),
            }
        } else if next == "=" {
            variable = token.text;
        } else if (has_begun || next.starts_with(OPENING) || is_number(token.text) && is_number(next))
            && !is_name
            && !matches!(token.text, "\n" | ";" | "=" | "'" | ".T" | ">>>" | ">>")
        {
            return Err(token.error(formulas::OUTSIDE));
        }
    }
    match open.last() {
        Some(list) => Err(tokens[list.start].error("is never closed, so points may be missing")),
        None => Ok(rows),
    }
}

const NO_NUMBER: &str = "is not a number; the coordinates must be written out";

/// Whether a variable holds one coordinate of all the points.
fn is_axis(variable: &str) -> bool {
    ["x", "y", "xs", "ys", "xv", "yv"].iter().any(|name| variable.eq_ignore_ascii_case(name))
}
