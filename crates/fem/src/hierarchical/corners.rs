//! The nodes at which modes are singular, and how strongly.
//!
//! In a wedge of angle ω a mode behaves like r^α, with α = π/ω between like conditions and π/2ω
//! where a clamped side meets a free one. An integer α is no singularity between straight sides, and
//! otherwise brings a logarithm. Where the conductivity jumps around a node, α is the first root of
//! a Sturm–Liouville problem in the angle.

use std::f64::consts::PI;

use super::space::Space;
use crate::Error;
use crate::constraints::undirected;
use crate::form::Form;

/// An exponent this near an integer counts as that integer.
const INTEGER: f64 = 1e-7;
/// The exponent that stands for a logarithmic singularity, which first shows in the second derivatives.
const LOGARITHM: f64 = 2.0;
/// Curvatures and conductivities that differ by less than this share are continuous.
const CONTINUOUS: f64 = 1e-2;
/// At a jump of the conductivity, the exponent is sought in this many steps of this size.
const SCAN_STEPS: usize = 400;
const SCAN_STEP: f64 = 0.005;

/// One triangle's share of the angle at a node.
struct Sector {
    angle: f64,
    conductivity: f64,
    /// The nodes that its two sides lead to, counter-clockwise, and their curvatures.
    sides: [(u32, f64); 2],
}

impl Space {
    /// For each node, its α, or infinity where modes are smooth.
    pub(super) fn exponents(&self, form: &Form) -> Result<Vec<f64>, Error> {
        let (mesh, stars) = (&self.mesh, self.mesh.stars());
        let exponent = |node: u32| {
            let sector = |(triangle, corner): (usize, usize)| {
                let (patch, nodes) = (&self.elements[triangle].patch, mesh.triangles()[triangle]);
                let place = |node: u32| patch.nodes().iter().position(|&own| own == node).unwrap_or(0);
                let nearby = std::array::from_fn(|k| if k == place(node) { 1.0 - 2e-4 } else { 1e-4 });
                let side = |to: u32| (to, patch.curvature(place(node), place(to)));
                let conductivity = form.at(triangle, patch.map(nearby).0)?.conductivity;
                Ok(Sector {
                    angle: patch.angle(place(node)),
                    conductivity,
                    sides: [1, 2].map(|step| side(nodes[(corner + step) % 3])),
                })
            };
            let sectors: Vec<Sector> = stars.of(node as usize).map(sector).collect::<Result<_, Error>>()?;
            let condition = |(to, _): (u32, f64)| self.robin.get(&undirected([node, to])).copied();
            // The sectors from `first` counter-clockwise, up to the boundary or once around.
            let fan = |first| {
                let next = |last: &&Sector| {
                    sectors.iter().find(|next| condition(last.sides[1]).is_none() && next.sides[0].0 == last.sides[1].0)
                };
                std::iter::successors(Some(first), next).take(sectors.len()).collect::<Vec<_>>()
            };
            let wedges = sectors.iter().filter(|sector| condition(sector.sides[0]).is_some()).map(fan);
            let exponents = wedges.map(|fan| {
                in_wedge(
                    &fan,
                    [condition(fan[0].sides[0]), condition(fan[fan.len() - 1].sides[1])].map(Option::unwrap_or_default),
                )
            });
            Ok(exponents.reduce(f64::min).unwrap_or_else(|| at_interior_node(&fan(&sectors[0]))))
        };
        (0..mesh.points().len() as u32).map(exponent).collect()
    }
}

fn is_uniform(fan: &[&Sector]) -> bool {
    fan.iter().all(|sector| (sector.conductivity / fan[0].conductivity - 1.0).abs() <= CONTINUOUS)
}

/// The transfer matrices of the sectors, applied to the value and flux of the angular solution at the first side.
fn transfer(fan: &[&Sector], alpha: f64, start: [f64; 2]) -> [f64; 2] {
    fan.iter().fold(start, |[value, flux], sector| {
        let ((sin, cos), conductivity) = ((alpha * sector.angle).sin_cos(), sector.conductivity / fan[0].conductivity);
        [cos * value + sin * flux / conductivity, cos * flux - sin * value * conductivity]
    })
}

fn first_exponent(holds: impl Fn(f64) -> bool) -> Option<f64> {
    (1..=SCAN_STEPS).map(|step| step as f64 * SCAN_STEP).find(|&alpha| holds(alpha))
}

/// The exponent between two sides of the boundary with these Robin coefficients.
fn in_wedge(fan: &[&Sector], robin: [f64; 2]) -> f64 {
    let clamped = robin.map(f64::is_infinite);
    if !is_uniform(fan) {
        let end = |alpha: f64| {
            transfer(fan, alpha, if clamped[0] { [0.0, 1.0] } else { [1.0, 0.0] })[usize::from(!clamped[1])]
        };
        return first_exponent(|alpha| end(alpha) * end(0.5 * SCAN_STEP) <= 0.0).unwrap_or(LOGARITHM);
    }
    let angle: f64 = fan.iter().map(|sector| sector.angle).sum();
    let alpha = PI / angle / if clamped[0] == clamped[1] { 1.0 } else { 2.0 };
    let curvatures = [fan[0].sides[0].1, fan[fan.len() - 1].sides[1].1];
    let is_straight_without_robin = curvatures == [0.0; 2] && !robin.iter().any(|alpha| alpha.is_normal());
    let is_smooth_boundary = (angle - PI).abs() < INTEGER
        && robin[0] == robin[1]
        && (curvatures[0] + curvatures[1]).abs() <= CONTINUOUS * curvatures[0].abs();
    match (alpha - alpha.round()).abs() <= INTEGER * alpha {
        _ if alpha <= 0.0 => f64::INFINITY,
        true if is_straight_without_robin || is_smooth_boundary => f64::INFINITY,
        true if robin[0] != robin[1] && !clamped[0] && !clamped[1] => alpha,
        true => alpha.max(LOGARITHM),
        false => alpha,
    }
}

/// The exponent at an interior node, where a solution must be periodic in the angle.
fn at_interior_node(fan: &[&Sector]) -> f64 {
    let is_periodic = |alpha: f64| {
        alpha < 1.0 - SCAN_STEP && transfer(fan, alpha, [1.0, 0.0])[0] + transfer(fan, alpha, [0.0, 1.0])[1] >= 2.0
    };
    if is_uniform(fan) { f64::INFINITY } else { first_exponent(is_periodic).unwrap_or(f64::INFINITY) }
}
