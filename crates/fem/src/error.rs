//! What can prevent assembly.

use barbell_mesh::Point;

use crate::Coefficient;

/// An equation or a mesh that gives no pencil.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A condition names a part of the boundary that the mesh does not have.
    #[error("no part of the boundary is called {name:?}: {}", listing(known))]
    UnknownBoundary {
        /// The name or tag that was asked for.
        name: String,
        /// The names and tags that there are.
        known: Vec<String>,
    },
    /// A Neumann or Robin condition names a part that has only inner edges.
    #[error(
        "the part {name:?} lies inside the domain, where only a Dirichlet condition can hold; \
         for a crack with free faces, cut the mesh along it or draw it as a thin hole"
    )]
    InnerCondition {
        /// The name or tag that was asked for.
        name: String,
    },
    /// A Robin coefficient is infinite or NaN.
    #[error("the Robin coefficient is {alpha}, but must be a finite number")]
    RobinNotFinite {
        /// The coefficient.
        alpha: f64,
    },
    /// A coefficient names a region that the mesh does not have.
    #[error("the {coefficient} is given for {name:?}, but {}", regions(known))]
    #[non_exhaustive]
    UnknownRegion {
        /// The coefficient.
        coefficient: Coefficient,
        /// The name or tag that was asked for.
        name: String,
        /// The names and tags that there are.
        known: Vec<String>,
    },
    /// Text that is no formula.
    #[error("at column {column} of {formula:?}: {cause}")]
    #[non_exhaustive]
    Formula {
        /// The text.
        formula: String,
        /// The character at fault, from 1.
        column: usize,
        /// What is wrong.
        cause: String,
    },
    /// A coefficient is not finite, or not positive where it must be.
    #[error(
        "the {coefficient} {formula} is {} at ({}, {}), but must be {}",
        short(*value), short(at[0]), short(at[1]), if value.is_finite() { "positive" } else { "a finite number" }
    )]
    #[non_exhaustive]
    Coefficient {
        /// Which one.
        coefficient: Coefficient,
        /// Its formula.
        formula: String,
        /// Its value.
        value: f64,
        /// Where it has that value.
        at: Point,
    },
    /// A curved side crosses its own triangle.
    #[error("a curved side crosses the element at ({}, {}): the domain is too thin there", short(at[0]), short(at[1]))]
    #[non_exhaustive]
    Folded {
        /// A point of the element.
        at: Point,
    },
    /// Dirichlet conditions fix every value.
    #[error("there are no unknowns: the mesh has no interior node, so refine it or free part of its boundary")]
    NoUnknowns,
    /// More entries than 32-bit indices can count.
    #[error("the matrices would have {entries} entries, but can hold at most {}", u32::MAX)]
    TooLarge {
        /// The entries that each matrix would have.
        entries: u64,
    },
    /// Text that is no boundary condition.
    #[error("expected dirichlet, neumann or robin:ALPHA with a finite number, not {text:?}")]
    #[non_exhaustive]
    UnknownCondition {
        /// The text.
        text: String,
    },
}

/// To six digits.
fn short(value: f64) -> String {
    let value = format!("{value:.5e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

fn regions(known: &[String]) -> String {
    if known.is_empty() {
        "this domain has no regions, so give the formula alone".into()
    } else {
        format!("the regions are {}", known.join(", "))
    }
}

fn listing(known: &[String]) -> String {
    if known.is_empty() {
        "this boundary has no names or tags; a TOML outline or a mesh can give its sides names".into()
    } else {
        format!("there are {}", known.join(", "))
    }
}
