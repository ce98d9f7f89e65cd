//! Blocks of vectors as callers see them, and their conversion to and from panels.

use crate::error::{Error, Result};
use crate::kernels::tasks::{map_items, map_ranges, over_rows};
use crate::kernels::{LANES, Panel, Row};
use crate::pencil::Pencil;

/// A mode is signed so that its first entry of at least this share of its peak is
/// positive. The peak itself would not do: symmetric modes have several, of both signs.
pub(crate) const PROMINENT: f64 = 0.6;

const ROWS_PER_TASK: usize = 4096;

/// An n × k block with one vector in each column, stored by rows.
#[derive(Debug, Clone, PartialEq)]
pub struct Vectors {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

impl Vectors {
    /// A block of `columns` vectors from its rows, one after another.
    ///
    /// # Errors
    /// If the values do not fill whole rows, or one is not finite.
    pub fn from_rows(columns: usize, values: Vec<f64>) -> Result<Self> {
        if columns == 0 || !values.len().is_multiple_of(columns) {
            return Err(Error::Shape(format!("{} values do not make {columns} columns", values.len())));
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::Shape("the vectors hold NaN or infinite values".into()));
        }
        Ok(Self { rows: values.len() / columns, columns, values })
    }

    /// The length of each vector.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of vectors.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// All entries, row after row.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// A copy of vector `index`, from 0.
    ///
    /// # Panics
    /// If there is no such column.
    pub fn column(&self, index: usize) -> Vec<f64> {
        assert!(index < self.columns, "column {index} of {}", self.columns);
        self.values.chunks_exact(self.columns).map(|row| row[index]).collect()
    }

    /// Copies the block into panels for `pencil`, with each vector's peak scaled to 1.
    pub(crate) fn write_panels(&self, pencil: &Pencil, panels: &mut [Panel]) {
        for column in 0..self.columns {
            let entries = self.values[column..].iter().step_by(self.columns);
            let peak = entries.clone().fold(f64::MIN_POSITIVE, |peak, entry| entry.abs().max(peak));
            let panel = &mut *panels[column / LANES];
            entries.enumerate().for_each(|(row, entry)| panel[pencil.place(row)][column % LANES] = entry / peak);
        }
    }

    /// The vectors in the given `columns` of the `panels` for `pencil`, each with its fixed sign.
    pub(crate) fn from_panels(pencil: &Pencil, panels: &[Panel], columns: &[usize]) -> Self {
        let larger = |peaks: Row, row: &Row| -> Row { std::array::from_fn(|lane| row[lane].abs().max(peaks[lane])) };
        let peaks_of = |panel: &Panel| {
            let parts =
                over_rows::<Row, _>(panel.len(), 2, [], |rows, _| panel[rows].iter().fold(Row::default(), larger));
            parts.iter().fold(Row::default(), larger)
        };
        let (rows, peaks): (_, Vec<Row>) = (pencil.size(), panels.iter().map(peaks_of).collect());
        let source = |&column: &usize| {
            let (panel, lane) = (&*panels[column / LANES], column % LANES);
            let mut entries = (0..rows).map(|row| panel[pencil.place(row)][lane]);
            let prominent = entries.find(|entry| entry.abs() >= PROMINENT * peaks[column / LANES][lane]);
            (panel, lane, prominent.map_or(1.0, f64::signum))
        };
        let sources =
            map_ranges(columns.len(), LANES, &|part| Vec::from_iter(columns[part].iter().map(source))).concat();
        let mut values = vec![0.0; rows * columns.len()];
        let width = columns.len().max(1);
        map_items(values.chunks_mut(ROWS_PER_TASK * width).collect(), &|task, values| {
            for (row, entries) in (task * ROWS_PER_TASK..).zip(values.chunks_mut(width)) {
                let row = pencil.place(row);
                entries
                    .iter_mut()
                    .zip(&sources)
                    .for_each(|(entry, &(panel, lane, sign))| *entry = sign * panel[row][lane]);
            }
        });
        Self { rows, columns: columns.len(), values }
    }
}
