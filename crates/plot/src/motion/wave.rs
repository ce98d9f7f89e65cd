//! A wave that starts in one lobe, and the sentences that describe it. Its weights are cₖ = φₖ(start).
//!
//! What is shown is the size of its envelope, or the displacement itself when it has no carrier.

use std::f64::consts::TAU;

use barbell_wave::{NoBeat, Superposition};

use crate::field::{Mode, Surface};
use crate::{Error, Result, number};

/// A wave whose overlap with its start is above this counts as having returned, or as never having left.
const RETURNED: f64 = 0.98;
/// A mode that varies by less than this share of its peak is constant, and cannot pick a lobe to start in.
const FLAT: f64 = 0.01;

/// A solution of the wave equation that starts in one lobe and tunnels to the others.
#[derive(Debug, Clone)]
pub struct Wave<'a> {
    pub(crate) surface: &'a Surface<'a>,
    /// In order of frequency, as are the terms of `motion`.
    pub(crate) modes: Vec<Mode<'a>>,
    pub(crate) motion: Superposition,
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

impl<'a> Wave<'a> {
    /// The wave made of `modes`, which should be the mass-orthonormal modes of the lowest cluster.
    ///
    /// It starts concentrated at `start`, or else where the lowest mode peaks.
    pub fn new(surface: &'a Surface<'a>, modes: &[Mode<'a>], start: Option<[f64; 2]>) -> Result<Self> {
        if modes.is_empty() {
            return Err(Error::Empty("modes"));
        }
        let modes = number::sorted_by(modes, |mode| mode.eigenvalue);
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
        let extent = f64::from(surface.size[0].max(surface.size[1])) / surface.scale();
        let eigenvalues: Vec<f64> = modes.iter().map(|mode| mode.eigenvalue).collect();
        let motion = Superposition::new(&eigenvalues, &weights, extent)
            .ok_or_else(|| Error::Invalid("every mode is zero where the wave starts".into()))?;
        Ok(Self { surface, modes, motion })
    }

    /// The period of the slowest beat, at unit wave speed: 2π/(√λ₂ − √λ₁) for two lobes.
    ///
    /// Modes that the start hardly excites are passed over, and so are gaps under 5% of the
    /// cluster's width. There is no period for one mode, equal eigenvalues or a negative one.
    pub fn period(&self) -> Option<f64> {
        self.motion.beat().ok().map(|beat| TAU / beat.rate)
    }

    /// Whether the displacement itself is shown, there being no carrier.
    pub(crate) fn is_signed(&self) -> bool {
        self.motion.carrier() == 0.0
    }

    /// The value that is drawn, given the complex envelope at a pixel.
    pub(crate) fn height(&self, [real, imaginary]: [f32; 2]) -> f32 {
        if self.is_signed() { real } else { (real * real + imaginary * imaginary).sqrt() }
    }

    /// Each mode's factor in the envelope after `time` periods.
    pub(crate) fn phases(&self, time: f64) -> impl Iterator<Item = [f32; 2]> {
        self.motion.phases(time).map(|phase| phase.map(|part| part as f32))
    }

    /// Enough steps through one period to follow its fastest visible beat, within `limits`.
    pub(crate) fn steps(&self, [fewest, most]: [usize; 2]) -> usize {
        ((fewest as f64 / 4.0 * self.motion.fastest_turns()) as usize).clamp(fewest, most)
    }

    /// The period and where it comes from, or why there is none.
    pub(crate) fn headline(&self) -> String {
        match self.motion.beat() {
            Ok(beat) => {
                let [low, high] = beat.modes.map(|index| number::lambda(self.modes[index].number));
                format!("Beat period 2π/(√{high} − √{low}) = {}", number::significant(TAU / beat.rate, 4))
            }
            Err(NoBeat::Growing) => "A negative eigenvalue grows instead of oscillating, so there is no wave.".into(),
            Err(NoBeat::OneMode) => "One mode alone is a standing wave: without a cluster nothing tunnels.".into(),
            Err(_) => "The eigenvalues are equal up to rounding, so the wave stays where it starts.".into(),
        }
    }

    /// What the colours mean, and what they leave out.
    pub(crate) fn legend(&self) -> String {
        match self.motion.beat() {
            _ if self.is_signed() => "Colour is the displacement.".into(),
            Err(_) => "Colour is the amplitude.".into(),
            Ok(beat) => {
                let swings = number::significant(self.motion.carrier() / beat.rate, 2);
                format!("Colour is the envelope; the {swings} swings in each period are not shown.")
            }
        }
    }

    /// A few sentences on the period, what is shown, and whether the wave leaves and returns.
    pub fn description(&self) -> String {
        if self.motion.beat().is_err() {
            return self.headline();
        }
        let steps = self.steps([64, 1024]);
        let lowest = (0..steps).map(|i| self.motion.overlap(i as f64 / steps as f64)).fold(1.0, f64::min);
        let outcome = match [lowest, self.motion.overlap(1.0)].map(|overlap| overlap > RETURNED) {
            [true, _] => "The start is nearly one mode, so the wave stays trapped there.",
            [false, true] => "After one period the wave is back where it started.",
            [false, false] => "The gaps are not multiples of this one, so the wave returns only in part.",
        };
        format!("{}, at unit wave speed. {outcome} {}", self.headline(), self.legend())
    }
}
