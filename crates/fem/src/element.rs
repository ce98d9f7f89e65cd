//! Integrals of the linear hat functions φ over one triangle.

use barbell_mesh::Mesh;

/// A triangle by its area and its sides; side `i` faces corner `i`.
pub(crate) struct Element {
    sides: [[f64; 2]; 3],
    pub area: f64,
}

impl Element {
    #[inline]
    pub fn new(mesh: &Mesh, triangle: usize) -> Self {
        let [a, b, c] = mesh.triangles()[triangle].map(|node| mesh.points()[node as usize]);
        let sides = [(b, c), (c, a), (a, b)].map(|(from, to)| [to[0] - from[0], to[1] - from[1]]);
        let area = 0.5 * (sides[1][0] * sides[2][1] - sides[1][1] * sides[2][0]);
        Self { sides, area }
    }

    /// ∫ ∇φᵢ · ∇φⱼ = sideᵢ · sideⱼ / (4 area) for each j, the same to the bit with i and j swapped.
    #[inline]
    pub fn stiffness(&self, i: usize) -> [f64; 3] {
        let ([x, y], scale) = (self.sides[i], 0.25 / self.area);
        self.sides.map(|side| (x * side[0] + y * side[1]) * scale)
    }

    /// ∫ φᵢ φⱼ.
    #[inline]
    pub fn mass(&self, i: usize, j: usize) -> f64 {
        self.area * if i == j { 1.0 / 6.0 } else { 1.0 / 12.0 }
    }
}
