//! A coarse mesh and its uniform refinements.

use barbell_control::{Control, Stage};

use crate::mesh::check_node_count;
use crate::plane::{Bounds, centroid, sides_squared, signed_area};
use crate::refine::refine;
use crate::size::Counts;
use crate::{Error, Mesh, sort};

/// Even one triangle exceeds [`Mesh::MAX_NODES`] after more refinements than this.
const MOST_REFINEMENTS: usize = 14;
/// The finest triangles must be this many units in the last place high, to survive rounding.
const LEAST_HEIGHT_ULPS: f64 = 16.0;

/// Nested meshes of one domain, each the uniform refinement of the one before.
#[derive(Clone, Debug, PartialEq)]
pub struct Hierarchy {
    levels: Vec<Mesh>,
    parents: Vec<Vec<[u32; 2]>>,
    notes: Vec<String>,
}

impl Hierarchy {
    /// Refines `mesh` the given number of times, each of which splits every triangle into four.
    ///
    /// With no refinements the mesh is kept as it is. Otherwise it is renumbered for locality.
    ///
    /// # Errors
    /// If the finest mesh would exceed [`Mesh::MAX_NODES`] or the precision of its coordinates.
    pub fn from_mesh(mesh: Mesh, refinements: usize) -> Result<Self, Error> {
        Self::from_mesh_with(mesh, refinements, &Control::new())
    }

    /// [`from_mesh`](Self::from_mesh), reporting to `control`.
    ///
    /// # Errors
    /// As `from_mesh`, or if `control` is cancelled.
    pub fn from_mesh_with(mut mesh: Mesh, refinements: usize, control: &Control) -> Result<Self, Error> {
        if refinements > 0 {
            number_along_hilbert_curve(&mut mesh);
        }
        Self::build(mesh, refinements, Vec::new(), control)
    }

    pub(crate) fn build(
        coarsest: Mesh,
        refinements: usize,
        mut notes: Vec<String>,
        control: &Control,
    ) -> Result<Self, Error> {
        if refinements > MOST_REFINEMENTS {
            let allowed = format!("small enough to give at most {} nodes", Mesh::MAX_NODES);
            return Err(Error::parameter("refine", refinements, allowed));
        }
        if refinements > 0 {
            check_node_count(Counts::of(&coarsest).refined(refinements).nodes)?;
            check_precision(&coarsest, refinements)?;
        }
        let (mut levels, mut parents, mut held_back) = (vec![coarsest], vec![Vec::new()], 0);
        for level in 0..refinements {
            control.report(Stage::Meshing, None)?;
            let refined = refine(&levels[level]);
            levels.push(refined.mesh);
            parents.push(refined.parents);
            held_back += refined.held_back;
        }
        if held_back > 0 {
            notes.push(format!(
                "{held_back} boundary nodes stop short of their arcs, where the domain is too thin to move them"
            ));
        }
        Ok(Self { levels, parents, notes })
    }

    /// The meshes, coarsest first. There is at least one.
    pub fn levels(&self) -> &[Mesh] {
        &self.levels
    }

    /// The last and finest mesh.
    pub fn finest(&self) -> &Mesh {
        &self.levels[self.levels.len() - 1]
    }

    /// For each node of `level`, the two nodes of the level below whose midpoint it is.
    ///
    /// Both are the same for an inherited node. Level 0 has no parents.
    ///
    /// # Panics
    /// If there is no such level.
    pub fn parents(&self, level: usize) -> &[[u32; 2]] {
        &self.parents[level]
    }

    /// What the user should know: a size or a quality that the geometry did not allow.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

fn check_precision(mesh: &Mesh, refinements: usize) -> Result<(), Error> {
    let shrinkage = f64::from(1 << refinements);
    for &triangle in &mesh.triangles {
        let corners = mesh.corners(triangle);
        let longest = sides_squared(corners).into_iter().fold(0.0, f64::max).sqrt();
        let height = 2.0 * signed_area(corners) / longest;
        if height < shrinkage * LEAST_HEIGHT_ULPS * Bounds::of(corners).resolution() {
            return Err(Error::TooFine { at: corners[0] });
        }
    }
    Ok(())
}

/// Orders nodes and triangles so that neighbours in the plane are mostly neighbours in memory.
pub(crate) fn number_along_hilbert_curve(mesh: &mut Mesh) {
    let bounds = Bounds::of(mesh.points.iter().copied());
    let key = |point| bounds.hilbert_key(point);
    let mut order: Vec<u32> = (0..mesh.triangles.len() as u32).collect();
    let mut numbers = order.clone();
    sort::by_key(&mut order, |&triangle| key(centroid(mesh.corners(mesh.triangles[triangle as usize]))));
    (0..).zip(&order).for_each(|(new, &old)| numbers[old as usize] = new);
    mesh.renumber_triangles(&order, &numbers);
    let mut order: Vec<u32> = (0..mesh.points.len() as u32).collect();
    sort::by_key(&mut order, |&node| key(mesh.points[node as usize]));
    mesh.renumber(&order);
}
