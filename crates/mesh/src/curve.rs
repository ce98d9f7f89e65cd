//! Straight and circular curves, parametrised by the fraction `t` of their length.

use std::f64::consts::TAU;

use crate::plane::{Bounds, Point, cross, distance, distance_squared, dot, left_of, rotate, step, sub, turn};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Circle {
    pub centre: Point,
    pub radius: f64,
}

impl Circle {
    /// The point of the circle nearest to `point`.
    pub fn project(&self, point: Point) -> Point {
        let scale = self.radius / distance(point, self.centre);
        step(self.centre, scale, sub(point, self.centre))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curve {
    pub from: Point,
    pub to: Point,
    /// `None` for a straight line.
    pub circle: Option<Circle>,
    /// The angle that an arc turns through, positive counter-clockwise; zero for a line.
    pub sweep: f64,
}

impl Curve {
    pub fn line(from: Point, to: Point) -> Self {
        Self { from, to, circle: None, sweep: 0.0 }
    }

    pub fn length(&self) -> f64 {
        match self.circle {
            Some(circle) => circle.radius * self.sweep.abs(),
            None => distance(self.from, self.to),
        }
    }

    pub fn at(&self, t: f64) -> Point {
        match self.circle {
            Some(Circle { centre, .. }) => step(centre, 1.0, rotate(sub(self.from, centre), t * self.sweep)),
            None => step(self.from, t, sub(self.to, self.from)),
        }
    }

    pub fn reversed(&self) -> Self {
        Self { from: self.to, to: self.from, sweep: -self.sweep, ..*self }
    }

    /// The parameter of the point nearest to `point` on the whole line or circle.
    pub fn parameter(&self, point: Point) -> f64 {
        match self.circle {
            Some(Circle { centre, .. }) => {
                let angle = turn(sub(self.from, centre), sub(point, centre));
                (angle * self.sweep.signum()).rem_euclid(TAU) / self.sweep.abs()
            }
            None => dot(sub(point, self.from), sub(self.to, self.from)) / distance_squared(self.from, self.to),
        }
    }

    pub fn distance_to(&self, point: Point) -> f64 {
        let t = self.parameter(point);
        if (0.0..=1.0).contains(&t) {
            distance(point, self.at(t))
        } else {
            distance(point, self.from).min(distance(point, self.to))
        }
    }

    pub fn bounds(&self) -> Bounds {
        let extremes = self.circle.into_iter().flat_map(|circle| {
            [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(|axis| step(circle.centre, circle.radius, axis))
        });
        let reached = extremes.filter(|&point| self.parameter(point) <= 1.0);
        Bounds::of(reached.chain([self.from, self.to]))
    }

    /// The signed area that a ray from `origin` sweeps as it follows the curve.
    pub fn swept_area(&self, origin: Point) -> f64 {
        let radius = self.circle.map_or(0.0, |circle| circle.radius);
        let bulge = radius * radius * (self.sweep - self.sweep.sin());
        0.5 * (cross(sub(self.from, origin), sub(self.to, origin)) + bulge)
    }

    /// The points where the two whole lines or circles meet or, failing that, come closest.
    pub fn meeting_candidates(&self, other: &Self) -> [Point; 2] {
        let either_side = |foot: Point, squared: f64, direction: Point| {
            let reach = (squared.max(0.0) / dot(direction, direction)).sqrt();
            [step(foot, reach, direction), step(foot, -reach, direction)]
        };
        let along = sub(self.to, self.from);
        match (self.circle, other.circle) {
            (None, None) => {
                let across = sub(other.to, other.from);
                [self.at(cross(sub(other.from, self.from), across) / cross(along, across)); 2]
            }
            (None, Some(Circle { centre, radius })) => {
                let foot = self.at(self.parameter(centre));
                either_side(foot, radius * radius - distance_squared(foot, centre), along)
            }
            (Some(_), None) => other.meeting_candidates(self),
            (Some(a), Some(b)) => {
                let axis = sub(b.centre, a.centre);
                let apart = dot(axis, axis);
                let t = 0.5 + 0.5 * (a.radius - b.radius) * (a.radius + b.radius) / apart;
                either_side(step(a.centre, t, axis), a.radius * a.radius - t * t * apart, left_of(axis))
            }
        }
    }
}
