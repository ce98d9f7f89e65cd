//! The error that each element leaves in each eigenvalue.
//!
//! On an element, a mode splits into parts of each degree that are orthogonal in energy. Their
//! energies fall geometrically with the degree, or at a corner of exponent α like its power
//! −4α − 1, and the error is the tail that the element cannot hold. Where the forms need
//! quadrature, its error is added, as measured by a finer rule.

use faer::Mat;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};

use barbell_control::parallel;

use super::assemble::Weights;
use super::basis::count;
use super::jumps;
use super::reference::transpose_times;
use super::space::{Element, Space};
use crate::estimates::{by_orbit, gap_error};
use crate::form::{Form, Sample};
use crate::{Error, Errors};

/// The largest ratio that is assumed between the energies of two successive pairs of degrees.
const SLOWEST_DECAY: f64 = 0.8;
/// The tail holds at least this share of the top degree's energy, since a slowly falling part may
/// be only just emerging from under a quick one.
const LEAST_TAIL: f64 = 0.25;
/// Where the ratio of successive energies exceeds a plane wave's, the excess is due to some corner. It
/// may be this many times larger at the next degree.
const STEEP_MARGIN: f64 = 10.0;
/// The safety factor on the difference between the two rules. Where a coefficient jumps inside an
/// element, the finer rule is hardly better.
const QUADRATURE_MARGIN: f64 = 3.0;

/// One element's part in one mode's error.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Indicator {
    /// The energy in the degrees above the element's.
    pub tail: f64,
    /// The error of the quadrature rule.
    pub quadrature: f64,
    /// The factor by which each degree lowers the tail.
    pub rate: f64,
    /// The energy of the mode itself.
    pub energy: f64,
}

impl Indicator {
    pub fn total(&self) -> f64 {
        self.tail + self.quadrature
    }
}

/// Where the errors of some eigenpairs of a [`Space`] arise.
#[derive(Clone, Debug)]
pub struct Indicators {
    /// For each element, one for each mode.
    pub(super) local: Vec<Vec<Indicator>>,
    /// For each node, the exponent of its singularity.
    pub(super) exponents: Vec<f64>,
    /// For each element, its orbit under the symmetries of the mesh.
    pub(super) orbits: Vec<u32>,
    /// The largest of the eigenvalues.
    pub(super) highest: f64,
}

impl Indicators {
    pub(super) fn by_orbit(&self, mode: usize) -> Vec<f64> {
        by_orbit(&self.orbits, self.local.iter().map(|modes| modes[mode].total()))
    }

    /// Each mode's energy in the norm of the estimate: the scale of its error, whatever constant the potential holds.
    pub fn energies(&self) -> Vec<f64> {
        (0..self.local[0].len()).map(|mode| self.local.iter().map(|modes| modes[mode].energy).sum()).collect()
    }

    /// The errors of the eigenvalues and their gaps, summed over the elements.
    pub fn errors(&self) -> Errors {
        let modes: Vec<Vec<f64>> = (0..self.local[0].len()).map(|mode| self.by_orbit(mode)).collect();
        Errors {
            eigenvalues: modes.iter().map(|local| local.iter().sum()).collect(),
            gaps: modes.windows(2).map(|pair| gap_error(&pair[0], &pair[1])).collect(),
        }
    }
}

impl Space {
    /// Estimates the errors of eigenpairs. `vectors` has a row for each unknown, with an entry for
    /// each eigenvalue, and its columns have unit mass.
    ///
    /// # Errors
    /// As [`assemble`](Self::assemble).
    ///
    /// # Panics
    /// If the sizes do not fit together.
    pub fn estimate(&self, eigenvalues: &[f64], vectors: &[f64]) -> Result<Indicators, Error> {
        assert_eq!(vectors.len(), self.unknowns() * eigenvalues.len(), "one entry for each unknown and mode");
        let form = Form::new(&self.equation, &self.mesh)?;
        let exponents = self.exponents(&form)?;
        let of_element = |number: usize| {
            let element = &self.elements[number];
            let exponent =
                element.patch.nodes().map(|node| exponents[node as usize]).into_iter().fold(f64::INFINITY, f64::min);
            let sample = form.at(number, element.centre())?;
            let of_mode = |(mode, energies): (usize, Vec<f64>)| {
                let (indicator, nodal) = (
                    tail(&energies, exponent),
                    [0, 1, 2].map(|node| element.coefficient(node, vectors, eigenvalues.len(), mode)),
                );
                let kinetic = (eigenvalues[mode] * sample.density - sample.potential).abs();
                let linear = Weights::new(element.edge_vectors(), Sample { potential: kinetic, ..sample }, 0.5)
                    .linear_energy(nodal);
                let waves = kinetic / sample.conductivity * element.patch.diameter().powi(2);
                let steep = steep_tail(&energies, linear, waves).filter(|_| exponent.is_infinite());
                Indicator { tail: steep.unwrap_or(indicator.tail), ..indicator }
            };
            let mut indicators: Vec<Indicator> =
                self.energies(element, sample, eigenvalues, vectors).into_iter().enumerate().map(of_mode).collect();
            if !(element.patch.is_straight() && form.is_constant(number)) {
                let [used, finer] = [false, true].map(|finer| self.integrals(number, &form, finer, vectors));
                let jumps = jumps::missed_by_quadrature(element, number, &form)?;
                for ((indicator, value), (used, finer)) in
                    indicators.iter_mut().zip(eigenvalues).zip(used?.into_iter().zip(finer?))
                {
                    let residual = |[slope, potential, mass]: [f64; 3]| slope + potential - value * mass;
                    let size = used[0] + used[1].abs() + value.abs() * used[2];
                    let excess = (residual(used) - residual(finer)).abs() - 16.0 * f64::EPSILON * size;
                    let missed = jumps[0] * used[0] + (jumps[1] * value.abs() + jumps[2]) * used[2];
                    indicator.quadrature = QUADRATURE_MARGIN * (excess.max(0.0) + missed);
                }
            }
            Ok(indicators)
        };
        let local = parallel::map(0..self.elements.len(), of_element).into_iter().collect::<Result<_, Error>>()?;
        let highest = eigenvalues.iter().copied().fold(f64::MIN, f64::max);
        Ok(Indicators { local, exponents, orbits: self.mesh.triangle_orbits(), highest })
    }

    /// For each mode, the energy of its part of each degree from 1. With K = LLᵀ in the order of the
    /// degrees, Lᵀu holds a mode's coefficients in an orthonormal basis of that order.
    fn energies(&self, element: &Element, sample: Sample, eigenvalues: &[f64], vectors: &[f64]) -> Vec<Vec<f64>> {
        let Some(lowest) = eigenvalues.first() else { return Vec::new() };
        // The norm gets a mass term to be definite, and the part of the potential above the lowest eigenvalue.
        let (modes, barrier) = (eigenvalues.len(), (sample.potential - lowest * sample.density).max(0.0));
        let potential = barrier + sample.conductivity / element.patch.diameter().powi(2);
        let mut factor =
            self.lower_stiffness(element, Weights::new(element.edge_vectors(), Sample { potential, ..sample }, 1.0));
        let size = element.functions.len();
        let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, faer::Par::Seq, Default::default()));
        let done = cholesky_in_place(
            factor.as_mut(),
            Default::default(),
            faer::Par::Seq,
            MemStack::new(&mut memory),
            Default::default(),
        );
        let of_mode = |mode: usize| {
            let coefficients: Vec<f64> =
                (0..size).map(|function| element.coefficient(function, vectors, modes, mode)).collect();
            // Only a degenerate, needle-shaped element fails to factorise. Its error is unknown, so infinite.
            let mut energies = vec![if done.is_ok() { 0.0 } else { f64::INFINITY }; element.degree];
            let mut degree = 1;
            for (j, function) in element.functions.iter().enumerate().skip(1) {
                degree += usize::from(function.index >= count(degree) && degree < element.degree);
                let part: f64 = factor.col_as_slice(j)[j..].iter().zip(&coefficients[j..]).map(|(l, u)| l * u).sum();
                energies[degree - 1] += part * part;
            }
            energies
        };
        (0..modes).map(of_mode).collect()
    }

    /// For each mode, ∫ a|∇u|², ∫ Vu² and ∫ ρu² over an element, by one of its rules.
    fn integrals(&self, number: usize, form: &Form, finer: bool, vectors: &[f64]) -> Result<Vec<[f64; 3]>, Error> {
        let (element, modes) = (&self.elements[number], vectors.len() / self.unknowns());
        let table = self.reference.table(element.top_degree, finer);
        let (weights, coefficients) = (element.weights(number, form, table)?, element.coefficients(vectors, modes));
        let jets: [Mat<f64>; 3] =
            table.jets.each_ref().map(|jet| transpose_times(jet.transpose(), coefficients.as_ref()));
        let of_mode = |mode: usize| {
            let ([values, first, second], mut sums) = (jets.each_ref().map(|jet| jet.col_as_slice(mode)), [0.0; 3]);
            for (i, &Weights { gradients: [a, b, c], potential, density }) in weights.iter().enumerate() {
                sums[0] += a * first[i] * first[i] + b * second[i] * second[i] + 2.0 * c * first[i] * second[i];
                sums[1] += potential * values[i] * values[i];
                sums[2] += density * values[i] * values[i];
            }
            sums
        };
        Ok((0..modes).map(of_mode).collect())
    }
}

/// Extrapolates `energies` to all higher degrees. `exponent` is that of the strongest corner of the element.
fn tail(energies: &[f64], exponent: f64) -> Indicator {
    // Degrees are taken in pairs, as a mode can be nearly even or odd about an element's middle.
    let (upper, lower) = match *energies {
        [.., a, b, c, d] => (c + d, a + b),
        [a, b, c] => (b + c, a),
        [a, b] => (b, a),
        _ => (energies[0], 0.0),
    };
    let (top, decay) = (energies[energies.len() - 1], SLOWEST_DECAY.min(upper / lower));
    let share = LEAST_TAIL.max(energies.len() as f64 / (4.0 * exponent));
    let rate = if energies.len() < 4 { decay } else { decay.sqrt() };
    Indicator {
        tail: (upper * decay / (1.0 - decay)).max(share * top),
        quadrature: 0.0,
        rate,
        energy: energies.iter().sum(),
    }
}

/// A sharper tail for an element of degree 2 or 3 whose energies decay steeply, or `None` for any other.
/// `linear` is the energy of the mode's linear part, and `waves` the square of its phase across the element.
fn steep_tail(energies: &[f64], linear: f64, waves: f64) -> Option<f64> {
    // The decay after degree q in a plane wave. It is used where a part happens to vanish.
    let plane_wave = |q: usize| waves / (16.0 * (q * q) as f64 - 4.0);
    let (mut part, mut decay) = (linear, 0.0f64);
    for (q, energy) in energies.iter().enumerate().skip(1) {
        (part, decay) = (energy + plane_wave(q) * part, energy / part);
    }
    let decay = plane_wave(energies.len()) + STEEP_MARGIN * (decay - plane_wave(energies.len() - 1)).max(0.0);
    (matches!(energies.len(), 2 | 3) && decay < LEAST_TAIL).then_some(decay * part)
}
