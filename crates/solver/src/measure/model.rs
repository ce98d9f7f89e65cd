//! The [rounding model](crate::rounding)'s figures for given pairs.

use crate::kernels::simd::{Isa, Lanes, dispatch, inlined};
use crate::kernels::sparse::Pattern;
use crate::kernels::tall::reciprocal;
use crate::kernels::tasks::over_rows;
use crate::kernels::{Panel, Row};
use crate::operator::Operator;
use crate::pencil::{Form, Pencil};
use crate::rounding::{EPSILON, SLACK};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::array::from_fn;

/// The Ritz pairs of one panel.
pub(crate) struct Model<'a> {
    pencil: &'a Pencil<'a>,
    /// |ρ|.
    sizes: Row,
    x: &'a [Row],
    /// g, for operators.
    sampled: Panel,
}

impl<'a> Model<'a> {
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
