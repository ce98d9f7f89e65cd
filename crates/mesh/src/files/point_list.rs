//! The corners of a polygon, one on each row, as a spreadsheet or a script saves them.
//!
//! Rows above the first point are titles and headers. From there on every row must be a point:
//! nothing that might be one is ever skipped.

use super::sketch::Sketch;
use super::table::{self, Row};
use super::{Error, decimals};
use crate::Point;
use barbell_formats::memory;
use barbell_formats::text::{self, quote};

const X_NAMES: [&str; 7] = ["x", "xs", "xcoord", "easting", "lon", "lng", "longitude"];
const Y_NAMES: [&str; 6] = ["y", "ys", "ycoord", "northing", "lat", "latitude"];
const LOOP_NAMES: [&str; 5] = ["loop", "ring", "part", "polygon", "contour"];
/// Labels of rows that sum up the points and are none.
const SUMMARY_NAMES: [&str; 6] = ["total", "totals", "sum", "average", "mean", "centroid"];
/// Rows, cells and pieces take up to this many times the size of their text.
const BYTES_PER_CHARACTER: f64 = 60.0;
const DECIMAL_COMMAS: &str = "if the numbers have decimal commas, separate the columns with semicolons";

/// Which cells of a row hold what.
struct Columns {
    x: usize,
    y: usize,
    /// Columns whose value changes where a new loop starts.
    loops: Vec<usize>,
}

pub(super) fn parse(text: &str) -> Result<Sketch, Error> {
    memory::ensure(BYTES_PER_CHARACTER * text.len() as f64, "reading the points")?;
    let (separator, rows) = table::split(text);
    // pandas numbers unnamed columns, above its own index.
    let rows = if rows.first().is_some_and(|row| row.cells == ["", "0", "1"]) { &rows[1..] } else { &rows[..] };
    let Some(first) = rows.iter().position(Row::could_be_point) else {
        return Err(Error::new(
            "there is no row with two numbers; an outline is a list of points, a TOML file of loops or a Triangle .poly file",
        ));
    };
    let header = find_header(rows, first, separator);
    let mut sketch = Sketch::default();
    let body = data_rows(rows, header.map_or(0, |header| header + 1), header.is_some())?;
    let columns = match header {
        Some(header) => named_columns(&rows[header], &body, &mut sketch.notes)?,
        None => unnamed_columns(&body)?,
    };
    let cells: Vec<_> =
        body.iter().flat_map(|row| [(row.line, row.cell(columns.x)), (row.line, row.cell(columns.y))]).collect();
    let coordinates = decimals::read_all(&cells, separator == ';')?;
    let corners: Vec<_> = body.into_iter().zip(coordinates.as_chunks().0.iter().copied()).collect();
    let same_loop = |a: &Corner, b: &Corner| columns.loops.iter().all(|&column| a.0.cell(column) == b.0.cell(column));
    for run in corners.chunk_by(same_loop) {
        trace(run, &mut sketch)?;
    }
    Ok(sketch)
}

type Corner<'a> = (&'a Row<'a>, Point);

/// Joins corners into loops. Coming back to a loop's first point ends it.
fn trace(mut corners: &[Corner], sketch: &mut Sketch) -> Result<(), Error> {
    while let Some(&(first, start)) = corners.first() {
        let leaves = corners.iter().take_while(|corner| corner.1 == start).count();
        let length = leaves + corners[leaves..].iter().take_while(|corner| corner.1 != start).count();
        let (polygon, rest) = corners.split_at(length);
        if polygon.chunk_by(|a, b| a.1 == b.1).count() < 3 {
            return Err(
                Error::new("the loop that starts here has fewer than three different points").at_line(first.line)
            );
        }
        for (side, &(row, from)) in polygon.iter().enumerate() {
            sketch.line(from, polygon[(side + 1) % length].1, Some(row.line), |piece| piece);
        }
        sketch.end_loop();
        let gap = polygon.windows(2).find(|pair| pair[1].0.line > pair[0].0.line + 1);
        if let Some(pair) = gap.filter(|_| sketch.notes.is_empty()) {
            sketch.notes.push(format!(
                "the gap above line {} does not start a new loop; to end a loop, repeat its first point",
                pair[1].0.line
            ));
        }
        corners = &rest[rest.iter().take_while(|corner| corner.1 == start).count()..];
    }
    Ok(())
}

/// The rows from the first point on, less comments.
fn data_rows<'a>(rows: &'a [Row<'a>], from: usize, below_header: bool) -> Result<Vec<&'a Row<'a>>, Error> {
    let mut rows: Vec<_> = rows[from..].iter().filter(|row| !row.comment).collect();
    let mut first =
        rows.iter().position(|row| row.could_be_point()).ok_or_else(|| Error::new("no point follows the header"))?;
    // A row with one number, shaped like the points and right above them, is a damaged point.
    let width = rows[first].cells.len();
    let is_damaged = |row: &Row, next: &Row| {
        let shaped = row.line + 1 == next.line
            && (row.cells.len() == width || row.cells.len() == 1 && row.cell(0).contains('.'));
        let failed = row.cell(0).starts_with('#');
        failed || !row.numeric_columns().is_empty() && (below_header || shaped)
    };
    while first > 0 && is_damaged(rows[first - 1], rows[first]) {
        first -= 1;
    }
    rows.drain(..first);
    for row in &rows {
        let is_summary =
            |cell: &&&str| SUMMARY_NAMES.iter().any(|name| cell.trim_end_matches(':').eq_ignore_ascii_case(name));
        if let Some(label) = row.cells.iter().find(is_summary) {
            return Err(
                Error::new(format!("the row labelled {} is not a corner; remove it", quote(label))).at_line(row.line)
            );
        }
        if row.open_quote && !row.could_be_point() {
            return Err(Error::new("a quoted cell runs over several lines; keep each point on one").at_line(row.line));
        }
    }
    Ok(rows)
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
fn find_header(rows: &[Row], first: usize, separator: char) -> Option<usize> {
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

fn named_columns(header: &Row, body: &[&Row], notes: &mut Vec<String>) -> Result<Columns, Error> {
    let (&[x], &[y]) = (&headed(header, &X_NAMES)[..], &headed(header, &Y_NAMES)[..]) else {
        return Err(Error::new("several columns are named x or y; keep one of each").at_line(header.line));
    };
    let width = header.cells.len();
    // R leaves its column of row numbers without a heading.
    let shift = usize::from(body.iter().all(|row| row.cells.len() == width + 1) && counts_rows(body, 0));
    if let Some(row) = body.iter().find(|row| row.numeric_columns().last() >= Some(&(width + shift))) {
        let cause = format!("the row has {} cells, but the header has {width}; {DECIMAL_COMMAS}", row.cells.len());
        return Err(Error::new(cause).at_line(row.line));
    }
    if let Some(&z) = headed(header, &["z"]).iter().find(|&&z| !is_constant(body, z + shift)) {
        notes.push(format!(
            "column {} varies but is ignored: the outline is the view from above",
            quote(header.cell(z))
        ));
    }
    let is_loop = |&column: &usize| LOOP_NAMES.iter().any(|name| header.cell(column).eq_ignore_ascii_case(name));
    let loops = (0..width).filter(is_loop).map(|column| column + shift).collect();
    Ok(Columns { x: x + shift, y: y + shift, loops })
}

/// Two columns of numbers, once a constant z and a row number are set aside.
fn unnamed_columns(body: &[&Row]) -> Result<Columns, Error> {
    let model = body.iter().find(|row| row.could_be_point()).unwrap_or(&body[0]);
    let all = model.numeric_columns();
    if let Some(row) =
        body.iter().find(|row| row.numeric_columns().iter().any(|column| all.binary_search(column).is_err()))
    {
        let cause = format!("the row has numbers in other columns than line {}; {DECIMAL_COMMAS}", model.line);
        return Err(Error::new(cause).at_line(row.line));
    }
    let (x, y) = match all[..] {
        [x, y] => (x, y),
        [x, y, z] if is_constant(body, z) => (x, y),
        [index, x, y] if counts_rows(body, index) => (x, y),
        [index, x, y, z] if counts_rows(body, index) && is_constant(body, z) => (x, y),
        _ => {
            let cause = format!(
                "there are {} columns of numbers, so it is ambiguous which are x and y; name them in a header row, or {DECIMAL_COMMAS}",
                all.len()
            );
            return Err(Error::new(cause).at_line(model.line));
        }
    };
    Ok(Columns { x, y, loops: Vec::new() })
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
