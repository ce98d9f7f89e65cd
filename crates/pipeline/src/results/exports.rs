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
                let imaginary = self.discretisation().imaginary_parts();
                for ((name, real), imaginary) in names.iter().zip([stiffness, mass.unwrap_or(&identity)]).zip(imaginary)
                {
                    sink.file(name, &mut |mut out| matrix_market::write_hermitian(&mut out, real, imaginary))?;
                }
            }
            (Export::Npy, _) => {
                let (rows, columns) = (vectors.rows(), vectors.columns());
                // An empty window has no vectors to show that they would be complex.
                let imaginary = self.problem.is_complex().then(|| vectors.imaginary().unwrap_or_default());
                let real = vectors.as_slice();
                sink.file(names[0], &mut |mut out| npy::write_complex(&mut out, rows, columns, real, imaginary))?;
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
