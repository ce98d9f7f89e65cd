//! Medit's ASCII `.mesh`: keywords, each followed by a count and that many entries.
//! Every entry ends in a reference number, and vertices count from 1.

use super::cells::CellType;
use super::mesh_builder::{MeshBuilder, PERIODIC, VOLUME};
use super::scanner::Scanner;
use barbell_formats::{Error, text};

const SOLIDS: [&str; 5] = ["tetrahedra", "hexahedra", "prisms", "pyramids", "pentahedra"];

pub(super) fn parse(text: &str) -> Result<MeshBuilder, Error> {
    let mut scanner = Scanner::new(text.as_bytes());
    let (mut builder, mut dimension) = (MeshBuilder::default(), None);
    while let Some(word) = scanner.word() {
        let keyword = word.to_ascii_lowercase();
        let solid = SOLIDS.iter().any(|solid| keyword.starts_with(solid));
        match (keyword.as_str(), shape(&keyword)) {
            ("end", _) => return Ok(builder),
            ("dimension", _) => match scanner.integer("the dimension")? {
                given @ (2 | 3) => dimension = Some(given as usize),
                given => return Err(scanner.error(format!("the dimension is {given}, but must be 2 or 3"))),
            },
            ("vertices", _) => {
                let dimension = dimension.ok_or_else(|| scanner.error("`Dimension` must come before `Vertices`"))?;
                vertices(&mut scanner, &mut builder, dimension)?;
            }
            (_, Some(shape)) => elements(&mut scanner, &mut builder, shape)?,
            _ if solid && scanner.integer("the number of cells")? > 0 => return Err(scanner.error(VOLUME)),
            _ if keyword.starts_with("periodic") => builder.notes.push(PERIODIC.to_owned()),
            // Corners, ridges, normals and the like, and the numbers that follow them.
            _ => {}
        }
    }
    builder.notes.push("there is no `End` keyword; if the file was cut short, cells are missing".to_owned());
    Ok(builder)
}

/// The shape for a keyword such as `triangles` or `quadrilateralsq2`.
fn shape(keyword: &str) -> Option<CellType> {
    let (name, order) = match keyword.as_bytes() {
        [name @ .., b'p' | b'q', order @ b'1'..=b'4'] => (name, usize::from(order - b'0')),
        name => (name, 1),
    };
    match name {
        b"edges" => Some(CellType::new(2, order + 1)),
        b"triangles" => Some(CellType::new(3, (order + 1) * (order + 2) / 2)),
        b"quadrilaterals" | b"quadrangles" => Some(CellType::new(4, (order + 1) * (order + 1))),
        _ => None,
    }
}

fn vertices(scanner: &mut Scanner, builder: &mut MeshBuilder, dimension: usize) -> Result<(), Error> {
    for number in 1..=scanner.count("vertices")? as i64 {
        let position = scanner.position(dimension)?;
        scanner.integer("a reference number")?;
        builder.nodes.add(number, position, scanner)?;
    }
    expect_keyword(scanner)
}

fn elements(scanner: &mut Scanner, builder: &mut MeshBuilder, shape: CellType) -> Result<(), Error> {
    for number in 1..=scanner.count("elements")? as i64 {
        let corners = builder.nodes.corners(shape, scanner)?;
        let reference = scanner.integer("a reference number")?;
        if shape.corners == 2 {
            builder.edge_tags.add(reference, [corners[0], corners[1]]);
        } else {
            builder.add_cell(shape, corners, number, scanner);
            builder.tag_cell(reference as f64);
        }
    }
    expect_keyword(scanner)
}

fn expect_keyword(scanner: &Scanner) -> Result<(), Error> {
    let mut ahead = scanner.clone();
    match ahead.word().and_then(text::number) {
        Some(_) => Err(ahead.error("the section has more numbers than its count calls for")),
        None => Ok(()),
    }
}
