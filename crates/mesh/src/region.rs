//! Named or numbered sets of triangles.

use std::ops::Range;

/// A named or numbered set of triangles, such as those of one material.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The region's name, if it has one.
    pub name: Option<String>,
    /// The region's number, if it has one.
    pub tag: Option<i64>,
    /// Indices of triangles. In a [`Mesh`](crate::Mesh) they ascend.
    pub triangles: Vec<u32>,
}

impl Region {
    /// A region of the given triangles, in any order.
    pub fn new(name: Option<String>, tag: Option<i64>, triangles: Vec<u32>) -> Self {
        Self { name, tag, triangles }
    }

    /// Replaces each triangle by those that it has become.
    pub(crate) fn carried(&self, successors: &dyn Fn(u32) -> Range<u32>) -> Self {
        let mut triangles: Vec<u32> = self.triangles.iter().flat_map(|&triangle| successors(triangle)).collect();
        triangles.sort_unstable();
        triangles.dedup();
        Self::new(self.name.clone(), self.tag, triangles)
    }
}
