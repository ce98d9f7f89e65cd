//! The kinds of domain. All that tells one kind from another is behind [`Domain`], so the later
//! stages take one path for all of them.

mod barbell;
mod mesh;
mod outline;

use crate::Parameter;
use crate::fem::Equation;
use crate::mesh::{Error, Hierarchy, Meshing, Point};
use crate::table::shortest;
use std::fmt::Debug;
use std::sync::Arc;

/// The modes to find when neither the study nor the domain says otherwise.
pub(crate) const DEFAULT_MODES: usize = 6;

/// A region of space on which an equation is posed.
pub(crate) trait Domain: Debug + Send + Sync {
    /// The heading of its results, such as "Ring of 4 lobes".
    fn title(&self) -> String;

    /// Its dimensions in words, for the report.
    fn geometry(&self) -> String;

    /// Which setting decides the size of its mesh.
    fn sizing(&self) -> Sizing;

    /// Its nested meshes. A domain reads only the size that its [`sizing`](Self::sizing) names.
    fn hierarchy(&self, meshing: Meshing, refinements: usize, equation: &Equation) -> Result<Hierarchy, Error>;

    /// Refuses impossible geometry.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Its lobes, if it is known to consist of like parts with a mode each in the lowest cluster.
    fn lobes(&self) -> Option<Lobes> {
        None
    }

    /// The domain with one of its dimensions changed, if it has that dimension.
    fn with(&self, _parameter: Parameter, _value: f64) -> Option<Arc<dyn Domain>> {
        None
    }

    /// Whether stored vectors may belong to its mesh without symmetry, because the first release made that one.
    fn was_meshed_without_symmetry(&self) -> bool {
        false
    }
}

/// How the size of a domain's mesh is chosen.
#[derive(Clone, Copy)]
pub(crate) enum Sizing {
    /// It is meshed for a number of unknowns.
    Unknowns { default: usize },
    /// It is a mesh of this many cells already, and can only be refined.
    Refinements { cells: usize },
}

#[derive(Clone, Copy)]
pub(crate) struct Lobes {
    pub count: usize,
    /// The centre of the lobe in which a tunnelling wave starts.
    pub start: Point,
}

/// Such as "4 wide and 2 high", for the box with these corners.
fn extent([low, high]: [Point; 2]) -> String {
    let to_four_digits = |length: f64| shortest(format!("{length:.3e}").parse().unwrap_or_default());
    format!("{} wide and {} high", to_four_digits(high[0] - low[0]), to_four_digits(high[1] - low[1]))
}
