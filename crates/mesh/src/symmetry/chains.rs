//! Joins the sides that continue one line or circle into chains, so that the search for a symmetry
//! does not depend on where a user happened to divide them.

use std::f64::consts::TAU;

use crate::Medium;
use crate::curve::{Curve, CurveKind};
use crate::graph::{Graph, Side};
use crate::plane::{Point, distance, step, sub};
use crate::search::{PointTree, point_tree};

/// A map is a symmetry if it moves the outline by less than this share of its size, which
/// coordinates typed to four digits meet, and this share of its shortest chain.
const TOLERANCE: [f64; 2] = [1e-4, 1e-2];

/// The parameters at which two chains are compared. They also weigh a chain evenly, even a circle.
const SAMPLES: [f64; 4] = [0.125, 0.375, 0.625, 0.875];

pub(super) struct Chain {
    pub curve: Curve,
    pub inside: [bool; 2],
    /// Equal for chains with one boundary condition.
    condition: u64,
}

pub(super) struct Chains {
    pub all: Vec<Chain>,
    /// The points within a chain where its label changes, but not its condition.
    pub relabellings: Vec<Point>,
    /// The one point that every symmetry leaves in place.
    pub centre: Point,
    pub tolerance: f64,
    /// Each chain's [`Chain::middle`].
    middles: PointTree,
}

impl Chain {
    pub fn is_circle(&self) -> bool {
        self.curve.sweep.abs() == TAU
    }

    /// A point that does not depend on where the chain starts, or which way it runs.
    pub fn middle(&self) -> Point {
        self.curve.circle().filter(|_| self.is_circle()).map_or_else(|| self.curve.at(0.5), |circle| circle.centre)
    }
}

impl Chains {
    pub fn new(graph: &Graph, medium: Option<&dyn Medium>) -> Self {
        let condition = |side: &Side| match (medium, side.label.map(|label| &graph.labels[label])) {
            (Some(medium), label) => {
                medium.condition(label.and_then(|label| label.0.as_deref()), label.and_then(|label| label.1))
            }
            (None, _) => side.label.map_or(0, |label| label as u64 + 1),
        };
        let mut at_vertex = vec![Vec::new(); graph.vertices.len()];
        for (index, side) in graph.sides.iter().enumerate() {
            side.ends.iter().for_each(|&end| at_vertex[end].push(index));
        }
        let (mut all, mut relabellings, mut used) = (Vec::new(), Vec::new(), vec![false; graph.sides.len()]);
        for (first, side) in graph.sides.iter().enumerate() {
            if std::mem::replace(&mut used[first], true) {
                continue;
            }
            let mut chain = Chain { curve: side.curve, inside: side.inside, condition: condition(side) };
            // The chain grows at its end, and is then turned to grow at its other end.
            for mut end in [side.ends[1], side.ends[0]] {
                while let [a, b] = at_vertex[end][..] {
                    let index = if used[a] { b } else { a };
                    let next = leaving(&graph.sides[index], end);
                    let alike = next.inside == chain.inside && condition(&next) == chain.condition;
                    let Some(longer) = continued(&chain.curve, &next.curve, graph.tolerance).filter(|_| alike) else {
                        break;
                    };
                    relabellings.extend((graph.sides[a].label != graph.sides[b].label).then_some(graph.vertices[end]));
                    if std::mem::replace(&mut used[index], true) {
                        break;
                    }
                    (chain.curve, end) = (longer, next.ends[1]);
                }
                chain.curve = chain.curve.reversed();
                chain.inside.reverse();
            }
            if chain.curve.from == chain.curve.to {
                chain.curve.sweep = TAU.copysign(chain.curve.sweep);
            }
            all.push(chain);
        }
        let shortest = all.iter().map(|chain| chain.curve.length()).fold(f64::INFINITY, f64::min);
        let tolerance = (TOLERANCE[0] * graph.bounds().extent()).min(TOLERANCE[1] * shortest).max(graph.tolerance);
        let middles = point_tree(all.iter().map(Chain::middle).enumerate());
        Self { centre: centre_of(&all), all, relabellings, tolerance, middles }
    }

    /// Whether `map` takes every chain onto one like it, and with `conditions` onto one with its condition.
    pub fn are_kept_by(&self, map: impl Fn(Point) -> Point, conditions: bool) -> bool {
        self.all.iter().all(|chain| {
            let mut near = self.middles.locate_within_distance(map(chain.middle()), self.tolerance * self.tolerance);
            near.any(|near| {
                let other = &self.all[near.data];
                let meets =
                    |t: f64, other_t: f64| distance(map(chain.curve.at(t)), other.curve.at(other_t)) <= self.tolerance;
                let places = || SAMPLES.into_iter().chain([0.0, 1.0]);
                let congruent = match (chain.is_circle(), other.is_circle()) {
                    (true, true) => (chain.curve.length() - other.curve.length()).abs() <= TAU * self.tolerance,
                    (false, false) => places().all(|t| meets(t, t)) || places().all(|t| meets(t, 1.0 - t)),
                    _ => false,
                };
                let both_inner = (chain.inside == [true; 2]) == (other.inside == [true; 2]);
                congruent && both_inner && (!conditions || chain.condition == other.condition)
            })
        })
    }
}

/// The side, directed away from `vertex`.
fn leaving(side: &Side, vertex: usize) -> Side {
    let Side { ends: [from, to], curve, inside: [left, right], label } = *side;
    if from == vertex {
        side.clone()
    } else {
        Side { ends: [to, from], curve: curve.reversed(), inside: [right, left], label }
    }
}

/// The two curves as one, if the second goes on along the line or circle of the first.
fn continued(first: &Curve, second: &Curve, tolerance: f64) -> Option<Curve> {
    let whole = Curve { to: second.to, sweep: first.sweep + second.sweep, ..*first };
    let is_one = match (first.kind, second.kind) {
        (CurveKind::Straight, CurveKind::Straight) => {
            whole.from != whole.to && whole.distance_to(first.to) <= tolerance
        }
        (CurveKind::Arc(a), CurveKind::Arc(b)) => {
            distance(a.centre, b.centre) + (a.radius - b.radius).abs() <= tolerance && first.sweep * second.sweep > 0.0
        }
        _ => false,
    };
    is_one.then_some(whole)
}

fn centre_of(chains: &[Chain]) -> Point {
    let (origin, mut sum, mut total) = (chains[0].curve.from, [0.0; 2], 0.0);
    for chain in chains {
        let length = chain.curve.length();
        sum = SAMPLES.iter().fold(sum, |sum, &t| step(sum, length, sub(chain.curve.at(t), origin)));
        total += length * SAMPLES.len() as f64;
    }
    step(origin, total.recip(), sum)
}
