//! The embedded DejaVu Sans, so that labels need no system font. Its notice is `LICENSE-DejaVu`.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, OutlineCurve, Point, ScaleFont, point};

use super::geometry::Pixel;

/// How far a line's baseline lies below its visual middle, in ems: half the capitals' height.
pub(crate) const BASELINE: f32 = 0.36;

static FACE: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid"));

/// The glyphs of one line, starting at the origin, and their total width.
fn lay_out(text: &str, size: f32) -> (Vec<Glyph>, f32) {
    let em = FACE.units_per_em().unwrap_or(1.0);
    let font = FACE.as_scaled(size * FACE.height_unscaled() / em);
    let (mut glyphs, mut x) = (Vec::<Glyph>::new(), 0.0);
    for character in text.chars() {
        let mut glyph = font.scaled_glyph(character);
        x += glyphs.last().map_or(0.0, |last| font.kern(last.id, glyph.id));
        glyph.position = point(x, 0.0);
        x += font.h_advance(glyph.id);
        glyphs.push(glyph);
    }
    (glyphs, x)
}

/// The width of `text` in pixels.
pub(crate) fn width(text: &str, size: f32) -> f32 {
    lay_out(text, size).1
}

/// The width of the widest of `texts`.
pub(crate) fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>, size: f32) -> f32 {
    let widths = texts.into_iter().map(|text| width(text.as_ref(), size));
    widths.fold(0.0, f32::max)
}

/// `text`, cut short with an ellipsis if it is wider than `room`.
pub(crate) fn shorten(text: &str, size: f32, room: f32) -> String {
    let (glyphs, full) = lay_out(text, size);
    if full <= room + 0.5 {
        return text.into();
    }
    let starts_in_room = |glyph: &&Glyph| glyph.position.x + size <= room;
    let kept = glyphs.iter().take_while(starts_in_room).count();
    text.chars().take(kept.saturating_sub(1)).chain(['…']).collect()
}

/// Calls `cover(x, y, coverage)` for each pixel of a line whose baseline starts at the origin.
pub(crate) fn rasterise(text: &str, size: f32, mut cover: impl FnMut(i32, i32, f32)) {
    let glyphs = lay_out(text, size).0.into_iter();
    for outline in glyphs.filter_map(|glyph| FACE.outline_glyph(glyph)) {
        let corner = outline.px_bounds().min;
        let (left, top) = (corner.x as i32, corner.y as i32);
        outline.draw(|x, y, coverage| cover(left + x as i32, top + y as i32, coverage));
    }
}

/// The same line as loops of cubic Bézier curves, to be filled by the non-zero rule.
pub(crate) fn outlines(text: &str, size: f32) -> Vec<Vec<[Pixel; 4]>> {
    let (mut loops, scale) = (Vec::<Vec<[Pixel; 4]>>::new(), size / FACE.units_per_em().unwrap_or(1.0));
    for glyph in lay_out(text, size).0 {
        let towards =
            |end: Point, control: Point| point((end.x + 2.0 * control.x) / 3.0, (end.y + 2.0 * control.y) / 3.0);
        for curve in FACE.outline(glyph.id).into_iter().flat_map(|outline| outline.curves) {
            let points = match curve {
                OutlineCurve::Line(from, to) => [from, from, to, to],
                OutlineCurve::Quad(from, control, to) => [from, towards(from, control), towards(to, control), to],
                OutlineCurve::Cubic(from, first, second, to) => [from, first, second, to],
            };
            let points = points.map(|at| {
                [glyph.position.x + scale * at.x, -scale * at.y].map(|along| (100.0 * along).round() / 100.0)
            });
            match loops.last_mut().filter(|open| open[open.len() - 1][3] == points[0]) {
                Some(open) => open.push(points),
                None => loops.push(vec![points]),
            }
        }
    }
    loops
}
