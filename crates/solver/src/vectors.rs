//! Blocks of vectors as callers see them, and their conversion to and from panels.

use crate::error::{Error, Result};
use crate::kernels::tasks::{map_items, map_ranges, over_rows};
use crate::kernels::{LANES, Panel, Row};
use num_complex::Complex64;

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
    /// Empty if the vectors are real.
    imaginary: Vec<f64>,
}

/// Where the caller's unknown `row` lies, given the `places` of a renumbered pencil or else none.
#[inline(always)]
pub(crate) fn place(places: &[u32], row: usize) -> usize {
    places.get(row).map_or(row, |&place| place as usize)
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
        Ok(Self { rows: values.len() / columns, columns, values, imaginary: Vec::new() })
    }

    /// A block of complex vectors from their `real` and `imaginary` parts, each as for [`from_rows`](Self::from_rows).
    ///
    /// # Errors
    /// As there, or if the parts differ in length.
    pub fn from_complex_rows(columns: usize, real: Vec<f64>, imaginary: Vec<f64>) -> Result<Self> {
        if real.len() != imaginary.len() {
            return Err(Error::Shape("the real and imaginary parts of the vectors differ in length".into()));
        }
        Ok(Self { imaginary: Self::from_rows(columns, imaginary)?.values, ..Self::from_rows(columns, real)? })
    }

    pub(crate) fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        (0..rows).for_each(|row| values.extend((0..columns).map(|column| entry(row, column))));
        Self { rows, columns, values, imaginary: Vec::new() }
    }

    /// The length of each vector.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of vectors.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// All entries, row after row. Of complex vectors, these are the real parts.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// The imaginary parts in the same order, if the vectors are complex.
    pub fn imaginary(&self) -> Option<&[f64]> {
        (!self.imaginary.is_empty()).then_some(&self.imaginary)
    }

    /// The real parts and the imaginary ones, which are empty for real vectors, without a copy.
    pub fn into_parts(self) -> (Vec<f64>, Vec<f64>) {
        (self.values, self.imaginary)
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// A copy of vector `index`, from 0, or of its real part.
    ///
    /// # Panics
    /// If there is no such column.
    pub fn column(&self, index: usize) -> Vec<f64> {
        assert!(index < self.columns, "column {index} of {}", self.columns);
        self.values.chunks_exact(self.columns).map(|row| row[index]).collect()
    }

    /// The vectors with two rows for each of these: its real part, and then its imaginary part.
    pub(crate) fn real_form(&self) -> Self {
        let (zeros, width) = (vec![0.0; self.columns], self.columns.max(1));
        let imaginary = self.imaginary.chunks(width).chain(std::iter::repeat(&zeros[..]));
        let values = self.values.chunks(width).zip(imaginary).flat_map(|(re, im)| re.iter().chain(im)).copied();
        Self { rows: 2 * self.rows, columns: self.columns, values: values.collect(), imaginary: Vec::new() }
    }

    /// The same, with i times each vector after it.
    pub(crate) fn real_form_with_multiples(&self) -> Self {
        let Self { rows, columns, values, .. } = self.real_form();
        Self::from_fn(rows, 2 * columns, |row, column| {
            let (turns, sign) = (column % 2, if row % 2 < column % 2 { -1.0 } else { 1.0 });
            sign * values[(row ^ turns) * columns + column / 2]
        })
    }

    /// The complex vectors of which these are the [real form](Self::real_form), each with its fixed phase.
    pub(crate) fn into_complex(self) -> Self {
        let (rows, columns) = (self.rows / 2, self.columns);
        let each_row = || self.values.chunks(2 * columns.max(1)).map(|both| both.split_at(columns));
        let mut peaks = vec![0f64; columns];
        for (re, im) in each_row() {
            (0..columns).for_each(|j| peaks[j] = peaks[j].max(re[j] * re[j] + im[j] * im[j]));
        }
        let turn = |j: usize| {
            let mut entries = each_row().map(|(re, im)| Complex64::new(re[j], im[j]));
            let prominent = entries.find(|entry| entry.norm_sqr() > PROMINENT * PROMINENT * peaks[j]);
            prominent.map_or(Complex64::ONE, |entry| entry.conj() / entry.norm())
        };
        let turns: Vec<Complex64> = (0..columns).map(turn).collect();
        let (mut values, mut imaginary) = (Vec::with_capacity(rows * columns), Vec::with_capacity(rows * columns));
        for (re, im) in each_row() {
            let turned = (0..columns).map(|j| turns[j] * Complex64::new(re[j], im[j]));
            values.extend(turned.clone().map(|entry| entry.re));
            imaginary.extend(turned.map(|entry| entry.im));
        }
        Self { rows, columns, values, imaginary }
    }

    /// Copies the block into panels as it is.
    pub(crate) fn copy_to(&self, panels: &mut [Panel]) {
        over_rows(self.rows, self.columns, panels.iter_mut().map(|panel| &mut **panel), |rows, panels| {
            for (at, row) in rows.enumerate() {
                let entries = self.values[row * self.columns..][..self.columns].chunks(LANES);
                panels.iter_mut().zip(entries).for_each(|(panel, own)| panel[at][..own.len()].copy_from_slice(own));
            }
        });
    }

    /// Copies the block into panels for a pencil with these `places`, with each vector's peak scaled to 1.
    pub(crate) fn write_panels(&self, places: &[u32], panels: &mut [Panel]) {
        for column in 0..self.columns {
            let entries = self.values[column..].iter().step_by(self.columns);
            let peak = entries.clone().fold(f64::MIN_POSITIVE, |peak, entry| entry.abs().max(peak));
            let panel = &mut *panels[column / LANES];
            entries.enumerate().for_each(|(row, entry)| panel[place(places, row)][column % LANES] = entry / peak);
        }
    }

    /// The vectors in the given `columns` of the `panels` for a pencil with these `rows` and `places`, each with its fixed sign.
    pub(crate) fn from_panels(rows: usize, places: &[u32], panels: &[Panel], columns: &[usize]) -> Self {
        let larger = |peaks: Row, row: &Row| -> Row { std::array::from_fn(|lane| row[lane].abs().max(peaks[lane])) };
        let peaks_of = |panel: &Panel| {
            let parts =
                over_rows::<Row, _>(panel.len(), 2, [], |rows, _| panel[rows].iter().fold(Row::default(), larger));
            parts.iter().fold(Row::default(), larger)
        };
        let peaks: Vec<Row> = panels.iter().map(peaks_of).collect();
        let source = |&column: &usize| {
            let (panel, lane) = (&*panels[column / LANES], column % LANES);
            let mut entries = (0..rows).map(|row| panel[place(places, row)][lane]);
            let prominent = entries.find(|entry| entry.abs() >= PROMINENT * peaks[column / LANES][lane]);
            (panel, lane, prominent.map_or(1.0, f64::signum))
        };
        let sources =
            map_ranges(columns.len(), LANES, &|part| Vec::from_iter(columns[part].iter().map(source))).concat();
        let mut values = vec![0.0; rows * columns.len()];
        let width = columns.len().max(1);
        map_items(values.chunks_mut(ROWS_PER_TASK * width).collect(), &|task, values| {
            for (row, entries) in (task * ROWS_PER_TASK..).zip(values.chunks_mut(width)) {
                let row = place(places, row);
                entries
                    .iter_mut()
                    .zip(&sources)
                    .for_each(|(entry, &(panel, lane, sign))| *entry = sign * panel[row][lane]);
            }
        });
        Self { rows, columns: columns.len(), values, imaginary: Vec::new() }
    }
}
