//! Triangle's files: `.node` (vertices), `.ele` (triangles), `.poly` (vertices or none, then
//! segments and holes) and `.edge`. Each list is a header line and then numbered lines.

use super::cells::CellType;
use super::loaded::Loaded;
use super::mesh_builder::{MeshBuilder, Nodes, VOLUME};
use super::outline_builder::OutlineBuilder;
use super::scanner::Scanner;
use super::{markers, regions};
use crate::piece::Label;
use crate::plane::convex_hull;
use crate::{Mesh, Outline, Point};
use barbell_formats::{Content, Error, text};
use std::path::{Path, PathBuf};

const PACKED: [&str; 2] = ["gz", "bz2"];
/// The marker that Triangle gives to boundary edges that have none.
const HULL_MARKER: i64 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Node,
    Ele,
    Poly,
    Edge,
}

impl Part {
    fn extension(self) -> &'static str {
        match self {
            Part::Node => "node",
            Part::Ele => "ele",
            Part::Poly => "poly",
            Part::Edge => "edge",
        }
    }

    /// The parts find each other by name, so a name is trusted. Under any other name, a header
    /// must account for the lines that follow it.
    pub fn of(path: &Path, text: &str) -> Option<Part> {
        let name = unpacked_name(path);
        let named = |part: &Part| name.extension().is_some_and(|e| e.eq_ignore_ascii_case(part.extension()));
        [Part::Node, Part::Ele, Part::Poly, Part::Edge].into_iter().find(named).or_else(|| {
            let mut scanner = Scanner::new(text.as_bytes());
            let header = scanner.peek_counts()?;
            scanner.next_record();
            let (lines, width) = (scanner.records() as u64, scanner.clone().next_record()?.words() as u64);
            match header[..] {
                [count, 3 | 6, extra] if count == lines && Some(width) == extra.checked_add(header[1] + 1) => {
                    Some(Part::Ele)
                }
                [count, 2, extra, marked @ (0 | 1)]
                    if count == lines && Some(width) == extra.checked_add(3 + marked) =>
                {
                    Some(Part::Node)
                }
                [count, 2, _, 0 | 1] if count < lines => {
                    (0..count).for_each(|_| _ = scanner.next_record());
                    (scanner.peek_counts()?.len() <= 2).then_some(Part::Poly)
                }
                _ => None,
            }
        })
    }

    /// The file of this part beside `path`.
    fn beside(self, path: &Path) -> Option<PathBuf> {
        let extensions = [self.extension().to_owned(), self.extension().to_uppercase()];
        let plain = extensions.map(|extension| unpacked_name(path).with_extension(extension));
        let packed = PACKED.map(|suffix| plain[0].with_added_extension(suffix));
        plain.into_iter().chain(packed).find(|sibling| sibling.is_file())
    }

    fn missing(self, path: &Path, holds: &str) -> Error {
        let expected = unpacked_name(path).with_extension(self.extension());
        Error::new(format!("the {holds} should be in {}, but there is no such file", expected.display()))
    }
}

fn unpacked_name(path: &Path) -> PathBuf {
    let packed = path.extension().is_some_and(|e| PACKED.iter().any(|suffix| e.eq_ignore_ascii_case(suffix)));
    if packed { path.with_extension("") } else { path.to_owned() }
}

struct File {
    path: PathBuf,
    text: String,
}

impl File {
    fn open(path: PathBuf) -> Result<Self, Error> {
        Ok(Self { text: text::read(&path)?, path })
    }

    fn parse<T>(&self, parse: impl FnOnce(&mut Scanner) -> Result<T, Error>) -> Result<T, Error> {
        parse(&mut Scanner::new(self.text.as_bytes())).map_err(|error| error.in_file(&self.path))
    }
}

#[derive(Default)]
struct Vertices {
    nodes: Nodes,
    markers: Vec<i64>,
}

struct Segment {
    ends: [u32; 2],
    marker: i64,
    line: Option<usize>,
}

pub(super) fn read_mesh(path: &Path, given: Part, text: String) -> Result<Loaded<Mesh>, Error> {
    let mut own = Some(File { path: path.to_owned(), text });
    let mut open = |part: Part| match part == given {
        true => Ok(own.take()),
        false => part.beside(path).map(File::open).transpose(),
    };
    let ele = open(Part::Ele)?.ok_or_else(|| match given {
        Part::Poly => Error::new("this is a Triangle .poly outline with no .ele file beside it, not a mesh")
            .holding(Content::Outline),
        _ => Part::Ele.missing(path, "triangles"),
    })?;
    let (node, poly, edge) = (open(Part::Node)?, open(Part::Poly)?, open(Part::Edge)?);
    let Vertices { nodes, markers } = match (&node, &poly) {
        (Some(node), _) => node.parse(node_file)?,
        (None, Some(poly)) => poly.parse(vertices)?,
        (None, None) => Vertices::default(),
    };
    if nodes.positions.is_empty() {
        return Err(Part::Node.missing(path, "vertices"));
    }
    let mut builder = MeshBuilder::default();
    builder.nodes = nodes;
    ele.parse(|scanner| triangles(scanner, &mut builder))?;
    let marked = match (edge, poly) {
        (Some(edge), _) => edge.parse(|scanner| segments(scanner, &builder.nodes))?,
        (None, Some(poly)) => poly.parse(|scanner| {
            // A .poly with vertices of its own belongs to this mesh only if they are its first nodes.
            let related = builder.nodes.positions.starts_with(&vertices(scanner)?.nodes.positions);
            if related { segments(scanner, &builder.nodes) } else { Ok(Vec::new()) }
        })?,
        (None, None) => Vec::new(),
    };
    for segment in marked {
        builder.edge_tags.add(segment.marker, segment.ends);
    }
    markers::tag_remaining_edges(&mut builder, &markers);
    builder.finish().map_err(|error| error.in_file(&ele.path))
}

pub(super) fn read_outline(path: &Path, text: &str, is_on_disk: bool) -> Result<Loaded<Outline>, Error> {
    let mut scanner = Scanner::new(text.as_bytes());
    let mut nodes = vertices(&mut scanner)?.nodes;
    if nodes.positions.is_empty() {
        if !is_on_disk {
            return Err(Error::new(
                "its vertices are in a .node file; put them into the .poly, to make it stand alone",
            ));
        }
        let sibling = Part::Node.beside(path).ok_or_else(|| Part::Node.missing(path, "vertices"))?;
        nodes = File::open(sibling)?.parse(node_file)?.nodes;
    }
    if nodes.positions.iter().any(|position| position[2] != nodes.positions[0][2]) {
        return Err(Error::new("this is a surface in space, as TetGen takes; only plane outlines can be meshed"));
    }
    let mut builder = OutlineBuilder::default();
    let segments = segments(&mut scanner, &nodes)?;
    if segments.is_empty() {
        let hull = convex_hull(nodes.positions.iter().map(|&[x, y, _]| [x, y]).collect());
        for (&from, &to) in hull.iter().zip(hull.iter().cycle().skip(1)) {
            builder.line(from, to, None, |piece| piece.tagged(HULL_MARKER));
        }
        builder.notes.push("there are no segments, so the domain is the convex hull of the vertices".to_owned());
    }
    for Segment { ends, marker, line } in segments {
        let [from, to] = ends.map(|node| nodes.point(node));
        builder.line(from, to, line, |piece| if marker == 0 { piece } else { piece.tagged(marker) });
    }
    let mut holes = Vec::new();
    for _ in 0..scanner.record("the number of holes")?.count("holes")? {
        let mut record = scanner.record("a hole")?;
        record.integer("a hole's number")?;
        let [x, y, _] = record.position(2)?;
        holes.push([x, y]);
    }
    builder.enclose_segments(holes, seeds(&mut scanner)?)
}

/// The regional attributes, which may be left out. Limits on the triangles' areas are ignored.
fn seeds(scanner: &mut Scanner) -> Result<Vec<(Point, Label)>, Error> {
    let Some(mut header) = scanner.next_record() else {
        return Ok(Vec::new());
    };
    if header.words() > 1 {
        return Err(header.error("the file has more holes than it declares"));
    }
    // Triangle reads this far only on request, so files end in anything.
    let count = header.count("regions").unwrap_or(0);
    let seed = |mut record: Scanner| {
        record.integer("a region's number")?;
        let [x, y, _] = record.position(2)?;
        Ok(([x, y], regions::label(record.number("a regional attribute")?)))
    };
    (0..count).map_while(|_| scanner.next_record()).map(seed).collect()
}

fn node_file(scanner: &mut Scanner) -> Result<Vertices, Error> {
    let vertices = vertices(scanner)?;
    scanner.expect_end()?;
    Ok(vertices)
}

fn vertices(scanner: &mut Scanner) -> Result<Vertices, Error> {
    let mut header = scanner.record("the header")?;
    let count = header.count("vertices")?;
    let dimension = match header.integer_or_zero("the dimension")? {
        0 | 2 => 2,
        3 => 3,
        other => return Err(header.error(format!("the dimension is {other}, but must be 2"))),
    };
    let attributes = header.integer_or_zero("the number of attributes")?;
    let marked = header.integer_or_zero("the number of markers")? != 0;
    let mut vertices = Vertices::default();
    for _ in 0..count {
        let mut record = scanner.record("a vertex")?;
        let (number, position) = (record.integer("a vertex number")?, record.position(dimension)?);
        vertices.nodes.add(number, position, &record)?;
        if marked {
            (0..attributes).map_while(|_| record.word()).for_each(drop);
            vertices.markers.push(record.integer_or_zero("a boundary marker")?);
        }
    }
    Ok(vertices)
}

fn triangles(scanner: &mut Scanner, builder: &mut MeshBuilder) -> Result<(), Error> {
    let mut header = scanner.record("the header")?;
    let count = header.count("triangles")?;
    let shape = match header.integer_or_zero("the number of nodes in a triangle")? {
        0 | 3 => CellType::new(3, 3),
        6 => CellType::new(3, 6),
        4 | 10 => return Err(header.error(VOLUME)),
        other => return Err(header.error(format!("a triangle has 3 or 6 nodes, not {other}"))),
    };
    let attributes = header.integer_or_zero("the number of attributes")?;
    for _ in 0..count {
        let mut record = scanner.record("a triangle")?;
        let number = record.integer("a triangle's number")?;
        let corners = builder.nodes.corners(shape, &mut record)?;
        builder.add_cell(shape, corners, number, &record);
        // Triangle puts the regional attribute after any others.
        if let Some(mark) = (0..attributes).map_while(|_| record.word()).last().and_then(text::number) {
            builder.tag_cell(mark);
        }
    }
    scanner.expect_end()
}

fn segments(scanner: &mut Scanner, nodes: &Nodes) -> Result<Vec<Segment>, Error> {
    let mut header = scanner.record("the number of segments")?;
    if header.words() > 2 {
        return Err(header.error("expected the number of segments; the file has more vertices than it declares"));
    }
    let count = header.count("segments")?;
    let marked = header.integer_or_zero("the number of markers")? != 0;
    let segment = |_| {
        let mut record = scanner.record("a segment")?;
        record.integer("a segment's number")?;
        let [from, to, ..] = nodes.corners(CellType::new(2, 2), &mut record)?;
        let marker = if marked { record.integer_or_zero("a boundary marker")? } else { 0 };
        Ok(Segment { ends: [from, to], marker, line: record.line() })
    };
    let segments = (0..count).map(segment).collect::<Result<_, Error>>()?;
    match scanner.clone().next_record().filter(|next| next.words() > 2) {
        Some(extra) => Err(extra.error("the file has more segments than it declares")),
        None => Ok(segments),
    }
}
