//! Clusters: runs of eigenvalues that are much closer to each other than to the rest.
//!
//! Only ratios of differences count, so shifting or scaling the spectrum changes nothing.

use std::ops::Range;

/// A cluster is at least this many times as far from every other eigenvalue as it is wide.
const SEPARATION: f64 = 10.0;

/// Every cluster among the sorted `values`, each before those inside it. Neighbours that are
/// no further apart than `resolution(first, second)` are equal, and are never parted.
///
/// A cluster is bounded by wider gaps than any inside it, so cutting each run at its widest
/// gap meets them all. A run with no known neighbour is a cluster only if its values are equal.
pub(crate) fn nested(values: &[f64], resolution: impl Fn(usize, usize) -> f64) -> Vec<Range<usize>> {
    let gap_under = |index: usize| {
        let gap = (values[index] - values[index - 1]).abs();
        if gap > resolution(index - 1, index) { gap } else { 0.0 }
    };
    let (mut clusters, mut runs) = (Vec::new(), vec![Range { start: 0, end: values.len() }]);
    while let Some(run) = runs.pop() {
        let inner = run.start + 1..run.end;
        let Some(cut) = inner.clone().max_by(|&a, &b| gap_under(a).total_cmp(&gap_under(b))) else { continue };
        let width: f64 = inner.map(gap_under).sum();
        let ends = [run.start, run.end].into_iter().filter(|end| (1..values.len()).contains(end));
        if ends.map(gap_under).reduce(f64::min).unwrap_or(0.0) >= SEPARATION * width {
            clusters.push(run.clone());
        }
        if width > 0.0 {
            runs.extend([cut..run.end, run.start..cut]);
        }
    }
    clusters
}
