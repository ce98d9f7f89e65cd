//! Filling in what the options leave open.

use super::forecast::Forecast;
use super::with_spares;
use crate::amg::{self, Fit};
use crate::error::{Error, Result};
use crate::factor::Factoriser;
use crate::kernels::LANES;
use crate::options::{Method, Momentum, Options, Precond, Restart, Route};
use crate::pencil::Pencil;
use crate::rates::NEGLIGIBLE_SECONDS;
use crate::solution::Plan;

/// Up to this many modes the iteration is never far from the fastest route, and it handles the most kinds of pencil.
const FEW_MODES: usize = 16;

/// A graph with levels no wider than this has a factor hardly larger than its matrix.
const THIN: usize = 40;

/// Algebraic multigrid of a doubtful fit takes this many times as long as usual, if it works.
const DOUBTFUL_SLOWNESS: f64 = 1.5;

/// The algorithm for these modes.
pub(super) fn route(pencil: &Pencil, options: &Options, factoriser: Option<&Factoriser>) -> Result<Route> {
    let is_free = options.modes > FEW_MODES && options.iteration_setting().is_none() && pencil.preconditioner.is_none();
    let Some(factoriser) = factoriser else {
        return match options.window.is_none() && options.route.is_none_or(|route| route == Route::Iteration) {
            true => Ok(Route::Iteration),
            false => Err(Error::Option("slices of the spectrum need matrices, not operators".into())),
        };
    };
    if options.route.is_some() || !(is_free || options.window.is_some()) {
        return Ok(options.route.unwrap_or(Route::Iteration));
    }

    let (forecast, width) = (Forecast(factoriser), with_spares(options.modes));
    let unfactorised = match options.precond {
        Precond::Auto if options.window.is_some() || !pencil.is_definite() => f64::INFINITY,
        Precond::Auto if tries_multigrid(pencil, options)? => forecast.multigrid(width),
        Precond::Auto if amg_fit(pencil, options, factoriser) == Fit::Good => {
            forecast.algebraic(width).min(forecast.polynomial(width))
        }
        Precond::Auto => forecast.polynomial(width),
        _ => f64::INFINITY,
    };
    let around_slices = forecast.around_slices(options);
    if unfactorised.is_finite()
        && !factoriser.takes_under(unfactorised - around_slices)
        && unfactorised < forecast.dense()
    {
        return Ok(Route::Iteration);
    }
    let factorised = factoriser.cost().seconds() + forecast.solves(width) + forecast.around_factor(width);
    let times = [
        (Route::Iteration, if options.window.is_some() { f64::INFINITY } else { unfactorised.min(factorised) }),
        (Route::Slices, around_slices + forecast.slices_factors(options)),
        (Route::Dense, if pencil.is_definite() { forecast.dense() } else { f64::INFINITY }),
    ];
    Ok(times.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Route::Iteration, |(route, _)| route))
}

pub(super) fn tries_multigrid(pencil: &Pencil, options: &Options) -> Result<bool> {
    let refuse = |reason: &str| Err(Error::Option(format!("the {} preconditioner {reason}", options.precond)));
    match options.precond {
        Precond::Auto => Ok(!pencil.coarser.is_empty() && !options.largest && pencil.preconditioner.is_none()),
        Precond::Multigrid | Precond::Amg if options.largest => refuse("finds only the smallest eigenvalues"),
        Precond::Multigrid if !pencil.has_levels => {
            refuse("needs a mesh, and this problem is a bare pencil; amg does not")
        }
        Precond::Amg if !pencil.is_definite() => refuse("needs a definite mass matrix"),
        kind => Ok(matches!(kind, Precond::Multigrid | Precond::Amg)),
    }
}

fn amg_fit(pencil: &Pencil, options: &Options, factoriser: &Factoriser) -> Fit {
    let is_open =
        pencil.coarser.is_empty() && pencil.preconditioner.is_none() && pencil.is_definite() && !options.largest;
    let may_pay = is_open && factoriser.least_ordering_seconds() > 0.25 * NEGLIGIBLE_SECONDS;
    let fit = if may_pay { amg::fit(factoriser.matrices) } else { Fit::Poor };
    if fit != Fit::Poor && factoriser.sketch().width > THIN { fit } else { Fit::Poor }
}

/// Whether to use algebraic multigrid. With a good fit it is quicker than a factorisation on any graph that is
/// not thin. With a doubtful fit it only ever replaces the polynomial.
pub(super) fn tries_amg(pencil: &Pencil, options: &Options, factoriser: &Factoriser) -> Result<bool> {
    let (forecast, width) = (Forecast(factoriser), width(options));
    let beats_polynomial = |slowness: f64| slowness * forecast.algebraic(width) < forecast.polynomial(width);
    Ok(match options.precond {
        Precond::Auto => match amg_fit(pencil, options, factoriser) {
            Fit::Good => beats_polynomial(1.0),
            Fit::Doubtful => beats_polynomial(DOUBTFUL_SLOWNESS) && !factor_beats_polynomial(factoriser, width),
            Fit::Poor => false,
        },
        kind => kind == Precond::Amg && tries_multigrid(pencil, options)?,
    })
}

/// A quick factorisation is always preferred: it works at any condition number, which the graph does not show.
fn factor_beats_polynomial(factoriser: &Factoriser, width: usize) -> bool {
    let forecast = Forecast(factoriser);
    factoriser.takes_under((forecast.polynomial(width) - forecast.around_factor(width)).max(2.0 * NEGLIGIBLE_SECONDS))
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

/// The preconditioner where multigrid does not apply, and the reason if it was a choice.
pub(super) fn preconditioner(
    pencil: &Pencil,
    options: &Options,
    factoriser: Option<&Factoriser>,
    width: usize,
) -> (Precond, Option<String>) {
    let chose = |kind: Precond, reason: &str| (kind, Some(format!("Chose {kind}: {reason}.")));
    match (options.precond, factoriser) {
        (Precond::Multigrid, _) => chose(Precond::Cholesky, "no coarser mesh can hold these modes"),
        (Precond::Amg, Some(_)) => chose(Precond::Cholesky, "no coarser pencil can hold these modes"),
        (Precond::Auto, _) if pencil.preconditioner.is_some() => (Precond::Auto, None),
        (Precond::Auto, None) => (Precond::None, None),
        (Precond::Auto, Some(_)) if !pencil.is_definite() => {
            chose(Precond::Cholesky, "the mass matrix is singular, so only its finite eigenvalues are sought")
        }
        (Precond::Auto, Some(factoriser)) => {
            if factor_beats_polynomial(factoriser, width) {
                let fill = 1.0 + factoriser.cost().fill / pencil.rows() as f64;
                chose(Precond::Cholesky, &format!("its factor is sparse, at {fill:.1} entries a row"))
            } else {
                chose(Precond::Chebyshev, "a factorisation is predicted to cost more than the polynomial")
            }
        }
        (kind, _) => (kind, None),
    }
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
