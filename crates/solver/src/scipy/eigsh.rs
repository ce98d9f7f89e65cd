//! `eigsh`: ARPACK's `which`, `sigma` and `mode` as windows.

use super::operands::Operands;
use crate::dense::dot;
use crate::error::{Error, Result};
use crate::kernels::Row;
use crate::named::named;
use crate::operator::Operator;
use crate::options::{DEFAULT_TOLERANCE, Options, Tolerance, Verify, Window};
use crate::pencil::Pencil;
use crate::solution::Solution;
use crate::strategy::{Probe, solve};
use crate::target::Target;
use crate::vectors::Vectors;

/// The residual, in machine epsilons, that is sought for data in single precision.
const SINGLE_RESIDUAL: f64 = 8.0;

/// A start has this share of its due of a given eigenvector, or less, once in as many times.
const ABSENT: f64 = 1e-6;

named! {
    /// The eigenvalues to take, of the problem that the [`Mode`] makes.
    Which, "choice of eigenvalues" {
        /// Those of the largest magnitude.
        LargestMagnitude = "lm",
        /// Those of the smallest magnitude.
        SmallestMagnitude = "sm",
        /// The highest.
        Highest = "la",
        /// The lowest.
        Lowest = "sa",
        /// Half from each end.
        BothEnds = "be",
    }
}

named! {
    /// What a shift σ makes of each eigenvalue λ.
    Mode, "mode" {
        /// 1/(λ − σ).
        Normal = "normal",
        /// λ/(λ − σ). A is positive semidefinite, and B may be indefinite.
        Buckling = "buckling",
        /// (λ + σ)/(λ − σ).
        Cayley = "cayley",
    }
}

/// The arguments of `eigsh` beside A and B.
pub struct Eigsh<'a> {
    /// Which eigenvalues.
    pub which: Which,
    /// σ and what it does.
    pub shift: Option<(f64, Mode)>,
    /// (A − σB)⁻¹ if there is a shift, and otherwise B⁻¹.
    pub inverse: Option<&'a dyn Operator>,
    /// The relative residual, or `None` for eigenvalues to full precision.
    pub tolerance: Option<f64>,
    /// The user's start. Only a single pair is sought from it.
    pub start: Option<Vectors>,
}

impl Which {
    /// The choice among numbers of the opposite sign, if `factor` is negative.
    fn times(self, factor: f64) -> Self {
        match self {
            Self::Highest if factor < 0.0 => Self::Lowest,
            Self::Lowest if factor < 0.0 => Self::Highest,
            _ => self,
        }
    }

    /// The window for this choice among the numbers `factor`/(λ − `pole`) + c, which vanish at λ = `zero` if that is finite.
    fn window(self, modes: usize, pole: f64, factor: f64, zero: Option<f64>) -> Window {
        match (self.times(factor), zero) {
            (Self::LargestMagnitude, None) => Window::Near(pole),
            (Self::LargestMagnitude, Some(far)) => Window::Ratio { near: pole, far },
            (Self::SmallestMagnitude, None) => Window::Farthest(pole),
            (Self::SmallestMagnitude, Some(near)) => Window::Ratio { near, far: pole },
            (Self::Highest, _) => Window::Above(pole),
            (Self::Lowest, _) => Window::Below(pole),
            // The odd one goes to the high end of those numbers.
            (Self::BothEnds, _) => {
                Window::Around { value: pole, below: if factor < 0.0 { modes - modes / 2 } else { modes / 2 } }
            }
        }
    }
}

struct Scaled<'a>(f64, &'a dyn Operator);

impl Operator for Scaled<'_> {
    fn apply(&self, x: &[Row], y: &mut [Row]) {
        self.1.apply(x, y);
        y.as_flattened_mut().iter_mut().for_each(|entry| *entry *= self.0);
    }

    fn apply_to_one(&self, x: &[f64], y: &mut [f64]) {
        self.1.apply_to_one(x, y);
        y.iter_mut().for_each(|entry| *entry *= self.0);
    }

    fn precision(&self) -> f64 {
        self.1.precision()
    }
}

impl Eigsh<'_> {
    /// The pairs, in no set order, and whether the start lacked one of them. `options` give their number and the limits.
    ///
    /// # Errors
    /// As [`solve`].
    pub fn solve(self, operands: Operands, options: Options) -> Result<(Solution, bool)> {
        let modes = options.modes;
        match self.shift {
            None => {
                let window = match self.which {
                    Which::LargestMagnitude => Some(Window::Farthest(0.0)),
                    Which::SmallestMagnitude => Some(Window::Near(0.0)),
                    Which::BothEnds => Some(Window::BothEnds),
                    Which::Highest | Which::Lowest => None,
                };
                self.in_window(operands, Options { window, largest: self.which == Which::Highest, ..options }, None)
            }
            Some((0.0, mode)) if mode != Mode::Normal => {
                Err(Error::Option(format!("the {mode} mode needs a sigma other than 0")))
            }
            Some((shift, Mode::Buckling)) if let Some(b) = operands.b => {
                // With μ = 1/λ, B x = μ A x has a semidefinite mass, and λ/(λ − σ) = −σ⁻¹/(μ − σ⁻¹).
                let window = Some(self.which.window(modes, shift.recip(), -shift, None));
                let (swapped, scaled) =
                    (Operands { a: b, b: Some(operands.a), ..operands }, self.inverse.map(|it| Scaled(-shift, it)));
                let inverse = scaled.as_ref().map(|scaled| (shift.recip(), scaled as &dyn Operator));
                let (mut solution, was_lacking) =
                    self.in_window(swapped, Options { window, ..options }, inverse).map_err(swap_names)?;
                solution.eigenvalues.iter_mut().for_each(|value| *value = value.recip());
                Ok((solution, was_lacking))
            }
            Some((shift, mode)) => {
                let (factor, zero) = match mode {
                    Mode::Normal => (1.0, None),
                    Mode::Buckling => (shift, Some(0.0)),
                    Mode::Cayley => (shift, Some(-shift)),
                };
                let window = Some(self.which.window(modes, shift, factor, zero));
                self.in_window(operands, Options { window, ..options }, self.inverse.map(|inverse| (shift, inverse)))
            }
        }
    }

    fn in_window(
        &self,
        operands: Operands,
        options: Options,
        inverse: Option<(f64, &dyn Operator)>,
    ) -> Result<(Solution, bool)> {
        operands.with_pencil(|pencil| {
            let mut pencil = pencil;
            let target = Target::of(&options).and_then(|target| target.shift);
            pencil.inverse = inverse.filter(|&(shift, _)| Some(shift) == target);
            pencil.mass_inverse = self.inverse.filter(|_| self.shift.is_none());
            let tolerance = self.tolerance.unwrap_or_else(|| finest_tolerance(&pencil, operands.epsilon));
            let options = Options {
                tolerance: Tolerance::Relative(tolerance),
                accept_rounding_limit: true,
                verify: if options.verify == Verify::Auto { Verify::Quick } else { options.verify },
                first_vector: self.start.clone().filter(|_| options.modes == 1),
                ..options
            };
            let solution = solve(&pencil, &options)?;
            let was_lacking = self
                .start
                .as_ref()
                .is_some_and(|start| solution.converged && lacks_one(&pencil, start, &solution.vectors));
            Ok((solution, was_lacking))
        })
    }
}

/// The error in terms of the matrices as the user named them.
fn swap_names(error: Error) -> Error {
    let other = |matrix: &str| if matrix == "mass" { "stiffness" } else { "mass" };
    match error {
        Error::IndefiniteMass => {
            Error::Option("the buckling mode needs a positive semidefinite A, and this one is indefinite".into())
        }
        Error::NotSymmetric { matrix, row, column } => Error::NotSymmetric { matrix: other(matrix), row, column },
        error => error,
    }
}

/// The tolerance that gives eigenvalues to full precision. It is lower if they are close together and far from zero.
fn finest_tolerance(pencil: &Pencil, epsilon: f64) -> f64 {
    let spread = Probe::of(pencil).spread;
    DEFAULT_TOLERANCE.max(SINGLE_RESIDUAL * epsilon)
        * if spread.is_nan() { 1.0 } else { (10.0 * spread).clamp(1e-6, 1.0) }
}

/// Whether `start` has no part along one of the `vectors`, as when it lies in a sector of some symmetry.
fn lacks_one(pencil: &Pencil, start: &Vectors, vectors: &Vectors) -> bool {
    let start = if pencil.is_complex { &start.real_form() } else { start };
    let (mut weighted, width) = (vec![0.0; pencil.rows()], vectors.columns());
    pencil.mass_times_one(start.as_slice(), &mut weighted);
    let (mut overlaps, imaginary) = (vec![[0.0; 2]; width], vectors.imaginary());
    for (row, (entries, weighted)) in vectors.as_slice().chunks(width).zip(weighted.chunks(pencil.parts())).enumerate()
    {
        let (u, v) = (weighted[0], weighted.get(1).copied().unwrap_or(0.0));
        for (column, (sums, re)) in overlaps.iter_mut().zip(entries).enumerate() {
            let im = imaginary.map_or(0.0, |imaginary| imaginary[row * width + column]);
            *sums = [sums[0] + re * u + im * v, sums[1] + re * v - im * u];
        }
    }
    let due = (dot(start.as_slice(), &weighted) / pencil.size() as f64).sqrt();
    overlaps.into_iter().any(|[re, im]| re.hypot(im) < ABSENT * due)
}
