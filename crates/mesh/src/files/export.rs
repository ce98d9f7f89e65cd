//! Writes a mesh and fields on its nodes, as text whose numbers read back exactly.

use super::physical::{Physical, physical_groups};
use crate::{Mesh, sort};
use barbell_formats::text::Exact;
use std::io::{self, BufWriter, Write};

const GMSH_LINE: u8 = 1;
const GMSH_TRIANGLE: u8 = 2;
const VTK_TRIANGLE: u8 = 5;
const BUFFER_BYTES: usize = 1 << 16;

/// Writes an ASCII Gmsh 2.2 file with one view for each field. `out` needs no buffer.
///
/// [`read_mesh`](super::read_mesh) gives back the same nodes, triangles, groups and regions, but
/// not the arcs of a curved mesh. Gmsh needs a positive tag of its own for each name, so one without
/// gets the lowest that is free; every name and tag still finds the same edges or triangles.
/// Quotes, backslashes and control codes in names become `_`.
///
/// # Errors
/// If writing fails, or a field does not have one value for each node.
pub fn write_msh(out: &mut impl Write, mesh: &Mesh, fields: &[(&str, &[f64])]) -> io::Result<()> {
    buffered(out, mesh, fields, msh)
}

/// Writes a VTK unstructured grid, for ParaView or meshio. `out` needs no buffer.
///
/// # Errors
/// If writing fails, or a field does not have one value for each node.
pub fn write_vtu(out: &mut impl Write, mesh: &Mesh, fields: &[(&str, &[f64])]) -> io::Result<()> {
    buffered(out, mesh, fields, vtu)
}

type Fields<'a> = [(&'a str, &'a [f64])];
type Output<'a> = BufWriter<&'a mut dyn Write>;

fn buffered(
    out: &mut dyn Write,
    mesh: &Mesh,
    fields: &Fields,
    format: fn(&mut Output, &Mesh, &Fields) -> io::Result<()>,
) -> io::Result<()> {
    let nodes = mesh.points().len();
    if let Some((name, values)) = fields.iter().find(|(_, values)| values.len() != nodes) {
        let cause = format!("field {name:?} has {} values for {nodes} nodes", values.len());
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    format(&mut out, mesh, fields)?;
    out.flush()
}

fn msh(out: &mut Output, mesh: &Mesh, fields: &Fields) -> io::Result<()> {
    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat")?;
    let groups = mesh.groups().iter().chain(mesh.inner_groups());
    let curves = physical_groups(groups.map(|group| (group.name.as_deref(), group.tag, &group.edges[..])));
    let regions = mesh.regions().iter();
    let surfaces = physical_groups(regions.map(|region| (region.name.as_deref(), region.tag, &region.triangles[..])));
    let names = (curves.iter().map(|curve| (1, curve.tag, &curve.name)))
        .chain(surfaces.iter().map(|surface| (2, surface.tag, &surface.name)));
    let names: Vec<_> = names.filter_map(|(dimension, tag, name)| Some((dimension, tag, name.as_ref()?))).collect();
    if !names.is_empty() {
        writeln!(out, "$PhysicalNames\n{}", names.len())?;
        for (dimension, tag, name) in names {
            writeln!(out, "{dimension} {tag} \"{}\"", gmsh_name(name))?;
        }
        writeln!(out, "$EndPhysicalNames")?;
    }
    writeln!(out, "$Nodes\n{}", mesh.points().len())?;
    for (number, &[x, y]) in (1_u64..).zip(mesh.points()) {
        writeln!(out, "{number} {} {} 0", Exact(x), Exact(y))?;
    }
    let lines = curves.iter().flat_map(|curve| curve.members.iter().map(|edge| (curve.tag, edge)));
    let cells = tagged_triangles(mesh.triangles().len(), &surfaces);
    let line_count = lines.clone().count();
    writeln!(out, "$EndNodes\n$Elements\n{}", line_count + cells.len())?;
    for (number, (tag, [a, b])) in (1_u64..).zip(lines) {
        writeln!(out, "{number} {GMSH_LINE} 2 {tag} {tag} {} {}", a + 1, b + 1)?;
    }
    // Gmsh puts all of an entity into the groups of any of its elements, so each tag has its own.
    let untagged = surfaces.iter().map(|surface| i64::from(surface.tag)).max().unwrap_or(0) + 1;
    for (number, (triangle, tag)) in (line_count + 1..).zip(cells) {
        let ([a, b, c], entity) = (mesh.triangles()[triangle as usize], if tag == 0 { untagged } else { tag.into() });
        writeln!(out, "{number} {GMSH_TRIANGLE} 2 {tag} {entity} {} {} {}", a + 1, b + 1, c + 1)?;
    }
    writeln!(out, "$EndElements")?;
    for (name, values) in fields {
        // One name; one time, 0; then the step, the components of a value, and the count.
        writeln!(out, "$NodeData\n1\n\"{}\"\n1\n0\n3\n0\n1\n{}", gmsh_name(name), values.len())?;
        for (number, &value) in (1_u64..).zip(*values) {
            writeln!(out, "{number} {}", Exact(value))?;
        }
        writeln!(out, "$EndNodeData")?;
    }
    Ok(())
}

/// Each triangle in turn, once with the tag of every surface that it is in, or else with 0.
/// Without any regions all get 1, since Gmsh saves only what is in a physical group.
fn tagged_triangles(count: usize, surfaces: &[Physical<u32>]) -> Vec<(u32, i32)> {
    let tagged = surfaces.iter().flat_map(|surface| surface.members.iter().map(|&triangle| (triangle, surface.tag)));
    let mut cells: Vec<_> = tagged.collect();
    let mut is_tagged = vec![false; count];
    cells.iter().for_each(|&(triangle, _)| is_tagged[triangle as usize] = true);
    let rest = (0..count as u32).filter(|&triangle| !is_tagged[triangle as usize]);
    cells.extend(rest.map(|triangle| (triangle, i32::from(surfaces.is_empty()))));
    sort::by_key(&mut cells, |&(triangle, tag)| sort::pair_key([triangle, tag as u32]));
    cells
}

/// The format has no escapes.
fn gmsh_name(name: &str) -> String {
    name.replace(|c: char| c.is_control() || c == '"' || c == '\\', "_")
}

fn vtu(out: &mut Output, mesh: &Mesh, fields: &Fields) -> io::Result<()> {
    let (nodes, cells) = (mesh.points().len(), mesh.triangles().len());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">"#)?;
    writeln!(out, r#"<UnstructuredGrid><Piece NumberOfPoints="{nodes}" NumberOfCells="{cells}">"#)?;
    writeln!(out, "<Points>")?;
    array(out, r#"type="Float64" NumberOfComponents="3""#, mesh.points(), |out, &[x, y]| {
        writeln!(out, "{} {} 0", Exact(x), Exact(y))
    })?;
    writeln!(out, "</Points>\n<Cells>")?;
    array(out, r#"type="Int32" Name="connectivity""#, mesh.triangles(), |out, [a, b, c]| writeln!(out, "{a} {b} {c}"))?;
    array(out, r#"type="Int64" Name="offsets""#, 1..=cells, |out, cell| writeln!(out, "{}", 3 * cell))?;
    array(out, r#"type="UInt8" Name="types""#, 0..cells, |out, _| writeln!(out, "{VTK_TRIANGLE}"))?;
    writeln!(out, "</Cells>\n<PointData>")?;
    for (name, values) in fields {
        let attributes = format!(r#"type="Float64" Name="{}""#, xml_text(name));
        array(out, &attributes, *values, |out, &value| writeln!(out, "{}", Exact(value)))?;
    }
    writeln!(out, "</PointData>\n</Piece></UnstructuredGrid>\n</VTKFile>")
}

fn array<T>(
    out: &mut Output,
    attributes: &str,
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut Output, T) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, r#"<DataArray {attributes} format="ascii">"#)?;
    items.into_iter().try_for_each(|item| write(out, item))?;
    writeln!(out, "</DataArray>")
}

fn xml_text(text: &str) -> String {
    let legal = text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), "_");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
