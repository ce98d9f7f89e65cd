//! The spectrum beside its clusters, each magnified until its members can be told apart.

use std::ops::Range;

use super::model::{Axis, Chart, Panel, Series};
use crate::accuracy::{Entry, statements};
use crate::{Accuracy, Error, Gap, Result, number};

/// With the whole spectrum, these fill a page of two by two panels.
const MOST_MAGNIFIED: usize = 3;
/// The hues of single eigenvalues and of those in a cluster.
const SINGLE: usize = 1;
const CLUSTERED: usize = 3;

/// The clusters of two or more, or an error if any lies beyond `count` eigenvalues.
pub(crate) fn nontrivial_clusters(clusters: &[Range<usize>], count: usize) -> Result<Vec<Range<usize>>> {
    match clusters.iter().find(|cluster| cluster.end > count) {
        Some(cluster) => Err(Error::Invalid(format!("cluster {cluster:?} lies beyond the {count} eigenvalues"))),
        None => Ok(clusters.iter().filter(|cluster| cluster.len() > 1).cloned().collect()),
    }
}

fn panel(title: String, y: Axis) -> Panel {
    Panel::new(Axis { counting: true, ..Axis::linear("mode") }, y).title(title)
}

/// Each eigenvalue's caption, which may be a gap to an earlier one.
fn labels(first: usize, eigenvalues: &[f64], accuracies: &[Accuracy], modes: Range<usize>) -> Vec<String> {
    let entries: Vec<Entry> = modes.map(|k| (first + k, eigenvalues[k], accuracies.get(k).copied())).collect();
    let bare = |statement: String| statement.strip_prefix("= ").unwrap_or(&statement).to_owned();
    statements(&entries).into_iter().map(bare).collect()
}

fn magnified(first: usize, eigenvalues: &[f64], accuracies: &[Accuracy], cluster: Range<usize>) -> Panel {
    let by_value = |a: &usize, b: &usize| eigenvalues[*a].total_cmp(&eigenvalues[*b]);
    let lowest = cluster.clone().min_by(by_value).unwrap_or(cluster.start);
    let base = eigenvalues[lowest];
    let width = cluster.clone().map(|k| eigenvalues[k] - base).fold(0.0, f64::max);
    let noise = number::ROUNDING * base.abs();
    let mut y = Axis::linear(format!("λ − {}", number::lambda(first + lowest)));
    let summary = if width <= noise {
        y = y.including(-noise).including(noise);
        "equal up to rounding".into()
    } else {
        y = y.including(1.12 * width);
        format!("{} wide", number::significant(width, 3))
    };
    let gaps: Vec<Option<Gap>> = cluster.clone().skip(1).map(|k| accuracies.get(k)?.gap).collect();
    let summary = match gaps.iter().flatten().find_map(|gap| gap.fault()) {
        Some(fault) if gaps.len() == 1 => format!("the gap is {fault}"),
        Some(fault) => format!("a gap is {fault}"),
        None if gaps == [Some(Gap::Double)] => "double, by symmetry".into(),
        None => summary,
    };
    let point = |k: usize| [(first + k) as f64, eigenvalues[k] - base];
    let title = format!("Modes {}–{}: {summary}", first + cluster.start, first + cluster.end - 1);
    let mut panel = panel(title, y).series(Series::markers("", cluster.clone().map(point)).family(CLUSTERED));
    panel.captions = cluster.clone().map(point).zip(labels(first, eigenvalues, accuracies, cluster)).collect();
    panel
}

/// A chart of `eigenvalues` in the order given, with the first three `clusters` magnified.
///
/// A cluster is a range of indices into `eigenvalues`; those of one member are ignored.
pub fn spectrum(eigenvalues: &[f64], clusters: &[Range<usize>]) -> Result<Chart> {
    spectrum_with(1, eigenvalues, clusters, &[])
}

/// [`spectrum`] from mode number `first` on, with captions that keep to the eigenvalues' `accuracies`.
///
/// A cluster may lie within an earlier one, and is then magnified further.
pub fn spectrum_with(
    first: usize,
    eigenvalues: &[f64],
    clusters: &[Range<usize>],
    accuracies: &[Accuracy],
) -> Result<Chart> {
    if eigenvalues.is_empty() {
        return Err(Error::Empty("eigenvalues"));
    }
    let clusters = nontrivial_clusters(clusters, eigenvalues.len())?;
    let is_inner = |index: usize| clusters[..index].iter().any(|outer| outer.contains(&clusters[index].start));
    let is_flat = |cluster: &Range<usize>| {
        let (start, end) = (eigenvalues[cluster.start], eigenvalues[cluster.end - 1]);
        (end - start).abs() <= number::ROUNDING * start.abs()
    };
    let outer: Vec<_> =
        (0..clusters.len()).filter(|&index| !is_inner(index)).map(|index| clusters[index].clone()).collect();
    // Equal eigenvalues are plain to see in their outer cluster's panel.
    let clusters: Vec<_> =
        clusters.iter().filter(|cluster| outer.contains(cluster) || !is_flat(cluster)).cloned().collect();
    let point = |k: usize| [(first + k) as f64, eigenvalues[k]];
    let (clustered, single): (Vec<_>, Vec<_>) =
        (0..eigenvalues.len()).partition(|k| clusters.iter().any(|cluster| cluster.contains(k)));

    let title = if clusters.is_empty() { "" } else { "All modes found" };
    let y = Axis::linear("eigenvalue λ");
    let mut whole = panel(title.into(), if first == 1 { y.including(0.0) } else { y });
    for (members, family) in [(clustered, CLUSTERED), (single, SINGLE)] {
        if !members.is_empty() {
            whole = whole.series(Series::markers("", members.into_iter().map(point)).family(family));
        }
    }
    whole.bands = outer.iter().map(|c| (first + c.start) as f64 - 0.4..(first + c.end) as f64 - 0.6).collect();
    if clusters.is_empty() {
        whole.captions = (0..eigenvalues.len())
            .map(point)
            .zip(labels(first, eigenvalues, accuracies, 0..eigenvalues.len()))
            .collect();
    }

    let subtitle = match clusters.len() {
        0 => String::new(),
        1 => "with the shaded cluster magnified".into(),
        2..=MOST_MAGNIFIED if clusters.len() > outer.len() => {
            "with the shaded clusters magnified, and those within them".into()
        }
        2..=MOST_MAGNIFIED => "with the shaded clusters magnified".into(),
        count => format!("with the first {MOST_MAGNIFIED} of {count} clusters magnified"),
    };
    let chart = Chart::new("Spectrum").subtitle(subtitle).columns(2).panel(whole);
    let panels = clusters.into_iter().take(MOST_MAGNIFIED).map(|c| magnified(first, eigenvalues, accuracies, c));
    Ok(panels.fold(chart, Chart::panel))
}
