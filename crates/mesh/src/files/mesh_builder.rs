//! Collects what a reader finds, and builds the mesh. It keeps the file's own numbers and lines for messages.

use super::cells::{self, CellType};
use super::flatten::flatten;
use super::loaded::Loaded;
use super::regions::CellTags;
use super::scanner::{Scanner, located};
use super::{conformity, parts};
use crate::error::place;
use crate::{EdgeGroup, Mesh, Point, Region};
use barbell_formats::Error;
use barbell_formats::text::quote;
use std::collections::{HashMap, HashSet};

pub(super) const VOLUME: &str =
    "this is a volume mesh (of tetrahedra or other solid cells); only meshes of plane domains can be solved";
pub(super) const PERIODIC: &str = "periodic links are ignored: the linked sides are treated as ordinary boundary";

/// Nodes in the file's order, and the map from a node's number to its index.
#[derive(Default)]
pub(super) struct Nodes {
    pub positions: Vec<[f64; 3]>,
    /// The leading `consecutive` nodes are numbered from `first`, and need no table.
    first: i64,
    consecutive: usize,
    others: HashMap<i64, u32>,
}

impl Nodes {
    pub fn add(&mut self, number: i64, position: [f64; 3], at: &Scanner) -> Result<(), Error> {
        let index = self.positions.len();
        if index >= Mesh::MAX_NODES {
            return Err(at.error(format!("the file has more than {index} nodes, which is the limit")));
        }
        if self.find(number).is_some() {
            return Err(at.error(format!("node {number} is defined twice")));
        }
        if index == 0 {
            self.first = number;
        }
        if index == self.consecutive && number.checked_sub(self.first) == Some(index as i64) {
            self.consecutive += 1;
        } else {
            self.others.insert(number, index as u32);
        }
        self.positions.push(position);
        Ok(())
    }

    /// Whether the node has this position, to the digits that a text file keeps; `None` if it is new.
    pub fn is_at(&self, number: i64, position: [f64; 3]) -> Option<bool> {
        let known = self.positions[self.find(number)? as usize];
        Some(known.iter().zip(position).all(|(a, b)| (a - b).abs() <= 8.0 * f64::EPSILON * a.abs()))
    }

    fn find(&self, number: i64) -> Option<u32> {
        match number.checked_sub(self.first) {
            Some(index) if (0..self.consecutive as i64).contains(&index) => Some(index as u32),
            _ => self.others.get(&number).copied(),
        }
    }

    pub fn index(&self, number: i64, at: &Scanner) -> Result<u32, Error> {
        self.find(number).ok_or_else(|| at.error(format!("node {number} is used but not defined")))
    }

    /// Reads the node numbers of an element from text, and returns the indices of its corners.
    pub fn corners(&self, shape: CellType, scanner: &mut Scanner) -> Result<[u32; 4], Error> {
        let mut corners = [0; 4];
        for corner in &mut corners[..shape.corners] {
            *corner = self.index(scanner.integer("a node number")?, scanner)?;
        }
        for _ in shape.corners..shape.nodes {
            scanner.integer("a node number")?;
        }
        Ok(corners)
    }

    pub fn point(&self, index: u32) -> Point {
        let [x, y, _] = self.positions[index as usize];
        [x, y]
    }
}

/// Edges by tag, in order of first appearance. Tag 0 means none in every format.
#[derive(Default)]
pub(super) struct EdgeTags {
    pub groups: Vec<EdgeGroup>,
    index: HashMap<i64, usize>,
}

impl EdgeTags {
    pub fn add(&mut self, tag: i64, edge: [u32; 2]) {
        if tag != 0 {
            let index = *self.index.entry(tag).or_insert_with(|| {
                self.groups.push(EdgeGroup::new(None, Some(tag), Vec::new()));
                self.groups.len() - 1
            });
            self.groups[index].edges.push(edge);
        }
    }
}

/// Where a cell stands in its file.
#[derive(Clone, Copy)]
struct Origin {
    number: i64,
    line: Option<usize>,
}

#[derive(Default)]
pub(super) struct MeshBuilder {
    pub nodes: Nodes,
    pub edge_tags: EdgeTags,
    pub cell_tags: CellTags,
    /// The names that go with the cells' tags.
    pub region_names: HashMap<i64, String>,
    pub notes: Vec<String>,
    /// A triangle repeats its last corner.
    cells: Vec<[u32; 4]>,
    origins: Vec<Origin>,
    higher_order: bool,
}

impl MeshBuilder {
    /// Adds the triangle or quadrilateral that the file numbers `number`, and has just given.
    pub fn add_cell(&mut self, shape: CellType, mut corners: [u32; 4], number: i64, at: &Scanner) {
        if shape.corners == 3 {
            corners[3] = corners[2];
        }
        self.higher_order |= shape.nodes > shape.corners;
        self.push_cell(corners, number, at.line());
    }

    /// Adds a quadrilateral, which is a triangle if it has a corner twice.
    pub fn push_cell(&mut self, mut corners: [u32; 4], number: i64, line: Option<usize>) {
        if let Some(twice) = (0..4).find(|&k| corners[k] == corners[(k + 1) % 4]).filter(|_| corners[2] != corners[3]) {
            corners.rotate_left((twice + 2) % 4);
        }
        self.cells.push(corners);
        self.origins.push(Origin { number, line });
    }

    /// Puts the cell last added into a region.
    pub fn tag_cell(&mut self, mark: f64) {
        self.cell_tags.add(mark, self.cells.len() - 1);
    }

    pub fn cells(&self) -> &[[u32; 4]] {
        &self.cells
    }

    pub fn finish(self) -> Result<Loaded<Mesh>, Error> {
        let mut notes = self.notes;
        if self.cells.is_empty() {
            return Err(Error::new("the file has no triangles or quadrilaterals"));
        }
        if self.higher_order {
            notes.push("only the corners of higher-order cells are used, so curved sides become straight".to_owned());
        }
        let points = flatten(&self.nodes.positions, self.cells.as_flattened(), &mut notes)?;
        let regions = self.cell_tags.into_regions(self.cells.len(), |tag| self.region_names.get(&tag).cloned());
        let regions = regions_of_triangles(&regions, &self.cells);
        let (triangles, origins) = triangulate(self.cells, self.origins, &points, &mut notes)?;
        let named: Vec<_> =
            self.edge_tags.groups.iter().filter_map(|group| Some((group.tag, group.name.clone()?))).collect();
        let mesh = Mesh::with_regions(points, triangles, self.edge_tags.groups, regions);
        let mesh = mesh.map_err(|error| explain(&error, &origins))?;
        let kept: HashSet<_> = mesh.groups().iter().chain(mesh.inner_groups()).map(|group| group.tag).collect();
        let lost: Vec<_> = named.iter().filter(|(tag, _)| !kept.contains(tag)).map(|(_, name)| quote(name)).collect();
        if !lost.is_empty() {
            notes.push(format!("groups that hold no edge of a cell are ignored: {}", lost.join(", ")));
        }
        notes.extend(conformity::check(&mesh)?);
        notes.extend(parts::of_mesh(&mesh));
        Ok(Loaded { value: mesh, notes })
    }
}

/// Carries regions of cells over to the triangles that [`triangulate`] makes of them.
fn regions_of_triangles(regions: &[Region], cells: &[[u32; 4]]) -> Vec<Region> {
    let mut starts = vec![0];
    for (cell, [_, _, c, d]) in cells.iter().enumerate() {
        starts.push(starts[cell] + if c == d { 1 } else { 2 });
    }
    regions.iter().map(|region| region.carried(&|cell| starts[cell as usize]..starts[cell as usize + 1])).collect()
}

fn triangulate(
    cells: Vec<[u32; 4]>,
    origins: Vec<Origin>,
    points: &[Point],
    notes: &mut Vec<String>,
) -> Result<(Vec<[u32; 3]>, Vec<Origin>), Error> {
    let (mut triangles, mut sources) = (Vec::with_capacity(cells.len()), Vec::with_capacity(cells.len()));
    for (&[a, b, c, d], origin) in cells.iter().zip(origins) {
        if c == d {
            triangles.push([a, b, c]);
        } else {
            let cause = || format!("element {} is a quadrilateral that crosses itself or has no area", origin.number);
            triangles.extend(cells::split([a, b, c, d], points).ok_or_else(|| located(cause(), origin.line))?);
        }
        sources.resize(triangles.len(), origin);
    }
    match triangles.len() - cells.len() {
        0 => {}
        1 => notes.push("one quadrilateral was split into triangles".to_owned()),
        split => notes.push(format!("{split} quadrilaterals were split into triangles")),
    }
    Ok((triangles, sources))
}

/// Restates a geometric error with the file's own element numbers.
fn explain(error: &crate::Error, origins: &[Origin]) -> Error {
    use crate::Error::{CrowdedEdge, FoldOver, ZeroArea};
    let (triangle, fault) = match *error {
        ZeroArea { triangle, at, .. } => (triangle, format!("has no area, at {}", place(&at))),
        CrowdedEdge { triangle, at, .. } => {
            (triangle, format!("is one of three or more that share the edge at {}", place(&at)))
        }
        FoldOver { triangle, other, at, .. } => {
            let earlier = origins[triangle.min(other)].number;
            (triangle.max(other), format!("overlaps element {earlier} at {}: the mesh folds over", place(&at)))
        }
        _ => return Error::new(error.to_string()),
    };
    located(format!("element {} {fault}", origins[triangle].number), origins[triangle].line)
}
