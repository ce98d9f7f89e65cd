//! The shape of a matrix's graph, from one breadth-first search, and a numbering that follows it.

use crate::kernels::rows::each_rank;
use crate::kernels::sparse::{Pattern, prefetch_span};
use crate::kernels::tasks::map_items;
use crate::matrices::Matrices;

/// A row with this many times √n entries is a hub, which an ordering leaves to the last.
const HUB: f64 = 10.0;

/// The rows of a few panels that stay in a core's own cache.
const CACHED_ROWS: usize = 4096;

/// Renumbering pays if this share of the rows is unlike the one before, or reaches out of the cache.
const AWKWARD: f64 = 0.3;

/// Rows that are sorted by length together.
const SORTED_ROWS: usize = 512;

/// Rows that are renumbered in one task.
const TASK_ROWS: usize = 2048;

/// Scattered rows are prefetched this many rows ahead.
const AHEAD: usize = 12;

pub(crate) struct Sketch {
    /// The hubs and the largest level without them, unless the graph has fewer cycles than that.
    /// It is a separator, which a factorisation fills completely.
    pub(crate) width: usize,
    /// The rows as the search met them, hubs first.
    pub(crate) order: Vec<u32>,
}

impl Sketch {
    pub(crate) fn new(pattern: &Pattern) -> Self {
        let (n, most) = (pattern.rows(), HUB * (pattern.rows() as f64).sqrt());
        let mut seen: Vec<bool> = (0..n).map(|row| pattern.span(row).len() as f64 > most).collect();
        let mut order: Vec<u32> = (0..n as u32).filter(|&row| seen[row as usize]).collect();
        let (hubs, mut parts, mut widest) = (order.len(), 0, 0);
        // The queue has one place to spare, so that a row can be written before it is known to be new.
        let (mut end, mut spans) = (hubs, Vec::new());
        order.resize(n + 1, 0);
        for root in 0..n {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            order[end] = root as u32;
            let mut level = end..end + 1;
            (parts, end) = (parts + 1, end + 1);
            while !level.is_empty() {
                widest = widest.max(level.len());
                // Fetching a level's spans first lets the reads from memory overlap.
                spans.clear();
                spans.extend(order[level.clone()].iter().map(|&row| pattern.span(row as usize)));
                for (turn, span) in spans.iter().enumerate() {
                    if let Some(later) = spans.get(turn + AHEAD) {
                        prefetch_span(pattern.indices(), later);
                    }
                    for &column in &pattern.indices()[span.clone()] {
                        order[end] = column;
                        end += usize::from(!std::mem::replace(&mut seen[column as usize], true));
                    }
                }
                level = level.end..end;
            }
        }
        order.truncate(n);
        let cycles = ((pattern.indices().len() - n) / 2 + parts).saturating_sub(n);
        Self { width: hubs + widest.min(cycles), order }
    }

    /// An order in which products are much faster than in `pattern`, unless they are fast already. It
    /// follows the search, so that neighbours are in the cache, and then puts rows of one length
    /// together, so that the processor can foresee where each ends.
    pub(crate) fn quicker_order(&self, pattern: &Pattern) -> Option<Vec<u32>> {
        let (reach, sample) = (CACHED_ROWS.max(2 * self.width), pattern.sample().filter(|&row| row > 0));
        // An entry is at hand if it is near the diagonal, or near one of the row before.
        let is_awkward = |&row: &usize| {
            let (own, before) = (pattern.neighbours(row), pattern.neighbours(row - 1));
            let is_far = |(&column, &other): (&u32, &u32)| {
                (column as usize).abs_diff(row).min(column.abs_diff(other) as usize) > reach
            };
            own.len() != before.len() || own.iter().zip(before).any(is_far)
        };
        (sample.clone().filter(is_awkward).count() as f64 > AWKWARD * sample.count() as f64).then(|| {
            let mut order = self.order.clone();
            map_items(order.chunks_mut(SORTED_ROWS).collect(), &|_, rows| {
                rows.sort_by_cached_key(|&row| pattern.span(row as usize).len())
            });
            order
        })
    }
}

impl Matrices<'_> {
    /// The same matrices with row `order[i]` as row i. `places` is the inverse of `order`.
    pub(crate) fn renumbered(&self, order: &[u32], places: &[u32]) -> Matrices<'static> {
        let ends = order.iter().scan(0, |end, &row| {
            *end += self.pattern.span(row as usize).len() as u32;
            Some(*end)
        });
        let starts: Vec<u32> = [0].into_iter().chain(ends).collect();
        let mut indices = vec![0; self.a.len()];
        let [mut a, mut b] = [self.a.len(), self.b.as_ref().map_or(0, |b| b.len())].map(|len| vec![0.0; len]);
        let (mut rest, mut tasks) = ((&mut indices[..], &mut a[..], &mut b[..]), Vec::new());
        for (first, rows) in (0..).step_by(TASK_ROWS).zip(order.chunks(TASK_ROWS)) {
            let own = ..(starts[first + rows.len()] - starts[first]) as usize;
            let (indices, a) =
                rest.0.split_off_mut(own).zip(rest.1.split_off_mut(own)).expect("the rows' entries add up");
            tasks.push((rows, indices, a, rest.2.split_off_mut(own).filter(|_| self.b.is_some())));
        }
        map_items(tasks, &|_, (rows, indices, a, mut b)| {
            let spans: Vec<_> = rows.iter().map(|&row| self.pattern.span(row as usize)).collect();
            let (old_indices, old_a, old_b) = (self.pattern.indices(), &*self.a, self.b.as_deref().unwrap_or_default());
            // A loop of its own lets the scattered reads of the places overlap.
            let mut columns: Vec<u32> = Vec::with_capacity(indices.len());
            for (turn, span) in spans.iter().enumerate() {
                if let Some(later) = spans.get(turn + AHEAD) {
                    prefetch_span(old_indices, later);
                }
                columns.extend(old_indices[span.clone()].iter().map(|&column| places[column as usize]));
            }
            let mut start = 0;
            for (turn, span) in spans.iter().enumerate() {
                if let Some(later) = spans.get(turn + AHEAD) {
                    prefetch_span(old_a, later);
                    if b.is_some() {
                        prefetch_span(old_b, later);
                    }
                }
                each_rank(&columns[start..start + span.len()], |at, rank| {
                    (indices[start + rank], a[start + rank]) = (columns[start + at], old_a[span.start + at]);
                    if let Some(b) = &mut b {
                        b[start + rank] = old_b[span.start + at];
                    }
                });
                start += span.len();
            }
        });
        Matrices {
            pattern: Pattern::new(starts, indices, order.len()),
            a: a.into(),
            b: self.b.as_ref().map(|_| b.into()),
        }
    }
}
