//! The domain that overlapping shapes cover, when they are painted one over another.
//!
//! All their curves are cut where they meet. A side then bounds the domain if a point just to its
//! left is covered and one just to its right is not, or the other way round.

use barbell_control::parallel;

use super::fill::drop_outer_sides;
use crate::curve::Curve;
use crate::graph::{Graph, Side};
use crate::plane::{Point, cross, dot, left_of, step, sub};
use crate::search::box_tree;
use crate::{Error, sort};
use rstar::AABB;

/// A side is probed at this parameter, where symmetry is unlikely to put another curve's chord.
const PROBED_AT: f64 = 0.463_7;
/// The probes lie this many tolerances to its left and right.
const PROBE_DISTANCE: f64 = 4.0;
/// The sides in one parallel task.
const TASK: usize = 32;

/// The inside of closed loops, whose curves each turn by less than a half circle.
#[derive(Clone)]
pub(crate) struct Area {
    pub loops: Vec<Vec<Curve>>,
    /// The fill rule: even-odd if true, and otherwise nonzero.
    pub is_even_odd: bool,
}

/// A painted shape. It adds to the domain, or erases from it.
pub(crate) struct Layer {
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

/// The boundary of what the layers cover, painted in order.
pub(crate) fn painted(layers: &[Layer]) -> Result<Graph, Error> {
    // Each area with the number of its layer and of its mask there, and each curve with that of its area.
    let (mut areas, mut curves) = (Vec::new(), Vec::new());
    for (number, layer) in layers.iter().enumerate() {
        for (mask, parts) in layer.masks().enumerate() {
            for area in parts {
                curves.extend(area.loops.iter().flatten().map(|curve| (curve, areas.len())));
                areas.push((area, [number, mask]));
            }
        }
    }
    let mut names: Vec<&String> = layers.iter().filter_map(|layer| layer.name.as_ref()).collect();
    names.sort_unstable();
    names.dedup();
    let label = |[layer, _]: [usize; 2]| layers[layer].name.as_ref().and_then(|name| names.binary_search(&name).ok());
    let sides = curves.iter().map(|&(&curve, area)| Side::loose(curve, label(areas[area].1)));
    let labels = names.iter().map(|&name| (Some(name.clone()), None));
    let mut graph = Graph::of_loose_sides(sides.collect(), labels.collect())?;

    let tree = box_tree(curves.iter().map(|(curve, _)| curve.bounds().envelope(graph.tolerance)));
    let (right_edge, reach) = (graph.bounds().high[0], PROBE_DISTANCE * graph.tolerance);
    let is_covered = |point: Point| {
        let met = tree.locate_in_envelope_intersecting(&AABB::from_corners(point, [right_edge, point[1]]));
        let mut windings: Vec<(usize, i32)> =
            met.map(|met| curves[met.data]).map(|(curve, area)| (area, winding(curve, point))).collect();
        sort::by_key(&mut windings, |&(area, _)| area as u64);
        // The masks that hold the point. A layer covers it if all of its masks do.
        let mut holding = Vec::new();
        for parts in windings.chunk_by(|a, b| a.0 == b.0) {
            let ((area, mask), turns) = (areas[parts[0].0], parts.iter().map(|part| part.1).sum::<i32>());
            let is_inside = if area.is_even_odd { turns % 2 != 0 } else { turns != 0 };
            holding.extend(is_inside.then_some(mask));
        }
        holding.dedup();
        let top =
            holding.chunk_by(|a, b| a[0] == b[0]).rfind(|masks| masks.len() == layers[masks[0][0]].masks().count());
        top.is_some_and(|masks| !layers[masks[0][0]].erases)
    };
    parallel::map(graph.sides.chunks_mut(TASK), |sides| {
        for side in sides {
            let (offset, velocity) = side.curve.offset(PROBED_AT);
            let (middle, distance) = (step(side.curve.from, 1.0, offset), reach / dot(velocity, velocity).sqrt());
            let [left, right] =
                [distance, -distance].map(|distance| is_covered(step(middle, distance, left_of(velocity))));
            side.inside = [left && !right, right && !left];
        }
    });
    drop_outer_sides(&mut graph)?;
    Ok(graph)
}

impl Layer {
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
    of_chord + if curve.bulges_over(point, 0.0) { -(to_left.signum() as i32) } else { 0 }
}
