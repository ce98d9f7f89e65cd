//! The integrals of the coefficients against the hat functions of each triangle.

use barbell_mesh::Mesh;
use rayon::prelude::*;

use crate::Error;
use crate::form::Form;

/// Dunavant's rule of degree four: each pair is a barycentric coordinate that occurs twice, in
/// all three ways, and its weight. Being symmetric, it keeps a symmetric mesh's eigenvalues double.
const RULE: [(f64, f64); 2] =
    [(0.445_948_490_915_965, 0.223_381_589_678_011_4), (0.091_576_213_509_770_7, 0.109_951_743_655_321_9)];

/// Means over a cell, by its number and those of its corners.
pub(super) trait Means: Sync {
    /// Of a.
    fn conductivity(&self, cell: usize) -> f64;
    /// Of a φᵢ.
    fn conductivity_near(&self, cell: usize, i: usize) -> f64;
    /// Of V φᵢ φⱼ and of ρ φᵢ φⱼ.
    fn weights(&self, cell: usize, i: usize, j: usize) -> [f64; 2];
}

/// a = ρ = 1 and V = 0 on cells with `N` corners. The compiler works these constants into the loops.
pub(super) struct Laplacian<const N: usize>;

impl<const N: usize> Means for Laplacian<N> {
    #[inline(always)]
    fn conductivity(&self, _: usize) -> f64 {
        1.0
    }

    #[inline(always)]
    fn conductivity_near(&self, _: usize, _: usize) -> f64 {
        1.0 / N as f64
    }

    #[inline(always)]
    fn weights(&self, _: usize, i: usize, j: usize) -> [f64; 2] {
        let product = 1.0 / (N * (N + 1)) as f64;
        [0.0, if i == j { 2.0 * product } else { product }]
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    conductivity: [f64; 3],
    /// For i = j at i, and for i ≠ j three places after the third corner.
    weights: [[f64; 2]; 6],
}

/// Any coefficients on triangles, by quadrature.
pub(super) struct Sampled(Vec<Entry>);

impl Sampled {
    pub fn new(form: &Form, mesh: &Mesh) -> Result<Self, Error> {
        let rule: [([f64; 3], f64); 3 * RULE.len()] = std::array::from_fn(|index| {
            let ((twice, weight), odd_one) = (RULE[index / 3], index % 3);
            (std::array::from_fn(|corner| if corner == odd_one { 1.0 - 2.0 * twice } else { twice }), weight)
        });
        let integrate = |triangle: usize, entry: &mut Entry| {
            let corners = mesh.triangles()[triangle].map(|node| mesh.points()[node as usize]);
            let points = rule.map(|(hats, _)| [0, 1].map(|axis| (0..3).map(|k| hats[k] * corners[k][axis]).sum()));
            for (sample, (hats, weight)) in form.at_all(triangle, &points)?.into_iter().zip(rule) {
                for i in 0..3 {
                    entry.conductivity[i] += weight * sample.conductivity * hats[i];
                    for (place, product) in [(i, hats[i] * hats[i]), (3 + i, hats[(i + 1) % 3] * hats[(i + 2) % 3])] {
                        entry.weights[place][0] += weight * sample.potential * product;
                        entry.weights[place][1] += weight * sample.density * product;
                    }
                }
            }
            Ok(())
        };
        let mut entries = vec![Entry::default(); mesh.triangles().len()];
        let fault = entries
            .par_iter_mut()
            .enumerate()
            .with_min_len(1024)
            .find_map_first(|(triangle, entry)| integrate(triangle, entry).err());
        fault.map_or(Ok(Self(entries)), Err)
    }
}

impl Means for Sampled {
    fn conductivity(&self, triangle: usize) -> f64 {
        self.0[triangle].conductivity.iter().sum()
    }

    fn conductivity_near(&self, triangle: usize, i: usize) -> f64 {
        self.0[triangle].conductivity[i]
    }

    fn weights(&self, triangle: usize, i: usize, j: usize) -> [f64; 2] {
        self.0[triangle].weights[if i == j { i } else { 6 - i - j }]
    }
}
