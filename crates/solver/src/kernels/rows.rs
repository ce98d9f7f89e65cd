//! Building sparse matrices row by row, in parallel.

use super::sparse::Pattern;
use super::tasks::map_ranges;

/// The fewest rows that are worth a task, and the most tasks per thread, as each allocates its own scratch space.
const TASK_ROWS: usize = 256;
const TASKS_PER_THREAD: usize = 4;

/// A matrix of weights, in single precision.
pub(crate) struct Sparse {
    pub(crate) pattern: Pattern<'static>,
    pub(crate) weights: Vec<f32>,
}

impl Sparse {
    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (u32, f32)> {
        let span = self.pattern.span(row);
        self.pattern.indices()[span.clone()].iter().copied().zip(self.weights[span].iter().copied())
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_columns(self.pattern.columns(), self.pattern.rows(), |column| self.row(column))
    }

    /// The matrix whose column j has the rows and weights `column(j)`, by counting.
    pub(crate) fn from_columns<C: Iterator<Item = (u32, f32)>>(
        rows: usize,
        columns: usize,
        column: impl Fn(usize) -> C,
    ) -> Self {
        // A counting sort. Each row is counted at index + 2, so after the prefix sum index + 1 is its cursor,
        // which ends as the start of the next row.
        let mut starts = vec![0u32; rows + 2];
        (0..columns).flat_map(&column).for_each(|(row, _)| starts[row as usize + 2] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let (mut indices, mut weights) = (vec![0; starts[rows + 1] as usize], vec![0.0; starts[rows + 1] as usize]);
        for j in 0..columns {
            column(j).for_each(|(row, weight)| {
                let cursor = &mut starts[row as usize + 1];
                (indices[*cursor as usize], weights[*cursor as usize]) = (j as u32, weight);
                *cursor += 1;
            });
        }
        starts.pop();
        Self { pattern: Pattern::new(starts, indices, columns), weights }
    }
}

/// The sums for the columns of one row, N for each. Whether a term is the first in its column is unpredictable,
/// so nothing branches on that.
pub(crate) struct Accumulator<const N: usize> {
    sums: Vec<[f64; N]>,
    seen: Vec<bool>,
    /// The first `len` have a sum. There is one place to spare, so that a column can be written before it is known to be new.
    columns: Vec<u32>,
    len: usize,
}

impl<const N: usize> Accumulator<N> {
    pub(crate) fn new(columns: usize) -> Self {
        Self { sums: vec![[0.0; N]; columns], seen: vec![false; columns], columns: vec![0; columns + 1], len: 0 }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, terms: impl Iterator<Item = (u32, [f64; N])>) {
        let (sums, columns, mut len) = (&mut self.sums[..], &mut self.columns[..], self.len);
        let seen = &mut self.seen[..sums.len()];
        for (column, term) in terms {
            let sum = &mut sums[column as usize];
            *sum = std::array::from_fn(|k| sum[k] + term[k]);
            columns[len] = column;
            len += usize::from(!std::mem::replace(&mut seen[column as usize], true));
        }
        self.len = len;
    }

    /// Hands `visit` each column and its sums, and starts a new row.
    #[inline(always)]
    pub(crate) fn drain(&mut self, mut visit: impl FnMut(u32, [f64; N])) {
        for &column in &self.columns[..std::mem::take(&mut self.len)] {
            self.seen[column as usize] = false;
            visit(column, std::mem::replace(&mut self.sums[column as usize], [0.0; N]));
        }
    }

    /// Appends the row in the order of its columns, and starts a new one.
    pub(crate) fn drain_sorted(&mut self, columns: &mut Vec<u32>, sums: &mut Vec<[f64; N]>) {
        let first = columns.len();
        columns.resize(first + self.len, 0);
        each_rank(&self.columns[..self.len], |at, rank| columns[first + rank] = self.columns[at]);
        self.columns[..self.len].copy_from_slice(&columns[first..]);
        self.drain(|_, sum| sums.push(sum));
    }
}

/// Hands `visit` the place of each of the distinct `keys`, and the place that it has once they are sorted.
/// For few keys it is quickest to count the lesser ones, which takes no branch.
#[inline(always)]
pub(crate) fn each_rank(keys: &[u32], mut visit: impl FnMut(usize, usize)) {
    const FEW: usize = 96;
    const AT_ONCE: usize = 8;
    if keys.len() > FEW {
        let mut sorted: Vec<u64> = (0..).zip(keys).map(|(at, &key)| u64::from(key) << 32 | at).collect();
        sorted.sort_unstable();
        return sorted.into_iter().enumerate().for_each(|(rank, both)| visit(both as u32 as usize, rank));
    }
    for first in (0..keys.len()).step_by(AT_ONCE) {
        let own: [u32; AT_ONCE] = std::array::from_fn(|k| keys[(first + k).min(keys.len() - 1)]);
        let mut ranks = [0u32; AT_ONCE];
        for &other in keys {
            ranks = std::array::from_fn(|k| ranks[k] + u32::from(other < own[k]));
        }
        (first..keys.len()).zip(ranks).for_each(|(at, rank)| visit(at, rank as usize));
    }
}

/// The matrix of that shape whose rows `write(scratch, row, indices, values)` appends.
pub(crate) fn build_rows<S, T: Copy + Send + Sync>(
    [rows, columns]: [usize; 2],
    scratch: impl Fn() -> S + Sync,
    write: impl Fn(&mut S, usize, &mut Vec<u32>, &mut Vec<T>) + Sync,
) -> (Pattern<'static>, Pieces<T>) {
    let step = rows.div_ceil(TASKS_PER_THREAD * rayon::current_num_threads()).max(TASK_ROWS);
    let pieces = map_ranges(rows, step, &|rows| {
        let (mut scratch, mut indices, mut values) = (scratch(), Vec::new(), Vec::new());
        let end_of = |row: usize| {
            write(&mut scratch, row, &mut indices, &mut values);
            indices.len() as u32
        };
        let ends: Vec<u32> = rows.map(end_of).collect();
        (ends, indices, values)
    });
    let (mut starts, mut indices, mut values) = (vec![0], Pieces(Vec::new()), Pieces(Vec::new()));
    for piece in pieces {
        let before = starts[starts.len() - 1];
        starts.extend(piece.0.iter().map(|end| before + end));
        indices.0.push(piece.1);
        values.0.push(piece.2);
    }
    (Pattern::new(starts, indices.joined(|index| index), columns), values)
}

/// A list in the pieces that tasks have made of it.
pub(crate) struct Pieces<T>(Vec<Vec<T>>);

impl<T: Copy> Pieces<T> {
    pub(crate) fn joined<U>(&self, part: impl Fn(T) -> U) -> Vec<U> {
        let mut all = Vec::with_capacity(self.0.iter().map(Vec::len).sum());
        self.0.iter().for_each(|piece| all.extend(piece.iter().map(|&item| part(item))));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn an_accumulator_sums_and_sorts_rows_of_every_length_in_turn() {
        const COLUMNS: u32 = 211;
        let mut sums = Accumulator::<1>::new(COLUMNS as usize);
        for length in (0..=COLUMNS).rev() {
            let terms = (0..3 * length).map(|k| (k % length * 89 % COLUMNS, [f64::from(k)]));
            let mut expected = BTreeMap::new();
            terms.clone().for_each(|(column, [term])| expected.entry(column).or_insert([0.0])[0] += term);
            let (mut columns, mut values) = (vec![7], vec![[7.0]]);
            sums.add(terms);
            sums.drain_sorted(&mut columns, &mut values);
            let expected = [(7, [7.0])].into_iter().chain(expected);
            assert_eq!(Vec::from_iter(columns.into_iter().zip(values)), Vec::from_iter(expected));
        }
    }
}
