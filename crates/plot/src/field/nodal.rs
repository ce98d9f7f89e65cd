//! The nodal domains of a field, and the nodal lines between them. Changes of sign in noise are ignored.

use super::grid::Field;
use super::outline::{chains, simplify};
use crate::draw::geometry::Pixel;

/// A region of one sign is a nodal domain if it exceeds this share of the peak somewhere. That is far
/// above a converged solver's noise.
const LEAST_DOMAIN: f32 = 2e-6;
/// A domain then extends to connected pixels above this share, such as necks where the mode is tiny.
const FAINTEST: f32 = 1e-9;
/// A zero crossing is a nodal line if there are domains of opposite signs this many pixels to each side.
const PROBE: f32 = 2.0;
/// How many pixels a simplified nodal line may deviate from the traced one.
const TOLERANCE: f32 = 0.05;

/// For each pixel of a field, the sign of its nodal domain, or 0 if it is in none.
pub(super) struct NodalDomains {
    size: [usize; 2],
    signs: Vec<i8>,
}

impl NodalDomains {
    /// Values under `ripple` belong to no domain.
    pub(super) fn of(Field { size, values }: &Field, ripple: f64) -> Self {
        let sign = |value: f32, least: f32| i8::from(value > least) - i8::from(value < -least);
        let [strong, faint] = [LEAST_DOMAIN, FAINTEST].map(|least| least.max(ripple as f32));
        let mut signs: Vec<i8> = values.iter().map(|&value| sign(value, strong)).collect();
        let beside = |at: usize| {
            let (x, width) = (at % size[0], size[0]);
            let across = [(x > 0).then(|| at - 1), (x + 1 < width).then_some(at + 1)];
            across
                .into_iter()
                .chain([at.checked_sub(width), Some(at + width).filter(|&under| under < values.len())])
                .flatten()
        };
        let mut pending: Vec<usize> =
            (0..values.len()).filter(|&at| signs[at] == 0 && values[at].abs() > faint).collect();
        while let Some(at) = pending.pop() {
            let own = sign(values[at], faint);
            if signs[at] == 0 && own != 0 && beside(at).any(|other| signs[other] == own) {
                signs[at] = own;
                pending.extend(beside(at).filter(|&other| signs[other] == 0));
            }
        }
        Self { size: *size, signs }
    }

    /// How often the rows pass straight from one domain into another.
    pub(super) fn crossings(&self) -> usize {
        self.signs.windows(2).filter(|pair| pair[0] * pair[1] < 0).count()
    }

    /// Whether a positive domain lies `distance` up the `slope` from a place, and a negative one as far down it.
    /// Beside a clamped boundary one of the two is outside.
    pub(super) fn meet_at(&self, [x, y]: Pixel, slope: [f32; 2], distance: f32) -> bool {
        let [dx, dy] = slope.map(|part| distance * part / slope[0].hypot(slope[1]));
        let sign_at = |place: Pixel| {
            let [x, y] = place.map(|along| along.round() as isize as usize);
            if x < self.size[0] && y < self.size[1] { self.signs[y * self.size[0] + x] } else { 0 }
        };
        sign_at([x + dx, y + dy]) == 1 && sign_at([x - dx, y - dy]) == -1
    }
}

impl Field {
    /// The nodal lines, by marching squares, in pixels from the field's corner.
    pub(crate) fn nodal_lines(&self, ripple: f64) -> Vec<Vec<Pixel>> {
        let ([width, height], domains) = (self.size, NodalDomains::of(self, ripple));
        // Link 2p runs from pixel p to the right, and link 2p + 1 downward.
        let mut steps: Vec<[u32; 2]> = Vec::new();
        for at in (0..height - 1).flat_map(|y| y * width..(y + 1) * width - 1) {
            let corners = [at, at + 1, at + width + 1, at + width].map(|corner| self.values[corner]);
            let positive = corners.map(|value| value > 0.0);
            let [a, b, c, d] = corners;
            let (middle, slope) =
                ([(at % width) as f32 + 0.5, (at / width) as f32 + 0.5], [b + c - a - d, c + d - a - b]);
            if positive == [positive[0]; 4] || slope[0].is_nan() || !domains.meet_at(middle, slope, PROBE) {
                continue;
            }
            let links = [2 * at, 2 * at + 3, 2 * (at + width), 2 * at + 1].map(|link| link as u32);
            for entry in (0..4).filter(|&side| positive[side] && !positive[(side + 1) % 4]) {
                let exit = (entry + 1..entry + 4).find(|side| positive[(side + 1) % 4]);
                steps.extend(exit.map(|exit| [links[entry], links[exit % 4]]));
            }
        }
        let crossing = |&link: &u32| {
            let (at, axis) = (link as usize / 2, link as usize % 2);
            let (from, to) = (self.values[at], self.values[at + [1, width][axis]]);
            let mut place = [at % width, at / width].map(|along| along as f32 + 0.5);
            place[axis] += from / (from - to);
            place
        };
        // Steps that begin a line go first, so that `chains` returns each line in one piece.
        let ends: std::collections::HashSet<u32> = steps.iter().map(|step| step[1]).collect();
        let (continuing, mut steps): (Vec<_>, Vec<_>) = steps.into_iter().partition(|step| ends.contains(&step[0]));
        steps.extend(continuing);
        chains(&steps).iter().map(|chain| simplify(&Vec::from_iter(chain.iter().map(crossing)), TOLERANCE)).collect()
    }
}
