//! The [work](crate::work) and memory of a factorisation.

use crate::work::{BUILT, CACHED};

/// What nested dissection leaves of the fill and the multiplications of minimum degree, on a large solid.
const DISSECTED_FILL: f64 = 0.6;
const DISSECTED_MULTIPLICATIONS: f64 = 0.3;

/// The solves that go with a factorisation, roughly.
const SOLVES: f64 = 25.0;

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(super) rows: f64,
    /// Entries of the matrix.
    pub(super) entries: f64,
    /// Entries of L.
    pub(crate) fill: f64,
    pub(super) multiplications: f64,
}

impl Cost {
    /// The least that is likely of a matrix of this size, whose graph has levels up to this `width`.
    /// Such a level is a separator, but an irregular graph has far smaller ones.
    pub(super) fn least(rows: usize, entries: usize, width: usize) -> Self {
        let (rows, entries, width) = (rows as f64, entries as f64, width as f64);
        Self { rows, entries, fill: entries + 0.1 * width * width, multiplications: 0.1 * width.powi(3) }
    }

    /// Subtrees and dense products share out among threads better than other work does.
    pub(crate) fn factorisation(self) -> f64 {
        0.75 * (self.multiplications * CACHED + self.fill * BUILT)
    }

    /// A solve with up to eight vectors. Beside reading the factor, it gathers and scatters each row.
    pub(crate) fn solve(self) -> f64 {
        self.fill + 40.0 * self.rows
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
