//! Kernels on single vectors, for Lanczos.

use super::buffer::Buffer;
use super::simd::{Lanes, dispatch_wide};
use super::tasks::over_rows;
use super::{WIDE, Wide};
use std::array::from_fn;
use std::ops::{Deref, DerefMut, Range};

/// Sources that stream from memory side by side.
const GROUP: usize = 4;

/// Registers of each source at a time, so that a group stays in the L1 cache while the targets go by.
const STRETCH: usize = 128;

/// A vector, padded with zeros to whole registers.
pub(crate) struct Vector {
    padded: Buffer<Wide>,
    len: usize,
}

impl Vector {
    pub(crate) fn zeroed(len: usize) -> Self {
        Self { padded: Buffer::zeroed(len.div_ceil(WIDE)), len }
    }

    pub(crate) fn from_fn(len: usize, mut entry: impl FnMut(usize) -> f64) -> Self {
        let mut vector = Self::zeroed(len);
        vector.iter_mut().enumerate().for_each(|(row, own)| *own = entry(row));
        vector
    }

    pub(crate) fn dot(&self, other: &Self) -> f64 {
        dots(&[self], &[other])[0]
    }

    /// `self` ← `keep`·`self` + the sum of the `terms`. Returns its squared length.
    pub(crate) fn update(&mut self, keep: f64, terms: &[(f64, &Self)]) -> f64 {
        let (weights, sources): (Vec<f64>, Vec<&Self>) = terms.iter().copied().unzip();
        combine(&mut [self], keep, &sources, &weights)[0]
    }
}

impl Deref for Vector {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.padded.as_flattened()[..self.len]
    }
}

impl DerefMut for Vector {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.padded.as_flattened_mut()[..self.len]
    }
}

fn stretches(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(STRETCH).map(move |start| start..rows.end.min(start + STRETCH))
}

/// `rows` of a group of sources. A short group is filled up with its last member, which is in the cache already.
#[inline(always)]
fn group<'a>(sources: &[&'a Vector], rows: &Range<usize>) -> [&'a [Wide]; GROUP] {
    from_fn(|k| &sources[k.min(sources.len() - 1)].padded[rows.clone()])
}

/// For each of `targets` in turn, its inner product with each of `sources`.
pub(crate) fn dots(sources: &[&Vector], targets: &[&Vector]) -> Vec<f64> {
    let (rows, count) = (targets.first().map_or(0, |target| target.padded.len()), sources.len() * targets.len());
    let parts = over_rows::<Wide, _>(rows, 2 * count, [], |range, _| {
        let mut totals = vec![0.0; count];
        dispatch_wide!(Wide, |isa| for rows in stretches(range.clone()) {
            for (first, members) in (0..).step_by(GROUP).zip(sources.chunks(GROUP)) {
                let z = group(members, &rows);
                for (target, totals) in targets.iter().zip(totals.chunks_mut(sources.len())) {
                    let mut sums = [Wide::default(); GROUP];
                    for (row, &x) in target.padded[rows.clone()].iter().enumerate() {
                        for k in 0..GROUP {
                            sums[k] = z[k][row].fma(isa, x, sums[k]);
                        }
                    }
                    totals[first..].iter_mut().zip(sums).for_each(|(total, sum)| *total += across(sum));
                }
            }
        });
        totals
    });
    (0..count).map(|at| parts.iter().map(|totals| totals[at]).sum()).collect()
}

#[inline(always)]
pub(crate) fn across([a, b, c, d, e, f, g, h]: Wide) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Each of `targets` ← `keep` times itself + the `sources` times its row of `weights`. Returns their squared lengths.
pub(crate) fn combine(targets: &mut [&mut Vector], keep: f64, sources: &[&Vector], weights: &[f64]) -> Vec<f64> {
    let (rows, count) = (targets.first().map_or(0, |target| target.padded.len()), targets.len());
    let outputs = targets.iter_mut().map(|target| &mut *target.padded);
    let parts = over_rows(rows, 2 * count * (1 + sources.len()), outputs, |range, targets| {
        let mut squares = vec![0.0; count];
        dispatch_wide!(Wide, |isa| for (rows, local) in stretches(range.clone()).zip(stretches(0..range.len())) {
            for (first, members) in (0..).step_by(GROUP).zip(sources.chunks(GROUP)) {
                let (z, keep) = (group(members, &rows), Wide::splat(if first == 0 { keep } else { 1.0 }));
                for (target, weights) in targets.iter_mut().zip(weights.chunks(sources.len())) {
                    let weights: [Wide; GROUP] = from_fn(|k| Wide::splat(*weights.get(first + k).unwrap_or(&0.0)));
                    for (row, x) in target[local.clone()].iter_mut().enumerate() {
                        let mut sum = keep.times(*x);
                        for k in 0..GROUP {
                            sum = weights[k].fma(isa, z[k][row], sum);
                        }
                        *x = sum;
                    }
                }
            }
            let scale = Wide::splat(if sources.is_empty() { keep } else { 1.0 });
            for (target, square) in targets.iter_mut().zip(&mut squares) {
                let mut sum = Wide::default();
                for x in &mut target[local.clone()] {
                    *x = scale.times(*x);
                    sum = x.fma(isa, *x, sum);
                }
                *square += across(sum);
            }
        });
        squares
    });
    (0..count).map(|at| parts.iter().map(|squares| squares[at]).sum()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small integers, so that every order of summation gives the same bits.
    fn vector(seed: usize) -> Vector {
        Vector::from_fn(30_011, |row| ((row * (seed + 2) + row / 7) % 13) as f64 - 6.0)
    }

    #[test]
    fn inner_products_and_combinations_match_the_definition_for_any_number_of_sources() {
        let plain = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
        for count in [0, 1, 4, 6] {
            let (owned, [mut x, mut y]) = (Vec::from_iter((0..count).map(vector)), [20, 21].map(vector));
            let sources = Vec::from_iter(&owned);
            let expected = [&x, &y].map(|target| Vec::from_iter(sources.iter().map(|source| plain(source, target))));
            assert_eq!(dots(&sources, &[&x, &y]), expected.concat());

            let weights = Vec::from_iter((0..2 * count).map(|at| at as f64 - 3.0));
            let squares = combine(&mut [&mut x, &mut y], 2.0, &sources, &weights);
            for (index, (target, before)) in [&x, &y].into_iter().zip([20, 21].map(vector)).enumerate() {
                let added = |row: usize| (0..count).map(|k| weights[index * count + k] * owned[k][row]).sum::<f64>();
                assert!((0..target.len()).all(|row| target[row] == 2.0 * before[row] + added(row)));
                assert_eq!(squares[index], plain(target, target));
            }
        }
    }
}
