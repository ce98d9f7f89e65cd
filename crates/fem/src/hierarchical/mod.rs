//! Curved elements of any degree, with a hierarchical basis, on meshes graded into their corners.
//!
//! Each triangle has its own degree, and an edge the higher of its two triangles'.

mod assemble;
mod basis;
mod carry;
mod corners;
mod estimate;
mod grade;
mod mark;
mod prediction;
mod reference;
mod refine;
mod sample;
mod slivers;
mod space;
mod survey;

pub use estimate::Indicators;
pub use mark::{Goal, Marks};
pub use sample::Lattice;
pub use space::Space;
