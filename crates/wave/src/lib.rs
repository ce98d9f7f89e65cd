//! The beats of a wave made of a few close modes: u(t) = Σ cₖ φₖ cos(ωₖ t), with ωₖ = √λₖ.
//!
//! Within a cluster u = Re(e^{iω₁t} E), where the envelope E(t) = Σ cₖ φₖ e^{i(ωₖ − ω₁)t} changes far
//! more slowly than the carrier e^{iω₁t}. Times are in periods of the slowest beat.
//!
//! ```
//! // Two lobes: the wave is wholly in the other one after half a period.
//! let wave = barbell_wave::Superposition::new(&[4.0, 4.41], &[1.0, 1.0], 1.0).unwrap();
//! assert!((wave.beat().unwrap().rate - 0.1).abs() < 1e-12);
//! assert!(wave.overlap(0.5) < 1e-12);
//! ```

use std::f64::consts::TAU;

/// An eigenvalue below this, on a shape of unit size, counts as zero.
const ZERO_EIGENVALUE: f64 = 1e-8;
/// Frequencies closer than this, relative to their size, differ by rounding only.
const ROUNDING: f64 = 1e-11;
/// A mode with less than this share of the wave's energy does not set the period.
const NEGLIGIBLE_ENERGY: f64 = 1e-3;
/// Frequencies closer than this share of the cluster's width count as equal, which bounds the
/// number of faster beats within one period by its inverse.
const NEARLY_EQUAL: f64 = 0.05;
/// Of beats whose rates differ by less than this share, the one between the lowest modes is named.
const SAME_BEAT: f64 = 0.01;

/// One mode's part in the wave.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// cₖ, scaled so that their squares sum to one.
    pub weight: f64,
    /// The turns that its phase in E makes during one period.
    pub turns: f64,
}

/// The beat between two modes, which sets the time scale.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Beat {
    /// The indices of the two modes.
    pub modes: [usize; 2],
    /// The difference of their frequencies.
    pub rate: f64,
}

/// Why a wave has no beat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoBeat {
    /// A negative eigenvalue grows instead of oscillating.
    Growing,
    /// One mode alone is a standing wave.
    OneMode,
    /// The eigenvalues are equal up to rounding.
    Degenerate,
}

/// A solution of the wave equation at unit speed that starts at rest.
#[derive(Debug, Clone, PartialEq)]
pub struct Superposition {
    terms: Vec<Term>,
    beat: Result<Beat, NoBeat>,
    carrier: f64,
}

impl Superposition {
    /// The wave with these `weights` of orthonormal modes, whose `eigenvalues` ascend, on a shape
    /// that is `extent` across. `None` if no mode has any weight.
    pub fn new(eigenvalues: &[f64], weights: &[f64], extent: f64) -> Option<Self> {
        let norm = weights.iter().take(eigenvalues.len()).fold(0.0, |norm: f64, &weight| norm.hypot(weight));
        if norm == 0.0 {
            return None;
        }
        let zero = ZERO_EIGENVALUE / (extent * extent);
        let frequency = |eigenvalue: f64| if eigenvalue > zero { eigenvalue.sqrt() } else { 0.0 };
        let modes =
            || eigenvalues.iter().zip(weights).map(|(&eigenvalue, weight)| (frequency(eigenvalue), weight / norm));
        let beat_above = |least: f64| {
            let present = modes().enumerate().filter(|(_, (_, weight))| weight.powi(2) >= least);
            slowest_beat(&present.map(|(index, (frequency, _))| (index, frequency)).collect::<Vec<_>>())
        };
        let beat = match eigenvalues.len() {
            _ if eigenvalues[0] < -zero => Err(NoBeat::Growing),
            1 => Err(NoBeat::OneMode),
            _ => beat_above(NEGLIGIBLE_ENERGY).or_else(|| beat_above(0.0)).ok_or(NoBeat::Degenerate),
        };
        let carrier = frequency(eigenvalues[0]);
        let term =
            |(frequency, weight)| Term { weight, turns: beat.map_or(0.0, |beat| (frequency - carrier) / beat.rate) };
        Some(Self { terms: modes().map(term).collect(), beat, carrier })
    }

    /// One for each mode.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The slowest beat. Modes that the start hardly excites are passed over, and so are gaps under
    /// 5% of the cluster's width.
    ///
    /// # Errors
    /// If there is none.
    pub fn beat(&self) -> Result<Beat, NoBeat> {
        self.beat
    }

    /// ω₁.
    pub fn carrier(&self) -> f64 {
        self.carrier
    }

    /// Each term's factor e^{i(ωₖ − ω₁)t}, as its real and imaginary parts.
    pub fn phases(&self, time: f64) -> impl Iterator<Item = [f64; 2]> {
        self.terms.iter().map(move |term| TAU * term.turns * time).map(|angle| [angle.cos(), angle.sin()])
    }

    /// The squared overlap with the starting state, from 0 to 1: of the envelope, or of u itself if ω₁ = 0.
    pub fn overlap(&self, time: f64) -> f64 {
        let add = |sum: [f64; 2], (term, phase): (&Term, [f64; 2])| {
            [0, 1].map(|part| sum[part] + term.weight.powi(2) * phase[part])
        };
        let [real, imaginary] = self.terms.iter().zip(self.phases(time)).fold([0.0; 2], add);
        real * real + if self.carrier == 0.0 { 0.0 } else { imaginary * imaginary }
    }

    /// The turns of the fastest beat between modes that matter, during one period.
    pub fn fastest_turns(&self) -> f64 {
        let turns = || self.terms.iter().filter(|term| term.weight.powi(2) >= NEGLIGIBLE_ENERGY).map(|term| term.turns);
        turns().fold(0.0, f64::max) - turns().fold(f64::MAX, f64::min)
    }
}

/// The slowest beat between neighbours, of modes given as (index, frequency) in ascending order.
fn slowest_beat(modes: &[(usize, f64)]) -> Option<Beat> {
    let (lowest, highest) = (modes.first()?.1, modes.last()?.1);
    let beats = modes.windows(2).map(|pair| Beat { modes: [pair[0].0, pair[1].0], rate: pair[1].1 - pair[0].1 });
    let fastest = beats.clone().map(|beat| beat.rate).fold(0.0, f64::max);
    let least = (NEARLY_EQUAL * (highest - lowest)).min(fastest).max(ROUNDING * highest);
    let distinct = beats.filter(|beat| beat.rate >= least && beat.rate > 0.0);
    distinct.reduce(|best, beat| if beat.rate < (1.0 - SAME_BEAT) * best.rate { beat } else { best })
}
