//! Uniform refinement: each triangle becomes four, and midpoints move onto their arcs.
//!
//! An edge belongs to its lower node. In the fine mesh each coarse node is followed by the
//! midpoints of its edges, and the children of triangle `t` are `4t..4t + 4`, so whatever
//! locality the coarse numbering has is inherited.

use rayon::prelude::*;

use barbell_control::parallel;

use crate::curve::Curve;
use crate::plane::{midpoint, smallest_sine, step, sub};
use crate::stars::others;
use crate::{Mesh, Stars};

/// Items in one parallel task: enough to hide the cost of scheduling it.
const TASK: usize = 1 << 12;
/// Moving a node onto an arc must leave each child this share of its parent's smallest sine.
const KEPT_QUALITY: f64 = 0.25;

pub(crate) struct Refined {
    pub mesh: Mesh,
    /// The two coarse nodes that each fine node lies between, ascending.
    pub parents: Vec<[u32; 2]>,
    /// The nodes that could not move all the way onto their arcs.
    pub held_back: usize,
}

pub(crate) fn refine(coarse: &Mesh) -> Refined {
    let stars = coarse.stars();
    let parents = list_fine_nodes(coarse, &stars);
    let numbers = Numbers::new(&parents);

    let (mut points, mut children) = (Vec::new(), Vec::new());
    (parents.par_iter().with_min_len(TASK))
        .map(|&[a, b]| midpoint(coarse.points[a as usize], coarse.points[b as usize]))
        .collect_into_vec(&mut points);
    (coarse.triangles.par_iter().with_min_len(TASK))
        .map(|&[a, b, c]| {
            let (middle, node) = (|edge| numbers.of_midpoint(edge), |node| numbers.of_node(node));
            let (ab, bc, ca) = (middle([a, b]), middle([b, c]), middle([c, a]));
            let (a, b, c) = (node(a), node(b), node(c));
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        })
        .collect_into_vec(&mut children);
    let halves = |edges: &[[u32; 2]]| edges.iter().flat_map(|&edge| numbers.halves(edge)).collect();
    let mut mesh = coarse.refined_to(points, children.into_flattened(), halves, &|t| 4 * t..4 * t + 4);
    for (edge, curve) in &coarse.arcs {
        mesh.arcs.extend(numbers.halves(*edge).into_iter().zip(curve.cut(0.5)));
    }

    let mut held_back = 0;
    for &(edge, curve) in &coarse.arcs {
        let least_sine = |triangle: usize| KEPT_QUALITY * smallest_sine(coarse.corners(coarse.triangles[triangle]));
        let beside: Vec<_> = stars.beside(edge, &coarse.triangles).map(|t| (t, least_sine(t))).collect();
        let node = numbers.of_midpoint(edge) as usize;
        held_back += usize::from(!move_onto_arc(&mut mesh, node, curve, &beside));
    }
    Refined { mesh, parents, held_back }
}

/// The parents of every fine node, in the fine order.
fn list_fine_nodes(coarse: &Mesh, stars: &Stars) -> Vec<[u32; 2]> {
    let nodes = coarse.points.len();
    let list_task = |task: usize| {
        let (mut parents, mut higher) = (Vec::new(), Vec::new());
        for node in task * TASK..nodes.min((task + 1) * TASK) {
            higher.clear();
            for (triangle, corner) in stars.of(node) {
                let neighbours = others(coarse.triangles[triangle], corner);
                higher.extend(neighbours.into_iter().filter(|&other| other as usize > node));
            }
            higher.sort_unstable();
            higher.dedup();
            parents.push([node as u32; 2]);
            parents.extend(higher.iter().map(|&other| [node as u32, other]));
        }
        parents
    };
    parallel::map(0..nodes.div_ceil(TASK), list_task).concat()
}

/// The fine numbers of coarse nodes and of midpoints.
struct Numbers<'a> {
    parents: &'a [[u32; 2]],
    /// The fine number of each coarse node, then the number of fine nodes.
    inherited: Vec<u32>,
}

impl<'a> Numbers<'a> {
    fn new(parents: &'a [[u32; 2]]) -> Self {
        let count = parents.len() as u32;
        let inherited = (0..count).zip(parents).filter(|(_, [a, b])| a == b).map(|(fine, _)| fine);
        Self { parents, inherited: inherited.chain([count]).collect() }
    }

    fn of_node(&self, node: u32) -> u32 {
        self.inherited[node as usize]
    }

    #[inline]
    fn of_midpoint(&self, [a, b]: [u32; 2]) -> u32 {
        let (owner, other) = (a.min(b), a.max(b));
        let (first, end) = (self.of_node(owner), self.of_node(owner + 1));
        let owned = &self.parents[first as usize..end as usize];
        first + owned.partition_point(|pair| pair[1] < other) as u32
    }

    fn halves(&self, edge: [u32; 2]) -> [[u32; 2]; 2] {
        let middle = self.of_midpoint(edge);
        [[self.of_node(edge[0]), middle], [middle, self.of_node(edge[1])]]
    }
}

/// Moves `node` as far towards `curve` as the children of its triangles allow; true if it arrives.
/// Each triangle `beside` it comes with the least sine that its children must keep.
fn move_onto_arc(mesh: &mut Mesh, node: usize, curve: Curve, beside: &[(usize, f64)]) -> bool {
    let start = mesh.points[node];
    let way = sub(curve.circle().map_or_else(|| curve.at(0.5), |circle| circle.project(start)), start);
    for share in [1.0, 0.5, 0.25] {
        mesh.points[node] = step(start, share, way);
        let survives = |&(parent, least_sine): &(usize, f64)| {
            let children = &mesh.triangles[4 * parent..4 * parent + 4];
            children.iter().all(|&child| smallest_sine(mesh.corners(child)) >= least_sine)
        };
        if beside.iter().all(survives) {
            return share == 1.0;
        }
    }
    mesh.points[node] = start;
    false
}
