//! The range and ticks of an axis. Any data, or none, gives at least two labelled ticks.

use super::model::Axis;
use crate::number;

/// Larger values are left out, so that differences and padding stay finite.
const LARGEST: f64 = 1e300;
/// A range narrower than this, relative to its values, is treated as a single value.
const NARROWEST: f64 = 1e-13;
/// Room beyond the data at each end, as a share of the range.
const PADDING: f64 = 0.04;

/// A labelled place on an axis, as a share of its length.
pub(crate) type Tick = (f32, String);

/// A map from values to shares of an axis.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    log: bool,
    /// The ends; their logarithms on a logarithmic axis.
    low: f64,
    high: f64,
    /// All the data are whole numbers, so the ticks should be.
    whole: bool,
}

fn coordinate(value: f64, log: bool) -> Option<f64> {
    let coordinate = if log { value.log10() } else { value };
    (value.abs() <= LARGEST && (!log || value >= 1.0 / LARGEST)).then_some(coordinate)
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|m| m * power >= least).unwrap_or(10.0)
}

fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |i| i as f64 * step)
}

/// About `room` evenly spaced round values, written alike.
fn even_ticks(low: f64, high: f64, room: usize, least_step: f64) -> Vec<(f64, String)> {
    let step_for = |count: usize| round_step((high - low) / count as f64).max(least_step);
    let mut steps = (room..room + 8).map(step_for);
    let step = steps.find(|&step| multiples(step, low, high).count() >= 2).unwrap_or(step_for(room));
    let size = low.abs().max(high.abs());
    let last_place = (step.log10() + 1e-9).floor();
    let write = |value: f64| match number::is_plain(size) {
        true => number::fixed(value, (-last_place).max(0.0) as usize),
        false => number::scientific(value, (size.log10().floor() - last_place) as usize + 1),
    };
    multiples(step, low, high).map(|value| (value, write(value))).collect()
}

impl Scale {
    /// The scale that takes in those of `values` that `axis` can show.
    pub(crate) fn new(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let (mut low, mut high, mut whole) = (f64::INFINITY, f64::NEG_INFINITY, !axis.log);
        for value in values.filter_map(|value| coordinate(value, axis.log)) {
            (low, high, whole) = (low.min(value), high.max(value), whole && value.fract() == 0.0);
        }
        if low > high {
            (low, high) = (0.0, 1.0);
        }
        let size = low.abs().max(high.abs()).max(if axis.log { 1.0 } else { 0.0 });
        let single = high - low <= (NARROWEST * size).max(1.0 / LARGEST);
        let padding = match single {
            _ if axis.counting => (PADDING * (high - low)).max(0.5),
            true if axis.log || size <= 1.0 / LARGEST => 1.0,
            true => (0.1 * size).max(if whole { 1.0 } else { 0.0 }),
            false => PADDING * (high - low),
        };
        let limit = if axis.log { LARGEST.log10() } else { f64::MAX };
        Self { log: axis.log, low: (low - padding).max(-limit), high: (high + padding).min(limit), whole }
    }

    /// Where `value` lies along the axis, from 0 to 1, if it can be shown.
    pub(crate) fn share(&self, value: f64) -> Option<f32> {
        coordinate(value, self.log).map(|c| ((c - self.low) / (self.high - self.low)) as f32)
    }

    /// The ends; their logarithms on a logarithmic axis.
    pub(crate) fn ends(&self) -> [f64; 2] {
        [self.low, self.high]
    }

    /// About `room` ticks or fewer.
    pub(crate) fn ticks(&self, room: usize) -> Vec<Tick> {
        let room = room.max(2);
        let ticks = match self.log {
            true => self.log_ticks(room),
            false => even_ticks(self.low, self.high, room, if self.whole { 1.0 } else { 0.0 }),
        };
        ticks.into_iter().filter_map(|(value, label)| Some((self.share(value)?, label))).collect()
    }

    /// Powers of ten; over a short range also 2 and 5 times them; inside that, even steps.
    fn log_ticks(&self, room: usize) -> Vec<(f64, String)> {
        let (low, high) = (10f64.powf(self.low), 10f64.powf(self.high));
        let plain = number::is_plain(low) && number::is_plain(high);
        let decimals = |v: f64| (-v.log10() - 1e-9).ceil().max(0.0) as usize;
        let label = |v: f64| (v, if plain { number::fixed(v, decimals(v)) } else { number::compact(v, 2) });
        let decades = self.high - self.low;
        if decades < 2.5 {
            let powers = multiples(1.0, self.low - 1.0, self.high).map(|e| 10f64.powf(e));
            let values = powers.flat_map(|power| [power, 2.0 * power, 5.0 * power]);
            let ticks: Vec<_> = values.filter(|v| (low..=high).contains(v)).map(label).collect();
            if ticks.len() < 3 {
                return even_ticks(low, high, room.min(5), 0.0);
            } else if ticks.len() <= room + 1 || multiples(1.0, self.low, self.high).count() < 2 {
                return ticks;
            }
        }
        let step = (decades / room as f64).min(decades / 2.0 - 1.0).ceil().max(1.0);
        let step = if step > 4.0 { round_step(step).min((decades / 2.0).floor()) } else { step };
        multiples(step, self.low, self.high).map(|e| label(10f64.powf(e))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_data_gets_distinct_labels_on_the_axis() {
        let cases: [&[f64]; 14] = [
            &[],
            &[0.0],
            &[3.0],
            &[f64::NAN, f64::INFINITY, f64::MAX],
            &[2.1e-9, 2.9e-9],
            &[0.0, 1e-8, 0.3],
            &[5.6872003, 5.6873082],
            &[1.0, 1.0 + 1e-12],
            &[1.0, 1.0 + f64::EPSILON],
            &[-1e20, 3e20],
            &[1e-20, 4e-20],
            &[1e-299, 1e299],
            &[5e-324],
            &[11.0, 990.0],
        ];
        for (values, room) in cases.iter().flat_map(|case| [(case, 2), (case, 8)]) {
            for axis in [Axis::linear(""), Axis::log("")] {
                let ticks = Scale::new(&axis, values.iter().copied()).ticks(room);
                let distinct = ticks.windows(2).all(|t| t[0].0 < t[1].0 && t[0].1 != t[1].1);
                let inside = ticks.iter().all(|tick| (-1e-3..=1.001).contains(&tick.0));
                assert!((2..=12).contains(&ticks.len()) && distinct && inside, "{values:?} {axis:?}: {ticks:?}");
            }
        }
    }
}
