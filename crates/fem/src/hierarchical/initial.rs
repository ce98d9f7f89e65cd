//! The first spaces of an adaptive solve. Nothing is known of the modes yet, but none may be missed.

use barbell_mesh::Mesh;

use super::grade::{GRADING, Scales, edge_lengths, scales};
use super::space::Space;
use crate::form::Form;
use crate::{Equation, Error};

/// The share of any mode's energy that a corner's elements may miss.
const MISSED: f64 = 1e-2;
/// The same at the end of a side with a negative Robin coefficient. The eigenvalue of a mode that is
/// only just bound to that side is a small difference of large energies.
const MISSED_AT_ROBIN: f64 = 1e-6;

impl Space {
    /// Elements of one degree, with layers at any corner so strong that its error could make a mode go missing.
    ///
    /// # Errors
    /// As [`new`](Self::new) and [`assemble`](Self::assemble).
    ///
    /// # Panics
    /// As `new`.
    pub fn survey(mesh: Mesh, equation: &Equation, degree: usize) -> Result<Self, Error> {
        let plain = Self::new(mesh, equation, degree)?;
        let (exponents, Scales { size, smallest }) =
            (plain.exponents(&Form::new(equation, &plain.mesh)?)?, scales(&plain.mesh));
        // At each node, the size of the most negative Robin coefficient: the decay rate of its boundary layer.
        let mut decay_rates = vec![0.0; exponents.len()];
        for (edge, &alpha) in &plain.robin {
            edge.iter().for_each(|&node| decay_rates[node as usize] = f64::max(decay_rates[node as usize], -alpha));
        }
        let mut layered = None;
        loop {
            let mesh = layered.as_ref().unwrap_or(&plain.mesh);
            let edge_lengths = edge_lengths(mesh);
            let is_coarse = |&node: &u32| {
                let ([shortest, longest], alpha, decay_rate) =
                    (edge_lengths[node as usize], exponents[node as usize], decay_rates[node as usize]);
                let allowed = if decay_rate * size > 1.0 && alpha < 1.0 { MISSED_AT_ROBIN } else { MISSED };
                GRADING * shortest > smallest && missed(longest * decay_rate.max(1.0 / size), degree, alpha) > allowed
            };
            let corners: Vec<u32> =
                (0..exponents.len() as u32).filter(|&node| exponents[node as usize] < 1.0).filter(is_coarse).collect();
            if corners.is_empty() {
                return layered.map_or(Ok(plain), |mesh| Self::new(mesh, equation, degree));
            }
            layered = Some(mesh.shrink_towards(&corners, GRADING).0.mesh);
        }
    }

    /// The largest share of a mode's energy that the corners' elements could miss.
    ///
    /// # Errors
    /// As [`assemble`](Self::assemble).
    pub fn missed_at_corners(&self) -> Result<f64, Error> {
        let (exponents, size) = (self.exponents(&Form::new(&self.equation, &self.mesh)?)?, scales(&self.mesh).size);
        let corners = exponents.into_iter().zip(edge_lengths(&self.mesh)).filter(|corner| corner.0 < 1.0);
        Ok(corners.map(|(alpha, [_, longest])| missed(longest / size, self.degrees()[0], alpha)).fold(0.0, f64::max))
    }

    /// The same mesh with every degree raised.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn raised(&self, by: usize) -> Result<Self, Error> {
        let degrees: Vec<usize> =
            self.elements.iter().map(|element| Self::MAX_DEGREE.min(element.degree + by)).collect();
        Self::with_degrees(self.mesh.clone(), &self.equation, &degrees, self.reference.clone())
    }
}

/// The share of the energy of r^α on a unit radius that lies too near the corner to be resolved by an
/// element of this size and degree.
fn missed(size: f64, degree: usize, alpha: f64) -> f64 {
    (size / (degree * degree) as f64).powf(2.0 * alpha)
}
