//! The forms in which A and B may come, and the pencil of any two of them.

use crate::dense::dot;
use crate::error::{Error, Result};
use crate::kernels::full::{Entry, by_rows, by_triangle};
use crate::kernels::{LANES, Row};
use crate::matrices::{Matrices, Matrix};
use crate::operator::{Operator, Stored};
use crate::pencil::Pencil;
use crate::real_form::{self, ComplexMatrix};
use crate::work::STREAMED;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Data that has been through single precision is symmetric to about this share, whatever it is held in.
const LEAST_LEEWAY: f64 = 1e-5;

/// A matrix. In a complex problem, each entry of an array and of an operator's vectors is two numbers.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    /// Real and sparse.
    Sparse(&'a Matrix),
    /// Complex and sparse.
    Complex(&'a ComplexMatrix),
    /// All entries, row after row.
    Doubles(&'a [f64]),
    /// The same in single precision.
    Singles(&'a [f32]),
    /// Only its products.
    Operator(&'a dyn Operator),
}

/// A and B.
#[derive(Clone, Copy)]
pub struct Operands<'a> {
    /// The number of unknowns.
    pub size: usize,
    /// Whether they are complex.
    pub is_complex: bool,
    /// The machine epsilon of the data.
    pub epsilon: f64,
    /// A.
    pub a: Operand<'a>,
    /// B, unless it is the identity.
    pub b: Option<Operand<'a>>,
}

impl<'a> Operands<'a> {
    /// What `work` makes of their pencil. Matrices that are symmetric to half their digits stand for their symmetric parts.
    pub(super) fn with_pencil<T>(self, work: impl FnOnce(Pencil) -> Result<T>) -> Result<T> {
        let leeway = self.epsilon.sqrt().max(LEAST_LEEWAY);
        if let Some(matrices) = sparse(self.a, self.b) {
            return work(Pencil::checked(matrices?, self.is_complex, Some(leeway))?);
        }
        let (a, b) =
            (self.stored(self.a, "stiffness", leeway)?, self.b.map(|b| self.stored(b, "mass", leeway)).transpose()?);
        fn operator<'o>(operand: Operand<'o>, stored: &'o Option<Box<dyn Operator + '_>>) -> &'o dyn Operator {
            match (operand, stored) {
                (Operand::Operator(operator), _) => operator,
                (_, stored) => stored.as_deref().expect("every other operand is stored"),
            }
        }
        let mass = self.b.zip(b.as_ref()).map(|(operand, stored)| operator(operand, stored));
        work(Pencil::of_operators(self.size, self.is_complex, operator(self.a, &a), mass))
    }

    /// An operator for an operand that has entries, once those are checked.
    fn stored(self, operand: Operand<'a>, name: &'static str, leeway: f64) -> Result<Option<Box<dyn Operator + 'a>>> {
        let (size, is_complex) = (self.size, self.is_complex);
        let stored: Result<Box<dyn Operator>> = match operand {
            Operand::Operator(_) => return Ok(None),
            Operand::Doubles(entries) => Array { entries, size, is_complex }.checked(leeway),
            Operand::Singles(entries) => Array { entries, size, is_complex }.checked(leeway),
            _ => {
                let matrices = sparse(operand, None).expect("it is sparse")?.finite_and_symmetric(Some(leeway));
                matrices.map(|matrices| Box::new(Sparse { matrices, is_complex }) as _)
            }
        };
        stored.map(Some).map_err(|error| error.of_matrix(Some(name), is_complex))
    }
}

fn sparse<'a>(a: Operand<'a>, b: Option<Operand<'a>>) -> Option<Result<Matrices<'a>>> {
    match (a, b) {
        (Operand::Sparse(a), None) => Some(Matrices::new(a, None)),
        (Operand::Sparse(a), Some(Operand::Sparse(b))) => Some(Matrices::new(a, Some(b))),
        (Operand::Complex(a), None) => Some(real_form::of(a, None)),
        (Operand::Complex(a), Some(Operand::Complex(b))) => Some(real_form::of(a, Some(b))),
        _ => None,
    }
}

/// A sparse matrix whose partner is not one.
struct Sparse<'a> {
    matrices: Matrices<'a>,
    is_complex: bool,
}

impl Operator for Sparse<'_> {
    fn apply(&self, x: &[Row], y: &mut [Row]) {
        self.matrices.pattern.multiply(&self.matrices.a, x, y);
    }

    fn apply_to_one(&self, x: &[f64], y: &mut [f64]) {
        self.matrices.multiply_one(&self.matrices.a, self.is_complex, x, y);
    }

    fn stored(&self) -> Option<&dyn Stored> {
        Some(self)
    }
}

impl Stored for Sparse<'_> {
    fn work(&self) -> f64 {
        self.matrices.a.len() as f64
    }

    fn read(&self, row: usize, visit: &mut dyn FnMut(usize, f64)) {
        self.matrices.row(row).for_each(|(column, entry, _)| visit(column, entry));
    }
}

/// A dense matrix, which is used where it lies.
struct Array<'a, T> {
    entries: &'a [T],
    size: usize,
    is_complex: bool,
}

impl<'a, T: Entry> Array<'a, T> {
    fn width(&self) -> usize {
        self.entries.len() / self.size
    }

    fn times(&self, vectors: &[&[f64]]) -> Vec<Vec<f64>> {
        if !self.is_complex {
            return by_triangle(self.entries, self.size, vectors);
        }
        // A row of pairs (p, q) gives the real part with the pairs (u, −v), and the imaginary part with (v, u).
        let turned =
            |x: &[f64], turn: fn([f64; 2]) -> [f64; 2]| Vec::from_iter(x.as_chunks().0.iter().copied().flat_map(turn));
        let both =
            Vec::from_iter(vectors.iter().flat_map(|x| [turned(x, |[u, v]| [u, -v]), turned(x, |[u, v]| [v, u])]));
        let parts = by_rows(self.entries, self.width(), &Vec::from_iter(both.iter().map(Vec::as_slice)));
        parts.chunks(2).map(|two| two[0].iter().zip(&two[1]).flat_map(|(&re, &im)| [re, im]).collect()).collect()
    }

    /// The entry of the real form in an even `row`.
    fn entry(&self, row: usize, column: usize) -> f64 {
        let (parts, sign) = (self.width() / self.size, if self.is_complex && column % 2 == 1 { -1.0 } else { 1.0 });
        sign * self.entries[row / parts * self.width() + column].into()
    }

    /// The array as an operator, if products with random vectors show that it is finite and symmetric.
    fn checked(self, leeway: f64) -> Result<Box<dyn Operator + 'a>> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let probes =
            Vec::from_iter((0..2).map(|_| Vec::from_iter((0..self.width()).map(|_| random.random::<f64>() - 0.5))));
        let probes = [&probes[0][..], &probes[1][..]];
        let images = if self.is_complex { self.times(&probes) } else { by_rows(self.entries, self.size, &probes) };
        let length = images.iter().map(|image| dot(image, image)).sum::<f64>().sqrt();
        if !length.is_finite() || (length != 0.0 && !(1e-60..1e70).contains(&length)) {
            return Err(Error::NotFinite);
        }
        if (dot(probes[0], &images[1]) - dot(probes[1], &images[0])).abs() <= 0.1 * leeway * length {
            return Ok(Box::new(self));
        }
        let parts = self.width() / self.size;
        let skew = |&(row, column): &(usize, usize)| {
            let sign = if column % parts == 0 { 1.0 } else { -1.0 };
            (self.entry(row, column) - sign * self.entry(column - column % parts, row + column % parts)).abs()
        };
        let upper =
            (0..self.width()).step_by(parts).flat_map(|row| (row..self.width()).map(move |column| (row, column)));
        let (row, column) = upper.max_by(|a, b| skew(a).total_cmp(&skew(b))).unwrap_or_default();
        let largest = self.entries.iter().fold(0.0, |most: f64, &entry| most.max(entry.into().abs()));
        match skew(&(row, column)) <= leeway * largest {
            true => Ok(Box::new(self)),
            false => Err(Error::NotSymmetric { matrix: "stiffness", row: row + 1, column: column + 1 }),
        }
    }
}

impl<T: Entry> Operator for Array<'_, T> {
    fn apply(&self, x: &[Row], y: &mut [Row]) {
        let lanes: [Vec<f64>; LANES] = std::array::from_fn(|lane| x.iter().map(|row| row[lane]).collect());
        for (lane, image) in self.times(&lanes.each_ref().map(Vec::as_slice)).into_iter().enumerate() {
            y.iter_mut().zip(image).for_each(|(row, entry)| row[lane] = entry);
        }
    }

    fn apply_to_one(&self, x: &[f64], y: &mut [f64]) {
        y.copy_from_slice(&self.times(&[x])[0]);
    }

    fn stored(&self) -> Option<&dyn Stored> {
        Some(self)
    }
}

impl<T: Entry> Stored for Array<'_, T> {
    fn work(&self) -> f64 {
        STREAMED * self.entries.len() as f64 * if self.is_complex { 1.0 } else { 0.5 }
    }

    fn read(&self, row: usize, visit: &mut dyn FnMut(usize, f64)) {
        let own = &self.entries[row / (self.width() / self.size) * self.width()..][..self.width()];
        let signed = own.iter().enumerate().map(|(column, &entry)| {
            (column, if self.is_complex && column % 2 == 1 { -entry.into() } else { entry.into() })
        });
        signed.filter(|&(_, entry)| entry != 0.0).for_each(|(column, entry)| visit(column, entry));
    }
}
