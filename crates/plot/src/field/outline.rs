//! Boundary edges joined into lines, with the detail that no picture can show left out.

use std::collections::HashMap;

use crate::draw::geometry::Pixel;

/// Joins edges head to tail. A line that closes ends with its first node.
pub(super) fn chains(edges: &[[u32; 2]]) -> Vec<Vec<u32>> {
    let mut leaving: HashMap<u32, Vec<u32>> = HashMap::new();
    for &[from, to] in edges {
        leaving.entry(from).or_default().push(to);
    }
    let mut step = |node: &u32| leaving.get_mut(node)?.pop();
    let chains = edges.iter().map(|edge| {
        let mut chain = vec![edge[0]];
        while let Some(next) = step(&chain[chain.len() - 1]) {
            chain.push(next);
        }
        chain
    });
    chains.filter(|chain| chain.len() > 1).collect()
}

fn distance_to_segment(point: Pixel, a: Pixel, b: Pixel) -> f32 {
    let (along, offset) = ([b[0] - a[0], b[1] - a[1]], [point[0] - a[0], point[1] - a[1]]);
    let length_squared = (along[0] * along[0] + along[1] * along[1]).max(f32::MIN_POSITIVE);
    let t = ((offset[0] * along[0] + offset[1] * along[1]) / length_squared).clamp(0.0, 1.0);
    (offset[0] - t * along[0]).hypot(offset[1] - t * along[1])
}

/// A line within `tolerance` of `line`, with its ends, by the Douglas–Peucker algorithm.
///
/// Unlike in the original, a stretch is split at the worst point of their middle half, which
/// keeps the work to n log n.
pub(super) fn simplify(line: &[Pixel], tolerance: f32) -> Vec<Pixel> {
    let mut kept = vec![line[0]];
    let mut pending = vec![(0, line.len() - 1)];
    while let Some((from, to)) = pending.pop() {
        let deviation = |i: &usize| distance_to_segment(line[*i], line[from], line[to]);
        let quarter = (to - from) / 4;
        let middle = from + 1 + quarter..to - quarter;
        let is_too_far = (from + 1..to).any(|i| deviation(&i) > tolerance);
        match is_too_far.then(|| middle.max_by(|a, b| deviation(a).total_cmp(&deviation(b)))).flatten() {
            Some(split) => pending.extend([(split, to), (from, split)]),
            None => kept.push(line[to]),
        }
    }
    kept
}
