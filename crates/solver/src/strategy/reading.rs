//! The matrices of operators, from their stored entries or from a product with each unit vector.

use crate::error::{Error, Result, ensure_memory};
use crate::matrices::{Matrices, Matrix};
use crate::operator::Operator;
use crate::options::Options;
use crate::pencil::{Form, Pencil};
use crate::real_form::{self, ComplexMatrix};
use crate::solution::Solution;
use num_complex::Complex64;

/// The share by which an operator's entries may differ from their mirror images.
const LEEWAY: f64 = 1e-3;

/// The memory for each entry, with the copies that checking and factorising make.
const BYTES_PER_ENTRY: f64 = 50.0;

/// What `solve` finds for the pencil of the matrices of these operators.
pub(super) fn as_matrices(
    pencil: &Pencil,
    options: &Options,
    solve: &mut dyn FnMut(&Pencil) -> Result<Solution>,
) -> Result<Option<Solution>> {
    let Form::Operators { a, b } = pencil.form else { return Ok(None) };
    let (a, b) = (read(a, pencil, options)?, b.map(|b| read(b, pencil, options)).transpose()?);
    let matrices = match pencil.is_complex {
        true => real_form::of(&as_complex(&a), b.as_ref().map(as_complex).as_ref())?,
        false => Matrices::new(&a, b.as_ref())?,
    };
    solve(&Pencil::checked(matrices, pencil.is_complex, Some(LEEWAY))?).map(Some)
}

/// A row for each unknown. Of a real form, these are the even rows.
fn read(operator: &dyn Operator, pencil: &Pencil, options: &Options) -> Result<Matrix> {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    let [mut unit, mut image] = [(); 2].map(|()| vec![0.0; pencil.rows()]);
    for row in (0..pencil.rows()).step_by(pencil.parts()) {
        let mut visit = |column: usize, entry: f64| {
            if entry != 0.0 {
                columns.push(column as u32);
                values.push(entry);
            }
        };
        match operator.stored() {
            Some(stored) => stored.read(row, &mut visit),
            None => {
                unit[row] = 1.0;
                operator.apply_to_one(&unit, &mut image);
                unit[row] = 0.0;
                image.iter().enumerate().for_each(|(column, &entry)| visit(column, entry));
            }
        }
        let limit = options.memory_limit.min(BYTES_PER_ENTRY * f64::from(u32::MAX / 8));
        ensure_memory("the entries of the operator", BYTES_PER_ENTRY * (pencil.parts() * values.len()) as f64, limit)?;
        if options.control.is_cancelled() {
            return Err(Error::Cancelled);
        }
        starts.push(values.len() as u32);
    }
    Ok(Matrix::new((pencil.size(), pencil.rows()), starts, columns, values))
}

fn as_complex(even_rows: &Matrix) -> ComplexMatrix {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::<Complex64>::new());
    for row in even_rows.outer_iterator() {
        let first = values.len();
        for (column, &entry) in row.iter() {
            let term = if column % 2 == 0 { Complex64::new(entry, 0.0) } else { Complex64::new(0.0, -entry) };
            match values[first..].last_mut().filter(|_| columns.last() == Some(&(column as u32 / 2))) {
                Some(value) => *value += term,
                None => {
                    columns.push(column as u32 / 2);
                    values.push(term);
                }
            }
        }
        starts.push(values.len() as u32);
    }
    ComplexMatrix::new((even_rows.rows(), even_rows.rows()), starts, columns, values)
}
