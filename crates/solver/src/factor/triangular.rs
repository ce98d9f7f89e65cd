//! Solving L D Lᵀ x = b on a panel, reading L once for four vectors.

use crate::kernels::Row;
use crate::kernels::simd::{Isa, Lanes, dispatch};

/// A column of the unit lower triangular L, with its pivot.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub(crate) index: usize,
    pub(crate) pivot: f64,
    /// The entries in the rows straight under the diagonal.
    pub(crate) adjacent: &'a [f64],
    /// The rows of the other entries.
    pub(crate) rows: &'a [u32],
    pub(crate) scattered: &'a [f64],
}

/// The columns of a factor in compressed form, each stored with its pivot first.
pub(crate) fn compressed_columns<'a>(
    starts: &'a [u32],
    rows: &'a [u32],
    values: &'a [f64],
) -> impl DoubleEndedIterator<Item = Column<'a>> + Clone {
    starts.windows(2).enumerate().map(move |(index, span)| {
        let below = span[0] as usize + 1..span[1] as usize;
        Column {
            index,
            pivot: values[below.start - 1],
            adjacent: &[],
            rows: &rows[below.clone()],
            scattered: &values[below],
        }
    })
}

pub(crate) fn solve<'a>(columns: impl DoubleEndedIterator<Item = Column<'a>> + Clone, x: &mut [Row]) {
    dispatch!(|isa| {
        for column in columns.clone() {
            eliminate(isa, column, x);
        }
        for column in columns.clone().rev() {
            substitute(isa, column, x);
        }
    });
}

#[inline(always)]
fn eliminate(isa: impl Isa, column: Column, x: &mut [Row]) {
    let minus = x[column.index].map(|entry| -entry);
    for (entry, &l) in x[column.index + 1..].iter_mut().zip(column.adjacent) {
        *entry = Row::splat(l).fma(isa, minus, *entry);
    }
    for (&row, &l) in column.rows.iter().zip(column.scattered) {
        x[row as usize] = Row::splat(l).fma(isa, minus, x[row as usize]);
    }
}

#[inline(always)]
fn substitute(isa: impl Isa, column: Column, x: &mut [Row]) {
    // Two sums take turns, to hide the latency of the multiply-add.
    let (mut sum, mut other) = (Row::default(), Row::default());
    for (&entry, &l) in x[column.index + 1..].iter().zip(column.adjacent) {
        (sum, other) = (other, Row::splat(l).fma(isa, entry, sum));
    }
    for (&row, &l) in column.rows.iter().zip(column.scattered) {
        (sum, other) = (other, Row::splat(l).fma(isa, x[row as usize], sum));
    }
    let minus = sum.plus(other).map(|entry| -entry);
    x[column.index] = Row::splat(column.pivot.recip()).fma(isa, x[column.index], minus);
}
