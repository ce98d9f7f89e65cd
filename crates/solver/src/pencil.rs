//! The problem A x = λ B x, as matrices, a hierarchy of them, or operators.

use crate::error::{Error, Result};
use crate::factor::ordering::inverse;
use crate::factor::{Factoriser, mass};
use crate::kernels::Row;
use crate::kernels::rows::Sparse;
use crate::matrices::{Matrices, Matrix};
use crate::operator::Operator;
use crate::options::{Options, Precond};
use crate::rates::NEGLIGIBLE_SECONDS;
use crate::real_form::{self, ComplexMatrix};
use std::sync::OnceLock;

/// A symmetric or Hermitian A with a positive definite or semidefinite B.
pub struct Pencil<'a> {
    /// The rows of the real matrices, of which a complex unknown takes two.
    rows: usize,
    /// Whether those matrices are the [real form](crate::real_form) of Hermitian ones.
    pub(crate) is_complex: bool,
    pub(crate) form: Form<'a>,
    /// The levels below this one, coarsest first.
    pub(crate) coarser: Vec<Pencil<'a>>,
    pub(crate) prolongation: Prolongation<'a>,
    /// For a renumbered copy, where each of the caller's unknowns lies. Otherwise empty.
    pub(crate) places: Vec<u32>,
    /// Whether it was made from levels, even a single one.
    pub(crate) has_levels: bool,
    /// Whether B is positive definite, as opposed to singular, once that is known.
    definite: OnceLock<bool>,
    pub(crate) preconditioner: Option<&'a dyn Operator>,
}

/// How a level's unknowns follow from the level below.
pub(crate) enum Prolongation<'a> {
    /// As the means of two parents. Empty on the coarsest level.
    Midpoints(&'a [[u32; 2]]),
    /// By a matrix, which is kept with its transpose.
    Weights { interpolation: Sparse, restriction: Sparse },
}

pub(crate) enum Form<'a> {
    Matrices(Matrices<'a>),
    Operators { a: &'a dyn Operator, b: Option<&'a dyn Operator> },
}

/// One discretisation in a hierarchy for multigrid.
#[derive(Clone, Copy)]
pub struct Level<'a> {
    stiffness: &'a Matrix,
    mass: &'a Matrix,
    parents: &'a [[u32; 2]],
}

impl<'a> Level<'a> {
    /// A level whose unknown i is interpolated as the mean of unknowns `parents[i]` of
    /// the level below. A parent of `u32::MAX` stands for zero. The coarsest level's
    /// `parents` are not read.
    pub fn new(stiffness: &'a Matrix, mass: &'a Matrix, parents: &'a [[u32; 2]]) -> Self {
        Self { stiffness, mass, parents }
    }
}

impl<'a> Pencil<'a> {
    fn with_form(rows: usize, form: Form<'a>, definite: Option<bool>) -> Self {
        let definite = definite.map_or_else(OnceLock::new, OnceLock::from);
        let (coarser, prolongation, places) = (Vec::new(), Prolongation::Midpoints(&[]), Vec::new());
        let (is_complex, has_levels, preconditioner) = (false, false, None);
        Self { rows, is_complex, form, coarser, prolongation, places, has_levels, definite, preconditioner }
    }

    /// The pencil of matrices whose mass is known to be definite.
    pub(crate) fn of_definite(matrices: Matrices<'a>) -> Self {
        Self::with_form(matrices.size(), Form::Matrices(matrices), Some(true))
    }

    /// The same, with row `order[i]` of `matrices` as unknown i.
    pub(crate) fn renumbered(matrices: &Matrices, order: &[u32]) -> Self {
        let places = inverse(order);
        let renumbered = Self::of_definite(matrices.renumbered(order, &places));
        Self { places, ..renumbered }
    }

    /// The pencil of two sparse matrices. Without `mass`, B is the identity.
    ///
    /// It takes time and memory in proportion to the matrices. If only a large factorisation can tell whether
    /// the mass is indefinite, that check is left to the first solve.
    ///
    /// # Errors
    /// If they are not square, of one size, finite and symmetric, if `mass` is indefinite, or if
    /// a row is empty in both.
    pub fn new(stiffness: &'a Matrix, mass: Option<&'a Matrix>) -> Result<Self> {
        Self::checked(Matrices::new(stiffness, mass)?)
    }

    /// The pencil of two complex Hermitian matrices, which it copies. Its eigenvalues are real, and its
    /// vectors have [imaginary parts](crate::Vectors::imaginary).
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn hermitian(stiffness: &ComplexMatrix, mass: Option<&ComplexMatrix>) -> Result<Self> {
        match Self::checked(real_form::of(stiffness, mass)?) {
            Err(Error::NotSymmetric { matrix, row, column }) => {
                Err(Error::NotHermitian { matrix, row: row.div_ceil(2), column: column.div_ceil(2) })
            }
            pencil => Ok(Self { is_complex: true, ..pencil? }),
        }
    }

    fn checked(matrices: Matrices<'a>) -> Result<Self> {
        let matrices = matrices.finite_and_symmetric()?;
        let definite = match matrices.b.is_none() || matrices.size() == 0 {
            true => Some(true),
            false => mass::is_definite(&Factoriser::new(&matrices, &Options::new(1)), NEGLIGIBLE_SECONDS)?,
        };
        if definite != Some(true) {
            matrices.check_no_empty_row()?;
        }
        Ok(Self::with_form(matrices.size(), Form::Matrices(matrices), definite))
    }

    /// The pencil of the last of `levels`, which run from coarse to fine.
    ///
    /// They are taken to come from finite element assembly: symmetric, with positive
    /// definite mass matrices. Neither is checked.
    ///
    /// # Errors
    /// If there is no level, or the sizes and parents do not fit together.
    pub fn from_levels(levels: &[Level<'a>]) -> Result<Self> {
        let mut pencils: Vec<Self> = Vec::new();
        for (number, level) in levels.iter().enumerate() {
            let mut pencil = Self::of_definite(Matrices::new(level.stiffness, Some(level.mass))?);
            if let Some(below) = pencils.last() {
                // Adding one turns the mark for "no parent" into zero.
                let most = level.parents.as_flattened().iter().map(|parent| parent.wrapping_add(1)).max();
                if below.rows == 0
                    || level.parents.len() != pencil.rows
                    || most.is_some_and(|most| most as usize > below.rows)
                {
                    return Err(Error::Shape(format!("the parents of level {number} do not match the level below")));
                }
                pencil.prolongation = Prolongation::Midpoints(level.parents);
            }
            pencils.push(pencil);
        }
        let finest = pencils.pop().ok_or_else(|| Error::Shape("a hierarchy needs at least one level".into()))?;
        Ok(Self { coarser: pencils, has_levels: true, ..finest })
    }

    /// A matrix-free pencil with `size` unknowns. Without `mass`, B is the identity;
    /// with it, B must be positive definite.
    pub fn from_operators(size: usize, stiffness: &'a dyn Operator, mass: Option<&'a dyn Operator>) -> Self {
        Self::with_form(size, Form::Operators { a: stiffness, b: mass }, Some(true))
    }

    /// Supplies T, a symmetric positive definite approximation to (A − σB)⁻¹, for
    /// [`Precond::Auto`](crate::Precond::Auto) to use.
    #[must_use]
    pub fn with_preconditioner(self, preconditioner: &'a dyn Operator) -> Self {
        Self { preconditioner: Some(preconditioner), ..self }
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        if self.is_complex { self.rows / 2 } else { self.rows }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// Finds out whether B is definite, if that is still open, within the limits of `factoriser`.
    pub(crate) fn classify_mass(&self, factoriser: &Factoriser) -> Result<()> {
        if self.definite.get().is_none()
            && let Some(definite) = mass::by_factorising(factoriser, mass::CHECK_SECONDS)?
        {
            self.definite.get_or_init(|| definite);
        }
        Ok(())
    }

    /// Whether B is definite. One too large to check is assumed to be, if its diagonal is positive.
    pub(crate) fn is_definite(&self) -> bool {
        let all_have_mass = |matrices: &Matrices| (0..self.rows).all(|row| matrices.mass(row) > 0.0);
        self.definite.get().copied().unwrap_or_else(|| self.matrices().is_none_or(all_have_mass))
    }

    pub(crate) fn matrices(&self) -> Option<&Matrices<'a>> {
        match &self.form {
            Form::Matrices(matrices) => Some(matrices),
            Form::Operators { .. } => None,
        }
    }

    /// `output` ← B·`x`.
    pub(crate) fn times_mass(&self, x: &[Row], output: &mut [Row]) {
        match self.form {
            Form::Matrices(ref matrices) => matrices.times_mass(x, output),
            Form::Operators { b: Some(b), .. } => b.apply(x, output),
            Form::Operators { b: None, .. } => output.copy_from_slice(x),
        }
    }

    /// The kind of multigrid on its levels: geometric if the caller gave them, and otherwise algebraic.
    pub(crate) fn multigrid(&self) -> Precond {
        if self.has_levels { Precond::Multigrid } else { Precond::Amg }
    }

    /// Every level, coarsest first, ending with this one.
    pub(crate) fn levels(&self) -> Vec<&Self> {
        self.coarser.iter().chain([self]).collect()
    }
}
