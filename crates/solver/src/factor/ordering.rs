//! Orders of elimination that keep the factor sparse.

use super::cost::Cost;
use crate::kernels::rows::{Accumulator, build_rows};
use crate::kernels::sparse::Pattern;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use feral_metis::{CscPattern, MetisOptions, metis_order_full};

/// The parent of a root.
const NONE: u32 = u32::MAX;

/// The unknowns at a node of a shell, a solid and a sheet, and the share of their blocks that is not zero.
const NODE_SIZES: [usize; 3] = [6, 3, 2];
const FULL: f64 = 0.7;

/// Approximate minimum degree: the rows in the order of their elimination, and what that costs.
pub(super) fn minimum_degree(pattern: &Pattern) -> (Vec<u32>, Cost) {
    let (n, entries) = (pattern.rows(), pattern.indices().len());
    let (mut order, mut inverse) = (vec![0; n], vec![0; n]);
    let mut memory = MemBuffer::new(amd::order_scratch::<u32>(n, entries));
    let graph = SymbolicSparseColMatRef::new_checked(n, n, pattern.starts(), None, pattern.indices());
    let counts = amd::order(&mut order, &mut inverse, graph, Default::default(), MemStack::new(&mut memory));
    // The ordering fails only when its indices overflow, far beyond any memory.
    let (fill, multiplications) =
        counts.map_or((f64::INFINITY, f64::INFINITY), |counts| (counts.n_div, counts.n_mult_subs_ldl));
    (order, Cost { rows: pattern.rows() as f64, entries: entries as f64, fill, multiplications })
}

/// The graph in which each run of rows with the same neighbours, such as the displacements of one node, is one vertex.
pub(super) struct Compressed {
    /// The first row of each run, and then the number of rows.
    runs: Vec<u32>,
    pub(super) graph: Pattern<'static>,
}

impl Compressed {
    pub(super) fn new(pattern: &Pattern) -> Self {
        let n = pattern.rows();
        let starts_run = |&row: &usize| row == 0 || pattern.neighbours(row) != pattern.neighbours(row - 1);
        let step = node_size(pattern);
        let firsts: Vec<usize> =
            step.map_or_else(|| (0..n).filter(starts_run).collect(), |step| (0..n).step_by(step).collect());
        let runs: Vec<u32> = firsts.into_iter().chain([n]).map(|row| row as u32).collect();
        let vertex_of: Vec<u32> =
            (0..).zip(runs.windows(2)).flat_map(|(at, run)| (run[0]..run[1]).map(move |_| at)).collect();
        let write = |seen: &mut Accumulator<0>, vertex: usize, indices: &mut Vec<u32>, nothing: &mut Vec<[f64; 0]>| {
            for row in runs[vertex]..runs[vertex + 1] {
                seen.add(pattern.neighbours(row as usize).iter().map(|&column| (vertex_of[column as usize], [])));
            }
            seen.drain_sorted(indices, nothing);
        };
        let size = runs.len() - 1;
        Self { graph: build_rows([size; 2], || Accumulator::new(size), write).0, runs }
    }

    /// The rows in the order of nested dissection. `None` if the graph is too large to index.
    pub(super) fn nested_dissection(&self) -> Option<Vec<u32>> {
        let signed =
            |indices: &[u32]| indices.iter().map(|&index| i32::try_from(index).ok()).collect::<Option<Vec<i32>>>();
        let (starts, indices) = signed(self.graph.starts()).zip(signed(self.graph.indices()))?;
        let options = MetisOptions { dense_quotient_enabled: true, ..MetisOptions::default() };
        let (vertices, ..) =
            metis_order_full(&CscPattern::new(self.graph.rows(), &starts, &indices)?, &options).ok()?;
        Some(
            vertices
                .into_iter()
                .flat_map(|vertex| self.runs[vertex as usize]..self.runs[vertex as usize + 1])
                .collect(),
        )
    }
}

/// The unknowns of each node, if there are several.
pub(super) fn node_size(pattern: &Pattern) -> Option<usize> {
    NODE_SIZES.into_iter().find(|&size| pattern.rows().is_multiple_of(size) && has_blocks(pattern, size))
}

/// Whether the entries lie in nearly full blocks of that `size`, as they do once a solid's zeros are left out.
fn has_blocks(pattern: &Pattern, size: usize) -> bool {
    let (nodes, mut entries, mut blocks) = (pattern.rows() / size, 0, 0);
    for first in (0..nodes).step_by(nodes / 200 + 1).map(|node| node * size) {
        let mut columns: Vec<usize> = (first..first + size)
            .flat_map(|row| pattern.neighbours(row))
            .map(|&column| column as usize / size)
            .collect();
        entries += columns.len();
        columns.sort_unstable();
        columns.dedup();
        blocks += columns.len();
    }
    entries as f64 >= FULL * (blocks * size * size) as f64
}

/// The place of each row in `order`.
pub(crate) fn inverse(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    (0..).zip(order).for_each(|(place, &row)| places[row as usize] = place);
    places
}

/// An order with the same fill, in which each subtree of the elimination tree is a run of
/// columns, and a column comes straight after its largest child.
pub(super) fn postorder(pattern: &Pattern, order: &[u32]) -> Vec<u32> {
    let (n, parents) = (order.len(), elimination_tree(pattern, order));
    let (mut sizes, mut largest) = (vec![1u32; n], vec![NONE; n]);
    for (column, &parent) in parents.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
        let parent = parent as usize;
        sizes[parent] += sizes[column];
        if largest[parent] == NONE || sizes[column] >= sizes[largest[parent] as usize] {
            largest[parent] = column as u32;
        }
    }
    // From the roots down, each subtree takes the last free places of its parent's.
    let (mut places, mut free, mut free_for_roots) = (vec![0; n], vec![0; n], n as u32);
    for column in (0..n).rev() {
        let take = |free: &mut u32| std::mem::replace(free, *free - sizes[column]) - 1;
        places[column] = match parents[column] {
            NONE => take(&mut free_for_roots),
            parent if largest[parent as usize] == column as u32 => places[parent as usize] - 1,
            parent => take(&mut free[parent as usize]),
        };
        free[column] = places[column] - sizes.get(largest[column] as usize).unwrap_or(&0);
    }
    inverse(&places).into_iter().map(|column| order[column as usize]).collect()
}

/// The parent of each column, by Liu's algorithm.
fn elimination_tree(pattern: &Pattern, order: &[u32]) -> Vec<u32> {
    let places = inverse(order);
    let (mut parents, mut ancestors) = (vec![NONE; order.len()], vec![NONE; order.len()]);
    for (column, &row) in (0..).zip(order) {
        for mut earlier in pattern.neighbours(row as usize).iter().map(|&row| places[row as usize]) {
            while earlier < column {
                let next = std::mem::replace(&mut ancestors[earlier as usize], column);
                if next == NONE {
                    parents[earlier as usize] = column;
                }
                earlier = next;
            }
        }
    }
    parents
}
