//! Hermitian matrices as real symmetric ones of twice the size.
//!
//! The unknown u + iv becomes the two rows u and v, and the entry p + iq the block [p −q; q p]. Multiplying by i
//! is then a real map J, which commutes with the matrices. So each eigenvalue appears twice, with the vectors x and
//! Jx, and every real kernel, factorisation and preconditioner serves as it is.

use crate::error::{Error, Result};
use crate::matrices::{Matrices, common_size, entries_of, merge_rows};
use num_complex::Complex64;

/// A sparse complex matrix with both triangles stored, by rows or by columns.
pub type ComplexMatrix = sprs::CsMatI<Complex64, u32>;

/// The real form of A and B, with every block stored whole.
pub(crate) fn of(a: &ComplexMatrix, b: Option<&ComplexMatrix>) -> Result<Matrices<'static>> {
    let size = common_size(a.shape(), b.map(ComplexMatrix::shape))?;
    if 4 * (a.nnz() + b.map_or(0, ComplexMatrix::nnz) + size) >= u32::MAX as usize {
        return Err(Error::Shape("the complex matrices must have under a thousand million entries".into()));
    }
    let both = |row: usize| [entries_of(Some(a), row / 2), entries_of(b, row / 2)];
    // A column of a Hermitian matrix is the conjugate of its row.
    let [of_a, of_b] = [Some(a), b].map(|matrix| if matrix.is_some_and(ComplexMatrix::is_csc) { -1.0 } else { 1.0 });
    let length = |row: usize| {
        let mut length = 0;
        merge_rows(row / 2, both(row), |_, _, _| length += 2);
        length
    };
    Ok(Matrices::from_lengths(2 * size, b.is_some(), &length, &|row, out| {
        // Adding zero turns −0 into 0, so that the two triangles have the same bits.
        let half = |entry: Complex64, sign: f64| match row % 2 {
            0 => [entry.re, -sign * entry.im + 0.0],
            _ => [sign * entry.im + 0.0, entry.re],
        };
        merge_rows(row / 2, both(row), |column, a, b| {
            let (a, b) = (half(a, of_a), half(b, of_b));
            out.push(2 * column, a[0], b[0]);
            out.push(2 * column + 1, a[1], b[1]);
        });
    }))
}
