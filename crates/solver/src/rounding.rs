//! The backward-error model on which every allowance for rounding is based.
//!
//! **Each entry of A and B is uncertain by ε times its own size.** For a pair (ρ, x) with
//! xᵀBx = 1, let g = (|A| + |ρ||B|)|x|. Such changes move
//!
//! - the value by up to ε·|x|ᵀg, its rounding *error bound*. A value within that bound of zero is taken as zero;
//! - entry i of the residual by up to ε·gᵢ (W. Oettli and W. Prager, 1964). Only the
//!   *excess* over that can be asked to meet a tolerance.
//!
//! Both depend only on the rows where x is not small, so neither a penalty nor the scale of an unknown inflates them.

use crate::kernels::simd::{Isa, Lanes, dispatch, inlined};
use crate::kernels::sparse::Pattern;
use crate::kernels::tall::reciprocal;
use crate::kernels::tasks::over_rows;
use crate::kernels::{Panel, Row};
use crate::operator::Operator;
use crate::pencil::{Form, Pencil};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::array::from_fn;

pub(crate) const EPSILON: f64 = f64::EPSILON;

/// The solver's own arithmetic may err as if the entries were this many times as uncertain.
pub(crate) const SLACK: f64 = 8.0;

/// Scaling the diagonal of a stiffness matrix by 1 ± this moves each eigenvalue by about its error bound, as
/// the other entries of a row sum to about as much as the diagonal one.
pub(crate) const DIAGONAL_PERTURBATION: f64 = 2.0 * EPSILON;

/// The least distance between `value` and a shift at which eigenvalues are counted. It covers the value's
/// `error_bound` and the count's own, and lets the pivots keep half their digits. They lose digits to
/// cancellation in proportion to the larger of |`value`| and `negative_extent`.
pub(crate) fn margin(value: f64, error_bound: f64, negative_extent: f64) -> f64 {
    2.0 * error_bound + SLACK * EPSILON.sqrt() * value.abs().max(negative_extent)
}

/// What the model says of one pair, in units of its value.
#[derive(Clone, Copy)]
pub(crate) struct Rounding {
    /// ε·|x|ᵀg.
    pub(crate) error_bound: f64,
    /// ε‖g‖₂/‖Bx‖₂: the residual that even an exact pair may show.
    pub(crate) attainable: f64,
    /// What is left of the residual when each entry is allowed [`SLACK`]·ε·gᵢ.
    pub(crate) excess: f64,
}

/// The Ritz pairs of one panel.
pub(crate) struct Pairs<'a> {
    pencil: &'a Pencil<'a>,
    /// |ρ|.
    sizes: Row,
    x: &'a [Row],
    /// g, for operators.
    sampled: Panel,
}

impl<'a> Pairs<'a> {
    pub(crate) fn new(pencil: &'a Pencil<'a>, values: Row, x: &'a [Row]) -> Self {
        let sizes = absolute(values);
        let sampled = match pencil.form {
            Form::Operators { a, b } => sample(a, b, sizes, x),
            Form::Matrices(_) => Panel::default(),
        };
        Self { pencil, sizes, x, sampled }
    }

    /// ε·|x|ᵀg and ε‖g‖₂.
    pub(crate) fn error_bounds_and_noise(&self) -> [Row; 2] {
        let [energy, squares] = self.sum(inlined!(|row: usize, g: Row| [absolute(self.x[row]).times(g), g.times(g)]));
        [energy, squares.map(f64::sqrt)].map(|sums| sums.times(Row::splat(EPSILON)))
    }

    /// The excess of the `residuals`, given the `error_bounds` and ‖Bx‖₂.
    ///
    /// Row i is weighted by its mass, so that no scaling of the unknowns changes the result. A row far stiffer
    /// than those where x is large is weighted by its stiffness instead, as a tiny change of xᵢ would clear its
    /// residual.
    pub(crate) fn excess(&self, residuals: &[Row], error_bounds: Row, masses: Row) -> Row {
        let softness = reciprocal(error_bounds).times(Row::splat(EPSILON));
        let [squares] = self.sum(inlined!(|row: usize, g: Row| {
            let weights = self.pencil.matrices().map_or(masses.times(masses), |matrices| {
                let (a, b) = matrices.diagonal(row);
                softness.map(|softness| b + a.abs() * softness)
            });
            let over = from_fn(|lane| (residuals[row][lane].abs() - SLACK * EPSILON * g[lane]).max(0.0));
            [reciprocal(weights).times(over).times(over)]
        }));
        squares.map(f64::sqrt)
    }

    /// The sums over the rows of `terms(i, gᵢ)`.
    fn sum<const N: usize>(&self, terms: impl Fn(usize, Row) -> [Row; N] + Sync) -> [Row; N] {
        let add = inlined!(|sums: [Row; N], terms: [Row; N]| from_fn(|k| sums[k].plus(terms[k])));
        let work = 4 + self.pencil.matrices().map_or(0, |matrices| 2 * matrices.pattern.entries_per_row());
        let parts = over_rows::<Row, _>(self.x.len(), work, [], |rows, _| {
            let mut sums = [Row::default(); N];
            // A kernel that consumes its range is inlined whatever its size.
            dispatch!(|isa| for row in rows {
                sums = add(sums, terms(row, self.g(isa, row)));
            });
            sums
        });
        parts.into_iter().fold([Row::default(); N], add)
    }

    #[inline(always)]
    fn g(&self, isa: impl Isa, row: usize) -> Row {
        let Some(matrices) = self.pencil.matrices() else { return self.sampled[row] };
        let of_mass = match &matrices.b {
            Some(b) => absolute_product(isa, &matrices.pattern, b, self.x, row),
            None => absolute(self.x[row]),
        };
        self.sizes.fma(isa, of_mass, absolute_product(isa, &matrices.pattern, &matrices.a, self.x, row))
    }
}

/// One `row` of |M||x|.
#[inline(always)]
fn absolute_product(isa: impl Isa, pattern: &Pattern, values: &[f64], x: &[Row], row: usize) -> Row {
    let mut sum = Row::default();
    for (&column, value) in pattern.neighbours(row).iter().zip(&values[pattern.span(row)]) {
        sum = Row::splat(value.abs()).fma(isa, absolute(x[column as usize]), sum);
    }
    sum
}

#[inline(always)]
fn absolute(row: Row) -> Row {
    from_fn(|lane| row[lane].abs())
}

/// An operator's entries are unknown, so g is estimated from x with random signs. Two such products, in which
/// little cancels, add up to about |A||x| for rows of up to ten entries.
fn sample(a: &dyn Operator, b: Option<&dyn Operator>, sizes: Row, x: &[Row]) -> Panel {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let [mut g, mut signed, mut product] = from_fn(|_| Panel::zeroed(x.len()));
    for _ in 0..2 {
        for (signed, x) in signed.iter_mut().zip(x) {
            *signed = x.times(Row::splat(if random.random() { 1.0 } else { -1.0 }));
        }
        for (operator, weights) in [(Some(a), Row::splat(1.0)), (b, sizes)] {
            match operator {
                Some(operator) => operator.apply(&signed, &mut product),
                None => product.copy_from_slice(&signed),
            }
            g.iter_mut().zip(&*product).for_each(|(g, &product)| *g = g.plus(weights.times(absolute(product))));
        }
    }
    g
}
