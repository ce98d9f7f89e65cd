//! A mesh made ready for drawing.
//!
//! Places on it are measured in the pixels of its largest picture, from the top left corner of its
//! bounding box. Smaller pictures have a `zoom` below one.

use barbell_control::parallel;

use super::locate::TriangleMap;
use super::outline;
use crate::draw::geometry::Pixel;
use crate::{Error, Result};

/// The largest picture of a shape fits this box, which with its labels fills a slide.
const LARGEST: [f64; 2] = [1500.0, 900.0];
/// How many pixels a drawn outline may stray from the boundary.
const OUTLINE_TOLERANCE: f32 = 0.1;

/// A triangle mesh made ready for drawing. Make one and use it for all its pictures.
pub struct Surface<'a> {
    pub(super) points: &'a [[f64; 2]],
    pub(super) triangles: &'a [[u32; 3]],
    /// The boundary as lines of nodes.
    pub(super) chains: Vec<Vec<u32>>,
    pub(super) triangle_map: TriangleMap,
    outline: Vec<Vec<Pixel>>,
    pub(super) view: View,
    /// The bounding box in pixels.
    pub(crate) size: [f32; 2],
}

/// The map from a mesh's coordinates, with y upwards, to pixels.
#[derive(Clone, Copy)]
pub(super) struct View {
    top_left: [f64; 2],
    scale: f64,
}

impl View {
    pub(super) fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [(x - self.top_left[0]) * self.scale, (self.top_left[1] - y) * self.scale]
    }
}

impl std::fmt::Debug for Surface<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Surface({} nodes, {} triangles)", self.points.len(), self.triangles.len())
    }
}

/// The lowest and highest coordinates.
fn bounds(points: &[[f64; 2]]) -> Result<[[f64; 2]; 2]> {
    let [mut low, mut high] = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
    for (node, &[x, y]) in points.iter().enumerate() {
        if !(x.is_finite() && y.is_finite()) {
            return Err(Error::Invalid(format!("node {node} is not finite")));
        }
        (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
    }
    Ok([low, high])
}

impl<'a> Surface<'a> {
    /// Takes the nodes, the triangles, and the boundary edges with the domain on their left.
    pub fn new(points: &'a [[f64; 2]], triangles: &'a [[u32; 3]], boundary: &[[u32; 2]]) -> Result<Self> {
        if triangles.is_empty() {
            return Err(Error::Empty("triangles"));
        }
        let highest = |nodes: &[u32]| nodes.iter().fold(0, |top, &node| node.max(top));
        let blocks: Vec<_> = triangles.as_flattened().chunks(1 << 16).collect();
        let last = parallel::map(0..blocks.len(), |block| highest(blocks[block])).into_iter().max();
        let last = last.unwrap_or(0).max(highest(boundary.as_flattened()));
        if last as usize >= points.len() {
            return Err(Error::Invalid(format!("node {last} is used, but there are {} nodes", points.len())));
        }
        let [low, high] = bounds(points)?;
        let extent = [high[0] - low[0], high[1] - low[1]];
        let scale = (LARGEST[0] / extent[0]).min(LARGEST[1] / extent[1]);
        if !(scale.is_normal() && extent.iter().all(|&side| side > 0.0)) {
            return Err(Error::Invalid(format!("the mesh measures {:e} by {:e}", extent[0], extent[1])));
        }
        let view = View { top_left: [low[0], high[1]], scale };
        let size = extent.map(|side| ((side * scale) as f32).max(1.0));
        let place = |node: u32| view.place(points[node as usize]);
        let triangle_map = TriangleMap::new(size.map(|side| side.ceil() as usize), triangles, place);
        let chains = outline::chains(boundary);
        let outline = (chains.iter())
            .map(|chain| chain.iter().map(|&node| place(node).map(|c| c as f32)).collect::<Vec<_>>())
            .map(|line| outline::simplify(&line, OUTLINE_TOLERANCE))
            .collect();
        Ok(Self { points, triangles, chains, triangle_map, outline, view, size })
    }

    /// Pixels to one unit of the mesh's coordinates.
    pub(crate) fn scale(&self) -> f64 {
        self.view.scale
    }

    /// The pixels that the bounding box takes at `zoom`.
    pub(crate) fn size_at(&self, zoom: f32) -> [usize; 2] {
        self.size.map(|side| ((side * zoom).ceil() as usize).max(1))
    }

    /// The largest zoom, up to one, at which the shape fits `room`.
    pub(crate) fn zoom_to_fit(&self, room: [f32; 2]) -> f32 {
        (room[0] / self.size[0]).min(room[1] / self.size[1]).min(1.0)
    }

    /// The zoom, up to one, at which the bounding box has about this many pixels.
    pub(crate) fn zoom_for(&self, pixels: usize) -> f32 {
        (pixels as f32 / (self.size[0] * self.size[1])).sqrt().min(1.0)
    }

    /// The place of a node.
    pub(crate) fn place(&self, node: u32) -> [f64; 2] {
        self.view.place(self.points[node as usize])
    }

    /// The boundary at `zoom`, with the bounding box's corner at `corner`.
    pub(crate) fn outline(&self, zoom: f32, corner: Pixel) -> Vec<Vec<Pixel>> {
        let place = |&[x, y]: &Pixel| [corner[0] + zoom * x, corner[1] + zoom * y];
        self.outline.iter().map(|line| line.iter().map(place).collect()).collect()
    }
}
