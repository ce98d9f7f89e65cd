//! Arranges captioned pictures of one shape in the rows and columns that show them largest.

use crate::draw::geometry::Pixel;

/// White space between neighbouring cells.
const GAP: f32 = 36.0;
/// Empty cells lower an arrangement's score by powers of this factor.
const EMPTY_CELL_COST: f32 = 0.96;

/// A grid of equal cells, each a caption above a picture.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gallery {
    pub columns: usize,
    rows: usize,
    /// The size of each picture relative to the shape's.
    pub zoom: f32,
    /// The size of a cell, caption included.
    pub cell: [f32; 2],
}

impl Gallery {
    /// The arrangement of `count` pictures of `shape` in `columns` that best fills `page`.
    /// `caption` is the room that a caption needs.
    pub(crate) fn with_columns(
        count: usize,
        columns: usize,
        shape: [f32; 2],
        caption: [f32; 2],
        page: [f32; 2],
    ) -> Self {
        let rows = count.div_ceil(columns);
        let room = |side: f32, cells: usize| (side + GAP) / cells as f32 - GAP;
        let fits = [room(page[0], columns) / shape[0], (room(page[1], rows) - caption[1]) / shape[1]];
        // Many pictures outgrow the page rather than shrink to less than their captions.
        let least = 0.7 * caption[0] / shape[0].max(shape[1]);
        let zoom = fits[0].min(fits[1]).max(least).clamp(0.02, 1.0);
        let cell = [(zoom * shape[0]).max(caption[0]), zoom * shape[1] + caption[1]];
        Self { columns, rows, zoom, cell: cell.map(f32::ceil) }
    }

    /// The same, with the number of columns that gives the largest pictures.
    pub(crate) fn new(count: usize, shape: [f32; 2], caption: [f32; 2], page: [f32; 2]) -> Self {
        let score = |gallery: &Self| {
            let [width, height] = gallery.size();
            let overflow = (width / page[0]).max(height / page[1]).max(1.0);
            let empty = (gallery.rows * gallery.columns - count) as f32 / gallery.rows as f32;
            gallery.zoom / overflow.powi(2) * EMPTY_CELL_COST.powf(4.0 * empty)
        };
        let choice = |columns| Self::with_columns(count, columns, shape, caption, page);
        (2..=count).map(choice).fold(choice(1), |best, next| if score(&next) > score(&best) { next } else { best })
    }

    /// The size of all the cells together.
    pub(crate) fn size(&self) -> [f32; 2] {
        [self.columns as f32 * (self.cell[0] + GAP) - GAP, self.rows as f32 * (self.cell[1] + GAP) - GAP]
    }

    /// The top left corner of a cell, in a gallery that starts at `origin`.
    pub(crate) fn corner(&self, index: usize, origin: Pixel) -> Pixel {
        let steps = [index % self.columns, index / self.columns];
        [0, 1].map(|axis| origin[axis] + steps[axis] as f32 * (self.cell[axis] + GAP))
    }
}
