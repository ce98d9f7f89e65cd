//! Eigenvalue counts by dense elimination in double-double arithmetic, which shares no code
//! with the solver and has twice its digits.

use barbell_solver::Matrix;
use std::ops::{Div, Mul, Sub};

/// A number as the sum of a leading part and a correction.
#[derive(Clone, Copy, Default)]
struct Wide(f64, f64);

fn sum(a: f64, b: f64) -> Wide {
    let sum = a + b;
    let from_b = sum - a;
    Wide(sum, (a - (sum - from_b)) + (b - from_b))
}

impl Sub for Wide {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        let (high, low) = (sum(self.0, -other.0), sum(self.1, -other.1));
        let partial = sum(high.0, high.1 + low.0);
        sum(partial.0, partial.1 + low.1)
    }
}

impl Mul for Wide {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let high = self.0 * other.0;
        sum(high, self.0.mul_add(other.0, -high) + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for Wide {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let first = self.0 / other.0;
        sum(first, (self - other * Wide(first, 0.0)).0 / other.0)
    }
}

/// The number of eigenvalues of (`a`, `b`) under `shift`.
pub fn count_under(a: &Matrix, b: &Matrix, shift: f64) -> usize {
    let n = a.rows();
    let entries = || a.iter().chain(b.iter());
    let band = entries().map(|(_, (i, j))| i.abs_diff(j) as usize).max().unwrap_or(0);
    // Entry k of a row lies k places right of the diagonal.
    let mut rows = vec![vec![Wide::default(); band + 1]; n];
    for (matrix, weight) in [(a, -1.0), (b, shift)] {
        for (&value, (i, j)) in matrix.iter().filter(|(_, (i, j))| i <= j) {
            let entry = &mut rows[i as usize][(j - i) as usize];
            *entry = *entry - Wide(weight, 0.0) * Wide(value, 0.0);
        }
    }
    for i in 0..n {
        let (row, later) = rows[i..].split_first_mut().unwrap();
        assert!(row[0].0.is_normal(), "the oracle met a pivot of {}", row[0].0);
        for (k, target) in (1..=band).zip(later).filter(|(k, _)| row[*k].0 != 0.0) {
            let weight = row[k] / row[0];
            target.iter_mut().zip(&row[k..]).for_each(|(target, &entry)| *target = *target - weight * entry);
        }
    }
    rows.iter().filter(|row| row[0].0 < 0.0).count()
}
