//! Entries to compressed rows, by counting. Only rows that arrive out of order are sorted, and
//! stably, so that duplicates at (i, j) and at (j, i) add up in the same order to the same sum.

use super::entries::{Entries, Entry};
use super::header::Symmetry;
use crate::rows::Rows;
use barbell_control::parallel;

/// Each band of rows costs a pass over all entries, so more bands than this gain nothing.
const MAX_BANDS: usize = 4;

/// The mirror image of an off-diagonal entry at (i, j): what it puts at (j, i).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Image {
    Nothing,
    Zero,
    Same,
    Negated,
}

impl Image {
    /// The images of the real and of the imaginary part that a banner calls for.
    pub fn of_parts(symmetry: Symmetry) -> [Self; 2] {
        match symmetry {
            Symmetry::General => [Self::Nothing; 2],
            Symmetry::Symmetric => [Self::Same; 2],
            Symmetry::Hermitian => [Self::Same, Self::Negated],
            Symmetry::Skew => [Self::Negated; 2],
        }
    }

    #[inline]
    pub fn of(self, value: f64) -> f64 {
        match self {
            Self::Nothing | Self::Zero => 0.0,
            Self::Same => value,
            Self::Negated => -value,
        }
    }
}

/// The matrix of the entries, with these images of their real and imaginary parts.
pub(super) fn compress(entries: &Entries, [of_real, of_imaginary]: [Image; 2]) -> Rows {
    let size = entries.header.rows;
    let mut rows = compress_part(size, entries.chunks(), of_real);
    if !entries.imaginary().is_empty() {
        // The same places in the same order give the same pattern.
        let parts = entries.iter().zip(entries.imaginary()).map(|(entry, &value)| Entry { value, ..*entry });
        rows.imaginary = compress_part(size, &[parts.collect()], of_imaginary).values;
    }
    rows
}

fn compress_part(size: usize, chunks: &[Vec<Entry>], image: Image) -> Rows {
    let mut starts = vec![0_u32; size + 1];
    chunks.iter().flatten().for_each(|entry| {
        starts[entry.row as usize + 1] += 1;
        if image != Image::Nothing && entry.row != entry.column {
            starts[entry.column as usize + 1] += 1;
        }
    });
    for row in 0..size {
        starts[row + 1] += starts[row];
    }
    let total = starts[size] as usize;
    let mut rows = Rows { starts, columns: vec![0; total], values: vec![0.0; total], imaginary: Vec::new() };
    let repeats = parallel::map(bands(&mut rows).into_iter(), |band| band.fill(chunks, image));
    if repeats.contains(&true) {
        sum_duplicates(&mut rows);
    }
    rows
}

fn bands(rows: &mut Rows) -> Vec<Band<'_>> {
    let size = rows.size();
    let height = size.div_ceil(rayon::current_num_threads().min(MAX_BANDS));
    let (mut columns, mut values) = (&mut rows.columns[..], &mut rows.values[..]);
    let bands = (0..size).step_by(height).map(|first| {
        let starts = &rows.starts[first..=size.min(first + height)];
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

fn sum_duplicates(rows: &mut Rows) {
    let mut kept = 0;
    for row in 0..rows.size() {
        let (range, first) = (rows.range(row), kept);
        for k in range {
            if kept > first && rows.columns[kept - 1] == rows.columns[k] {
                rows.values[kept - 1] += rows.values[k];
            } else {
                (rows.columns[kept], rows.values[kept]) = (rows.columns[k], rows.values[k]);
                kept += 1;
            }
        }
        rows.starts[row] = first as u32;
    }
    let size = rows.size();
    rows.starts[size] = kept as u32;
    rows.columns.truncate(kept);
    rows.values.truncate(kept);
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
    fn fill(self, chunks: &[Vec<Entry>], image: Image) -> bool {
        let mut ends: Vec<u32> = self.starts.iter().map(|start| start - self.starts[0]).collect();
        ends.pop();
        let (first, columns, values) = (self.first, self.columns, self.values);
        let mut put = |row: u32, column: u32, value: f64| {
            if let Some(end) = ends.get_mut(row.wrapping_sub(first) as usize) {
                (columns[*end as usize], values[*end as usize]) = (column, value);
                *end += 1;
            }
        };
        for chunk in chunks {
            for entry in chunk {
                put(entry.row, entry.column, entry.value);
                if image != Image::Nothing && entry.row != entry.column {
                    put(entry.column, entry.row, image.of(entry.value));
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
