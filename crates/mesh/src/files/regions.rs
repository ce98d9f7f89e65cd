//! Gathers the cells that a file gives the same marker into regions.

use crate::Region;
use crate::piece::Label;
use std::collections::BTreeMap;

/// The name and tag for a mark. Triangle's may be any number, and a fraction serves as a name.
pub(super) fn label(mark: f64) -> Label {
    let tag = mark as i64;
    if tag as f64 == mark { (None, Some(tag)) } else { (Some(mark.to_string()), None) }
}

/// Cells by their mark.
#[derive(Default)]
pub(super) struct CellTags(BTreeMap<Label, Vec<u32>>);

impl CellTags {
    pub fn add(&mut self, mark: f64, cell: usize) {
        self.0.entry(label(mark)).or_default().push(cell as u32);
    }

    pub fn insert(&mut self, region: Region) {
        self.0.entry((region.name, region.tag)).or_default().extend(region.triangles);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The regions of a mesh of so many `cells`, by ascending tag.
    ///
    /// Programs write 0 or 1 on every cell if there are no regions, so that gives no region.
    pub fn into_regions(self, cells: usize, name_of: impl Fn(i64) -> Option<String>) -> Vec<Region> {
        let region = |((name, tag), cells): (Label, _)| Region::new(name.or_else(|| name_of(tag?)), tag, cells);
        let regions: Vec<_> = self.0.into_iter().map(region).collect();
        match &regions[..] {
            [Region { name: None, tag: Some(0 | 1), triangles }] if triangles.len() == cells => Vec::new(),
            _ => regions,
        }
    }
}
