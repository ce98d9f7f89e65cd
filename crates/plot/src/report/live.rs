//! What a live page needs to draw as the report does. It is no stable interface: it changes with that page.

use serde_json::{Value, json};

use barbell_control::parallel;

use super::histories::histories_part;
use super::pictures;
use crate::draw::svg::{base64, path_data};
use crate::field::grid::Grid;
use crate::field::mode::equations;
use crate::{Frame, Mode, Residuals, Result, Surface};

/// The report's style and its drawing modules, by the names under which they import each other.
pub const ASSETS: [(&str, &str); 4] = [
    ("page.css", include_str!("assets/page.css")),
    ("dom.js", include_str!("assets/dom.js")),
    ("stage.js", include_str!("assets/stage.js")),
    ("histories.js", include_str!("assets/histories.js")),
];

/// The `modes` on a grid of about so many `pixels`, each with its caption and its nodal lines.
pub fn modes(surface: &Surface, modes: &[Mode], pixels: usize) -> Result<Value> {
    let padded = Grid::padded(surface, pixels);
    let grid = Grid::new(surface, padded.zoom);
    let captions = equations(modes);
    let one = |index: usize| {
        let (mode, caption) = (&modes[index], &captions[index]);
        let mut lines = grid.field(mode.values, mode.peak(surface)?).nodal_lines(mode.ripple);
        lines.iter_mut().flatten().flatten().for_each(|along| *along /= grid.zoom);
        let (frame, peak) = Frame::new(&padded, |node| mode.values[node]);
        Ok(json!({ "caption": caption, "levels": base64(&frame.levels), "peak": peak, "lines": path_data(&lines) }))
    };
    Ok(json!({
        "shape": pictures::shape(surface),
        "grid": { "size": padded.size, "zoom": padded.zoom },
        "map": pictures::colour_map(),
        "modes": parallel::map(0..modes.len(), one).into_iter().collect::<Result<Vec<_>>>()?,
    }))
}

/// The data of `histories.js`.
pub fn histories(residuals: &Residuals) -> Result<Value> {
    Ok(histories_part(residuals)?.map_or(Value::Null, |part| part.data))
}
