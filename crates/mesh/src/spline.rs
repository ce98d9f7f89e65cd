//! Rational cubic Bézier curves, which hold both cubics and arcs of ellipses exactly.
//!
//! Everything here is in the curve's own parameter u. A spline is made of *gentle* pieces, which
//! turn so little that each is a graph over its chord.

use crate::plane::{Point, divided, dot, step, sub, turn};

/// The most that the control polygon of a gentle piece turns, in radians: a little over 45°,
/// so that rounding cannot decide whether half of a nearly circular quadrant is gentle.
const GENTLE_TURN: f64 = 0.87;
/// A piece that is not gentle after this many halvings holds a cusp.
const MOST_HALVINGS: usize = 24;
/// The five-point Gauss rule on [−1, 1], by its non-negative nodes.
const GAUSS: [(f64, f64); 3] = [
    (0.0, 0.568_888_888_888_888_9 / 2.0),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spline {
    pub points: [Point; 4],
    pub weights: [f64; 4],
}

impl Spline {
    pub fn cubic(points: [Point; 4]) -> Self {
        Self { points, weights: [1.0; 4] }
    }

    /// The quarter of an ellipse from the end of one semi-axis to that of the other.
    pub fn quadrant(centre: Point, first: Point, second: Point) -> Self {
        let root = std::f64::consts::SQRT_2;
        let (weight, lean) = ((1.0 + root) / 3.0, root / (1.0 + root));
        let offsets = [first, step(first, lean, second), step(second, lean, first), second];
        Self { points: offsets.map(|offset| step(centre, 1.0, offset)), weights: [1.0, weight, weight, 1.0] }
    }

    /// The conic from the first corner to the last that touches their triangle. An ellipse's `weight` is
    /// the cosine of half the angle that its parameter turns through.
    pub fn conic([from, apex, to]: [Point; 3], weight: f64) -> Self {
        let (lean, raised) = (2.0 * weight / (1.0 + 2.0 * weight), (1.0 + 2.0 * weight) / 3.0);
        let [first, second] = [from, to].map(|end| step(end, lean, sub(apex, end)));
        Self { points: [from, first, second, to], weights: [1.0, raised, raised, 1.0] }
    }

    pub fn reversed(&self) -> Self {
        let (mut points, mut weights) = (self.points, self.weights);
        points.reverse();
        weights.reverse();
        Self { points, weights }
    }

    /// De Casteljau's scheme with one parameter for each level, as [w·x, w·y, w] from the start.
    fn blossom(&self, parameters: [f64; 3]) -> [f64; 3] {
        let mut row: [[f64; 3]; 4] = std::array::from_fn(|k| {
            let ([x, y], weight) = (sub(self.points[k], self.points[0]), self.weights[k]);
            [weight * x, weight * y, weight]
        });
        for (level, u) in parameters.into_iter().enumerate() {
            for k in 0..3 - level {
                row[k] = std::array::from_fn(|axis| (1.0 - u) * row[k][axis] + u * row[k + 1][axis]);
            }
        }
        row[0]
    }

    /// The offset from the start at `u`, and its derivative.
    pub fn offset(&self, u: f64) -> (Point, Point) {
        let (before, after) = (self.blossom([u, u, 0.0]), self.blossom([u, u, 1.0]));
        let [x, y, weight] = std::array::from_fn(|axis| (1.0 - u) * before[axis] + u * after[axis]);
        let [dx, dy, rise] = std::array::from_fn(|axis| 3.0 * (after[axis] - before[axis]));
        let offset = [x / weight, y / weight];
        (offset, divided(step([dx, dy], -rise, offset), weight))
    }

    pub fn part(&self, [from, to]: [f64; 2]) -> Self {
        let controls =
            [[from; 3], [from, from, to], [from, to, to], [to; 3]].map(|parameters| self.blossom(parameters));
        Self {
            points: controls.map(|[x, y, weight]| step(self.points[0], weight.recip(), [x, y])),
            weights: controls.map(|control| control[2]),
        }
    }

    /// The turns of the control polygon, whose sizes sum to more than the curve turns.
    pub fn turns(&self) -> Vec<f64> {
        let legs: Vec<Point> = self.points.windows(2).map(|pair| sub(pair[1], pair[0])).collect();
        let longest = legs.iter().map(|&leg| dot(leg, leg)).fold(0.0, f64::max);
        // A control point on an end gives a leg of rounding errors, with no direction.
        let legs: Vec<Point> = legs.into_iter().filter(|&leg| dot(leg, leg) > 1e-12 * longest).collect();
        legs.windows(2).map(|pair| turn(pair[0], pair[1])).collect()
    }

    /// The gentle pieces, in order, or the place of a cusp.
    pub fn gentle_pieces(&self) -> Result<Vec<Self>, Point> {
        let (mut pieces, mut pending) = (Vec::new(), vec![(*self, 0)]);
        while let Some((piece, halvings)) = pending.pop() {
            if piece.turns().iter().map(|turn| turn.abs()).sum::<f64>() <= GENTLE_TURN {
                pieces.push(piece);
            } else if halvings == MOST_HALVINGS {
                return Err(piece.points[0]);
            } else {
                pending.extend([[0.5, 1.0], [0.0, 0.5]].map(|half| (piece.part(half), halvings + 1)));
            }
        }
        Ok(pieces)
    }

    /// The u at which a gentle piece is `share` of the way along its chord.
    pub fn over_chord(&self, share: f64) -> f64 {
        let chord = sub(self.points[3], self.points[0]);
        let (mut u, mut bracket) = (share.clamp(0.0, 1.0), [0.0, 1.0]);
        if u != share || u == 0.0 || u == 1.0 {
            return u;
        }
        for _ in 0..64 {
            let (offset, velocity) = self.offset(u);
            let excess = dot(offset, chord) - share * dot(chord, chord);
            bracket[usize::from(excess > 0.0)] = u;
            let newton = u - excess / dot(velocity, chord);
            if (newton - u).abs() <= 4.0 * f64::EPSILON {
                return newton;
            }
            u = if bracket[0] < newton && newton < bracket[1] { newton } else { 0.5 * (bracket[0] + bracket[1]) };
        }
        u
    }

    /// The integral over u of `integrand(offset, derivative)`.
    pub fn integral(&self, integrand: impl Fn(Point, Point) -> f64) -> f64 {
        let term = |u: f64| {
            let (offset, velocity) = self.offset(u);
            integrand(offset, velocity)
        };
        let quarter =
            |middle: f64| GAUSS.map(|(x, weight)| weight * (term(middle - x / 8.0) + term(middle + x / 8.0)) / 8.0);
        [0.125, 0.375, 0.625, 0.875].into_iter().flat_map(quarter).sum()
    }
}
