//! Incomplete Cholesky without fill, as L D Lᵀ.

use super::Preconditioner;
use crate::error::{Error, Result};
use crate::kernels::simd::{Lanes, dispatch};
use crate::kernels::tasks::map_items;
use crate::kernels::{Panel, Row};
use crate::matrices::{Matrices, Shifted};

/// Dropping fill can ruin a pivot. The diagonal is then raised by this share, and by four
/// times more at each failure; once it dominates, the factorisation must succeed.
const FIRST_BOOST: f64 = 1e-3;
const BOOSTS: i32 = 30;

/// A pivot under this share of its diagonal entry counts as ruined.
const SMALLEST_PIVOT: f64 = 1e-6;

/// L by columns, each with its pivot first.
pub(super) struct Incomplete {
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
}

impl Incomplete {
    pub(super) fn new(matrices: &Matrices, shifted: Shifted) -> Result<Self> {
        let mut lower = Self { starts: vec![0], rows: Vec::new(), values: Vec::new() };
        for column in 0..matrices.size() {
            for (row, a, b) in matrices.row(column).filter(|&(row, ..)| row >= column) {
                lower.rows.push(row as u32);
                lower.values.push(shifted.entry(a, b));
            }
            lower.starts.push(lower.rows.len() as u32);
        }
        let mut boosts = [0.0].into_iter().chain((0..BOOSTS).map(|step| FIRST_BOOST * 4f64.powi(step)));
        let values = boosts.find_map(|boost| lower.factorise(boost));
        let values = values.ok_or_else(|| {
            Error::Option("the incomplete factorisation broke down; choose another preconditioner".into())
        })?;
        Ok(Self { values, ..lower })
    }

    fn factorise(&self, boost: f64) -> Option<Vec<f64>> {
        let span = |column: usize| self.starts[column] as usize..self.starts[column + 1] as usize;
        let mut values = self.values.clone();
        self.starts[..self.starts.len() - 1].iter().for_each(|&at| values[at as usize] *= 1.0 + boost);
        for column in 0..self.starts.len() - 1 {
            let (first, end) = (span(column).start, span(column).end);
            let pivot = values[first];
            if !pivot.is_normal() || pivot <= SMALLEST_PIVOT * self.values[first].abs() {
                return None;
            }
            for at in first + 1..end {
                // Both columns ascend, so one merge finds the rows that they share.
                let (weight, mut source) = (values[at] / pivot, at);
                for target in span(self.rows[at] as usize) {
                    while source < end && self.rows[source] < self.rows[target] {
                        source += 1;
                    }
                    if source < end && self.rows[source] == self.rows[target] {
                        values[target] -= weight * values[source];
                    }
                }
                values[at] = weight;
            }
        }
        Some(values)
    }

    /// x ← (L D Lᵀ)⁻¹x.
    fn solve(&self, x: &mut [Row]) {
        let columns = self.starts.windows(2).enumerate().map(|(column, span)| {
            let below = span[0] as usize + 1..span[1] as usize;
            (column, self.values[below.start - 1], self.rows[below.clone()].iter().zip(&self.values[below]))
        });
        dispatch!(|isa| {
            for (column, _, entries) in columns.clone() {
                let known = x[column];
                for (&row, &l) in entries {
                    x[row as usize] = Row::splat(-l).fma(isa, known, x[row as usize]);
                }
            }
            for (column, pivot, entries) in columns.clone().rev() {
                let mut sum = x[column].times(Row::splat(pivot.recip()));
                for (&row, &l) in entries {
                    sum = Row::splat(-l).fma(isa, x[row as usize], sum);
                }
                x[column] = sum;
            }
        });
    }
}

impl Preconditioner for Incomplete {
    fn apply(&mut self, input: &mut [Panel], _: &[Row], output: &mut [Panel]) {
        map_items(input.iter_mut().collect(), &|_, input| self.solve(input));
        input.swap_with_slice(output);
    }
}
