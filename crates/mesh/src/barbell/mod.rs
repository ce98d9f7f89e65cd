//! The barbell: discs joined by straight necks, in a ring or in a row.

mod parameters;
mod shape;
mod symmetric;
mod whole;

pub use parameters::{Barbell, Layout};
use shape::Shape;

use crate::mesher::into_hierarchy;
use crate::plane::Bounds;
use crate::{EdgeGroup, Error, Hierarchy, Mesh, Meshing, Point, Size};

impl Barbell {
    /// Checks that the geometry is possible.
    ///
    /// # Errors
    /// [`Error::Parameter`], with the first parameter at fault and its allowed range.
    pub fn validate(&self) -> Result<(), Error> {
        Shape(self).validate()
    }

    /// The exact area. It has no meaning unless [`Barbell::validate`] passes.
    pub fn area(&self) -> f64 {
        Shape(self).area()
    }

    /// The lowest and the highest corner of a box around the domain.
    pub fn bounds(&self) -> [Point; 2] {
        let (centres, reach) = (Bounds::of(self.lobe_centres()), self.radius.max(Shape(self).lobe_radius(0)));
        [centres.low.map(|x| x - reach), centres.high.map(|x| x + reach)]
    }

    /// The centres of the lobes, about the origin: from left to right, or counter-clockwise
    /// with the first neck level at the bottom.
    pub fn lobe_centres(&self) -> Vec<Point> {
        (0..self.lobes).map(|lobe| Shape(self).centre(lobe)).collect()
    }

    /// Meshes the barbell so that the finest level has about the given size.
    ///
    /// A symmetric mesh is deformed to follow a small imbalance. With a large one the whole
    /// domain is meshed directly, and [`Hierarchy::notes`] says so.
    ///
    /// # Errors
    /// If the geometry is impossible, or the size is zero or too large.
    pub fn mesh(&self, size: impl Into<Size>) -> Result<Hierarchy, Error> {
        self.mesh_with(&Meshing::new(size))
    }

    /// [`mesh`](Self::mesh), with more settings than the size.
    ///
    /// # Errors
    /// As `mesh`, or if the meshing is cancelled.
    pub fn mesh_with(&self, meshing: &Meshing) -> Result<Hierarchy, Error> {
        self.validate()?;
        let shape = Shape(self);
        if !meshing.dividers.is_empty()
            && let Some(divided) = whole::outline(shape)?.divided(meshing)?
        {
            let (mut mesh, refinements) =
                divided.coarse_mesh(&Meshing { symmetric: self.symmetric, medium: None, ..meshing.clone() })?;
            name_groups(&mut mesh);
            return into_hierarchy(mesh, refinements, meshing, Vec::new());
        }
        let mut notes = Vec::new();
        let tiled = if self.symmetric { symmetric::mesh(shape, meshing)? } else { None };
        if self.symmetric && tiled.is_none() {
            notes.push(
                "the imbalance is too large to deform the symmetric mesh, so each lobe is meshed separately".into(),
            );
        }
        let (mut mesh, refinements) = tiled.map_or_else(|| whole::mesh(shape, meshing), Ok)?;
        name_groups(&mut mesh);
        into_hierarchy(mesh, refinements, meshing, notes)
    }
}

/// Gives the groups their public names and order, and adds one for all of each kind.
fn name_groups(mesh: &mut Mesh) {
    mesh.groups.sort_by(|a, b| (&a.name, a.tag).cmp(&(&b.name, b.tag)));
    let mut unions = Vec::new();
    for groups in mesh.groups.chunk_by_mut(|a, b| a.name == b.name) {
        let kind = groups[0].name.clone().unwrap_or_default();
        let edges = groups.iter().flat_map(|group| group.edges.iter().copied());
        unions.push(EdgeGroup::new(Some(format!("{kind}s")), None, edges.collect()));
        for group in groups {
            group.name = group.tag.take().map(|index| format!("{kind}-{}", index + 1));
        }
    }
    mesh.groups.append(&mut unions);
}
