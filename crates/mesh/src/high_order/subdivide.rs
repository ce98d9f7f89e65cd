//! A fine straight mesh on which the fields of curved elements are drawn and exported.

use std::collections::HashMap;

use crate::Mesh;
use crate::plane::signed_area;

/// A mesh with each triangle divided into a lattice of smaller ones, whose nodes are on the true curves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subdivision {
    /// The fine mesh.
    pub mesh: Mesh,
    /// The barycentric coordinates of the lattice's points, in a [`Patch`](crate::Patch)'s order of corners.
    pub lattice: Vec<[f64; 3]>,
    /// The fine node at each of those points, for one triangle after another.
    pub nodes: Vec<u32>,
    /// The fine nodes along each edge of the coarse mesh.
    pub edges: Vec<Vec<u32>>,
}

impl Mesh {
    /// Divides each edge into `parts`, and so each triangle into the square of that.
    ///
    /// # Panics
    /// If `parts` is 0.
    pub fn subdivide(&self, parts: usize) -> Subdivision {
        assert!(parts > 0, "an edge has at least one part");
        let steps: Vec<[usize; 3]> =
            (0..=parts).flat_map(|j| (0..=parts - j).map(move |i| [parts - i - j, i, j])).collect();
        let lattice: Vec<[f64; 3]> = steps.iter().map(|steps| steps.map(|step| step as f64 / parts as f64)).collect();
        let place = |i: usize, j: usize| j * (2 * parts + 3 - j) / 2 + i;
        let cells = steps.iter().filter(|steps| steps[0] > 0).flat_map(|&[rest, i, j]| {
            let upright = [place(i, j), place(i + 1, j), place(i, j + 1)];
            [Some(upright), (rest > 1).then(|| [upright[1], place(i + 1, j + 1), upright[2]])]
        });
        let cells: Vec<[usize; 3]> = cells.flatten().collect();

        let (mut points, mut triangles, mut nodes) = (self.points.clone(), Vec::new(), Vec::new());
        let (mut edges, mut edge_numbers) = (Vec::<Vec<u32>>::new(), HashMap::new());
        for patch in self.patches() {
            let (corners, first) = (patch.nodes(), nodes.len());
            // Side k faces corner k. Its nodes are listed from its lower end.
            let sides = [[1, 2], [0, 2], [0, 1]].map(|[a, b]: [usize; 2]| {
                let [low, high] = if corners[a] < corners[b] { [a, b] } else { [b, a] };
                let number = *edge_numbers.entry([corners[low], corners[high]]).or_insert_with(|| {
                    let inner = points.len() as u32..(points.len() + parts - 1) as u32;
                    points.resize(inner.end as usize, [0.0; 2]);
                    edges.push([corners[low]].into_iter().chain(inner).chain([corners[high]]).collect());
                    edges.len() - 1
                });
                (number, high)
            });
            for (steps, &weights) in steps.iter().zip(&lattice) {
                let node = match steps.iter().position(|&step| step == 0).map(|side| sides[side]) {
                    Some((edge, high)) => edges[edge][steps[high]] as usize,
                    None => points.len(),
                };
                points.resize(points.len().max(node + 1), [0.0; 2]);
                if node >= self.points.len() {
                    points[node] = patch.map(weights).0;
                }
                nodes.push(node as u32);
            }
            let order = if signed_area(patch.corners()) > 0.0 { [0, 1, 2] } else { [0, 2, 1] };
            triangles.extend(cells.iter().map(|cell| order.map(|corner| nodes[first + cell[corner]])));
        }

        let along = |coarse: &[[u32; 2]]| {
            let fine = |&[a, b]: &[u32; 2]| {
                let chain = edges[edge_numbers[&[a.min(b), a.max(b)]]].windows(2);
                chain.map(move |pair| if a < b { [pair[0], pair[1]] } else { [pair[1], pair[0]] })
            };
            coarse.iter().flat_map(fine).collect()
        };
        let children = cells.len() as u32;
        let mesh = self.refined_to(points, triangles, along, &|t| children * t..children * (t + 1));
        Subdivision { mesh, lattice, nodes, edges }
    }
}
