//! The numerical factorisation L D Lᵀ, left-looking: each supernode gathers the outer products of the earlier
//! ones that reach it, and is then factorised as a dense block.
//!
//! Finished supernodes are only read, so parts of the tree and bands of a tall block can be
//! worked on at once, and no sum depends on the threads.

use super::structure::{Structure, Update};
use super::supernodes::Supernode;
use crate::kernels::simd::{Isa, Lanes, dispatch_wide};
use crate::kernels::{WIDE, Wide};
use barbell_control::{Control, Stage};
use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The rows that one thread updates at a time.
const BAND: usize = 256;

/// Up to this many columns, a plain loop beats the set-up of a blocked product.
const NARROW: usize = 24;

/// Columns that the plain loops take at once.
const GROUP: usize = 4;

/// Multiplications between two reports: about a millisecond.
const REPORT_MULTIPLICATIONS: f64 = 1e7;

/// Why there is no factor.
pub(super) enum Stop {
    Pivot,
    Cancelled,
}

/// The entries of a row of the matrix.
pub(super) type Entries<'a> = dyn Fn(usize, &mut Vec<f64>) + Sync + 'a;

pub(super) struct Numeric<'a> {
    pub(super) structure: &'a Structure,
    pub(super) pattern: &'a crate::kernels::sparse::Pattern<'a>,
    pub(super) entries: &'a Entries<'a>,
    /// Whether a negative pivot ends the work.
    pub(super) must_be_definite: bool,
    pub(super) control: &'a Control,
}

/// The blocks of each finished part, and the multiplications done.
struct Progress {
    blocks: Vec<OnceLock<Vec<f64>>>,
    done: AtomicU64,
}

#[derive(Default)]
struct Scratch {
    places: Vec<usize>,
    scaled: Vec<f64>,
    product: Vec<f64>,
}

/// A finished supernode, from the first row that is a column of the target.
struct Source<'a> {
    /// Its block and whatever follows, which is at least a [`Wide`] long.
    values: &'a [f64],
    height: usize,
    width: usize,
    start: usize,
    rows: &'a [u32],
}

impl Numeric<'_> {
    /// The blocks of each part.
    pub(super) fn run(&self) -> Result<Vec<Vec<f64>>, Stop> {
        let tree = &self.structure.tree;
        let progress = Progress { blocks: tree.parts.iter().map(|_| OnceLock::new()).collect(), done: 0.into() };
        self.subtree(tree.root(), &progress)?;
        Ok(progress.blocks.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    fn subtree(&self, index: usize, progress: &Progress) -> Result<(), Stop> {
        let Structure { supernodes, tree, cost, .. } = self.structure;
        let part = &tree.parts[index];
        part.children.par_iter().with_max_len(1).try_for_each(|&child| self.subtree(child, progress))?;

        let (mut values, mut place_of) = (vec![0.0; part.entries + WIDE], vec![0; supernodes.order.len()]);
        let (mut scratch, mut unreported) = (Scratch::default(), 0.0);
        let mut block = Vec::new();
        for at in part.nodes.clone() {
            let node = &supernodes.nodes[at];
            (0..).zip(&supernodes.rows[node.rows.clone()]).for_each(|(place, &row)| place_of[row as usize] = place);
            self.load(node, &place_of, &mut block, &mut scratch.product);
            let source = |&Update { source, start }: &Update| {
                let (node, (home, offset)) = (&supernodes.nodes[source as usize], tree.homes[source as usize]);
                let blocks = progress.blocks[home].get().unwrap_or(&values);
                let (height, width, start) = (node.rows.len(), node.columns.len(), start as usize);
                let rows = &supernodes.rows[node.rows.start + start..node.rows.end];
                Source { values: &blocks[offset..], height, width, start, rows }
            };
            let mut view = MatMut::from_column_major_slice_mut(&mut block, node.rows.len(), node.columns.len());
            let gather = |first: usize, mut band: MatMut<f64>, scratch: &mut Scratch| {
                for source in self.structure.updates(at).iter().map(source) {
                    source.subtract_from(band.rb_mut(), first, node, &place_of, scratch);
                }
                if self.control.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
            };
            if node.rows.len() <= BAND {
                gather(0, view.rb_mut(), &mut scratch)?;
            } else {
                let height = node.rows.len().div_ceil(node.rows.len().div_ceil(2 * BAND) * 2);
                let bands = view.rb_mut().par_row_chunks_mut(height).enumerate();
                bands.try_for_each_init(Scratch::default, |scratch, (k, band)| gather(k * height, band, scratch))?;
            }
            self.eliminate(view, &mut scratch)?;
            values[tree.homes[at].1..][..block.len()].copy_from_slice(&block);

            unreported += node.multiplications();
            if unreported > REPORT_MULTIPLICATIONS {
                let done = progress.done.fetch_add(unreported as u64, Relaxed) as f64 + std::mem::take(&mut unreported);
                let share = (done / cost.multiplications).min(1.0);
                self.control.report(Stage::Factorising, Some(share)).map_err(|_| Stop::Cancelled)?;
            }
        }
        progress.blocks[index].get_or_init(|| values);
        Ok(())
    }

    /// Makes `block` the matrix's own entries in `node`.
    fn load(&self, node: &Supernode, place_of: &[u32], block: &mut Vec<f64>, entries: &mut Vec<f64>) {
        let supernodes = &self.structure.supernodes;
        block.clear();
        block.resize(node.len(), 0.0);
        for (column, stored) in node.columns.clone().zip(block.chunks_mut(node.rows.len())) {
            let row = supernodes.order[column] as usize;
            entries.clear();
            (self.entries)(row, entries);
            for (&other, &entry) in self.pattern.neighbours(row).iter().zip(&*entries) {
                let other = supernodes.places[other as usize] as usize;
                if other >= column {
                    stored[place_of[other] as usize] = entry;
                }
            }
        }
    }

    /// Factorises a block that has had all its updates, by halves.
    fn eliminate(&self, mut block: MatMut<f64>, scratch: &mut Scratch) -> Result<(), Stop> {
        let width = block.ncols();
        if width <= 2 * GROUP {
            return dispatch_wide!(Wide, |_isa| self.eliminate_narrow(block.rb_mut()));
        }
        let half = (width / 2).next_multiple_of(GROUP);
        let (mut left, right) = block.split_at_col_mut(half);
        self.eliminate(left.rb_mut(), scratch)?;
        let (left, mut right) = (left.rb(), right.get_mut(half.., ..));
        let scaled = scale(&mut scratch.scaled, left, half..width);
        matmul(right.rb_mut(), Accum::Add, left.get(half.., ..), scaled.transpose(), -1.0, Par::Seq);
        self.eliminate(right, scratch)
    }

    #[inline(always)]
    fn eliminate_narrow(&self, mut block: MatMut<f64>) -> Result<(), Stop> {
        for j in 0..block.ncols() {
            let (mut done, rest) = block.rb_mut().get_mut(j.., ..).split_at_col_mut(j + 1);
            let (current, mut rest) = (column_of(done.rb_mut(), j), rest);
            let pivot = current[0];
            if !pivot.is_normal() || (pivot < 0.0 && self.must_be_definite) {
                return Err(Stop::Pivot);
            }
            for k in 0..rest.ncols() {
                let (weight, later) = (current[k + 1] / pivot, &mut column_of(rest.rb_mut(), k)[k + 1..]);
                later.iter_mut().zip(&current[k + 1..]).for_each(|(later, entry)| *later -= weight * entry);
            }
            let reciprocal = pivot.recip();
            current[1..].iter_mut().for_each(|entry| *entry *= reciprocal);
        }
        Ok(())
    }
}

impl Source<'_> {
    /// Subtracts its outer product from `band`, the rows of `target` from place `first` on.
    fn subtract_from(
        &self,
        mut band: MatMut<f64>,
        first: usize,
        target: &Supernode,
        place_of: &[u32],
        scratch: &mut Scratch,
    ) {
        let under = |end: usize| self.rows.partition_point(|&row| (place_of[row as usize] as usize) < end);
        let (columns, rows) = match band.nrows() == target.rows.len() {
            true => (under(target.columns.len()), 0..self.rows.len()),
            false => (under(target.columns.len()), under(first)..under(first + band.nrows())),
        };
        if rows.is_empty() {
            return;
        }
        let Scratch { places, scaled, product } = scratch;
        places.clear();
        places.extend(self.rows[rows.clone()].iter().map(|&row| place_of[row as usize] as usize - first));
        let column_at = |j: usize| self.rows[j] as usize - target.columns.start;
        // Rows above the diagonal are left out where that is easy, and are never read.
        let skipped = |j: usize| j.clamp(rows.start, rows.end) - rows.start;

        if self.width <= NARROW {
            let stride = rows.len() + WIDE;
            product.resize(product.len().max(GROUP * stride), 0.0);
            return dispatch_wide!(Wide, |isa| for group in (0..columns).step_by(GROUP) {
                let skip = skipped(group);
                self.multiply_narrow(isa, group, rows.start + skip..rows.end, product, stride);
                for (j, terms) in (group..columns.min(group + GROUP)).zip(product.chunks(stride)) {
                    scatter(column_of(band.rb_mut(), column_at(j)), &places[skip..], terms);
                }
            });
        }
        let block = MatRef::from_column_major_slice(&self.values[..self.height * self.width], self.height, self.width);
        let right = scale(scaled, block, self.start..self.start + columns).transpose();
        let left = block.subrows(self.start + rows.start, rows.len());
        if places[rows.len() - 1] - places[0] < rows.len() && column_at(columns - 1) - column_at(0) < columns {
            let window = band.submatrix_mut(places[0], column_at(0), rows.len(), columns);
            return matmul(window, Accum::Add, left, right, -1.0, Par::Seq);
        }
        product.resize(product.len().max(rows.len() * columns), 0.0);
        let product = &mut product[..rows.len() * columns];
        matmul(
            MatMut::from_column_major_slice_mut(product, rows.len(), columns),
            Accum::Replace,
            left,
            right,
            1.0,
            Par::Seq,
        );
        for (j, terms) in product.chunks(rows.len()).enumerate() {
            scatter(column_of(band.rb_mut(), column_at(j)), &places[skipped(j)..], &terms[skipped(j)..]);
        }
    }

    /// `rows` of a group of columns of L D Lᵀ. Rows and columns are rounded up to whole registers and groups,
    /// and the extra results are ignored.
    #[inline(always)]
    fn multiply_narrow(
        &self,
        isa: impl Isa,
        group: usize,
        rows: std::ops::Range<usize>,
        product: &mut [f64],
        stride: usize,
    ) {
        let mut weights = [[0.0; GROUP]; NARROW];
        for (k, weights) in weights[..self.width].iter_mut().enumerate() {
            let column = &self.values[k * self.height..];
            let entries = &column[self.start + group..][..GROUP];
            *weights = from_fn(|j| column[k] * entries[j]);
        }
        for (at, row) in (0..).step_by(WIDE).zip(rows.step_by(WIDE)) {
            let mut sums = [Wide::default(); GROUP];
            for (k, weights) in weights[..self.width].iter().enumerate() {
                let entries: Wide =
                    *self.values[k * self.height + self.start + row..].first_chunk().expect("there is slack");
                for j in 0..GROUP {
                    sums[j] = Wide::splat(weights[j]).fma(isa, entries, sums[j]);
                }
            }
            for (j, sums) in sums.iter().enumerate() {
                product[j * stride + at..][..WIDE].copy_from_slice(sums);
            }
        }
    }
}

#[inline(always)]
fn column_of(block: MatMut<'_, f64>, j: usize) -> &mut [f64] {
    block.col_mut(j).try_as_col_major_mut().expect("blocks are stored by columns").as_slice_mut()
}

#[inline(always)]
fn scatter(column: &mut [f64], places: &[usize], terms: &[f64]) {
    places.iter().zip(terms).for_each(|(&place, term)| column[place] -= term);
}

/// `rows` of a finished `block` times its D, stored in `buffer`.
fn scale<'a>(buffer: &'a mut Vec<f64>, block: MatRef<f64>, rows: std::ops::Range<usize>) -> MatRef<'a, f64> {
    buffer.clear();
    for j in 0..block.ncols() {
        let column = block.col(j).try_as_col_major().expect("blocks are stored by columns").as_slice();
        buffer.extend(column[rows.clone()].iter().map(|entry| entry * column[j]));
    }
    MatRef::from_column_major_slice(buffer, rows.len(), block.ncols())
}
