//! Builds two matrices of one pattern row by row, in parallel.
//!
//! One pass counts each row's columns and a second writes the row in place. A row is summed by
//! one thread in a fixed order, so the result does not depend on the number of threads.

use rayon::prelude::*;

use crate::Error;

/// A sparse matrix in compressed rows, with sorted columns and both triangles stored.
pub type Matrix = sprs::CsMatI<f64, u32>;

/// Rows in one parallel task: enough to hide the cost of scheduling it.
const TASK: usize = 1 << 11;
/// In a row this short, a column's place is found by counting the smaller ones, without branches.
const SHORT_ROW: usize = 8;

/// A pencil that can be written one row at a time.
pub(crate) trait Fill: Sync {
    fn length(&self, row: usize) -> usize;

    /// Writes a row's ascending columns and its entries. Those start as zeros.
    fn fill(&self, row: usize, columns: &mut [u32], stiffness: &mut [f64], mass: &mut [f64]);
}

/// A pencil whose rows come as terms in no order.
pub(crate) trait Rows: Sync {
    /// Lists the columns of a row once each, in any order.
    fn columns(&self, row: usize, column: impl FnMut(u32));

    /// Gives the row's terms as `(column, stiffness, mass)`; those of one column are summed.
    fn terms(&self, row: usize, term: impl FnMut(u32, f64, f64));
}

/// The stiffness and mass matrices with `order` rows.
pub(crate) fn build(order: usize, rows: &impl Fill) -> Result<(Matrix, Matrix), Error> {
    if order == 0 {
        return Err(Error::NoUnknowns);
    }
    let mut starts = vec![0u32; order + 1];
    let lengths = starts[1..].par_iter_mut().enumerate().with_min_len(TASK);
    lengths.for_each(|(row, length)| *length = rows.length(row) as u32);
    let mut entries = 0u64;
    for start in &mut starts {
        entries += u64::from(*start);
        *start = entries as u32;
    }
    if entries > u64::from(u32::MAX) {
        return Err(Error::TooLarge { entries });
    }

    let entries = entries as usize;
    let mut columns = [vec![0u32; entries], vec![0u32; entries]];
    let mut values = [vec![0.0; entries], vec![0.0; entries]];
    let lengths = || (0..order).step_by(TASK).map(|first| (starts[order.min(first + TASK)] - starts[first]) as usize);
    let [stiffness_columns, mass_columns] = columns.each_mut().map(|all| cut(all, lengths()));
    let [stiffness, mass] = values.each_mut().map(|all| cut(all, lengths()));
    let tasks = (stiffness_columns, mass_columns, stiffness, mass).into_par_iter().enumerate();
    tasks.for_each(|(task, (columns, mass_columns, stiffness, mass))| {
        let first = task * TASK;
        for row in first..order.min(first + TASK) {
            let range = (starts[row] - starts[first]) as usize..(starts[row + 1] - starts[first]) as usize;
            // Writing before reading spares fresh pages a second fault.
            stiffness[range.clone()].fill(0.0);
            mass[range.clone()].fill(0.0);
            rows.fill(row, &mut columns[range.clone()], &mut stiffness[range.clone()], &mut mass[range]);
        }
        mass_columns.copy_from_slice(columns);
    });

    let ([stiffness_columns, mass_columns], [stiffness, mass]) = (columns, values);
    let matrix = |columns, values| Matrix::new((order, order), starts.clone(), columns, values);
    Ok(rayon::join(|| matrix(stiffness_columns, stiffness), || matrix(mass_columns, mass)))
}

impl<R: Rows> Fill for R {
    #[inline(always)]
    fn length(&self, row: usize) -> usize {
        let mut length = 0;
        self.columns(row, |_| length += 1);
        length
    }

    #[inline(always)]
    fn fill(&self, row: usize, columns: &mut [u32], stiffness: &mut [f64], mass: &mut [f64]) {
        let mut add = |place: usize, stiffness_term, mass_term| {
            stiffness[place] += stiffness_term;
            mass[place] += mass_term;
        };
        if columns.len() <= SHORT_ROW {
            let mut listed = [u32::MAX; SHORT_ROW];
            list(self, row, &mut listed);
            let rank = |column: u32| {
                listed.iter().fold(0u32, |rank, &other| rank.wrapping_add(u32::from(other < column))) as usize
            };
            for &column in &listed[..columns.len()] {
                columns[rank(column)] = column;
            }
            self.terms(row, |column, k, m| add(rank(column), k, m));
        } else {
            list(self, row, columns);
            columns.sort_unstable();
            self.terms(row, |column, k, m| add(columns.partition_point(|&other| other < column), k, m));
        }
    }
}

#[inline(always)]
fn list(rows: &impl Rows, row: usize, columns: &mut [u32]) {
    let mut length = 0;
    rows.columns(row, |column| {
        columns[length] = column;
        length += 1;
    });
}

/// Consecutive slices of the given lengths.
fn cut<T>(mut all: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.map(|length| all.split_off_mut(..length).expect("the lengths sum to the whole")).collect()
}
