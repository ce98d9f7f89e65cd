//! A and B as sparse matrices on one pattern that includes the diagonal.

use crate::error::{Error, Result};
use crate::kernels::rows::build_rows;
use crate::kernels::sparse::Pattern;
use crate::kernels::tasks::{join, map_ranges};
use std::borrow::Cow;

/// The rows in one task of a scan over the matrices.
pub(crate) const SCANNED_ROWS: usize = 4096;

/// A sparse matrix with both triangles stored. Rows and columns are interchangeable,
/// as it is symmetric.
pub type Matrix = sprs::CsMatI<f64, u32>;

pub(crate) struct Matrices<'a> {
    pub(crate) pattern: Pattern<'a>,
    pub(crate) a: Cow<'a, [f64]>,
    /// `None` is the identity.
    pub(crate) b: Option<Cow<'a, [f64]>>,
}

/// The matrix sign·A − shift·B. The sign is −1 when the largest eigenvalues are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Shifted {
    pub(crate) sign: f64,
    pub(crate) shift: f64,
}

impl Shifted {
    #[inline(always)]
    pub(crate) fn entry(self, a: f64, b: f64) -> f64 {
        self.sign * a - self.shift * b
    }

    /// Its entries for a factorisation, with the diagonal raised by `share` of the size of its terms.
    pub(crate) fn perturbed(self, share: f64) -> impl Fn(usize, usize, f64, f64) -> f64 + Copy + Sync {
        move |row, column, a, b| {
            self.entry(a, b) + if row == column { share * (a.abs() + (self.shift * b).abs()) } else { 0.0 }
        }
    }
}

impl<'a> Matrices<'a> {
    pub(crate) fn new(a: &'a Matrix, b: Option<&'a Matrix>) -> Result<Self> {
        let n = a.rows();
        if a.cols() != n {
            return Err(Error::Shape(format!("the stiffness matrix is {n} × {}, not square", a.cols())));
        }
        if let Some((rows, columns)) = b.map(Matrix::shape).filter(|&shape| shape != (n, n)) {
            return Err(Error::Shape(format!(
                "the stiffness matrix is {n} × {n}, but the mass matrix is {rows} × {columns}"
            )));
        }
        let pattern = Pattern::new(a.proper_indptr(), a.indices(), n);
        let on_diagonal = |row: usize| pattern.neighbours(row).contains(&(row as u32));
        let (shared, has_diagonal) = join(
            || b.is_none_or(|b| b.proper_indptr() == pattern.starts() && b.indices() == a.indices()),
            || !map_ranges(n, SCANNED_ROWS, &|mut rows| rows.all(on_diagonal)).contains(&false),
        );
        if shared && has_diagonal {
            Ok(Self { pattern, a: a.data().into(), b: b.map(|b| b.data().into()) })
        } else {
            Ok(Self::on_union(a, b))
        }
    }

    fn on_union(a: &Matrix, b: Option<&Matrix>) -> Self {
        let write = |(): &mut (), row: usize, indices: &mut Vec<u32>, values: &mut Vec<[f64; 2]>| {
            let [of_a, of_b] = [Some(a), b].map(|matrix| matrix.and_then(|matrix| matrix.outer_view(row)));
            let [mut of_a, mut of_b] =
                [&of_a, &of_b].map(|row| row.as_ref().map_or((&[][..], &[][..]), |row| (row.indices(), row.data())));
            let mut diagonal = Some(row as u32);
            while let Some(column) =
                [of_a.0.first().copied(), of_b.0.first().copied(), diagonal].into_iter().flatten().min()
            {
                let take = |rest: &mut (&[u32], &[f64])| match *rest {
                    ([first, columns @ ..], [value, values @ ..]) if *first == column => {
                        *rest = (columns, values);
                        *value
                    }
                    _ => 0.0,
                };
                indices.push(column);
                values.push([take(&mut of_a), take(&mut of_b)]);
                diagonal = diagonal.filter(|&diagonal| diagonal != column);
            }
        };
        Self::from_rows(a.rows(), b.is_some(), || (), write)
    }

    /// The matrices whose rows `write` appends, as for [`build_rows`].
    pub(crate) fn from_rows<S>(
        size: usize,
        has_mass: bool,
        scratch: impl Fn() -> S + Sync,
        write: impl Fn(&mut S, usize, &mut Vec<u32>, &mut Vec<[f64; 2]>) + Sync,
    ) -> Self {
        let (pattern, pieces) = build_rows([size; 2], scratch, write);
        let (a, b) = join(|| pieces.joined(|[a, _]| a), || has_mass.then(|| pieces.joined(|[_, b]| b)));
        Self { pattern, a: a.into(), b: b.map(Cow::from) }
    }

    /// A view of the same matrices.
    pub(crate) fn borrowed(&self) -> Matrices<'_> {
        Matrices {
            pattern: self.pattern.borrowed(),
            a: Cow::Borrowed(&self.a),
            b: self.b.as_deref().map(Cow::Borrowed),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.pattern.rows()
    }

    /// The column, aᵢⱼ and bᵢⱼ of each entry of `row`, in order.
    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64, f64)> + Clone {
        let span = self.pattern.span(row);
        let b = self.b.as_deref().map(|b| &b[span.clone()]);
        self.pattern.neighbours(row).iter().zip(&self.a[span]).enumerate().map(move |(k, (&column, &a))| {
            let column = column as usize;
            (column, a, b.map_or(f64::from(column == row), |b| b[k]))
        })
    }

    /// Makes `entries` those of `row` in the `shifted` matrix.
    #[inline(always)]
    pub(crate) fn write_row(&self, row: usize, shifted: Shifted, entries: &mut Vec<f64>) {
        let (span, columns) = (self.pattern.span(row), self.pattern.neighbours(row));
        let a = self.a[span.clone()].iter();
        entries.clear();
        match &self.b {
            Some(b) => entries.extend(a.zip(&b[span]).map(|(&a, &b)| shifted.entry(a, b))),
            None => {
                entries.extend(a.zip(columns).map(|(&a, &column)| shifted.entry(a, f64::from(column == row as u32))))
            }
        }
    }

    /// aᵢᵢ and bᵢᵢ.
    pub(crate) fn diagonal(&self, row: usize) -> (f64, f64) {
        let at = self.pattern.find(row, row).expect("the pattern includes the diagonal");
        (self.a[at], self.b.as_ref().map_or(1.0, |b| b[at]))
    }

    /// bᵢᵢ.
    pub(crate) fn mass(&self, row: usize) -> f64 {
        if self.b.is_some() { self.diagonal(row).1 } else { 1.0 }
    }

    /// sign·aᵢᵢ/bᵢᵢ for each unknown that has mass: Rayleigh quotients of unit vectors.
    pub(crate) fn diagonal_quotients(&self, sign: f64) -> impl Iterator<Item = f64> {
        (0..self.size()).map(|row| self.diagonal(row)).filter(|&(_, b)| b > 0.0).map(move |(a, b)| sign * a / b)
    }

    /// The ratio of the traces of |A| and B.
    pub(crate) fn mean_quotient(&self) -> f64 {
        let diagonal = (0..self.size()).map(|row| self.diagonal(row));
        let (a, b) = diagonal.fold((0.0, 0.0), |sum, (a, b)| (sum.0 + a.abs(), sum.1 + b));
        a / b
    }

    /// There are no more finite eigenvalues than these.
    pub(crate) fn rows_with_mass(&self) -> usize {
        self.diagonal_quotients(1.0).count()
    }

    /// The quotient of the softest row: the smallest non-zero ratio of a diagonal entry of A,
    /// or else of its row, to its mass. It gives a scale where the spectrum offers only zeros.
    pub(crate) fn softest(&self) -> f64 {
        let ratio = |row| match self.diagonal(row) {
            (0.0, mass) => self.row(row).fold(0.0, |most: f64, (_, a, _)| most.max(a.abs())) / mass,
            (own, mass) => own.abs() / mass,
        };
        let least = map_ranges(self.size(), SCANNED_ROWS, &|rows| {
            rows.map(ratio).filter(|ratio| ratio.is_normal()).min_by(f64::total_cmp)
        });
        least.into_iter().flatten().min_by(f64::total_cmp).unwrap_or(1.0)
    }

    /// A shift under which sign·A − shift·B has a positive diagonal: zero if that will
    /// do, and otherwise just under Gershgorin's bound for the diagonal of B.
    pub(crate) fn plain_shift(&self, sign: f64) -> f64 {
        if self.diagonal_quotients(sign).all(|quotient| quotient > 0.0) {
            return 0.0;
        }
        let disc = |row| {
            let edge: f64 = self.row(row).map(|(column, a, _)| if column == row { sign * a } else { -a.abs() }).sum();
            edge / self.mass(row)
        };
        (0..self.size()).map(disc).filter(|edge| edge.is_finite()).fold(0.0, f64::min) - 1e-3 * self.softest()
    }

    /// A row that is empty in both matrices leaves its unknown, and the eigenvalues, undetermined.
    pub(crate) fn check_no_empty_row(&self) -> Result<()> {
        let mut empty = (0..self.size()).filter(|&row| self.row(row).all(|(_, a, b)| a == 0.0 && b == 0.0));
        let Some(first) = empty.next() else { return Ok(()) };
        let rows = match empty.count() {
            0 => format!("row {} is", first + 1),
            more => format!("row {} and {more} more are", first + 1),
        };
        Err(Error::Shape(format!(
            "{rows} empty in both the stiffness and the mass matrix, so every number is an eigenvalue; remove unknowns that nothing uses"
        )))
    }
}
