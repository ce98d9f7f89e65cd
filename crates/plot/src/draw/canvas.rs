//! An opaque image in memory, and its PNG file.

use tiny_skia::{Color, Pixmap};

use super::colour::Colour;
use super::geometry::Pixel;
use crate::{Error, Result};

/// Far more than any sensible picture, and few enough to allocate.
const MOST_PIXELS: f32 = 2e8;
/// Deflate's level 2 is several times as fast as its default, for files about a fifth larger.
const DEFLATE_LEVEL: u8 = 2;

/// An opaque page of pixels.
#[derive(Clone)]
pub(crate) struct Canvas(pub(super) Pixmap);

impl Canvas {
    /// A white page.
    pub(crate) fn new([width, height]: [f32; 2]) -> Result<Self> {
        let allocate = || Pixmap::new(width.ceil() as u32, height.ceil() as u32);
        let mut pixmap = (width * height <= MOST_PIXELS)
            .then(allocate)
            .flatten()
            .ok_or_else(|| Error::Invalid(format!("the picture would be {width:.0} × {height:.0} pixels")))?;
        pixmap.fill(Color::WHITE);
        Ok(Self(pixmap))
    }

    /// An image with `colour(x, y)` at each pixel.
    pub(crate) fn from_fn(size: [f32; 2], colour: impl Fn(usize, usize) -> Colour) -> Result<Self> {
        let mut canvas = Self::new(size)?;
        for y in 0..canvas.size()[1] {
            for (x, pixel) in canvas.row_from(0, y).iter_mut().enumerate() {
                let Colour([r, g, b]) = colour(x, y);
                *pixel = [r, g, b, u8::MAX];
            }
        }
        Ok(canvas)
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.0.width() as usize, self.0.height() as usize]
    }

    /// Red, green, blue and an opaque alpha, row by row.
    pub(crate) fn pixels(&self) -> &[[u8; 4]] {
        self.0.data().as_chunks().0
    }

    /// The pixels of row `y` from column `x` on; none if that is off the page.
    pub(crate) fn row_from(&mut self, x: usize, y: usize) -> &mut [[u8; 4]] {
        let width = self.size()[0];
        let pixels = self.0.data_mut().as_chunks_mut().0;
        pixels.get_mut(y * width + x..(y + 1) * width).unwrap_or_default()
    }

    /// Copies `other` here with its top left corner at `corner`.
    pub(crate) fn paste(&mut self, other: &Canvas, corner: Pixel) {
        for (y, source) in other.pixels().chunks(other.size()[0]).enumerate() {
            let row = self.row_from(corner[0] as usize, corner[1] as usize + y);
            row.iter_mut().zip(source).for_each(|(to, from)| *to = *from);
        }
    }

    pub(crate) fn rgb(&self) -> Vec<[u8; 3]> {
        self.pixels().iter().map(|&[r, g, b, _]| [r, g, b]).collect()
    }

    /// The page as a PNG file in full colour.
    pub(crate) fn png(&self) -> Result<Vec<u8>> {
        encode_png(self.size(), self.rgb().as_flattened(), None)
    }
}

/// A PNG file of RGB triples or, given a palette, of indices into it.
pub(super) fn encode_png(size: [usize; 2], data: &[u8], palette: Option<&[u8]>) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size[0] as u32, size[1] as u32);
    encoder.set_color(png::ColorType::Rgb);
    if let Some(palette) = palette {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
    }
    encoder.set_deflate_compression(png::DeflateCompression::Level(DEFLATE_LEVEL));
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header().map_err(Error::encoding)?;
    writer.write_image_data(data).map_err(Error::encoding)?;
    writer.finish().map_err(Error::encoding)?;
    Ok(file)
}
