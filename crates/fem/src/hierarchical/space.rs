//! The functions of a mesh with a degree on each triangle, and their numbering.
//!
//! The unknowns are the free nodes, then the functions of each free edge, then those inside each triangle.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use barbell_mesh::{Mesh, Patch};

use super::basis::{self, EDGES, count};
use super::reference::Reference;
use crate::constraints::{Constraints, undirected};
use crate::unknowns::FIXED;
use crate::{Equation, Error, Unknowns};

/// An equation on a mesh of curved elements.
pub struct Space {
    pub(super) mesh: Mesh,
    pub(super) equation: Equation,
    pub(super) elements: Vec<Element>,
    pub(super) nodes: Unknowns,
    /// The unknowns of each undirected edge, by degree from 2; none if it is clamped.
    pub(super) edges: HashMap<[u32; 2], Range<u32>>,
    /// The Robin coefficient of each undirected edge that has a condition: 0 for Neumann, ∞ for Dirichlet.
    pub(super) robin: HashMap<[u32; 2], f64>,
    pub(super) reference: Arc<Reference>,
    unknowns: usize,
}

pub(super) struct Element {
    pub patch: Patch,
    /// It holds every polynomial of this degree.
    pub degree: usize,
    /// The highest degree of its edges.
    pub top_degree: usize,
    /// By ascending degree.
    pub functions: Vec<Function>,
    /// The unknowns of its interior functions.
    pub inner: Range<u32>,
}

/// A shape function of one element.
#[derive(Clone, Copy)]
pub(super) struct Function {
    /// Its place in the [`basis`](super::basis).
    pub index: usize,
    /// [`FIXED`] on a clamped edge or node.
    pub unknown: u32,
    /// −1 for an edge function of odd degree if this element runs along the edge against its global direction.
    pub sign: f64,
}

impl Element {
    /// The coefficient of one of its functions in column `mode` of a block with `modes` columns.
    pub fn coefficient(&self, function: usize, vectors: &[f64], modes: usize, mode: usize) -> f64 {
        let Function { unknown, sign, .. } = self.functions[function];
        if unknown == FIXED { 0.0 } else { sign * vectors[unknown as usize * modes + mode] }
    }

    /// The same for all modes, with a row for each function of the whole basis.
    pub fn coefficients(&self, vectors: &[f64], modes: usize) -> faer::Mat<f64> {
        let mut coefficients = faer::Mat::zeros(count(self.top_degree), modes);
        for (function, own) in self.functions.iter().enumerate() {
            for mode in 0..modes {
                coefficients[(own.index, mode)] = self.coefficient(function, vectors, modes, mode);
            }
        }
        coefficients
    }
}

impl Space {
    /// The highest degree of an element.
    pub const MAX_DEGREE: usize = basis::MAX_DEGREE;

    /// Elements of one degree on the mesh as it is.
    ///
    /// # Errors
    /// If a boundary condition names no part of the mesh or is not finite.
    ///
    /// # Panics
    /// If the degree is 0 or above [`MAX_DEGREE`](Self::MAX_DEGREE).
    pub fn new(mesh: Mesh, equation: &Equation, degree: usize) -> Result<Self, Error> {
        assert!((1..=Self::MAX_DEGREE).contains(&degree), "there are no elements of degree {degree}");
        let degrees = vec![degree; mesh.triangles().len()];
        Self::with_degrees(mesh, equation, &degrees, Arc::default())
    }

    pub(super) fn with_degrees(
        mesh: Mesh,
        equation: &Equation,
        degrees: &[usize],
        reference: Arc<Reference>,
    ) -> Result<Self, Error> {
        let constraints = Constraints::new(&mesh, &equation.boundary)?;
        let (nodes, robin, patches) = (constraints.free_nodes(&mesh), constraints.robin_coefficients(), mesh.patches());
        let sides = |patch: &Patch| EDGES.map(|edge| edge.map(|corner| patch.nodes()[corner]));
        let mut edge_degrees = HashMap::<_, usize>::new();
        for (patch, &degree) in patches.iter().zip(degrees) {
            for side in sides(patch) {
                edge_degrees.entry(undirected(side)).and_modify(|own| *own = degree.max(*own)).or_insert(degree);
            }
        }

        let (mut next, mut edges) = (nodes.len() as u32, HashMap::with_capacity(edge_degrees.len()));
        let mut allocate = |count: usize| {
            next += count as u32;
            next - count as u32..next
        };
        for edge in patches.iter().flat_map(sides).map(undirected) {
            let clamped = robin.get(&edge).is_some_and(|alpha| alpha.is_infinite());
            edges.entry(edge).or_insert_with(|| allocate(if clamped { 0 } else { edge_degrees[&edge] - 1 }));
        }
        let element = |(patch, &degree): (Patch, &usize)| {
            let (sides, inner) = (sides(&patch), allocate(count(degree) - 3 * degree));
            let ranges = sides.map(|side| edges[&undirected(side)].clone());
            let top_degree = ranges.iter().map(|range| range.len() + 1).fold(degree, usize::max);
            let hat =
                |index: usize| Function { index, unknown: nodes.numbers[patch.nodes()[index] as usize], sign: 1.0 };
            let (mut functions, mut inside) = ((0..3).map(hat).collect::<Vec<_>>(), inner.clone());
            for q in 2..=top_degree {
                for (edge, (range, [from, to])) in ranges.iter().zip(sides).enumerate() {
                    let (unknown, sign) = (range.clone().nth(q - 2), if from > to && q % 2 == 1 { -1.0 } else { 1.0 });
                    functions.extend(unknown.or((q <= degree).then_some(FIXED)).map(|unknown| Function {
                        index: count(q - 1) + edge,
                        unknown,
                        sign,
                    }));
                }
                functions.extend((count(q - 1) + 3..count(q)).zip(&mut inside).map(|(index, unknown)| Function {
                    index,
                    unknown,
                    sign: 1.0,
                }));
            }
            Element { patch, degree, top_degree, functions, inner }
        };
        let elements = patches.into_iter().zip(degrees).map(element).collect();
        Ok(Self { mesh, equation: equation.clone(), elements, nodes, edges, robin, reference, unknowns: next as usize })
    }

    /// The mesh of the elements.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The order of the matrices.
    pub fn unknowns(&self) -> usize {
        self.unknowns
    }

    /// The lowest and the highest degree of the elements.
    pub fn degrees(&self) -> [usize; 2] {
        let degrees = || self.elements.iter().map(|element| element.degree);
        [degrees().min().unwrap_or(0), degrees().max().unwrap_or(0)]
    }

    /// About the most memory that [`assemble`](Self::assemble) needs, in bytes.
    pub fn assembly_bytes(&self) -> f64 {
        // Each entry is in two matrices of its element, and with its column in the two whole ones.
        self.elements.iter().map(|element| 40.0 * (element.functions.len() as f64).powi(2)).sum()
    }
}

impl fmt::Debug for Space {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Space({} elements, {} unknowns)", self.elements.len(), self.unknowns)
    }
}
