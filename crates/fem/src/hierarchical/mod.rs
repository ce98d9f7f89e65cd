//! Curved elements of any degree, with a hierarchical basis, and their hp-adaptive refinement.
//!
//! Each triangle has its own degree, and an edge the higher of its two triangles'.
//!
//! | step | files |
//! |---|---|
//! | shape functions, quadrature and the numbering of unknowns | `basis`, `reference`, `space` |
//! | a first space, graded into the singular `corners` | `initial`, `grade` |
//! | the stiffness and mass matrices | `assemble` |
//! | estimate | `estimate`, `jumps` |
//! | mark | `mark`, `prediction` |
//! | refine | `refine`, `prolong` |
//! | values for pictures and exports | `sample` |

mod assemble;
mod basis;
mod corners;
mod estimate;
mod grade;
mod initial;
mod jumps;
mod mark;
mod prediction;
mod prolong;
mod reference;
mod refine;
mod sample;
mod space;

pub use estimate::Indicators;
pub use mark::{Goal, Marks};
pub use sample::Lattice;
pub use space::Space;
