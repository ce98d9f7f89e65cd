//! Every colour in use: the inks, one hue for each family of series, and the diverging map.

use std::sync::LazyLock;

/// An opaque sRGB colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Colour(pub [u8; 3]);

pub(crate) const WHITE: Colour = Colour([255; 3]);
pub(crate) const INK: Colour = Colour([0x1f, 0x27, 0x33]);
pub(crate) const MUTED: Colour = INK.mix(WHITE, 0.3);
pub(crate) const RULE: Colour = INK.mix(WHITE, 0.55);
pub(crate) const GRID: Colour = INK.mix(WHITE, 0.9);

/// Hues before they repeat.
pub(crate) const FAMILY_COUNT: usize = 8;
/// Slate for the baseline, then Okabe and Ito's hues, which colour-blind readers can tell apart.
const FAMILIES: [Colour; FAMILY_COUNT] = [
    Colour([0x3d, 0x45, 0x50]),
    Colour([0x00, 0x72, 0xb2]),
    Colour([0x00, 0x9e, 0x73]),
    Colour([0xd5, 0x5e, 0x00]),
    Colour([0xcc, 0x79, 0xa7]),
    Colour([0xe6, 0x9f, 0x00]),
    Colour([0x56, 0xb4, 0xe9]),
    Colour([0x6a, 0x4c, 0x9c]),
];

/// Steps of the diverging map on each side of zero; the rest of a 256-colour palette is for ink.
pub(crate) const STEPS: usize = 96;
/// The share of the red–blue map in use: its very ends are too dark to carry an outline.
const MAP_SPAN: f64 = 0.92;

/// The diverging map from blue (−1) through near-white (0) to red (+1).
pub(crate) static MAP: LazyLock<[Colour; 2 * STEPS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|level| {
        let value = level as f64 / STEPS as f64 - 1.0;
        let colour = colorous::RED_BLUE.eval_continuous(0.5 - 0.5 * MAP_SPAN * value);
        Colour(colour.into_array())
    })
});

/// The place in [`MAP`] of a value between −1 and 1.
pub(crate) fn level(value: f32) -> u8 {
    ((value.clamp(-1.0, 1.0) + 1.0) * STEPS as f32 + 0.5) as u8
}

/// The colour of a value between −1 and 1.
pub(crate) fn diverging(value: f32) -> Colour {
    MAP[usize::from(level(value))]
}

/// The colour of a family of series.
pub(crate) fn family(index: usize) -> Colour {
    FAMILIES[index % FAMILY_COUNT]
}

impl Colour {
    /// This colour moved `share` of the way to `other`.
    pub(crate) const fn mix(self, other: Colour, share: f32) -> Colour {
        let (mut mixed, mut i) = (self.0, 0);
        while i < 3 {
            mixed[i] = (self.0[i] as f32 * (1.0 - share) + other.0[i] as f32 * share + 0.5) as u8;
            i += 1;
        }
        Colour(mixed)
    }
}

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}
