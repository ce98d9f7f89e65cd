//! Making a preconditioner of a given kind.

use super::{Preconditioner, chebyshev, cholesky, incomplete};
use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::kernels::simd::Lanes;
use crate::kernels::tasks::fill;
use crate::kernels::{Panel, Row};
use crate::matrices::{Matrices, Shifted};
use crate::operator::Operator;
use crate::options::{Options, Precond};
use crate::pencil::Pencil;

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
