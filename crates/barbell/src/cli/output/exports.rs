//! `--export`: the pencil, the vectors and the mesh, for other tools.

use super::{Folder, Results};
use crate::cli::settings::Settings;
use crate::cli::settings::values::Export;
use anyhow::Result;
use barbell::formats::{matrix_market, npy};
use barbell::mesh::files::{write_msh, write_vtu};
use barbell::solver::Matrix;
use clap::ValueEnum;

fn files(format: Export) -> &'static [&'static str] {
    match format {
        Export::Mtx => &["stiffness.mtx", "mass.mtx"],
        Export::Npy => &["modes.npy"],
        Export::Vtu => &["modes.vtu"],
        Export::Msh => &["mesh.msh"],
    }
}

pub fn is_export(name: &str) -> bool {
    Export::value_variants().iter().any(|&format| files(format).contains(&name))
}

/// The files that the settings export.
pub fn names(settings: &Settings) -> impl Iterator<Item = &'static str> {
    settings.export.iter().flat_map(|&format| files(format)).copied()
}

pub fn write(results: &Results, folder: &Folder) -> Result<()> {
    let vectors = &results.race.best.vectors;
    for &format in &results.job.settings.export {
        let names = files(format);
        match (format, results.problem.shape()) {
            (Export::Mtx, _) => {
                let (stiffness, mass) = results.problem.matrices();
                let identity = Matrix::eye(if mass.is_none() { stiffness.rows() } else { 0 });
                folder.stream(names[0], |out| matrix_market::write(out, stiffness))?;
                folder.stream(names[1], |out| matrix_market::write(out, mass.unwrap_or(&identity)))?;
            }
            (Export::Npy, _) => {
                folder.stream(names[0], |out| npy::write(out, vectors.rows(), vectors.columns(), vectors.as_slice()))?
            }
            (Export::Vtu | Export::Msh, Some(shape)) => {
                let modes = shape.at_nodes(vectors, vectors.columns());
                let labels: Vec<String> = (1..=modes.len()).map(|number| format!("mode-{number}")).collect();
                let fields: Vec<(&str, &[f64])> =
                    labels.iter().zip(&modes).map(|(label, mode)| (label.as_str(), mode.as_slice())).collect();
                let write = if format == Export::Vtu { write_vtu } else { write_msh };
                folder.stream(names[0], |out| write(out, shape.mesh(), &fields))?;
            }
            (Export::Vtu | Export::Msh, None) => unreachable!("the settings were checked"),
        }
    }
    Ok(())
}
