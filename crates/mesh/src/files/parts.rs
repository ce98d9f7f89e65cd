//! Says when a domain is not in one piece, from its boundary alone.
//!
//! Each connected part has one outer boundary, which encloses a positive area; a hole's is negative.

use crate::curve::Curve;
use crate::error::place;
use crate::{Mesh, Outline, sort};

pub(super) fn of_mesh(mesh: &Mesh) -> Vec<String> {
    let point = |node: u32| mesh.points()[node as usize];
    let sides =
        mesh.boundary().iter().map(|&[from, to]| ([from as usize, to as usize], Curve::line(point(from), point(to))));
    notes(sides.collect())
}

pub(super) fn of_outline(outline: &Outline) -> Vec<String> {
    let sides = outline.graph.sides.iter().filter_map(|side| match side.inside {
        [true, false] => Some((side.ends, side.curve)),
        [false, true] => Some(([side.ends[1], side.ends[0]], side.curve.reversed())),
        _ => None,
    });
    notes(sides.collect())
}

/// The sides have the domain on their left, so as many leave each vertex as arrive.
fn notes(mut sides: Vec<([usize; 2], Curve)>) -> Vec<String> {
    sort::by_key(&mut sides, |([from, _], _)| *from as u64);
    // The sides that leave each vertex.
    let leaving: Vec<_> = sides.chunk_by(|a, b| a.0[0] == b.0[0]).collect();
    let (mut seen, mut outer_loops) = (vec![false; leaving.len()], Vec::new());
    for (start, first) in leaving.iter().enumerate() {
        let (origin, mut area, mut pending) = (first[0].1.from, 0.0, vec![start]);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut seen[index], true) {
                for ([_, to], curve) in leaving[index] {
                    area += curve.swept_area(origin);
                    pending.extend(leaving.binary_search_by_key(to, |sides| sides[0].0[0]).ok());
                }
            }
        }
        outer_loops.extend((area > 0.0).then_some(origin));
    }
    let mut notes = Vec::new();
    if let [one, another, ..] = &outer_loops[..] {
        notes.push(format!(
            "the domain has {} separate parts, each with modes of its own: one is at {} and another at {}",
            outer_loops.len(),
            place(one),
            place(another)
        ));
    }
    if let Some(sides) = leaving.iter().find(|sides| sides.len() > 1) {
        notes.push(format!(
            "parts of the domain touch in a single point, for example at {}; unless that is clamped, \
             it ties them together by an amount that depends on the mesh",
            place(&sides[0].1.from)
        ));
    }
    notes
}
