//! Local refinement that keeps a mesh conforming, on its curves, and as symmetric as it was.
//!
//! Some edges are cut, and each triangle is then divided by the pattern of its cuts. Wherever
//! lengths decide, copies of an edge count as equally long, so that all copies decide alike.

use std::collections::{BTreeMap, HashMap};

use crate::Mesh;
use crate::mesh::undirected;
use crate::plane::{distance, points_of, step, sub};

/// A refined mesh, and where its parts came from. The old nodes keep their numbers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refinement {
    /// The refined mesh.
    pub mesh: Mesh,
    /// For each triangle, the old one that it is or lies in.
    pub parents: Vec<u32>,
    /// For each new node, the edge that it lies on and its share of the way along.
    pub cuts: Vec<([u32; 2], f64)>,
}

/// Cuts by their edge, with its ends ascending: the edge as directed, and the share of the way along it.
type Cuts = BTreeMap<[u32; 2], ([u32; 2], f64)>;

fn sides([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// An order of the edges by length that is the same for all copies.
struct Lengths {
    orbits: Vec<u32>,
    by_orbits: HashMap<[u32; 2], u64>,
}

impl Lengths {
    fn new(mesh: &Mesh) -> Self {
        let (orbits, mut by_orbits) = (mesh.node_orbits().into_owned(), HashMap::new());
        for edge in mesh.triangles.iter().flat_map(|&triangle| sides(triangle)) {
            let [from, to] = points_of(edge, &mesh.points);
            // Positive floats are ordered as their bits are.
            by_orbits.entry(undirected(edge.map(|node| orbits[node as usize]))).or_insert(distance(from, to).to_bits());
        }
        Self { orbits, by_orbits }
    }

    fn rank(&self, edge: [u32; 2]) -> (u64, [u32; 2]) {
        let key = undirected(edge.map(|node| self.orbits[node as usize]));
        (self.by_orbits[&key], key)
    }
}

impl Mesh {
    /// Splits each marked triangle into four, and its neighbours as far as that needs.
    ///
    /// # Panics
    /// If there is not one mark for each triangle.
    pub fn split_triangles(&self, marked: &[bool]) -> Refinement {
        assert_eq!(marked.len(), self.triangles.len(), "one mark for each triangle");
        let triangles = self.triangles.iter().zip(marked).filter(|(_, marked)| **marked);
        self.bisect(triangles.flat_map(|(&triangle, _)| sides(triangle)))
    }

    /// Cuts a layer off the triangles around each of the ascending `corners`, leaving them `ratio` of their size.
    ///
    /// If two of them share an edge, such edges are halved instead, and the call must be repeated.
    /// The flag tells whether the layers were cut.
    pub fn shrink_towards(&self, corners: &[u32], ratio: f64) -> (Refinement, bool) {
        let is_corner = |node: u32| corners.binary_search(&node).is_ok();
        let edges = self.triangles.iter().flat_map(|&triangle| sides(triangle)).flat_map(|[a, b]| [[a, b], [b, a]]);
        let spokes: Vec<[u32; 2]> = edges.filter(|edge| is_corner(edge[0])).collect();
        let layered = !spokes.iter().any(|spoke| is_corner(spoke[1]));
        let mut cuts = Cuts::new();
        for spoke in spokes.into_iter().filter(|spoke| layered || is_corner(spoke[1])) {
            cuts.insert(undirected(spoke), (spoke, if layered { ratio } else { 0.5 }));
        }
        (self.cut(&cuts, &Lengths::new(self)), layered)
    }

    /// Halves the edges, and the longest side of every triangle that has a halved one, which keeps
    /// the angles from falling under half of what they were (Rivara).
    fn bisect(&self, edges: impl Iterator<Item = [u32; 2]>) -> Refinement {
        let (lengths, stars, mut cuts) = (Lengths::new(self), self.stars(), Cuts::new());
        let mut pending: Vec<[u32; 2]> = edges.collect();
        while let Some(edge) = pending.pop() {
            if cuts.insert(undirected(edge), (edge, 0.5)).is_none() {
                for sides in stars.beside(edge, &self.triangles).map(|triangle| sides(self.triangles[triangle])) {
                    let longest = sides.map(|side| lengths.rank(side)).into_iter().max();
                    pending.extend(sides.into_iter().filter(|&side| Some(lengths.rank(side)) == longest));
                }
            }
        }
        self.cut(&cuts, &lengths)
    }

    fn cut(&self, cuts: &Cuts, lengths: &Lengths) -> Refinement {
        let (mut points, mut orbits) = (self.points.clone(), lengths.orbits.clone());
        let (first_orbit, mut new_orbits) = (orbits.iter().max().map_or(0, |last| last + 1), HashMap::new());
        let mut nodes = HashMap::with_capacity(cuts.len());
        for (&key, &(edge, share)) in cuts {
            let ([from, to], next) = (points_of(edge, &self.points), first_orbit + new_orbits.len() as u32);
            nodes.insert(key, points.len() as u32);
            points.push(step(from, share, sub(to, from)));
            orbits.push(*new_orbits.entry(lengths.rank(edge).1).or_insert(next));
        }
        let middle = |edge: [u32; 2]| nodes.get(&undirected(edge)).copied();
        let mut arcs = Vec::new();
        for &(edge, curve) in &self.arcs {
            let Some(node) = middle(edge) else {
                arcs.push((edge, curve));
                continue;
            };
            let (directed, share) = cuts[&undirected(edge)];
            let parts = curve.cut(if directed == edge { share } else { 1.0 - share });
            points[node as usize] = parts[0].to;
            arcs.extend([[edge[0], node], [node, edge[1]]].into_iter().zip(parts));
        }

        let (mut triangles, mut parents, mut firsts) = (Vec::new(), Vec::new(), vec![0]);
        for (parent, &triangle) in (0..).zip(&self.triangles) {
            divide(triangle, sides(triangle).map(middle), lengths, &mut triangles);
            parents.resize(triangles.len(), parent);
            firsts.push(triangles.len() as u32);
        }
        let parts = |edges: &[[u32; 2]]| {
            let halves = |&[a, b]: &[u32; 2]| middle([a, b]).map_or(vec![[a, b]], |node| vec![[a, node], [node, b]]);
            edges.iter().flat_map(halves).collect()
        };
        let children = |triangle: u32| firsts[triangle as usize]..firsts[triangle as usize + 1];
        let mesh = Mesh { arcs, orbits, ..self.refined_to(points, triangles, parts, &children) };
        Refinement { mesh, parents, cuts: cuts.values().copied().collect() }
    }
}

/// Appends the parts of a triangle whose side k, from corner k to the next, has the node `cuts[k]`.
fn divide(mut corners: [u32; 3], mut cuts: [Option<u32>; 3], lengths: &Lengths, parts: &mut Vec<[u32; 3]>) {
    // Turned so that the first side is cut and the last is not, if they differ at all.
    let turn = (0..3).find(|&k| cuts[k].is_some() && cuts[(k + 2) % 3].is_none()).unwrap_or(0);
    corners.rotate_left(turn);
    cuts.rotate_left(turn);
    let [a, b, c] = corners;
    match cuts {
        [Some(ab), Some(bc), Some(ca)] => parts.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]),
        // The shorter diagonal of what is left starts on the longer side.
        [Some(ab), Some(bc), None] if lengths.rank([a, b]) >= lengths.rank([b, c]) => {
            parts.extend([[ab, b, bc], [ab, bc, c], [a, ab, c]])
        }
        [Some(ab), Some(bc), None] => parts.extend([[ab, b, bc], [a, ab, bc], [a, bc, c]]),
        [Some(ab), None, _] => parts.extend([[a, ab, c], [ab, b, c]]),
        [None, ..] => parts.push(corners),
    }
}
