//! Numbers as spreadsheets print them. One decimal mark holds for a whole file; the other mark
//! may group thousands, and where the two readings cannot be told apart, that is an error.

use barbell_formats::Error;
use barbell_formats::text::{self, quote};

/// The cell without the no-break spaces that group thousands.
fn plain(cell: &str) -> String {
    cell.replace(['\u{A0}', '\u{202F}', '\u{2009}'], "")
}

/// Whether `mark` could be grouping thousands in these digits, as in `-12,345`.
fn is_grouped(digits: &str, mark: char) -> bool {
    let digits = digits.strip_prefix(|sign: char| !sign.is_ascii_digit() && sign != mark).unwrap_or(digits);
    let mut groups = digits.split(mark);
    digits.chars().all(|c| c.is_ascii_digit() || c == mark)
        && groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && digits.contains(mark)
        && groups.all(|group| group.len() == 3)
}

/// The cell's value if `mark` is the decimal mark.
fn value(cell: &str, mark: char) -> Option<f64> {
    let grouping = if mark == ',' { '.' } else { ',' };
    let cell = plain(cell);
    let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, ""));
    let valid = !cell.ends_with(',')
        && !fraction.contains(grouping)
        && (!whole.contains(grouping) || is_grouped(whole, grouping));
    valid.then(|| text::number(&cell.replace(grouping, "").replace(mark, ".")))?
}

/// Whether the cell is a number under either mark.
pub(super) fn is_number(cell: &str) -> bool {
    text::number(cell).or_else(|| value(cell, '.')).or_else(|| value(cell, ',')).is_some()
}

/// A note if all the cells that have a mark could as well be read in another way.
pub(super) fn ambiguity_note(cells: &[(usize, &str)], separator: char) -> Option<String> {
    let marked = || cells.iter().filter(|(_, cell)| cell.contains(['.', ',']));
    let (line, cell) = marked().next().map(|&(line, cell)| (line, quote(cell)))?;
    // No whole number is written as `05`.
    let is_pair =
        |cell: &str| !cell.contains('.') && cell.split_once(',').is_some_and(|(_, y)| y == "0" || !y.starts_with('0'));
    match separator {
        ' ' if cells.iter().all(|(_, cell)| is_pair(cell)) => Some(format!(
            "{cell} on line {line} is taken as one number with a decimal comma; if it is a point, put each point on a line of its own"
        )),
        // Spreadsheets use these where a point groups thousands.
        ';' | '\t' if marked().all(|(_, cell)| is_grouped(cell, '.')) => Some(format!(
            "the point in {cell} on line {line} is taken to mark decimals; if it marks thousands, save the file without thousands separators"
        )),
        _ => None,
    }
}

/// Reads cells, each given with its line. Semicolons between cells suggest decimal commas.
pub(super) fn read_all(cells: &[(usize, &str)], semicolons: bool) -> Result<Vec<f64>, Error> {
    let needs = |mark, other| {
        cells
            .iter()
            .find(|(_, cell)| cell.contains(mark) && value(cell, other).is_none() && value(cell, mark).is_some())
    };
    let with = |mark| cells.iter().find(|(_, cell)| cell.contains(mark));
    let mark = match (needs('.', ','), needs(',', '.'), with(',')) {
        (Some((line, point)), Some((other, comma)), _) => {
            let cause = format!(
                "{} has a decimal comma, but {} on line {line} has a decimal point; use one kind",
                quote(comma),
                quote(point)
            );
            return Err(Error::new(cause).at_line(*other));
        }
        (Some(_), None, _) | (None, None, None) => '.',
        (None, Some(_), _) => ',',
        (None, None, Some(_)) if semicolons && with('.').is_none() => ',',
        (None, None, Some(&(line, cell))) => {
            let cause = format!(
                "{} is ambiguous: its comma may mark decimals or thousands; save the file with decimal points and no thousands separators",
                quote(cell)
            );
            return Err(Error::new(cause).at_line(line));
        }
    };
    let read = |&(line, cell): &(usize, &str)| {
        let cause = match value(cell, mark) {
            Some(value) if !value.is_finite() => {
                format!("the coordinate {} is not a finite number", quote(cell))
            }
            // `1.250` among decimal commas may be a typing error or may mean 1250.
            Some(_) if !cell.contains(mark) && cell.matches([',', '.']).count() == 1 => {
                format!(
                    "{} is ambiguous, as other numbers use `{mark}` for decimals; save the file with one decimal mark and no thousands separators",
                    quote(cell)
                )
            }
            Some(value) => return Ok(value),
            None if cell.is_empty() => "a coordinate is missing".to_owned(),
            None => format!("the coordinate {} is not a number", quote(cell)),
        };
        Err(Error::new(cause).at_line(line))
    };
    cells.iter().map(read).collect()
}
