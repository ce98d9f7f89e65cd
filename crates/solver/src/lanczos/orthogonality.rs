//! How far the Lanczos vectors have lost their orthogonality, estimated without touching them (H. Simon, 1984).
//!
//! The inner products ω of the newest vector with the earlier ones obey the same recurrence as the vectors, driven by
//! rounding. So do its inner products with the locked eigenvectors, driven by their residuals.

use super::tridiagonal::Tridiagonal;

#[derive(Default)]
pub(super) struct Loss {
    /// ω for the last two vectors, the newer last, without each one's own 1.
    earlier: [Vec<f64>; 2],
    /// The same for the locked vectors.
    locked: [Vec<f64>; 2],
}

impl Loss {
    /// For a newest vector with `steps` before it, whose inner products with them are `size`.
    pub(super) fn new(steps: usize, locked: usize, size: f64) -> Self {
        let earlier = [steps.saturating_sub(1), steps].map(|len| vec![size; len]);
        Self { earlier, locked: [(); 2].map(|()| vec![size; locked]) }
    }

    /// Follows the step that ended `matrix`. Products err by `noise`, the new vector has the inner product `local`
    /// with the one before, and each of `locked` is a value with the part of its residual along any one vector.
    pub(super) fn advance(&mut self, matrix: &Tridiagonal, noise: f64, local: f64, locked: &[(f64, f64)]) {
        let (alpha, beta, j) = (&matrix.diagonal, &matrix.couplings, matrix.len() - 1);
        let (before, scale) = (if j > 0 { beta[j - 1] } else { 0.0 }, beta[j].recip());
        let [old, now] = &mut self.earlier;
        old.resize(j + 1, 0.0);
        for i in 0..j {
            // For the last i, the terms with each vector's own 1 cancel.
            let far = if i + 1 < j { beta[i] * now[i + 1] - before * old[i] } else { 0.0 };
            let sum = far + (alpha[i] - alpha[j]) * now[i] + if i > 0 { beta[i - 1] * now[i - 1] } else { 0.0 };
            old[i] = (sum + noise.copysign(sum)) * scale;
        }
        old[j] = local;
        self.earlier.swap(0, 1);

        let [old, now] = &mut self.locked;
        for ((old, now), (value, residual)) in old.iter_mut().zip(&*now).zip(locked) {
            let sum = (value - alpha[j]) * now - before * *old;
            *old = (sum + (noise + residual).copysign(sum)) * scale;
        }
        self.locked.swap(0, 1);
    }

    /// How many of the first vectors the newest must be made orthogonal to, if any ω has passed `limit`. These are
    /// all up to the last whose ω will soon do so.
    pub(super) fn overdue(&self, limit: f64) -> usize {
        let last_over = |limit: f64| self.earlier[1].iter().rposition(|omega| omega.is_nan() || omega.abs() > limit);
        last_over(limit).and_then(|_| last_over(limit.powf(1.5))).map_or(0, |last| last + 1)
    }

    pub(super) fn is_near_locked(&self, limit: f64) -> bool {
        self.locked[1].iter().any(|omega| omega.is_nan() || omega.abs() > limit)
    }

    /// Records that the last two vectors are now orthogonal to the first `count` and the locked ones, within `size`.
    pub(super) fn clear(&mut self, count: usize, size: f64) {
        self.earlier.iter_mut().for_each(|omegas| omegas.iter_mut().take(count).for_each(|omega| *omega = size));
        self.locked.iter_mut().for_each(|omegas| omegas.fill(size));
    }
}
