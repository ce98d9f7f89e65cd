//! Writes the lower triangle of a symmetric matrix, formatting batches of rows in parallel.

use barbell_control::parallel;
use sprs::CsMatI;
use std::io::{self, Write};

/// The rows that one task formats: a few hundred kilobytes of text.
const ROWS_PER_TASK: usize = 2048;
/// The tasks whose text is held at once.
const TASKS_PER_BATCH: usize = 16;

/// Writes a symmetric matrix as `coordinate real symmetric`: the lower triangle, column by column,
/// with the shortest numbers that read back exactly. `out` needs no buffer.
///
/// Only one triangle is looked at. Fails with [`io::ErrorKind::InvalidInput`] if it is not square.
pub fn write(out: &mut impl Write, matrix: &CsMatI<f64, u32>) -> io::Result<()> {
    let size = matrix.rows();
    if matrix.cols() != size {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "the matrix is not square"));
    }
    let entries: usize = (0..size).map(|column| lower_column(matrix, column).0.len()).sum();
    writeln!(out, "%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {entries}")?;
    let firsts: Vec<usize> = (0..size).step_by(ROWS_PER_TASK).collect();
    for batch in firsts.chunks(TASKS_PER_BATCH) {
        for text in format_batch(matrix, batch) {
            out.write_all(text.as_bytes())?;
        }
    }
    Ok(())
}

/// By symmetry, the end of row j is column j from the diagonal down.
fn lower_column(matrix: &CsMatI<f64, u32>, column: usize) -> (&[u32], &[f64]) {
    let range = matrix.indptr().outer_inds_sz(column);
    let (rows, values) = (&matrix.indices()[range.clone()], &matrix.data()[range]);
    let diagonal = rows.partition_point(|&row| (row as usize) < column);
    (&rows[diagonal..], &values[diagonal..])
}

fn format_batch(matrix: &CsMatI<f64, u32>, firsts: &[usize]) -> Vec<String> {
    let format_task = |&first: &usize| {
        let mut text = String::new();
        let (mut integer, mut float) = (itoa::Buffer::new(), zmij::Buffer::new());
        for column in first..matrix.rows().min(first + ROWS_PER_TASK) {
            let middle = format!(" {} ", column + 1);
            let (rows, values) = lower_column(matrix, column);
            for (row, &value) in rows.iter().zip(values) {
                text.extend([integer.format(row + 1), &middle, float.format(value), "\n"]);
            }
        }
        text
    };
    parallel::map(firsts.iter(), format_task)
}
