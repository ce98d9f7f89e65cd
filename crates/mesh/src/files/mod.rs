//! Mesh and outline files.
