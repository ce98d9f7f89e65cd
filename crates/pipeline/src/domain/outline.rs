//! An outline as a domain.

use super::{Domain, Sizing, extent};
use crate::fem::Equation;
use crate::mesh::{Error, Hierarchy, Meshing, Outline};

/// The default size, which is solved in a fraction of a second.
const UNKNOWNS: usize = 10_000;

impl Domain for Outline {
    fn title(&self) -> String {
        "Outline".into()
    }

    fn geometry(&self) -> String {
        format!("an outline {}", extent(self.bounds()))
    }

    fn sizing(&self) -> Sizing {
        Sizing::Unknowns { default: UNKNOWNS }
    }

    fn hierarchy(&self, mut meshing: Meshing, _: usize, equation: &Equation) -> Result<Hierarchy, Error> {
        meshing.dividers = equation.borders(self.bounds());
        self.mesh_with(&meshing)
    }

    fn was_meshed_without_symmetry(&self) -> bool {
        true
    }
}
