//! Plane domains, triangulation, refinement and mesh files for barbell.

pub mod files;
