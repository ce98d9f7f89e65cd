//! The problem A x = λ B x, as matrices, a hierarchy of them, or operators.

use crate::error::{Error, Result};
use crate::factor::ordering::inverse;
use crate::factor::{Factoriser, Limits, mass};
use crate::kernels::Row;
use crate::kernels::rows::Sparse;
use crate::matrices::{Matrices, Matrix};
use crate::operator::{Operator, Stored};
use crate::options::Options;
use crate::real_form::{self, ComplexMatrix};
use crate::work::{self, SLICE};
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
    /// The caller's own (A − σB)⁻¹ with its σ, and B⁻¹.
    pub(crate) inverse: Option<(f64, &'a dyn Operator)>,
    pub(crate) mass_inverse: Option<&'a dyn Operator>,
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
        let (is_complex, has_levels, preconditioner, inverse, mass_inverse) = (false, false, None, None, None);
        Self {
            rows,
            is_complex,
            form,
            coarser,
            prolongation,
            places,
            has_levels,
            definite,
            preconditioner,
            inverse,
            mass_inverse,
        }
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
        Self::checked(Matrices::new(stiffness, mass)?, false, None)
    }

    /// The pencil of two complex Hermitian matrices, which it copies. Its eigenvalues are real, and its
    /// vectors have [imaginary parts](crate::Vectors::imaginary).
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn hermitian(stiffness: &ComplexMatrix, mass: Option<&ComplexMatrix>) -> Result<Self> {
        Self::checked(real_form::of(stiffness, mass)?, true, None)
    }

    /// The pencil of `matrices`, which may be a real form, and may be asymmetric by the share `leeway`.
    pub(crate) fn checked(matrices: Matrices<'a>, is_complex: bool, leeway: Option<f64>) -> Result<Self> {
        let matrices = matrices.finite_and_symmetric(leeway).map_err(|error| error.of_matrix(None, is_complex))?;
        let definite = match matrices.b.is_none() || matrices.size() == 0 {
            true => Some(true),
            false => mass::is_definite(&Factoriser::new(&matrices, Limits::default()), 2.0 * work::NEGLIGIBLE)?,
        };
        if definite != Some(true) {
            matrices.check_no_empty_row(if is_complex { 2 } else { 1 })?;
        }
        Ok(Self { is_complex, ..Self::with_form(matrices.size(), Form::Matrices(matrices), definite) })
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
        Self::of_operators(size, false, stiffness, mass)
    }

    /// The same for operators that may work on a real form.
    pub(crate) fn of_operators(
        size: usize,
        is_complex: bool,
        a: &'a dyn Operator,
        b: Option<&'a dyn Operator>,
    ) -> Self {
        let rows = if is_complex { 2 * size } else { size };
        Self { is_complex, ..Self::with_form(rows, Form::Operators { a, b }, Some(true)) }
    }

    /// Supplies T, a symmetric positive definite approximation to (A − σB)⁻¹, for
    /// [`Precond::Auto`](crate::Precond::Auto) to use.
    #[must_use]
    pub fn with_preconditioner(self, preconditioner: &'a dyn Operator) -> Self {
        Self { preconditioner: Some(preconditioner), ..self }
    }

    /// Supplies (A − `shift`·B)⁻¹, which is then used for any [`Window`](crate::Window) around that shift. It may
    /// be inexact, and the matrix may be singular.
    #[must_use]
    pub fn with_inverse(self, shift: f64, inverse: &'a dyn Operator) -> Self {
        Self { inverse: Some((shift, inverse)), ..self }
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.rows / self.parts()
    }

    /// The rows for each unknown.
    pub(crate) fn parts(&self) -> usize {
        if self.is_complex { 2 } else { 1 }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// Finds out whether B is definite, if that is still open, within the limits of `factoriser`.
    pub(crate) fn classify_mass(&self, factoriser: &Factoriser) -> Result<()> {
        if self.definite.get().is_none()
            && let Some(definite) = mass::by_factorising(factoriser, mass::CHECK_WORK)?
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

    /// `output` ← A·`x`.
    pub(crate) fn times_stiffness(&self, x: &[Row], output: &mut [Row]) {
        match self.form {
            Form::Matrices(ref matrices) => matrices.pattern.multiply(&matrices.a, x, output),
            Form::Operators { a, .. } => a.apply(x, output),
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

    /// `output` ← A·`x`, for a single vector.
    pub(crate) fn stiffness_times_one(&self, x: &[f64], output: &mut [f64]) {
        match self.form {
            Form::Matrices(ref matrices) => matrices.multiply_one(&matrices.a, self.is_complex, x, output),
            Form::Operators { a, .. } => a.apply_to_one(x, output),
        }
    }

    /// `output` ← B·`x`, for a single vector.
    pub(crate) fn mass_times_one(&self, x: &[f64], output: &mut [f64]) {
        match self.form {
            Form::Matrices(ref matrices @ Matrices { b: Some(ref b), .. }) => {
                matrices.multiply_one(b, self.is_complex, x, output)
            }
            Form::Operators { b: Some(b), .. } => b.apply_to_one(x, output),
            _ => output.copy_from_slice(x),
        }
    }

    pub(crate) fn has_mass(&self) -> bool {
        matches!(self.form, Form::Matrices(Matrices { b: Some(_), .. }) | Form::Operators { b: Some(_), .. })
    }

    /// Whether B is an operator, of which nothing shows that it is definite.
    pub(crate) fn may_be_singular(&self) -> bool {
        matches!(self.form, Form::Operators { b: Some(_), .. })
    }

    /// Each bᵢᵢ, if there is a mass and its entries are known.
    pub(crate) fn mass_diagonal(&self) -> Option<Vec<f64>> {
        let own = |row: usize| match self.form {
            Form::Matrices(ref matrices) => matrices.b.as_ref().map(|_| matrices.mass(row)),
            Form::Operators { b, .. } => {
                let (row, mut own) = (if self.is_complex { row & !1 } else { row }, 0.0);
                b?.stored()?.read(row, &mut |column, entry| own += if column == row { entry } else { 0.0 });
                Some(own)
            }
        };
        (0..self.rows).map(own).collect()
    }

    /// Whether B is known to be diagonal, as the identity is.
    pub(crate) fn has_diagonal_mass(&self) -> bool {
        let is_alone = |row: usize| match self.form {
            Form::Matrices(ref matrices) => matrices.row(row).all(|(column, _, b)| column == row || b == 0.0),
            Form::Operators { b, .. } => b.and_then(Operator::stored).is_some_and(|b| {
                let mut is_alone = true;
                b.read(row, &mut |column, entry| is_alone &= column == row || entry == 0.0);
                is_alone
            }),
        };
        !self.has_mass() || (0..self.rows).step_by(self.parts()).all(is_alone)
    }

    /// The work of a product of A, and of B, with one vector.
    pub(crate) fn product_work(&self) -> [f64; 2] {
        match self.form {
            Form::Matrices(ref matrices) => {
                let entries = (matrices.a.len() / if self.is_complex { 3 } else { 1 }) as f64;
                [entries, if self.has_mass() { entries } else { 0.0 }]
            }
            Form::Operators { a, b } => {
                let of =
                    |operator: &dyn Operator| operator.stored().map_or(work::unknown_product(self.rows), Stored::work);
                [of(a), b.map_or(0.0, of)]
            }
        }
    }

    /// The machine epsilon of the products.
    pub(crate) fn precision(&self) -> f64 {
        match self.form {
            Form::Matrices(_) => f64::EPSILON,
            Form::Operators { a, b } => a.precision().max(b.map_or(0.0, Operator::precision)),
        }
    }

    /// What factorises the matrices, if there are any, once for each slice of the modes and once for a window.
    pub(crate) fn factoriser(&self, options: &Options) -> Option<Factoriser<'_>> {
        let uses = (1 + options.modes / SLICE + usize::from(options.window.is_some())) as f64;
        let limits = Limits { bytes: options.memory_limit, control: options.control.clone(), uses };
        self.matrices().map(|matrices| Factoriser::new(matrices, limits))
    }

    /// The error for a singular mass with too few eigenvalues. The numbers are those of the real matrices.
    pub(crate) fn too_few_finite(&self, found: usize, wanted: usize) -> Error {
        let [found, wanted] = [found, wanted].map(|number| number / self.parts());
        Error::SingularMass(format!(
            "the pencil has only {found} finite eigenvalues, fewer than the {wanted} modes asked for"
        ))
    }

    /// Every level, coarsest first, ending with this one.
    pub(crate) fn levels(&self) -> Vec<&Self> {
        self.coarser.iter().chain([self]).collect()
    }
}
