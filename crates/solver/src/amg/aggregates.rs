//! Gathering the unknowns into small groups that are strongly coupled.

use crate::kernels::tasks::fill;
use crate::matrices::Matrices;

/// The aggregate of an unknown that needs none.
pub(super) const NONE: u32 = u32::MAX;

/// A coupling is strong if it is this share of the strongest of its two unknowns, by their geometric mean.
const STRONG: f64 = 0.15;

/// Smoothing alone takes care of a row whose diagonal is this many times its couplings.
const DOMINANT: f64 = 5.0;

/// Positive couplings of this share of the diagonal tie an unknown to others in a way that no constant follows.
const TIED: f64 = 0.5;

/// The threshold of such an unknown. It has no strong coupling, and stays itself on the coarser level.
const KEPT: f32 = f32::MAX;

pub(super) struct Strengths<'a> {
    pub(super) matrices: &'a Matrices<'a>,
    /// The root of the coupling that counts as strong for each unknown. It is infinite for a dominant row.
    thresholds: Vec<f32>,
    /// Brings the entries within the range of single precision.
    scale: f64,
}

impl<'a> Strengths<'a> {
    pub(super) fn new(matrices: &'a Matrices<'a>) -> Self {
        let (mut thresholds, scale) = (vec![0.0; matrices.size()], matrices.diagonal(matrices.size() / 2).0.abs());
        let scale = if scale.is_normal() { scale.recip() } else { 1.0 };
        fill(&mut thresholds, 2 * matrices.pattern.entries_per_row(), |rows, thresholds| {
            for (row, threshold) in rows.zip(thresholds) {
                let (mut own, mut others, mut positive, mut strongest) = (0.0, 0.0, 0.0, 0.0);
                for (column, a, _) in matrices.row(row) {
                    if column == row {
                        own = a;
                    } else {
                        (others, positive) = (others + a.abs(), positive + a.max(0.0));
                        strongest = if -a > strongest { -a } else { strongest };
                    }
                }
                *threshold = if others > 0.0 && own > DOMINANT * others {
                    f32::INFINITY
                } else if positive > TIED * own.abs() {
                    KEPT
                } else {
                    (STRONG * strongest * scale).sqrt() as f32
                };
            }
        });
        Self { matrices, thresholds, scale }
    }

    /// Whether `a`, the entry of `row` in `column`, is a strong coupling.
    #[inline(always)]
    pub(super) fn is_strong(&self, row: usize, column: usize, a: f64) -> bool {
        (column != row) & (-a * self.scale > f64::from(self.thresholds[row]) * f64::from(self.thresholds[column]))
    }

    /// The aggregate of each unknown, and how many there are. An unknown whose strong neighbours are all
    /// unassigned starts an aggregate with them, and each of the rest joins that of its strongest neighbour.
    pub(super) fn aggregates(&self) -> (Vec<u32>, usize) {
        let matrices = self.matrices;
        let (mut founded, mut count) = (vec![NONE; matrices.size()], 0);
        for row in 0..matrices.size() {
            let strong =
                matrices.row(row).filter(|&(column, a, _)| self.is_strong(row, column, a)).map(|(column, ..)| column);
            if founded[row] == NONE
                && strong.clone().all(|column| founded[column] == NONE)
                && strong.clone().next().is_some()
            {
                strong.chain([row]).for_each(|column| founded[column] = count);
                count += 1;
            }
        }
        let mut joined = vec![NONE; matrices.size()];
        fill(&mut joined, matrices.pattern.entries_per_row(), |rows, joined| {
            for (row, joined) in rows.zip(joined) {
                *joined = founded[row];
                if *joined == NONE && self.thresholds[row] < KEPT {
                    let members = matrices.row(row).filter(|&(column, a, _)| a < 0.0 && founded[column] != NONE);
                    *joined = members.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(NONE, |(column, ..)| founded[column]);
                }
            }
        });
        for (alone, _) in joined
            .iter_mut()
            .zip(&self.thresholds)
            .filter(|(joined, threshold)| **joined == NONE && threshold.is_finite())
        {
            (*alone, count) = (count, count + 1);
        }
        (joined, count as usize)
    }
}
