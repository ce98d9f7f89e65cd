//! Neighbouring columns with nearly the same rows form a *supernode*, which is stored as a dense
//! block by columns: its own rows first, with D on the diagonal, and then those under it.

use super::cost::Cost;
use super::ordering::{inverse, postorder};
use crate::kernels::sparse::Pattern;
use std::ops::Range;

/// Wide enough for a dense product at full speed. Wider blocks would waste their upper triangles.
pub(super) const WIDEST: usize = 128;

/// A supernode costs about as much as `OVERHEAD` entries, so merging two may add that many explicit zeros, and
/// the share `ZEROS` of its entries besides.
pub(super) const OVERHEAD: usize = 24;
pub(super) const ZEROS: f64 = 0.06;

pub(super) struct Supernode {
    pub(super) columns: Range<usize>,
    /// Where its rows are listed.
    pub(super) rows: Range<usize>,
}

impl Supernode {
    pub(super) fn len(&self) -> usize {
        self.rows.len() * self.columns.len()
    }

    /// The multiplications to factorise its columns and to update later ones with them.
    pub(super) fn multiplications(&self) -> f64 {
        let (height, below) = (self.rows.len() as f64, (self.rows.len() - self.columns.len()) as f64);
        (height.powi(3) - below.powi(3)) / 6.0
    }
}

/// The supernodes of one ordering.
pub(super) struct Supernodes {
    /// The row of the matrix for each column of L, and the reverse.
    pub(super) order: Vec<u32>,
    pub(super) places: Vec<u32>,
    pub(super) nodes: Vec<Supernode>,
    /// The rows of each, ascending.
    pub(super) rows: Vec<u32>,
}

impl Supernodes {
    /// The rows of a column are its own and those of its children. A chain of columns adds to one
    /// list of them, so the time is that of listing each supernode's once.
    pub(super) fn new(pattern: &Pattern, order: &[u32]) -> Self {
        let order = postorder(pattern, order);
        let mut all = Self { places: inverse(&order), order, nodes: Vec::new(), rows: Vec::new() };
        // `marks` tells by the first column of the present chain which rows it has.
        let (mut marks, mut chain) = (vec![u32::MAX; all.order.len()], 0);
        let (mut open, mut fresh, mut pending) = (Vec::new(), Vec::new(), Vec::<Range<usize>>::new());
        let (mut first, mut zeros) = (0, 0);
        for column in 0..all.order.len() {
            if marks[column] != chain {
                if let Some(below) = all.close(first..column, &mut open) {
                    pending.push(below);
                }
                (chain, first, zeros) = (column as u32, column, 0);
                open.clear();
                fresh.push(column as u32);
            }
            let mut meet = |row: u32| {
                if row as usize > column && std::mem::replace(&mut marks[row as usize], chain) != chain {
                    fresh.push(row);
                }
            };
            pattern.neighbours(all.order[column] as usize).iter().for_each(|&row| meet(all.places[row as usize]));
            while let Some(child) = pending.pop_if(|below| all.rows[below.start] as usize == column) {
                all.rows[child].iter().for_each(|&row| meet(row));
            }

            let width = column - first;
            zeros += width * fresh.len();
            if width == WIDEST || zeros > OVERHEAD + (ZEROS * (width * open.len()) as f64) as usize {
                all.close(first..column, &mut open);
                (first, zeros) = (column, 0);
            }
            open.append(&mut fresh);
        }
        all.close(first..all.order.len(), &mut open);
        all
    }

    /// Ends a supernode, and leaves in `rows` those under it. Returns where they are listed, if there are any.
    fn close(&mut self, columns: Range<usize>, rows: &mut Vec<u32>) -> Option<Range<usize>> {
        if columns.is_empty() {
            return None;
        }
        let (start, width) = (self.rows.len(), columns.len());
        rows.sort();
        self.rows.extend_from_slice(rows);
        self.nodes.push(Supernode { columns, rows: start..self.rows.len() });
        rows.drain(..width);
        (!rows.is_empty()).then_some(start + width..self.rows.len())
    }

    pub(super) fn cost(&self, entries: f64) -> Cost {
        let fill = self.nodes.iter().map(|node| node.len() - node.columns.len() * (node.columns.len() + 1) / 2);
        let multiplications = self.nodes.iter().map(Supernode::multiplications).sum();
        let rows = self.nodes.last().map_or(0, |node| node.columns.end) as f64;
        Cost { rows, entries, fill: fill.sum::<usize>() as f64, multiplications }
    }

    /// The rows of `node` under its own.
    pub(super) fn below(&self, node: &Supernode) -> &[u32] {
        &self.rows[node.rows.start + node.columns.len()..node.rows.end]
    }
}
