//! How a series looks: its family gives the hue, and its rank in the family the dash and shade.

use crate::draw::colour::{self, Colour, INK, WHITE};
use crate::draw::geometry::Pixel;
use crate::draw::scene::{Pen, Scene};

/// The width of a chart in pixels, unless it has too many panels: enough to fill a slide.
pub(super) const SLIDE_WIDTH: f32 = 1600.0;
const LINE_WIDTH: f32 = 3.0;
/// The width of fits and reference lines, which should not compete with the data.
const GUIDE_WIDTH: f32 = 2.0;
const GUIDE_DASH: &[f32] = &[5.0, 3.5];
const DASHES: [&[f32]; 4] = [&[], &[4.0, 2.0], &[1.0, 1.3], &[5.0, 1.5, 1.0, 1.5]];
/// Blends that cycle out of step with the dashes, so twelve variants in a row all differ.
const SHADES: [(Colour, f32); 3] = [(WHITE, 0.0), (WHITE, 0.35), (INK, 0.4)];
pub(super) const MARKER_RADIUS: f32 = 8.0;

/// The shape drawn at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Marker {
    Disc,
    Square,
    Diamond,
    Up,
    /// Kept for values below a logarithmic axis.
    Down,
    Bar,
}

impl Marker {
    /// The shapes that series take in turn.
    pub(super) const CYCLE: [Marker; 4] = [Self::Disc, Self::Square, Self::Diamond, Self::Up];

    pub(super) fn draw(self, scene: &mut Scene, [x, y]: Pixel, radius: f32, colour: Colour) {
        let place = |corners: &[Pixel]| -> Vec<Pixel> {
            corners.iter().map(|[dx, dy]| [x + dx * radius, y + dy * radius]).collect()
        };
        let corners: &[Pixel] = match self {
            Self::Disc => return scene.disc([x, y], radius, colour),
            Self::Square => &[[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]],
            Self::Diamond => &[[-1.2, 0.0], [0.0, -1.2], [1.2, 0.0], [0.0, 1.2]],
            Self::Up => &[[-1.15, 0.8], [0.0, -1.2], [1.15, 0.8]],
            Self::Down => &[[-1.15, -0.8], [0.0, 1.2], [1.15, -0.8]],
            Self::Bar => &[[-0.2, -2.0], [0.2, -2.0], [0.2, 2.0], [-0.2, 2.0]],
        };
        scene.region(vec![place(corners)], colour);
    }
}

/// The pen for each of a list of series, given their families.
pub(crate) fn pens(families: &[usize]) -> Vec<Pen> {
    let mut seen = std::collections::HashMap::new();
    let pen = |&family: &usize| {
        let variant: usize = *seen.entry(family).and_modify(|rank| *rank += 1).or_default();
        let (towards, share) = SHADES[variant % SHADES.len()];
        let colour = colour::family(family).mix(towards, share);
        Pen { colour, width: LINE_WIDTH, dash: DASHES[variant % DASHES.len()] }
    };
    families.iter().map(pen).collect()
}

/// The pen of a chart's first, second or later reference line.
pub(super) fn reference(rank: usize, colour: Colour) -> Pen {
    Pen { dash: DASHES[1 + rank % (DASHES.len() - 1)], ..guide(colour) }
}

/// The pen of a fit.
pub(super) fn guide(colour: Colour) -> Pen {
    Pen { colour, width: GUIDE_WIDTH, dash: GUIDE_DASH }
}

/// The look of one series.
#[derive(Debug, Clone, Copy)]
pub(super) struct Style {
    pub pen: Pen,
    pub joined: bool,
    pub marker: Option<Marker>,
}
