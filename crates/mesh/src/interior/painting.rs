//! The domain that overlapping shapes cover, when they are painted one over another.
//!
//! All their curves are cut where they meet. A side then bounds the domain if a point just to its
//! left is covered and one just to its right is not, or the other way round.

use super::fill::drop_outer_sides;
use crate::Error;
use crate::curve::Curve;
use crate::graph::{Graph, Side};
use crate::plane::{Point, cross, dot, left_of, step, sub};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::collections::BTreeMap;

/// A side is probed this far along, where no symmetry puts another curve's chord, and so many tolerances away.
const PROBED_AT: f64 = 0.463_7;
const PROBE_DISTANCE: f64 = 4.0;

/// The inside of closed loops, whose curves each turn by less than a half circle.
#[derive(Clone)]
pub(crate) struct Area {
    pub loops: Vec<Vec<Curve>>,
    /// Whether points are inside for an odd winding number, and not for any but zero.
    pub is_even_odd: bool,
}

pub(crate) struct Coat {
    pub area: Area,
    /// It covers only what lies in some area of each of these.
    pub clips: Vec<Vec<Area>>,
    pub erases: bool,
    pub name: Option<String>,
}

impl Area {
    pub fn size(&self) -> usize {
        self.loops.iter().map(Vec::len).sum()
    }

    /// Whether some loop leaves the line of its first side.
    pub fn encloses_something(&self) -> bool {
        let is_flat = |curves: &Vec<Curve>| {
            let along = sub(curves[0].to, curves[0].from);
            curves.iter().all(|curve| curve.is_straight() && cross(along, sub(curve.to, curves[0].from)) == 0.0)
        };
        !self.loops.iter().all(is_flat)
    }
}

/// A curve, with the number of its coat, of its clip there (0 for the coat's own area), and of its area in that.
type Stroke = (Curve, [usize; 3]);

/// The boundary of what the coats cover, painted in order.
pub(crate) fn painted(coats: &[Coat]) -> Result<Graph, Error> {
    let mut strokes: Vec<Stroke> = Vec::new();
    for (number, coat) in coats.iter().enumerate() {
        for (clip, areas) in coat.masks().enumerate() {
            for (index, area) in areas.iter().enumerate() {
                strokes.extend(area.loops.iter().flatten().map(|&curve| (curve, [number, clip, index])));
            }
        }
    }
    let mut names: Vec<&String> = coats.iter().filter_map(|coat| coat.name.as_ref()).collect();
    names.sort();
    names.dedup();
    let label = |coat: usize| coats[coat].name.as_ref().and_then(|name| names.binary_search(&name).ok());
    let sides = strokes.iter().map(|&(curve, [coat, ..])| Side::loose(curve, label(coat)));
    let labels = names.iter().map(|&name| (Some(name.clone()), None));
    let mut graph = Graph::of_tangle(sides.collect(), labels.collect())?;

    let boxed =
        |stroke: Stroke| GeomWithData::new(Rectangle::from_aabb(stroke.0.bounds().envelope(graph.tolerance)), stroke);
    let tree = RTree::bulk_load(strokes.into_iter().map(boxed).collect());
    let (right_edge, reach) = (graph.bounds().high[0], PROBE_DISTANCE * graph.tolerance);
    let is_covered = |point: Point| {
        let mut windings = BTreeMap::new();
        for met in tree.locate_in_envelope_intersecting(&AABB::from_corners(point, [right_edge, point[1]])) {
            *windings.entry(met.data.1).or_insert(0) += winding(&met.data.0, point);
        }
        let covers = |number: &usize| {
            let holds = |(clip, areas): (usize, &[Area])| {
                let mut wound = windings.range([*number, clip, 0]..[*number, clip + 1, 0]);
                wound.any(|(key, turns)| if areas[key[2]].is_even_odd { turns % 2 != 0 } else { *turns != 0 })
            };
            coats[*number].masks().enumerate().all(holds)
        };
        windings.keys().rev().map(|key| key[0]).find(covers).is_some_and(|top| !coats[top].erases)
    };
    graph.sides.par_iter_mut().for_each(|side| {
        let (offset, velocity) = side.curve.offset(PROBED_AT);
        let (middle, distance) = (step(side.curve.from, 1.0, offset), reach / dot(velocity, velocity).sqrt());
        let [left, right] = [distance, -distance].map(|distance| is_covered(step(middle, distance, left_of(velocity))));
        side.inside = [left && !right, right && !left];
    });
    drop_outer_sides(&mut graph)?;
    Ok(graph)
}

impl Coat {
    /// Its own area, and then its clips.
    fn masks(&self) -> impl Iterator<Item = &[Area]> {
        [std::slice::from_ref(&self.area)].into_iter().chain(self.clips.iter().map(Vec::as_slice))
    }
}

/// A curve's part in the winding number at `point`: its chord's crossing of the ray to the right,
/// and the loop that it makes with that chord.
fn winding(curve: &Curve, point: Point) -> i32 {
    let to_left = cross(sub(curve.to, curve.from), sub(point, curve.from));
    let of_chord = match (curve.from[1] <= point[1], curve.to[1] <= point[1]) {
        (true, false) => i32::from(to_left > 0.0),
        (false, true) => -i32::from(to_left < 0.0),
        _ => 0,
    };
    of_chord + if curve.shelters(point, 0.0) { -(to_left.signum() as i32) } else { 0 }
}
