//! A ready mesh as a domain.

use super::{Domain, Sizing, extent};
use crate::fem::Equation;
use crate::mesh::{Error, Hierarchy, Mesh, Meshing};

impl Domain for Mesh {
    fn title(&self) -> String {
        "Mesh".into()
    }

    fn geometry(&self) -> String {
        let corner = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| self.points().iter().map(|point| point[axis]).reduce(pick).unwrap_or_default())
        };
        format!("a mesh {}", extent([corner(f64::min), corner(f64::max)]))
    }

    fn sizing(&self) -> Sizing {
        Sizing::Refinements { cells: self.triangles().len() }
    }

    fn hierarchy(&self, meshing: Meshing, refinements: usize, _: &Equation) -> Result<Hierarchy, Error> {
        Hierarchy::from_mesh_with(self.clone(), refinements, &meshing.control)
    }
}
