//! Affine maps of the plane.

use super::style::Declared;
use super::xml::error_at;
use crate::Point;
use crate::plane::{scaled, step};
use barbell_formats::Error;
use svgtypes::Transform;

/// The images of the two unit vectors and of the origin.
#[derive(Clone, Copy)]
pub(super) struct Affine([Point; 3]);

impl Affine {
    /// Scales each axis, and then moves the origin to `offset`.
    pub fn scaling([x, y]: [f64; 2], offset: Point) -> Self {
        Self([[x, 0.0], [0.0, y], offset])
    }

    /// An element's `transform`.
    pub fn declared(declared: &Declared) -> Result<Self, Error> {
        let Some(text) = declared.get("transform").filter(|&text| text != "none") else {
            return Ok(Self::scaling([1.0; 2], [0.0; 2]));
        };
        let is_zero = |word: &str| word.trim_end_matches(['p', 'x', '%']).parse() == Ok(0.0);
        if declared.get("transform-origin").is_some_and(|origin| !origin.split_whitespace().all(is_zero)) {
            return Err(error_at(declared.node, "`transform-origin` is not supported; save the drawing as plain SVG"));
        }
        // In a style, the same lengths and angles have units.
        let plain = text.replace("px", "").replace("deg", "");
        let Transform { a, b, c, d, e, f } = plain.parse().map_err(|_| declared.unreadable("transform"))?;
        Ok(Self([[a, b], [c, d], [e, f]]))
    }

    pub fn vector(&self, [x, y]: Point) -> Point {
        step(scaled(x, self.0[0]), y, self.0[1])
    }

    pub fn point(&self, point: Point) -> Point {
        step(self.0[2], 1.0, self.vector(point))
    }

    /// The map that does `first`, and then this.
    pub fn after(&self, Self([x, y, origin]): Self) -> Self {
        Self([self.vector(x), self.vector(y), self.point(origin)])
    }
}
