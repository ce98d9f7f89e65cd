//! Finds the rotations and mirrors of an outline.

use std::f64::consts::{PI, TAU};

use super::chains::Chains;
use crate::plane::{Point, distance, low_discrepancy, rotate, step, sub};
use crate::{Medium, sort};

/// The rotations that stand in for all of a disc's. The eigenvalue of its modes with m nodal
/// diameters stays double unless this divides 2m. So the first seventy or so stay double, and the
/// sector is still 28° wide.
const ROUND_ORDER: usize = 13;
/// A disc's coefficients are tried for a mirror at every half degree.
const ROUND_MIRRORS: usize = 360;
/// The points at which coefficients are compared with their images, and how well they must agree.
const PROBES: usize = 200;
const AGREEMENT: f64 = 1e-3;

/// `order` rotations about a centre, with or without as many mirrors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Group {
    pub centre: Point,
    pub order: usize,
    /// The direction of one mirror.
    pub mirror: Option<f64>,
    /// Whether the outline has every rotation, of which these are a few.
    pub is_round: bool,
}

impl Group {
    /// The symmetries of the chains, and with a `medium` of their conditions and its coefficients too.
    pub fn of(chains: &Chains, medium: Option<&dyn Medium>) -> Option<Self> {
        let centre = chains.centre;
        let reach = chains
            .all
            .iter()
            .map(|chain| distance(chain.curve.at(0.5), centre).max(distance(chain.curve.from, centre)));
        let reach = reach.fold(0.0, f64::max);
        let holds = |map: &dyn Fn(Point) -> Point| {
            chains.are_kept_by(map, medium.is_some()) && medium.is_none_or(|medium| keeps(medium, map, centre, reach))
        };
        let turns = |order: &usize| holds(&|point| turned(point, centre, TAU / *order as f64));
        let mirrors = |angle: &f64| holds(&|point| mirrored(point, centre, *angle));

        // Any symmetry takes the chain whose middle lies farthest out to another that lies as far.
        let offsets = || chains.all.iter().map(|chain| sub(chain.middle(), centre));
        let radius = offsets().map(|[x, y]| x.hypot(y)).fold(0.0, f64::max);
        if radius <= chains.tolerance {
            let order = (2..=ROUND_ORDER).rev().find(turns).unwrap_or(1);
            let mut angles = (0..ROUND_MIRRORS).map(|index| PI * index as f64 / ROUND_MIRRORS as f64);
            let mirror = if order == ROUND_ORDER { None } else { angles.find(mirrors) };
            return Some(Self { centre, order, mirror, is_round: true });
        }
        let outermost = offsets().filter(|[x, y]| x.hypot(*y) >= radius - 2.0 * chains.tolerance);
        let angles: Vec<f64> = outermost.map(|[x, y]| y.atan2(x)).collect();
        let mut orders: Vec<usize> =
            angles.iter().map(|angle| (TAU / (angle - angles[0]).rem_euclid(TAU)).round() as usize).collect();
        orders.retain(|order| (2..=angles.len()).contains(order));
        sort::by_key(&mut orders, |&order| order as u64);
        orders.dedup();
        let order = orders.into_iter().rev().find(turns).unwrap_or(1);
        let mirror = angles.iter().map(|angle| 0.5 * (angle + angles[0])).find(mirrors);
        (order > 1 || mirror.is_some()).then_some(Self { centre, order, mirror, is_round: false })
    }

    /// This group and its subgroups, with more rotations first, since those join the lobes of a ring.
    pub fn subgroups(self) -> Vec<Self> {
        let orders = (1..=self.order).rev().filter(|order| self.order.is_multiple_of(*order));
        orders.flat_map(|order| [self.mirror, None].map(|mirror| Self { order, mirror, ..self })).collect()
    }

    pub fn copies(&self) -> usize {
        self.order * if self.mirror.is_some() { 2 } else { 1 }
    }

    /// The image of `point` in a copy. With mirrors, the odd copies are mirrored and then turned.
    pub fn place(&self, copy: usize, point: Point) -> Point {
        let (turns, point) = match self.mirror {
            Some(angle) if copy % 2 == 1 => (copy / 2, mirrored(point, self.centre, angle)),
            Some(_) => (copy / 2, point),
            None => (copy, point),
        };
        turned(point, self.centre, TAU * turns as f64 / self.order as f64)
    }
}

fn turned(point: Point, centre: Point, angle: f64) -> Point {
    step(centre, 1.0, rotate(sub(point, centre), angle))
}

fn mirrored(point: Point, centre: Point, angle: f64) -> Point {
    let [x, y] = sub(point, centre);
    step(centre, 1.0, rotate([x, -y], 2.0 * angle))
}

/// Whether `map` leaves the coefficients nearly alone, at points spread over a disc.
fn keeps(medium: &dyn Medium, map: &dyn Fn(Point) -> Point, centre: Point, radius: f64) -> bool {
    (0..PROBES).all(|index| {
        let spoke = rotate([radius * ((index as f64 + 0.5) / PROBES as f64).sqrt(), 0.0], TAU * low_discrepancy(index));
        let point = step(centre, 1.0, spoke);
        let differ = |(a, b): (f64, f64)| (a - b).abs() > AGREEMENT * (a.abs() + b.abs());
        !medium.coefficients(point).into_iter().zip(medium.coefficients(map(point))).any(differ)
    })
}
