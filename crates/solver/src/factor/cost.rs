//! What a factorisation is predicted to cost, and whether a more expensive ordering would pay.

use super::Factoriser;
use crate::graph::Sketch;
use crate::options::Options;
use crate::rates::{self, shared};
use crate::slices::SLICE;

/// The breadth-first estimate can be this many times too high on an irregular graph.
const SKETCH_MARGIN: f64 = 10.0;

/// With fewer entries than this, the time of the ordering is ignored.
const FEW_ENTRIES: usize = 100_000;

/// What nested dissection leaves of the fill and the multiplications of minimum degree, on a large solid.
const DISSECTED_FILL: f64 = 0.7;
const DISSECTED_MULTIPLICATIONS: f64 = 0.45;

/// The solves with eight vectors that go with a factorisation, roughly.
const SOLVES: f64 = 25.0;

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    /// Entries of the matrix.
    pub(super) entries: f64,
    /// Entries of L.
    pub(crate) fill: f64,
    pub(super) multiplications: f64,
}

impl Cost {
    pub(crate) fn seconds(self) -> f64 {
        shared(self.multiplications * rates::MULTIPLICATION + self.fill * rates::FILL)
    }

    /// The time of a solve with eight vectors.
    pub(crate) fn solve_seconds(self) -> f64 {
        shared((self.fill + self.entries) * rates::SOLVED_ENTRY)
    }

    /// The time of a factorisation and its solves.
    pub(super) fn use_seconds(self) -> f64 {
        self.seconds() + SOLVES * self.solve_seconds()
    }

    /// Room for two factors, since a new shift is tried before the old one is given up.
    pub(super) fn bytes(self) -> f64 {
        24.0 * (self.fill + self.entries)
    }

    pub(super) fn dissected(self) -> Self {
        Self {
            fill: DISSECTED_FILL * self.fill,
            multiplications: DISSECTED_MULTIPLICATIONS * self.multiplications,
            ..self
        }
    }
}

/// About how many factorisations a solve makes.
pub(crate) fn uses(options: &Options) -> f64 {
    (1 + options.modes / SLICE + usize::from(options.window.is_some())) as f64
}

impl Factoriser<'_> {
    /// The time that the ordering has yet to take.
    pub(crate) fn ordering_seconds(&self) -> f64 {
        let entries = self.matrices.a.len();
        if self.is_ordered() || entries <= FEW_ENTRIES { 0.0 } else { self.least_ordering_seconds() }
    }

    pub(crate) fn least_ordering_seconds(&self) -> f64 {
        self.matrices.size() as f64 * rates::ORDERED_ROW + self.matrices.a.len() as f64 * rates::ORDERED_ENTRY
    }

    /// Whether nested dissection of a graph of this size would save more than it takes, or is needed to fit.
    pub(super) fn dissection_pays(&self, vertices: usize, edges: usize) -> bool {
        let (cost, graph) =
            (self.cost(), vertices as f64 * rates::DISSECTED_VERTEX + edges as f64 * rates::DISSECTED_EDGE);
        let seconds = 2.0 * self.least_ordering_seconds() + graph;
        !self.fits() || seconds < self.uses * (cost.use_seconds() - cost.dissected().use_seconds())
    }

    /// Whether a factorisation is predicted to fit in memory and take at most `seconds`. The ordering, which is
    /// itself expensive, is computed only if a rough estimate does not rule that out.
    pub(crate) fn takes_under(&self, seconds: f64) -> bool {
        let ordering = self.ordering_seconds();
        let hopeless =
            || shared((self.sketch().width as f64).powi(3) * rates::MULTIPLICATION) > SKETCH_MARGIN * seconds;
        if ordering > 0.0 && (2.0 * ordering > seconds || hopeless()) {
            return false;
        }
        self.fits() && ordering + self.cost().seconds() <= seconds
    }

    pub(crate) fn sketch(&self) -> &Sketch {
        self.sketch.get_or_init(|| Sketch::new(&self.matrices.pattern))
    }
}
