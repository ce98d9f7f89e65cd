//! How much work may go into the angles and the size of a mesh.
//!
//! Every step of the mesher triangulates the whole outline again. That is cheap for most, which
//! get as many steps as help. An intricate outline gets a small fixed number.

/// An outline with more vertices than this is intricate: one step takes a twentieth of a second.
const INTRICATE: usize = 20_000;
/// The relative miss in size at which the search stops.
pub(super) const CLOSE_ENOUGH: f64 = 0.015;
/// A larger relative miss is reported.
pub(super) const PROMISED_MISS: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The points that may be spent on good angles for each vertex of the outline.
    pub points_per_vertex: usize,
    /// A larger cavity is searched once in a round, even if no point comes of it. Points on one
    /// circle make a cavity of all their triangles, and each of those would search it again.
    pub largest_retried_cavity: usize,
    /// The most spacings that are tried.
    pub trials: usize,
    /// The share of the sparsest draft that the search takes to be independent of the spacing.
    /// Less than all makes for shorter steps, which suit a size that is noisy in the spacing.
    pub fixed_share: f64,
    /// The relative miss in size that is accepted once the trials are used up.
    pub accepted_miss: f64,
    /// The share of the missing points that one step of topping up adds.
    pub top_up_share: f64,
    /// The relative miss at which topping up stops.
    pub top_up_miss: f64,
}

impl Effort {
    pub const THOROUGH: Self = Self {
        points_per_vertex: 30,
        largest_retried_cavity: usize::MAX,
        trials: 16,
        fixed_share: 0.5,
        accepted_miss: 0.03,
        top_up_share: 0.5,
        top_up_miss: 0.0,
    };
    const SPARING: Self = Self {
        points_per_vertex: 4,
        largest_retried_cavity: 32,
        trials: 4,
        fixed_share: 1.0,
        accepted_miss: PROMISED_MISS,
        top_up_share: 1.0,
        top_up_miss: CLOSE_ENOUGH,
    };

    pub fn for_outline(vertices: usize) -> Self {
        if vertices > INTRICATE { Self::SPARING } else { Self::THOROUGH }
    }
}
