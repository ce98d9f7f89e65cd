//! Recognises formats by their signatures, so that a file given to the wrong reader is named.

use crate::{Content, Error, foreign};

/// Every signature lies within this many bytes of the start, even after a long comment.
const HEAD_BYTES: usize = 1 << 16;
/// The first bytes of a `.npy` file.
pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

/// A file format that announces itself in its first bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A Matrix Market file.
    MatrixMarket,
    /// A NumPy `.npy` array.
    Numpy,
    /// A Gmsh mesh, ASCII or binary.
    Gmsh,
    /// An ASCII Medit mesh.
    Medit,
    /// A format that barbell does not read, with its name and what to do instead.
    Foreign(&'static str),
    /// An SVG drawing.
    Svg,
}

impl Kind {
    /// The format of unpacked bytes or of decoded text, if it has a signature.
    pub fn of(bytes: &[u8]) -> Option<Kind> {
        if bytes.starts_with(NPY_MAGIC) {
            return Some(Kind::Numpy);
        }
        if let Some(name) = foreign::by_signature(bytes) {
            return Some(Kind::Foreign(name));
        }
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]).to_lowercase();
        if head.lines().any(|line| banner_words(line).is_some()) {
            return Some(Kind::MatrixMarket);
        }
        let first = head.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
        let starts = |words: &[&str]| words.iter().any(|word| first.starts_with(word));
        if starts(&["$meshformat", "$comments", "$nod"]) {
            Some(Kind::Gmsh)
        } else if starts(&["meshversionformatted"]) || (starts(&["dimension"]) && head.contains("vertices")) {
            Some(Kind::Medit)
        } else if starts(&["<"]) && (head.contains("<svg") || head.contains(":svg")) {
            Some(Kind::Svg)
        } else {
            foreign::by_text(&head, bytes.len() > HEAD_BYTES).map(Kind::Foreign)
        }
    }

    /// Tells someone who gave this file to the wrong reader what it is and where it belongs.
    pub fn misplaced(self) -> Error {
        let (name, content) = match self {
            Kind::MatrixMarket => ("a Matrix Market file", Content::Matrix),
            Kind::Numpy => ("a NumPy array", Content::Vectors),
            Kind::Gmsh => ("a Gmsh mesh", Content::Mesh),
            Kind::Medit => ("a Medit mesh", Content::Mesh),
            Kind::Svg => ("an SVG drawing", Content::Outline),
            Kind::Foreign(name) => return Error::new(format!("this is {name}")),
        };
        Error::new(format!("this is {name}")).holding(content)
    }
}

/// What follows `%%MatrixMarket`, if the line is a banner, however it is spaced or capitalised.
pub(crate) fn banner_words(line: &str) -> Option<&str> {
    const NAME: &str = "MatrixMarket";
    let rest = line.trim_start().strip_prefix('%')?.trim_start_matches(['%', ' ', '\t']);
    let (name, words) = rest.split_at_checked(NAME.len())?;
    name.eq_ignore_ascii_case(NAME).then_some(words)
}
