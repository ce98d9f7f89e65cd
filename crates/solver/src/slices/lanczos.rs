//! Block Lanczos on C = (A − σB)⁻¹B, whose extreme eigenvalues θ = 1/(λ − σ) are those near σ.
//!
//! This is the inverse-free Krylov space of an exact preconditioner and a fixed shift, built without restarts.
//! The blocks Q₀ … Qⱼ of eight vectors are B-orthonormal, also to the *locked* vectors of earlier runs, and C
//! [Q₀ … Qⱼ₋₁] = [Q₀ … Qⱼ] T, where T is block tridiagonal. Once the Krylov space is exhausted, further vectors
//! are zero.

use crate::dense::{Mat, eigen, product, sorted_by};
use crate::error::{Error, Result};
use crate::factor::Inverse;
use crate::kernels::long::{combine_with, inner_products};
use crate::kernels::{LANES, Panel, Row, WIDE};
use crate::options::{DEFAULT_TOLERANCE, Tolerance};
use crate::rounding::SLACK;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use std::ops::Range;

/// A run ends here, and the next shift goes where it was making progress.
pub(crate) const MOST_VECTORS: usize = 320;

/// Orthonormalising is repeated while it magnifies rounding by more than this, squared lengths compared.
const WELL_CONDITIONED: f64 = 1e3;
const MOST_PASSES: usize = 4;

/// A component under this share of its vector is rounding error.
const NEGLIGIBLE: f64 = 1e-14;

/// Rounding in the largest θ swamps those that are this many times smaller.
const RANGE: f64 = 1e5;

/// How closely C x/θ must keep the length of x, as a share of it.
const KEPT_LENGTH: f64 = 0.1;

/// The unconverged Ritz values that are kept on each side.
const ESTIMATES: usize = 8;

/// An eigensolve of T takes as long as this many times its size cubed multiplications on long vectors.
const EIGENSOLVE_COST: usize = 60;

/// A run is done when it has that many of the nearest pairs under σ and over it, or in all.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) under: usize,
    pub(super) over: usize,
    pub(super) in_all: usize,
}

/// What a run has found.
pub(super) struct Ritz {
    /// The converged values, ascending, and their vectors in the coordinates of the blocks.
    pub(super) values: Vec<f64>,
    coordinates: Mat,
    pub(super) estimates: Vec<f64>,
    pub(super) fell_short: bool,
}

pub(super) struct Lanczos<'a> {
    inverse: &'a Inverse<'a>,
    locked: Vec<&'a [Row]>,
    /// Two panels for each block.
    basis: Vec<Panel>,
    spare: Vec<Panel>,
    /// B times the last block.
    mass_product: Vec<Panel>,
    projected: Mat,
    /// The last block of T, under its square part.
    coupling: Mat,
    /// The size of T at the last check for convergence, and the multiplications since.
    checked_size: usize,
    work: usize,
}

impl<'a> Lanczos<'a> {
    /// Starts from C times random vectors, which has no part without mass.
    pub(super) fn new(
        inverse: &'a Inverse<'a>,
        locked: Vec<&'a [Row]>,
        spare: Vec<Panel>,
        random: &mut Xoshiro256PlusPlus,
    ) -> Result<Self> {
        let (basis, mass_product, projected, coupling) = (Vec::new(), Vec::new(), Mat::new(), Mat::new());
        let mut lanczos =
            Self { inverse, locked, basis, spare, mass_product, projected, coupling, checked_size: 0, work: 0 };
        let mut start = lanczos.block();
        for row in 0..inverse.matrices.size() {
            let mass = inverse.matrices.mass(row);
            let weight = if mass > 0.0 { mass.sqrt().recip() } else { 0.0 };
            start
                .iter_mut()
                .for_each(|panel| panel[row] = std::array::from_fn(|_| weight * random.random_range(-1.0..1.0)));
        }
        // The locked vectors are removed before C is applied, since it would magnify them and swamp the rest.
        lanczos.mass_product = lanczos.block();
        lanczos.append(start, 0.0)?;
        let mut first = lanczos.block();
        inverse.solve(&lanczos.mass_product, &mut first);
        lanczos.spare.append(&mut lanczos.basis);
        lanczos.append(first, 0.0)?;
        Ok(lanczos)
    }

    fn block(&mut self) -> Vec<Panel> {
        (0..WIDE / LANES)
            .map(|_| self.spare.pop().unwrap_or_else(|| Panel::zeroed(self.inverse.matrices.size())))
            .collect()
    }

    /// Adds a block.
    pub(super) fn step(&mut self) -> Result<()> {
        let mut next = self.block();
        self.inverse.solve(&self.mass_product, &mut next);
        let (size, own) = (self.projected.nrows(), inner_products(&views(&self.mass_product), &next));
        let earlier = self.coupling.ncols();
        let weights = Mat::from_fn(earlier + 2 * WIDE, WIDE, |i, j| match i.checked_sub(earlier) {
            None => -self.coupling[(j, i)],
            Some(i) if i < WIDE => -own[(i, j)],
            Some(i) => f64::from(i - WIDE == j),
        });
        combine_with(&mut next, &views(&self.basis[(size - earlier) / LANES..]), &weights);
        let (coupling, overlaps) = self.append(next, own.norm_max().max(self.coupling.norm_max()))?;

        self.projected.resize_with(size + WIDE, size + WIDE, |_, _| 0.0);
        let own = own + overlaps.subrows(overlaps.nrows() - WIDE, WIDE);
        for (i, j) in (0..WIDE).flat_map(|i| (0..WIDE).map(move |j| (i, j))) {
            self.projected[(size + i, size + j)] = 0.5 * (own[(i, j)] + own[(j, i)]);
            if earlier > 0 {
                self.projected[(size + i, size - WIDE + j)] = self.coupling[(i, j)];
                self.projected[(size - WIDE + j, size + i)] = self.coupling[(i, j)];
            }
        }
        self.coupling = coupling;
        self.work += 2 * WIDE * (self.inverse.factor.entries() + overlaps.nrows() * self.inverse.matrices.size());
        Ok(())
    }

    /// Makes `block` the next Q. It was Q·R + V·H, for V the locked vectors and the blocks so far;
    /// returns R and H. Directions that are negligible beside `size`, or the block itself, become zero.
    fn append(&mut self, mut block: Vec<Panel>, mut size: f64) -> Result<(Mat, Mat)> {
        let earlier: Vec<&[Row]> = self.locked.iter().copied().chain(views(&self.basis)).collect();
        let count = LANES * earlier.len();
        let (mut r, mut h) = (Mat::identity(WIDE, WIDE), Mat::zeros(count, WIDE));
        for pass in 1..=MOST_PASSES {
            self.inverse.apply_mass(&block, &mut self.mass_product);
            let inner = inner_products(&[&earlier[..], &views(&block)].concat(), &self.mass_product);
            if !inner.is_all_finite() {
                return Err(Error::NotFinite);
            }
            let (overlaps, gram) = inner.split_at_row(count);
            h += product(overlaps, r.as_ref());
            let lengths: Vec<f64> = (0..WIDE).map(|j| gram[(j, j)].max(0.0).sqrt()).collect();
            size = (0..WIDE).map(|j| lengths[j] * r.row(j).norm_l2()).fold(size, f64::max);
            let live: Vec<usize> = (0..WIDE).filter(|&j| lengths[j] * r.row(j).norm_l2() > NEGLIGIBLE * size).collect();

            let rest = gram - product(overlaps.transpose(), overlaps);
            let scaled = Mat::from_fn(live.len(), live.len(), |i, j| {
                rest[(live[i], live[j])] / (lengths[live[i]] * lengths[live[j]])
            });
            let (directions, squares) = if live.is_empty() { (Mat::new(), Vec::new()) } else { eigen(&scaled)? };
            let is_sound = |square: f64| square * WELL_CONDITIONED > 1.0;
            let (mut forward, mut back) = (Mat::zeros(WIDE, WIDE), Mat::zeros(WIDE, WIDE));
            for (k, &square) in
                squares.iter().enumerate().filter(|&(_, &square)| pass < MOST_PASSES || is_sound(square))
            {
                let length = square.max(NEGLIGIBLE).sqrt();
                for (i, &j) in live.iter().enumerate() {
                    forward[(j, k)] = directions[(i, k)] / (lengths[j] * length);
                    back[(k, j)] = directions[(i, k)] * lengths[j] * length;
                }
            }
            r = product(back.as_ref(), r.as_ref());
            let removed = product(overlaps, forward.as_ref());
            let weights =
                Mat::from_fn(
                    count + WIDE,
                    WIDE,
                    |i, j| if i < count { -removed[(i, j)] } else { forward[(i - count, j)] },
                );
            combine_with(&mut block, &earlier, &weights);
            if squares.into_iter().all(is_sound) {
                break;
            }
        }
        self.inverse.apply_mass(&block, &mut self.mass_product);
        self.basis.append(&mut block);
        Ok((r, h))
    }

    /// The pairs in `span` that have converged, if the run should end here. No locked value is within
    /// `clearance` of σ.
    ///
    /// For a Ritz pair (θ, y), C y − θ y is the last block times some e. Then x = C y/θ has
    /// ‖A x − λ B x‖ ≈ ‖e‖/θ² times ‖B x‖.
    pub(super) fn check_convergence(
        &mut self,
        goal: Goal,
        span: &Range<f64>,
        clearance: f64,
        tolerance: Tolerance,
    ) -> Result<Option<Ritz>> {
        let (size, shift) = (self.projected.nrows(), self.inverse.shifted.shift);
        let must_end = size >= MOST_VECTORS || self.coupling.norm_max() == 0.0;
        if !must_end && 2 * size < 3 * self.checked_size && self.work < EIGENSOLVE_COST * size.pow(3) {
            return Ok(None);
        }
        (self.checked_size, self.work) = (size, 0);
        let (vectors, thetas) = eigen(&self.projected)?;
        let errors = product(self.coupling.as_ref(), vectors.subrows(size - WIDE, WIDE));
        let (value, largest) = (|k: usize| shift + thetas[k].recip(), thetas[0].abs().max(thetas[size - 1].abs()));
        // The last product with C, in `vectors`, brings back the locked vectors too.
        let dominant = if self.inverse.refined { largest.max(clearance.recip()) } else { largest };
        let is_swamped = |k: usize| thetas[k].abs() * RANGE < dominant;
        let has_converged = |&k: &usize| {
            // Locked vectors pass their residuals on to later ones, so each gets a part of the tolerance.
            let share = match tolerance {
                Tolerance::Relative(tolerance) if !self.inverse.refined => {
                    tolerance * (value(k) * thetas[k]).abs() / SLACK
                }
                _ => 0.0,
            };
            !is_swamped(k) && errors.col(k).norm_l2() <= share.clamp(NEGLIGIBLE, DEFAULT_TOLERANCE) * thetas[k].abs()
        };

        // On each side, from σ outwards.
        let is_finite = |k: usize| thetas[k].abs() > NEGLIGIBLE * largest;
        let under: Vec<usize> = (0..size).take_while(|&k| thetas[k] < 0.0 && is_finite(k)).collect();
        let over: Vec<usize> = (0..size).rev().take_while(|&k| thetas[k] > 0.0 && is_finite(k)).collect();
        let (mut taken, mut estimates, mut met, mut exhausted) = (Vec::new(), Vec::new(), true, true);
        for (side, needed) in [(under, goal.under), (over, goal.over)] {
            let converged = side.iter().copied().take_while(has_converged).count();
            let inside = side[..converged].iter().take_while(|&&k| span.contains(&value(k))).count();
            met &= inside >= needed || inside < converged;
            exhausted &= side.get(converged).is_none_or(|&k| is_swamped(k));
            taken.extend(&side[..inside]);
            estimates.extend(side[inside..].iter().take(ESTIMATES).map(|&k| value(k)));
        }
        met |= goal.in_all < goal.under + goal.over && taken.len() >= goal.in_all;
        if !(met || exhausted || must_end) {
            return Ok(None);
        }
        let taken = sorted_by(&taken, |&k| value(k));
        estimates.sort_by(f64::total_cmp);
        let entry = |i: usize, k: usize| if i < size { vectors[(i, k)] } else { errors[(i - size, k)] / thetas[k] };
        let coordinates = Mat::from_fn(size + WIDE, taken.len(), |i, j| entry(i, taken[j]));
        Ok(Some(Ritz { values: taken.into_iter().map(value).collect(), coordinates, estimates, fell_short: !met }))
    }

    pub(super) fn vectors(&mut self, ritz: &Ritz) -> Vec<Panel> {
        let mut vectors: Vec<Panel> =
            (0..ritz.values.len().div_ceil(LANES)).map(|_| Panel::zeroed(self.inverse.matrices.size())).collect();
        combine_with(&mut vectors, &views(&self.basis), &ritz.coordinates);
        if self.inverse.refined {
            let blocks = vectors.chunks_mut(WIDE / LANES).zip(ritz.values.chunks(WIDE));
            blocks.for_each(|(vectors, values)| self.purify(vectors, values));
        }
        vectors
    }

    /// x ← C x/θ. B hardly sees errors on light or stiff rows, and a true product with C clears
    /// them. A vector whose length it changes was no eigenvector, and becomes zero.
    fn purify(&mut self, vectors: &mut [Panel], values: &[f64]) {
        self.inverse.apply_mass(vectors, &mut self.mass_product);
        self.inverse.solve(&self.mass_product[..vectors.len()], vectors);
        self.inverse.apply_mass(vectors, &mut self.mass_product);
        let gram = inner_products(&views(vectors), &self.mass_product);
        let scale = |j: usize| {
            let (length, distance) =
                (gram[(j, j)].sqrt(), values.get(j).map_or(0.0, |value| value - self.inverse.shifted.shift));
            if (length * distance.abs() - 1.0).abs() < KEPT_LENGTH { length.recip() } else { 0.0 }
        };
        let scales = Mat::from_fn(gram.nrows(), gram.nrows(), |i, j| if i == j { scale(j) } else { 0.0 });
        combine_with(vectors, &[], &scales);
    }

    pub(super) fn into_panels(self) -> Vec<Panel> {
        [self.basis, self.mass_product, self.spare].into_iter().flatten().collect()
    }
}

fn views(panels: &[Panel]) -> Vec<&[Row]> {
    panels.iter().map(|panel| &**panel).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::factor::Factoriser;
    use crate::fixtures::{assert_within, columns, dense, rod};
    use crate::matrices::{Matrices, Shifted};
    use rand::SeedableRng;

    const SHIFT: f64 = 0.21;

    /// Hands `test` the inverse for a rod of `n` nodes, the dense A − σB and B, and the spectrum.
    fn on_rod(n: usize, test: impl FnOnce(&Inverse, [Mat; 2], &[f64])) {
        let ((a, b, values), shifted) = (rod(n), Shifted { sign: 1.0, shift: SHIFT });
        let matrices = Matrices::new(&a, Some(&b)).unwrap();
        let factor = Factoriser::new(&matrices, Default::default()).stable(shifted, 0.0).unwrap().unwrap();
        let inverse = Inverse { matrices: &matrices, factor: &factor, shifted, refined: false };
        test(&inverse, [dense(&a) - SHIFT * dense(&b), dense(&b)], &values);
    }

    fn start<'a>(inverse: &'a Inverse, locked: &'a [Panel]) -> Lanczos<'a> {
        Lanczos::new(inverse, views(locked), Vec::new(), &mut Xoshiro256PlusPlus::seed_from_u64(1)).unwrap()
    }

    /// The values and vectors of a run for that many pairs on each side.
    fn run(mut lanczos: Lanczos, each_side: usize) -> (Vec<f64>, Vec<Panel>) {
        let (goal, span) = (Goal { under: each_side, over: each_side, in_all: 2 * each_side }, f64::MIN..f64::MAX);
        loop {
            lanczos.step().unwrap();
            if let Some(ritz) = lanczos.check_convergence(goal, &span, f64::INFINITY, Tolerance::default()).unwrap() {
                let vectors = lanczos.vectors(&ritz);
                return (ritz.values, vectors);
            }
        }
    }

    fn times(left: &Mat, right: &Mat) -> Mat {
        product(left.as_ref(), right.as_ref())
    }

    fn inner(left: &Mat, b: &Mat, right: &Mat) -> Mat {
        product(left.transpose(), times(b, right).as_ref())
    }

    #[test]
    fn the_blocks_are_orthonormal_and_keep_the_lanczos_relation() {
        on_rod(200, |inverse, [shifted, b], _| {
            let mut lanczos = start(inverse, &[]);
            (0..12).for_each(|_| lanczos.step().unwrap());
            let (q, size) = (columns(&lanczos.basis), lanczos.projected.nrows());
            assert_within(&inner(&q, &b, &q), &Mat::identity(size + WIDE, size + WIDE), 1e-12);
            let t = Mat::from_fn(size + WIDE, size, |i, j| match (i.checked_sub(size), j.checked_sub(size - WIDE)) {
                (None, _) => lanczos.projected[(i, j)],
                (Some(i), Some(j)) => lanczos.coupling[(i, j)],
                (Some(_), None) => 0.0,
            });
            // C [Q₀ … Qⱼ₋₁] = [Q₀ … Qⱼ] T, multiplied by A − σB.
            assert_within(&times(&shifted, &times(&q, &t)), &times(&b, &q.subcols(0, size).to_owned()), 1e-10);
        });
    }

    #[test]
    fn a_second_run_finds_the_next_pairs_orthogonal_to_the_locked_ones() {
        on_rod(300, |inverse, [_, b], exact| {
            let (first, locked) = run(start(inverse, &[]), 5);
            let (second, vectors) = run(start(inverse, &locked), 5);
            let (x, y) = (columns(&locked), columns(&vectors));
            assert_within(&inner(&x, &b, &y), &Mat::zeros(x.ncols(), y.ncols()), 1e-12);
            let found = sorted_by(&[first, second].concat(), |&value| value);
            let [under, found_under] = [exact, &found].map(|values| values.partition_point(|&value| value < SHIFT));
            assert!(found_under >= 10 && found.len() - found_under >= 10);
            assert!(found.iter().zip(&exact[under - found_under..]).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
        });
    }

    #[test]
    fn a_run_that_exhausts_the_space_has_the_whole_spectrum() {
        on_rod(21, |inverse, _, exact| {
            let (found, _) = run(start(inverse, &[]), 21);
            assert_eq!(found.len(), 21);
            assert!(found.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
        });
    }
}
