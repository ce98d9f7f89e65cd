//! Lays a flat mesh, wherever it lies in space, into the plane without changing its lengths.

use crate::Point;
use barbell_formats::Error;

/// How far nodes may be from one plane, relative to the mesh: coordinates printed to six digits pass.
const FLATNESS: f64 = 1e-5;

type Vector = [f64; 3];

/// Plane coordinates for all `nodes`. Only those in `used` need to lie in one plane.
pub(super) fn flatten(nodes: &[Vector], used: &[u32], notes: &mut Vec<String>) -> Result<Vec<Point>, Error> {
    let corners = || used.iter().map(|&node| nodes[node as usize]);
    let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for corner in corners() {
        for axis in 0..3 {
            (low[axis], high[axis]) = (low[axis].min(corner[axis]), high[axis].max(corner[axis]));
        }
    }
    let size = sub(high, low);
    for (x, y, across, plane) in [(0, 1, 2, None), (0, 2, 1, Some("x–z")), (1, 2, 0, Some("y–z"))] {
        if size[across] <= FLATNESS * size[x].min(size[y]) {
            notes.extend(plane.map(|plane| format!("the mesh lies in the {plane} plane, which is taken as x–y")));
            return Ok(nodes.iter().map(|node| [node[x], node[y]]).collect());
        }
    }
    // Three corners far apart span the plane, if there is one.
    let origin = nodes[used[0] as usize];
    let offsets = || corners().map(|corner| sub(corner, origin));
    let along = longest(offsets());
    let u = unit(along);
    let v = unit(longest(offsets().map(|offset| without(offset, u))));
    let height = length(longest(offsets().map(|offset| without(without(offset, u), v))));
    if height > FLATNESS * length(along) {
        return Err(Error::new(format!(
            "this is a curved surface in space, with nodes {height:.2e} out of plane; only meshes of plane domains can be solved"
        )));
    }
    notes.push("the mesh lies in a tilted plane, and was turned into x–y".to_owned());
    Ok(nodes.iter().map(|&node| [u, v].map(|axis| dot(sub(node, origin), axis))).collect())
}

fn sub(a: Vector, b: Vector) -> Vector {
    std::array::from_fn(|axis| a[axis] - b[axis])
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// Zero stays zero, so that nodes on one line are reported as cells without area.
fn unit(a: Vector) -> Vector {
    a.map(|x| x / length(a).max(f64::MIN_POSITIVE))
}

/// `a` less its part along the unit vector `direction`.
fn without(a: Vector, direction: Vector) -> Vector {
    sub(a, direction.map(|x| x * dot(a, direction)))
}

fn longest(vectors: impl Iterator<Item = Vector>) -> Vector {
    vectors.max_by(|&a, &b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or_default()
}
