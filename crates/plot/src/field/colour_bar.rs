//! The colour bar, beside a compact picture or under a wide one.

use crate::draw::canvas::Canvas;
use crate::draw::colour::{RULE, diverging};
use crate::draw::font;
use crate::draw::geometry::{Pixel, Rect};
use crate::draw::scene::{Anchor, MARGIN, NARROWEST_PAGE, Page, Pen, SMALL_SIZE, Scene, Text};

const THICKNESS: f32 = 26.0;
const TICK: f32 = 7.0;
/// The bar is this long where the picture allows, and never under half of it.
const LENGTH: f32 = 560.0;
/// Pictures wider than this many times their height get the bar underneath.
const WIDE: f32 = 1.7;

/// A page that holds a picture and its colour bar under a heading.
pub(crate) struct ColourBarPage {
    /// The page, with the heading and the bar already on it.
    pub page: Page,
    /// Where the picture goes.
    pub corner: Pixel,
}

impl ColourBarPage {
    /// `labels` are spaced evenly along the bar, from the value `lowest` up to 1.
    pub(crate) fn new(heading: [&str; 2], picture: [f32; 2], lowest: f32, labels: &[&str]) -> crate::Result<Self> {
        let beneath = picture[0] > WIDE * picture[1];
        let length = if beneath { LENGTH } else { picture[1].clamp(LENGTH / 2.0, LENGTH).round() };
        let key = 1.5 * MARGIN + THICKNESS + 2.0 * TICK + font::widest(labels, SMALL_SIZE);
        let content = if beneath { picture[0] } else { picture[0] + key };
        let width = (content + 2.0 * MARGIN).max(NARROWEST_PAGE).round();
        let mut scene = Scene::default();
        let top = scene.heading(heading[0], heading[1], width);
        let left = ((width - content) / 2.0).round();
        let (bar, corner, bottom) = if beneath {
            let at = [(width - length) / 2.0, top + picture[1] + MARGIN].map(f32::round);
            (Rect::new(at, [length, THICKNESS]), [left, top], at[1] + THICKNESS + SMALL_SIZE + TICK)
        } else {
            let height = picture[1].max(length + SMALL_SIZE);
            let at = [left + picture[0] + 1.5 * MARGIN, top + (height - length) / 2.0].map(f32::round);
            let corner = [left, (top + (height - picture[1]) / 2.0).round()];
            (Rect::new(at, [THICKNESS, length]), corner, top + height)
        };

        let colours = Canvas::from_fn([bar.width, bar.height], |x, y| {
            let along = if beneath { x as f32 + 0.5 } else { length - y as f32 - 0.5 };
            diverging(lowest + (1.0 - lowest) * along / length)
        })?;
        scene.pixels([bar.left, bar.top], colours);
        let pen = Pen::solid(RULE, 1.5);
        scene.line(bar.border(), pen);
        for (i, label) in labels.iter().enumerate() {
            let share = i as f32 / (labels.len() - 1) as f32;
            if beneath {
                let [x, y] = bar.at(share, 0.0);
                scene.line([[x, y], [x, y + TICK]], pen);
                scene.text(Text::new(label, [x, y + TICK + 0.75 * SMALL_SIZE], SMALL_SIZE));
            } else {
                let [x, y] = bar.at(1.0, share);
                scene.line([[x, y], [x + TICK, y]], pen);
                scene.text(Text::new(label, [x + 2.0 * TICK, y], SMALL_SIZE).anchor(Anchor::Start));
            }
        }
        Ok(Self { page: Page { scene, size: [width, (bottom + MARGIN).round()] }, corner })
    }
}
