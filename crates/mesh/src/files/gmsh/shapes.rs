//! Gmsh's element type numbers, for points, lines, triangles and quadrilaterals up to order ten.

use crate::files::cells::CellType;
use crate::files::mesh_builder::VOLUME;

/// The shape of an element type, or why it cannot be read.
pub(super) fn of(code: i64) -> Result<CellType, String> {
    // Incomplete cells of order p have nodes on their sides only.
    let line = |order: i64| (2, order + 1);
    let triangle = |order: i64| (3, (order + 1) * (order + 2) / 2);
    let quadrilateral = |order: i64| (4, (order + 1) * (order + 1));
    let incomplete = |corners: i64, order: i64| (corners, corners * order);
    let (corners, nodes) = match code {
        15 => (1, 1),
        1 => line(1),
        8 => line(2),
        26..=28 => line(code - 23),
        62..=66 => line(code - 56),
        2 => triangle(1),
        9 => triangle(2),
        21 | 23 | 25 => triangle((code - 15) / 2),
        42..=46 => triangle(code - 36),
        20 | 22 | 24 => incomplete(3, (code - 14) / 2),
        52..=56 => incomplete(3, code - 46),
        3 => quadrilateral(1),
        10 => quadrilateral(2),
        36..=38 => quadrilateral(code - 33),
        47..=51 => quadrilateral(code - 41),
        16 => incomplete(4, 2),
        39..=41 => incomplete(4, code - 36),
        57..=61 => incomplete(4, code - 51),
        4..=7 | 11..=14 | 17..=19 | 29..=33 | 35 | 71..=83 | 87..=132 => return Err(VOLUME.to_owned()),
        _ => return Err(format!("element type {code} is not a point, line, triangle or quadrilateral")),
    };
    Ok(CellType::new(corners as usize, nodes as usize))
}
