//! The size of the block, and the iteration's settings where the options leave them open.

use crate::kernels::LANES;
use crate::options::{Method, Momentum, Options, Precond, Restart, Route};
use crate::pencil::Pencil;
use crate::precond::chebyshev;
use crate::solution::Plan;
use crate::work;

/// A V-cycle takes about as long as this many single-precision products.
const CYCLE_PRODUCTS: usize = 15;

/// The most spare vectors that a block may grow to have.
pub(super) const MOST_SPARE: usize = 128;

/// The block that gives `wanted` vectors at least one spare, and wastes no lane.
pub(crate) fn with_spares(wanted: usize) -> usize {
    (wanted + 1 + wanted / 8).next_multiple_of(LANES)
}

/// The products with a matrix that one use of a preconditioner is worth, unless it is a factor.
pub(crate) fn products_in(precond: Precond, pencil: &Pencil) -> f64 {
    match (precond, pencil.matrices()) {
        (Precond::Multigrid | Precond::Amg, _) => CYCLE_PRODUCTS as f64,
        (Precond::Chebyshev, Some(matrices)) => chebyshev::DEGREE as f64 * work::scattering(&matrices.pattern),
        _ => 0.0,
    }
}

/// The initial block size. It needs no spare vector if the next eigenvalue is expected `FAR` times as far from
/// the shift as the last wanted one.
pub(super) fn width(options: &Options) -> usize {
    const FAR: f64 = 4.0;
    let (lanes, expected) = (options.modes.next_multiple_of(LANES), &options.expected);
    let is_enough = |shift: f64| {
        let next = expected[lanes.min(expected.len() - 1)];
        expected.get(options.modes - 1).is_some_and(|last| next - shift >= FAR * (last - shift))
    };
    let usual = if options.expected_shift().is_some_and(is_enough) { lanes } else { with_spares(options.modes) };
    options.block.unwrap_or(usual)
}

/// A weak preconditioner gains from a longer Krylov space and from restarts, which beat
/// every momentum rule. A strong one is done before either could help.
pub(super) fn plan(options: &Options, precond: Precond) -> Plan {
    let weak = matches!(precond, Precond::None | Precond::Jacobi | Precond::Incomplete);
    let wants_momentum = options.beta.is_some() || options.momentum != Momentum::Fixed;
    let method = options.method.unwrap_or(if wants_momentum { Method::HeavyBall } else { Method::Base });
    Plan {
        route: Route::Iteration,
        method,
        m: options.m.unwrap_or(if weak { 2 } else { 1 }),
        beta: method.default_beta().map_or(0.0, |default| options.beta.unwrap_or(default)),
        signs: options.signs.unwrap_or(method.default_signs()),
        restart: options.restart.unwrap_or(if weak && method == Method::Base { Restart::Auto } else { Restart::Never }),
        precond,
        block: 0,
    }
}
