//! The barbell's dimensions, and the ranges in which they are possible.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Deref;

use super::parameters::{Barbell, Layout};
use crate::Error;
use crate::error::rounded;
use crate::plane::{Point, distance, divided, rotate, sub};

/// Keeps the coarse mesh, which has dozens of nodes in every lobe, quick to make.
const MOST_LOBES: usize = 10_000;
/// Leaves the whole domain within the sizes that a mesh may have.
const RADII: [f64; 2] = [1e-30, 1e30];
/// The finest detail and the longest neck, in radii, that double precision can resolve.
const FINEST: f64 = 1e-6;
const LONGEST_NECK: f64 = 1e3;
/// The spacing in a narrow neck, as a share of that in a lobe. The gaps in a cluster depend on
/// the decay along the necks and on their inward corners, and converge slowest.
const NECK_SPACING: f64 = 0.45;
/// The distance from a neck, in radii, over which the spacing would grow by a lobe's spacing.
const GRADING_LENGTH: f64 = 0.8;

/// The two kinds of boundary. Both meshers name a group by its kind and tag it with its index.
pub(super) const LOBE: &str = "lobe";
pub(super) const NECK: &str = "neck";

/// A barbell's derived dimensions.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a>(pub &'a Barbell);

impl Deref for Shape<'_> {
    type Target = Barbell;

    fn deref(&self) -> &Barbell {
        self.0
    }
}

impl Shape<'_> {
    /// Whether the necks close a loop.
    pub fn is_ring(self) -> bool {
        self.layout == Layout::Ring && self.lobes > 2
    }

    pub fn necks(self) -> usize {
        if self.is_ring() { self.lobes } else { self.lobes.saturating_sub(1) }
    }

    /// The distance between neighbouring centres.
    pub fn pitch(self) -> f64 {
        2.0 * self.radius + self.neck_length
    }

    pub fn lobe_radius(self, lobe: usize) -> f64 {
        if lobe == 0 { self.radius * (1.0 + self.imbalance) } else { self.radius }
    }

    pub fn centre(self, lobe: usize) -> Point {
        let (lobe, lobes) = (lobe as f64, self.lobes as f64);
        if self.is_ring() {
            rotate([0.0, -0.5 * self.pitch() / (PI / lobes).sin()], TAU * (lobe - 0.5) / lobes)
        } else {
            [self.pitch() * (lobe - 0.5 * (lobes - 1.0)), 0.0]
        }
    }

    /// The lobes that a neck leads from and to.
    pub fn joined(self, neck: usize) -> [usize; 2] {
        [neck, (neck + 1) % self.lobes]
    }

    /// The unit vector along a neck.
    pub fn direction(self, neck: usize) -> Point {
        let [from, to] = self.joined(neck).map(|lobe| self.centre(lobe));
        divided(sub(to, from), distance(from, to))
    }

    /// The angle between a neck and the line that mirrors it onto its lobe's other neck.
    pub fn mirror_angle(self) -> f64 {
        if self.is_ring() { FRAC_PI_2 - PI / self.lobes as f64 } else { FRAC_PI_2 }
    }

    /// Where a neck along the x axis meets a lobe of this radius at the origin, above the axis.
    pub fn corner(self, radius: f64) -> Point {
        let half = 0.5 * self.neck_width;
        [((radius - half) * (radius + half)).sqrt(), half]
    }

    /// The local spacing as a share of a lobe's, at `[along, across]` from a neck's middle.
    pub fn grading(self, [along, across]: Point) -> f64 {
        let [x, y] = self.corner(self.radius);
        let outside = [along.abs() - (0.5 * self.pitch() - x), across.abs() - y].map(|gap| gap.max(0.0));
        let in_neck = NECK_SPACING.max(0.5 * self.neck_width / self.radius);
        (in_neck + distance(outside, [0.0; 2]) / (GRADING_LENGTH * self.radius)).min(1.0)
    }

    pub fn area(self) -> f64 {
        // The part of a bar between two centres that lies within one of the lobes.
        let covered = |lobe: usize| {
            let radius = self.lobe_radius(lobe);
            let [x, y] = self.corner(radius);
            x * y + radius * radius * y.atan2(x)
        };
        let disc = |lobe: usize| PI * self.lobe_radius(lobe).powi(2);
        let bar = |neck: usize| self.pitch() * self.neck_width - self.joined(neck).map(covered).iter().sum::<f64>();
        (0..self.lobes).map(disc).chain((0..self.necks()).map(bar)).sum()
    }

    pub fn validate(self) -> Result<(), Error> {
        if !(1..=MOST_LOBES).contains(&self.lobes) {
            return Err(Error::parameter("dumbbells", self.lobes, format!("from 1 to {MOST_LOBES}")));
        }
        let (radius, finest) = (self.radius, FINEST * self.radius);
        check("radius", radius, RADII, "")?;
        if self.lobes == 1 {
            check("neck-length", self.neck_length, RADII, "")?;
            check("neck-width", self.neck_width, RADII, "")?;
            return check("imbalance", self.imbalance, [FINEST - 1.0, 1.0 / FINEST], "");
        }
        check("neck-length", self.neck_length, [finest, LONGEST_NECK * radius], "")?;

        let widest = 2.0 * radius * self.mirror_angle().sin();
        let too_wide = match self.is_ring() && self.neck_width < 2.0 * radius {
            true => "the two necks of a lobe would collide",
            false => "a neck must be narrower than its lobe",
        };
        check(
            "neck-width",
            self.neck_width,
            [finest, widest - finest],
            if self.neck_width > finest { too_wide } else { "" },
        )?;

        let mut largest = (radius + self.neck_length, "the first lobe would overlap its neighbour");
        let to_opposite_neck = self.pitch() * (PI / 3.0).sin() - 0.5 * self.neck_width;
        if self.is_ring() && self.lobes == 3 && to_opposite_neck < largest.0 {
            largest = (to_opposite_neck, "the first lobe would reach the opposite neck");
        }
        let smallest = (self.neck_width + finest) / widest - 1.0;
        let range = [smallest.min(0.0), ((largest.0 - finest) / radius - 1.0).max(0.0)];
        let why = if self.imbalance > 0.0 { largest.1 } else { "the first lobe would be too small for its necks" };
        check("imbalance", self.imbalance, range, why)
    }
}

/// Refuses a value outside `range`, saying `why` if it is a number at all.
fn check(name: &'static str, value: f64, range: [f64; 2], why: &str) -> Result<(), Error> {
    if (range[0]..=range[1]).contains(&value) {
        return Ok(());
    }
    let [low, high] = range.map(|limit| rounded(limit, 5));
    let why = if why.is_empty() || !value.is_finite() { String::new() } else { format!(": {why}") };
    Err(Error::parameter(name, rounded(value, 15), format!("strictly between {low} and {high}{why}")))
}
