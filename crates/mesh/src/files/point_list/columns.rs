//! Finds the header, and which columns hold the coordinates and the loops.

use super::decimals;
use super::table::Row;
use barbell_formats::Error;
use barbell_formats::text::{self, quote};
use std::collections::HashSet;

const X_NAMES: [&str; 7] = ["x", "xs", "xcoord", "easting", "lon", "lng", "longitude"];
const Y_NAMES: [&str; 6] = ["y", "ys", "ycoord", "northing", "lat", "latitude"];
const LOOP_NAMES: [&str; 5] = ["loop", "ring", "part", "polygon", "contour"];
/// Words that may go with one of those, as in `loop_id` and `vertex_part`.
const NUMBERING_WORDS: [&str; 9] = ["", "id", "no", "nr", "num", "number", "index", "idx", "vertex"];

/// Which cells of a row hold what.
pub(super) struct Columns {
    pub x: usize,
    pub y: usize,
    /// Columns whose value changes where a new loop starts.
    pub loops: Vec<usize>,
    /// The heading of another column that divides the rows as loops would.
    pub blocks: Option<String>,
}

/// The columns whose heading has one of these words, as `X (mm)` and `pos_x` have `x`.
fn headed(header: &Row, names: &[&str]) -> Vec<usize> {
    let is_named = |cell: &str| {
        cell.split(|c: char| !c.is_alphanumeric()).any(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
    };
    (0..header.cells.len()).filter(|&column| is_named(header.cells[column])).collect()
}

/// The last row above the points that names x and y. An export's details, above the header, may
/// hold numbers too, so the search goes on to the third row that could be a point.
pub(super) fn find_header(rows: &[Row], first: usize, separator: char) -> Option<usize> {
    let mut points = (first..rows.len()).filter(|&row| rows[row].could_be_point());
    let third = points.nth(2).unwrap_or(first);
    let all_numbers =
        rows.iter().position(|row| row.could_be_point() && row.numeric_columns().len() == row.cells.len());
    let end = third.min(all_numbers.unwrap_or(third));
    (0..end).rfind(|&row| is_header(&rows[row], &rows[end], separator))
}

/// Prose that mentions x and y is told from a header by its length.
fn is_header(row: &Row, point: &Row, separator: char) -> bool {
    let (x, y) = (headed(row, &X_NAMES), headed(row, &Y_NAMES));
    let over_numbers = |columns: &[usize]| columns.iter().any(|&column| decimals::is_number(point.cell(column)));
    let fits = row.cells.len() <= point.cells.len() || (separator != ' ' && over_numbers(&x) && over_numbers(&y));
    !x.is_empty() && !y.is_empty() && x != y && fits && !row.could_be_point()
}

/// Decimal commas can be the cause of surplus cells only where `commas` separate cells too.
fn miscounted(row: &Row, cause: &str, commas: bool) -> Error {
    let advice = if commas { "; if the numbers have decimal commas, separate the columns with semicolons" } else { "" };
    Error::new(format!("{cause}{advice}")).at_line(row.line)
}

/// Whether the rows start with an index that has no heading, as R and pandas write them.
fn has_index(header: &Row, body: &[&Row], axes: [usize; 2], commas: bool) -> Result<bool, Error> {
    let width = header.cells.len();
    if body.iter().all(|row| row.cells.len() == width + 1) && counts_rows(body, 0) {
        return Ok(true);
    }
    let has_room = body.iter().all(|row| row.cells.len() > width)
        && body.iter().any(|row| axes.iter().all(|&column| decimals::is_number(row.cell(column + 1))));
    let is_blank_above = body.iter().all(|row| row.indent + row.cell(0).chars().count() <= header.indent);
    let mut seen = HashSet::new();
    let mut could_number = |row: &&Row| row.cell(0).parse::<u64>().is_ok_and(|number| seen.insert(number));
    if has_room && !is_blank_above && body.iter().all(&mut could_number) {
        let cause = "the rows have more cells than the header, so the first may be an index; give every column a name";
        return Err(miscounted(body[0], cause, commas));
    }
    Ok(has_room && is_blank_above)
}

pub(super) fn named_columns(
    header: &Row,
    body: &[&Row],
    commas: bool,
    notes: &mut Vec<String>,
) -> Result<Columns, Error> {
    let (&[x], &[y]) = (&headed(header, &X_NAMES)[..], &headed(header, &Y_NAMES)[..]) else {
        return Err(Error::new("several columns are named x or y; keep one of each").at_line(header.line));
    };
    let width = header.cells.len();
    let shift = usize::from(has_index(header, body, [x, y], commas)?);
    if let Some(row) = body.iter().find(|row| row.numeric_columns().last() >= Some(&(width + shift))) {
        let cause = format!("the row has {} cells, but the header has {width}", row.cells.len());
        return Err(miscounted(row, &cause, commas));
    }
    if let Some(&z) = headed(header, &["z"]).iter().find(|&&z| !is_constant(body, z + shift)) {
        notes.push(format!(
            "column {} varies but is ignored: the outline is the view from above",
            quote(header.cell(z))
        ));
    }
    let is_loop = |&column: &usize| {
        let heading = header.cell(column);
        LOOP_NAMES.iter().any(|name| heading.eq_ignore_ascii_case(name))
            || numbers_loops(heading) && is_in_blocks(body, column + shift)
    };
    let loops = (0..width).filter(is_loop).map(|column| column + shift).collect();
    let blocks = (0..width).find(|&column| column != x && column != y && is_in_blocks(body, column + shift));
    Ok(Columns { x: x + shift, y: y + shift, loops, blocks: blocks.map(|column| quote(header.cell(column))) })
}

/// Whether a heading is a loop's name with words for its number, as `Ring No.` and `loopID` are.
fn numbers_loops(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    let words = heading.split(|c: char| !c.is_alphanumeric());
    let mut rests = words.map(|word| LOOP_NAMES.iter().find_map(|name| word.strip_prefix(name)).unwrap_or(word));
    LOOP_NAMES.iter().any(|name| heading.contains(name)) && rests.all(|rest| NUMBERING_WORDS.contains(&rest))
}

/// Whether the column's value changes, and always lasts for enough rows to make a polygon.
fn is_in_blocks(body: &[&Row], column: usize) -> bool {
    let mut blocks = body.chunk_by(|a, b| a.cell(column) == b.cell(column));
    blocks.all(|block| (3..body.len()).contains(&block.len()))
}

/// Two columns of numbers, once a constant z and a row number are set aside.
pub(super) fn unnamed_columns(body: &[&Row], commas: bool) -> Result<Columns, Error> {
    let model = body.iter().find(|row| row.could_be_point()).unwrap_or(&body[0]);
    let all = model.numeric_columns();
    if let [_, second, rest @ ..] = body
        && second.could_be_point()
        && second.numeric_columns().len() < all.len()
        && rest.iter().all(|row| row.numeric_columns() == second.numeric_columns())
    {
        return Err(miscounted(
            model,
            "the row has more numbers than those below it; remove it if it is no point",
            commas,
        ));
    }
    if let Some(row) =
        body.iter().find(|row| row.numeric_columns().iter().any(|column| all.binary_search(column).is_err()))
    {
        let cause = format!("the row has numbers in other columns than line {}", model.line);
        return Err(miscounted(row, &cause, commas));
    }
    let (x, y) = match all[..] {
        [x, y] => (x, y),
        [x, y, z] if is_constant(body, z) => (x, y),
        [index, x, y] if counts_rows(body, index) => (x, y),
        [index, x, y, z] if counts_rows(body, index) && is_constant(body, z) => (x, y),
        _ => {
            let cause = format!(
                "there are {} columns of numbers, so it is ambiguous which are x and y; name them in a header row",
                all.len()
            );
            return Err(miscounted(model, &cause, commas));
        }
    };
    Ok(Columns { x, y, loops: Vec::new(), blocks: None })
}

fn is_constant(body: &[&Row], column: usize) -> bool {
    let same = |a: &str, b: &str| a == b || text::number(a).is_some_and(|a| Some(a) == text::number(b));
    body.iter().all(|row| same(row.cell(column), body[0].cell(column)))
}

/// Whether the column counts up from 0 or 1. The last row may repeat the first.
fn counts_rows(body: &[&Row], column: usize) -> bool {
    let number = |row: usize| text::number(body[row].cell(column));
    number(0).filter(|&first| first == 0.0 || first == 1.0).is_some_and(|first| {
        (1..body.len())
            .all(|row| number(row) == Some(first + row as f64) || (row + 1 == body.len() && number(row) == Some(first)))
    })
}
