//! Where the eigenvalues of finer and finer meshes are heading, and how surely.
//!
//! Meshes of different sizes are not nested, so their errors follow no power of the mesh width
//! closely. Their estimated errors η follow every quirk, and so the limit is taken where the line
//! λ(η) through the two finest meshes meets η = 0.

use super::point::Point;
use crate::Parameter;
use crate::handle::Context;

/// Orders outside this range say that the meshes are not yet in the asymptotic regime.
const ORDERS: (f64, f64) = (0.2, 6.0);

/// Meshes whose widths are closer than this differ more by chance than by their size.
const LEAST_STEP: f64 = 1.35;

/// How far an error's ratio to its estimate may still drift: with a third mesh to show the drift
/// so far, and without.
const DRIFT: [f64; 2] = [0.15, 0.4];

/// Where one eigenvalue is heading as the mesh is refined.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Limit {
    /// From 1.
    pub mode: usize,
    /// The p in λ(h) = λ + C·hᵖ, from the three finest meshes.
    pub order: Option<f64>,
    /// The limit, unless there is only one size.
    pub extrapolated: Option<f64>,
    /// How far the domain's eigenvalue may be from it.
    pub error: Option<f64>,
}

/// The mesh width, up to a constant. Triangles measure it better than unknowns, which
/// leave out the boundary.
fn spacing(point: &Point) -> f64 {
    point.summary.mesh.as_ref().map_or(f64::NAN, |mesh| (mesh.triangles as f64).sqrt().recip())
}

pub(super) fn limits(points: &[Point], parameter: Parameter, context: &mut Context) -> Vec<Limit> {
    let mut finest: Vec<&Point> = points.iter().filter(|point| point.summary.converged).collect();
    let by_size = matches!(parameter, Parameter::Unknowns | Parameter::Refine);
    finest.sort_by(|first, second| second.value.total_cmp(&first.value));
    finest.dedup_by(|coarser, finer| by_size && spacing(coarser) < LEAST_STEP * spacing(finer));
    finest.truncate(3);
    if by_size && finest.len() < 3 {
        let result = if finest.len() == 2 { "the limits are less sure" } else { "nothing is extrapolated" };
        context.warn(format!("Observing an order takes three sizes, each at least twice the last, so {result}."));
    }
    let is_linear = finest.iter().all(|point| point.summary.mesh.as_ref().is_some_and(|mesh| mesh.order == 1));
    // The numbers that all of them have.
    let first = finest.iter().map(|point| point.first_mode()).max().unwrap_or(1);
    let end = finest.iter().map(|point| point.first_mode() + point.eigenvalues().len()).min().unwrap_or(1);
    let limit = |mode: usize| {
        let value = |point: &Point| point.eigenvalues()[mode - point.first_mode()];
        let by_width: Vec<(f64, f64)> = finest.iter().map(|point| (spacing(point), value(point))).collect();
        let by_error = finest
            .iter()
            .filter_map(|point| Some((point.accuracies().get(mode - point.first_mode())?.error, value(point))));
        let limit = match *by_error.collect::<Vec<_>>() {
            [] => None,
            [_] if by_size => None,
            ref samples if by_size && is_linear => Some(extrapolate(samples)),
            // At a high order the error falls so fast that the best value is the limit.
            ref samples => {
                samples.iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|&(error, value)| (value, 2.0 * error))
            }
        };
        let order = by_width.as_slice().try_into().ok().filter(|_| by_size).and_then(observed_order);
        Limit { mode, order, extrapolated: limit.map(|limit| limit.0), error: limit.map(|limit| limit.1) }
    };
    (first..end).map(limit).collect()
}

/// The limit and its error, from two or three (η, λ), finest first.
fn extrapolate(samples: &[(f64, f64)]) -> (f64, f64) {
    let (estimate, finest) = samples[0];
    // The ratio of the true error to the estimate, on each pair of meshes.
    let ratios: Vec<f64> = samples.windows(2).map(|pair| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0)).collect();
    if samples[1].0 < LEAST_STEP * estimate || !ratios[0].is_finite() {
        return (finest, 2.0 * estimate + (samples[1].1 - finest).abs());
    }
    let drift = ratios.get(1).map_or(DRIFT[1], |coarser| DRIFT[0] + (coarser - ratios[0]).abs());
    (finest - ratios[0] * estimate, drift * ratios[0].abs().max(1.0) * estimate)
}

/// The p that fits three (h, λ), finest first. The ratio of their differences rises with p.
fn observed_order([fine, middle, coarse]: [(f64, f64); 3]) -> Option<f64> {
    let ratio = (coarse.1 - middle.1) / (middle.1 - fine.1);
    let under = |p: f64| (coarse.0.powf(p) - middle.0.powf(p)) / (middle.0.powf(p) - fine.0.powf(p)) < ratio;
    let halve = |(low, high): (f64, f64), _| {
        if under(0.5 * (low + high)) { (0.5 * (low + high), high) } else { (low, 0.5 * (low + high)) }
    };
    (under(ORDERS.0) && !under(ORDERS.1)).then(|| (0..50).fold(ORDERS, halve).0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_on_uneven_meshes_is_recovered() {
        let samples = [0.01, 0.025, 0.04].map(|h: f64| (h, 7.0 + 3.0 * h.powf(1.4)));
        let order = observed_order(samples).unwrap();
        assert!((order - 1.4).abs() < 1e-9);
        assert!((extrapolate(&samples.map(|(h, value)| (2.0 * h.powf(1.4), value))).0 - 7.0).abs() < 1e-12);
        assert_eq!(observed_order([(0.01, 7.0), (0.02, 7.1), (0.04, 7.05)]), None);
    }
}
