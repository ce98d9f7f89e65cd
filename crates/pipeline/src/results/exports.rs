//! The pencil, the vectors and the mesh, for other tools.

use super::Results;
use crate::Sink;
use crate::error::{Error, Result};
use crate::formats::{matrix_market, npy};
use crate::mesh::files::{write_msh, write_vtu};
use crate::solver::Matrix;

/// Something that [`Results::export`] can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// A and B in Matrix Market format.
    Mtx,
    /// The vectors as a NumPy array.
    Npy,
    /// The mesh and its modes for ParaView.
    Vtu,
    /// The mesh and its modes in Gmsh's format.
    Msh,
}

impl Export {
    /// Each export, with the name that the front ends take.
    #[doc(hidden)]
    pub const NAMED: [(&str, Self); 4] =
        [("mtx", Self::Mtx), ("npy", Self::Npy), ("vtu", Self::Vtu), ("msh", Self::Msh)];

    /// The names of the files that it makes.
    pub fn files(self) -> &'static [&'static str] {
        match self {
            Self::Mtx => &["stiffness.mtx", "mass.mtx"],
            Self::Npy => &["modes.npy"],
            Self::Vtu => &["modes.vtu"],
            Self::Msh => &["mesh.msh"],
        }
    }
}

impl Results {
    /// Writes the files of one export.
    ///
    /// # Errors
    /// If `sink` fails, or a mesh is asked of a pencil.
    pub fn export(&self, export: Export, sink: &(impl Sink + ?Sized)) -> Result<()> {
        let (names, vectors) = (export.files(), &self.solution().vectors);
        match (export, self.elements()) {
            (Export::Mtx, _) => {
                let (stiffness, mass) = self.matrices();
                let identity = Matrix::eye(if mass.is_none() { stiffness.rows() } else { 0 });
                sink.file(names[0], &mut |mut out| matrix_market::write(&mut out, stiffness))?;
                sink.file(names[1], &mut |mut out| matrix_market::write(&mut out, mass.unwrap_or(&identity)))?;
            }
            (Export::Npy, _) => {
                let (rows, columns) = (vectors.rows(), vectors.columns());
                sink.file(names[0], &mut |mut out| npy::write(&mut out, rows, columns, vectors.as_slice()))?;
            }
            (Export::Vtu | Export::Msh, Some(elements)) => {
                let modes = elements.modes_at_nodes(vectors, 0..vectors.columns());
                let labels: Vec<String> =
                    (self.solution().first_mode..).take(modes.len()).map(|number| format!("mode-{number}")).collect();
                let fields: Vec<(&str, &[f64])> =
                    labels.iter().zip(&modes).map(|(label, mode)| (label.as_str(), mode.as_slice())).collect();
                sink.file(names[0], &mut |mut out| match export {
                    Export::Vtu => write_vtu(&mut out, elements.display_mesh(), &fields),
                    _ => write_msh(&mut out, elements.display_mesh(), &fields),
                })?;
            }
            (Export::Vtu | Export::Msh, None) => {
                return Err(Error::Setting { setting: "export", reason: "a pencil has no mesh to export".into() });
            }
        }
        Ok(())
    }
}
