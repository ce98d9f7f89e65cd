//! How much work may go into the angles and the size of a mesh.
//!
//! Every step of the mesher triangulates the whole outline again. That is cheap for most, which
//! get as many steps as help. An intricate outline gets a small fixed number.

/// An outline with more vertices than this is intricate: one step takes a twentieth of a second.
const INTRICATE: usize = 20_000;
/// The relative error in size at which the search stops.
pub(super) const SIZE_TOLERANCE: f64 = 0.015;
/// A larger relative error is reported.
pub(super) const ALLOWED_SIZE_ERROR: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The points that may be spent on good angles for each vertex of the outline.
    pub points_per_vertex: usize,
    /// A larger cavity is searched once in a round, even if no point comes of it. Points on one
    /// circle make a cavity of all their triangles, and each of those would search it again.
    pub largest_retried_cavity: usize,
    /// The most spacings that are tried.
    pub trials: usize,
    /// The share of the sparsest triangulation that the search takes to be independent of the spacing.
    /// Less than all makes for shorter steps, which suit a size that is noisy in the spacing.
    pub fixed_share: f64,
    /// The relative error in size that is accepted once the trials are used up.
    pub accepted_size_error: f64,
    /// The share of the missing points that one step adds, where the search leaves too few.
    pub top_up_share: f64,
    /// The relative error at which no more points are added.
    pub top_up_size_error: f64,
}

impl Limits {
    pub const USUAL: Self = Self {
        points_per_vertex: 30,
        largest_retried_cavity: usize::MAX,
        trials: 16,
        fixed_share: 0.5,
        accepted_size_error: 0.03,
        top_up_share: 0.5,
        top_up_size_error: 0.0,
    };
    const REDUCED: Self = Self {
        points_per_vertex: 4,
        largest_retried_cavity: 32,
        trials: 4,
        fixed_share: 1.0,
        accepted_size_error: ALLOWED_SIZE_ERROR,
        top_up_share: 1.0,
        top_up_size_error: SIZE_TOLERANCE,
    };

    pub fn for_outline(vertices: usize) -> Self {
        if vertices > INTRICATE { Self::REDUCED } else { Self::USUAL }
    }
}
