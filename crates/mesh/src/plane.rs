//! Points, vectors and triangles in the plane.

use crate::sort;

/// A point of the plane, `[x, y]`.
pub type Point = [f64; 2];

/// Bits of each coordinate that order points along the Hilbert curve.
const HILBERT_BITS: u8 = 24;

pub(crate) fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// `from + scale · direction`.
pub(crate) fn step(from: Point, scale: f64, direction: Point) -> Point {
    [from[0] + scale * direction[0], from[1] + scale * direction[1]]
}

pub(crate) fn scaled(factor: f64, a: Point) -> Point {
    [factor * a[0], factor * a[1]]
}

pub(crate) fn divided(a: Point, divisor: f64) -> Point {
    [a[0] / divisor, a[1] / divisor]
}

pub(crate) fn opposite(a: Point) -> Point {
    [-a[0], -a[1]]
}

/// The coordinates of the nodes of an edge or a triangle.
#[inline]
pub(crate) fn points_of<const N: usize>(nodes: [u32; N], points: &[Point]) -> [Point; N] {
    nodes.map(|node| points[node as usize])
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The vector turned a quarter turn counter-clockwise.
pub(crate) fn left_of(a: Point) -> Point {
    [-a[1], a[0]]
}

pub(crate) fn rotate(a: Point, angle: f64) -> Point {
    let (sin, cos) = angle.sin_cos();
    [cos * a[0] - sin * a[1], sin * a[0] + cos * a[1]]
}

/// The angle from `a` to `b`, in (−π, π].
pub(crate) fn turn(a: Point, b: Point) -> f64 {
    cross(a, b).atan2(dot(a, b))
}

pub(crate) fn distance_squared(a: Point, b: Point) -> f64 {
    dot(sub(a, b), sub(a, b))
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    distance_squared(a, b).sqrt()
}

pub(crate) fn midpoint(a: Point, b: Point) -> Point {
    [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]
}

pub(crate) fn is_finite(a: Point) -> bool {
    a[0].is_finite() && a[1].is_finite()
}

pub(crate) fn centroid([a, b, c]: [Point; 3]) -> Point {
    step(step(a, 1.0 / 3.0, sub(b, a)), 1.0 / 3.0, sub(c, a))
}

pub(crate) fn circumcentre([a, b, c]: [Point; 3]) -> Point {
    let normal = left_of(sub(b, a));
    let height = 0.5 * dot(sub(c, a), sub(c, b)) / dot(normal, sub(c, a));
    step(midpoint(a, b), height, normal)
}

/// Positive for a counter-clockwise triangle.
pub(crate) fn signed_area([a, b, c]: [Point; 3]) -> f64 {
    0.5 * cross(sub(b, a), sub(c, a))
}

/// Squared lengths of the sides; side `k` runs from corner `k` to the next.
pub(crate) fn sides_squared([a, b, c]: [Point; 3]) -> [f64; 3] {
    [distance_squared(a, b), distance_squared(b, c), distance_squared(c, a)]
}

/// The number of the shortest side. The smallest angle is at the corner that it does not touch.
pub(crate) fn shortest_side(corners: [Point; 3]) -> usize {
    let sides = sides_squared(corners);
    (1..3).fold(0, |best, k| if sides[k] < sides[best] { k } else { best })
}

/// The sine of the smallest angle, negative for a clockwise triangle.
pub(crate) fn smallest_sine(corners: [Point; 3]) -> f64 {
    let [a, b, c] = sides_squared(corners);
    2.0 * signed_area(corners) / (a * b).max(b * c).max(c * a).sqrt()
}

/// The corners of the convex hull, counter-clockwise, by Andrew's monotone chain.
pub(crate) fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    sort::by_float(&mut points, |&[_, y]| y);
    // Adding zero turns −0 into 0.
    sort::by_float(&mut points, |&[x, _]| x + 0.0);
    let chain = |points: &mut dyn Iterator<Item = &Point>| {
        let mut chain = Vec::new();
        for &point in points {
            while chain.last_chunk().is_some_and(|&[a, b]| signed_area([a, b, point]) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}

/// A low-discrepancy sequence in [0, 1): the fractional parts of the multiples of the golden ratio.
pub(crate) fn low_discrepancy(index: usize) -> f64 {
    (std::f64::consts::GOLDEN_RATIO * index as f64).fract()
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for point in points {
            low = [low[0].min(point[0]), low[1].min(point[1])];
            high = [high[0].max(point[0]), high[1].max(point[1])];
        }
        Self { low, high }
    }

    /// The longer side.
    pub fn extent(&self) -> f64 {
        (self.high[0] - self.low[0]).max(self.high[1] - self.low[1])
    }

    /// The spacing of floating-point numbers at the coordinate farthest from zero.
    pub fn resolution(&self) -> f64 {
        let coordinates = self.low.iter().chain(&self.high);
        f64::EPSILON * coordinates.fold(0.0, |most, x| x.abs().max(most))
    }

    /// How far along a Hilbert curve through the box a point lies.
    pub fn hilbert_key(&self, point: Point) -> u64 {
        let scale = f64::from((1u32 << HILBERT_BITS) - 1) / self.extent();
        let [x, y] = sub(point, self.low).map(|offset| (offset * scale) as u32);
        fast_hilbert::xy2h(x, y, HILBERT_BITS)
    }

    /// The box grown by `margin` on every side, for searching an R-tree.
    pub fn envelope(&self, margin: f64) -> rstar::AABB<Point> {
        rstar::AABB::from_corners(self.low.map(|x| x - margin), self.high.map(|x| x + margin))
    }
}
