//! Matrices given only by their action.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::sync::{Mutex, PoisonError};

/// A symmetric linear map, applied to four vectors at once.
///
/// Any closure of the same shape as [`apply`](Self::apply) is an `Operator`, and
/// [`Columnwise`] adapts one that takes a single vector.
pub trait Operator: Sync {
    /// Overwrites `y` with the map of `x`. `x[i][j]` is entry i of vector j.
    fn apply(&self, x: &[[f64; 4]], y: &mut [[f64; 4]]);

    /// The same for a single vector. Lanczos calls this, so an operator that can do it quicker should.
    fn apply_to_one(&self, x: &[f64], y: &mut [f64]) {
        let (x, mut image) = (Vec::from_iter(x.iter().map(|&entry| [entry, 0.0, 0.0, 0.0])), vec![[0.0; 4]; y.len()]);
        self.apply(&x, &mut image);
        y.iter_mut().zip(image).for_each(|(entry, row)| *entry = row[0]);
    }

    /// The machine epsilon of its arithmetic. No smaller residual is sought than that allows.
    fn precision(&self) -> f64 {
        f64::EPSILON
    }

    /// Its entries, if they are stored. This is not part of the public API.
    #[doc(hidden)]
    fn stored(&self) -> Option<&dyn Stored> {
        None
    }
}

/// An operator whose entries can be read without products.
pub trait Stored: Sync {
    /// The [work](crate::work) of a product with one vector.
    fn work(&self) -> f64;

    /// Hands `visit` the column and value of each entry in `row`, in order. Of a real form, only even rows are read.
    fn read(&self, row: usize, visit: &mut dyn FnMut(usize, f64));
}

impl<F: Fn(&[[f64; 4]], &mut [[f64; 4]]) + Sync> Operator for F {
    fn apply(&self, x: &[[f64; 4]], y: &mut [[f64; 4]]) {
        self(x, y);
    }
}

/// An [`Operator`] made from a function of one vector.
pub struct Columnwise<F> {
    function: F,
    spare: Mutex<Vec<Vec<f64>>>,
}

impl<F: Fn(&[f64], &mut [f64]) + Sync> Columnwise<F> {
    /// Wraps `function(x, y)`, which overwrites `y` with the map of `x`.
    pub fn new(function: F) -> Self {
        Self { function, spare: Mutex::default() }
    }
}

impl<F: Fn(&[f64], &mut [f64]) + Sync> Operator for Columnwise<F> {
    fn apply(&self, x: &[[f64; 4]], y: &mut [[f64; 4]]) {
        let spare = || self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let mut scratch = spare().pop().unwrap_or_default();
        scratch.resize(2 * x.len(), 0.0);
        let (input, output) = scratch.split_at_mut(x.len());
        for lane in 0..4 {
            input.iter_mut().zip(x).for_each(|(entry, row)| *entry = row[lane]);
            match input.iter().all(|&entry| entry == 0.0) {
                true => output.fill(0.0),
                false => (self.function)(input, output),
            }
            y.iter_mut().zip(&*output).for_each(|(row, &entry)| row[lane] = entry);
        }
        spare().push(scratch);
    }

    fn apply_to_one(&self, x: &[f64], y: &mut [f64]) {
        (self.function)(x, y);
    }
}

/// The size of A relative to B on a typical row, from one product with a random vector. Taking the lower
/// quartile ignores a few huge rows.
pub(crate) fn typical_ratio(size: usize, a: &dyn Operator, b: Option<&dyn Operator>) -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let z: Vec<[f64; 4]> = (0..size).map(|_| std::array::from_fn(|_| random.random_range(-1.0..1.0))).collect();
    let (mut az, mut bz) = (z.clone(), z.clone());
    a.apply(&z, &mut az);
    if let Some(b) = b {
        b.apply(&z, &mut bz);
    }
    let length = |row: &[f64; 4]| row.iter().map(|entry| entry.abs()).sum::<f64>();
    let mut ratios: Vec<f64> =
        az.iter().zip(&bz).map(|(az, bz)| length(az) / length(bz)).filter(|ratio| ratio.is_normal()).collect();
    let quartile = ratios.len() / 4;
    if ratios.is_empty() { 1.0 } else { *ratios.select_nth_unstable_by(quartile, f64::total_cmp).1 }
}
