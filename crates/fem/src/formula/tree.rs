//! The syntax tree of a formula, and its evaluation.

use barbell_mesh::Point;

use super::function::Function;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    Number(f64),
    /// 0 is x and 1 is y.
    Coordinate(usize),
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<[Node; 2]>),
    /// A condition, and the values where it is and is not met.
    Conditional(Box<[Node; 3]>),
    /// A function given as code.
    Opaque(Function),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unary {
    Negate,
    Abs,
    Sign,
    Sqrt,
    Floor,
    Ceil,
    /// The function at this place of [`SMOOTH`].
    Smooth(usize),
}

type Elementary = fn(f64) -> f64;

/// The functions that bring no jump or kink for the mesh to follow.
pub(super) const SMOOTH: [(&str, Elementary); 13] = [
    ("exp", f64::exp),
    ("log", f64::ln),
    ("ln", f64::ln),
    ("log10", f64::log10),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
    And,
    Or,
    Min,
    Max,
    Atan2,
}

impl Node {
    pub fn at(&self, point: Point) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Coordinate(axis) => point[*axis],
            Self::Unary(function, inner) => function.apply(inner.at(point)),
            Self::Binary(operator, sides) => operator.apply(sides[0].at(point), sides[1].at(point)),
            Self::Conditional(parts) => match parts[0].at(point) {
                condition if condition.is_nan() => condition,
                condition => parts[if condition != 0.0 { 1 } else { 2 }].at(point),
            },
            Self::Opaque(function) => function.at_all(&[point])[0],
        }
    }

    pub fn may_jump(&self) -> bool {
        matches!(
            self,
            Self::Unary(Unary::Sign | Unary::Floor | Unary::Ceil, _)
                | Self::Binary(Binary::Less | Binary::AtMost | Binary::Atan2, _)
                | Self::Opaque(_)
        ) || self.children().iter().any(Self::may_jump)
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Number(_) | Self::Coordinate(_) | Self::Opaque(_) => &[],
            Self::Unary(_, inner) => std::slice::from_ref(inner),
            Self::Binary(_, sides) => &sides[..],
            Self::Conditional(parts) => &parts[..],
        }
    }

    /// Constant folding: the value of the node if all its children are numbers, or else the node.
    pub fn folded(self) -> Self {
        let constant =
            !self.children().is_empty() && self.children().iter().all(|child| matches!(child, Self::Number(_)));
        if constant { Self::Number(self.at([0.0; 2])) } else { self }
    }
}

impl Unary {
    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Abs => x.abs(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Sqrt => x.sqrt(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Smooth(index) => SMOOTH[index].1(x),
        }
    }
}

impl Binary {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            // A comparison, a minimum or a power would hide that a part has no value.
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
        }
    }
}
