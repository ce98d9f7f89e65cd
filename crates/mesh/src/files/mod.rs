//! Reads meshes and outlines, and writes meshes with fields on their nodes.
//!
//! Formats are told by content. Any file may be compressed, and any text file may be in any
//! encoding that [`barbell_formats::text`] decodes.
//!
//! ```no_run
//! use barbell_mesh::files;
//!
//! let mesh = files::read_mesh("drum.msh")?.value;
//! let x: Vec<f64> = mesh.points().iter().map(|point| point[0]).collect();
//! files::write_vtu(&mut std::fs::File::create("drum.vtu")?, &mesh, &[("x", &x)])?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrays;
mod cells;
mod conformity;
mod export;
mod flatten;
mod format;
mod freefem;
mod gmsh;
mod loaded;
mod markers;
mod medit;
mod mesh_builder;
mod outline_builder;
mod parts;
mod physical;
mod point_list;
mod regions;
mod scanner;
mod svg;
mod toml_outline;
mod triangle;

pub use arrays::mesh_from_arrays;
pub use barbell_formats::Error;
pub use export::{write_msh, write_vtu};
pub use loaded::Loaded;

use crate::{Mesh, Outline};
use barbell_formats::{Content, Kind, text};
use format::{Format, Reader};
use std::path::Path;
use triangle::Part;

/// The formats that a signature identifies. A new format is a module above and a row here, or two
/// rows if it has a binary and a text form.
///
/// FreeFEM, Triangle, TOML and lists of points have no signature. [`mesh_in`] and [`outline_in`]
/// tell them by their structure or their name, once no row has matched.
const FORMATS: &[Format] = &[
    Format {
        name: "a Gmsh mesh",
        recognises: |bytes| Kind::of(bytes) == Some(Kind::Gmsh) && bytes.contains(&0),
        reader: Reader::BinaryMesh(gmsh::parse),
    },
    Format {
        name: "a Gmsh mesh",
        recognises: |bytes| Kind::of(bytes) == Some(Kind::Gmsh),
        reader: Reader::TextMesh(|text| gmsh::parse(text.as_bytes())),
    },
    Format {
        name: "a Medit mesh",
        recognises: |bytes| Kind::of(bytes) == Some(Kind::Medit),
        reader: Reader::TextMesh(medit::parse),
    },
    Format {
        name: "an SVG drawing",
        recognises: |bytes| Kind::of(bytes) == Some(Kind::Svg),
        reader: Reader::TextOutline(svg::read),
    },
];

impl<T> Loaded<T> {
    fn from_file(path: &Path, read: impl FnOnce(&Path) -> Result<Self, Error>) -> Result<Self, Error> {
        let mut loaded = read(path).map_err(|error| error.in_file(path))?;
        loaded.notes.dedup();
        for note in &mut loaded.notes {
            *note = format!("{}: {note}", path.display());
        }
        Ok(loaded)
    }
}

/// Reads a plane mesh: Gmsh 2.2 or 4.1 (ASCII or binary), Triangle, FreeFEM or Medit.
///
/// Quadrilaterals are split and higher-order cells are reduced to their corners. Physical groups,
/// labels and markers become [`EdgeGroup`](crate::EdgeGroup)s and [`Region`](crate::Region)s.
///
/// # Errors
/// If the file is damaged or of another kind, or holds a volume, a curved surface or a bad cell,
/// or if the mesh has hanging nodes or parts that overlap.
pub fn read_mesh(path: impl AsRef<Path>) -> Result<Loaded<Mesh>, Error> {
    Loaded::from_file(path.as_ref(), mesh_in)
}

/// Reads an outline: barbell's TOML format, a CSV or text list of points, Triangle's `.poly`, or SVG.
///
/// # Errors
/// If the file is damaged, ambiguous or of another kind, or its outline bounds no domain.
pub fn read_outline(path: impl AsRef<Path>) -> Result<Loaded<Outline>, Error> {
    Loaded::from_file(path.as_ref(), |path| outline_in(path, text::read_bytes(path)?, true))
}

/// [`read_outline`] of a file's bytes. No file is opened, and `name` serves only for messages and its ending.
///
/// # Errors
/// As `read_outline`, or if it is a `.poly` whose vertices are in another file.
pub fn parse_outline(name: &str, bytes: Vec<u8>) -> Result<Loaded<Outline>, Error> {
    Loaded::from_file(Path::new(name), |path| outline_in(path, text::unpack(bytes)?, false))
}

/// Which reader takes a file. One that is nothing else counts as an outline, so that the outline
/// reader can say what is wrong with it.
///
/// # Errors
/// If the file cannot be read, or is of a known kind that no reader takes.
pub fn content_of(path: impl AsRef<Path>) -> Result<Content, Error> {
    let path = path.as_ref();
    let bytes = text::read_bytes(path)?;
    if let Some(format) = FORMATS.iter().find(|format| (format.recognises)(&bytes)) {
        return Ok(format.content());
    }
    let kind = Kind::of(&bytes);
    drop(bytes);
    match kind.map(Kind::misplaced) {
        Some(error) => error.content().ok_or_else(|| error.in_file(path)),
        None => Ok(read_outline(path).err().and_then(|error| error.content()).unwrap_or(Content::Outline)),
    }
}

fn binary_format(bytes: &[u8]) -> Option<&'static Format> {
    FORMATS.iter().find(|format| format.is_binary() && (format.recognises)(bytes))
}

/// `None` if the text has no signature, and an error if it has that of a format that is not read here.
fn text_format(text: &str) -> Result<Option<&'static Format>, Error> {
    match FORMATS.iter().find(|format| !format.is_binary() && (format.recognises)(text.as_bytes())) {
        None if let Some(kind) = Kind::of(text.as_bytes()) => Err(kind.misplaced()),
        format => Ok(format),
    }
}

fn mesh_in(path: &Path) -> Result<Loaded<Mesh>, Error> {
    let bytes = text::read_bytes(path)?;
    if let Some(Format { reader: Reader::BinaryMesh(parse), .. }) = binary_format(&bytes) {
        return parse(&bytes)?.finish();
    }
    let (text, encoding_note) = decode(bytes)?;
    let mut builder = match (text_format(&text)?, Part::of(path, &text)) {
        (Some(Format { reader: Reader::TextMesh(parse), .. }), _) => parse(&text)?,
        (Some(format), _) => return Err(format.misplaced()),
        _ if freefem::is_whole(&text) => freefem::parse(&text)?,
        (_, Some(part)) => return triangle::read_mesh(path, part, text),
        _ if toml_outline::is_recognised(&text) => return Err(outline_as_mesh("a TOML outline")),
        _ if freefem::has_header(&text) => freefem::parse(&text)?,
        _ if point_list::parse(&text).is_ok() => return Err(outline_as_mesh("a list of points")),
        _ => return Err(Error::new("this is not a mesh in Gmsh, Triangle, FreeFEM or Medit format")),
    };
    drop(text);
    builder.notes.extend(encoding_note);
    builder.finish()
}

/// The text, and a note if a name in it was decoded with a guessed code page.
fn decode(bytes: Vec<u8>) -> Result<(String, Option<String>), Error> {
    let guessed = str::from_utf8(&bytes).is_err() && !bytes.contains(&0);
    let text = text::decode(bytes)?;
    let code = text.lines().take_while(|_| guessed).filter_map(|line| line.split('#').next());
    let name = code.flat_map(|code| code.split('"').skip(1).step_by(2)).find(|name| !name.is_ascii());
    let encoding_note = name.map(|name| {
        format!(
            "the file is not UTF-8, so the name {} was read as Windows-1252; if that is wrong, save it as UTF-8",
            text::quote(name)
        )
    });
    Ok((text, encoding_note))
}

fn outline_as_mesh(what: &str) -> Error {
    Error::new(format!("this is {what}, not a mesh")).holding(Content::Outline)
}

/// Companion files, such as a `.node`, are looked for only if the file `is_on_disk`.
fn outline_in(path: &Path, bytes: Vec<u8>, is_on_disk: bool) -> Result<Loaded<Outline>, Error> {
    if let Some(format) = binary_format(&bytes) {
        return Err(format.misplaced());
    }
    let (text, encoding_note) = decode(bytes)?;
    let as_toml = || {
        let mut builder = toml_outline::parse(&text)?;
        builder.notes.extend(encoding_note);
        builder.enclose()
    };
    let mesh_as_outline = |what| Err(Error::new(format!("this is {what}, not an outline")).holding(Content::Mesh));
    let named_toml = path.extension().is_some_and(|e| e.eq_ignore_ascii_case("toml"));
    match (text_format(&text)?, Part::of(path, &text)) {
        (Some(Format { reader: Reader::TextOutline(read), .. }), _) => read(&text),
        (Some(format), _) => Err(format.misplaced()),
        _ if toml_outline::is_recognised(&text) => match pasted_as_points(&text).filter(|_| !named_toml) {
            Some(builder) => builder?.enclose(),
            None => as_toml(),
        },
        _ if freefem::is_whole(&text) => mesh_as_outline("a FreeFEM mesh"),
        (_, Some(Part::Poly)) => triangle::read_outline(path, &text, is_on_disk),
        (_, Some(_)) => mesh_as_outline("part of a Triangle mesh"),
        _ if named_toml => as_toml(),
        _ => point_list::parse(&text)?.enclose(),
    }
}

/// Code such as `points = [(0, 0), …]` starts like a TOML outline, but is not TOML.
/// If it is not a valid list of points either, it counts as one only if it has round brackets.
fn pasted_as_points(text: &str) -> Option<Result<outline_builder::OutlineBuilder, Error>> {
    let is_code = text.matches('=').count() == 1 && toml::de::DeTable::parse(text).is_err();
    let has_round_brackets = text.lines().filter_map(|line| line.split('#').next()).any(|code| code.contains('('));
    is_code.then(|| point_list::parse(text)).filter(|points| points.is_ok() || has_round_brackets)
}
