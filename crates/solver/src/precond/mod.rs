//! Preconditioners: symmetric positive definite approximations T to (A − σB)⁻¹.

pub(crate) mod chebyshev;
pub(crate) mod cholesky;
mod incomplete;
pub(crate) mod multigrid;
mod smoother;

use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::iteration::Pair;
use crate::kernels::simd::Lanes;
use crate::kernels::tasks::fill;
use crate::kernels::{Panel, Row};
use crate::matrices::{Matrices, Shifted};
use crate::operator::Operator;
use crate::options::{Options, Precond};
use crate::pencil::Pencil;

/// The iteration's current estimates of the eigenvalues.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// The block, ascending.
    pub(crate) pairs: &'a [Pair],
    /// How many of the lowest are asked for, and how many have converged.
    pub(crate) wanted: usize,
    pub(crate) converged: usize,
    /// Iterations since the residuals last halved.
    pub(crate) idle: usize,
}

/// A shift proved to lie under the spectrum.
#[derive(Clone, Copy)]
pub(crate) struct LowerBound {
    pub(crate) shift: f64,
    /// How far under zero rounding was seen to take a zero eigenvalue.
    pub(crate) error_bound: f64,
}

pub(crate) trait Preconditioner: Send {
    /// Sets each lane of `output` to a multiple of T times that lane of `input`, which may
    /// be overwritten. Multiplying by `scales` would give the lanes unit length.
    fn apply(&mut self, input: &mut [Panel], scales: &[Row], output: &mut [Panel]);

    /// A chance to move σ, before each iteration.
    fn retarget(&mut self, _target: Target) {}

    fn lower_bound(&self) -> Option<LowerBound> {
        None
    }
}

/// Builds any preconditioner but multigrid, whose shift comes from a coarse solve.
pub(crate) fn build<'a>(
    kind: Precond,
    pencil: &'a Pencil<'a>,
    factoriser: Option<&'a Factoriser<'a>>,
    options: &Options,
) -> Result<Box<dyn Preconditioner + 'a>> {
    let sign = options.sign();
    let plain = |matrices: &Matrices| Shifted { sign, shift: matrices.plain_shift(sign) };
    Ok(match (kind, pencil.preconditioner, factoriser) {
        (Precond::None, ..) => Box::new(Identity),
        (Precond::Auto, Some(operator), _) => Box::new(Supplied(operator)),
        (Precond::Jacobi, _, Some(Factoriser { matrices, .. })) => Box::new(Jacobi::new(matrices, plain(matrices))),
        (Precond::Incomplete, _, Some(Factoriser { matrices, .. })) => {
            Box::new(incomplete::Incomplete::new(matrices, plain(matrices))?)
        }
        (Precond::Chebyshev, _, Some(Factoriser { matrices, .. })) => {
            Box::new(chebyshev::Chebyshev::new(matrices, sign))
        }
        (Precond::Cholesky, _, Some(factoriser)) => {
            Box::new(cholesky::Cholesky::new(factoriser, sign, options.expected_shift())?)
        }
        _ => {
            return Err(Error::Option(format!("the {kind} preconditioner needs matrices, not operators")));
        }
    })
}

struct Identity;

impl Preconditioner for Identity {
    fn apply(&mut self, input: &mut [Panel], _: &[Row], output: &mut [Panel]) {
        input.swap_with_slice(output);
    }
}

struct Supplied<'a>(&'a dyn Operator);

impl Preconditioner for Supplied<'_> {
    fn apply(&mut self, input: &mut [Panel], _: &[Row], output: &mut [Panel]) {
        input.iter().zip(output).for_each(|(input, output)| self.0.apply(input, output));
    }
}

struct Jacobi {
    reciprocals: Vec<f64>,
}

impl Jacobi {
    fn new(matrices: &Matrices, shifted: Shifted) -> Self {
        let diagonal = (0..matrices.size()).map(|row| matrices.diagonal(row)).map(|(a, b)| shifted.entry(a, b));
        Self { reciprocals: diagonal.map(|entry| if entry.is_normal() { entry.abs().recip() } else { 0.0 }).collect() }
    }
}

impl Preconditioner for Jacobi {
    fn apply(&mut self, input: &mut [Panel], _: &[Row], output: &mut [Panel]) {
        for (input, output) in input.iter().zip(output) {
            fill(output, 3, |rows, output| {
                for ((output, input), &reciprocal) in
                    output.iter_mut().zip(&input[rows.clone()]).zip(&self.reciprocals[rows])
                {
                    *output = input.times(Row::splat(reciprocal));
                }
            });
        }
    }
}
