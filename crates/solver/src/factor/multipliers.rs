//! Lagrange multipliers: unknowns without mass, on which A is zero or negative semidefinite.
//!
//! Each gives A − σB one negative pivot at every σ, which counts no eigenvalue. Its own diagonal entry is no use as a
//! pivot, but the one that is left once all the unknowns of its constraint are eliminated is (R. Bridson, 2007).

use crate::matrices::Matrices;

#[derive(Default)]
pub(crate) struct Multipliers {
    pub(crate) count: usize,
    /// Those with a zero on the diagonal. Each takes away a finite eigenvalue.
    pub(crate) constraints: usize,
    /// Whether each row is one. Empty if none is.
    rows: Vec<bool>,
}

impl Multipliers {
    pub(super) fn of(matrices: &Matrices) -> Self {
        let may_be = |row: usize| matches!(matrices.diagonal(row), (..=0.0, 0.0));
        let rows = Vec::from_iter((0..matrices.b.as_ref().map_or(0, |_| matrices.size())).map(may_be));
        let is_dominant = |row: usize| {
            let among = matrices.row(row).filter(|&(column, ..)| rows[column]).map(|(_, a, _)| a.abs());
            among.sum::<f64>() <= (2.0 + 1e-12) * matrices.diagonal(row).0.abs()
        };
        let count = rows.iter().filter(|&&is_one| is_one).count();
        match count > 0 && (0..rows.len()).filter(|&row| rows[row]).all(is_dominant) {
            true => Self {
                count,
                constraints: (0..rows.len()).filter(|&row| matrices.diagonal(row) == (0.0, 0.0)).count(),
                rows,
            },
            false => Self::default(),
        }
    }

    /// `order`, with each multiplier moved after the last unknown of its constraint.
    pub(super) fn postponed(&self, matrices: &Matrices, order: Vec<u32>) -> Vec<u32> {
        if self.count == 0 {
            return order;
        }
        let places = super::ordering::inverse(&order);
        let turn = |&row: &u32| {
            let bound = matrices.pattern.neighbours(row as usize).iter().filter(|&&other| !self.rows[other as usize]);
            let last = bound.filter(|_| self.rows[row as usize]).map(|&other| places[other as usize]).max();
            u64::from(last.unwrap_or(0).max(places[row as usize])) << 33
                | u64::from(self.rows[row as usize]) << 32
                | u64::from(row)
        };
        let mut turns = Vec::from_iter(order.iter().map(turn));
        turns.sort_unstable();
        turns.into_iter().map(|turn| turn as u32).collect()
    }
}
