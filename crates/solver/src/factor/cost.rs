//! The [work](crate::work) and memory of a factorisation.

use crate::work::{BUILT, CACHED};

/// What nested dissection leaves of the fill and the multiplications of minimum degree, on a large solid.
const DISSECTED_FILL: f64 = 0.7;
const DISSECTED_MULTIPLICATIONS: f64 = 0.45;

/// The solves that go with a factorisation, roughly.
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
    /// The least that is likely of a matrix with so many `entries`, whose graph has levels up to this `width`.
    /// Such a level is a separator, but an irregular graph has far smaller ones.
    pub(super) fn least(entries: usize, width: usize) -> Self {
        let (entries, width) = (entries as f64, width as f64);
        Self { entries, fill: 0.5 * entries + 0.1 * width * width, multiplications: 0.1 * width.powi(3) }
    }

    pub(crate) fn factorisation(self) -> f64 {
        { if std::env::var_os("COST").is_some() { eprintln!("cost {:e} {:e}", self.multiplications, self.fill); } self.multiplications * CACHED + self.fill * BUILT }
    }

    /// A solve with up to eight vectors, which reads the factor twice.
    pub(crate) fn solve(self) -> f64 {
        2.0 * (self.fill + self.entries)
    }

    pub(super) fn with_solves(self) -> f64 {
        self.factorisation() + SOLVES * self.solve()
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
