//! The pieces that a user draws an outline with.

use std::f64::consts::TAU;

use crate::Error;
use crate::curve::{Circle, Curve, CurveKind};
use crate::error::{check_extent, place, rounded};
use crate::plane::{Bounds, Point, distance, dot, is_finite, left_of, midpoint, rotate, step, sub, turn};
use crate::spline::Spline;

/// How far an arc's two radii may differ, relatively: enough for coordinates typed to four digits.
const RADIUS_MISMATCH: f64 = 1e-3;

/// The name and tag of an edge group or a region.
pub(crate) type Label = (Option<String>, Option<i64>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Path {
    Line { from: Point, to: Point },
    Arc { from: Point, to: Point, centre: Point, counter_clockwise: bool },
    Circle(Circle),
    Bezier([Point; 4]),
    Ellipse { centre: Point, semi_axes: [f64; 2], angle: f64 },
}

/// A straight or curved part of an [`Outline`](crate::Outline).
///
/// Pieces with the same name and tag form one [`EdgeGroup`](crate::EdgeGroup) of the mesh.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    path: Path,
    pub(crate) label: Label,
}

impl Piece {
    /// A straight line.
    pub fn line(from: Point, to: Point) -> Self {
        Self::unlabelled(Path::Line { from, to })
    }

    /// An arc about `centre`, which must be equally far from both ends, to 0.1%.
    pub fn arc(from: Point, to: Point, centre: Point, counter_clockwise: bool) -> Self {
        Self::unlabelled(Path::Arc { from, to, centre, counter_clockwise })
    }

    /// A whole circle, which is a loop by itself.
    pub fn circle(centre: Point, radius: f64) -> Self {
        Self::unlabelled(Path::Circle(Circle { centre, radius }))
    }

    /// A cubic Bézier curve, which leaves `from` towards the first control point and arrives from the second.
    pub fn bezier(from: Point, to: Point, controls: [Point; 2]) -> Self {
        Self::unlabelled(Path::Bezier([from, controls[0], controls[1], to]))
    }

    /// A whole ellipse, which is a loop by itself. Its first axis lies at `angle` radians to the x axis.
    pub fn ellipse(centre: Point, semi_axes: [f64; 2], angle: f64) -> Self {
        match semi_axes[0] == semi_axes[1] {
            true => Self::circle(centre, semi_axes[0]),
            false => Self::unlabelled(Path::Ellipse { centre, semi_axes, angle }),
        }
    }

    /// Names the piece, so that it can be given its own boundary condition.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.label.0 = Some(name.into());
        self
    }

    /// Numbers the piece, so that it can be given its own boundary condition.
    #[must_use]
    pub fn tagged(mut self, tag: i64) -> Self {
        self.label.1 = Some(tag);
        self
    }

    fn unlabelled(path: Path) -> Self {
        Self { path, label: (None, None) }
    }

    /// The curves that make up the piece, in order; `piece` is its index, for errors.
    pub(crate) fn curves(&self, piece: usize) -> Result<Vec<Curve>, Error> {
        let given = match self.path {
            Path::Line { from, to } => vec![from, to],
            Path::Arc { from, to, centre, .. } => vec![from, to, centre],
            Path::Circle(Circle { centre, radius }) => vec![[centre[0] + radius, centre[1]], centre],
            Path::Bezier(points) => points.to_vec(),
            Path::Ellipse { centre, semi_axes, angle } => {
                vec![step(centre, semi_axes[0], rotate([1.0, 0.0], angle)), semi_axes]
            }
        };
        let at = given[0];
        let fault = |reason: String| Err(Error::BadPiece { piece, at, reason });
        if !given.iter().copied().all(is_finite) {
            return fault("has a number that is not finite".into());
        }
        let gentle = |splines: &[Spline]| match splines.iter().map(Spline::gentle_pieces).collect::<Result<Vec<_>, _>>()
        {
            Ok(pieces) => Ok(pieces.into_iter().flatten().map(Curve::spline).collect()),
            Err(cusp) => {
                fault(format!("doubles back on itself at {}: end it there, or move a control point", place(&cusp)))
            }
        };
        match self.path {
            Path::Line { from, to } => Ok(vec![Curve::line(from, to)]),
            Path::Bezier(points) => {
                check_extent(Bounds::of(given))?;
                gentle(&[Spline::cubic(points)])
            }
            Path::Ellipse { semi_axes: [a, b], .. } if a <= 0.0 || b <= 0.0 => {
                fault(format!("is an ellipse with semi-axes {a} and {b}, which must be positive"))
            }
            Path::Ellipse { centre, semi_axes: [a, b], angle } => {
                check_extent(Bounds::of([[0.0; 2], [a, b]]))?;
                let axes = [[a, 0.0], [0.0, b], [-a, 0.0], [0.0, -b], [a, 0.0]].map(|axis| rotate(axis, angle));
                gentle(&[0, 1, 2, 3].map(|k| Spline::quadrant(centre, axes[k], axes[k + 1])))
            }
            Path::Circle(Circle { radius, .. }) if radius <= 0.0 => {
                fault(format!("is a circle of radius {radius}, which must be positive"))
            }
            Path::Circle(circle) => Ok(vec![Curve { from: at, to: at, kind: CurveKind::Arc(circle), sweep: TAU }]),
            Path::Arc { from, to, .. } if from == to => {
                fault("is an arc that ends where it starts: use a circle".into())
            }
            Path::Arc { from, to, centre, counter_clockwise } => {
                check_extent(Bounds::of(given))?;
                let radii = [distance(from, centre), distance(to, centre)];
                if (radii[0] - radii[1]).abs() > RADIUS_MISMATCH * radii[0] {
                    let [first, second] = radii.map(|radius| rounded(radius, 6));
                    return fault(format!(
                        "is an arc whose ends are {first} and {second} from its centre, which must be equal"
                    ));
                }
                Ok(vec![match counter_clockwise {
                    true => counter_clockwise_arc(from, to, centre),
                    false => counter_clockwise_arc(to, from, centre).reversed(),
                }])
            }
        }
    }
}

/// The arc through both ends exactly, about the nearest point to `centre` that allows it.
fn counter_clockwise_arc(from: Point, to: Point, centre: Point) -> Curve {
    let (middle, normal) = (midpoint(from, to), left_of(sub(to, from)));
    let centre = step(middle, dot(sub(centre, middle), normal) / dot(normal, normal), normal);
    let sweep = turn(sub(from, centre), sub(to, centre)).rem_euclid(TAU);
    let radius = distance(from, centre);
    Curve { from, to, kind: CurveKind::Arc(Circle { centre, radius }), sweep }
}
