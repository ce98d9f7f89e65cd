//! Snapshots of the iterates, for the report's slider and the convergence GIF.

use crate::Pictures;
use crate::discretisation::{Discretisation, Elements};
use crate::error::Result;
use crate::mesh::Mesh;
use crate::plot::{Frame, Sampler, Surface};
use std::sync::Arc;

/// Snapshots are taken this much further apart each time, as early iterations change most.
const SNAPSHOT_GROWTH: f64 = 1.3;
/// As many modes as a page can show.
const FILMED_MODES: usize = 8;

type MaybeSurface<'a> = Option<Surface<'a>>;

self_cell::self_cell!(
    /// A discretisation and, if it is to be drawn, its mesh prepared for that.
    pub(crate) struct Drawable {
        owner: Arc<dyn Discretisation>,
        #[covariant]
        dependent: MaybeSurface,
    }
);

impl Drawable {
    pub fn of(discretisation: Arc<dyn Discretisation>, drawn: bool) -> Result<Self> {
        Self::try_new(discretisation, |discretisation| match discretisation.elements() {
            Some(elements) if drawn => Self::surface_of(elements.display_mesh()).map(Some),
            _ => Ok(None),
        })
    }

    pub fn surface_of(mesh: &Mesh) -> Result<Surface<'_>> {
        Ok(Surface::new(mesh.points(), mesh.triangles(), mesh.boundary())?)
    }

    pub fn discretisation(&self) -> &dyn Discretisation {
        self.borrow_owner().as_ref()
    }

    pub fn into_discretisation(self) -> Arc<dyn Discretisation> {
        self.into_owner()
    }

    pub fn surface(&self) -> Option<&Surface<'_>> {
        self.borrow_dependent().as_ref()
    }
}

/// The Ritz vectors at one iteration, as a small picture of each.
pub(super) struct Snapshot {
    pub iteration: usize,
    pub frames: Vec<Frame>,
}

/// Takes snapshots of vectors over the unknowns.
pub(super) struct Snapshots<'a> {
    sampler: Sampler,
    elements: &'a dyn Elements,
}

impl<'a> Snapshots<'a> {
    pub fn of(drawable: &'a Drawable, pictures: Pictures) -> Option<Self> {
        let surface = drawable.surface().filter(|_| pictures != Pictures::Modes)?;
        Some(Self { sampler: Sampler::new(surface), elements: drawable.discretisation().elements()? })
    }

    pub fn is_due(taken: &[Snapshot], iteration: usize) -> bool {
        taken.last().is_none_or(|last| iteration > (last.iteration as f64 * SNAPSHOT_GROWTH) as usize)
    }

    /// A snapshot of the vectors whose entries are `entry(row, mode)`.
    pub fn take(&self, iteration: usize, modes: usize, entry: impl Fn(usize, usize) -> f64) -> Snapshot {
        let frame = |mode| match self.elements.nodal_unknowns() {
            // Only the nodes under the frame's pixels are read.
            Some(unknowns) => self.sampler.sample(|node| unknowns.of_node(node).map_or(0.0, |row| entry(row, mode))),
            None => {
                let vector: Vec<f64> = (0..self.elements.unknowns()).map(|row| entry(row, mode)).collect();
                let field = self.elements.at_nodes(&vector);
                self.sampler.sample(|node| field[node])
            }
        };
        Snapshot { iteration, frames: (0..modes.min(FILMED_MODES)).map(frame).collect() }
    }
}
