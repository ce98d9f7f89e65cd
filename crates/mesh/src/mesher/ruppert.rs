//! Delaunay refinement: adds points until no triangle is too large or too thin.
//!
//! This is Ruppert's algorithm with Üngör's off-centres, in rounds. A round picks points whose
//! cavities do not overlap and then triangulates afresh. Spade's own refinement is not used
//! because it splits arcs on their chords, cannot tell a divider from a boundary, and knows only
//! one size for the whole domain.

use barbell_control::{Control, Stage};

use super::limits::Limits;
use super::triangulation::Triangulation;
use crate::plane::{
    Point, centroid, circumcentre, distance, distance_squared, dot, midpoint, shortest_side, sides_squared,
    signed_area, smallest_sine, step, sub,
};
use crate::{Error, sort};

/// The largest circumradius in spacings. An equilateral triangle has 0.58, half a square 0.71.
const LARGEST_RADIUS: f64 = 0.75;
/// An off-centre makes a triangle with this apex angle, comfortably above any angle limit.
const APEX_DEGREES: f64 = 40.0;
/// Sizes grade by a constant factor in a few rounds, so this spans any outline's range of scales.
const MOST_ROUNDS: usize = 200;

/// What is asked of each triangle.
pub(super) struct Criteria<'a> {
    pub spacing: &'a dyn Fn(Point) -> f64,
    pub smallest_angle_degrees: f64,
    /// Whether to give up, because the triangulation has grown too large to use.
    pub is_over_budget: &'a dyn Fn(&Triangulation) -> bool,
    pub limits: Limits,
    pub control: &'a Control,
}

pub(super) fn refine<'a>(mut cdt: Triangulation<'a>, criteria: &Criteria) -> Result<Triangulation<'a>, Error> {
    for _ in 0..MOST_ROUNDS {
        criteria.control.report(Stage::Meshing, None)?;
        if (criteria.is_over_budget)(&cdt) {
            break;
        }
        let (points, splits) = plan_round(&cdt, criteria);
        if points.is_empty() && splits.is_empty() {
            break;
        }
        let mut pslg = cdt.into_pslg();
        pslg.points.extend(points);
        if !splits.is_empty() {
            pslg.split(&splits);
            pslg.clear_arcs(&[]);
        }
        cdt = Triangulation::new(pslg)?;
    }
    Ok(cdt)
}

/// The points to add and the segments to split.
fn plan_round(cdt: &Triangulation, criteria: &Criteria) -> (Vec<Point>, Vec<usize>) {
    let least_sine = criteria.smallest_angle_degrees.to_radians().sin();
    let mut candidates: Vec<_> = (cdt.inside.iter())
        .filter_map(|&face| Some((face, steiner_point(cdt, face, criteria.spacing, least_sine)?)))
        .collect();
    sort::by_float(&mut candidates, |(_, candidate)| candidate.shortest_edge);

    let mut claimed = vec![false; cdt.delaunay.faces.len()];
    let mut visited_from = vec![usize::MAX; claimed.len()];
    let (mut points, mut splits) = (Vec::new(), Vec::new());
    for (face, SteinerPoint { point, .. }) in candidates {
        let mut cavity = Cavity::of(cdt, face, point, &claimed, &mut visited_from);
        let is_free = cavity.encroached.is_empty();
        cavity.encroached.retain(|&segment| can_split(cdt, segment));
        let is_used = cavity.is_whole && (is_free || !cavity.encroached.is_empty());
        if is_used {
            points.extend(is_free.then_some(point));
            splits.append(&mut cavity.encroached);
        }
        if is_used || cavity.faces.len() > criteria.limits.largest_retried_cavity {
            for face in cavity.faces {
                claimed[face] = true;
            }
        }
    }
    sort::by_key(&mut splits, |&segment| segment as u64);
    splits.dedup();
    (points, splits)
}

fn can_split(cdt: &Triangulation, segment: usize) -> bool {
    let segment = &cdt.pslg.segments[segment];
    let [from, to] = cdt.pslg.ends(segment);
    !segment.is_tip && distance(from, to) > 4.0 * cdt.pslg.graph.tolerance
}

/// A point to insert, with the shortest edge of the bad triangle that it removes.
#[derive(Clone)]
struct SteinerPoint {
    point: Point,
    shortest_edge: f64,
}

/// The point that would remove a face, if the face is bad.
fn steiner_point(
    cdt: &Triangulation,
    face: usize,
    spacing: &dyn Fn(Point) -> f64,
    least_sine: f64,
) -> Option<SteinerPoint> {
    let corners = cdt.corners(face);
    let sides = sides_squared(corners);
    let shortest = shortest_side(corners);
    let shortest_edge = sides[shortest].sqrt();
    let centre = circumcentre(corners);
    let wanted = spacing(centroid(corners));
    let radius = distance(centre, corners[0]);
    // A sliver has a large circumradius however short it is, so it must be long as well.
    let is_large = radius > LARGEST_RADIUS * wanted && sides.iter().any(|&side| side > wanted * wanted);
    let segments = cdt.delaunay.faces[face].segments;
    let fills_corner = segments[(shortest + 1) % 3].is_some() && segments[(shortest + 2) % 3].is_some();
    let is_thin = smallest_sine(corners) < least_sine && !fills_corner;
    if !(is_large || is_thin) || !radius.is_finite() || shortest_edge < cdt.pslg.graph.tolerance {
        return None;
    }

    let base = midpoint(corners[shortest], corners[(shortest + 1) % 3]);
    let height = if is_thin { 0.5 * shortest_edge / (0.5 * APEX_DEGREES).to_radians().tan() } else { radius };
    let share = (height / distance(base, centre)).min(1.0);
    Some(SteinerPoint { point: step(base, share, sub(centre, base)), shortest_edge })
}

/// The faces that a new point would replace.
struct Cavity {
    faces: Vec<usize>,
    /// The segments around the cavity that hide the point or have it in their diametral circle.
    encroached: Vec<usize>,
    /// False if the search stopped at a claimed face.
    is_whole: bool,
}

impl Cavity {
    /// `visited_from` holds the last `start` that reached each face.
    fn of(cdt: &Triangulation, start: usize, point: Point, claimed: &[bool], visited_from: &mut [usize]) -> Self {
        let mut cavity = Self { faces: Vec::new(), encroached: Vec::new(), is_whole: true };
        let mut pending = vec![start];
        visited_from[start] = start;
        while let Some(index) = pending.pop() {
            if claimed[index] {
                return Self { is_whole: false, ..cavity };
            }
            cavity.faces.push(index);
            let (face, corners) = (&cdt.delaunay.faces[index], cdt.corners(index));
            for k in 0..3 {
                let (from, to) = (corners[k], corners[(k + 1) % 3]);
                if let Some(segment) = face.segments[k] {
                    if dot(sub(from, point), sub(to, point)) < 0.0 || signed_area([from, to, point]) <= 0.0 {
                        cavity.encroached.push(segment);
                    }
                } else if let Some(next) = face.neighbours[k]
                    && std::mem::replace(&mut visited_from[next], start) != start
                {
                    let centre = circumcentre(cdt.corners(next));
                    if distance_squared(centre, point) < distance_squared(centre, from) {
                        pending.push(next);
                    }
                }
            }
        }
        cavity
    }
}
