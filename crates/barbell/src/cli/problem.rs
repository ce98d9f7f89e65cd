//! From settings to a pencil: read, mesh, assemble.

use super::console::{self, Remarks};
use super::settings::Settings;
use anyhow::{Context, Result};
use barbell::fem::{self, Boundary, Condition};
use barbell::formats::{matrix_market, memory};
use barbell::mesh::{Hierarchy, Mesh, Size, files};
use barbell::plot::Surface;
use barbell::solver::{Matrix, Pencil};
use std::path::Path;
use std::time::Instant;

/// The memory of a whole `solve` for four modes, for each node of the mesh.
const BYTES_PER_NODE: f64 = 650.0;

/// The time that each stage took.
#[derive(Default, serde::Serialize)]
pub struct Seconds {
    pub read: f64,
    pub mesh: f64,
    pub assemble: f64,
    pub solve: f64,
    pub verify: f64,
    pub draw: f64,
}

/// Does `work`, adding its time to `seconds`.
pub fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}

pub enum Problem {
    Shape(Shape),
    Matrices { stiffness: Matrix, mass: Option<Matrix> },
}

pub struct Shape {
    hierarchy: Hierarchy,
    levels: Vec<fem::Level>,
}

impl Shape {
    pub fn mesh(&self) -> &Mesh {
        self.hierarchy.finest()
    }

    pub fn finest(&self) -> &fem::Pencil {
        &self.levels[self.levels.len() - 1].pencil
    }

    /// Each of the first `count` vectors at every node.
    pub fn at_nodes(&self, vectors: &barbell::solver::Vectors, count: usize) -> Vec<Vec<f64>> {
        use rayon::prelude::*;
        (0..count.min(vectors.columns()))
            .into_par_iter()
            .map(|mode| self.finest().unknowns.to_nodes(&vectors.column(mode)))
            .collect()
    }
}

pub fn surface(mesh: &Mesh) -> Result<Surface<'_>> {
    Ok(Surface::new(mesh.points(), mesh.triangles(), mesh.boundary())?)
}

impl Problem {
    pub fn load(settings: &Settings, seconds: &mut Seconds, remarks: &mut Remarks) -> Result<Self> {
        if let Some(path) = &settings.matrix {
            let mut read = |path: &Path| {
                console::progress(|| format!("reading {}", path.display()));
                let loaded = timed(&mut seconds.read, || matrix_market::read(path))?;
                loaded.notes.into_iter().for_each(|note| remarks.warn(note));
                anyhow::Ok(loaded.matrix)
            };
            let (stiffness, mass) = (read(path)?, settings.mass.as_deref().map(&mut read).transpose()?);
            warn_of_boundary_rows(&stiffness, mass.as_ref(), remarks);
            return Ok(Self::Matrices { stiffness, mass });
        }
        let boundary = boundary(settings);
        if settings.is_clamped()
            && !settings.boundary.is_empty()
            && settings.boundary.iter().all(|rule| rule.0.part.is_some())
        {
            remarks.warn(
                "The rest of the boundary is Dirichlet too, by default; add --boundary neumann to free it.".into(),
            );
        }
        let hierarchy = mesh(settings, seconds, remarks)?;
        hierarchy.notes().iter().for_each(|note| remarks.warn(note.clone()));
        console::progress(|| "assembling".into());
        let levels = timed(&mut seconds.assemble, || fem::assemble_levels(&hierarchy, &boundary))?;
        Ok(Self::Shape(Shape { hierarchy, levels }))
    }

    pub fn shape(&self) -> Option<&Shape> {
        match self {
            Self::Shape(shape) => Some(shape),
            Self::Matrices { .. } => None,
        }
    }

    /// A and B, where `None` is the identity.
    pub fn matrices(&self) -> (&Matrix, Option<&Matrix>) {
        match self {
            Self::Shape(shape) => (&shape.finest().stiffness, Some(&shape.finest().mass)),
            Self::Matrices { stiffness, mass } => (stiffness, mass.as_ref()),
        }
    }

    pub fn unknowns(&self) -> usize {
        self.matrices().0.rows()
    }

    pub fn pencil(&self, settings: &Settings) -> Result<Pencil<'_>> {
        match self {
            Self::Shape(shape) => Ok(barbell::pencil_of(&shape.levels)?),
            Self::Matrices { stiffness, mass } => Pencil::new(stiffness, mass.as_ref()).with_context(|| {
                let paths = [&settings.matrix, &settings.mass].into_iter().flatten();
                paths.map(|path| path.display().to_string()).collect::<Vec<_>>().join(" with ")
            }),
        }
    }
}

/// The condition on the parts that no rule names.
fn default_condition(settings: &Settings) -> Condition {
    settings.boundary.iter().rfind(|rule| rule.0.part.is_none()).map_or(Condition::Dirichlet, |rule| rule.0.condition)
}

fn boundary(settings: &Settings) -> Boundary {
    let named = settings.boundary.iter().filter_map(|rule| Some((rule.0.part.as_ref()?, rule.0.condition)));
    named.fold(Boundary::new(default_condition(settings)), |boundary, (part, condition)| boundary.with(part, condition))
}

fn mesh(settings: &Settings, seconds: &mut Seconds, remarks: &mut Remarks) -> Result<Hierarchy> {
    if let Some(path) = &settings.mesh {
        let loaded = timed(&mut seconds.read, || files::read_mesh(path))?;
        loaded.notes.into_iter().for_each(|note| remarks.warn(note));
        let times = settings.refine.unwrap_or(0);
        let nodes = 0.5 * loaded.value.triangles().len() as f64 * 4f64.powi(times.min(100) as i32);
        memory::ensure(nodes * BYTES_PER_NODE, &format!("--refine {times}"))?;
        return Ok(timed(&mut seconds.mesh, || Hierarchy::from_mesh(loaded.value, times))?);
    }
    let unknowns = settings.target_unknowns();
    memory::ensure(unknowns as f64 * BYTES_PER_NODE, &format!("a mesh with {unknowns} unknowns (--unknowns)"))?;
    let size = if default_condition(settings) == Condition::Dirichlet {
        Size::InteriorNodes(unknowns)
    } else {
        Size::Nodes(unknowns)
    };
    let Some(path) = &settings.outline else {
        return Ok(timed(&mut seconds.mesh, || settings.barbell().mesh(size))?);
    };
    let loaded = timed(&mut seconds.read, || files::read_outline(path))?;
    loaded.notes.into_iter().for_each(|note| remarks.warn(note));
    timed(&mut seconds.mesh, || loaded.value.mesh(size)).with_context(|| path.display().to_string())
}

/// Many codes impose a Dirichlet condition by putting 1 on both diagonals.
fn warn_of_boundary_rows(stiffness: &Matrix, mass: Option<&Matrix>, remarks: &mut Remarks) {
    let is_unit_row = |matrix: &Matrix, row: usize| {
        let entries = matrix.outer_view(row);
        entries.is_some_and(|entries| entries.iter().filter(|(_, value)| **value != 0.0).eq([(row, &1.0)]))
    };
    let Some(mass) = mass else { return };
    let rows = (0..stiffness.rows()).filter(|&row| is_unit_row(stiffness, row) && is_unit_row(mass, row)).count();
    if rows > 0 && rows < stiffness.rows() {
        remarks.warn(format!(
            "Both matrices hold only a 1, on the diagonal, in {rows} of their rows, and each such row makes the eigenvalue 1. \
             If they are boundary conditions, remove them or zero their mass."
        ));
    }
}
