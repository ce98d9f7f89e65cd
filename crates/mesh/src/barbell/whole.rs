//! Meshes a barbell as one outline, with no regard for its symmetry.

use super::shape::{LOBE, NECK, Shape};
use crate::mesher::Mesher;
use crate::mesher::limits::Limits;
use crate::plane::{Point, cross, dot, left_of, low_discrepancy, midpoint, opposite, step, sub};
use crate::search::point_tree;
use crate::{Error, Mesh, Meshing, Outline, Piece};

/// The lattice is tilted by this many radians, so that no two lobes get the same points.
const TILT: f64 = 0.2;
/// Without symmetry, the lobes' spacings differ by up to this share. Their eigenvalues then
/// always differ, wherever the lattice happens to fall.
const UNEVENNESS: f64 = 0.3;

/// The coarse mesh and how often to refine it.
pub(super) fn mesh(shape: Shape, meshing: &Meshing) -> Result<(Mesh, usize), Error> {
    let outline = outline(shape)?;
    let middles = point_tree((0..shape.necks()).map(|neck| {
        let [from, to] = shape.joined(neck).map(|lobe| shape.centre(lobe));
        (neck, midpoint(from, to))
    }));
    let directions: Vec<Point> = (0..shape.necks()).map(|neck| shape.direction(neck)).collect();
    let unevenness = if shape.symmetric { 0.0 } else { UNEVENNESS };
    let grading = |point: Point| {
        middles.nearest_neighbor(&point).map_or(1.0, |middle| {
            let (offset, along) = (sub(point, *middle.geom()), directions[middle.data]);
            let lobe = shape.joined(middle.data)[usize::from(dot(along, offset) > 0.0)];
            let own = 1.0 - unevenness * low_discrepancy(lobe);
            shape.grading([dot(along, offset), cross(along, offset)]).min(own)
        })
    };
    let coarse =
        Mesher { grading: &grading, tilt: TILT, limits: Limits::USUAL, ..Mesher::new(&outline.graph, meshing) }
            .run()?;
    Ok((coarse.cdt.to_mesh()?, coarse.refinements))
}

pub(super) fn outline(shape: Shape) -> Result<Outline, Error> {
    Outline::from_loops(loops(shape))
}

/// One way along a neck: its right-hand side, from one lobe to the other.
struct Passage {
    neck: usize,
    from: Point,
    to: Point,
    arrives_at: usize,
}

fn loops(shape: Shape) -> Vec<Vec<Piece>> {
    if shape.lobes == 1 {
        return vec![vec![Piece::circle([0.0; 2], shape.lobe_radius(0)).named(LOBE).tagged(0)]];
    }
    let passage = |neck: usize, [start, end]: [usize; 2], along: Point| {
        let corner = |lobe: usize, forward: f64| {
            let [x, y] = shape.corner(shape.lobe_radius(lobe));
            step(step(shape.centre(lobe), forward * x, along), -y, left_of(along))
        };
        Passage { neck, from: corner(start, 1.0), to: corner(end, -1.0), arrives_at: end }
    };
    let out = (0..shape.necks()).map(|neck| passage(neck, shape.joined(neck), shape.direction(neck)));
    let back = (0..shape.necks()).rev().map(|neck| {
        let [start, end] = shape.joined(neck);
        passage(neck, [end, start], opposite(shape.direction(neck)))
    });
    let tours: Vec<Vec<Passage>> = match shape.is_ring() {
        true => vec![out.collect(), back.collect()],
        false => vec![out.chain(back).collect()],
    };
    let pieces = |tour: &Vec<Passage>| {
        let legs = tour.iter().zip(tour.iter().cycle().skip(1)).flat_map(|(passage, next)| {
            let Passage { neck, from, to, arrives_at: lobe } = *passage;
            [
                Piece::line(from, to).named(NECK).tagged(neck as i64),
                Piece::arc(to, next.from, shape.centre(lobe), true).named(LOBE).tagged(lobe as i64),
            ]
        });
        legs.collect()
    };
    tours.iter().map(pieces).collect()
}
