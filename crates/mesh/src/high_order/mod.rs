//! What curved elements of high degree need of a mesh: exact triangles, local refinement, and a
//! fine mesh to show their fields on.

mod locate;
mod patch;
mod split;
mod subdivide;

pub use locate::{Locator, Place};
pub use patch::{Chord, Patch};
pub use split::Refinement;
pub use subdivide::Subdivision;

use barbell_control::{Control, Stage};

use crate::{Error, Mesh};

/// Each round halves the angle between an arc and its chord. At a cusp no number of rounds is enough.
const MOST_ROUNDS: usize = 4;

impl Mesh {
    /// Refines the whole mesh `times`, and then wherever an arc takes most of a corner's angle.
    pub(crate) fn refined_for_curved_elements(mut self, times: usize, control: &Control) -> Result<Self, Error> {
        for round in 0..times + MOST_ROUNDS {
            control.report(Stage::Meshing, None)?;
            let marked: Vec<bool> = match round < times {
                true => vec![true; self.triangles.len()],
                false => self.patches().iter().map(Patch::is_pinched).collect(),
            };
            if marked.contains(&true) {
                self = self.split_triangles(&marked).mesh;
            }
        }
        Ok(self)
    }
}
