//! The legend, set above the panels so that it can never hide data.

use super::style::{MARKER_RADIUS, Style};
use crate::draw::font;
use crate::draw::scene::{Anchor, MARGIN, SMALL_SIZE, Scene, Text};

const SWATCH: f32 = 48.0;
const SWATCH_GAP: f32 = 10.0;
const ENTRY_GAP: f32 = 36.0;
/// Entries beyond this many would crowd out the chart; they are counted instead.
const MOST_ENTRIES: usize = 60;

/// Draws one centred row, or columns if that is too wide. Returns the y below it.
pub(super) fn draw(scene: &mut Scene, entries: &[(&str, Style)], top: f32, width: f32) -> f32 {
    if entries.is_empty() {
        return top;
    }
    let (entries, left_out) = entries.split_at(entries.len().min(MOST_ENTRIES));
    let size = if entries.len() > 12 { 0.85 * SMALL_SIZE } else { SMALL_SIZE };
    let (room, pitch) = (width - 2.0 * MARGIN, 1.45 * size);
    let entry_width =
        |(label, _): &(&str, Style)| SWATCH + SWATCH_GAP + font::width(label, size).min(room / 2.0) + ENTRY_GAP;
    let column_width = |column: &[(&str, Style)]| column.iter().map(entry_width).fold(0.0, f32::max);
    let total = |rows: usize| entries.chunks(rows).map(column_width).sum::<f32>() - ENTRY_GAP;
    let rows = (1..entries.len()).find(|&rows| total(rows) <= room).unwrap_or(entries.len());
    let mut x = (width - total(rows)) / 2.0;
    for column in entries.chunks(rows) {
        for (row, (label, style)) in column.iter().enumerate() {
            let y = top + (row as f32 + 0.3) * pitch;
            if style.joined {
                scene.line([[x, y], [x + SWATCH, y]], style.pen);
            }
            if let Some(marker) = style.marker {
                let along = if style.joined { SWATCH / 2.0 } else { SWATCH - MARKER_RADIUS };
                marker.draw(scene, [x + along, y], MARKER_RADIUS, style.pen.colour);
            }
            let text = Text::new(label, [x + SWATCH + SWATCH_GAP, y], size);
            scene.text(text.anchor(Anchor::Start).fit(room / 2.0));
        }
        x += column_width(column);
    }
    let mut bottom = top + rows as f32 * pitch;
    if !left_out.is_empty() {
        let rest = format!("and {} more", left_out.len());
        scene.text(Text::new(&rest, [width / 2.0, bottom + 0.3 * pitch], size));
        bottom += pitch;
    }
    (bottom + SWATCH_GAP).round()
}
