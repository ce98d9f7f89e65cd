//! What is to be done with a problem: solve it, or race methods on it.

mod check;
mod entrants;
mod variants;

pub(crate) use entrants::{Entrant, entrants};
pub use variants::Variants;

use crate::plot::Format;
use crate::solver::{Options, Tolerance, Vectors, Verify, Window};

/// Which pictures results will draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pictures {
    /// None, and nothing is kept for them.
    None,
    /// The figures, and the report.
    Still,
    /// Those, and the convergence and the tunnelling as GIFs.
    Animated,
    /// As `Still`, but with no snapshots of the iteration for the report's slider.
    Modes,
}

/// What to find, and by which methods. [`run`](Self::run) it on a problem, or
/// [`sweep`](Self::sweep) one of its numbers.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Study {
    pub(crate) racing: bool,
    /// The eigenvalues of a coarser solve, as a hint for the solver.
    pub(crate) expected: Vec<f64>,
    /// How many eigenpairs to find. By default, one for each lobe of a barbell, and otherwise six.
    pub modes: Option<usize>,
    /// Find the largest eigenvalues, not the smallest.
    pub largest: bool,
    /// Find eigenvalues inside the spectrum. It is for a solve, and takes no variants.
    pub window: Option<Window>,
    /// Choose the mesh and the order so that each eigenvalue is within 10 to the minus this of the
    /// domain's own, relatively, and the gaps in its cluster are resolved. From 2 to 12.
    pub digits: Option<usize>,
    /// Also find a lower bound on each eigenvalue of a clamped domain.
    pub bounds: bool,
    /// The methods and their settings. A race runs every combination, and a solve takes one.
    pub variants: Variants,
    /// Groups of runs, for when not every combination is wanted. Each overrides `variants`.
    pub groups: Vec<Variants>,
    /// Published mean iterations to show beside ours: none, or one for each run, NaN for a gap.
    pub published: Vec<f64>,
    /// Iterate on exactly this many vectors.
    pub block: Option<usize>,
    /// The stopping test.
    pub tolerance: Tolerance,
    /// Give up a run after this many iterations.
    pub max_iterations: usize,
    /// Whether to count the eigenvalues afterwards.
    pub verify: Verify,
    /// Seeds the start and the random signs. Trial T uses `seed` + T − 1.
    pub seed: u64,
    /// Vectors to start from, with a row for each unknown.
    pub start: Option<Vectors>,
    /// How many random starts to repeat each run from.
    pub trials: usize,
    /// Which pictures the results will draw.
    pub pictures: Pictures,
    /// Their formats. If there are none it is PNG, with SVG too for the charts of residuals and sweeps.
    pub figures: Vec<Format>,
}

impl Study {
    /// Finds the modes by the fastest route.
    pub fn solve() -> Self {
        let Options { tolerance, max_iterations, verify, seed, .. } = Options::new(1);
        Self {
            racing: false,
            expected: Vec::new(),
            modes: None,
            largest: false,
            window: None,
            digits: None,
            bounds: false,
            variants: Variants::default(),
            groups: Vec::new(),
            published: Vec::new(),
            block: None,
            tolerance,
            max_iterations,
            verify,
            seed,
            start: None,
            trials: 1,
            pictures: Pictures::Still,
            figures: Vec::new(),
        }
    }

    /// Races methods from one start as the paper runs them: those of [`Variants::paper`] unless
    /// others are given, with no preconditioner, locking, restart or spare vector unless asked.
    pub fn race() -> Self {
        Self { racing: true, ..Self::solve() }
    }
}
