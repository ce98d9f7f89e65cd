//! MINRES (C. Paige and M. Saunders, 1975), for the inverse of a symmetric operator that has no factor.

use crate::error::Result;
use crate::kernels::single::Vector;
use std::mem::swap;

pub(super) struct Minres<'a> {
    /// The reciprocal of the operator's diagonal, as a preconditioner, if that is known and positive.
    pub(super) scales: Option<&'a [f64]>,
    /// The share of the residual that may be left.
    pub(super) tolerance: f64,
    pub(super) most_steps: usize,
}

impl Minres<'_> {
    /// Overwrites `x`, the right-hand side, with the solution. Tells whether it converged.
    pub(super) fn solve(
        &self,
        product: &mut dyn FnMut(&Vector, &mut Vector) -> Result<()>,
        x: &mut Vector,
    ) -> Result<bool> {
        let [mut v, mut earlier, mut latest, mut next, mut older, mut old] =
            std::array::from_fn(|_| Vector::zeroed(x.len()));
        swap(x, &mut latest);
        let precondition = |r: &Vector, v: &mut Vector| {
            match self.scales {
                Some(scales) => v.iter_mut().zip(r.iter().zip(scales)).for_each(|(v, (r, scale))| *v = r * scale),
                None => v.copy_from_slice(r),
            }
            v.dot(r).sqrt()
        };
        let first = precondition(&latest, &mut v);
        let (mut beta, mut last_beta, mut residual) = (first, f64::INFINITY, first);
        // The last rotation, and what the one before it left in the next column.
        let (mut cosine, mut sine, mut carried, mut corner) = (-1.0, 0.0, 0.0, 0.0);
        for _ in 0..self.most_steps {
            if residual <= self.tolerance * first || residual.is_nan() {
                break;
            }
            product(&v, &mut next)?;
            let alpha = v.dot(&next) / (beta * beta);
            next.update(beta.recip(), &[(-alpha / beta, &latest), (-beta / last_beta, &earlier)]);
            let (above, pivot) = (cosine * carried + sine * alpha, sine * carried - cosine * alpha);
            older.update(-corner, &[(beta.recip(), &v), (-above, &old)]);
            swap(&mut earlier, &mut latest);
            swap(&mut latest, &mut next);
            (last_beta, beta) = (beta, precondition(&latest, &mut v));
            (corner, carried) = (sine * beta, -cosine * beta);
            let length = pivot.hypot(beta);
            (cosine, sine) = (pivot / length, beta / length);
            older.update(length.recip(), &[]);
            x.update(1.0, &[(cosine * residual, &older)]);
            swap(&mut older, &mut old);
            residual *= sine;
        }
        Ok(residual <= self.tolerance * first)
    }
}
