//! Which points lie in a domain, and cutting a domain along further curves.

use super::fill::drop_outer_sides;
use crate::Error;
use crate::graph::{Graph, Side};
use crate::mesher::pslg::Pslg;
use crate::mesher::triangulation::Triangulation;
use crate::piece::Piece;
use crate::plane::{Point, centroid};

/// Where a point lies.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Location {
    Outside,
    /// With the seed that labels that part of the domain, if any.
    Inside(Option<usize>),
}

impl Graph {
    /// The roughest triangulation that has each of `places` on the correct side of every curve.
    fn rough_triangulation(&self, places: &[Point]) -> Result<Triangulation<'_>, Error> {
        let mut pslg = Pslg::rough(self);
        pslg.clear_arcs(places);
        Triangulation::new(pslg)
    }

    pub fn locate(&self, places: &[Point]) -> Result<Vec<Location>, Error> {
        let cdt = self.rough_triangulation(places)?;
        let (seeds, mut found) = (cdt.seed_of_faces(), vec![Location::Outside; places.len()]);
        for (place, face) in cdt.delaunay.locate(places, &cdt.pslg.points) {
            if cdt.inside.binary_search(&face).is_ok() {
                found[place] = Location::Inside(seeds[face]);
            }
        }
        Ok(found)
    }

    /// Clips `other` to this domain. Each of its sides whose `inside` is not yet set is dropped if it
    /// lies outside, and otherwise gets the value that `inside` gives.
    pub fn clip(&self, other: &mut Graph, inside: impl Fn(&Side) -> [bool; 2]) -> Result<(), Error> {
        let open: Vec<&mut Side> = other.sides.iter_mut().filter(|side| side.inside == [false; 2]).collect();
        let middles: Vec<Point> = open.iter().map(|side| side.curve.at(0.5)).collect();
        for (side, location) in open.into_iter().zip(self.locate(&middles)?) {
            if location != Location::Outside {
                side.inside = inside(side);
            }
        }
        drop_outer_sides(other)
    }

    /// The same domain with the parts of `dividers` that lie in it as inner sides; `None` if none do.
    pub fn divided(&self, dividers: &[Piece]) -> Result<Option<Self>, Error> {
        if dividers.is_empty() {
            return Ok(None);
        }
        let mut sides = self.sides.clone();
        for (index, divider) in dividers.iter().enumerate() {
            sides.extend(divider.curves(index)?.into_iter().map(|curve| Side::loose(curve, None)));
        }
        let mut graph = self.with_sides(sides)?;
        self.clip(&mut graph, |_| [true; 2])?;
        if !self.seeds.is_empty() {
            // A seed reaches only as far as the sides, so each new part needs one of its own.
            let cdt = graph.rough_triangulation(&[])?;
            let middles: Vec<Point> = cdt.inside.iter().map(|&face| centroid(cdt.corners(face))).collect();
            let seed = |(&middle, location): (&Point, Location)| Some((middle, self.seeds[location.seed()?].1.clone()));
            graph.seeds = middles.iter().zip(self.locate(&middles)?).filter_map(seed).collect();
        }
        Ok((graph.sides.len() > self.sides.len()).then_some(graph))
    }
}

impl Location {
    pub fn seed(self) -> Option<usize> {
        if let Self::Inside(seed) = self { seed } else { None }
    }
}
