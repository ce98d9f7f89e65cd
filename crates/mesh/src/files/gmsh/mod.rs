//! Gmsh's MSH format: `$Name` … `$EndName` sections whose numbers are text or binary.
//! This file walks the sections, `reader` reads the numbers, and `version2` and `version4`
//! hold the two layouts.

mod reader;
mod shapes;
mod version2;
mod version4;

use super::mesh_builder::{MeshBuilder, PERIODIC};
use super::scanner::Scanner;
use barbell_formats::Error;
use barbell_formats::text::quote;
use reader::Reader;

/// Longer than any section's name; it bounds the cost of searching for the section's end.
const LONGEST_SECTION_NAME: usize = 64;
const SUPPORTED: &str = "save the mesh as version 4.1 or 2.2";
const UNUSED_NAMES: &str = "the file names physical groups but puts no element in them, as Mesh.SaveAll does in \
    format 2.2, so a number means a geometric curve or surface and not a group; save it in format 4.1 or without SaveAll";

pub(super) fn parse(bytes: &[u8]) -> Result<MeshBuilder, Error> {
    let mut reader = Reader::open(bytes)?;
    while let Some(word) = reader.scanner.word() {
        // Gmsh itself passes over text between sections.
        match word.strip_prefix('$').filter(|name| name.len() <= LONGEST_SECTION_NAME) {
            Some(name) => reader.section(name)?,
            None => _ = reader.scanner.rest_of_line(),
        }
    }
    reader.finish()
}

impl<'a> Reader<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut scanner = Scanner::new(bytes);
        if !scanner.skip_past(b"$MeshFormat") {
            return Err(Error::new(format!(
                "there is no $MeshFormat section, so this is Gmsh's version 1 or damaged; {SUPPORTED}"
            )));
        }
        let mut reader = Self { scanner, ..Self::default() };
        reader.format()?;
        Ok(reader)
    }

    fn format(&mut self) -> Result<(), Error> {
        let scanner = &mut self.scanner;
        let version = scanner.number("the format's version")?;
        if version != 4.1 && !(2.0..=2.2).contains(&version) {
            return Err(scanner.error(format!("Gmsh format {version} is not supported; {SUPPORTED}")));
        }
        let binary = scanner.integer("0 for ASCII or 1 for binary")? == 1;
        let size_bytes = scanner.integer("the data size")?;
        if binary && size_bytes != 8 && !(version == 4.1 && size_bytes == 4) {
            return Err(scanner.error(format!("a data size of {size_bytes} bytes is not supported")));
        }
        (scanner.binary, self.version4, self.size_bytes) = (binary, version == 4.1, size_bytes as usize);
        self.start_data()?;
        if binary {
            self.big_endian = match self.scanner.bytes(4, "the byte-order mark")? {
                [1, 0, 0, 0] => false,
                [0, 0, 0, 1] => true,
                _ => return Err(Error::new("the binary data is damaged: its byte-order mark is wrong")),
            };
        }
        self.skip_section("MeshFormat")
    }

    fn section(&mut self, name: &str) -> Result<(), Error> {
        match (name.to_ascii_lowercase().as_str(), self.version4) {
            ("meshformat", _) => {
                self.is_repeat = true;
                return self.format();
            }
            ("physicalnames", _) => self.physical_names()?,
            ("nodes", false) => version2::nodes(self, false)?,
            ("parametricnodes", false) => version2::nodes(self, true)?,
            ("elements", false) => version2::elements(self)?,
            ("entities", true) => version4::entities(self, false)?,
            ("partitionedentities", true) => version4::entities(self, true)?,
            ("nodes", true) => version4::nodes(self)?,
            ("elements", true) => version4::elements(self)?,
            ("periodic", _) => {
                if self.version4 {
                    self.start_data()?;
                }
                let what = "the number of periodic links";
                let links = if self.version4 { self.size(what)? } else { self.scanner.integer(what)? };
                self.builder.notes.extend((links != 0).then(|| PERIODIC.to_owned()));
                return self.skip_section(name);
            }
            _ => return self.skip_section(name),
        }
        let end = format!("$End{name}");
        match self.scanner.word() {
            Some(word) if word.eq_ignore_ascii_case(&end) => Ok(()),
            Some(word) => Err(self
                .scanner
                .error(format!("expected {end}, but found {}: the section does not match its counts", quote(word)))),
            None => Err(self.scanner.missing(&end)),
        }
    }

    fn skip_section(&mut self, name: &str) -> Result<(), Error> {
        let end = format!("$End{name}");
        match self.scanner.skip_past(end.as_bytes()) {
            true => Ok(()),
            false => Err(self.scanner.missing(&quote(&end))),
        }
    }

    /// This section is text even in a binary file.
    fn physical_names(&mut self) -> Result<(), Error> {
        for _ in 0..self.scanner.count("physical names")? {
            let dimension = self.scanner.integer("a physical group's dimension")?;
            let tag = self.scanner.integer("a physical tag")?;
            let name = String::from_utf8_lossy(self.scanner.rest_of_line());
            let name = name.trim().trim_matches('"');
            match dimension {
                _ if name.is_empty() => {}
                1 => _ = self.names.insert(tag, name.to_owned()),
                2 => _ = self.builder.region_names.insert(tag, name.to_owned()),
                _ => {}
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<MeshBuilder, Error> {
        if self.builder.cells().is_empty() {
            return Err(Error::new(
                "the file has no triangles or quadrilaterals; mesh in 2D, and if there are physical \
                 groups add a Physical Surface, as Gmsh saves only the elements that are in one",
            ));
        }
        for group in &mut self.builder.edge_tags.groups {
            group.name = group.tag.and_then(|tag| self.names.remove(&tag));
        }
        let has_names = !(self.names.is_empty() && self.builder.region_names.is_empty());
        if has_names && self.builder.edge_tags.groups.is_empty() && self.builder.cell_tags.is_empty() {
            self.builder.notes.push(UNUSED_NAMES.to_owned());
        }
        if self.builder.edge_tags.groups.is_empty() {
            self.builder.edge_tags = self.curves;
        }
        if self.builder.cell_tags.is_empty() {
            self.builder.cell_tags = self.surfaces;
            self.builder.region_names.clear();
        }
        Ok(self.builder)
    }
}
