//! The operator C on which Lanczos works. It has the pencil's eigenvectors, and is symmetric in B's inner product.
//!
//! | C | its eigenvalues θ |
//! |---|---|
//! | B⁻¹A | λ |
//! | (A − σB)⁻¹B | 1/(λ − σ) |

use super::minres::Minres;
use crate::error::Error;
use crate::factor::Inverse;
use crate::kernels::Panel;
use crate::kernels::packed::Packed;
use crate::kernels::single::Vector;
use crate::operator::Operator;
use crate::options::Options;
use crate::pencil::Pencil;
use crate::rounding::EPSILON;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// An inner iteration's tolerance, as a share of the outer one.
const INNER_TOLERANCE: f64 = 1e-6;

/// Packing a matrix costs several products, so it waits until Lanczos has passed its first review.
const PACKED_AFTER: u64 = FIRST_REVIEW as u64 + 2;

/// The steps before the first look at the work left. Each later one comes after half as many again.
pub(super) const FIRST_REVIEW: usize = 14;

/// The share of its norm by which an operator may differ from its transpose. One with an inner iteration is far closer.
pub(super) const ASYMMETRY: f64 = 1e-3;

/// Why Lanczos cannot go on.
pub(super) enum Halt {
    /// An inner iteration ran out of steps, or gave no true inverse.
    NoInverse,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// How C is applied.
pub(crate) enum Kind<'a> {
    /// B⁻¹A, with up to so many steps of MINRES if B is not diagonal and the caller gave no inverse.
    Plain { patience: usize },
    /// The same with the diagonal of B in its place. That has about the same spectrum, for far less work.
    Lumped,
    /// (A − σB)⁻¹B, by a factor.
    Factor(Inverse<'a>),
    /// By the caller's own inverse.
    Given { shift: f64, inverse: &'a dyn Operator },
    /// By up to so many steps of MINRES.
    Iterated { shift: f64, patience: usize },
}

pub(super) struct Transform<'a> {
    pub(super) pencil: &'a Pencil<'a>,
    pub(super) options: &'a Options,
    kind: Kind<'a>,
    /// The reciprocal of each bᵢᵢ, or 0 where that is 0, if there is a mass and they are known.
    scales: Option<Vec<f64>>,
    /// Whether those are all of B.
    is_diagonal: bool,
    packed: Option<Packed>,
    /// Room for a solve with a factor.
    panels: Vec<Panel>,
    /// Products with A, or solves, and all the work on them.
    pub(super) products: u64,
    pub(super) work: f64,
}

impl<'a> Transform<'a> {
    pub(super) fn new(pencil: &'a Pencil<'a>, options: &'a Options, kind: Kind<'a>) -> Self {
        let reciprocal = |mass: f64| if mass > 0.0 { mass.recip() } else { 0.0 };
        let scales: Option<Vec<f64>> =
            pencil.mass_diagonal().map(|masses| masses.into_iter().map(reciprocal).collect());
        let is_diagonal = scales.is_some() && (matches!(kind, Kind::Lumped) || pencil.has_diagonal_mass());
        let panels =
            (0..if let Kind::Factor(_) = kind { 2 } else { 0 }).map(|_| Panel::zeroed(pencil.rows())).collect();
        Self { pencil, options, kind, scales, is_diagonal, packed: None, panels, products: 0, work: 0.0 }
    }

    /// σ, if C is an inverse.
    pub(super) fn shift(&self) -> Option<f64> {
        match self.kind {
            Kind::Plain { .. } | Kind::Lumped => None,
            Kind::Factor(ref inverse) => Some(inverse.shifted.shift),
            Kind::Given { shift, .. } | Kind::Iterated { shift, .. } => Some(shift),
        }
    }

    /// λ for θ.
    pub(super) fn eigenvalue(&self, theta: f64) -> f64 {
        let sign = if let Kind::Factor(inverse) = &self.kind { inverse.shifted.sign } else { 1.0 };
        self.shift().map_or(theta, |shift| sign * (shift + theta.recip()))
    }

    /// The relative error of a product, as far as it is known beforehand.
    pub(super) fn precision(&self) -> f64 {
        match self.kind {
            Kind::Given { inverse, .. } => inverse.precision(),
            _ => self.pencil.precision(),
        }
    }

    pub(super) fn is_factored(&self) -> bool {
        matches!(self.kind, Kind::Factor(_))
    }

    /// Whether C is the caller's own operator, so that any asymmetry is too.
    pub(super) fn is_unchecked(&self) -> bool {
        self.shift().is_none() && self.pencil.matrices().is_none()
    }

    /// Whether C is a matrix, and so symmetric to its last digit.
    pub(super) fn is_exact(&self) -> bool {
        self.shift().is_none() && self.pencil.matrices().is_some() && self.pencil.mass_inverse.is_none()
    }

    /// Whether products with random vectors show that A or B is not symmetric.
    pub(super) fn is_asymmetric(&self) -> bool {
        let (rows, mut random) = (self.pencil.rows(), Xoshiro256PlusPlus::seed_from_u64(0));
        (0..4).any(|trial| {
            let [x, y] = [(); 2].map(|()| Vector::from_fn(rows, |_| 2.0 * random.random::<f64>() - 1.0));
            let [mx, my] = [&x, &y].map(|vector| {
                let mut image = Vector::zeroed(rows);
                match trial % 2 {
                    0 => self.pencil.stiffness_times_one(vector, &mut image),
                    _ => self.pencil.mass_times_one(vector, &mut image),
                }
                image
            });
            (x.dot(&my) - y.dot(&mx)).abs() > 0.1 * ASYMMETRY * mx.dot(&mx).sqrt()
        })
    }

    /// B·`x`, unless B is the identity.
    pub(super) fn weighted(&mut self, x: &Vector) -> Option<Vector> {
        let mut product = self.pencil.has_mass().then(|| Vector::zeroed(x.len()))?;
        match self.scales.as_ref().filter(|_| self.is_diagonal) {
            Some(scales) => {
                let weigh = |(x, &scale): (&f64, &f64)| if scale > 0.0 { x / scale } else { 0.0 };
                product.iter_mut().zip(x.iter().zip(scales).map(weigh)).for_each(|(product, entry)| *product = entry);
            }
            None => {
                self.pencil.mass_times_one(x, &mut product);
                self.work += self.pencil.product_work()[1];
            }
        }
        Some(product)
    }

    /// `output` ← C·`x`, where `weighted` is B·`x`.
    pub(super) fn apply(&mut self, x: &Vector, weighted: &Vector, output: &mut Vector) -> Result<(), Halt> {
        let (pencil, [of_a, of_b]) = (self.pencil, self.pencil.product_work());
        self.products += 1;
        match self.kind {
            Kind::Plain { .. } | Kind::Lumped => {
                if let Some(matrices) =
                    pencil.matrices().filter(|_| self.products == PACKED_AFTER && !pencil.is_complex)
                {
                    self.packed = Some(Packed::new(&matrices.pattern, &matrices.a));
                }
                match &self.packed {
                    Some(packed) => packed.multiply(x, output),
                    None => pencil.stiffness_times_one(x, output),
                }
                self.work += of_a;
                self.divide_by_mass(output)?;
            }
            Kind::Factor(ref inverse) => {
                let (right, solution) = self.panels.split_at_mut(1);
                right[0].iter_mut().zip(weighted.iter()).for_each(|(row, &entry)| row[0] = entry);
                inverse.solve(right, solution);
                output.iter_mut().zip(solution[0].iter()).for_each(|(entry, row)| *entry = row[0]);
                self.work += inverse.work();
            }
            Kind::Given { inverse, .. } => {
                inverse.apply_to_one(weighted, output);
                self.work += of_a;
            }
            Kind::Iterated { shift, patience } => {
                let (minres, mut room, mut steps) = (self.minres(None, patience), Vector::zeroed(x.len()), 0);
                output.copy_from_slice(weighted);
                let product = &mut |x: &Vector, y: &mut Vector| {
                    pencil.stiffness_times_one(x, y);
                    pencil.mass_times_one(x, &mut room);
                    y.update(1.0, &[(-shift, &room)]);
                    steps += 1;
                    self.go_on()
                };
                let converged = minres.solve(product, output)?;
                (self.products, self.work) = (self.products + steps - 1, self.work + steps as f64 * (of_a + of_b));
                converged.then_some(()).ok_or(Halt::NoInverse)?;
            }
        }
        Ok(())
    }

    fn go_on(&self) -> Result<(), Error> {
        if self.options.control.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn minres<'s>(&self, scales: Option<&'s [f64]>, most_steps: usize) -> Minres<'s> {
        Minres {
            scales,
            tolerance: (INNER_TOLERANCE * self.options.tolerance.value()).max(self.precision()),
            most_steps,
        }
    }

    fn divide_by_mass(&mut self, x: &mut Vector) -> Result<(), Halt> {
        let pencil = self.pencil;
        match (&self.scales, pencil.mass_inverse, &self.kind) {
            _ if !pencil.has_mass() => {}
            (Some(scales), ..) if self.is_diagonal => x.iter_mut().zip(scales).for_each(|(x, scale)| *x *= scale),
            (_, Some(inverse), _) => {
                let right = x.to_vec();
                inverse.apply_to_one(&right, x);
                self.work += pencil.product_work()[1];
            }
            (scales, None, kind) => {
                let patience = if let Kind::Plain { patience } = *kind { patience } else { usize::MAX };
                let (minres, mut steps) = (self.minres(scales.as_deref(), patience), 0.0);
                let product = &mut |x: &Vector, y: &mut Vector| {
                    pencil.mass_times_one(x, y);
                    steps += 1.0;
                    self.go_on()
                };
                let converged = minres.solve(product, x)?;
                self.work += steps * (pencil.product_work()[1] + crate::work::vector_step(x.len()));
                converged.then_some(()).ok_or(Halt::NoInverse)?;
            }
        }
        Ok(())
    }

    /// A random vector with a like share of every eigenvector, however the unknowns are scaled.
    pub(super) fn random_vector(&mut self, random: &mut Xoshiro256PlusPlus) -> Result<Vector, Halt> {
        let mut draw = |scales: Option<&[f64]>| {
            let weight = |row: usize| scales.map_or(1.0, |scales| scales[row].sqrt());
            Vector::from_fn(self.pencil.rows(), |row| weight(row) * (random.random::<f64>() - 0.5))
        };
        let mut vector = draw(self.scales.as_deref());
        if self.scales.is_none() && self.pencil.has_mass() && self.shift().is_none() {
            // A plain random vector slights the light rows, and B⁻¹ times one slights the heavy rows.
            let right = draw(None);
            let mut light = Vector::from_fn(right.len(), |row| right[row]);
            self.divide_by_mass(&mut light)?;
            let squares = [self.weighted(&vector).map_or(1.0, |weighted| weighted.dot(&vector)), light.dot(&right)];
            if squares.iter().any(|&square| square < 0.0) {
                return Err(Error::IndefiniteMass.into());
            }
            vector.update(squares[0].sqrt().recip(), &[(squares[1].sqrt().recip(), &light)]);
        }
        Ok(vector)
    }

    /// The share of B·x that (A − σB)·C·x misses, for an inverse that is not barbell's own factor. `weighted` is
    /// B·x, and `image` is C·x.
    pub(super) fn error_of_inverse(&mut self, weighted: &Vector, image: &Vector) -> f64 {
        let (Kind::Given { shift, .. } | Kind::Iterated { shift, .. }) = self.kind else { return EPSILON };
        let (mut residual, mass) = (Vector::zeroed(image.len()), self.weighted(image));
        self.pencil.stiffness_times_one(image, &mut residual);
        (residual.update(1.0, &[(-shift, mass.as_ref().unwrap_or(image)), (-1.0, weighted)]) / weighted.dot(weighted))
            .sqrt()
    }
}
