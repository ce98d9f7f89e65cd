//! Writes the lower triangle of a symmetric or Hermitian matrix, formatting batches of rows in parallel.

use barbell_control::parallel;
use sprs::CsMatI;
use std::io::{self, Write};
use std::ops::Range;

/// The rows that one task formats: a few hundred kilobytes of text.
const ROWS_PER_TASK: usize = 2048;
/// The tasks whose text is held at once.
const TASKS_PER_BATCH: usize = 16;

/// Writes a symmetric matrix as `coordinate real symmetric`: the lower triangle, column by column,
/// with the shortest numbers that read back exactly. `out` needs no buffer.
///
/// Only one triangle is looked at. Fails with [`io::ErrorKind::InvalidInput`] if it is not square.
pub fn write(out: &mut impl Write, matrix: &CsMatI<f64, u32>) -> io::Result<()> {
    write_hermitian(out, matrix, None)
}

/// As [`write()`], but with the `imaginary` part of each entry that `matrix` stores, it writes
/// `coordinate complex hermitian`. It fails too if their number is another.
pub fn write_hermitian(out: &mut impl Write, matrix: &CsMatI<f64, u32>, imaginary: Option<&[f64]>) -> io::Result<()> {
    let size = matrix.rows();
    if matrix.cols() != size {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the matrix is not square"));
    }
    if imaginary.is_some_and(|parts| parts.len() != matrix.nnz()) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the real and imaginary parts differ in number"));
    }
    let kind = if imaginary.is_some() { "complex hermitian" } else { "real symmetric" };
    let entries: usize = (0..size).map(|column| lower_column(matrix, column).len()).sum();
    writeln!(out, "%%MatrixMarket matrix coordinate {kind}\n{size} {size} {entries}")?;
    let firsts: Vec<usize> = (0..size).step_by(ROWS_PER_TASK).collect();
    for batch in firsts.chunks(TASKS_PER_BATCH) {
        for text in format_batch(matrix, imaginary, batch) {
            out.write_all(text.as_bytes())?;
        }
    }
    Ok(())
}

/// The positions of column j from the diagonal down, or of its mirror image, the end of row j.
fn lower_column(matrix: &CsMatI<f64, u32>, column: usize) -> Range<usize> {
    let range = matrix.indptr().outer_inds_sz(column);
    range.start + matrix.indices()[range.clone()].partition_point(|&row| (row as usize) < column)..range.end
}

fn format_batch(matrix: &CsMatI<f64, u32>, imaginary: Option<&[f64]>, firsts: &[usize]) -> Vec<String> {
    // A row is the conjugate of its column.
    let sign = if matrix.is_csr() { -1.0 } else { 1.0 };
    let format_task = |&first: &usize| {
        let mut text = String::new();
        let (mut integer, mut float) = (itoa::Buffer::new(), zmij::Buffer::new());
        for column in first..matrix.rows().min(first + ROWS_PER_TASK) {
            let middle = format!(" {} ", column + 1);
            for at in lower_column(matrix, column) {
                text.extend([integer.format(matrix.indices()[at] + 1), &middle, float.format(matrix.data()[at])]);
                if let Some(parts) = imaginary {
                    // Adding zero turns −0 into 0.
                    text.extend([" ", float.format(sign * parts[at] + 0.0)]);
                }
                text.push('\n');
            }
        }
        text
    };
    parallel::map(firsts.iter(), format_task)
}
