//! The Lanczos recurrence, with partial reorthogonalisation (H. Simon, 1984) and thick restarts (K. Wu and H. Simon, 2000).
//!
//! After m steps, C Q = Q (T + E) + β q eₘᵀ, but for parts along the *locked* eigenvectors of earlier runs.
//! Q is n × m, T is tridiagonal, and E holds what reorthogonalising has removed. Q and q are B-orthonormal to half
//! the digits. That gives T the right eigenvalues to all of them, and E corrects its eigenvectors.

use super::orthogonality::Loss;
use super::space::Space;
use super::transform::{ASYMMETRY, Halt, Transform};
use super::tridiagonal::{Tridiagonal, reduce_arrow};
use crate::dense::{dot, subtract};
use crate::error::Error;
use crate::kernels::single::{Vector, dots};
use crate::rounding::{EPSILON, SLACK};
use crate::work;
use num_complex::Complex64;

/// Orthogonalising is repeated if it leaves less than this share of a vector.
const CANCELLED: f64 = 0.05;

/// An eigenpair of C, or an approximation to one.
pub(super) struct Ritz {
    pub(super) value: f64,
    /// The length of C x − θ x.
    pub(super) residual: f64,
    pub(super) vector: Vector,
}

pub(super) struct Recurrence<'r, 'a> {
    pub(super) transform: &'r mut Transform<'a>,
    space: Space,
    pub(super) locked: &'r [Ritz],
    /// Vectors that an earlier run has finished with.
    spare: &'r mut Vec<Vector>,
    /// Q and then q, and B times the last two of them if there is a mass.
    basis: Vec<Vector>,
    weighted: [Option<Vector>; 2],
    pub(super) matrix: Tridiagonal,
    /// The columns of E that are not zero, with their numbers.
    removed: Vec<(usize, Vec<Complex64>)>,
    loss: Loss,
    /// The longest product so far, which is about the norm of C.
    pub(super) norm: f64,
    /// The error of a product along any one vector, as a share of that norm.
    pub(super) noise: f64,
    /// How much of an inverse's first solve was wrong.
    pub(super) error_of_inverse: f64,
}

impl<'r, 'a> Recurrence<'r, 'a> {
    pub(super) fn new(transform: &'r mut Transform<'a>, locked: &'r [Ritz], spare: &'r mut Vec<Vector>) -> Self {
        let (space, noise) = (Space { is_complex: transform.pencil.is_complex }, transform.precision());
        let (basis, matrix, removed, loss) = Default::default();
        let weighted = [None, None];
        Self {
            transform,
            space,
            locked,
            spare,
            basis,
            weighted,
            matrix,
            removed,
            loss,
            norm: 0.0,
            noise,
            error_of_inverse: 0.0,
        }
    }

    /// Starts from `vector`. An inverse is applied to it once, which removes any part without mass. Returns by how
    /// much that lengthened it, or `None` if the locked vectors leave nothing of it.
    pub(super) fn start(&mut self, mut vector: Vector) -> Result<Option<f64>, Halt> {
        let (mut weighted, mut length) = self.normalise_beside_locked(&mut vector)?;
        let mut gain = 1.0;
        if length > 0.0 && self.transform.shift().is_some() {
            let mut image = self.fresh();
            self.transform.apply(&vector, weighted.as_ref().unwrap_or(&vector), &mut image)?;
            (weighted, length) = self.normalise_beside_locked(&mut image)?;
            (vector, gain) = (image, length);
        }
        (self.basis, self.weighted) = (vec![vector], [None, weighted]);
        self.loss = Loss::new(0, self.locked.len(), EPSILON);
        Ok((length > 0.0).then_some(gain))
    }

    fn fresh(&mut self) -> Vector {
        self.spare.pop().unwrap_or_else(|| Vector::zeroed(self.transform.pencil.rows()))
    }

    /// Gives `x` unit length, and returns B·`x` and the length that it had. `square` is xᵀx, if that is at hand.
    fn normalise(&mut self, x: &mut Vector, square: Option<f64>) -> Result<(Option<Vector>, f64), Halt> {
        let mut weighted = self.transform.weighted(x);
        let square = square.filter(|_| weighted.is_none()).unwrap_or_else(|| x.dot(weighted.as_ref().unwrap_or(x)));
        if !square.is_finite() {
            return Err(Error::NotFinite.into());
        }
        if let Some(weighted) = weighted.as_ref().filter(|_| square < 0.0 && self.transform.shift().is_none())
            && square * square > EPSILON * x.dot(x) * weighted.dot(weighted)
        {
            return Err(Error::IndefiniteMass.into());
        }
        let length = square.max(0.0).sqrt();
        for vector in [Some(x), weighted.as_mut()].into_iter().flatten() {
            vector.update(if length > 0.0 { length.recip() } else { 0.0 }, &[]);
        }
        Ok((weighted, length))
    }

    /// The same, once its parts along the locked vectors are removed. The length is 0 if only rounding is left.
    fn normalise_beside_locked(&mut self, x: &mut Vector) -> Result<(Option<Vector>, f64), Halt> {
        let (mut weighted, mut length) = self.normalise(x, None)?;
        let locked = Vec::from_iter(self.locked.iter().map(|pair| &pair.vector));
        for pass in (0..3).take_while(|_| !locked.is_empty()) {
            let overlaps = self.space.overlaps(&locked, &[weighted.as_ref().unwrap_or(x)]);
            self.space.add(&mut [x], -1.0, &locked, &overlaps);
            let left;
            (weighted, left) = self.normalise(x, None)?;
            length *= if pass < 2 || left > CANCELLED { left } else { 0.0 };
            self.transform.work += work::orthogonalising(x.len(), locked.len());
            if left > CANCELLED {
                break;
            }
        }
        Ok((weighted, length))
    }

    pub(super) fn steps(&self) -> usize {
        self.matrix.len()
    }

    /// β: the length of what the last product adds to the space.
    pub(super) fn coupling(&self) -> f64 {
        self.matrix.couplings[self.steps() - 1]
    }

    /// Whether the space holds its own product with C, so that every Ritz pair is exact.
    pub(super) fn is_exhausted(&self) -> bool {
        self.coupling().abs() <= SLACK * self.noise * self.norm
    }

    /// One step.
    pub(super) fn expand(&mut self) -> Result<(), Halt> {
        let (j, mut next) = (self.steps(), self.fresh());
        let is_inverse = self.transform.shift().is_some();
        let (q, bq) = (&self.basis[j], self.weighted[1].as_ref().unwrap_or(&self.basis[j]));
        self.transform.apply(q, bq, &mut next)?;
        if j == 0 {
            self.error_of_inverse = self.transform.error_of_inverse(bq, &next);
        }
        if is_inverse && !self.locked.is_empty() {
            // An inverse magnifies the locked vectors far more than any other.
            let length = self.normalise_beside_locked(&mut next)?.1;
            next.update(length, &[]);
        }

        let imaginary =
            if self.space.is_complex && !self.transform.is_exact() { self.remove_imaginary(&mut next) } else { 0.0 };
        let ([mut alpha, mut back], square) = self.remove_last_two(&mut next);
        let (mut weighted, mut beta) = self.normalise(&mut next, Some(square))?;
        self.norm = self.norm.max(alpha.hypot(back).hypot(beta).hypot(imaginary));
        if self.norm > 0.0 && (EPSILON * self.norm).powi(2) < f64::MIN_POSITIVE {
            // The squares of lengths underflow, so a residual would pass for zero.
            return Err(Error::NotFinite.into());
        }
        if beta < CANCELLED * alpha.hypot(back) {
            if self.space.is_complex {
                self.remove_imaginary(&mut next);
            }
            let (more, square) = self.remove_last_two(&mut next);
            let left;
            (weighted, left) = self.normalise(&mut next, Some(square))?;
            (alpha, back, beta) = (alpha + beta * more[0], back + beta * more[1], beta * left);
        }
        self.note_asymmetry(imaginary.hypot(self.matrix.couplings.last().map_or(0.0, |expected| back - expected)))?;
        self.matrix.diagonal.push(alpha);
        self.matrix.couplings.push(beta);
        self.basis.push(next);
        self.weighted = [self.weighted[1].take(), weighted];
        self.transform.work += work::vector_step(self.transform.pencil.rows());
        if self.is_exhausted() {
            return Ok(());
        }

        // Of a residual, about an equal share lies along each unknown.
        let share = SLACK / (self.transform.pencil.size() as f64).sqrt();
        let locked = self.locked.iter().filter(|_| !is_inverse);
        let locked = Vec::from_iter(locked.map(|pair| (pair.value, pair.residual * share.min(1.0))));
        let local = EPSILON * (self.norm / beta).min(CANCELLED.recip());
        self.loss.advance(&self.matrix, self.noise * self.norm, local, &locked);
        let (limit, count) = (self.noise.sqrt(), self.loss.overdue(self.noise.sqrt()).min(j));
        if count > 0 || (!is_inverse && self.loss.is_near_locked(limit)) {
            self.reorthogonalise(count)?;
        }
        Ok(())
    }

    /// Removes from `x` its parts along the last two vectors. Returns them, the newest first, and then xᵀx.
    fn remove_last_two(&self, x: &mut Vector) -> ([f64; 2], f64) {
        let (own, weighted) = self.last_two();
        let parts = dots(&weighted, &[x]);
        let square = x.update(1.0, &Vec::from_iter(parts.iter().map(|part| -part).zip(own)));
        ([parts[0], parts.get(1).copied().unwrap_or(0.0)], square)
    }

    /// Removes from `x` its parts along i times the last two vectors, which only noise gives it. Returns their size.
    fn remove_imaginary(&self, x: &mut Vector) -> f64 {
        let (own, weighted) = self.last_two();
        let parts =
            Vec::from_iter(self.space.overlaps(&weighted, &[x])[0].iter().map(|part| Complex64::new(0.0, part.im)));
        self.space.add(&mut [x], -1.0, &own, std::slice::from_ref(&parts));
        parts.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
    }

    /// The last two vectors, the newest first, and B times each.
    fn last_two(&self) -> (Vec<&Vector>, Vec<&Vector>) {
        let own = self.basis.iter().rev().take(2);
        own.zip(self.weighted.iter().rev()).map(|(own, weighted)| (own, weighted.as_ref().unwrap_or(own))).unzip()
    }

    /// Takes the difference between two entries of T that should be equal as a sample of the products' noise.
    fn note_asymmetry(&mut self, difference: f64) -> Result<(), Halt> {
        let share = difference / self.norm;
        if self.transform.is_unchecked() && share * (self.transform.pencil.size() as f64).sqrt() > 3.0 * ASYMMETRY {
            return Err(if self.transform.is_asymmetric() {
                Error::AsymmetricOperator.into()
            } else {
                Halt::NoInverse
            });
        }
        self.noise = self.noise.max(share / SLACK);
        Ok(())
    }

    /// Makes the last two vectors orthogonal to the locked ones and the first `count`, in one pass over those.
    fn reorthogonalise(&mut self, mut count: usize) -> Result<(), Halt> {
        let j = self.steps() - 1;
        for pass in 0..3 {
            // A later pass repeats only the newest vector, against all the others.
            let own = if pass == 0 { j } else { j + 1 };
            let (earlier, last) = self.basis.split_at_mut(own);
            let sources = Vec::from_iter(earlier[..count].iter().chain(self.locked.iter().map(|pair| &pair.vector)));
            let weighted =
                last.iter().zip(&self.weighted[own - j..]).map(|(own, weighted)| weighted.as_ref().unwrap_or(own));
            let overlaps = self.space.overlaps(&sources, &Vec::from_iter(weighted));
            self.space.add(&mut Vec::from_iter(last), -1.0, &sources, &overlaps);
            self.transform.work += work::orthogonalising(self.basis[0].len(), count + self.locked.len());

            let (alpha, beta) = (&self.matrix.diagonal, &self.matrix.couplings);
            let mut column = vec![Complex64::ZERO; j + 1];
            column.iter_mut().zip(&overlaps[j + 1 - own][..count]).for_each(|(entry, part)| *entry = beta[j] * part);
            if pass == 0 && count > 0 {
                // The vector q has lost Q h, and so its product has lost Q T h.
                let h = &overlaps[0][..count];
                for (i, part) in h.iter().enumerate() {
                    column[i] += (alpha[j] - alpha[i]) * part;
                    column[i + 1] -= beta[i] * part;
                    if i > 0 {
                        column[i - 1] -= beta[i - 1] * part;
                    }
                }
                self.removed.push((j - 1, h.iter().map(|part| beta[j - 1] * part).collect()));
            }
            self.removed.push((j, column));

            let mut newest = self.basis.pop().expect("a step was taken");
            let (weighted, left) = self.normalise(&mut newest, None)?;
            self.weighted = [self.transform.weighted(&self.basis[j]), weighted];
            self.basis.push(newest);
            self.matrix.couplings[j] *= left;
            self.loss.clear(count, self.noise);
            if left > 1.0 - self.noise.sqrt() || self.is_exhausted() {
                break;
            }
            count = j + 1;
        }
        Ok(())
    }

    /// The eigenvectors of T + E that go with these eigenpairs of T, to first order in E.
    fn corrected(&self, values: &[f64], vectors: &[Vec<f64>]) -> Vec<Vec<Complex64>> {
        let correction = |index: usize, part: fn(&Complex64) -> f64| {
            let mut forcing = vec![0.0; self.steps()];
            for (column, entries) in &self.removed {
                forcing.iter_mut().zip(entries).for_each(|(sum, entry)| *sum -= part(entry) * vectors[index][*column]);
            }
            if forcing.iter().all(|&entry| entry == 0.0) {
                return forcing;
            }
            // T − θ is singular, or nearly, along the given vectors, and so is solved for them apart.
            let along = Vec::from_iter(vectors.iter().map(|vector| dot(vector, &forcing)));
            vectors.iter().zip(&along).for_each(|(vector, &along)| subtract(&mut forcing, along, vector));
            // The offset keeps it from any other copies of θ.
            self.matrix.solve(values[index] + 0.1 * self.noise.sqrt() * self.norm, &mut forcing);
            for ((vector, value), along) in vectors.iter().zip(values).zip(along) {
                let gap = value - values[index];
                let due = if gap.abs() > self.noise.sqrt() * self.norm { along / gap } else { 0.0 };
                let excess = dot(vector, &forcing) - due;
                subtract(&mut forcing, excess, vector);
            }
            forcing
        };
        let corrected = |(index, vector): (usize, &Vec<f64>)| {
            let changes = correction(index, |entry| entry.re).into_iter().zip(correction(index, |entry| entry.im));
            vector.iter().zip(changes).map(|(own, (re, im))| Complex64::new(own + re, im)).collect()
        };
        vectors.iter().enumerate().map(corrected).collect()
    }

    /// The vectors with these coordinates in the basis.
    fn combinations(&mut self, coordinates: &[Vec<Complex64>]) -> Vec<Vector> {
        let rows = self.transform.pencil.rows();
        let mut vectors = Vec::from_iter(coordinates.iter().map(|_| Vector::zeroed(rows)));
        let sources = Vec::from_iter(self.basis.iter().take(coordinates.first().map_or(0, Vec::len)));
        self.space.add(&mut Vec::from_iter(&mut vectors), 1.0, &sources, coordinates);
        self.transform.work += work::combining(rows, sources.len(), vectors.len());
        vectors
    }

    /// The Ritz pairs for these eigenpairs of T. Those of an inverse take one more product with it, which is free.
    pub(super) fn ritz_pairs(&mut self, values: &[f64], vectors: &[Vec<f64>]) -> Vec<Ritz> {
        let (mut coordinates, beta, last) = (self.corrected(values, vectors), self.coupling(), self.steps() - 1);
        if self.transform.shift().is_some() && !self.is_exhausted() {
            coordinates.iter_mut().zip(values).for_each(|(own, value)| own.push(own[last] * (beta / value)));
        }
        let residuals = vectors.iter().map(|vector| (beta * vector[last]).abs());
        let pairs = values.iter().zip(residuals).zip(self.combinations(&coordinates));
        pairs.map(|((&value, residual), vector)| Ritz { value, residual, vector }).collect()
    }

    /// The plain length of B·q, which a Ritz pair's residual in A and B is a multiple of.
    pub(super) fn residual_scale(&self) -> f64 {
        self.weighted[1].as_ref().map_or(1.0, |weighted| weighted.dot(weighted).sqrt())
    }

    /// Shrinks the space to the Ritz vectors for these eigenpairs of T, in a basis where T is tridiagonal again.
    pub(super) fn shrink(&mut self, values: &[f64], vectors: &[Vec<f64>]) -> Result<(), Halt> {
        self.reorthogonalise(self.steps() - 1)?;
        let (mut coordinates, beta, last) = (self.corrected(values, vectors), self.coupling(), self.steps() - 1);
        for own in coordinates.iter_mut().filter(|own| own[last].norm() > self.noise.sqrt().sqrt()) {
            let turn = (own[last].conj() / own[last].norm()) * own[last].re.signum();
            own.iter_mut().for_each(|entry| *entry *= turn);
        }
        let mut ritz = self.combinations(&coordinates);
        let mut border = Vec::new();
        for (vector, own) in ritz.iter_mut().zip(&coordinates) {
            border.push(beta * own[last].re / self.normalise(vector, None)?.1);
        }
        let (matrix, turn) = reduce_arrow(values, &border);
        let newest = self.basis.pop().expect("a step was taken");
        self.spare.append(&mut std::mem::replace(&mut self.basis, ritz));
        self.spare.truncate(last + 1 - values.len());
        let turn = Vec::from_iter(turn.iter().map(|column| column.iter().map(Complex64::from).collect()));
        self.basis = self.combinations(&turn);
        self.weighted[0] = self.transform.weighted(&self.basis[values.len() - 1]);
        self.basis.push(newest);
        self.loss = Loss::new(values.len(), self.locked.len(), SLACK * self.noise);
        (self.matrix, self.removed) = (matrix, Vec::new());
        Ok(())
    }
}

impl Drop for Recurrence<'_, '_> {
    fn drop(&mut self) {
        self.spare.append(&mut self.basis);
    }
}
