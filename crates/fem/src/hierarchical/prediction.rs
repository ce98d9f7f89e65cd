//! What each element's error would be at other degrees, or after a layer is cut from it.
//!
//! The goal is shared equally among the elements, and errors are in units of one such share: an element
//! whose error is at most 1 needs no refinement.

use barbell_mesh::Point;

use super::basis::MAX_DEGREE;
use super::grade::{GRADING, distance};

/// Fewer degrees than these show too little of how the error falls.
pub(super) const LEAST_DEGREE: usize = 2;
/// The degree of the innermost elements at a strong corner.
const CORNER_DEGREE: usize = 3;
/// No degree is trusted to multiply an error by less than this.
const BEST_RATE: f64 = 0.02;
/// At a low degree, a slower rate than this is the pollution of a corner, or a wave not yet resolved.
const WORST_EARLY_RATE: f64 = 0.25;
/// From this degree on, an element whose rate is this slow holds a singularity of its own.
const STAGNATION_DEGREE: usize = 6;
const STAGNATION_RATE: f64 = 0.5;
/// The C in a layer's error C·S·rᵖ·p^(−2α − 1), where the corner that it was cut from had S·p^(−4α).
const LAYER_SHARE: f64 = 16.0;
/// A corner with a smaller exponent is strong: only layers help.
pub(super) const STRONG: f64 = 1.5;
/// A weak corner gets no layer if raising the degree by this much is enough.
const WEAK_DEGREES: f64 = 2.0;
/// An element that needs a higher degree just to resolve the waves is split.
const WAVE_DEGREE: usize = 9;

/// An element's error at its present degree, and what decides how fast it falls.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prediction {
    pub error: f64,
    pub degree: usize,
    /// The factor by which the last degree lowered the error.
    pub rate: f64,
    /// The asymptotic rate that the nearest strong corner allows, and that corner's exponent.
    pub nearby: (f64, f64),
    pub least_degree: usize,
    /// Whether quadrature is the cause, which a degree hardly helps.
    pub is_quadrature_limited: bool,
}

impl Prediction {
    /// On a smooth element the rate improves with the square of the degree, as a Taylor series's
    /// does, until a corner nearby holds it back.
    fn smooth_degree(&self) -> usize {
        let (mut degree, mut error) = (self.degree, self.error);
        while error > 1.0 && degree <= MAX_DEGREE {
            degree += 1;
            // At high degrees the measured rate is taken as it is, with no further improvement.
            let of_waves =
                if self.degree < STAGNATION_DEGREE { (self.degree as f64 / degree as f64).powi(2) } else { 1.0 };
            let (of_corner, alpha) = self.nearby;
            let of_corner = of_corner * (1.0 - 1.0 / degree as f64).powf(2.0 * alpha + 1.0);
            error *= (self.rate.min(WORST_EARLY_RATE) * of_waves).max(of_corner).max(BEST_RATE);
        }
        degree.max(self.least_degree)
    }

    /// The degree that would suffice at a corner of this exponent, where the error falls like p^(−4α).
    fn singular_degree(&self, alpha: f64) -> f64 {
        self.degree as f64 * self.error.powf(0.25 / alpha)
    }

    /// The degree to take, at a corner of this exponent if any.
    pub fn degree(&self, alpha: Option<f64>) -> usize {
        let needed = match alpha {
            Some(alpha) if alpha < STRONG => self.degree.max(self.least_degree),
            Some(alpha) => self.smooth_degree().max(self.singular_degree(alpha).ceil() as usize),
            None => self.smooth_degree(),
        };
        needed.min(MAX_DEGREE)
    }

    pub fn needs_layer(&self, alpha: f64) -> bool {
        self.singular_degree(alpha) > self.degree as f64 + if alpha < STRONG { 0.0 } else { WEAK_DEGREES }
    }

    pub fn needs_splitting(&self, alpha: Option<f64>) -> bool {
        let needs_too_high_a_degree = self.degree + 2 >= MAX_DEGREE && self.smooth_degree() > MAX_DEGREE;
        let stagnates = self.degree >= STAGNATION_DEGREE && self.rate >= STAGNATION_RATE;
        let is_smooth = alpha.is_none_or(|alpha| alpha >= STRONG);
        self.least_degree > WAVE_DEGREE.max(self.degree)
            || (self.error > 1.0
                && (self.is_quadrature_limited || (is_smooth && (needs_too_high_a_degree || stagnates))))
    }

    /// The prediction for the children of a split element, which keep its degree.
    pub fn split(self) -> Self {
        Self { error: 1.0, least_degree: self.degree.max(self.least_degree / 2), ..self }
    }

    /// The prediction for one `part` of a corner's triangle once a layer is cut from it.
    pub fn layered(self, corner: Point, alpha: f64, part: [Point; 3]) -> Self {
        let at_corner = part.contains(&corner);
        let rate = if at_corner { 0.0 } else { rate_near(corner, part) };
        let shrunk = if at_corner { GRADING.powf(2.0 * alpha) } else { 1.0 };
        let at = |degree: usize| self.error * shrunk * (self.degree as f64 / degree as f64).powf(4.0 * alpha);
        // A layer is most of its triangle, and must resolve the same waves.
        let least_degree = if at_corner { LEAST_DEGREE } else { self.least_degree };
        let (degree, error) = match (alpha < STRONG, at_corner) {
            (true, true) => (CORNER_DEGREE, at(CORNER_DEGREE)),
            (true, false) => (1, LAYER_SHARE * rate * at(1)),
            // At a weak corner, the error may as well be the smooth part's.
            (false, _) => (self.degree, at(self.degree)),
        };
        Self { error, degree, rate: 0.0, nearby: (rate, alpha), least_degree, is_quadrature_limited: false }
    }
}

/// The factor by which each degree asymptotically lowers the error on a triangle of a function that is
/// singular at `corner`: 1/ρ², for the smallest Bernstein ellipse about a side that passes through it.
pub(super) fn rate_near(corner: Point, [a, b, c]: [Point; 3]) -> f64 {
    let axis = |[from, to]: [Point; 2]| (distance(corner, from) + distance(corner, to)) / distance(from, to);
    let axis = [[a, b], [b, c], [c, a]].map(axis).into_iter().fold(f64::INFINITY, f64::min).max(1.0);
    (axis + (axis * axis - 1.0).sqrt()).powi(-2)
}

/// The corner of a triangle with the strongest singularity, if it has any.
pub(super) fn strongest_corner(triangle: [u32; 3], exponents: &[f64]) -> Option<(u32, f64)> {
    let singular = triangle.into_iter().filter_map(|node| Some((node, *exponents.get(node as usize)?)));
    singular.filter(|(_, alpha)| alpha.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1))
}
