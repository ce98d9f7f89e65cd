//! barbell's TOML outline: `[[loop]]` tables, each a polygon, a circle, an ellipse, or a path of
//! straight, circular and Bézier pieces. A file of one loop may leave the `[[loop]]` line out.

use super::outline_builder::OutlineBuilder;
use crate::plane::{cross, divided, dot, sub};
use crate::{Piece, Point};
use barbell_formats::text::quote;
use barbell_formats::{Error, memory};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

const LOOP_KEYS: [&str; 10] =
    ["points", "names", "centre", "radius", "semi-axes", "angle", "start", "pieces", "name", "tag"];
const PIECE_KEYS: [&str; 7] = ["to", "centre", "clockwise", "through", "controls", "name", "tag"];
/// The parsed document takes up to this many times the size of its text.
const BYTES_PER_CHARACTER: f64 = 100.0;

/// Whether some line opens a loop or sets a key that gives a shape.
pub(super) fn is_recognised(text: &str) -> bool {
    text.lines().any(|line| match line.trim().strip_prefix("[[") {
        Some(table) => table.trim_matches([']', ' ']).eq_ignore_ascii_case("loop"),
        None => line.split_once('=').is_some_and(|(key, value)| {
            LOOP_KEYS.contains(&spelling(key.trim()).as_str()) && value.trim_start().starts_with('[')
        }),
    })
}

pub(super) fn parse(text: &str) -> Result<OutlineBuilder, Error> {
    memory::ensure(BYTES_PER_CHARACTER * text.len() as f64, "parsing the outline")?;
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let root = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = line_at(&line_ends, offset);
        let written = text.lines().nth(line - 1).unwrap_or("").trim();
        let pasted = written.contains(['\u{A0}', '\u{2212}', '“', '”']);
        let hint = if pasted { "; retype its no-break space, curly quotes or typographic minus" } else { "" };
        Error::new(format!("{} is not valid TOML: {}{hint}", quote(written), error.message())).at_line(line)
    })?;
    let root = Spanned::new(0..0, DeValue::Table(root.into_inner()));
    let root = Value { inner: &root, key: "outline", line_ends: &line_ends };
    let file = root.table(&[&["loop"], &LOOP_KEYS[..]].concat())?;
    let loops = match file.get("loop") {
        None => vec![root],
        Some(loops) => {
            file.only(&["loop"], "a file of [[loop]] tables, outside them")?;
            if loops.inner.get_ref().is_table() { vec![loops] } else { loops.items()? }
        }
    };
    let mut builder = OutlineBuilder::default();
    for value in loops {
        let table = value.table(&LOOP_KEYS)?;
        match (table.get("points"), table.get("pieces"), table.get("radius")) {
            (Some(points), ..) => polygon(&table, points, &mut builder)?,
            (_, Some(pieces), _) => path(&table, pieces, &mut builder)?,
            (.., Some(radius)) => circle(&table, radius, &mut builder)?,
            _ if let Some(semi_axes) = table.get("semi-axes") => ellipse(&table, semi_axes, &mut builder)?,
            _ => {
                return Err(value
                    .error("a loop needs `points`, or `start` and `pieces`, or `centre` and `radius` or `semi-axes`"));
            }
        }
        builder.end_loop();
    }
    Ok(builder)
}

fn polygon(table: &Table, points: Value, builder: &mut OutlineBuilder) -> Result<(), Error> {
    table.only(&["points", "names", "name", "tag"], "a loop of `points`")?;
    let (label, values) = (Label::default().within(table)?, points.items()?);
    let mut corners: Vec<Point> = values.iter().map(Value::point).collect::<Result<_, _>>()?;
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    if corners.len() < 3 {
        return Err(points.error("a polygon needs at least three points"));
    }
    let names = table.get("names").map(|names| names.items()).transpose()?;
    if let Some(names) = names.as_ref().filter(|names| names.len() != corners.len()) {
        let cause = format!("the polygon has {} sides, but `names` has {}", corners.len(), names.len());
        return Err(names.first().unwrap_or(&points).error(cause));
    }
    for (side, &from) in corners.iter().enumerate() {
        let name = names.as_ref().map(|names| names[side].text()).transpose()?.filter(|name| !name.is_empty());
        let label = Label { name: name.or(label.name), ..label };
        builder.line(from, corners[(side + 1) % corners.len()], Some(values[side].line()), |piece| label.apply(piece));
    }
    Ok(())
}

fn circle(table: &Table, radius: Value, builder: &mut OutlineBuilder) -> Result<(), Error> {
    table.only(&["centre", "radius", "name", "tag"], "a circle")?;
    let circle = Piece::circle(table.require("centre")?.point()?, radius.number()?);
    builder.curve(Label::default().within(table)?.apply(circle), Some(radius.line()));
    Ok(())
}

fn ellipse(table: &Table, semi_axes: Value, builder: &mut OutlineBuilder) -> Result<(), Error> {
    table.only(&["centre", "semi-axes", "angle", "name", "tag"], "an ellipse")?;
    let degrees = table.get("angle").map_or(Ok(0.0), |angle| angle.number())?;
    let lengths = semi_axes.expected(semi_axes.point().ok(), "two lengths such as [2, 1]")?;
    let ellipse = Piece::ellipse(table.require("centre")?.point()?, lengths, degrees.to_radians());
    builder.curve(Label::default().within(table)?.apply(ellipse), Some(semi_axes.line()));
    Ok(())
}

fn path(table: &Table, pieces: Value, builder: &mut OutlineBuilder) -> Result<(), Error> {
    table.only(&["start", "pieces", "name", "tag"], "a loop of `pieces`")?;
    let (default, start) = (Label::default().within(table)?, table.require("start")?);
    let (mut from, values) = (start.point()?, pieces.items()?);
    if values.is_empty() {
        return Err(pieces.error("`pieces` is empty"));
    }
    for value in values {
        let piece = value.table(&PIECE_KEYS)?;
        let (to, label, line) = (piece.require("to")?.point()?, default.within(&piece)?, Some(value.line()));
        if let Some(controls) = piece.get("controls") {
            piece.only(&["to", "controls", "name", "tag"], "a Bézier curve")?;
            let points: Option<[Value; 2]> =
                controls.items()?.try_into().ok().filter(|[first, _]: &[Value; 2]| first.items().is_ok());
            let [first, second] = controls.expected(points, "two points such as [[1, 0], [2, 1]]")?;
            builder.curve(label.apply(Piece::bezier(from, to, [first.point()?, second.point()?])), line);
        } else if let Some(through) = piece.get("through") {
            piece.only(&["to", "through", "name", "tag"], "an arc with `through`")?;
            let arc = arc_through(from, through.point()?, to)
                .ok_or_else(|| through.error("the arc's ends and `through` lie on one line"))?;
            builder.curve(label.apply(arc), line);
        } else if let Some(centre) = piece.get("centre") {
            let clockwise = piece.get("clockwise").map_or(Ok(false), |value| value.flag())?;
            builder.curve(label.apply(Piece::arc(from, to, centre.point()?, !clockwise)), line);
        } else {
            piece.only(&["to", "name", "tag"], "a straight piece, which has no `centre`")?;
            builder.line(from, to, line, |piece| label.apply(piece));
        }
        from = to;
    }
    builder.line(from, start.point()?, Some(start.line()), |piece| default.apply(piece));
    Ok(())
}

/// The arc about the circumcentre of the three points.
fn arc_through(from: Point, through: Point, to: Point) -> Option<Piece> {
    let (a, b) = (sub(through, from), sub(to, from));
    let (aa, bb, twice_area) = (dot(a, a), dot(b, b), cross(a, b));
    let offset = divided([aa * b[1] - bb * a[1], bb * a[0] - aa * b[0]], 2.0 * twice_area);
    let bends = twice_area.abs() > f64::EPSILON.sqrt() * (aa * bb).sqrt();
    bends.then(|| Piece::arc(from, to, [from[0] + offset[0], from[1] + offset[1]], twice_area > 0.0))
}

#[derive(Clone, Copy, Default)]
struct Label<'a> {
    name: Option<&'a str>,
    tag: Option<i64>,
}

impl<'a> Label<'a> {
    /// The table's own name and tag, or else these.
    fn within(self, table: &Table<'a>) -> Result<Self, Error> {
        let name = table.get("name").map(|name| name.text()).transpose()?;
        let tag = table.get("tag").map(|tag| tag.integer()).transpose()?;
        Ok(Self { name: name.filter(|name| !name.is_empty()).or(self.name), tag: tag.or(self.tag) })
    }

    fn apply(self, mut piece: Piece) -> Piece {
        if let Some(name) = self.name {
            piece = piece.named(name);
        }
        if let Some(tag) = self.tag {
            piece = piece.tagged(tag);
        }
        piece
    }
}

fn spelling(key: &str) -> String {
    let key = key.to_lowercase();
    match key.as_str() {
        "center" => "centre".to_owned(),
        "semi_axes" | "semiaxes" => "semi-axes".to_owned(),
        _ => key,
    }
}

fn line_at(line_ends: &[usize], offset: usize) -> usize {
    1 + line_ends.partition_point(|&end| end < offset)
}

/// A TOML value that knows its key and its line.
#[derive(Clone, Copy)]
struct Value<'a> {
    inner: &'a Spanned<DeValue<'a>>,
    key: &'static str,
    line_ends: &'a [usize],
}

impl<'a> Value<'a> {
    fn line(&self) -> usize {
        line_at(self.line_ends, self.inner.span().start)
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        Error::new(cause).at_line(self.line())
    }

    fn expected<T>(&self, found: Option<T>, what: &str) -> Result<T, Error> {
        found.ok_or_else(|| self.error(format!("`{}` needs {what} here", self.key)))
    }

    fn text(&self) -> Result<&'a str, Error> {
        self.expected(self.inner.get_ref().as_str(), "text in quotes")
    }

    fn flag(&self) -> Result<bool, Error> {
        self.expected(self.inner.get_ref().as_bool(), "true or false")
    }

    fn integer(&self) -> Result<i64, Error> {
        let digits = self.inner.get_ref().as_integer();
        self.expected(
            digits.and_then(|digits| i64::from_str_radix(digits.as_str(), digits.radix()).ok()),
            "a whole number",
        )
    }

    fn number(&self) -> Result<f64, Error> {
        let number = match self.inner.get_ref() {
            DeValue::Float(digits) => digits.as_str().parse().ok(),
            _ => self.integer().ok().map(|whole| whole as f64),
        };
        self.expected(number.filter(|number| number.is_finite()), "a finite number, without quotes,")
    }

    fn items(&self) -> Result<Vec<Self>, Error> {
        let items = self.expected(self.inner.get_ref().as_array(), "a list in square brackets")?;
        Ok(items.iter().map(|inner| Self { inner, ..*self }).collect())
    }

    fn point(&self) -> Result<Point, Error> {
        match self.items().as_deref() {
            Ok([x, y]) => Ok([x.number()?, y.number()?]),
            _ => self.expected(None, "a point such as [0.5, 1]"),
        }
    }

    fn table(&self, keys: &[&'static str]) -> Result<Table<'a>, Error> {
        let mut table = Table { whole: *self, entries: Vec::new() };
        for (written, inner) in self.expected(self.inner.get_ref().as_table(), "a table such as { key = value }")? {
            let (value, name) = (Self { inner, ..*self }, spelling(written.get_ref()));
            let Some(&key) = keys.iter().find(|key| **key == name) else {
                return Err(value.error(format!(
                    "unknown key {}; the keys here are {}",
                    quote(written.get_ref()),
                    keys.join(", ")
                )));
            };
            match table.get(key) {
                // `[[loop]]` and `[[Loop]]` are two lists to TOML, and the order of pieces matters.
                Some(_) => {
                    return Err(value.error(format!("`{key}` is written in two ways; spell it alike, or remove one")));
                }
                None => table.entries.push(Self { key, ..value }),
            }
        }
        Ok(table)
    }
}

/// A table whose keys are all known.
struct Table<'a> {
    whole: Value<'a>,
    entries: Vec<Value<'a>>,
}

impl<'a> Table<'a> {
    fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.iter().find(|value| value.key == key).copied()
    }

    fn require(&self, key: &str) -> Result<Value<'a>, Error> {
        self.get(key).ok_or_else(|| self.whole.error(format!("`{key}` is missing")))
    }

    fn only(&self, keys: &[&str], place: &str) -> Result<(), Error> {
        match self.entries.iter().find(|value| !keys.contains(&value.key)) {
            Some(value) => Err(value.error(format!("`{}` does not belong in {place}", value.key))),
            None => Ok(()),
        }
    }
}
