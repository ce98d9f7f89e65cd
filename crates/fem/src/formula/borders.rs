//! The lines, circles and ellipses along which a formula jumps or has a kink.
//!
//! Elements converge quickly only where the coefficients are smooth, so a mesh should follow
//! these. Listing an extra curve does no harm, and one that is missed only slows convergence.

use barbell_mesh::{Piece, Point};

use super::tree::{Binary, Node, Unary};

/// The coefficients of 1, x, y, x², xy and y².
type Quadratic = [f64; 6];

/// A term that is smaller than this, relative to the others, counts as zero.
const ROUNDING: f64 = 1e-12;

/// The steps of a `floor` or a `ceil` are followed if they are fewer than this.
const MOST_STEPS: f64 = 100.0;

/// The borders of a formula that may pass through the box between two corners.
pub(super) fn borders(root: &Node, bounds: [Point; 2]) -> Vec<Piece> {
    let mut curves = Vec::new();
    root.add_borders(bounds, &mut curves);
    curves.into_iter().flat_map(|curve| zero_set(curve, bounds)).collect()
}

impl Node {
    /// Adds polynomials that vanish where this node or one under it jumps or has a kink.
    fn add_borders(&self, bounds: [Point; 2], curves: &mut Vec<Quadratic>) {
        match self {
            Self::Unary(Unary::Abs | Unary::Sign, inner) => inner.level_set(0.0, curves),
            Self::Unary(Unary::Floor | Unary::Ceil, inner) => {
                inner.integer_values(bounds).for_each(|level| inner.level_set(level, curves))
            }
            // An angle jumps across the negative axis.
            Self::Binary(Binary::Atan2, sides) => sides[0].level_set(0.0, curves),
            Self::Binary(Binary::Less | Binary::AtMost | Binary::Min | Binary::Max, sides) => match &**sides {
                [Self::Number(level), node] | [node, Self::Number(level)] => node.level_set(*level, curves),
                _ => curves.extend(Self::Binary(Binary::Subtract, sides.clone()).quadratic()),
            },
            _ => {}
        }
        self.children().iter().for_each(|child| child.add_borders(bounds, curves));
    }

    /// The integers among its values in a box, unless they are too many to mesh.
    fn integer_values(&self, [low, high]: [Point; 2]) -> impl Iterator<Item = f64> {
        let along = |axis: usize, k: u32| low[axis] + (high[axis] - low[axis]) * f64::from(k) / 8.0;
        let values = (0..81).map(|k| self.at([along(0, k % 9), along(1, k / 9)]));
        let [least, most] =
            values.fold([f64::MAX, f64::MIN], |[least, most], value| [least.min(value), most.max(value)]);
        let count = if most - least < MOST_STEPS { (most.ceil() - least.floor() + 1.0) as u32 } else { 0 };
        (0..count).map(move |k| least.floor() + f64::from(k))
    }

    /// Adds polynomials that vanish wherever the node equals `level`.
    fn level_set(&self, level: f64, curves: &mut Vec<Quadratic>) {
        if let Some(mut polynomial) = self.quadratic() {
            polynomial[0] -= level;
            return curves.push(polynomial);
        }
        match (self, self.children()) {
            (Self::Unary(Unary::Negate, _), [inner]) => inner.level_set(-level, curves),
            (Self::Unary(Unary::Sqrt, _), [inner]) => inner.level_set(level * level, curves),
            (Self::Unary(Unary::Abs, _), [inner]) => {
                [level, -level].into_iter().for_each(|level| inner.level_set(level, curves))
            }
            (Self::Binary(Binary::Atan2, _), [y, x]) => {
                let line = |(y, x): (Quadratic, Quadratic)| {
                    std::array::from_fn(|term| y[term] * level.cos() - x[term] * level.sin())
                };
                curves.extend(y.quadratic().zip(x.quadratic()).map(line));
            }
            (Self::Binary(Binary::Min | Binary::Max, _), sides) => {
                sides.iter().for_each(|side| side.level_set(level, curves))
            }
            (Self::Binary(operator, _), [inner, Self::Number(number)]) => match operator {
                Binary::Add => inner.level_set(level - number, curves),
                Binary::Subtract => inner.level_set(level + number, curves),
                Binary::Multiply => inner.level_set(level / number, curves),
                Binary::Divide => inner.level_set(level * number, curves),
                Binary::Power => inner.level_set(level.powf(number.recip()), curves),
                _ => {}
            },
            (Self::Binary(operator, _), [Self::Number(number), inner]) => match operator {
                Binary::Add => inner.level_set(level - number, curves),
                Binary::Subtract => inner.level_set(number - level, curves),
                Binary::Multiply => inner.level_set(level / number, curves),
                _ => {}
            },
            _ => {}
        }
    }

    /// The node as a polynomial, if it is one of degree two at most.
    fn quadratic(&self) -> Option<Quadratic> {
        let scaled = |node: &Self, factor: f64| Some(node.quadratic()?.map(|term| factor * term));
        let sum = |a: Quadratic, b: Quadratic| std::array::from_fn(|term| a[term] + b[term]);
        let product = |a: &Self, b: &Self| match (a.quadratic()?, b.quadratic()?) {
            ([a, ax, ay, 0.0, 0.0, 0.0], [b, bx, by, 0.0, 0.0, 0.0]) => {
                Some([a * b, a * bx + ax * b, a * by + ay * b, ax * bx, ax * by + ay * bx, ay * by])
            }
            _ => None,
        };
        match (self, self.children()) {
            (Self::Number(value), _) => Some([*value, 0.0, 0.0, 0.0, 0.0, 0.0]),
            (Self::Coordinate(axis), _) => Some(std::array::from_fn(|term| f64::from(term == 1 + axis))),
            (Self::Unary(Unary::Negate, _), [inner]) => scaled(inner, -1.0),
            (Self::Binary(Binary::Add, _), [a, b]) => Some(sum(a.quadratic()?, b.quadratic()?)),
            (Self::Binary(Binary::Subtract, _), [a, b]) => Some(sum(a.quadratic()?, scaled(b, -1.0)?)),
            (Self::Binary(Binary::Multiply, _), [Self::Number(factor), node] | [node, Self::Number(factor)]) => {
                scaled(node, *factor)
            }
            (Self::Binary(Binary::Multiply, _), [a, b]) => product(a, b),
            (Self::Binary(Binary::Divide, _), [node, Self::Number(divisor)]) => scaled(node, divisor.recip()),
            (Self::Binary(Binary::Power, _), [base, Self::Number(2.0)]) => product(base, base),
            _ => None,
        }
    }
}

/// Where a polynomial vanishes, if that is an ellipse or some lines.
fn zero_set([constant, x, y, xx, xy, yy]: Quadratic, [low, high]: [Point; 2]) -> Vec<Piece> {
    let (middle, reach) =
        ([0, 1].map(|axis| 0.5 * (low[axis] + high[axis])), (high[0] - low[0]).hypot(high[1] - low[1]));
    // The points p with normal · p = offset.
    let line = |normal: Point, offset: f64| {
        let length = normal[0].hypot(normal[1]);
        let (normal, offset) = (normal.map(|part| part / length), offset / length);
        let gap = offset - normal[0] * middle[0] - normal[1] * middle[1];
        let end =
            |way: f64| [middle[0] + gap * normal[0] - way * normal[1], middle[1] + gap * normal[1] + way * normal[0]];
        (gap.abs() < 0.5 * reach).then(|| Piece::line(end(-reach), end(reach)))
    };
    if [xx, xy, yy] == [0.0; 3] {
        return line([x, y], -constant).into_iter().collect();
    }
    // Along its principal axes it is Σ (curvature·u² + slope·u) + constant.
    let angle = if xy == 0.0 { 0.0 } else { 0.5 * xy.atan2(xx - yy) };
    let axes = [[angle.cos(), angle.sin()], [-angle.sin(), angle.cos()]];
    let curvatures = axes.map(|[c, s]| xx * c * c + xy * c * s + yy * s * s);
    let slopes = axes.map(|[c, s]| x * c + y * s);
    let centre = [0, 1].map(|axis| -0.5 * slopes[axis] / curvatures[axis]);
    let depth = |axis: usize| curvatures[axis] * centre[axis] * centre[axis];
    if let Some(flat) = (0..2).find(|&axis| curvatures[axis].abs() <= ROUNDING * curvatures[1 - axis].abs()) {
        let (bent, is_parabola) = (1 - flat, slopes[flat].abs() > ROUNDING * slopes[1 - flat].abs());
        let half = ((depth(bent) - constant) / curvatures[bent]).sqrt();
        return [half, -half]
            .into_iter()
            .filter(|_| !is_parabola)
            .filter_map(|half| line(axes[bent], centre[bent] + half))
            .collect();
    }
    let level = depth(0) + depth(1) - constant;
    let point = [0, 1].map(|axis| centre[0] * axes[0][axis] + centre[1] * axes[1][axis]);
    if curvatures[0] * curvatures[1] < 0.0 && level.abs() <= ROUNDING * constant.abs() {
        let [a, b] = curvatures.map(|curvature| curvature.abs().sqrt());
        let normals = [b, -b].map(|b| [0, 1].map(|axis| a * axes[0][axis] + b * axes[1][axis]));
        return normals
            .into_iter()
            .filter_map(|normal| line(normal, normal[0] * point[0] + normal[1] * point[1]))
            .collect();
    }
    let semi_axes = curvatures.map(|curvature| (level / curvature).sqrt());
    // One that is far smaller or larger than the domain could not be meshed with it.
    let fits = semi_axes.iter().all(|semi_axis| (1e-6 * reach..1e3 * reach).contains(semi_axis));
    fits.then(|| Piece::ellipse(point, semi_axes, angle)).into_iter().collect()
}
