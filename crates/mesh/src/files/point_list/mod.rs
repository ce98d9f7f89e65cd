//! The corners of a polygon, one on each row, as a spreadsheet or a script saves them.
//!
//! Rows above the first point are titles and headers. From there on every row must be a point.
//! No row that might be one is skipped without a note.

mod columns;
mod decimals;
mod error_values;
mod factor;
mod formulas;
mod literal;
mod preamble;
mod table;
mod tokens;

use super::outline_builder::OutlineBuilder;
use crate::Point;
use barbell_formats::text::quote;
use barbell_formats::{Error, memory};
use columns::{find_header, named_columns, unnamed_columns};
use table::Row;

/// Labels of rows that summarise the points, and are not points themselves.
const SUMMARY_NAMES: [&str; 6] = ["total", "totals", "sum", "average", "mean", "centroid"];
/// Titles of the tables that follow an airfoil in the export of airfoiltools.com, and are not boundaries.
const GUIDE_LINES: [&str; 2] = ["camber line", "chord line"];
/// Rows, cells and pieces take up to this many times the size of their text.
const BYTES_PER_CHARACTER: f64 = 60.0;

pub(super) fn parse(text: &str) -> Result<OutlineBuilder, Error> {
    memory::ensure(BYTES_PER_CHARACTER * text.len() as f64, "reading the points")?;
    let (separator, rows) = match literal::rows(text) {
        Some(rows) => (',', rows?),
        None => table::split(text),
    };
    let mut builder = OutlineBuilder::default();
    let ambiguous = rows.iter().filter(|row| row.ambiguous);
    builder.notes.extend(ambiguous.map(|row| format!("line {} is taken as a comment, not as a point", row.line)));
    let is_code = rows.iter().any(|row| row.part.is_some());
    let transposed = table::transposed(&rows).transpose()?;
    let factors = factor::of_axes(&rows, transposed.is_some());
    let mut rows = transposed.unwrap_or(rows);
    let above = rows.iter().find(|row| row.could_be_point()).map_or(0, |row| row.line);
    rows.retain(|row| row.line >= above || factor::stated(row).is_none());
    // pandas numbers unnamed columns, above its own index.
    let rows = if rows.first().is_some_and(|row| row.cells == ["", "0", "1"]) { &rows[1..] } else { &rows[..] };
    let Some(first) = rows.iter().position(Row::could_be_point) else {
        return Err(Error::new(
            "there is no row with two numbers; an outline is a list of points, a TOML file of loops or a Triangle .poly file",
        ));
    };
    let header = find_header(rows, first, separator);
    let mut body: Vec<_> = rows[header.map_or(0, |header| header + 1)..].iter().filter(|row| !row.comment).collect();
    if let Some(header) = header {
        skip_guide_lines(&mut body, &rows[header], &mut builder.notes);
    }
    // Brackets leave no doubt about what is a point.
    let is_bracketed = rows[first].part.is_some();
    if !is_bracketed {
        preamble::skip_titles(&mut body, header.is_some(), separator, &mut builder.notes)?;
    }
    check_rows(&body)?;
    let is_reordered = header.is_none() && !is_bracketed && preamble::classify_first_row(&mut body, &mut builder.notes);
    let commas = separator == ',' && !is_code;
    let columns = match header {
        Some(header) => named_columns(&rows[header], &body, commas, &mut builder.notes)?,
        None => unnamed_columns(&body, commas)?,
    };
    let cells: Vec<_> =
        body.iter().flat_map(|row| [(row.line, row.cell(columns.x)), (row.line, row.cell(columns.y))]).collect();
    let coordinates = decimals::read_all(&cells, separator == ';')?;
    builder.notes.extend(decimals::ambiguity_note(&cells, separator));
    let points = coordinates.as_chunks().0.iter().map(|&[x, y]: &Point| [factors[0] * x, factors[1] * y]);
    let corners: Vec<_> = body.into_iter().zip(points).collect();
    let same_loop = |(a, _): &Corner, (b, _): &Corner| {
        a.part == b.part && columns.loops.iter().all(|&column| a.cell(column) == b.cell(column))
    };
    let mut polygons = Vec::new();
    for run in corners.chunk_by(same_loop) {
        split_loops(run, &mut polygons)?;
    }
    for polygon in &polygons {
        for (side, &(row, from)) in polygon.iter().enumerate() {
            builder.line(from, polygon[(side + 1) % polygon.len()].1, Some(row.line), |piece| piece);
        }
        builder.end_loop();
    }
    let mut steps = polygons.iter().flat_map(|polygon| polygon.windows(2)).filter(|_| !is_reordered);
    if let Some(pair) = steps.find(|pair| pair[1].0.line > pair[0].0.line + 1 && pair[1].0.part.is_none()) {
        let line = pair[1].0.line;
        builder.notes.push(format!(
            "the gap above line {line} does not start a new loop; to end a loop, repeat its first point"
        ));
    }
    if let Some(heading) = columns.blocks.filter(|_| polygons.len() == 1) {
        builder.notes.push(format!(
            "column {heading} is ignored, so all rows make one loop; if it numbers loops, call it `loop`"
        ));
    }
    Ok(builder)
}

type Corner<'a> = (&'a Row<'a>, Point);

/// Divides corners into loops. Coming back to a loop's first point ends it.
fn split_loops<'a>(mut corners: &'a [Corner<'a>], polygons: &mut Vec<&'a [Corner<'a>]>) -> Result<(), Error> {
    while let Some(&(first, start)) = corners.first() {
        let leaves = corners.iter().take_while(|corner| corner.1 == start).count();
        let length = leaves + corners[leaves..].iter().take_while(|corner| corner.1 != start).count();
        let (polygon, rest) = corners.split_at(length);
        if polygon.chunk_by(|a, b| a.1 == b.1).count() < 3 {
            return Err(
                Error::new("the loop that starts here has fewer than three different points").at_line(first.line)
            );
        }
        polygons.push(polygon);
        corners = &rest[rest.iter().take_while(|corner| corner.1 == start).count()..];
    }
    Ok(())
}

/// Drops the later tables, each under a title and the same header, that hold guide lines.
fn skip_guide_lines(rows: &mut Vec<&Row>, header: &Row, notes: &mut Vec<String>) {
    let (all, mut is_guide) = (std::mem::take(rows), false);
    for (at, &row) in all.iter().enumerate() {
        if at > 0 && all.get(at + 1).is_some_and(|next| next.cells == header.cells) {
            is_guide = GUIDE_LINES.iter().any(|name| row.cell(0).eq_ignore_ascii_case(name));
            notes.extend(is_guide.then(|| format!("the table {} on line {} is ignored", quote(row.cell(0)), row.line)));
        }
        rows.extend((!is_guide).then_some(row));
    }
}

/// Refuses rows that may hold two numbers and yet are not corners.
fn check_rows(rows: &[&Row]) -> Result<(), Error> {
    for row in rows {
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
    Ok(())
}
