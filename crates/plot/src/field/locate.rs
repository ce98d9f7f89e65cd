//! Which triangle lies under each pixel centre, in time linear in triangles and pixels.

use barbell_control::parallel;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Triangles grow by this many pixels, so that rounding leaves no centre between two of them.
const SLACK: f64 = 1e-7;
/// A pass over the triangles is shared among the threads in blocks of this many.
pub(super) const TRIANGLES_PER_TASK: usize = 1024;

/// The triangle under each pixel of a grid whose pixel (i, j) is centred on (i + ½, j + ½).
pub(super) struct TriangleMap {
    size: [usize; 2],
    /// One more than the triangle's index, or zero outside the mesh.
    slots: Vec<u32>,
}

/// The pixels whose centres lie between `low` and `high`, of `count` along an axis.
fn centres_between(low: f64, high: f64, count: usize) -> std::ops::Range<usize> {
    (low + 0.5 - SLACK) as usize..((high + 0.5 + SLACK) as usize).min(count)
}

/// Where the horizontal line at `y` enters and leaves a triangle that it meets.
fn span(corners: &[[f64; 2]; 3], y: f64) -> (f64, f64) {
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for (a, b) in [(0, 1), (1, 2), (2, 0)].map(|(a, b)| (corners[a], corners[b])) {
        if a[1] != b[1] && a[1].min(b[1]) - SLACK <= y && y <= a[1].max(b[1]) + SLACK {
            let x = a[0] + ((y - a[1]) / (b[1] - a[1])).clamp(0.0, 1.0) * (b[0] - a[0]);
            (low, high) = (low.min(x), high.max(x));
        }
    }
    (low, high)
}

impl TriangleMap {
    /// Scans `triangles`, whose nodes `place` puts on a grid of `size` pixels.
    pub(super) fn new(size: [usize; 2], triangles: &[[u32; 3]], place: impl Fn(u32) -> [f64; 2] + Sync) -> Self {
        let slots: Vec<AtomicU32> = (0..size[0] * size[1]).map(|_| AtomicU32::new(0)).collect();
        let scan = |(index, triangle): (usize, &[u32; 3])| {
            let corners = triangle.map(&place);
            let reach = |axis: usize| {
                let [a, b, c] = corners.map(|corner| corner[axis]);
                centres_between(a.min(b).min(c), a.max(b).max(c), size[axis])
            };
            if reach(0).is_empty() {
                return;
            }
            for row in reach(1) {
                let (low, high) = span(&corners, row as f64 + 0.5);
                for column in centres_between(low, high, size[0]) {
                    // The maximum settles a shared edge the same way on any number of threads.
                    slots[row * size[0] + column].fetch_max(index as u32 + 1, Relaxed);
                }
            }
        };
        let blocks: Vec<_> = triangles.chunks(TRIANGLES_PER_TASK).collect();
        parallel::map(0..blocks.len(), |block| (block * TRIANGLES_PER_TASK..).zip(blocks[block]).for_each(&scan));
        Self { size, slots: slots.into_iter().map(AtomicU32::into_inner).collect() }
    }

    /// The triangle under the pixel that holds a place.
    pub(super) fn triangle_at(&self, [x, y]: [f64; 2]) -> Option<usize> {
        let inside = x >= 0.0 && y >= 0.0 && x < self.size[0] as f64 && y < self.size[1] as f64;
        let slot = inside.then(|| self.slots[y as usize * self.size[0] + x as usize])?;
        (slot as usize).checked_sub(1)
    }

    /// The number of pixels inside the mesh.
    pub(super) fn covered(&self) -> usize {
        self.slots.iter().filter(|&&slot| slot > 0).count()
    }
}
