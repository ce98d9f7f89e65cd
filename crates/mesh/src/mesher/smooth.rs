//! Moves free points to make triangles more nearly equilateral. No count changes, and the
//! smallest angle around a point never falls below what it was or [`GOOD_SINE`].

use super::triangulation::Triangulation;
use crate::plane::{Point, centroid, distance, rotate, signed_area, smallest_sine, step, sub};
use crate::stars::others;
use crate::{Error, Stars};

/// sin 42°: a star whose angles all exceed this needs no special care.
const GOOD_SINE: f64 = 0.669;
/// Sweeps over the points between triangulations.
const SWEEPS: usize = 3;
/// The steps that the search for a better place takes, in distances to the nearest neighbour.
const SEARCH_STEPS: [f64; 3] = [0.15, 0.06, 0.02];
/// The directions it tries at each step.
const SEARCH_DIRECTIONS: usize = 6;

/// Where a point is moved.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Smoothing {
    /// To the centre of its triangles, which evens out their sizes.
    Sizes,
    /// To where the smallest of their angles is largest.
    Angles,
}

pub(super) fn smooth<'a>(
    cdt: Triangulation<'a>,
    spacing: &dyn Fn(Point) -> f64,
    smoothing: Smoothing,
) -> Result<Triangulation<'a>, Error> {
    let triangles = cdt.triangles();
    let mut pslg = cdt.into_pslg();
    let fixed = pslg.fixed_points();
    let points = &mut pslg.points;
    let stars = Stars::new(points.len(), &triangles);
    let mut star = Star(Vec::new());
    for _ in 0..SWEEPS {
        for node in (0..points.len()).filter(|&node| !fixed[node] && stars.of(node).len() > 0) {
            star.0.clear();
            star.0.extend(stars.of(node).map(|(t, corner)| others(triangles[t], corner).map(|n| points[n as usize])));
            points[node] = match smoothing {
                Smoothing::Sizes => star.towards_centroid(points[node], spacing),
                Smoothing::Angles => star.maximise_smallest_angle(points[node]),
            };
        }
    }
    Triangulation::new(pslg)
}

/// The far edges of the triangles around a point.
struct Star(Vec<[Point; 2]>);

impl Star {
    fn worst_sine(&self, point: Point) -> f64 {
        self.0.iter().map(|&[b, c]| smallest_sine([point, b, c])).fold(1.0, f64::min)
    }

    fn towards_centroid(&self, point: Point, spacing: &dyn Fn(Point) -> f64) -> Point {
        let (mut pull, mut total) = ([0.0; 2], 0.0);
        for &[b, c] in &self.0 {
            let centre = centroid([point, b, c]);
            let weight = signed_area([point, b, c]) / spacing(centre).powi(2);
            pull = step(pull, weight, sub(centre, point));
            total += weight;
        }
        // The centroids follow the point by a third, so the fixed point lies 1.5 times as far away.
        let least = self.worst_sine(point).min(GOOD_SINE);
        let mut places = [1.5, 0.5].into_iter().map(|share| step(point, share / total, pull));
        places.find(|&place| total > 0.0 && self.worst_sine(place) >= least).unwrap_or(point)
    }

    fn maximise_smallest_angle(&self, point: Point) -> Point {
        let mut best = (self.worst_sine(point), point);
        if best.0 >= GOOD_SINE {
            return point;
        }
        let nearest = self.0.iter().map(|&[b, _]| distance(point, b)).fold(f64::INFINITY, f64::min);
        for length in SEARCH_STEPS {
            for direction in 0..SEARCH_DIRECTIONS {
                let angle = std::f64::consts::TAU * direction as f64 / SEARCH_DIRECTIONS as f64;
                let place = step(best.1, length * nearest, rotate([1.0, 0.0], angle));
                let sine = self.worst_sine(place);
                if sine > best.0 {
                    best = (sine, place);
                }
            }
        }
        best.1
    }
}
