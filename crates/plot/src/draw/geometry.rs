//! Points and rectangles on a picture, in pixels from its top left corner.

/// A place on a picture.
pub(crate) type Pixel = [f32; 2];

/// A rectangle on a picture.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rect {
    pub left: f32,
    pub top: f32,
    pub width: f32,
    pub height: f32,
}

impl Rect {
    pub(crate) fn new([left, top]: Pixel, [width, height]: [f32; 2]) -> Self {
        Self { left, top, width, height }
    }

    pub(crate) fn bottom(&self) -> f32 {
        self.top + self.height
    }

    /// The place at the given shares of the width and height, from the bottom left corner.
    pub(crate) fn at(&self, x: f32, y: f32) -> Pixel {
        [self.left + x * self.width, self.bottom() - y * self.height]
    }

    /// The border as a closed line.
    pub(crate) fn border(&self) -> Vec<Pixel> {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        corners.map(|(x, y)| self.at(x, y)).to_vec()
    }
}
