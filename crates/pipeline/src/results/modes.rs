//! The modes as functions of position.

use super::Results;
use crate::mesh::{Locator, Mesh, Point};

impl Results {
    /// The mesh that was solved on, unless the problem is a pencil. For elements of high order it is
    /// a finer one, with several straight triangles to each.
    pub fn mesh(&self) -> Option<&Mesh> {
        self.elements().map(|elements| elements.display_mesh())
    }

    /// Mode `index`, from 0, at every node of [`mesh`](Self::mesh), if there are both.
    pub fn mode_at_nodes(&self, index: usize) -> Option<Vec<f64>> {
        let elements = self.elements().filter(|_| index < self.eigenvalues().len())?;
        Some(elements.at_nodes(&self.solution().vectors.column(index)))
    }

    /// The same at any `points`, to the full order of the elements, and NaN outside the domain.
    pub fn mode_at(&self, index: usize, points: &[Point]) -> Option<Vec<f64>> {
        let elements = self.elements().filter(|_| index < self.eigenvalues().len())?;
        let locator = self.locator.get_or_init(|| Locator::new(elements.mesh()));
        Some(elements.at_points(&self.solution().vectors.column(index), locator, points))
    }
}
