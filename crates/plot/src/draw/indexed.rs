//! Pictures of fields in one fixed palette: small, quick PNGs, and GIFs that never flicker.
//!
//! The palette holds the diverging map exactly and in order, then ink fading to white for the
//! edges of text, then ink over the map for the edges of outlines.

use std::sync::LazyLock;

use super::canvas::{Canvas, encode_png};
use super::colour::{Colour, INK, MAP, WHITE, diverging};
use crate::Result;

/// Steps from ink to white.
const GREYS: u8 = 30;
/// Map values and shares of ink whose blends are in the palette.
const SHADED_VALUES: [f32; 10] = [-1.0, -0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1.0];
const SHADES: [f32; 3] = [0.25, 0.5, 0.75];
/// A picture has a few thousand distinct colours, so a cache of 2¹⁴ seldom searches twice.
const CACHE_BITS: u32 = 14;

/// At most 255 colours, which leaves a GIF one index for "unchanged".
pub(super) static PALETTE: LazyLock<Vec<[u8; 3]>> = LazyLock::new(|| {
    let greys = (0..=GREYS).map(|step| INK.mix(WHITE, f32::from(step) / f32::from(GREYS)));
    let shaded = SHADED_VALUES.iter().flat_map(|&v| SHADES.map(|share| diverging(v).mix(INK, share)));
    MAP.iter().copied().chain(greys).chain(shaded).map(|Colour(rgb)| rgb).collect()
});

/// A picture as indices into the palette, row by row.
pub(crate) struct Indexed {
    pub size: [usize; 2],
    pub indices: Vec<u8>,
}

fn nearest(pixel: [u8; 4]) -> u8 {
    let distance = |colour: &[u8; 3]| -> u32 { (0..3).map(|i| u32::from(colour[i].abs_diff(pixel[i])).pow(2)).sum() };
    let best = PALETTE.iter().enumerate().min_by_key(|(_, colour)| distance(colour));
    best.map_or(0, |(index, _)| index as u8)
}

impl Indexed {
    /// The nearest palette colour to each pixel.
    pub(crate) fn new(canvas: &Canvas) -> Self {
        // Pixels are opaque, so none matches the zero of an empty slot.
        let mut cache = vec![(0u32, 0u8); 1 << CACHE_BITS];
        let look_up = |&pixel: &[u8; 4]| {
            let key = u32::from_le_bytes(pixel);
            let slot = &mut cache[(key.wrapping_mul(0x9e37_79b1) >> (32 - CACHE_BITS)) as usize];
            if slot.0 != key {
                *slot = (key, nearest(pixel));
            }
            slot.1
        };
        Self { size: canvas.size(), indices: canvas.pixels().iter().map(look_up).collect() }
    }

    pub(crate) fn png(&self) -> Result<Vec<u8>> {
        encode_png(self.size, &self.indices, Some(PALETTE.as_flattened()))
    }
}
