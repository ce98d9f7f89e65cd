//! Integrals of the linear hat functions φ over one simplex.
//!
//! With nᵢ normal to the facet opposite corner i, and as long as that facet is large,
//! ∫ ∇φᵢ · ∇φⱼ = nᵢ · nⱼ / (d² · measure) on a simplex of dimension d, in any space.

use barbell_mesh::{Mesh, Point};

/// A simplex with `N` corners in a space of `D` dimensions.
pub(crate) struct Simplex<const N: usize, const D: usize> {
    /// The nᵢ, or any rotation of them all. For a triangle they are its sides.
    pub facets: [[f64; D]; N],
    /// Its area or volume.
    pub measure: f64,
}

pub(crate) type Triangle = Simplex<3, 2>;

impl Triangle {
    #[inline(always)]
    pub fn new(mesh: &Mesh, triangle: usize) -> Self {
        let (points, [a, b, c]) = (mesh.points(), mesh.triangles()[triangle]);
        let (a, b, c) = (points[a as usize], points[b as usize], points[c as usize]);
        let side = |from: Point, to: Point| [to[0] - from[0], to[1] - from[1]];
        let facets = [side(b, c), side(c, a), side(a, b)];
        Self { facets, measure: 0.5 * (facets[1][0] * facets[2][1] - facets[1][1] * facets[2][0]) }
    }
}

impl<const N: usize, const D: usize> Simplex<N, D> {
    /// ∫ ∇φᵢ · ∇φⱼ for each j, the same to the bit with i and j swapped.
    #[inline(always)]
    pub fn stiffness(&self, i: usize) -> [f64; N] {
        let (own, scale) = (self.facets[i], 1.0 / ((N - 1) * (N - 1)) as f64 / self.measure);
        let mut row = [0.0; N];
        for (entry, other) in row.iter_mut().zip(&self.facets) {
            *entry = (1..D).fold(own[0] * other[0], |sum, axis| sum + own[axis] * other[axis]) * scale;
        }
        row
    }
}
