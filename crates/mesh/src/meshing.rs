//! What is asked of a mesh that is yet to be made.

use std::fmt::Debug;
use std::sync::Arc;

use barbell_control::Control;

use crate::{Piece, Point, Size};

/// How to mesh a [`Barbell`](crate::Barbell) or an [`Outline`](crate::Outline).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Meshing {
    /// The size of the finest level.
    pub size: Size,
    /// Whether to find an outline's mirrors and rotations, and make its mesh from copies of one
    /// piece. A barbell has [its own setting](crate::Barbell::symmetric).
    pub symmetric: bool,
    /// What else a symmetry should respect, where the mesh cannot have all of the outline's.
    pub medium: Option<Arc<dyn Medium>>,
    /// Curves that the mesh's edges must follow where they pass through the domain.
    pub dividers: Vec<Piece>,
    /// Make one level for curved elements: with wider arcs, and with good angles even if that
    /// takes far more nodes than `size`.
    pub high_order: bool,
    /// Receives the progress, and can cancel the meshing.
    pub control: Control,
}

/// The conditions and coefficients of a problem, as far as its symmetry goes.
pub trait Medium: Debug + Send + Sync {
    /// A number for the boundary condition of the pieces with this label. Two labels get the same
    /// number if and only if they have the same condition.
    fn condition(&self, name: Option<&str>, tag: Option<i64>) -> u64;

    /// The coefficients at a point, which may lie outside the domain.
    fn coefficients(&self, at: Point) -> Vec<f64>;
}

impl Meshing {
    /// The usual settings for a mesh of this size.
    pub fn new(size: impl Into<Size>) -> Self {
        let (medium, dividers, control) = Default::default();
        Self { size: size.into(), symmetric: true, medium, dividers, high_order: false, control }
    }
}
