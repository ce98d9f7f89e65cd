//! Names the formats that barbell does not read, each with advice on how to convert it.

use crate::numbers::number;

/// meshio takes `.msh` for ANSYS's format unless it is told otherwise.
macro_rules! for_meshio {
    ($name:literal, $extension:literal) => {
        concat!(
            $name,
            "; convert it with `meshio convert -o gmsh22 in.",
            $extension,
            " out.msh` and use that as a mesh"
        )
    };
}

const VTK: &str = for_meshio!("a VTK file", "vtk");
const VTU: &str = for_meshio!("a VTK file", "vtu");
const OBJ: &str = for_meshio!("a Wavefront OBJ file", "obj");
const PLY: &str = for_meshio!("a PLY file", "ply");
const OFF: &str = for_meshio!("an OFF file", "off");
const STL: &str = "an STL file, which holds a surface in space; only meshes of plane domains can be solved";
const BINARY_MEDIT: &str = "a binary Medit mesh; save it as an ASCII .mesh file";
const GEO: &str = "a Gmsh geometry script (.geo); mesh it with `gmsh -2` and use the .msh file as a mesh";
const DXF: &str =
    "a DXF drawing; export it as SVG with its shapes filled, or write its lines and arcs as a TOML outline";
const WKT: &str = "WKT (well-known text); save its points one to a row, each ring ending on its first point, and use that as an outline";
const GEOJSON: &str =
    "GeoJSON; save the list that follows \"coordinates\" as a file by itself, and use that as an outline";
const NPZ: &str = "a NumPy .npz archive; save a sparse matrix with \
    `scipy.io.mmwrite(\"A.mtx\", scipy.sparse.load_npz(\"A.npz\"))`, \
    and a dense one or start vectors with `numpy.save`";

const ZIP: &[u8] = b"PK\x03\x04";
const SIGNATURES: [(&[u8], &str); 16] = [
    (ZIP, "a zip archive (as are .xlsx and .ods); unpack it, or save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "an Excel or Office file; save it as CSV"),
    (b"\xFD7zXZ\0", "an xz archive; unpack it first"),
    (b"\x28\xB5\x2F\xFD", "a Zstandard archive; unpack it first"),
    (b"MATLAB 5.0", MATLAB),
    (b"MATLAB 7.3", MATLAB),
    (b"\x89HDF", "an HDF5 file; save a matrix in Matrix Market format, or a mesh in Gmsh's"),
    (b"\x89PNG", "a PNG picture"),
    (b"%PDF-", "a PDF document"),
    (b"\x01\0\0\0\x01\0\0\0", BINARY_MEDIT),
    (b"\x01\0\0\0\x02\0\0\0", BINARY_MEDIT),
    (b"# vtk DataFile", VTK),
    (b"AutoCAD Binary DXF", DXF),
    (b"ISO-10303-21", "a STEP model; mesh its face with `gmsh -2` and use the .msh file as a mesh"),
    (b"\0\0\x27\x0A", "a shapefile; save the corners of its polygon as CSV"),
    (b"version https://git-lfs", "a Git LFS pointer, not the data; run `git lfs pull`"),
];
const MATLAB: &str = "a MATLAB file; save the matrix in Matrix Market format";

/// The format that these first bytes announce.
pub(crate) fn by_signature(bytes: &[u8]) -> Option<&'static str> {
    let signed = || SIGNATURES.iter().find(|(magic, _)| bytes.starts_with(magic)).map(|&(_, name)| name);
    is_npz(bytes).then_some(NPZ).or_else(signed).or_else(|| is_binary_stl(bytes).then_some(STL))
}

/// The format of a text that starts with `head`, in lower case, and may go on beyond it.
pub(crate) fn by_text(head: &str, goes_on: bool) -> Option<&'static str> {
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with(['#', '%']) && !line.starts_with("//");
    let lines: Vec<&str> = head.lines().map(str::trim).filter(is_code).collect();
    let first = *lines.first()?;
    let tests = [
        (STL, first.starts_with("solid") && head.contains("facet")),
        (VTU, first.starts_with('<') && head.contains("<vtkfile")),
        (PLY, first == "ply" && head.contains("element vertex")),
        (OFF, first == "off"),
        (DXF, matches!(first, "0" | "999") && lines.windows(2).any(|pair| pair == ["0", "section"])),
        (GEOJSON, first.starts_with(['{', '[']) && head.contains("\"type\"") && head.contains("\"coordinates\"")),
        (GEO, lines.iter().any(|line| is_geo(line))),
        (WKT, is_wkt(&lines.join(" "))),
        (OBJ, is_obj(&lines, goes_on)),
    ];
    tests.into_iter().find_map(|(name, holds)| holds.then_some(name))
}

/// A zip archive whose first member is a `.npy` file. The name's length is at byte 26.
fn is_npz(bytes: &[u8]) -> bool {
    let length = bytes.get(26..).and_then(<[u8]>::first_chunk).map(|length| usize::from(u16::from_le_bytes(*length)));
    bytes.starts_with(ZIP)
        && length.and_then(|length| bytes.get(30..30 + length)).is_some_and(|name| name.ends_with(b".npy"))
}

/// Binary STL has no signature: 80 free bytes, a count, and 50 bytes for each facet.
fn is_binary_stl(bytes: &[u8]) -> bool {
    let count = bytes.get(80..).and_then(<[u8]>::first_chunk).map(|count| u32::from_le_bytes(*count));
    count.is_some_and(|count| bytes.len() as u64 == 84 + 50 * u64::from(count))
}

/// A statement such as `Disk(1) = {0, 0, 0, 1};`.
fn is_geo(line: &str) -> bool {
    let line: String = line.split_whitespace().collect();
    line.starts_with("setfactory(") || line.contains(")={") && line.contains("};")
}

/// A geometry's keyword, brackets, and two numbers with only space between them.
fn is_wkt(text: &str) -> bool {
    let mut starts = ["polygon", "linestring", "linearring", "multipoint"]
        .into_iter()
        .flat_map(|keyword| text.split(keyword).skip(1));
    starts.any(|rest| {
        let inside =
            rest.trim_start_matches([' ', 'z', 'm']).strip_prefix('(').unwrap_or("").trim_start_matches(['(', ' ']);
        inside.split([',', ')']).next().is_some_and(|point| point.split_whitespace().map_while(number).count() >= 2)
    })
}

/// Vertices, and a statement that a list of points labelled `v` would not have.
fn is_obj(lines: &[&str], goes_on: bool) -> bool {
    let starting = |words: &[&str]| {
        lines.iter().filter(|line| line.split_whitespace().next().is_some_and(|word| words.contains(&word))).count()
    };
    starting(&["v"]) >= 3 && (goes_on || starting(&["f", "l", "vn", "vt", "o", "g", "mtllib"]) > 0)
}
