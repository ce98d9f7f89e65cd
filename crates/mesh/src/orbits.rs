//! Which parts of a mesh are copies of one another.

use std::borrow::Cow;
use std::collections::HashMap;

use rayon::prelude::*;

use crate::Mesh;
use crate::plane::{Bounds, Point, distance, step, sub};

/// Lengths and moments that agree to this share are equal by symmetry, not by chance.
const EQUAL: f64 = 1e-10;

/// The orbits of a mesh of copies of a tile, in which point p of copy c is node `joined[c · tile_points + p]`.
pub(crate) fn of_copies(joined: &[usize], tile_points: usize, nodes: usize) -> Vec<u32> {
    let mut orbits = vec![u32::MAX; nodes];
    for (index, &node) in joined.iter().enumerate() {
        orbits[node] = orbits[node].min((index % tile_points) as u32);
    }
    orbits
}

impl Mesh {
    /// For each node, a number that its copies share. A mesh that was not made of copies is
    /// taken to have them at equal distances from its centre.
    pub(crate) fn node_orbits(&self) -> Cow<'_, [u32]> {
        if !self.orbits.is_empty() {
            return Cow::Borrowed(&self.orbits);
        }
        let (centre, bounds) = (self.centre(), Bounds::of(self.points.iter().copied()));
        let mut radii: Vec<(f64, usize)> = self.points.iter().map(|&point| distance(point, centre)).zip(0..).collect();
        radii.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (slack, mut orbits) = (EQUAL * bounds.extent() + 8.0 * bounds.resolution(), vec![0; self.points.len()]);
        for (orbit, nodes) in (0..).zip(radii.chunk_by(|a, b| b.0 - a.0 <= slack)) {
            nodes.iter().for_each(|&(_, node)| orbits[node] = orbit);
        }
        Cow::Owned(orbits)
    }

    /// For each triangle, a number from 0 up that it shares with its copies under the mesh's symmetry.
    pub fn triangle_orbits(&self) -> Vec<u32> {
        let (orbits, mut numbers) = (self.node_orbits(), HashMap::with_capacity(self.triangles.len()));
        let number = |triangle: &[u32; 3]| {
            let (mut key, next) = (triangle.map(|node| orbits[node as usize]), numbers.len() as u32);
            key.sort_unstable();
            *numbers.entry(key).or_insert(next)
        };
        self.triangles.iter().map(number).collect()
    }

    /// Whether the nodes spread alike in all directions, as they do if the mesh has a rotation of a
    /// third of a turn or less. Only such symmetry makes eigenvalues double.
    pub fn is_isotropic(&self) -> bool {
        let centre = self.centre();
        let add = |[difference, product, sum]: [f64; 3], [x, y]: Point| {
            [difference + x * x - y * y, product + 2.0 * x * y, sum + x * x + y * y]
        };
        let [difference, product, sum] = self.points.iter().map(|&point| sub(point, centre)).fold([0.0; 3], add);
        difference.hypot(product) <= EQUAL.sqrt() * sum
    }

    fn centre(&self) -> Point {
        let sum = self.points.iter().fold([0.0; 2], |sum, &point| step(sum, 1.0, sub(point, self.points[0])));
        step(self.points[0], (self.points.len() as f64).recip(), sum)
    }
}
