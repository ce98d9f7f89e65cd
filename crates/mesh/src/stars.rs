//! The triangles around each node, found by a parallel counting sort.

use barbell_control::parallel;
/// Every chunk of the nodes reads all triangles, so more chunks than this only add memory traffic.
const MOST_CHUNKS: usize = 8;
/// A chunk with fewer nodes is not worth a thread.
const SMALLEST_CHUNK: usize = 1 << 13;

/// For each node of a mesh, the triangles that have it as a corner.
#[derive(Clone, Debug)]
pub struct Stars {
    /// The star of node `i` is `corners[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    /// `3 · triangle + corner`, ascending within a star.
    corners: Vec<u32>,
}

impl Stars {
    pub(crate) fn new(nodes: usize, triangles: &[[u32; 3]]) -> Self {
        let flat = triangles.as_flattened();
        let chunk = nodes.div_ceil(rayon::current_num_threads().min(MOST_CHUNKS)).max(SMALLEST_CHUNK);

        let mut starts = vec![0u32; nodes + 1];
        parallel::map(starts[1..].chunks_mut(chunk).enumerate(), |(index, counts)| {
            for &node in flat {
                if let Some(count) = counts.get_mut((node as usize).wrapping_sub(index * chunk)) {
                    *count += 1;
                }
            }
        });

        // Each star's end begins at its start and advances as the star fills.
        let mut corners = vec![0u32; flat.len()];
        let (mut rest, mut total) = (corners.as_mut_slice(), 0);
        let mut chunks = Vec::new();
        for ends in starts[1..].chunks_mut(chunk) {
            let base = total;
            for end in ends.iter_mut() {
                total += std::mem::replace(end, total);
            }
            let (own, later) = rest.split_at_mut((total - base) as usize);
            rest = later;
            chunks.push((base, ends, own));
        }
        parallel::map(chunks.into_iter().enumerate(), |(index, (base, ends, own))| {
            for (corner, &node) in flat.iter().enumerate() {
                if let Some(end) = ends.get_mut((node as usize).wrapping_sub(index * chunk)) {
                    own[(*end - base) as usize] = corner as u32;
                    *end += 1;
                }
            }
        });
        Self { starts, corners }
    }

    /// The pairs `(triangle, corner)` at `node`, by ascending triangle; `corner` is 0, 1 or 2.
    ///
    /// # Panics
    /// If the mesh has no such node.
    #[inline]
    pub fn of(&self, node: usize) -> impl ExactSizeIterator<Item = (usize, usize)> + '_ {
        let star = &self.corners[self.starts[node] as usize..self.starts[node + 1] as usize];
        star.iter().map(|&corner| ((corner / 3) as usize, (corner % 3) as usize))
    }

    /// Those of the `triangles` that have this edge. It searches the smaller of the two stars.
    pub(crate) fn beside(&self, mut edge: [u32; 2], triangles: &[[u32; 3]]) -> impl Iterator<Item = usize> {
        if self.of(edge[0] as usize).len() > self.of(edge[1] as usize).len() {
            edge.reverse();
        }
        let has_edge =
            move |&(triangle, corner): &(usize, usize)| others(triangles[triangle], corner).contains(&edge[1]);
        self.of(edge[0] as usize).filter(has_edge).map(|(triangle, _)| triangle)
    }
}

/// The two corners that follow `corner`, counter-clockwise.
#[inline]
pub(crate) fn others<T: Copy>(triangle: [T; 3], corner: usize) -> [T; 2] {
    [triangle[(corner + 1) % 3], triangle[(corner + 2) % 3]]
}
