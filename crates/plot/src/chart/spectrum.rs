//! The spectrum beside its clusters, each magnified until its members part.

use std::ops::Range;

use super::model::{Axis, Chart, Panel, Series};
use crate::{Error, Result, number};

/// With the whole spectrum, these fill a page of two by two panels.
const MOST_MAGNIFIED: usize = 3;
/// The hues of single eigenvalues and of those in a cluster.
const SINGLE: usize = 1;
const CLUSTERED: usize = 3;

/// The clusters of two or more, or an error if any lies beyond `count` eigenvalues.
pub(crate) fn real_clusters(clusters: &[Range<usize>], count: usize) -> Result<Vec<Range<usize>>> {
    match clusters.iter().find(|cluster| cluster.end > count) {
        Some(cluster) => Err(Error::Invalid(format!("cluster {cluster:?} lies beyond the {count} eigenvalues"))),
        None => Ok(clusters.iter().filter(|cluster| cluster.len() > 1).cloned().collect()),
    }
}

fn panel(title: String, y: Axis) -> Panel {
    Panel::new(Axis { counting: true, ..Axis::linear("mode") }, y).title(title)
}

fn magnified(eigenvalues: &[f64], labels: &[String], cluster: Range<usize>) -> Panel {
    let by_value = |a: &usize, b: &usize| eigenvalues[*a].total_cmp(&eigenvalues[*b]);
    let lowest = cluster.clone().min_by(by_value).unwrap_or(cluster.start);
    let base = eigenvalues[lowest];
    let width = cluster.clone().map(|k| eigenvalues[k] - base).fold(0.0, f64::max);
    let noise = number::ROUNDING * base.abs();
    let mut y = Axis::linear(format!("λ − {}", number::lambda(lowest + 1)));
    let verdict = if width <= noise {
        y = y.including(-noise).including(noise);
        "equal up to rounding".into()
    } else {
        y = y.including(1.12 * width);
        format!("{} wide", number::significant(width, 3))
    };
    let point = |k: usize| [(k + 1) as f64, eigenvalues[k] - base];
    let title = format!("Modes {}–{}: {verdict}", cluster.start + 1, cluster.end);
    let mut panel = panel(title, y).series(Series::markers("", cluster.clone().map(point)).family(CLUSTERED));
    panel.captions = cluster.map(|k| (point(k), labels[k].clone())).collect();
    panel
}

/// A chart of `eigenvalues` in the order given, with the first three `clusters` magnified.
///
/// A cluster is a range of indices into `eigenvalues`; those of one member are ignored.
pub fn spectrum(eigenvalues: &[f64], clusters: &[Range<usize>]) -> Result<Chart> {
    if eigenvalues.is_empty() {
        return Err(Error::Empty("eigenvalues"));
    }
    let clusters = real_clusters(clusters, eigenvalues.len())?;
    let labels = number::eigenvalues(eigenvalues);
    let point = |k: usize| [(k + 1) as f64, eigenvalues[k]];
    let (clustered, single): (Vec<_>, Vec<_>) =
        (0..eigenvalues.len()).partition(|k| clusters.iter().any(|cluster| cluster.contains(k)));

    let title = if clusters.is_empty() { "" } else { "All modes found" };
    let mut whole = panel(title.into(), Axis::linear("eigenvalue λ").including(0.0));
    for (members, family) in [(clustered, CLUSTERED), (single, SINGLE)] {
        if !members.is_empty() {
            whole = whole.series(Series::markers("", members.into_iter().map(point)).family(family));
        }
    }
    whole.bands = clusters.iter().map(|c| c.start as f64 + 0.6..c.end as f64 + 0.4).collect();
    if clusters.is_empty() {
        whole.captions = labels.iter().enumerate().map(|(k, label)| (point(k), label.clone())).collect();
    }

    let subtitle = match clusters.len() {
        0 => String::new(),
        1 => "with the shaded cluster magnified".into(),
        2..=MOST_MAGNIFIED => "with the shaded clusters magnified".into(),
        count => format!("with the first {MOST_MAGNIFIED} of {count} clusters magnified"),
    };
    let chart = Chart::new("Spectrum").subtitle(subtitle).columns(2).panel(whole);
    let panels = clusters.into_iter().take(MOST_MAGNIFIED).map(|c| magnified(eigenvalues, &labels, c));
    Ok(panels.fold(chart, Chart::panel))
}
