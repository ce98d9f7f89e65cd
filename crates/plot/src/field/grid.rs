//! A grid of pixels over a surface, each with the nodes and weights that interpolate there.

use barbell_control::parallel;

use super::surface::Surface;
use crate::number;

/// The triangle that was found may miss a pixel's centre slightly. Extrapolating keeps nodal lines smooth,
/// but beyond this weight it would magnify noise.
const LEAST_WEIGHT: f64 = -1.0;

/// The linear interpolant at one pixel.
#[derive(Debug, Clone, Copy)]
struct Cell {
    nodes: [u32; 3],
    /// The weights of the second and third nodes; NaN outside the mesh.
    weights: [f32; 2],
}

const OUTSIDE: Cell = Cell { nodes: [0; 3], weights: [f32::NAN; 2] };

impl Cell {
    fn is_inside(&self) -> bool {
        !self.weights[0].is_nan()
    }

    fn interpolate(&self, value: impl Fn(usize) -> f64) -> f64 {
        if !self.is_inside() {
            return f64::NAN;
        }
        let [a, b, c] = self.nodes.map(|node| value(node as usize));
        a + f64::from(self.weights[0]) * (b - a) + f64::from(self.weights[1]) * (c - a)
    }
}

/// Values on a grid, row by row, scaled so that the largest is about ±1; NaN outside the mesh.
pub(crate) struct Field {
    pub size: [usize; 2],
    pub values: Vec<f32>,
}

/// Pixels over a surface; pixel (i, j) is centred on the place (i + ½, j + ½) / zoom.
#[derive(Debug, Clone)]
pub(crate) struct Grid {
    pub size: [usize; 2],
    pub zoom: f32,
    cells: Vec<Cell>,
}

fn cell(surface: &Surface, triangle: usize, [x, y]: [f64; 2], least_weight: f64) -> Cell {
    let nodes = surface.triangles[triangle];
    let [a, b, c] = nodes.map(|node| surface.place(node));
    let inverse = 1.0 / ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]));
    let mut u = ((x - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y - a[1])) * inverse;
    let mut v = ((b[0] - a[0]) * (y - a[1]) - (x - a[0]) * (b[1] - a[1])) * inverse;
    if !inverse.is_finite() {
        (u, v) = (0.0, 0.0);
    } else if u.min(v).min(1.0 - u - v) < least_weight {
        let total = u.max(0.0) + v.max(0.0) + (1.0 - u - v).max(0.0);
        (u, v) = (u.max(0.0) / total, v.max(0.0) / total);
    }
    Cell { nodes, weights: [u as f32, v as f32] }
}

impl Surface<'_> {
    /// The function with these nodal `values` at a point in the mesh's coordinates, if it is inside.
    pub(crate) fn value_at(&self, point: [f64; 2], values: &[f64]) -> Option<f64> {
        let place = self.view.place(point);
        let triangle = self.triangle_map.triangle_at(place)?;
        Some(cell(self, triangle, place, LEAST_WEIGHT).interpolate(|node| values[node]))
    }
}

impl Grid {
    fn build(surface: &Surface, zoom: f32, cell_at: impl Fn([f64; 2]) -> Option<Cell> + Sync) -> Self {
        let size = surface.size_at(zoom);
        let step = 1.0 / f64::from(zoom);
        let mut cells = vec![OUTSIDE; size[0] * size[1]];
        parallel::map(cells.chunks_mut(size[0]).enumerate(), |(j, row)| {
            for (i, cell) in row.iter_mut().enumerate() {
                *cell = cell_at([(i as f64 + 0.5) * step, (j as f64 + 0.5) * step]).unwrap_or(OUTSIDE);
            }
        });
        Self { size, zoom, cells }
    }

    /// The pixels whose centres are inside the mesh.
    pub(crate) fn new(surface: &Surface, zoom: f32) -> Self {
        Self::build(surface, zoom, |centre| {
            Some(cell(surface, surface.triangle_map.triangle_at(centre)?, centre, LEAST_WEIGHT))
        })
    }

    /// A coarse grid of about `pixels` that also covers a margin just outside the mesh, so that it
    /// can be enlarged smoothly and then clipped to the outline.
    pub(crate) fn padded(surface: &Surface, pixels: usize) -> Self {
        let zoom = surface.zoom_for(pixels);
        let steps = || (-4..=4).map(|i| f64::from(i) * 0.35 / f64::from(zoom));
        let offsets: Vec<[f64; 2]> = steps().flat_map(|x| steps().map(move |y| [x, y])).collect();
        let offsets = number::sorted_by(&offsets, |[x, y]| x.hypot(*y));
        Self::build(surface, zoom, |[x, y]| {
            let triangle = offsets.iter().find_map(|[dx, dy]| surface.triangle_map.triangle_at([x + dx, y + dy]))?;
            Some(cell(surface, triangle, [x, y], 0.0))
        })
    }

    /// The field with `value(i, j)` at each pixel inside the mesh.
    pub(crate) fn fill(&self, value: impl Fn(usize, usize) -> f32) -> Field {
        let mut values = Vec::with_capacity(self.cells.len());
        for (j, row) in self.cells.chunks(self.size[0]).enumerate() {
            values.extend(row.iter().enumerate().map(
                |(i, cell)| {
                    if cell.is_inside() { value(i, j) } else { f32::NAN }
                },
            ));
        }
        Field { size: self.size, values }
    }

    /// Interpolates the function with `value` at each node.
    pub(crate) fn sample(&self, value: impl Fn(usize) -> f64) -> impl Iterator<Item = f64> {
        self.cells.iter().map(move |cell| cell.interpolate(&value))
    }

    /// The nodal `values` as shares of `peak`.
    pub(crate) fn field(&self, values: &[f64], peak: f64) -> Field {
        let values = self.sample(|node| values[node]).map(|value| (value / peak) as f32);
        Field { size: self.size, values: values.collect() }
    }
}
