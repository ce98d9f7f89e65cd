//! What can be wrong with a domain or a mesh.

use crate::plane::{Bounds, Point};

/// The sizes a domain may have, so that fourth powers of its lengths stay normal numbers.
const EXTENTS: std::ops::RangeInclusive<f64> = 1e-50..=1e50;

/// A fault in a geometry or a mesh.
///
/// Indices count from zero in the caller's input.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// A mesh without triangles.
    #[error("the mesh has no triangles")]
    NoTriangles,
    /// A node that a triangle uses is infinite or NaN.
    #[error("node {node} has a coordinate that is not a finite number")]
    NodeNotFinite { node: usize },
    /// A triangle names a node that does not exist.
    #[error("triangle {triangle} uses node {node}, but there are only {nodes} nodes")]
    NodeOutOfRange { triangle: usize, node: usize, nodes: usize },
    /// An edge group names a node that does not exist.
    #[error("edge group {group} uses node {node}, but there are only {nodes} nodes")]
    GroupNodeOutOfRange { group: usize, node: usize, nodes: usize },
    /// A triangle's corners lie on one line.
    #[error("triangle {triangle}, at {}, has no area", place(at))]
    ZeroArea { triangle: usize, at: Point },
    /// More than two triangles meet along one edge.
    #[error("three or more triangles share the edge at {}, among them triangle {triangle}", place(at))]
    CrowdedEdge { triangle: usize, at: Point },
    /// Two triangles lie on the same side of their common edge.
    #[error("the mesh folds over at {}: triangles {triangle} and {other} overlap", place(at))]
    FoldOver { triangle: usize, other: usize, at: Point },
    /// More nodes than 32-bit indices can serve.
    #[error("a mesh of {nodes:.3e} nodes is too large: the limit is {limit}")]
    TooLarge { nodes: f64, limit: usize },
    /// A domain too large or too small to compute with.
    #[error("the domain is {extent:e} across: rescale it to between {:e} and {:e}", EXTENTS.start(), EXTENTS.end())]
    Extent { extent: f64 },
    /// Detail that floating-point coordinates cannot hold.
    #[error(
        "the detail near {} is too fine for the precision of its coordinates: widen it, or move the domain nearer to the origin",
        place(at)
    )]
    TooFine { at: Point },
    /// A piece of an outline that describes no curve. Pieces are counted through all loops.
    #[error("the piece that starts at {} {reason}", place(at))]
    BadPiece { piece: usize, at: Point, reason: String },
    /// Consecutive pieces of a loop do not meet.
    #[error("the outline is not closed: a piece ends at {} and the next starts at {}", place(end), place(start))]
    OpenLoop { end: Point, start: Point },
    /// Two pieces cross.
    #[error("the outline crosses itself at {}", place(at))]
    Crossing { at: Point },
    /// Two pieces meet or overlap away from the joint between them.
    #[error("the outline touches or crosses itself at {}", place(at))]
    Touching { at: Point },
    /// A hole point that marks no one region.
    #[error("the hole point {} must be finite and must not lie on a segment", place(at))]
    BadHole { at: Point },
    /// An outline with nothing inside.
    #[error("the outline encloses no area")]
    NoArea,
    /// A parameter outside its range. `name` is an identifier such as `neck-width`.
    #[error("the {} is {value}, but must be {allowed}", in_words(name))]
    Parameter { name: &'static str, value: String, allowed: String },
    /// [`Meshing::control`](crate::Meshing::control) was cancelled.
    #[error("the meshing was cancelled")]
    Cancelled,
    /// A region names a triangle that does not exist.
    #[error("region {region} holds triangle {triangle}, but there are only {triangles} triangles")]
    RegionOutOfRange { region: usize, triangle: usize, triangles: usize },
    /// Pieces that cross too often.
    #[error("the pieces of the outline cross over {limit} times; simplify it")]
    Tangled { limit: usize },
}

impl From<barbell_control::Cancelled> for Error {
    fn from(_: barbell_control::Cancelled) -> Self {
        Self::Cancelled
    }
}

fn in_words(parameter: &str) -> String {
    match parameter {
        "dumbbells" => "number of lobes".into(),
        "unknowns" => "number of unknowns".into(),
        "refine" => "number of refinements".into(),
        other => other.replace('-', " "),
    }
}

impl Error {
    pub(crate) fn parameter(name: &'static str, value: impl ToString, allowed: impl Into<String>) -> Self {
        Self::Parameter { name, value: value.to_string(), allowed: allowed.into() }
    }
}

/// Refuses a domain whose size is outside [`EXTENTS`].
pub(crate) fn check_extent(bounds: Bounds) -> Result<(), Error> {
    let extent = bounds.extent();
    if extent == 0.0 || EXTENTS.contains(&extent) { Ok(()) } else { Err(Error::Extent { extent }) }
}

/// A number to `digits` significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let value = format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// A point as `(x, y)`, with the digits that map coordinates need but no rounding noise.
pub(crate) fn place(point: &Point) -> String {
    let noise = 1e-13 * point[0].abs().max(point[1].abs());
    let [x, y] = point.map(|x| rounded(if x.abs() < noise { 0.0 } else { x }, 10));
    format!("({x}, {y})")
}
