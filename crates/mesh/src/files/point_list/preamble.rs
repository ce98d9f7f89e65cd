//! Tells the points from what stands above them: titles, units, counts and numbered columns.
//!
//! A row that can only be a point stays one, however damaged, and is refused when it is read.
//! One that may be either gets a note, whichever it is taken for.

use super::decimals::is_number;
use super::error_values::is_error_value;
use super::table::Row;
use crate::plane::{Bounds, Point};
use barbell_formats::Error;
use barbell_formats::text::{self, quote};

const UNITS: [&str; 21] = [
    "nm", "um", "µm", "μm", "mm", "cm", "dm", "m", "km", "metres", "meters", "in", "inch", "inches", "ft", "feet",
    "px", "pixels", "deg", "degrees", "°",
];
/// Words that stand where a number should.
const VALUE_WORDS: [&str; 12] = ["pi", "π", "sqrt", "sin", "cos", "tan", "exp", "na", "nan", "null", "none", "inf"];

/// Drops the rows above the first point.
pub(super) fn skip_titles(
    rows: &mut Vec<&Row>,
    below_header: bool,
    separator: char,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    let last =
        *rows.iter().rfind(|row| row.could_be_point()).ok_or_else(|| Error::new("no point follows the header"))?;
    let (columns, width) = (last.numeric_columns(), last.cells.len());
    let is_point = |row: &Row| {
        // Between blanks, a name such as `30 P 30 N` has its numbers apart.
        let starts_as_point = is_number(row.cell(0)) && (separator != ' ' || is_number(row.cell(1)));
        row.could_be_point() && (below_header || row.numeric_columns() == columns || starts_as_point)
    };
    // Spreadsheets show zero as a dash, but in tables set with blanks or bars it may underline.
    let is_dashes = |row: &Row| separator != '|' && columns.iter().all(|&column| is_dash(row.cell(column)));
    let mut first = rows.iter().position(|row| is_point(row)).unwrap_or(0);
    let is_damaged = |row: &Row, next: &Row| {
        let (adjoins, fits) = (row.line + 1 == next.line, row.cells.len() == width);
        let values = columns.iter().filter(|&&column| is_value(row.cell(column))).count();
        // A title such as `NACA 2412` splits into columns by chance only where blanks separate them.
        let has_number = !row.numeric_columns().is_empty();
        let is_cut = row.cells.len() == 1 && row.cell(0).contains('.');
        row.cell(0).starts_with('#')
            || (below_header || adjoins) && separator != ' ' && is_dashes(row)
            || below_header && (values > 0 || has_number)
            || adjoins
                && (fits && (values == columns.len() || has_number && separator != ' ')
                    || (fits || is_cut) && is_number(row.cell(0)))
    };
    while first > 0 && is_damaged(rows[first - 1], rows[first]) {
        first -= 1;
    }
    let count = (rows.len() - first) as f64;
    let ambiguous = rows.drain(..first).filter(|row| {
        let has_value = row.cells.iter().any(|cell| is_value(cell));
        let is_units = row.cells.iter().all(|cell| is_unit(cell));
        let is_stray = row.cells.len() == 1 && has_value && text::number(row.cell(0)) != Some(count);
        is_stray
            || is_dashes(row)
            || numbers_in(row) >= 2
            || row.cells.len() == width && has_value
            || below_header && !is_units
    });
    notes.extend(ambiguous.map(|row| format!("{} is taken as a title, not as a point", shown(row))));
    Ok(())
}

/// Decides whether the first row of numbers is a corner, where there is no header.
/// Returns whether the rows were put in another order.
pub(super) fn classify_first_row(rows: &mut Vec<&Row>, notes: &mut Vec<String>) -> bool {
    let [first, rest @ ..] = &rows[..] else { return false };
    if is_frame(first, rest) {
        notes.push(format!("{} is taken as the limits of a grid around the points", shown(first)));
        rows.remove(0);
        return false;
    }
    let whole = |cell: &&str| text::number(cell).filter(|x| x.fract() == 0.0 && *x >= 0.0).map(|x| x as usize);
    let Some(counts) = first.cells.iter().map(whole).collect::<Option<Vec<_>>>().filter(|_| rest.len() >= 3) else {
        if rest.iter().all(|row| row.cells.len() < first.cells.len())
            && first.could_be_point()
            && first.numeric_columns().len() < first.cells.len()
        {
            notes.push(format!("{} is taken as a corner; remove it if it is a title", shown(first)));
        }
        return false;
    };
    // If a later row repeats the first, that closes a loop, so the first row is a point.
    if rest.iter().any(|row| point(row) == point(first)) && rest[0].cells.len() == first.cells.len() {
        return false;
    }
    let others = Bounds::of(rest.iter().filter_map(|row| point(row)));
    let is_far =
        point(first).is_some_and(|far| Bounds::of([others.low, others.high, far]).extent() > 2.0 * others.extent());
    let is_written_apart = rest.iter().all(|row| row.cells.len() != first.cells.len())
        || !first.cells.concat().contains('.')
            && rest.iter().all(|row| row.cells.iter().all(|cell| cell.contains(['.', 'e'])))
            && rest.iter().any(|row| row.cells.iter().any(|cell| cell.ends_with('0') && !cell.contains('e')));
    let (role, is_sure) = match counts[..] {
        // Lednicer's airfoils: two surfaces, each from the leading edge to the trailing edge.
        [upper @ (2..), lower @ (2..)]
            if upper.checked_add(lower) == Some(rest.len())
                && starts_again(rest, upper)
                && (is_far || point(rest[0]) == point(rest[upper])) =>
        {
            notes.push(format!("{} is taken to count the points on an airfoil's two surfaces", shown(first)));
            rows.remove(0);
            rows[..upper].reverse();
            return true;
        }
        [count, second, ..] if count == rest.len() && (second <= 3 || second == count || is_far) => {
            ("a line of counts", is_written_apart || is_far)
        }
        _ if first.cells.iter().enumerate().all(|(column, cell)| *cell == column.to_string()) && counts.len() > 1 => {
            ("the header that pandas writes", is_written_apart)
        }
        _ => return false,
    };
    if is_sure {
        notes.push(format!("{} is taken as {role}; if it is a corner, put a row `x,y` above it", shown(first)));
        rows.remove(0);
    } else {
        notes.push(format!(
            "{} is taken as a corner; remove it if it is {role}, or else put a row `x,y` above it",
            shown(first)
        ));
    }
    false
}

/// Whether the row gives a range of x and one of y that hold all the points, as in ISES airfoils.
fn is_frame(row: &Row, points: &[&Row]) -> bool {
    let numbers: Option<Vec<_>> = row.cells.iter().map(|cell| text::number(cell)).collect();
    let Some(&[left, right, bottom, top]) = numbers.as_deref() else { return false };
    let is_inside = |[x, y]: Point| left < x && x < right && bottom < y && y < top;
    points.len() >= 3 && points.iter().all(|row| row.cells.len() == 2 && point(row).is_some_and(is_inside))
}

/// Whether x is least at the first row and at row `second`, within the runs that they start.
fn starts_again(rows: &[&Row], second: usize) -> bool {
    let x = |row: &&Row| text::number(row.cell(0));
    let (upper, lower) = rows.split_at(second);
    [upper, lower].iter().all(|run| run.first().and_then(x) < run.last().and_then(x))
}

fn point(row: &Row) -> Option<Point> {
    Some([text::number(row.cell(0))?, text::number(row.cell(1))?])
}

fn shown(row: &Row) -> String {
    format!("line {}, {},", row.line, quote(&row.cells.join(" ")))
}

/// Whether the cell is a number or was meant as one, as `-pi`, `1/3`, `=A1` and `n/a` are.
fn is_value(cell: &str) -> bool {
    let bare = cell.trim_start_matches(|c: char| !c.is_alphanumeric());
    let word = bare.split(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
    let is_date = cell.contains(':') || ['-', '/', '.'].iter().any(|&mark| bare.matches(mark).count() == 2);
    is_number(cell)
        || is_error_value(cell)
        || bare.starts_with(char::is_numeric) && !is_date
        || cell.starts_with(['=', '-', '+', '?']) && (!bare.is_empty() || cell == "?")
        || cell.eq_ignore_ascii_case("n/a")
        || VALUE_WORDS.iter().any(|name| word.eq_ignore_ascii_case(name))
}

/// Whether the cell is a single dash, perhaps with a currency sign.
fn is_dash(cell: &str) -> bool {
    let bare = cell.trim_matches(|c: char| c.is_whitespace() || "$€£¥".contains(c));
    bare.chars().count() == 1 && text::number(&format!("{bare}1")) == Some(-1.0)
}

/// Whether the cell names a unit, or only underlines a heading.
fn is_unit(cell: &str) -> bool {
    let bare = cell.trim_matches(['-', ':', '=']);
    bare.is_empty() || bare.starts_with(['(', '[']) || UNITS.iter().any(|unit| bare.eq_ignore_ascii_case(unit))
}

/// The numbers in a row, whatever separates them.
fn numbers_in(row: &Row) -> usize {
    let words = row.cells.iter().flat_map(|cell| cell.split(|c: char| c.is_whitespace() || ",;|=()[]{}".contains(c)));
    words.filter(|word| is_number(word)).count()
}
