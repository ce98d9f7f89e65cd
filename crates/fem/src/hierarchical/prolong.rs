//! Prolongation: vectors of a space, expressed in its refinement, as a start for the solver.

use std::collections::HashMap;

use super::space::Space;

impl Space {
    /// `vectors` on `next`. The nodes, edges and elements that both spaces have keep their coefficients.
    /// Each new node is interpolated on the edge that `cuts` gives for it, and all else is zero.
    pub(super) fn prolong(&self, vectors: &[f64], next: &Self, cuts: &[([u32; 2], f64)]) -> Vec<f64> {
        let modes = vectors.len() / self.unknowns();
        let mut start = vec![0.0; next.unknowns() * modes];
        let mut copy = |from: std::ops::Range<u32>, to: std::ops::Range<u32>| {
            let length = from.len().min(to.len()) * modes;
            start[to.start as usize * modes..][..length]
                .copy_from_slice(&vectors[from.start as usize * modes..][..length]);
        };
        // The old nodes come first, and keep their boundary conditions.
        copy(0..self.nodes.len() as u32, 0..self.nodes.len() as u32);
        for (edge, from) in &self.edges {
            if let Some(to) = next.edges.get(edge) {
                copy(from.clone(), to.clone());
            }
        }
        let inner: HashMap<[u32; 3], _> =
            self.elements.iter().map(|element| (element.patch.nodes(), &element.inner)).collect();
        for element in &next.elements {
            if let Some(&from) = inner.get(&element.patch.nodes()) {
                copy(from.clone(), element.inner.clone());
            }
        }
        for (node, &(edge, share)) in (self.mesh.points().len()..).zip(cuts) {
            let Some(row) = next.nodes.of_node(node) else { continue };
            for mode in 0..modes {
                let [from, to] =
                    edge.map(|end| next.nodes.of_node(end as usize).map_or(0.0, |row| start[row * modes + mode]));
                start[row * modes + mode] = from + share * (to - from);
            }
        }
        start
    }
}
