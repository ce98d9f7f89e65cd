//! Domains bounded by straight and curved pieces.

use crate::graph::Graph;
use crate::interior::fill::{Rule, fill};
use crate::mesher::{Mesher, into_hierarchy};
use crate::{Error, Hierarchy, Mesh, Meshing, Piece, Point, Size, symmetry};

/// A checked plane domain, which may have holes and several parts.
///
/// Points closer than 10⁻¹⁰ of the outline's size are taken as one, and pieces of no length are
/// dropped. Neither the order nor the direction of the pieces affects the mesh.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub(crate) graph: Graph,
}

impl Outline {
    /// The polygon with these corners, in either direction. The first may be repeated at the end.
    ///
    /// # Errors
    /// As for [`Outline::from_loops`].
    pub fn polygon(corners: &[Point]) -> Result<Self, Error> {
        let next = corners.iter().cycle().skip(1);
        Self::from_loops(vec![corners.iter().zip(next).map(|(&from, &to)| Piece::line(from, to)).collect()])
    }

    /// The domain inside an odd number of the loops: a loop within another is a hole.
    ///
    /// # Errors
    /// If a piece is malformed, a loop is not closed, or loops cross or touch.
    pub fn from_loops(loops: Vec<Vec<Piece>>) -> Result<Self, Error> {
        Self::filled(Graph::of_loops(&loops)?, &Rule::EvenOdd)
    }

    /// What the pieces enclose, less each region that holds one of the `holes`.
    ///
    /// This is the meaning of Triangle's `.poly` files. A piece with the domain on both sides,
    /// such as a divider, becomes edges of the mesh but is no boundary. Pieces may cross.
    ///
    /// # Errors
    /// If a piece is malformed, a hole point lies on a piece, or nothing is enclosed.
    pub fn from_segments(pieces: Vec<Piece>, holes: Vec<Point>) -> Result<Self, Error> {
        Self::filled(Graph::of_segments(&pieces)?, &Rule::Holes(&holes))
    }

    fn filled(mut graph: Graph, rule: &Rule) -> Result<Self, Error> {
        fill(&mut graph, rule)?;
        Ok(Self { graph })
    }

    /// The exact area, arcs included.
    pub fn area(&self) -> f64 {
        self.graph.area()
    }

    /// Meshes the domain so that the finest level has about the given size.
    ///
    /// It ignores symmetry, which [`mesh_with`](Self::mesh_with) uses. A size missed by more than
    /// 10% and an angle under 20° are reported in [`Hierarchy::notes`].
    ///
    /// # Errors
    /// If the size is zero or too large, or the coordinates are too coarse for it.
    pub fn mesh(&self, size: impl Into<Size>) -> Result<Hierarchy, Error> {
        self.mesh_with(&Meshing { symmetric: false, ..Meshing::new(size) })
    }

    /// [`mesh`](Self::mesh), with more settings than the size.
    ///
    /// # Errors
    /// As `mesh`, or if the meshing is cancelled.
    pub fn mesh_with(&self, meshing: &Meshing) -> Result<Hierarchy, Error> {
        let divided = self.divided(meshing)?;
        let (mesh, refinements) = divided.as_ref().unwrap_or(self).coarse_mesh(meshing)?;
        into_hierarchy(mesh, refinements, meshing, Vec::new())
    }

    /// The outline with the dividers of `meshing` as inner sides; `None` if they miss it.
    pub(crate) fn divided(&self, meshing: &Meshing) -> Result<Option<Self>, Error> {
        Ok(self.graph.divided(&meshing.dividers)?.map(|graph| Self { graph }))
    }

    /// The coarsest mesh, and how often to refine it.
    pub(crate) fn coarse_mesh(&self, meshing: &Meshing) -> Result<(Mesh, usize), Error> {
        if meshing.symmetric
            && let Some(tiled) = symmetry::mesh(&self.graph, meshing)?
        {
            return Ok(tiled);
        }
        let coarse = Mesher::new(&self.graph, meshing).run()?;
        Ok((coarse.cdt.to_mesh()?, coarse.refinements))
    }

    /// The lowest and the highest corner of a box around the domain.
    pub fn bounds(&self) -> [Point; 2] {
        let bounds = self.graph.bounds();
        [bounds.low, bounds.high]
    }
}
