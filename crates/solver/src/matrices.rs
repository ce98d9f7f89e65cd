//! A and B as sparse matrices on one pattern that includes the diagonal.

use crate::error::{Error, Result};
use crate::kernels::Row;
use crate::kernels::rows::build_rows;
use crate::kernels::sparse::Pattern;
use crate::kernels::tasks::{fill, join, map_items, map_ranges};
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

/// Room for the entries of some rows, which is zero until they are written.
pub(crate) struct Unwritten<'a> {
    columns: &'a mut [u32],
    a: &'a mut [f64],
    b: &'a mut [f64],
    at: usize,
}

impl Unwritten<'_> {
    #[inline(always)]
    pub(crate) fn push(&mut self, column: u32, a: f64, b: f64) {
        (self.columns[self.at], self.a[self.at]) = (column, a);
        if let Some(entry) = self.b.get_mut(self.at) {
            *entry = b;
        }
        self.at += 1;
    }

    /// Entries of A alone.
    #[inline(always)]
    fn extend(&mut self, columns: &[u32], a: &[f64]) {
        self.columns[self.at..][..a.len()].copy_from_slice(columns);
        self.a[self.at..][..a.len()].copy_from_slice(a);
        self.at += a.len();
    }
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

/// The size of a stiffness and a mass matrix with these shapes.
pub(crate) fn common_size((n, columns): (usize, usize), mass: Option<(usize, usize)>) -> Result<usize> {
    match mass.filter(|&shape| shape != (n, n)) {
        _ if columns != n => Err(Error::Shape(format!("the stiffness matrix is {n} × {columns}, not square"))),
        Some((rows, columns)) => {
            Err(Error::Shape(format!("the stiffness matrix is {n} × {n}, but the mass matrix is {rows} × {columns}")))
        }
        None => Ok(n),
    }
}

/// The columns of either of two sorted rows, with `diagonal` among them, and the two entries in each.
#[inline(always)]
pub(crate) fn merge_rows<T: Copy + Default>(
    diagonal: usize,
    [mut a, mut b]: [(&[u32], &[T]); 2],
    mut visit: impl FnMut(u32, T, T),
) {
    let mut diagonal = diagonal as u32;
    loop {
        let column = diagonal.min(*a.0.first().unwrap_or(&u32::MAX)).min(*b.0.first().unwrap_or(&u32::MAX));
        if column == u32::MAX {
            return;
        }
        let take = |rest: &mut (&[u32], &[T])| match *rest {
            ([first, columns @ ..], [value, values @ ..]) if *first == column => {
                *rest = (columns, values);
                *value
            }
            _ => T::default(),
        };
        visit(column, take(&mut a), take(&mut b));
        diagonal = if diagonal == column { u32::MAX } else { diagonal };
    }
}

/// The columns and entries in `row` of a matrix, or none without one.
#[inline(always)]
pub(crate) fn entries_of<T>(matrix: Option<&sprs::CsMatI<T, u32>>, row: usize) -> (&[u32], &[T]) {
    let Some(matrix) = matrix else { return (&[], &[]) };
    let span = matrix.indptr().outer_inds_sz(row);
    (&matrix.indices()[span.clone()], &matrix.data()[span])
}

impl<'a> Matrices<'a> {
    pub(crate) fn new(a: &'a Matrix, b: Option<&'a Matrix>) -> Result<Self> {
        let n = common_size(a.shape(), b.map(Matrix::shape))?;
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
        let rows = |row: usize| [entries_of(Some(a), row), entries_of(b, row)];
        let length = |row: usize| match rows(row) {
            [(columns, _), ([], _)] => columns.len() + usize::from(!columns.contains(&(row as u32))),
            both => {
                let mut length = 0;
                merge_rows(row, both, |_, _, _| length += 1);
                length
            }
        };
        Self::from_lengths(a.rows(), b.is_some(), &length, &|row, out| match rows(row) {
            [(columns, values), ([], _)] => {
                let under = columns.iter().filter(|&&column| column < row as u32).count();
                out.extend(&columns[..under], &values[..under]);
                if columns.get(under) != Some(&(row as u32)) {
                    out.push(row as u32, 0.0, 0.0);
                }
                out.extend(&columns[under..], &values[under..]);
            }
            both => merge_rows(row, both, |column, a, b| out.push(column, a, b)),
        })
    }

    /// The matrices whose rows have these lengths, and the entries that `write` gives them.
    pub(crate) fn from_lengths(
        size: usize,
        has_mass: bool,
        length: &(dyn Fn(usize) -> usize + Sync),
        write: &(dyn Fn(usize, &mut Unwritten) + Sync),
    ) -> Self {
        let lengths = map_ranges(size, SCANNED_ROWS, &|rows| Vec::from_iter(rows.map(|row| length(row) as u32)));
        let ends = lengths.iter().flatten().scan(0, |end, length| {
            *end += length;
            Some(*end)
        });
        let starts: Vec<u32> = [0].into_iter().chain(ends).collect();
        let entries = starts[size] as usize;
        let (mut indices, mut a, mut b) =
            (vec![0; entries], vec![0.0; entries], vec![0.0; entries * usize::from(has_mass)]);
        let (mut rest, mut tasks) = ((&mut indices[..], &mut a[..], &mut b[..]), Vec::new());
        for rows in (0..size).step_by(SCANNED_ROWS).map(|first| first..size.min(first + SCANNED_ROWS)) {
            let own = ..(starts[rows.end] - starts[rows.start]) as usize;
            let (columns, a) = rest.0.split_off_mut(own).zip(rest.1.split_off_mut(own)).expect("the lengths add up");
            tasks.push((rows, Unwritten { columns, a, b: rest.2.split_off_mut(own).unwrap_or_default(), at: 0 }));
        }
        map_items(tasks, &|_, (rows, mut out)| rows.for_each(|row| write(row, &mut out)));
        Self { pattern: Pattern::new(starts, indices, size), a: a.into(), b: has_mass.then(|| b.into()) }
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

    /// `output` ← B·`x`.
    pub(crate) fn times_mass(&self, x: &[Row], output: &mut [Row]) {
        match &self.b {
            Some(b) => self.pattern.multiply(b, x, output),
            None => fill(output, 1, |rows, output| output.copy_from_slice(&x[rows])),
        }
    }

    /// `output` ← M·`x` for a single vector, where `values` are those of A or B.
    pub(crate) fn multiply_one(&self, values: &[f64], is_complex: bool, x: &[f64], output: &mut [f64]) {
        match is_complex {
            true => self.pattern.multiply_one_complex(values, x, output),
            false => self.pattern.multiply_one(values, x, output),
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
    /// Each unknown has so many `parts`.
    pub(crate) fn check_no_empty_row(&self, parts: usize) -> Result<()> {
        let mut empty =
            (0..self.size() / parts).filter(|&row| self.row(parts * row).all(|(_, a, b)| a == 0.0 && b == 0.0));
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
