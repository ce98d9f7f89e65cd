//! Jumps of a coefficient so near an element's side or corner that no quadrature point lies beyond them.

use super::space::Element;
use crate::Error;
use crate::form::{Form, Sample};

/// The stretch that is searched, as shares of the way from a corner to the middle.
const SEARCHED: [f64; 2] = [1e-13, 0.05];
const BISECTIONS: usize = 40;
/// A change is a jump if this share of it is still there after the bisections.
const ABRUPT: f64 = 0.1;

/// The approximate mean over the element of what quadrature misses: of the conductivity and the density,
/// relative to themselves, and of the potential, divided by the density.
pub(super) fn missed_by_quadrature(element: &Element, number: usize, form: &Form) -> Result<[f64; 3], Error> {
    let mut missed = [0.0; 3];
    if !form.may_jump(number) {
        return Ok(missed);
    }
    let contrast = |a: f64, b: f64| (a / b).max(b / a) - 1.0;
    let changes = |a: Sample, b: Sample| {
        [
            contrast(a.conductivity, b.conductivity),
            contrast(a.density, b.density),
            (a.potential - b.potential).abs() / b.density,
        ]
    };
    for corner in 0..3 {
        let at = |way: f64| {
            let place = std::array::from_fn(|index| way / 3.0 + if index == corner { 1.0 - way } else { 0.0 });
            form.at(number, element.patch.map(place).0).map(|sample| (way, sample))
        };
        // A coefficient may be singular or zero in a corner itself.
        let (Ok(outer), Ok(inner)) = (at(SEARCHED[0]), at(SEARCHED[1])) else { continue };
        for (which, whole) in changes(outer.1, inner.1).into_iter().enumerate().filter(|change| change.1 > 0.0) {
            let (mut outer, mut inner) = (outer, inner);
            for _ in 0..BISECTIONS {
                if changes(outer.1, inner.1)[which] <= ABRUPT * whole {
                    break;
                }
                let middle = at(0.5 * (outer.0 + inner.0))?;
                let is_outer = changes(outer.1, middle.1)[which] > changes(middle.1, inner.1)[which];
                (outer, inner) = if is_outer { (outer, middle) } else { (middle, inner) };
            }
            let jump = changes(outer.1, inner.1)[which];
            if jump > ABRUPT * whole && outer.0 > SEARCHED[0] {
                missed[which] += jump * inner.0;
            }
        }
    }
    Ok(missed)
}
