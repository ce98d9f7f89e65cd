//! The error of P1 eigenvalues, from one quadratic bubble b = 4φⱼφₖ on each edge.
//!
//! A mode's residual against an edge's bubble is shared between the edge's two triangles. Each
//! then solves for its three bubbles, and the energies of those solutions sum to the estimate
//! (after Bank and Weiser). Where edges stand for curves, Hadamard's formula adds the effect of
//! the slivers between the edges and the curves.
//!
//! The finest triangles that come from one coarsest triangle are numbered consecutively. We call them a run.

use std::array::from_fn;
use std::collections::HashMap;
use std::ops::Range;

use barbell_mesh::{Hierarchy, Mesh, Stars};
use rayon::prelude::*;

use super::integrals::{Laplacian, Means, Sampled};
use super::simplex::Triangle;
use crate::constraints::{Constraints, undirected};
use crate::estimates::{by_orbit, gap_error};
use crate::form::Form;
use crate::{Equation, Error, Errors, Unknowns};

/// Modes are estimated four at a time, which shares the geometry among them.
const LANES: usize = 4;
type Lanes = [f64; LANES];
/// A triangle's part of the residual against one bubble, and the bubble's energy in that triangle.
type Residual = (Lanes, f64);

impl Equation {
    /// Whether a negative Robin condition makes a layer, a/|α| thick, that is thinner than four
    /// edges along it. Linear elements can then miss a mode altogether, and so can their estimate.
    pub fn has_layer_finer_than(&self, mesh: &Mesh) -> bool {
        if !self.boundary.attracts() {
            return false;
        }
        let (Ok(constraints), Ok(form)) = (Constraints::new(mesh, &self.boundary), Form::new(self, mesh)) else {
            return false;
        };
        constraints.free.iter().any(|&(edge, alpha)| {
            let [a, b] = edge.map(|node| mesh.points()[node as usize]);
            form.general_at(a)
                .is_ok_and(|sample| -alpha * (a[0] - b[0]).hypot(a[1] - b[1]) > 0.25 * sample.conductivity)
        })
    }

    /// The errors of P1 eigenpairs on the finest mesh. `vectors` has a row for each of the
    /// `unknowns`, with an entry for each eigenvalue, and its columns have unit mass.
    ///
    /// # Errors
    /// As [`assemble`](Self::assemble).
    ///
    /// # Panics
    /// If the sizes do not fit together.
    pub fn estimate(
        &self,
        hierarchy: &Hierarchy,
        unknowns: &Unknowns,
        eigenvalues: &[f64],
        vectors: &[f64],
    ) -> Result<Errors, Error> {
        assert_eq!(vectors.len(), unknowns.len() * eigenvalues.len(), "one entry for each unknown and mode");
        let mesh = hierarchy.finest();
        let (robin, orbits) =
            (Constraints::new(mesh, &self.boundary)?.robin_coefficients(), hierarchy.levels()[0].triangle_orbits());
        let topology = Topology::new(mesh, robin, orbits);
        Ok(match self.is_laplacian() {
            true => topology.errors(&Laplacian::<3>, unknowns, eigenvalues, vectors),
            false => topology.errors(&Sampled::new(&Form::new(self, mesh)?, mesh)?, unknowns, eigenvalues, vectors),
        })
    }
}

/// The triangle and corner that face the edge from `from` to `to` from its left.
fn left_of(mesh: &Mesh, stars: &Stars, [from, to]: [u32; 2]) -> Option<(usize, usize)> {
    let (triangle, corner) =
        stars.of(from as usize).find(|&(triangle, corner)| mesh.triangles()[triangle][(corner + 1) % 3] == to)?;
    Some((triangle, (corner + 2) % 3))
}

/// The edge that faces a corner, with the triangle on its left.
fn facing(mesh: &Mesh, triangle: usize, corner: usize) -> [u32; 2] {
    [1, 2].map(|step| mesh.triangles()[triangle][(corner + step) % 3])
}

/// How the triangles of the finest mesh meet each other and the boundary.
struct Topology<'a> {
    mesh: &'a Mesh,
    stars: Stars,
    /// The Robin coefficient α of each undirected edge that has a condition: 0 for Neumann, ∞ for Dirichlet.
    robin: HashMap<[u32; 2], f64>,
    /// For each node, whether such an edge ends there. It saves most look-ups.
    has_condition: Vec<bool>,
    /// The symmetry orbit of each coarsest triangle, and so of each run.
    orbits: Vec<u32>,
    /// For each corner in a run, as 3·triangle + corner, the one across the edge that it faces, if
    /// that is in the run too. Refinement makes all runs alike.
    across: Vec<Option<u32>>,
}

/// Up to four modes.
struct Batch<'a, M> {
    topology: &'a Topology<'a>,
    means: &'a M,
    eigenvalues: Lanes,
    /// At each node.
    values: Vec<Lanes>,
}

impl<'a> Topology<'a> {
    fn new(mesh: &'a Mesh, robin: HashMap<[u32; 2], f64>, orbits: Vec<u32>) -> Self {
        let (stars, children) = (mesh.stars(), mesh.triangles().len() / orbits.len());
        let beyond = |place: usize| {
            let [from, to] = facing(mesh, place / 3, place % 3);
            let (triangle, corner) = left_of(mesh, &stars, [to, from])?;
            (triangle < children).then_some((3 * triangle + corner) as u32)
        };
        let (across, mut has_condition) = ((0..3 * children).map(beyond).collect(), vec![false; mesh.points().len()]);
        robin.keys().flatten().for_each(|&node| has_condition[node as usize] = true);
        Self { mesh, stars, robin, has_condition, orbits, across }
    }

    /// The α of an edge that has a condition.
    fn robin_coefficient(&self, edge: [u32; 2]) -> Option<f64> {
        edge.iter()
            .all(|&node| self.has_condition[node as usize])
            .then(|| self.robin.get(&undirected(edge)).copied())?
    }

    /// The values at every node of the modes in the given columns of `vectors`.
    fn nodal_values(&self, unknowns: &Unknowns, vectors: &[f64], modes: usize, columns: [usize; LANES]) -> Vec<Lanes> {
        let at_node = |node| {
            unknowns.of_node(node).map_or([0.0; LANES], |row| from_fn(|lane| vectors[row * modes + columns[lane]]))
        };
        let mut values = Vec::new();
        (0..self.mesh.points().len()).into_par_iter().with_min_len(4096).map(at_node).collect_into_vec(&mut values);
        values
    }

    /// `energy` of each run, in parallel. It is a dynamic call so that this loop is compiled once.
    fn map_runs(&self, energy: &(dyn Fn(Range<usize>, &mut Vec<Residual>) -> Lanes + Sync)) -> Vec<Lanes> {
        let (children, mut energies) = (self.mesh.triangles().len() / self.orbits.len(), Vec::new());
        let of_run = |scratch: &mut _, run: usize| energy(run * children..(run + 1) * children, scratch);
        let runs = (0..self.orbits.len()).into_par_iter().with_min_len(1 + 1024 / children);
        runs.map_init(Vec::new, of_run).collect_into_vec(&mut energies);
        energies
    }

    fn errors(&self, means: &impl Means, unknowns: &Unknowns, eigenvalues: &[f64], vectors: &[f64]) -> Errors {
        let (modes, children) = (eigenvalues.len(), self.mesh.triangles().len() / self.orbits.len());
        let (mut errors, mut previous) = (Errors::default(), None::<Vec<f64>>);
        for first in (0..modes).step_by(LANES) {
            // Spare lanes repeat the last mode.
            let columns = from_fn(|lane| (first + lane).min(modes - 1));
            let values = self.nodal_values(unknowns, vectors, modes, columns);
            let batch = Batch { topology: self, means, eigenvalues: columns.map(|mode| eigenvalues[mode]), values };
            let energies = self.map_runs(&|run, scratch| batch.energy_of_run(run, scratch));
            let mut slivers = vec![[0.0; LANES]; self.orbits.len()];
            batch.slivers(|triangle, effect| slivers[triangle / children] = plus(slivers[triangle / children], effect));

            for lane in 0..LANES.min(modes - first) {
                // The two parts may have opposite signs, but are not known well enough to cancel.
                let parts = [&energies, &slivers].map(|part| part.iter().map(|lanes| lanes[lane]).sum::<f64>().abs());
                let local = by_orbit(
                    &self.orbits,
                    energies.iter().zip(&slivers).map(|(energy, sliver)| energy[lane] + sliver[lane]),
                );
                errors.eigenvalues.push(parts[0] + parts[1]);
                if let Some(previous) = &previous {
                    errors.gaps.push(gap_error(previous, &local));
                }
                previous = Some(local);
            }
        }
        errors
    }
}

fn plus(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|lane| a[lane] + b[lane])
}

impl<M: Means> Batch<'_, M> {
    /// The modes at a corner and at the two after it.
    #[inline(always)]
    fn around(&self, triangle: usize, corner: usize) -> [Lanes; 3] {
        let nodes = self.topology.mesh.triangles()[triangle];
        let at = |step: usize| self.values[nodes[(corner + step) % 3] as usize];
        [at(0), at(1), at(2)]
    }

    /// For the bubble on the edge that faces corner `i`.
    #[inline(always)]
    fn residual(&self, triangle: usize, element: &Triangle, i: usize) -> Residual {
        let (j, k, [own, next, last]) = ((i + 1) % 3, (i + 2) % 3, self.around(triangle, i));
        let (of_j, of_k) = (element.stiffness(j), element.stiffness(k));
        let near = [j, k].map(|corner| 4.0 * self.means.conductivity_near(triangle, corner));
        let flux = [i, j, k].map(|corner| near[0] * of_k[corner] + near[1] * of_j[corner]);
        let [potential, density] = self.means.weights(triangle, j, k).map(|mean| 4.0 * element.measure * mean);
        let residual = from_fn(|lane| {
            // Against φⱼφₖ, a linear function has the mean of its value at (1, 2, 2)/5.
            let load =
                (self.eigenvalues[lane] * density - potential) * (0.2 * own[lane] + 0.4 * (next[lane] + last[lane]));
            load - (flux[0] * own[lane] + flux[1] * next[lane] + flux[2] * last[lane])
        });
        (residual, 8.0 / 3.0 * self.means.conductivity(triangle) * (of_j[j] + of_k[k] + of_j[k]))
    }

    /// The energy of the bubbles in one coarsest triangle. `parts` is scratch space for each [`residual`](Self::residual).
    fn energy_of_run(&self, run: Range<usize>, parts: &mut Vec<Residual>) -> Lanes {
        parts.clear();
        for triangle in run.clone() {
            let element = Triangle::new(self.topology.mesh, triangle);
            parts.extend([
                self.residual(triangle, &element, 0),
                self.residual(triangle, &element, 1),
                self.residual(triangle, &element, 2),
            ]);
        }
        run.enumerate().map(|(place, triangle)| self.energy(triangle, place, parts)).fold([0.0; LANES], plus)
    }

    /// The energy of the three bubbles of a triangle, which has this `place` in its run.
    #[inline(always)]
    fn energy(&self, triangle: usize, place: usize, parts: &[Residual]) -> Lanes {
        let Topology { mesh, stars, across, .. } = self.topology;
        let (element, diagonal) = (Triangle::new(mesh, triangle), parts[3 * place].1);
        let (mut loads, mut free) = ([[0.0; LANES]; 3], [1.0; 3]);
        for (i, load) in loads.iter_mut().enumerate() {
            let (own, [from, to]) = (parts[3 * place + i].0, facing(mesh, triangle, i));
            let shared = |(theirs, their_diagonal): Residual| {
                let share = diagonal / (diagonal + their_diagonal);
                from_fn(|lane| share * (own[lane] + theirs[lane]))
            };
            if let Some(beyond) = across[3 * place + i] {
                *load = shared(parts[beyond as usize]);
            } else if let Some(alpha) = self.topology.robin_coefficient([from, to]) {
                let ([_, next, last], [x, y]) = (self.around(triangle, i), element.facets[i]);
                (*load, free[i]) = match alpha.is_finite() {
                    true => (plus(own, plus(next, last).map(|sum| -alpha * x.hypot(y) * sum / 3.0)), 1.0),
                    false => ([0.0; LANES], 0.0),
                };
            } else if let Some((neighbour, corner)) = left_of(mesh, stars, [to, from]) {
                *load = shared(self.residual(neighbour, &Triangle::new(mesh, neighbour), corner));
            }
        }
        // The bubbles' matrix over its diagonal, whose entries are all equal, is inverted by its cofactors.
        let scale = 8.0 / 3.0 * self.means.conductivity(triangle) / diagonal;
        let coupling = |j: usize, k: usize| free[j] * free[k] * scale * element.stiffness(j)[k];
        let (a, b, c) = (coupling(1, 2), coupling(2, 0), coupling(0, 1));
        let inverse = (diagonal * (1.0 + 2.0 * a * b * c - a * a - b * b - c * c)).recip();
        from_fn(|lane| {
            let [x, y, z] = loads.map(|load| load[lane]);
            let squares = (1.0 - a * a) * x * x + (1.0 - b * b) * y * y + (1.0 - c * c) * z * z;
            inverse * (squares + 2.0 * ((b * c - a) * y * z + (a * c - b) * x * z + (a * b - c) * x * y))
        })
    }

    /// Gives `add` each triangle beside a curve, with how much its sliver raises the eigenvalues.
    fn slivers(&self, mut add: impl FnMut(usize, Lanes)) {
        let Topology { mesh, stars, robin, .. } = self.topology;
        for chord in mesh.chords() {
            let (alpha, [from, to]) = (robin.get(&undirected(chord.edge)).copied().unwrap_or(0.0), chord.edge);
            for (edge, area) in [([from, to], chord.area), ([to, from], -chord.area)] {
                let Some((triangle, i)) = left_of(mesh, stars, edge) else { continue };
                let (element, values) = (Triangle::new(mesh, triangle), self.around(triangle, 0));
                let (conductivity, gradients) =
                    (self.means.conductivity(triangle), [0, 1, 2].map(|i| element.stiffness(i)));
                let [potential, density] =
                    self.means.weights(triangle, (i + 1) % 3, (i + 2) % 3).map(|mean| 12.0 * mean);
                let effect = |lane: usize| {
                    let u = values.map(|values| values[lane]);
                    let slope =
                        (0..9).map(|k| u[k / 3] * gradients[k / 3][k % 3] * u[k % 3]).sum::<f64>() / element.measure;
                    if alpha.is_infinite() {
                        return area * conductivity * slope;
                    }
                    let square = (0.5 * (u[(i + 1) % 3] + u[(i + 2) % 3])).powi(2);
                    let weight = potential - self.eigenvalues[lane] * density - 2.0 * alpha * alpha / conductivity;
                    -area * (conductivity * slope + weight * square) - alpha * square * chord.length
                };
                add(triangle, from_fn(effect));
            }
        }
    }
}
