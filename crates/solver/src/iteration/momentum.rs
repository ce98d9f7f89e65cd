//! The rules that tell the methods apart: what is remembered, Y, θ, β and the signs.
//!
//! Vectors appear here as coordinates in [X P], so X itself is the identity.

use crate::dense::{Mat, congruence};
use crate::options::{Method, Momentum, Restart, Signs};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

/// Beyond this the heavy ball's Y, which grows like βᵏ for |β| > 1, has lost all trace
/// of X. Scaling it back changes no direction and keeps it finite.
const RUNAWAY: f64 = 1e30;

/// Automatic restarts come after this many steps, and then after as many again plus half
/// of all the steps so far: 10, 25, 47, 80, 130, … Growing gaps suit fast and slow
/// problems alike, and cost a slow one only a logarithmic number of restarts.
const FIRST_RESTART: usize = 10;

impl Method {
    /// The momentum vectors Y, from the `memory` that the last step left.
    pub(super) fn extrapolate(self, x: &Mat, memory: &Mat, beta: f64) -> Mat {
        match self {
            Self::Base | Self::SteepestDescent => x.clone(),
            Self::Depth1 | Self::Nesterov | Self::FixedBeta => x + beta * (x - memory),
            Self::HeavyBall => x + beta / (memory.norm_max() / RUNAWAY).max(1.0) * memory,
        }
    }

    /// What the next step will need of this one: it stays in the search space.
    pub(super) fn remembers<'a>(self, x: &'a Mat, y: &'a Mat) -> Option<&'a Mat> {
        match self {
            Self::Base | Self::Depth1 | Self::Nesterov | Self::FixedBeta => Some(x),
            Self::HeavyBall => Some(y),
            Self::SteepestDescent => None,
        }
    }

    /// Whether the Krylov spaces grow from Y. Otherwise they grow from X.
    pub(super) fn seeds_with_momentum(self) -> bool {
        matches!(self, Self::Depth1 | Self::Nesterov | Self::HeavyBall)
    }

    /// The shifts θ, given the Ritz values and the Gram matrices of [X P].
    pub(super) fn shifts(self, rho: &[f64], y: &Mat, [a, b]: &[Mat; 2]) -> Vec<f64> {
        if self != Self::Nesterov {
            return rho.to_vec();
        }
        let (a, b) = (congruence(a, y), congruence(b, y));
        (0..rho.len()).map(|i| if b[(i, i)] > 0.0 { a[(i, i)] / b[(i, i)] } else { rho[i] }).collect()
    }

    /// Where Rayleigh–Ritz may look, if not in the whole basis of `len` columns: for the
    /// fixed-β method, in Y and the Krylov vectors.
    pub(super) fn subspace(self, y: &Mat, len: usize) -> Option<Mat> {
        let (kept, width) = y.shape();
        let entry = |i: usize, j: usize| {
            if i < kept && j < width { y[(i, j)] } else { f64::from(j >= width && i + width == j + kept) }
        };
        (self == Self::FixedBeta).then(|| Mat::from_fn(len, width + len - kept, entry))
    }
}

impl Momentum {
    /// β for a step that follows one which multiplied the first residual by `ratio`.
    pub(super) fn beta(self, given: f64, ratio: f64) -> f64 {
        match self {
            Self::Fixed => given,
            Self::Adaptive => ratio,
            Self::Safeguarded => ratio.min(given),
        }
    }
}

impl Signs {
    pub(super) fn draw(self, step: usize, random: &mut Xoshiro256PlusPlus) -> f64 {
        let flip = match self {
            Self::Random => random.random(),
            Self::Alternate => step % 2 == 1,
            Self::Aligned => false,
        };
        if flip { -1.0 } else { 1.0 }
    }
}

impl Restart {
    /// Whether `step`, from 0, ends with the momentum forgotten.
    pub(super) fn follows(self, step: usize) -> bool {
        match self {
            Self::Never => false,
            Self::Every(period) => (step + 1).is_multiple_of(period),
            Self::Auto => {
                let mut schedule =
                    std::iter::successors(Some(FIRST_RESTART), |last| Some(last + FIRST_RESTART + last / 2));
                schedule.find(|&restart| restart > step) == Some(step + 1)
            }
        }
    }
}

/// The β in x⁺ = γx + β(x − x₋) + (Krylov vectors), for a block of one vector with
/// `previous` = x₋. Only x₋ has a part along p, so that coordinate decides.
pub(super) fn implied_beta(next: &Mat, previous: &Mat) -> Option<f64> {
    (previous.shape() == (2, 1)).then(|| -next[(1, 0)] / previous[(1, 0)]).filter(|beta| beta.is_finite())
}
