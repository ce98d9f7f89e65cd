//! A spreadsheet's error values, such as `#N/A`. They start like comments, but stand for data.
//!
//! The names differ with the language and the version, so they are told by their form.

use super::decimals::is_number;

/// These never start a comment, whatever follows them.
const COMMON: [&str; 7] = ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// What follows the `#`, if that is one word in capitals.
fn name(cell: &str) -> Option<&str> {
    let name = cell.strip_prefix('#')?;
    let is_word = !name.contains(|c: char| c.is_lowercase() || c.is_whitespace());
    (is_word && name.trim_start_matches(['¡', '¿']).starts_with(char::is_alphabetic)).then_some(name)
}

/// Whether the cell is an error value by its punctuation, as `#WERT!` and `#N/D` are.
pub(super) fn has_error_punctuation(cell: &str) -> bool {
    COMMON.iter().any(|error| cell.starts_with(error))
        || name(cell).is_some_and(|name| name.ends_with(['!', '?']) || name.contains('/'))
}

/// Also takes abbreviations such as `#NV`, the `###` of a narrow column, and LibreOffice's `Err:502`.
pub(super) fn is_error_value(cell: &str) -> bool {
    has_error_punctuation(cell)
        || name(cell).is_some_and(|name| (2..=3).contains(&name.chars().count()))
        || cell.len() >= 3 && cell.bytes().all(|c| c == b'#')
        || cell.strip_prefix("Err:").is_some_and(is_number)
}

/// What a line that starts with `#` is.
#[derive(PartialEq)]
pub(super) enum LineKind {
    Comment,
    /// As `#VERSION,2` and the Hungarian `#HIÁNYZIK,2` are.
    Either,
    Data,
}

/// It is data if it starts with an error value, and has a number or another error value beside that.
pub(super) fn line_kind(cells: &[&str], separator: char) -> LineKind {
    let [first, rest @ ..] = cells else { return LineKind::Comment };
    let is_data = |cell: &&str| is_number(cell) || is_error_value(cell) || cell == first;
    let (is_row, is_error) = match separator {
        // Where blanks separate the cells, any comment splits into cells, as `#GOE 398` does.
        ' ' => (!rest.is_empty() && rest.iter().all(is_data) && has_error_punctuation(first), true),
        _ => (rest.iter().any(is_data), is_error_value(first)),
    };
    if is_row && is_error || COMMON.iter().any(|error| first.starts_with(error)) {
        LineKind::Data
    } else if is_row && name(first).is_some() {
        LineKind::Either
    } else {
        LineKind::Comment
    }
}
