//! FreeFEM's `.msh`: three counts, then a line for each vertex, triangle and boundary edge.
//! Every line ends in a label, and vertices count from 1.

use super::cells::CellType;
use super::mesh_builder::{MeshBuilder, VOLUME};
use super::scanner::Scanner;
use barbell_formats::Error;

const TRIANGLE: CellType = CellType::new(3, 3);
const EDGE: CellType = CellType::new(2, 2);

/// The lines that the header calls for, if the file starts like a FreeFEM mesh.
fn declared_lines(text: &str) -> Option<u128> {
    match Scanner::new(text.as_bytes()).peek_counts()?[..] {
        [vertices @ (3..), cells @ (1..), edges] => {
            Some(1 + [vertices, cells, edges].map(u128::from).iter().sum::<u128>())
        }
        _ => None,
    }
}

pub(super) fn has_header(text: &str) -> bool {
    declared_lines(text).is_some()
}

/// The format has no signature, so it is known by a header that accounts for every line, and by
/// a first triangle that is longer than the line of a point would be.
pub(super) fn is_whole(text: &str) -> bool {
    let mut scanner = Scanner::new(text.as_bytes());
    declared_lines(text).is_some_and(|lines| lines == scanner.records() as u128)
        && std::iter::from_fn(|| scanner.next_record()).any(|record| record.words() > TRIANGLE.nodes)
}

pub(super) fn parse(text: &str) -> Result<MeshBuilder, Error> {
    let mut scanner = Scanner::new(text.as_bytes());
    let mut header = scanner.record("the header")?;
    let (vertices, triangles, edges) = (header.count("vertices")?, header.count("triangles")?, header.count("edges")?);
    let mut builder = MeshBuilder::default();
    // Surface and volume meshes have a third coordinate before the label.
    let dimension = if scanner.clone().record("a FreeFEM vertex")?.words() > 3 { 3 } else { 2 };
    for number in 1..=vertices as i64 {
        let mut record = scanner.record("a FreeFEM vertex")?;
        let position = record.position(dimension)?;
        label(&mut record)?;
        builder.nodes.add(number, position, &record)?;
    }
    for number in 1..=triangles as i64 {
        let mut record = scanner.record("a FreeFEM triangle")?;
        if dimension == 3 && record.words() == 5 {
            return Err(record.error(VOLUME));
        }
        let corners = builder.nodes.corners(TRIANGLE, &mut record)?;
        builder.add_cell(TRIANGLE, corners, number, &record);
        builder.tag_cell(label(&mut record)? as f64);
    }
    for _ in 0..edges {
        let mut record = scanner.record("a FreeFEM boundary edge")?;
        let [from, to, ..] = builder.nodes.corners(EDGE, &mut record)?;
        builder.edge_tags.add(label(&mut record)?, [from, to]);
    }
    scanner.expect_end()?;
    Ok(builder)
}

/// The label ends its line. Insisting on that catches a wrong count in the header.
fn label(record: &mut Scanner) -> Result<i64, Error> {
    let label = record.integer("a FreeFEM label")?;
    match record.word() {
        Some(_) => {
            Err(record.error("the line is too long for its place in a FreeFEM mesh; check the counts in the header"))
        }
        None => Ok(label),
    }
}
