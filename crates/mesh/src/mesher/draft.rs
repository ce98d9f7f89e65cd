//! A coarse mesh in the making: a skeleton, its triangulation, and which triangles are inside.

use super::skeleton::Skeleton;
use crate::delaunay::Delaunay;
use crate::plane::Point;
use crate::size::Counts;
use crate::{EdgeGroup, Error, Mesh, validate};

#[derive(Clone, Debug)]
pub(crate) struct Draft<'a> {
    pub skeleton: Skeleton<'a>,
    pub delaunay: Delaunay,
    /// The faces that belong to the domain.
    pub inside: Vec<usize>,
}

impl<'a> Draft<'a> {
    pub fn new(skeleton: Skeleton<'a>) -> Result<Self, Error> {
        let delaunay = skeleton.triangulate()?;
        let seeds = skeleton.segments.iter().zip(&delaunay.beside).flat_map(|(segment, beside)| {
            let inside = skeleton.side(segment).inside;
            (0..2).filter(move |&hand| inside[hand]).filter_map(|hand| beside[hand])
        });
        let reached = delaunay.flood(seeds);
        let inside = (0..reached.len()).filter(|&face| reached[face]).collect();
        Ok(Self { skeleton, delaunay, inside })
    }

    /// Frees the triangulation, before another is made.
    pub fn into_skeleton(self) -> Skeleton<'a> {
        self.skeleton
    }

    pub fn corners(&self, face: usize) -> [Point; 3] {
        self.delaunay.faces[face].corners.map(|corner| self.skeleton.points[corner])
    }

    pub fn triangles(&self) -> Vec<[u32; 3]> {
        let corners = |&face: &usize| self.delaunay.faces[face].corners.map(|corner| corner as u32);
        self.inside.iter().map(corners).collect()
    }

    pub fn counts(&self) -> Counts {
        let distinct = |nodes: &mut dyn Iterator<Item = usize>| {
            let mut seen = vec![false; self.skeleton.points.len()];
            nodes.filter(|&node| !std::mem::replace(&mut seen[node], true)).count() as f64
        };
        let boundary =
            (self.skeleton.segments.iter()).filter(|segment| self.skeleton.side(segment).inside != [true; 2]);
        Counts {
            nodes: distinct(&mut self.inside.iter().flat_map(|&face| self.delaunay.faces[face].corners)),
            triangles: self.inside.len() as f64,
            boundary_nodes: distinct(&mut boundary.clone().flat_map(|segment| segment.ends)),
            boundary_edges: boundary.count() as f64,
        }
    }

    pub fn to_mesh(&self) -> Result<Mesh, Error> {
        let labels = self.skeleton.graph.labels.iter();
        let mut groups: Vec<_> = labels.map(|(name, tag)| EdgeGroup::new(name.clone(), *tag, Vec::new())).collect();
        let mut arcs = Vec::new();
        for segment in &self.skeleton.segments {
            let (side, edge) = (self.skeleton.side(segment), segment.ends.map(|end| end as u32));
            if let Some(label) = side.label {
                groups[label].edges.push(edge);
            }
            arcs.extend((!side.curve.is_straight()).then(|| (edge, self.skeleton.curve(segment))));
        }
        let points = self.skeleton.points.clone();
        let seeds = self.seed_of_faces();
        let regions = self.skeleton.graph.regions(self.inside.iter().map(|&face| seeds[face]));
        finish(Mesh { arcs, regions, ..Mesh::unchecked(points, self.triangles(), groups) })
    }

    /// For each face, the graph's seed that reaches it without crossing a segment. Later seeds prevail.
    pub fn seed_of_faces(&self) -> Vec<Option<usize>> {
        let places: Vec<Point> = self.skeleton.graph.seeds.iter().map(|seed| seed.0).collect();
        let mut starts = self.delaunay.locate(&places, &self.skeleton.points);
        starts.sort_by_key(|&(seed, _)| seed);
        self.delaunay.spread(starts)
    }
}

/// Checks and completes a generated mesh. Only rounding can have spoilt one of its triangles.
pub(crate) fn finish(mesh: Mesh) -> Result<Mesh, Error> {
    validate::tidy(mesh).map_err(|error| match error {
        Error::ZeroArea { at, .. } | Error::FoldOver { at, .. } | Error::CrowdedEdge { at, .. } => {
            Error::TooFine { at }
        }
        other => other,
    })
}
