//! A PSLG, its constrained Delaunay triangulation (CDT), and which of the triangles are in the domain.

use super::pslg::Pslg;
use crate::delaunay::Delaunay;
use crate::plane::Point;
use crate::size::Counts;
use crate::{Error, Mesh, sort, validate};

#[derive(Clone, Debug)]
pub(crate) struct Triangulation<'a> {
    pub pslg: Pslg<'a>,
    pub delaunay: Delaunay,
    /// The faces that belong to the domain.
    pub inside: Vec<usize>,
}

impl<'a> Triangulation<'a> {
    pub fn new(pslg: Pslg<'a>) -> Result<Self, Error> {
        let delaunay = pslg.triangulate()?;
        let seeds = pslg.segments.iter().zip(&delaunay.beside).flat_map(|(segment, beside)| {
            let inside = pslg.side(segment).inside;
            (0..2).filter(move |&hand| inside[hand]).filter_map(|hand| beside[hand])
        });
        let reached = delaunay.flood(seeds);
        let inside = (0..reached.len()).filter(|&face| reached[face]).collect();
        Ok(Self { pslg, delaunay, inside })
    }

    /// Frees the triangles, before others are made.
    pub fn into_pslg(self) -> Pslg<'a> {
        self.pslg
    }

    pub fn corners(&self, face: usize) -> [Point; 3] {
        self.delaunay.faces[face].corners.map(|corner| self.pslg.points[corner])
    }

    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let corners = |&face: &usize| self.delaunay.faces[face].corners.map(|corner| corner as u32);
        self.inside.iter().map(corners).collect()
    }

    pub fn counts(&self) -> Counts {
        self.counts_of_copies(&Vec::from_iter(0..self.pslg.points.len()), &|_| false)
    }

    /// The counts of a mesh of several copies, in which point p of copy c is node `joined[c·n + p]`.
    /// The sides along which they are joined are not boundary.
    pub fn counts_of_copies(&self, joined: &[usize], is_seam: &dyn Fn(usize) -> bool) -> Counts {
        let pslg = &self.pslg;
        let copies = joined.chunks(pslg.points.len());
        let distinct = |points: &[usize]| {
            let mut seen = vec![false; joined.len()];
            copies.clone().for_each(|nodes| points.iter().for_each(|&point| seen[nodes[point]] = true));
            seen.iter().filter(|&&seen| seen).count() as f64
        };
        let corners: Vec<[usize; 3]> = self.inside.iter().map(|&face| self.delaunay.faces[face].corners).collect();
        let boundary: Vec<[usize; 2]> = (pslg.segments.iter())
            .filter(|segment| !is_seam(segment.side) && pslg.side(segment).inside != [true; 2])
            .map(|segment| segment.ends)
            .collect();
        Counts {
            nodes: distinct(corners.as_flattened()),
            triangles: (copies.len() * corners.len()) as f64,
            boundary_nodes: distinct(boundary.as_flattened()),
            boundary_edges: (copies.len() * boundary.len()) as f64,
        }
    }

    pub fn to_mesh(&self) -> Result<Mesh, Error> {
        let mut groups = self.pslg.graph.empty_groups();
        let mut arcs = Vec::new();
        for segment in &self.pslg.segments {
            let (side, edge) = (self.pslg.side(segment), segment.ends.map(|end| end as u32));
            if let Some(label) = side.label {
                groups[label].edges.push(edge);
            }
            arcs.extend((!side.curve.is_straight()).then(|| (edge, self.pslg.curve(segment))));
        }
        let points = self.pslg.points.clone();
        let seeds = self.seed_of_faces();
        let regions = self.pslg.graph.regions(self.inside.iter().map(|&face| seeds[face]));
        finish(Mesh { arcs, regions, ..Mesh::unchecked(points, self.triangles(), groups) })
    }

    /// For each face, the graph's seed that reaches it without crossing a segment. Later seeds win.
    pub fn seed_of_faces(&self) -> Vec<Option<usize>> {
        let places: Vec<Point> = self.pslg.graph.seeds.iter().map(|seed| seed.0).collect();
        let mut starts = self.delaunay.locate(&places, &self.pslg.points);
        sort::by_key(&mut starts, |&(seed, _)| seed as u64);
        self.delaunay.spread(starts)
    }
}

/// Checks and completes a generated mesh. Only rounding can have spoilt one of its triangles.
pub(crate) fn finish(mesh: Mesh) -> Result<Mesh, Error> {
    validate::check_and_complete(mesh).map_err(|error| match error {
        Error::ZeroArea { at, .. } | Error::FoldOver { at, .. } | Error::CrowdedEdge { at, .. } => {
            Error::TooFine { at }
        }
        other => other,
    })
}
