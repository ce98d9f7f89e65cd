//! The functions of a [`Space`] at the nodes of a fine straight mesh, for pictures and exports, and at any place.

use barbell_mesh::{Mesh, Place, Subdivision};

use super::basis::evaluate;
use super::grade::scales;
use super::reference::{Table, transpose_times};
use super::space::Space;

/// The fine edges that span the domain, if the triangles allow: a few pixels each on a slide.
const EDGES_ACROSS: f64 = 250.0;
const MOST_TRIANGLES: f64 = 5e5;

/// A fine mesh of a [`Space`]'s domain, on which straight triangles show its functions truly.
pub struct Lattice {
    subdivision: Subdivision,
    table: Table,
}

impl Lattice {
    /// The fine mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.subdivision.mesh
    }

    /// Its nodes along each edge of the elements.
    pub fn element_edges(&self) -> &[Vec<u32>] {
        &self.subdivision.edges
    }
}

impl std::fmt::Debug for Lattice {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "Lattice({} nodes)", self.mesh().points().len())
    }
}

impl Space {
    /// A lattice with at least as many steps along an edge as the elements' mean degree.
    pub fn lattice(&self) -> Lattice {
        let (count, [_, top]) = (self.elements.len() as f64, self.degrees());
        let widest = self.elements.iter().map(|element| element.patch.diameter()).fold(0.0, f64::max);
        let mean_degree = self.elements.iter().map(|element| element.degree as f64).sum::<f64>() / count;
        let parts =
            (EDGES_ACROSS * widest / scales(&self.mesh).size).min((MOST_TRIANGLES / count).sqrt()).max(mean_degree);
        let subdivision = self.mesh.subdivide(parts.round() as usize);
        Lattice { table: Table::new(top, subdivision.lattice.iter().map(|&place| (place, 0.0)).collect()), subdivision }
    }

    /// A function of this space, given by its unknowns, at the nodes of its `lattice`.
    ///
    /// # Panics
    /// If there is not one value for each unknown, or the lattice is another space's.
    pub fn sample(&self, lattice: &Lattice, vector: &[f64]) -> Vec<f64> {
        assert_eq!(vector.len(), self.unknowns(), "one value for each unknown");
        let (values, mut field) = (&lattice.table.jets[0], vec![0.0; lattice.mesh().points().len()]);
        for (element, nodes) in self.elements.iter().zip(lattice.subdivision.nodes.chunks(values.nrows())) {
            let coefficients = element.coefficients(vector, 1);
            let sampled = transpose_times(values.subcols(0, coefficients.nrows()).transpose(), coefficients.as_ref());
            nodes.iter().zip(sampled.col_as_slice(0)).for_each(|(&node, &value)| field[node as usize] = value);
        }
        field
    }

    /// The same function at one place of [`mesh`](Self::mesh).
    ///
    /// # Panics
    /// If the vector is too short, or the place is in another mesh.
    pub fn value_at(&self, place: Place, vector: &[f64]) -> f64 {
        self.value_in(place.triangle, place.weights, vector)
    }

    /// The same at the middle of each element.
    ///
    /// # Panics
    /// If the vector is too short.
    pub fn middle_values(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.elements.len()).map(|triangle| self.value_in(triangle, [1.0 / 3.0; 3], vector)).collect()
    }

    fn value_in(&self, triangle: usize, weights: [f64; 3], vector: &[f64]) -> f64 {
        let element = &self.elements[triangle];
        let shapes = evaluate(element.top_degree, weights);
        let terms = element.functions.iter().enumerate();
        terms.map(|(own, function)| element.coefficient(own, vector, 1, 0) * shapes[function.index].0[0]).sum()
    }
}
