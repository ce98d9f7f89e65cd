//! Reads the numbers, nodes and elements of a Gmsh file, whether they are text or binary.

use super::shapes;
use crate::files::cells::CellType;
use crate::files::mesh_builder::{EdgeTags, MeshBuilder};
use crate::files::regions::CellTags;
use crate::files::scanner::Scanner;
use barbell_formats::Error;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Reader<'a> {
    pub scanner: Scanner<'a>,
    pub version4: bool,
    pub big_endian: bool,
    /// The file has started over, as it does for each view that Gmsh appends along with its mesh.
    pub is_repeat: bool,
    /// The width of the numbers that version 4 calls `size_t`.
    pub size_bytes: usize,
    pub builder: MeshBuilder,
    /// The names of physical curves, by tag.
    pub names: HashMap<i64, String>,
    /// The physical tags of each curve and surface of a version 4 file, by dimension and number.
    pub physicals: HashMap<(i64, i64), Vec<i64>>,
    /// Edges by the number of their curve: the groups of a file without physical curves.
    pub curves: EdgeTags,
    /// Cells by the number of their surface: the regions of a file without physical surfaces.
    pub surfaces: CellTags,
}

impl Reader<'_> {
    /// Binary data starts right after the end of the line.
    pub fn start_data(&mut self) -> Result<(), Error> {
        if self.scanner.binary {
            self.scanner.rest_of_line();
            self.scanner.bytes(1, "binary data")?;
        }
        Ok(())
    }

    fn bits(&mut self, length: usize, what: &str) -> Result<u64, Error> {
        let bytes = self.scanner.bytes(length, what)?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    }

    pub fn int(&mut self, what: &str) -> Result<i64, Error> {
        if self.scanner.binary { Ok(i64::from(self.bits(4, what)? as i32)) } else { self.scanner.integer(what) }
    }

    /// A count or a node's or element's number, which version 4 widened.
    pub fn size(&mut self, what: &str) -> Result<i64, Error> {
        if self.scanner.binary && self.version4 { Ok(self.bits(self.size_bytes, what)? as i64) } else { self.int(what) }
    }

    pub fn count(&mut self, items: &str) -> Result<usize, Error> {
        let count = self.size(&format!("the number of {items}"))?;
        self.scanner.checked_count(count, items)
    }

    pub fn double(&mut self, what: &str) -> Result<f64, Error> {
        if self.scanner.binary { self.bits(8, what).map(f64::from_bits) } else { self.scanner.number(what) }
    }

    pub fn skip_doubles(&mut self, count: i64, what: &str) -> Result<(), Error> {
        (0..count).try_for_each(|_| self.double(what).map(drop))
    }

    /// Reads the coordinates of a node.
    pub fn node(&mut self, number: i64) -> Result<(), Error> {
        let what = "a coordinate";
        let position = [self.double(what)?, self.double(what)?, self.double(what)?];
        if !position.iter().all(|x| x.is_finite()) {
            return Err(self.scanner.error(format!("node {number} has a coordinate that is not finite")));
        }
        match self.builder.nodes.is_at(number, position).filter(|_| self.is_repeat) {
            Some(true) => Ok(()),
            Some(false) => Err(self.scanner.error(format!(
                "the file holds several meshes, which differ at node {number}; save the one that is meant by itself"
            ))),
            None => self.builder.nodes.add(number, position, &self.scanner),
        }
    }

    pub fn shape(&mut self) -> Result<CellType, Error> {
        let code = self.int("an element type")?;
        shapes::of(code).map_err(|cause| self.scanner.error(cause))
    }

    /// Reads the nodes of an element that is part of `entity` and in the groups `physicals`.
    pub fn element(&mut self, shape: CellType, number: i64, entity: i64, physicals: &[i64]) -> Result<(), Error> {
        let mut corners = [0; 4];
        for k in 0..shape.nodes {
            let node = self.size("a node number")?;
            if let Some(corner) = corners[..shape.corners].get_mut(k) {
                let index = self.builder.nodes.index(node, &self.scanner);
                *corner =
                    index.map_err(|error| self.scanner.error(format!("in element {number}, {}", error.cause())))?;
            }
        }
        let physicals = physicals.iter().copied().filter(|&tag| tag != 0);
        if shape.corners == 2 {
            let edge = [corners[0], corners[1]];
            self.curves.add(entity, edge);
            physicals.for_each(|tag| self.builder.edge_tags.add(tag, edge));
        } else if shape.corners > 2 {
            self.surfaces.add(entity as f64, self.builder.cells().len());
            self.builder.add_cell(shape, corners, number, &self.scanner);
            physicals.for_each(|tag| self.builder.tag_cell(tag as f64));
        }
        Ok(())
    }
}
