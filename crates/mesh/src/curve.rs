//! Straight, circular and spline curves, parametrised from 0 to 1 at nearly constant speed.

use std::f64::consts::TAU;

use crate::plane::{
    Bounds, Point, cross, distance, distance_squared, divided, dot, left_of, rotate, scaled, step, sub, turn,
};
use crate::spline::Spline;

/// The steps in which a gentle spline is searched for its crossings with another curve.
const CROSSING_STEPS: usize = 32;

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
pub(crate) enum CurveKind {
    Straight,
    /// The parameter is the share of the length.
    Arc(Circle),
    /// A piece that turns little (see `spline`). The parameter is the share of the way along the chord.
    Spline(Spline),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curve {
    pub from: Point,
    pub to: Point,
    pub kind: CurveKind,
    /// The angle that it turns through, positive counter-clockwise. For a spline, a bound on that.
    pub sweep: f64,
}

impl Curve {
    pub fn line(from: Point, to: Point) -> Self {
        Self { from, to, kind: CurveKind::Straight, sweep: 0.0 }
    }

    /// The shorter way round `circle` between two of its points.
    pub fn short_arc(from: Point, to: Point, circle: Circle) -> Self {
        Self { from, to, kind: CurveKind::Arc(circle), sweep: turn(sub(from, circle.centre), sub(to, circle.centre)) }
    }

    pub fn spline(spline: Spline) -> Self {
        let turns = spline.turns();
        let sweep = turns.iter().map(|turn| turn.abs()).sum::<f64>().copysign(turns.iter().sum());
        Self { from: spline.points[0], to: spline.points[3], kind: CurveKind::Spline(spline), sweep }
    }

    pub fn is_straight(&self) -> bool {
        self.kind == CurveKind::Straight
    }

    pub fn circle(&self) -> Option<Circle> {
        if let CurveKind::Arc(circle) = self.kind { Some(circle) } else { None }
    }

    /// The same curve between ends that have moved a little.
    pub fn between(&self, from: Point, to: Point) -> Self {
        let mut curve = Self { from, to, ..*self };
        if let CurveKind::Spline(Spline { points, .. }) = &mut curve.kind {
            let [first, last] = [sub(from, points[0]), sub(to, points[3])];
            *points = [from, step(points[1], 1.0, first), step(points[2], 1.0, last), to];
        }
        curve
    }

    pub fn length(&self) -> f64 {
        match self.kind {
            CurveKind::Straight => distance(self.from, self.to),
            CurveKind::Arc(circle) => circle.radius * self.sweep.abs(),
            CurveKind::Spline(spline) => spline.integral(|_, [x, y]| x.hypot(y)),
        }
    }

    pub fn at(&self, t: f64) -> Point {
        match self.kind {
            CurveKind::Straight => step(self.from, t, sub(self.to, self.from)),
            CurveKind::Arc(Circle { centre, .. }) => step(centre, 1.0, rotate(sub(self.from, centre), t * self.sweep)),
            CurveKind::Spline(spline) => step(self.from, 1.0, spline.offset(spline.over_chord(t)).0),
        }
    }

    /// The offset from the start at `t`, accurate however short the curve is, and its derivative.
    pub fn offset(&self, t: f64) -> (Point, Point) {
        let chord = sub(self.to, self.from);
        match self.kind {
            CurveKind::Straight => (scaled(t, chord), chord),
            CurveKind::Arc(Circle { centre, .. }) => {
                let (spoke, half) = (sub(self.from, centre), 0.5 * t * self.sweep);
                let along = |angle: f64, scale: f64| scaled(scale, left_of(rotate(spoke, angle)));
                (along(half, 2.0 * half.sin()), along(2.0 * half, self.sweep))
            }
            CurveKind::Spline(spline) => {
                let u = spline.over_chord(t);
                let (offset, mut velocity) = spline.offset(u);
                // Where a control point lies on an end, the derivative vanishes, so it is taken just beside the end.
                if dot(velocity, chord) <= 1e-8 * dot(chord, chord) {
                    velocity = spline.offset(u.clamp(1e-7, 1.0 - 1e-7)).1;
                }
                (offset, divided(scaled(dot(chord, chord), velocity), dot(velocity, chord)))
            }
        }
    }

    /// How far the curve lies off the same share of its chord, and the derivative of that.
    pub fn bulge(&self, t: f64) -> (Point, Point) {
        let chord = if let CurveKind::Arc(_) = self.kind { self.offset(1.0).0 } else { sub(self.to, self.from) };
        let (offset, velocity) = self.offset(t);
        (step(offset, -t, chord), sub(velocity, chord))
    }

    /// The part between two parameters, which runs between the given points.
    pub fn part(&self, span: [f64; 2], [from, to]: [Point; 2]) -> Self {
        match self.kind {
            CurveKind::Spline(spline) => {
                Self::spline(spline.part(span.map(|t| spline.over_chord(t)))).between(from, to)
            }
            _ => Self { from, to, sweep: self.sweep * (span[1] - span[0]), ..*self },
        }
    }

    /// The parts before and after `t`.
    pub fn cut(&self, t: f64) -> [Self; 2] {
        let point = self.at(t);
        [self.part([0.0, t], [self.from, point]), self.part([t, 1.0], [point, self.to])]
    }

    pub fn reversed(&self) -> Self {
        let kind =
            if let CurveKind::Spline(spline) = self.kind { CurveKind::Spline(spline.reversed()) } else { self.kind };
        Self { from: self.to, to: self.from, sweep: -self.sweep, kind }
    }

    /// The parameter of the point nearest to `point` on the whole line or circle, or on the spline.
    pub fn parameter(&self, point: Point) -> f64 {
        let along_chord = dot(sub(point, self.from), sub(self.to, self.from)) / distance_squared(self.from, self.to);
        match self.kind {
            CurveKind::Straight => along_chord,
            CurveKind::Arc(Circle { centre, .. }) => {
                let angle = turn(sub(self.from, centre), sub(point, centre));
                (angle * self.sweep.signum()).rem_euclid(TAU) / self.sweep.abs()
            }
            CurveKind::Spline(_) => (0..8).fold(along_chord.clamp(0.0, 1.0), |t, _| {
                let (offset, velocity) = self.offset(t);
                (t + dot(sub(sub(point, self.from), offset), velocity) / dot(velocity, velocity)).clamp(0.0, 1.0)
            }),
        }
    }

    /// The point nearest to `point` on the whole line or circle, or on the spline.
    pub fn project(&self, point: Point) -> Point {
        self.circle().map_or_else(|| self.at(self.parameter(point)), |circle| circle.project(point))
    }

    pub fn distance_to(&self, point: Point) -> f64 {
        let (t, to_ends) = (self.parameter(point), distance(point, self.from).min(distance(point, self.to)));
        if (0.0..=1.0).contains(&t) { distance(point, self.at(t)).min(to_ends) } else { to_ends }
    }

    pub fn bounds(&self) -> Bounds {
        if let CurveKind::Spline(spline) = self.kind {
            return Bounds::of(spline.points);
        }
        let Some(Circle { centre, radius }) = self.circle() else { return Bounds::of([self.from, self.to]) };
        let extremes =
            [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].iter().map(|&axis| step(centre, radius, axis));
        let reached = extremes.filter(|&point| self.parameter(point) <= 1.0);
        Bounds::of(reached.chain([self.from, self.to]))
    }

    /// The signed area that a ray from `origin` sweeps as it follows the curve.
    pub fn swept_area(&self, origin: Point) -> f64 {
        let bulge = match self.kind {
            CurveKind::Straight => 0.0,
            CurveKind::Arc(Circle { radius, .. }) => radius * radius * (self.sweep - self.sweep.sin()),
            CurveKind::Spline(spline) => spline.integral(cross),
        };
        0.5 * (cross(sub(self.from, origin), sub(self.to, origin)) + bulge)
    }

    /// Whether `point` lies between a short curve and its chord, and over `tolerance` from the curve.
    pub fn bulges_over(&self, point: Point, tolerance: f64) -> bool {
        let (chord, length) = (sub(self.to, self.from), distance(self.from, self.to));
        let height = |offset: Point| cross(offset, chord) / length;
        let (own, slack) = (height(sub(point, self.from)), Bounds::of([self.from, self.to]).resolution());
        match self.kind {
            CurveKind::Straight => false,
            CurveKind::Arc(Circle { centre, radius }) => {
                self.sweep.signum() * own >= -slack && distance(point, centre) < radius - tolerance
            }
            CurveKind::Spline(_) => {
                let share = dot(sub(point, self.from), chord) / dot(chord, chord);
                let arch = height(self.offset(share).0);
                (0.0..=1.0).contains(&share) && (-slack..arch.abs() - tolerance).contains(&(arch.signum() * own))
            }
        }
    }

    /// The points where two curves may meet. For whole lines and circles that miss each other,
    /// those where they come closest.
    pub fn meeting_candidates(&self, other: &Self) -> Vec<Point> {
        let either_side = |foot: Point, squared: f64, direction: Point| {
            let reach = (squared.max(0.0) / dot(direction, direction)).sqrt();
            vec![step(foot, reach, direction), step(foot, -reach, direction)]
        };
        let along = sub(self.to, self.from);
        match (self.kind, other.kind) {
            (CurveKind::Spline(_), _) => self.changes_of_side(other),
            (_, CurveKind::Spline(_)) | (CurveKind::Arc(_), CurveKind::Straight) => other.meeting_candidates(self),
            (CurveKind::Straight, CurveKind::Straight) => {
                let across = sub(other.to, other.from);
                vec![self.at(cross(sub(other.from, self.from), across) / cross(along, across))]
            }
            (CurveKind::Straight, CurveKind::Arc(Circle { centre, radius })) => {
                let foot = self.at(self.parameter(centre));
                either_side(foot, radius * radius - distance_squared(foot, centre), along)
            }
            (CurveKind::Arc(a), CurveKind::Arc(b)) => {
                let axis = sub(b.centre, a.centre);
                let apart = dot(axis, axis);
                let t = 0.5 + 0.5 * (a.radius - b.radius) * (a.radius + b.radius) / apart;
                either_side(step(a.centre, t, axis), a.radius * a.radius - t * t * apart, left_of(axis))
            }
        }
    }

    /// Where this curve passes from one side of `other` to its other side, by bisection.
    fn changes_of_side(&self, other: &Self) -> Vec<Point> {
        let is_left = |t: f64| {
            let (offset, velocity) = other.offset(other.parameter(self.at(t)));
            cross(velocity, sub(sub(self.at(t), other.from), offset)) > 0.0
        };
        let samples: Vec<(f64, bool)> =
            (0..=CROSSING_STEPS).map(|index| index as f64 / CROSSING_STEPS as f64).map(|t| (t, is_left(t))).collect();
        let bisect = |pair: &[(f64, bool)]| {
            let halve = |(low, high): (f64, f64), _| match 0.5 * (low + high) {
                middle if is_left(middle) == pair[0].1 => (middle, high),
                middle => (low, middle),
            };
            self.at((0..48).fold((pair[0].0, pair[1].0), halve).0)
        };
        samples.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(bisect).collect()
    }
}
