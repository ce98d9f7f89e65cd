//! Inner products and sums of vectors that are real, or are the [real form](crate::real_form) of complex ones.

use crate::kernels::single::{Vector, combine, dots};
use num_complex::Complex64;

#[derive(Clone, Copy)]
pub(super) struct Space {
    pub(super) is_complex: bool,
}

impl Space {
    /// For each of `targets`, sᴴ·target for each s of `sources`.
    pub(super) fn overlaps(self, sources: &[&Vector], targets: &[&Vector]) -> Vec<Vec<Complex64>> {
        let over_i = |x: &&Vector| Vector::from_fn(x.len(), |row| if row % 2 == 0 { x[row + 1] } else { -x[row - 1] });
        let turned = Vec::from_iter(targets.iter().filter(|_| self.is_complex).map(over_i));
        let sums = dots(sources, &Vec::from_iter(targets.iter().copied().chain(&turned)));
        let (re, im) = sums.split_at(sources.len() * targets.len());
        let entry = |at: usize| Complex64::new(re[at], im.get(at).copied().unwrap_or(0.0));
        (0..targets.len())
            .map(|target| (0..sources.len()).map(|at| entry(target * sources.len() + at)).collect())
            .collect()
    }

    /// Adds to each of `targets` the `sources` times its `weights` and `sign`.
    pub(super) fn add(self, targets: &mut [&mut Vector], sign: f64, sources: &[&Vector], weights: &[Vec<Complex64>]) {
        let mut imaginary = Vec::from_iter(targets.iter().filter(|_| self.is_complex).map(|x| Vector::zeroed(x.len())));
        let parts = weights.iter().flatten();
        let weights = Vec::from_iter(parts.clone().map(|it| sign * it.re).chain(parts.map(|it| sign * it.im)));
        combine(
            &mut Vec::from_iter(targets.iter_mut().map(|x| &mut **x).chain(&mut imaginary)),
            1.0,
            sources,
            &weights,
        );
        for (target, sum) in targets.iter_mut().zip(&imaginary) {
            for (own, [re, im]) in target.as_chunks_mut().0.iter_mut().zip(sum.as_chunks().0) {
                let [own_re, own_im] = *own;
                *own = [own_re - im, own_im + re];
            }
        }
    }
}
