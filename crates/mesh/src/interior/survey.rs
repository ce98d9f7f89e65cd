//! Which points lie in a domain, and cutting a domain along further curves.

use super::fill::drop_outer_sides;
use crate::Error;
use crate::graph::{Graph, Side};
use crate::mesher::draft::Draft;
use crate::mesher::skeleton::Skeleton;
use crate::piece::Piece;
use crate::plane::{Point, centroid};

/// Where a point lies.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Whereabouts {
    Outside,
    /// With the seed that labels that part of the domain, if any.
    Inside(Option<usize>),
}

impl Graph {
    /// The roughest triangulation that has each of `places` on the right side of every curve.
    fn rough_draft(&self, places: &[Point]) -> Result<Draft<'_>, Error> {
        let mut skeleton = Skeleton::rough(self);
        skeleton.clear_arcs(places);
        Draft::new(skeleton)
    }

    pub fn survey(&self, places: &[Point]) -> Result<Vec<Whereabouts>, Error> {
        let draft = self.rough_draft(places)?;
        let (seeds, mut found) = (draft.seed_of_faces(), vec![Whereabouts::Outside; places.len()]);
        for (place, face) in draft.delaunay.locate(places, &draft.skeleton.points) {
            if draft.inside.binary_search(&face).is_ok() {
                found[place] = Whereabouts::Inside(seeds[face]);
            }
        }
        Ok(found)
    }

    /// Gives each side of `other` that has no hands yet the ones that `hands` says, if it lies in
    /// this domain, and drops it if not.
    pub fn settle(&self, other: &mut Graph, hands: impl Fn(&Side) -> [bool; 2]) -> Result<(), Error> {
        let open: Vec<&mut Side> = other.sides.iter_mut().filter(|side| side.inside == [false; 2]).collect();
        let middles: Vec<Point> = open.iter().map(|side| side.curve.at(0.5)).collect();
        for (side, whereabouts) in open.into_iter().zip(self.survey(&middles)?) {
            if whereabouts != Whereabouts::Outside {
                side.inside = hands(side);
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
        self.settle(&mut graph, |_| [true; 2])?;
        if !self.seeds.is_empty() {
            // A seed reaches only as far as the sides, so each new part needs one of its own.
            let draft = graph.rough_draft(&[])?;
            let middles: Vec<Point> = draft.inside.iter().map(|&face| centroid(draft.corners(face))).collect();
            let seed = |(&middle, whereabouts): (&Point, Whereabouts)| {
                Some((middle, self.seeds[whereabouts.seed()?].1.clone()))
            };
            graph.seeds = middles.iter().zip(self.survey(&middles)?).filter_map(seed).collect();
        }
        Ok((graph.sides.len() > self.sides.len()).then_some(graph))
    }
}

impl Whereabouts {
    pub fn seed(self) -> Option<usize> {
        if let Self::Inside(seed) = self { seed } else { None }
    }
}
