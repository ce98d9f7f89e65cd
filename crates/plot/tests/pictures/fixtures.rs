//! A meshed rectangle, functions on it, and decoded pictures.

use std::f64::consts::PI;

use barbell_plot::Surface;

/// The rectangle (0, 2) × (0, 1).
pub struct Rectangle {
    pub points: Vec<[f64; 2]>,
    pub triangles: Vec<[u32; 3]>,
    pub boundary: Vec<[u32; 2]>,
}

impl Rectangle {
    /// With `rows` rows of square cells.
    pub fn new(rows: u32) -> Self {
        let columns = 2 * rows;
        let node = |i: u32, j: u32| j * (columns + 1) + i;
        let along = |i: u32| f64::from(i) / f64::from(rows);
        let points = (0..=rows).flat_map(|j| (0..=columns).map(move |i| [along(i), along(j)]));
        let cells = (0..rows).flat_map(|j| (0..columns).map(move |i| (i, j)));
        let triangles = cells.flat_map(|(i, j)| {
            let [a, b, c, d] = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
            [[a, b, c], [a, c, d]]
        });
        let flat = (0..columns).flat_map(|i| [[node(i, 0), node(i + 1, 0)], [node(i + 1, rows), node(i, rows)]]);
        let upright = (0..rows).flat_map(|j| [[node(columns, j), node(columns, j + 1)], [node(0, j + 1), node(0, j)]]);
        Self { points: points.collect(), triangles: triangles.collect(), boundary: flat.chain(upright).collect() }
    }

    pub fn surface(&self) -> Surface<'_> {
        Surface::new(&self.points, &self.triangles, &self.boundary).unwrap()
    }

    pub fn function(&self, value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        self.points.iter().map(|&[x, y]| value(x, y)).collect()
    }

    /// The even and odd combinations of a bump in each half, as on a barbell.
    pub fn pair(&self) -> [Vec<f64>; 2] {
        let odd = self.function(|x, y| (PI * x).sin() * (PI * y).sin());
        [odd.iter().map(|value| value.abs()).collect(), odd]
    }
}

/// A repeatable value between −1 and 1 that is unrelated to its neighbours'.
pub fn noise(seed: usize) -> f64 {
    let mixed = (seed as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) as i64) as f64 / i64::MAX as f64
}

pub fn is_red([r, _, b]: [u8; 3]) -> bool {
    r.saturating_sub(b) > 60
}

pub fn is_blue([r, g, b]: [u8; 3]) -> bool {
    is_red([b, g, r])
}

pub fn is_ink(pixel: [u8; 3]) -> bool {
    pixel.iter().all(|channel| (25..130).contains(channel)) && pixel[0].abs_diff(pixel[2]) < 25
}

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    pub fn from_png(file: &[u8]) -> Self {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        let mut data = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut data).unwrap().width as usize;
        Self { width, pixels: data.as_chunks().0.to_vec() }
    }

    /// Each frame as it appears on top of those before. None may bring its own palette.
    pub fn from_gif(file: &[u8]) -> Vec<Self> {
        let mut decoder = gif::DecodeOptions::new().read_info(file).unwrap();
        let palette = decoder.global_palette().unwrap().as_chunks::<3>().0.to_vec();
        let (width, height) = (usize::from(decoder.width()), usize::from(decoder.height()));
        let (mut screen, mut frames) = (Self { width, pixels: vec![[0; 3]; width * height] }, Vec::new());
        while let Some(frame) = decoder.read_next_frame().unwrap() {
            assert!(frame.palette.is_none());
            for (pixel, &index) in screen.pixels.iter_mut().zip(frame.buffer.iter()) {
                if Some(index) != frame.transparent {
                    *pixel = palette[usize::from(index)];
                }
            }
            frames.push(screen.clone());
        }
        frames
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn middle_row(&self) -> &[[u8; 3]] {
        &self.pixels[self.height() / 2 * self.width..][..self.width]
    }

    /// How many pixels of the middle row are of a kind, in its left and in its right half.
    pub fn halves(&self, kind: fn([u8; 3]) -> bool) -> [usize; 2] {
        let (left, right) = self.middle_row().split_at(self.width / 2);
        [left, right].map(|half| half.iter().filter(|&&pixel| kind(pixel)).count())
    }

    /// The number of dark lines that the middle row crosses.
    pub fn lines_crossed(&self) -> usize {
        self.middle_row().windows(2).filter(|pair| !is_ink(pair[0]) && is_ink(pair[1])).count()
    }
}
