//! Meshes one tile of a barbell and makes the rest from mirrored and turned copies of it.
//!
//! The tile has a lobe's centre at the origin and half a neck along the x axis.
//! - In a ring it is the half of the lobe on one side of its mirror line.
//! - In a chain it is the upper half of an end lobe, divided along the y axis. Every quarter of a
//!   lobe that has a neck is a copy of the near part, and the four others of the far part.
//! - In a disc it is a sector.

use std::f64::consts::PI;

use super::parameters::Barbell;
use super::shape::{LOBE, NECK, Shape};
use crate::curve::{Circle, Curve};
use crate::mesher::Mesher;
use crate::mesher::triangulation::{Triangulation, finish};
use crate::plane::{
    Bounds, Point, centroid, distance, left_of, midpoint, opposite, points_of, rotate, scaled, smallest_sine, step, sub,
};
use crate::search::merge_points;
use crate::size::Counts;
use crate::{EdgeGroup, Error, Mesh, Meshing, Outline, Piece, orbits};

/// A disc's mirror lines. Five keep the eigenvalues of modes with up to four nodal diameters double.
/// More would make the sector too sharp for good triangles.
const DISC_MIRRORS: usize = 5;
/// A larger imbalance would leave the first lobe's triangles noticeably too large or too small.
const LARGEST_DEFORMATION: f64 = 0.2;
/// A deformation must leave every triangle this share of its smallest angle's sine.
const KEPT_QUALITY: f64 = 0.6;
/// Copies of a point on a seam agree to this many units in the last place.
const SEAM_ULPS: f64 = 64.0;
/// They are merged within this share of the shortest edge, which no distinct points come near.
const SEAM_SHARE: f64 = 1e-3;

/// The coarse mesh and how often to refine it; `None` if the imbalance is too large to follow.
pub(super) fn mesh(shape: Shape, meshing: &Meshing) -> Result<Option<(Mesh, usize)>, Error> {
    let is_disc = shape.lobes == 1;
    if shape.imbalance.abs() > LARGEST_DEFORMATION && !is_disc {
        return Ok(None);
    }
    let outline = Outline::from_segments(tile(shape), Vec::new())?;
    let placements = placements(shape);
    let grading = |point| {
        if is_disc { 1.0 } else { shape.grading(sub(point, [0.5 * shape.pitch(), 0.0])) }
    };
    let counts = |cdt: &Triangulation| count(shape, cdt, &placements);
    let area = Barbell { imbalance: 0.0, ..shape.0.clone() }.area();
    let coarse = Mesher { area, grading: &grading, counts: &counts, ..Mesher::new(&outline.graph, meshing) }.run()?;

    let points = &coarse.cdt.pslg.points;
    let first_lobe: Vec<Point> = points.iter().map(|&point| deform(shape, point)).collect();
    let survives = |triangle: &[u32; 3]| {
        let sine = |points: &[Point]| smallest_sine(points_of(*triangle, points));
        sine(&first_lobe) >= KEPT_QUALITY * sine(points)
    };
    if !coarse.cdt.triangles().iter().all(survives) {
        return Ok(None);
    }
    Ok(Some((join(shape, &coarse.cdt, &first_lobe, &placements)?, coarse.refinements)))
}

/// The tile's pieces. Those without a name are seams between copies.
fn tile(shape: Shape) -> Vec<Piece> {
    let (centre, radius) = ([0.0; 2], shape.radius);
    let rim = |from, to| Piece::arc(from, to, centre, true).named(LOBE);
    let on_rim = |angle: f64| rotate([radius, 0.0], angle);
    if shape.lobes == 1 {
        let (from, to) = (on_rim(0.0), on_rim(PI / DISC_MIRRORS as f64));
        return vec![Piece::line(centre, from), rim(from, to), Piece::line(to, centre)];
    }
    let corner = shape.corner(radius);
    let middle = [0.5 * shape.pitch(), corner[1]];
    let mut pieces = vec![Piece::line(middle, corner).named(NECK)];
    if shape.is_ring() {
        let below = |[x, y]: Point| [x, -y];
        let (inner, outer) = (on_rim(shape.mirror_angle()), on_rim(shape.mirror_angle() - PI));
        pieces.extend([
            rim(corner, inner),
            Piece::line(inner, outer),
            rim(outer, below(corner)),
            Piece::line(below(corner), below(middle)).named(NECK),
            Piece::line(below(middle), middle),
        ]);
    } else {
        let (top, back, front) = ([0.0, radius], [-radius, 0.0], [middle[0], 0.0]);
        pieces.extend([
            rim(corner, top),
            rim(top, back),
            Piece::line(back, front),
            Piece::line(front, middle),
            Piece::line(centre, top),
        ]);
    }
    pieces
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    Near,
    Far,
}

impl Part {
    fn holds(self, point: Point) -> bool {
        self == Self::Whole || (self == Self::Near) == (point[0] > 0.0)
    }
}

/// One copy of the tile, or of a part of it.
struct Placement {
    part: Part,
    lobe: usize,
    neck: usize,
    /// Where the tile's x and y axes point.
    axes: [Point; 2],
}

fn placements(shape: Shape) -> Vec<Placement> {
    let mut placements = Vec::new();
    let mut place = |part, lobe, neck, axes| placements.push(Placement { part, lobe, neck, axes });
    if shape.lobes == 1 {
        for mirror in 0..DISC_MIRRORS {
            let x = rotate([1.0, 0.0], 2.0 * PI * mirror as f64 / DISC_MIRRORS as f64);
            place(Part::Whole, 0, 0, [x, left_of(x)]);
            place(Part::Whole, 0, 0, [x, opposite(left_of(x))]);
        }
    }
    for neck in 0..shape.necks() {
        let along = shape.direction(neck);
        let inward = left_of(along);
        for (lobe, x) in shape.joined(neck).into_iter().zip([along, opposite(along)]) {
            if shape.is_ring() {
                place(Part::Whole, lobe, neck, [x, inward]);
                continue;
            }
            for y in [inward, opposite(inward)] {
                place(Part::Near, lobe, neck, [x, y]);
                if lobe == 0 || lobe == shape.lobes - 1 {
                    place(Part::Far, lobe, neck, [x, y]);
                }
            }
        }
    }
    placements
}

/// The counts of the joined mesh, with the nodes from Euler's formula.
fn count(shape: Shape, tile: &Triangulation, placements: &[Placement]) -> Counts {
    let (mut triangles, mut boundary_edges) = (0.0, 0.0);
    for part in [Part::Whole, Part::Near, Part::Far] {
        let copies = placements.iter().filter(|placement| placement.part == part).count() as f64;
        triangles += copies * faces_in(tile, part).count() as f64;
        boundary_edges += copies * boundary_in(tile, part).count() as f64;
    }
    let euler = if shape.is_ring() { 0.0 } else { 1.0 };
    let nodes = euler + 0.5 * (triangles + boundary_edges);
    Counts { nodes, triangles, boundary_nodes: boundary_edges, boundary_edges }
}

fn faces_in(tile: &Triangulation, part: Part) -> impl Iterator<Item = [usize; 3]> {
    let faces = tile.inside.iter().filter(move |&&face| part.holds(centroid(tile.corners(face))));
    faces.map(|&face| tile.delaunay.faces[face].corners)
}

/// The segments of a part that are not seams, and whether each is on the lobe's rim.
fn boundary_in(tile: &Triangulation, part: Part) -> impl Iterator<Item = ([usize; 2], bool)> {
    let pslg = &tile.pslg;
    pslg.segments.iter().filter_map(move |segment| {
        let (side, [from, to]) = (pslg.side(segment), pslg.ends(segment));
        (side.label.is_some() && part.holds(midpoint(from, to))).then_some((segment.ends, !side.curve.is_straight()))
    })
}

/// Carries a point of the tile to the first lobe's tile, whose radius has the imbalance.
///
/// The lobe is scaled, and turned a little on either side of the neck so that its corners stay
/// on the neck's sides. Along the neck that motion fades to nothing at the middle.
fn deform(shape: Shape, point: Point) -> Point {
    let scale = 1.0 + shape.imbalance;
    if shape.lobes == 1 || shape.imbalance == 0.0 {
        return scaled(scale, point);
    }
    let [old, new] = [shape.radius, shape.lobe_radius(0)].map(|radius| {
        let [x, y] = shape.corner(radius);
        y.atan2(x)
    });
    let mirror = shape.mirror_angle();
    let in_lobe = |point: Point| {
        let angle = point[1].atan2(point[0]);
        let share = (angle.abs() / old).min((mirror - angle.abs()) / (mirror - old)).max(0.0);
        scaled(scale, rotate(point, angle.signum() * share * (new - old)))
    };
    let [x, y] = point;
    let mouth = [(shape.radius * shape.radius - y * y).max(0.0).sqrt(), y];
    let is_in_neck = x > mouth[0].max(shape.corner(shape.radius)[0]);
    if !is_in_neck {
        return in_lobe(point);
    }
    let middle = 0.5 * shape.pitch();
    step(point, (middle - x) / (middle - mouth[0]), sub(in_lobe(mouth), mouth))
}

/// Places the copies and merges them along their seams.
fn join(shape: Shape, tile: &Triangulation, first_lobe: &[Point], placements: &[Placement]) -> Result<Mesh, Error> {
    let group = |kind: &str, index: usize| EdgeGroup::new(Some(kind.into()), Some(index as i64), Vec::new());
    let lobes = (0..shape.lobes).map(|lobe| group(LOBE, lobe));
    let mut groups: Vec<_> = lobes.chain((0..shape.necks()).map(|neck| group(NECK, neck))).collect();

    let mut copies = Vec::new();
    for &Placement { lobe, axes, .. } in placements {
        let source = if lobe == 0 { first_lobe } else { &tile.pslg.points };
        let centre = shape.centre(lobe);
        copies.extend(source.iter().map(|&[x, y]| step(step(centre, x, axes[0]), y, axes[1])));
    }
    let edges = faces_in(tile, Part::Whole).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    let shortest = edges.map(|[a, b]| distance(first_lobe[a], first_lobe[b])).fold(f64::INFINITY, f64::min);
    if SEAM_SHARE * shortest < SEAM_ULPS * Bounds::of(copies.iter().copied()).resolution() {
        return Err(Error::TooFine { at: shape.centre(0) });
    }
    let (points, numbers) = merge_points(&copies, SEAM_SHARE * shortest);

    let (mut triangles, mut arcs) = (Vec::new(), Vec::new());
    for (&Placement { part, lobe, neck, .. }, numbers) in placements.iter().zip(numbers.chunks(first_lobe.len())) {
        let number = |point: usize| numbers[point] as u32;
        triangles.extend(faces_in(tile, part).map(|corners| corners.map(number)));
        let circle = Circle { centre: shape.centre(lobe), radius: shape.lobe_radius(lobe) };
        for (ends, is_on_rim) in boundary_in(tile, part) {
            let edge = ends.map(number);
            groups[if is_on_rim { lobe } else { shape.lobes + neck }].edges.push(edge);
            let [from, to] = points_of(edge, &points);
            arcs.extend(is_on_rim.then(|| (edge, Curve::short_arc(from, to, circle))));
        }
    }
    let orbits = orbits::of_copies(&numbers, first_lobe.len(), points.len());
    finish(Mesh { arcs, orbits, ..Mesh::unchecked(points, triangles, groups) })
}
