//! Cuts a fundamental domain of the group, the *tile*, out of an outline: the sector between two
//! rays. Its sides on those rays are the *seams*, along which the copies are joined.
//!
//! With mirrors the rays are two neighbouring ones. With rotations alone they are one turn apart
//! and may point anywhere, and the seams on them are pairs that the mesher divides alike.

use std::f64::consts::TAU;

use super::chains::{Chain, Chains};
use super::group::Group;
use crate::curve::Curve;
use crate::graph::{Graph, PeriodicPair, Side};
use crate::plane::{Point, cross, distance, dot, is_finite, rotate, step, sub};
use crate::{Error, sort};

/// The directions that are tried for a free ray: this many evenly spread, and as many through corners.
const DIRECTIONS: usize = 12;
/// A cut within this many tolerances of an end or another cut is the same place.
const SAME_CUT: f64 = 4.0;

pub(super) struct Tile {
    pub group: Group,
    /// Its sides that are part of the outline have a label, and the others none.
    pub graph: Graph,
    /// For each side, the ray that it lies on, if any.
    pub seams: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
struct Sector {
    centre: Point,
    start: f64,
    width: f64,
    tolerance: f64,
}

impl Tile {
    /// `None` if the seams of a rotation do not match.
    pub fn cut(outline: &Graph, chains: &Chains, group: Group) -> Result<Option<Self>, Error> {
        let sector = Sector::choose(chains, group);
        let marks =
            chains.relabellings.iter().flat_map(|&point| (0..group.copies()).map(move |copy| group.place(copy, point)));
        let marks: Vec<Point> = marks.filter(|&point| sector.holds(point)).collect();
        let mut sides: Vec<Side> = chains.all.iter().flat_map(|chain| sector.parts_of(chain, &marks)).collect();
        sides.extend(sector.seams(&sides, group));

        let mut graph = outline.with_sides(sides)?;
        outline.clip(&mut graph, |seam| sector.inside(&seam.curve))?;
        let seams: Vec<Option<usize>> = graph.sides.iter().map(|side| sector.ray_along(&side.curve)).collect();
        if group.mirror.is_none() {
            let Some(pairs) = sector.pair_seams(&graph, &seams) else { return Ok(None) };
            graph.periodic_pairs = pairs;
        }
        Ok(Some(Self { group, graph, seams }))
    }

    /// The mean length of the seams on a ray.
    pub fn seam_length(&self) -> f64 {
        let seams = self.graph.sides.iter().zip(&self.seams).filter(|(_, ray)| ray.is_some());
        0.5 * seams.map(|(side, _)| side.curve.length()).sum::<f64>()
    }
}

impl Sector {
    fn choose(chains: &Chains, group: Group) -> Self {
        let width = TAU / group.copies() as f64;
        let from = |start: f64| Self { centre: group.centre, start, width, tolerance: chains.tolerance };
        group.mirror.map(from).unwrap_or_else(|| {
            let even = (0..DIRECTIONS).map(|index| width * index as f64 / DIRECTIONS as f64);
            let corners = chains.all.iter().take(DIRECTIONS).map(|chain| sub(chain.curve.from, group.centre));
            let sectors = even.chain(corners.map(|[x, y]| y.atan2(x))).map(from);
            let rated = sectors
                .map(|sector| (chains.all.iter().map(|chain| sector.cut_quality(chain)).fold(1.0, f64::min), sector));
            rated.reduce(|best, next| if next.0 > 1.01 * best.0 { next } else { best }).expect("there are directions").1
        })
    }

    /// From 0 to 1: how squarely the first ray cuts a chain, and how far from its ends unless through one.
    fn cut_quality(&self, chain: &Chain) -> f64 {
        let (curve, direction) = (&chain.curve, self.direction(0));
        let squareness = |t: f64| {
            let tangent = curve.offset(t).1;
            cross(direction, tangent).abs() / tangent[0].hypot(tangent[1])
        };
        let ends = [(0.0, curve.from), (1.0, curve.to)].into_iter().filter(|&(_, end)| self.is_on(0, end));
        let cuts = self.crossings(0, curve).into_iter().filter(|&t| self.is_inner(curve, t));
        let roomy = |t: f64| if chain.is_circle() { 1.0 } else { 4.0 * t.min(1.0 - t) };
        ends.map(|(t, _)| squareness(t)).chain(cuts.map(|t| squareness(t).min(roomy(t)))).fold(1.0, f64::min)
    }

    fn direction(&self, ray: usize) -> Point {
        rotate([1.0, 0.0], self.start + self.width * ray as f64)
    }

    fn along(&self, ray: usize, point: Point) -> f64 {
        dot(sub(point, self.centre), self.direction(ray))
    }

    fn is_on(&self, ray: usize, point: Point) -> bool {
        cross(self.direction(ray), sub(point, self.centre)).abs() <= self.tolerance
            && self.along(ray, point) >= -self.tolerance
    }

    fn holds(&self, point: Point) -> bool {
        let [x, y] = sub(point, self.centre);
        (y.atan2(x) - self.start).rem_euclid(TAU) <= self.width
    }

    /// The ray that a straight side lies on. One that runs through the centre counts as on the first.
    fn ray_along(&self, curve: &Curve) -> Option<usize> {
        let is_on_either = |point| self.is_on(0, point) || self.is_on(1, point);
        let lies_on = curve.is_straight() && [0.0, 0.25, 1.0].into_iter().all(|t| is_on_either(curve.at(t)));
        [0, 1].into_iter().find(|&ray| lies_on && self.is_on(ray, curve.at(0.5)))
    }

    /// Whether the sector lies to the left of a seam, and to its right.
    fn inside(&self, seam: &Curve) -> [bool; 2] {
        let ray = self.ray_along(seam).unwrap_or(0);
        let left = (dot(sub(seam.to, seam.from), self.direction(ray)) > 0.0) == (ray == 0);
        [left, !left]
    }

    /// The point itself, or the place on a ray that it stands for.
    fn snap(&self, point: Point) -> Point {
        match [0, 1].map(|ray| self.is_on(ray, point)) {
            [false, false] => point,
            [true, true] => self.centre,
            [first, _] => {
                step(self.centre, self.along(usize::from(!first), point), self.direction(usize::from(!first)))
            }
        }
    }

    /// The parameters at which a curve meets a ray.
    fn crossings(&self, ray: usize, curve: &Curve) -> Vec<f64> {
        let reach = distance(curve.from, self.centre) + curve.length();
        let line = Curve::line(self.centre, step(self.centre, reach, self.direction(ray)));
        let meets =
            |&point: &Point| is_finite(point) && self.is_on(ray, point) && curve.distance_to(point) <= self.tolerance;
        // A line with an end on the ray meets it nowhere else, however slowly it leaves.
        let touches = curve.is_straight() && (self.is_on(ray, curve.from) || self.is_on(ray, curve.to));
        curve
            .meeting_candidates(&line)
            .into_iter()
            .filter(|point| !touches && meets(point))
            .map(|point| curve.parameter(point))
            .collect()
    }

    fn is_inner(&self, curve: &Curve, t: f64) -> bool {
        t.min(1.0 - t) * curve.length() > SAME_CUT * self.tolerance
    }

    /// The parts of a chain that lie in the sector or along its rays, cut at the `marks` too.
    fn parts_of(&self, chain: &Chain, marks: &[Point]) -> Vec<Side> {
        let mut curve = chain.curve;
        // A circle's start is not a corner, so it moves to where there is a cut anyway.
        if chain.is_circle()
            && let Some(&t) = self.crossings(0, &curve).first().or(self.crossings(1, &curve).first())
        {
            curve = curve.between(curve.at(t), curve.at(t));
        }
        let marked = marks.iter().chain([&self.centre]).filter(|&&mark| curve.distance_to(mark) <= self.tolerance);
        let mut cuts =
            [self.crossings(0, &curve), self.crossings(1, &curve), marked.map(|&mark| curve.parameter(mark)).collect()]
                .concat();
        cuts.retain(|&t| self.is_inner(&curve, t));
        cuts.extend([0.0, 1.0]);
        sort::by_float(&mut cuts, |&t| t);
        cuts.dedup_by(|later, first| (*later - *first) * curve.length() <= SAME_CUT * self.tolerance);

        let point = |t: f64| self.snap(if t == 1.0 { curve.to } else { curve.at(t) });
        let parts = cuts.windows(2).map(|span| curve.part([span[0], span[1]], [point(span[0]), point(span[1])]));
        let side = |part: Curve| match self.ray_along(&part) {
            Some(_) => Some(Side::loose(part, Some(0))),
            None => self.holds(part.at(0.5)).then(|| Side { inside: chain.inside, ..Side::loose(part, Some(0)) }),
        };
        parts.filter_map(side).collect()
    }

    /// Lines along both rays as far as the `sides` reach. The graph cuts them where those meet them.
    fn seams(&self, sides: &[Side], group: Group) -> Vec<Side> {
        let ends = || sides.iter().flat_map(|side| [side.curve.from, side.curve.to]);
        let stops = |ray: usize| {
            let mut stops: Vec<f64> =
                ends().filter(|&end| self.is_on(ray, end)).map(|end| self.along(ray, end)).collect();
            if group.mirror.is_none() {
                // A corner may touch a ray from the sector's side, and its copy the other ray from outside.
                let theirs = ends().filter(|&end| self.is_on(1 - ray, end)).map(|end| self.along(1 - ray, end));
                let lacking = |stop: &f64| stops.iter().all(|own| (own - stop).abs() > SAME_CUT * self.tolerance);
                stops.extend(theirs.filter(lacking).collect::<Vec<_>>());
            }
            sort::by_float(&mut stops, |&stop| stop);
            stops.into_iter().map(move |stop| step(self.centre, stop, self.direction(ray)))
        };
        // A lone mirror is one straight seam, on which the centre needs no vertex.
        let centre = (group.order > 1).then_some(self.centre);
        let path: Vec<Point> = stops(1).rev().chain(centre).chain(stops(0)).collect();
        path.windows(2).map(|pair| Side::loose(Curve::line(pair[0], pair[1]), None)).collect()
    }

    /// Pairs the seams of the two rays, from the centre outwards.
    fn pair_seams(&self, graph: &Graph, seams: &[Option<usize>]) -> Option<Vec<PeriodicPair>> {
        let radii = |side: usize| graph.sides[side].ends.map(|end| distance(graph.vertices[end], self.centre));
        let middle = |side: usize| radii(side).iter().sum::<f64>();
        let [first, second] = [0, 1].map(|ray| {
            let mut sides: Vec<usize> = (0..seams.len()).filter(|&side| seams[side] == Some(ray)).collect();
            sort::by_float(&mut sides, |&side| middle(side));
            sides
        });
        let pair = |(&a, &b): (&usize, &usize)| {
            let opposed = (radii(a)[0] < radii(a)[1]) != (radii(b)[0] < radii(b)[1]);
            ((middle(a) - middle(b)).abs() <= 4.0 * SAME_CUT * self.tolerance)
                .then_some(PeriodicPair { sides: [a.min(b), a.max(b)], opposed })
        };
        (first.len() == second.len()).then(|| first.iter().zip(&second).map(pair).collect())?
    }
}
