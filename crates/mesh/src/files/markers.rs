//! Tags boundary edges from markers on their nodes, where a file has none on the edges.
//!
//! A corner bears the marker of only one of its two sides. So an edge whose ends differ takes
//! the marker of the end at which the boundary turns less.

use super::mesh_builder::MeshBuilder;
use crate::mesh::undirected;
use crate::plane::{sub, turn};
use crate::sort;
use std::collections::{HashMap, HashSet};

pub(super) fn tag_remaining_edges(builder: &mut MeshBuilder, markers: &[i64]) {
    let marker = |node: u32| markers.get(node as usize).copied().unwrap_or(0);
    let mut edges = Vec::new();
    for &[a, b, c, _] in builder.cells() {
        edges.extend(
            [[a, b], [b, c], [c, a]].into_iter().filter(|&[a, b]| marker(a) != 0 && marker(b) != 0).map(undirected),
        );
    }
    sort::by_key(&mut edges, |&edge| sort::pair_key(edge));
    // An inner edge is listed twice.
    let boundary: Vec<[u32; 2]> =
        edges.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect();
    let mut neighbours: HashMap<u32, Vec<u32>> = HashMap::new();
    for &[a, b] in &boundary {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let bend = |node: u32| match neighbours[&node][..] {
        [before, after] => {
            let [before, here, after] = [before, node, after].map(|node| builder.nodes.point(node));
            turn(sub(here, before), sub(after, here)).abs()
        }
        _ => f64::INFINITY,
    };
    let tagged: HashSet<_> =
        builder.edge_tags.groups.iter().flat_map(|group| &group.edges).map(|&edge| undirected(edge)).collect();
    let mut guessed = false;
    for [a, b] in boundary.into_iter().filter(|edge| !tagged.contains(edge)) {
        guessed |= marker(a) != marker(b);
        builder.edge_tags.add(marker(if bend(a) <= bend(b) { a } else { b }), [a, b]);
    }
    if guessed {
        builder.notes.push(
            "boundary tags come from node markers; an edge between two markers takes that of its straighter end"
                .to_owned(),
        );
    }
}
