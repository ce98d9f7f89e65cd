//! The wave that starts in one lobe: u(t) = Σ cₖ φₖ cos(ωₖ t), with ωₖ = √λₖ and cₖ = φₖ(start).
//!
//! Within a cluster u = Re(e^{iω₁t} E), where E(t) = Σ cₖ φₖ e^{i(ωₖ − ω₁)t} changes far more slowly
//! than the carrier e^{iω₁t}. What is shown is the envelope |E|, or u itself when ω₁ = 0.

use std::f64::consts::TAU;

use crate::field::{Mode, Surface};
use crate::{Error, Result, number};

/// An eigenvalue below this, on a shape of unit size, is zero but for the solver's error.
const ZERO_EIGENVALUE: f64 = 1e-8;
/// A mode with less than this share of the wave's energy does not set the period.
const FAINT: f64 = 1e-3;
/// Frequencies closer than this share of the cluster's width count as twins, which bounds the
/// number of faster beats within one period by its inverse.
const TWINS: f64 = 0.05;
/// Of beats whose rates differ by less than this share, the one between the lowest modes is named.
const SAME_BEAT: f64 = 0.01;
/// A wave that overlaps its start by more than this is back, or never left.
const HOME: f64 = 0.98;
/// A first mode that varies by less than this share of its peak marks no lobe.
const FLAT: f64 = 0.01;

/// One mode's part in the wave.
#[derive(Debug, Clone)]
pub(crate) struct Term<'a> {
    pub mode: Mode<'a>,
    /// cₖ, scaled so that their squares sum to one.
    pub weight: f64,
    /// The turns that its phase in E makes during one period.
    pub turns: f64,
}

/// The beat between two modes, which sets the time scale.
#[derive(Debug, Clone, Copy)]
struct Beat {
    numbers: [usize; 2],
    /// The difference of their frequencies.
    rate: f64,
}

/// A solution of the wave equation that starts in one lobe and tunnels to the others.
#[derive(Debug, Clone)]
pub struct Wave<'a> {
    pub(crate) surface: &'a Surface<'a>,
    /// In order of frequency.
    pub(crate) terms: Vec<Term<'a>>,
    /// The beat, or why there is none.
    beat: std::result::Result<Beat, &'static str>,
    /// ω₁.
    carrier: f64,
}

/// The node where the first mode that is not flat is largest.
fn peak_node(modes: &[Mode]) -> usize {
    let peak = |mode: &Mode| {
        let size = |&node: &usize| mode.values[node].abs();
        let node = (0..mode.values.len()).max_by(|a, b| size(a).total_cmp(&size(b)))?;
        let top = mode.values[node];
        mode.values.iter().any(|value| (value - top).abs() > FLAT * top.abs()).then_some(node)
    };
    modes.iter().find_map(peak).unwrap_or(0)
}

/// The slowest beat between neighbours, of modes given as (number, frequency) in ascending order.
fn slowest_beat(modes: &[(usize, f64)]) -> Option<Beat> {
    let (lowest, highest) = (modes.first()?.1, modes.last()?.1);
    let beats = modes.windows(2).map(|pair| Beat { numbers: [pair[0].0, pair[1].0], rate: pair[1].1 - pair[0].1 });
    let fastest = beats.clone().map(|beat| beat.rate).fold(0.0, f64::max);
    let least = (TWINS * (highest - lowest)).min(fastest).max(number::ROUNDING * highest);
    let distinct = beats.filter(|beat| beat.rate >= least && beat.rate > 0.0);
    distinct.reduce(|best, beat| if beat.rate < (1.0 - SAME_BEAT) * best.rate { beat } else { best })
}

impl<'a> Wave<'a> {
    /// The wave made of `modes`, which should be the mass-orthonormal modes of the lowest cluster.
    ///
    /// It starts concentrated at `start`, or else where the lowest mode peaks.
    pub fn new(surface: &'a Surface<'a>, modes: &[Mode<'a>], start: Option<[f64; 2]>) -> Result<Self> {
        let mut modes = modes.to_vec();
        modes.sort_by(|a, b| a.eigenvalue.total_cmp(&b.eigenvalue));
        let lowest = modes.first().ok_or(Error::Empty("modes"))?.eigenvalue;
        for mode in &modes {
            mode.peak(surface)?;
            if !mode.eigenvalue.is_finite() {
                return Err(Error::Invalid(format!("eigenvalue {} is not finite", mode.number)));
            }
        }
        let weights: Vec<f64> = match start {
            Some(point) => (modes.iter().map(|mode| surface.value_at(point, mode.values)))
                .collect::<Option<_>>()
                .ok_or_else(|| Error::Invalid(format!("the wave's start {point:?} is outside the mesh")))?,
            None => {
                let node = peak_node(&modes);
                modes.iter().map(|mode| mode.values[node]).collect()
            }
        };
        let norm = weights.iter().fold(0.0, |norm: f64, &weight| norm.hypot(weight));
        if norm == 0.0 {
            return Err(Error::Invalid("every mode is zero where the wave starts".into()));
        }

        let extent = f64::from(surface.size[0].max(surface.size[1])) / surface.scale();
        let zero = ZERO_EIGENVALUE / (extent * extent);
        let frequency = |mode: &Mode| {
            if mode.eigenvalue > zero { mode.eigenvalue.sqrt() } else { 0.0 }
        };
        let beat_above = |least: f64| {
            let present = modes.iter().zip(&weights).filter(|(_, weight)| (*weight / norm).powi(2) >= least);
            slowest_beat(&present.map(|(mode, _)| (mode.number, frequency(mode))).collect::<Vec<_>>())
        };
        let beat = match modes.len() {
            _ if lowest < -zero => Err("A negative eigenvalue grows instead of oscillating, so there is no wave."),
            1 => Err("One mode alone is a standing wave: without a cluster nothing tunnels."),
            _ => (beat_above(FAINT).or_else(|| beat_above(0.0)))
                .ok_or("The eigenvalues are equal up to rounding, so the wave stays where it starts."),
        };
        let carrier = frequency(&modes[0]);
        let term = |(mode, weight): (&Mode<'a>, &f64)| Term {
            mode: *mode,
            weight: weight / norm,
            turns: beat.map_or(0.0, |beat| (frequency(mode) - carrier) / beat.rate),
        };
        Ok(Self { surface, terms: modes.iter().zip(&weights).map(term).collect(), beat, carrier })
    }

    /// The period of the slowest beat, at unit wave speed: 2π/(√λ₂ − √λ₁) for two lobes.
    ///
    /// Modes that the start hardly excites are passed over, and so are gaps under 5% of the
    /// cluster's width. There is no period for one mode, equal eigenvalues or a negative one.
    pub fn period(&self) -> Option<f64> {
        self.beat.ok().map(|beat| TAU / beat.rate)
    }

    /// Whether the displacement itself is shown, there being no carrier.
    pub(crate) fn is_signed(&self) -> bool {
        self.carrier == 0.0
    }

    /// What is shown where E has this value.
    pub(crate) fn height(&self, [real, imaginary]: [f32; 2]) -> f32 {
        if self.is_signed() { real } else { (real * real + imaginary * imaginary).sqrt() }
    }

    /// Each term's factor e^{i(ωₖ − ω₁)t} after `time` periods.
    pub(crate) fn phases(&self, time: f64) -> impl Iterator<Item = [f32; 2]> {
        let angles = self.terms.iter().map(move |term| TAU * term.turns * time);
        angles.map(|angle| [angle.cos() as f32, angle.sin() as f32])
    }

    /// How much of the starting state is there after `time` periods, from 0 to 1.
    pub(crate) fn overlap(&self, time: f64) -> f32 {
        let sum = self.terms.iter().zip(self.phases(time)).fold([0.0; 2], |sum, (term, phase)| {
            [0, 1].map(|part| sum[part] + term.weight.powi(2) as f32 * phase[part])
        });
        self.height(sum).powi(2)
    }

    /// Enough steps through one period to follow its fastest visible beat, within `limits`.
    pub(crate) fn steps(&self, [fewest, most]: [usize; 2]) -> usize {
        let visible = self.terms.iter().filter(|term| term.weight.powi(2) >= FAINT);
        let (low, high) = visible.fold((f64::MAX, 0.0f64), |(l, h), t| (l.min(t.turns), h.max(t.turns)));
        ((fewest as f64 / 4.0 * (high - low)) as usize).clamp(fewest, most)
    }

    /// The period and where it comes from, or why there is none.
    pub(crate) fn headline(&self) -> String {
        self.beat.map_or_else(String::from, |beat| {
            let [low, high] = beat.numbers.map(number::lambda);
            format!("Beat period 2π/(√{high} − √{low}) = {}", number::significant(TAU / beat.rate, 4))
        })
    }

    /// What the colours mean, and what they leave out.
    pub(crate) fn legend(&self) -> String {
        match self.beat {
            _ if self.is_signed() => "Colour is the displacement.".into(),
            Err(_) => "Colour is the amplitude.".into(),
            Ok(beat) => {
                let swings = number::significant(self.carrier / beat.rate, 2);
                format!("Colour is the envelope; the {swings} swings in each period are not shown.")
            }
        }
    }

    /// A few sentences on the period, what is shown, and whether the wave leaves and returns.
    pub fn description(&self) -> String {
        if self.beat.is_err() {
            return self.headline();
        }
        let steps = self.steps([64, 1024]);
        let lowest = (0..steps).map(|i| self.overlap(i as f64 / steps as f64)).fold(1.0, f32::min);
        let fate = match [lowest, self.overlap(1.0)].map(|overlap| f64::from(overlap) > HOME) {
            [true, _] => "The start is nearly one mode, so the wave stays trapped there.",
            [false, true] => "After one period the wave is back where it started.",
            [false, false] => "The gaps are not multiples of this one, so the wave returns only in part.",
        };
        format!("{}, at unit wave speed. {fate} {}", self.headline(), self.legend())
    }
}
