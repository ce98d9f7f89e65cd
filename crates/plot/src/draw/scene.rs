//! A picture as a list of lines, shapes and text, in pixels from the top left corner.

use super::canvas::Canvas;
use super::colour::{Colour, INK, MUTED};
use super::font;
use super::geometry::{Pixel, Rect};

/// White space around every picture.
pub(crate) const MARGIN: f32 = 36.0;
/// A narrow picture still needs a page that holds its title.
pub(crate) const NARROWEST_PAGE: f32 = 760.0;
/// Type sizes that stay legible when a picture about 1,600 pixels wide fills a slide.
pub(crate) const TITLE_SIZE: f32 = 40.0;
pub(crate) const LABEL_SIZE: f32 = 28.0;
pub(crate) const SMALL_SIZE: f32 = 24.0;
/// Text that does not fit shrinks to this share of its size before it is cut short.
const SMALLEST_SHRINK: f32 = 0.65;

/// How a line is drawn.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f32,
    /// Lengths of dashes and gaps in line widths; empty for a solid line.
    pub dash: &'static [f32],
}

impl Pen {
    pub(crate) const fn solid(colour: Colour, width: f32) -> Self {
        Self { colour, width, dash: &[] }
    }

    pub(crate) fn dash_pixels(&self) -> Vec<f32> {
        self.dash.iter().map(|length| length * self.width).collect()
    }
}

/// Which part of a line of text lies at its place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text, centred vertically on its place.
#[derive(Debug, Clone)]
pub(crate) struct Text {
    pub content: String,
    pub at: Pixel,
    pub size: f32,
    pub anchor: Anchor,
    pub colour: Colour,
    /// Reads from bottom to top.
    pub vertical: bool,
}

impl Text {
    /// Centred text in the default colour. Characters that neither the font nor XML can hold become spaces.
    pub(crate) fn new(content: &str, at: Pixel, size: f32) -> Self {
        let unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        let content = content.replace(unprintable, " ");
        Self { content, at, size, anchor: Anchor::Middle, colour: INK, vertical: false }
    }

    pub(crate) fn anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    pub(crate) fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// The start of its baseline relative to `at`, along the text and downward.
    pub(crate) fn origin(&self) -> Pixel {
        let share_before = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        [-share_before * font::width(&self.content, self.size), font::BASELINE * self.size]
    }

    /// Shrinks the text, and then cuts it short, until it is no wider than `room`.
    pub(crate) fn fit(self, room: f32) -> Self {
        let share = room / font::width(&self.content, self.size).max(1.0);
        let size = self.size * share.clamp(SMALLEST_SHRINK, 1.0);
        Self { content: font::shorten(&self.content, size, room), size, ..self }
    }
}

/// One thing on a picture.
#[derive(Clone)]
pub(crate) enum Item {
    Lines(Vec<Vec<Pixel>>, Pen),
    /// The region inside closed loops, by the even–odd rule.
    Region(Vec<Vec<Pixel>>, Colour),
    Disc(Pixel, f32, Colour),
    Text(Text),
    /// An image stretched over an area. The rasteriser does not scale, so for it the sizes must be equal.
    Image(Rect, Canvas),
    /// Another scene, clipped to closed loops. The rasteriser clips to their bounding box instead.
    Clipped(Vec<Vec<Pixel>>, Scene),
}

/// Things to draw, back to front.
#[derive(Clone, Default)]
pub(crate) struct Scene {
    pub items: Vec<Item>,
}

impl Scene {
    pub(crate) fn line(&mut self, points: impl Into<Vec<Pixel>>, pen: Pen) {
        self.lines(vec![points.into()], pen);
    }

    pub(crate) fn lines(&mut self, lines: Vec<Vec<Pixel>>, pen: Pen) {
        self.items.push(Item::Lines(lines, pen));
    }

    pub(crate) fn region(&mut self, loops: Vec<Vec<Pixel>>, colour: Colour) {
        self.items.push(Item::Region(loops, colour));
    }

    pub(crate) fn disc(&mut self, centre: Pixel, radius: f32, colour: Colour) {
        self.items.push(Item::Disc(centre, radius, colour));
    }

    /// Puts `canvas` on the page pixel for pixel.
    pub(crate) fn pixels(&mut self, corner: Pixel, canvas: Canvas) {
        self.items.push(Item::Image(Rect::new(corner, canvas.size().map(|side| side as f32)), canvas));
    }

    pub(crate) fn text(&mut self, text: Text) {
        if !text.content.is_empty() {
            self.items.push(Item::Text(text));
        }
    }

    /// Writes the heading of a page `width` wide; either line may be empty. Returns the y below it.
    pub(crate) fn heading(&mut self, title: &str, subtitle: &str, width: f32) -> f32 {
        let mut top = MARGIN / 2.0;
        for (line, size, colour) in [(title, TITLE_SIZE, INK), (subtitle, SMALL_SIZE, MUTED)] {
            if !line.is_empty() {
                let text = Text::new(line, [width / 2.0, top + 0.8 * size], size);
                self.text(text.colour(colour).fit(width - 2.0 * MARGIN));
                top += 1.6 * size;
            }
        }
        (top + MARGIN / 2.0).round()
    }
}

/// A scene on white paper of this size.
pub(crate) struct Page {
    pub scene: Scene,
    pub size: [f32; 2],
}
