//! Plane domains, triangulation, refinement and mesh files for barbell.

mod curve;
mod error;
pub mod files;
mod mesh;
mod outline;
mod plane;
mod stars;
mod validate;

pub use error::Error;
pub use mesh::{EdgeGroup, Mesh, Quality};
pub use outline::{Outline, Piece};
pub use plane::Point;
pub use stars::Stars;
