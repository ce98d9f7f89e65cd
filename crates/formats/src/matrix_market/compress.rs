//! Entries to compressed rows, by counting. Only rows that arrive out of order are sorted, and
//! stably, so that duplicates at (i, j) and at (j, i) add up in the same order to the same sum.

use super::entries::{Entries, ensure_finite_sums};
use crate::Error;
use barbell_control::parallel;
use sprs::CsMatI;
use std::ops::Range;

/// Each band of rows costs a pass over all entries, so more bands than this gain nothing.
const MAX_BANDS: usize = 4;

/// The mirror image of an off-diagonal entry at (i, j): what it puts at (j, i).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Image {
    Nothing,
    Zero,
    Same,
}

/// A square matrix whose rows are sorted and free of duplicates.
pub(super) struct Rows {
    pub starts: Vec<u32>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Rows {
    pub fn new(entries: &Entries, image: Image) -> Self {
        let size = entries.header.rows;
        let mut starts = vec![0_u32; size + 1];
        entries.iter().for_each(|entry| {
            starts[entry.row as usize + 1] += 1;
            if image != Image::Nothing && entry.row != entry.column {
                starts[entry.column as usize + 1] += 1;
            }
        });
        for row in 0..size {
            starts[row + 1] += starts[row];
        }
        let total = starts[size] as usize;
        let mut rows = Self { starts, columns: vec![0; total], values: vec![0.0; total] };
        let repeats = parallel::map(rows.bands().into_iter(), |band| band.fill(entries, image));
        if repeats.contains(&true) {
            rows.sum_duplicates();
        }
        rows
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    pub fn contains(&self, row: u32, column: u32) -> bool {
        self.columns[self.range(row as usize)].binary_search(&column).is_ok()
    }

    pub fn into_matrix(self) -> Result<CsMatI<f64, u32>, Error> {
        ensure_finite_sums(&self.values)?;
        Ok(CsMatI::new((self.size(), self.size()), self.starts, self.columns, self.values))
    }

    fn bands(&mut self) -> Vec<Band<'_>> {
        let size = self.size();
        let height = size.div_ceil(rayon::current_num_threads().min(MAX_BANDS));
        let (mut columns, mut values) = (&mut self.columns[..], &mut self.values[..]);
        let bands = (0..size).step_by(height).map(|first| {
            let starts = &self.starts[first..=size.min(first + height)];
            let length = (starts[starts.len() - 1] - starts[0]) as usize;
            Band {
                first: first as u32,
                starts,
                columns: columns.split_off_mut(..length).expect("the rows were counted"),
                values: values.split_off_mut(..length).expect("the rows were counted"),
            }
        });
        bands.collect()
    }

    fn sum_duplicates(&mut self) {
        let mut kept = 0;
        for row in 0..self.size() {
            let (range, first) = (self.range(row), kept);
            for k in range {
                if kept > first && self.columns[kept - 1] == self.columns[k] {
                    self.values[kept - 1] += self.values[k];
                } else {
                    (self.columns[kept], self.values[kept]) = (self.columns[k], self.values[k]);
                    kept += 1;
                }
            }
            self.starts[row] = first as u32;
        }
        let size = self.size();
        self.starts[size] = kept as u32;
        self.columns.truncate(kept);
        self.values.truncate(kept);
    }
}

/// Consecutive rows, which one thread fills.
struct Band<'a> {
    first: u32,
    starts: &'a [u32],
    columns: &'a mut [u32],
    values: &'a mut [f64],
}

impl Band<'_> {
    /// Fills and sorts the rows, and tells whether any has a duplicate.
    fn fill(self, entries: &Entries, image: Image) -> bool {
        let mut ends: Vec<u32> = self.starts.iter().map(|start| start - self.starts[0]).collect();
        ends.pop();
        let (first, columns, values) = (self.first, self.columns, self.values);
        let mut put = |row: u32, column: u32, value: f64| {
            if let Some(end) = ends.get_mut(row.wrapping_sub(first) as usize) {
                (columns[*end as usize], values[*end as usize]) = (column, value);
                *end += 1;
            }
        };
        for chunk in entries.chunks() {
            for entry in chunk {
                put(entry.row, entry.column, entry.value);
                if image != Image::Nothing && entry.row != entry.column {
                    let value = if image == Image::Same { entry.value } else { 0.0 };
                    put(entry.column, entry.row, value);
                }
            }
        }
        let (mut start, mut repeats, mut pairs) = (0, false, Vec::new());
        for end in ends {
            let (columns, values) = (&mut columns[start..end as usize], &mut values[start..end as usize]);
            start = end as usize;
            if !columns.is_sorted_by(|a, b| a < b) {
                pairs.extend(columns.iter().copied().zip(values.iter().copied()));
                pairs.sort_by_key(|&(column, _)| column);
                for (k, pair) in pairs.drain(..).enumerate() {
                    (columns[k], values[k]) = pair;
                }
                repeats |= !columns.is_sorted_by(|a, b| a < b);
            }
        }
        repeats
    }
}
