//! Plane domains, triangulation, refinement and mesh files for barbell.
//!
//! A [`Barbell`] or an [`Outline`] is meshed coarsely and then refined uniformly onto its true
//! boundary, which gives a [`Hierarchy`] of nested [`Mesh`]es.
//!
//! ```
//! let triangle = barbell_mesh::Outline::polygon(&[[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]])?;
//! let hierarchy = triangle.mesh(10_000)?;
//! assert!((hierarchy.finest().area() - 1.0).abs() < 1e-12);
//! # Ok::<(), barbell_mesh::Error>(())
//! ```

// The modules from the bottom up. Each uses only those of its own line and of the lines before.
//
//   sort, parallel                         helpers that are compiled once
//   plane, error, spline, curve, search    geometry
//   delaunay                               the constrained Delaunay triangulation
//   mesh, region, stars, validate, orbits  a mesh, and its checks
//   size, refine, hierarchy, high_order    its uniform and local refinement
//   piece, graph, meshing                  a domain's boundary, and what is asked of its mesh
//   mesher                                 Delaunay refinement to a wanted size
//   interior, symmetry                     what lies inside a boundary; meshes made of copies
//   outline, barbell                       the domains that a user builds
//   files                                  reading and writing
mod barbell;
mod curve;
mod delaunay;
mod error;
pub mod files;
mod graph;
mod hierarchy;
mod high_order;
mod interior;
mod mesh;
mod mesher;
mod meshing;
mod orbits;
mod outline;
mod piece;
mod plane;
mod refine;
mod region;
mod search;
mod size;
mod sort;
mod spline;
mod stars;
mod symmetry;
mod validate;

pub use barbell::{Barbell, Layout};
pub use barbell_control::Control;
pub use error::Error;
pub use hierarchy::Hierarchy;
pub use high_order::{Chord, Locator, Patch, Place, Refinement, Subdivision};
pub use mesh::{EdgeGroup, Mesh, Quality};
pub use meshing::{Medium, Meshing};
pub use outline::Outline;
pub use piece::Piece;
pub use plane::Point;
pub use region::Region;
pub use size::Size;
pub use stars::Stars;
