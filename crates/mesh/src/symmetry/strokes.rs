//! An outline as its symmetry sees it: with sides that continue one another joined into strokes.

use std::f64::consts::TAU;

use crate::Medium;
use crate::curve::{Course, Curve};
use crate::graph::{Graph, Side};
use crate::plane::{Point, distance, step, sub};
use crate::search::{PointTree, point_tree};

/// A map is a symmetry if it moves the outline by less than this share of its size, which
/// coordinates typed to four digits meet, and this share of its shortest stroke.
const SLACK: [f64; 2] = [1e-4, 1e-2];

/// Where a stroke is compared with another. They also weigh it evenly, a whole circle included.
const MARKS: [f64; 4] = [0.125, 0.375, 0.625, 0.875];

pub(super) struct Stroke {
    pub curve: Curve,
    pub inside: [bool; 2],
    /// Equal for strokes with one boundary condition.
    condition: u64,
}

pub(super) struct Strokes {
    pub all: Vec<Stroke>,
    /// The points within a stroke where its label changes, but not its condition.
    pub relabellings: Vec<Point>,
    /// The one point that every symmetry leaves in place.
    pub centre: Point,
    pub slack: f64,
    /// Each stroke's [`Stroke::middle`].
    middles: PointTree,
}

impl Stroke {
    pub fn is_circle(&self) -> bool {
        self.curve.sweep.abs() == TAU
    }

    /// A point that does not depend on where the stroke starts, or which way it runs.
    pub fn middle(&self) -> Point {
        self.curve.circle().filter(|_| self.is_circle()).map_or_else(|| self.curve.at(0.5), |circle| circle.centre)
    }
}

impl Strokes {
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
            let mut stroke = Stroke { curve: side.curve, inside: side.inside, condition: condition(side) };
            // The stroke grows at its end, and is then turned to grow at its other end.
            for mut end in [side.ends[1], side.ends[0]] {
                while let [a, b] = at_vertex[end][..] {
                    let index = if used[a] { b } else { a };
                    let next = leaving(&graph.sides[index], end);
                    let alike = next.inside == stroke.inside && condition(&next) == stroke.condition;
                    let Some(longer) = continued(&stroke.curve, &next.curve, graph.tolerance).filter(|_| alike) else {
                        break;
                    };
                    relabellings.extend((graph.sides[a].label != graph.sides[b].label).then_some(graph.vertices[end]));
                    if std::mem::replace(&mut used[index], true) {
                        break;
                    }
                    (stroke.curve, end) = (longer, next.ends[1]);
                }
                stroke.curve = stroke.curve.reversed();
                stroke.inside.reverse();
            }
            if stroke.curve.from == stroke.curve.to {
                stroke.curve.sweep = TAU.copysign(stroke.curve.sweep);
            }
            all.push(stroke);
        }
        let shortest = all.iter().map(|stroke| stroke.curve.length()).fold(f64::INFINITY, f64::min);
        let slack = (SLACK[0] * graph.bounds().extent()).min(SLACK[1] * shortest).max(graph.tolerance);
        let middles = point_tree(all.iter().map(Stroke::middle).enumerate());
        Self { centre: centre_of(&all), all, relabellings, slack, middles }
    }

    /// Whether `map` takes every stroke onto one like it, and with `conditions` onto one with its condition.
    pub fn are_kept_by(&self, map: impl Fn(Point) -> Point, conditions: bool) -> bool {
        self.all.iter().all(|stroke| {
            let mut near = self.middles.locate_within_distance(map(stroke.middle()), self.slack * self.slack);
            near.any(|near| {
                let other = &self.all[near.data];
                let meets =
                    |t: f64, other_t: f64| distance(map(stroke.curve.at(t)), other.curve.at(other_t)) <= self.slack;
                let places = || MARKS.into_iter().chain([0.0, 1.0]);
                let congruent = match (stroke.is_circle(), other.is_circle()) {
                    (true, true) => (stroke.curve.length() - other.curve.length()).abs() <= TAU * self.slack,
                    (false, false) => places().all(|t| meets(t, t)) || places().all(|t| meets(t, 1.0 - t)),
                    _ => false,
                };
                let both_inner = (stroke.inside == [true; 2]) == (other.inside == [true; 2]);
                congruent && both_inner && (!conditions || stroke.condition == other.condition)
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
    let is_one = match (first.course, second.course) {
        (Course::Straight, Course::Straight) => whole.from != whole.to && whole.distance_to(first.to) <= tolerance,
        (Course::Arc(a), Course::Arc(b)) => {
            distance(a.centre, b.centre) + (a.radius - b.radius).abs() <= tolerance && first.sweep * second.sweep > 0.0
        }
        _ => false,
    };
    is_one.then_some(whole)
}

fn centre_of(strokes: &[Stroke]) -> Point {
    let (origin, mut sum, mut total) = (strokes[0].curve.from, [0.0; 2], 0.0);
    for stroke in strokes {
        let length = stroke.curve.length();
        sum = MARKS.iter().fold(sum, |sum, &t| step(sum, length, sub(stroke.curve.at(t), origin)));
        total += length * MARKS.len() as f64;
    }
    step(origin, total.recip(), sum)
}
