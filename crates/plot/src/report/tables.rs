//! The parts of the page that are plain text: the summary and the two tables.

use std::ops::Range;

use super::part::{Part, budget, first_of, text};
use crate::chart::spectrum::nontrivial_clusters;
use crate::{Accuracy, Error, Gap, Result, number};

/// Significant digits of eigenvalues and bounds, which a table has room for.
const DIGITS: usize = 11;

/// As many of `pieces` as fit in `budget` bytes, joined, and how many those are.
fn join_within(budget: usize, pieces: impl Iterator<Item = String>) -> (String, usize) {
    let (mut joined, mut count) = (String::new(), 0);
    for piece in pieces {
        if joined.len() + piece.len() > budget {
            break;
        }
        joined += &piece;
        count += 1;
    }
    (joined, count)
}

fn row(tag: &str, attributes: &str, cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let cells: String = cells.into_iter().map(|cell| format!("<{tag}>{}</{tag}>", text(cell.as_ref()))).collect();
    format!("<tr{attributes}>{cells}</tr>\n")
}

fn table(id: &'static str, heading: &'static str, head: String, rows: impl ExactSizeIterator<Item = String>) -> Part {
    let all = rows.len();
    let head = format!("<thead>{head}</thead>\n");
    let (content, count) = join_within(budget::TABLE, std::iter::once(head).chain(rows));
    let body = format!(
        "<div class=\"scroll\" tabindex=\"0\" role=\"region\" aria-label=\"{heading}\"><table>\n{content}</table></div>\n"
    );
    Part::new(id, heading, body).thinned_to(first_of(count.saturating_sub(1), all, "rows"))
}

/// `bound` to [`DIGITS`] digits, rounded down so that what is printed is still a lower bound.
fn rounded_down(bound: f64) -> String {
    let last_place = 10f64.powf(bound.abs().log10().floor() + 1.0 - DIGITS as f64);
    let floor = (bound / last_place).floor() * last_place;
    number::significant(if floor.is_finite() { floor } else { bound }, DIGITS)
}

fn gap(size: f64, accuracy: Option<&Accuracy>) -> String {
    match accuracy.and_then(|accuracy| accuracy.gap) {
        Some(Gap::Double) => "0, by symmetry".into(),
        Some(gap) if let Some(fault) = gap.fault() => format!("{}, {fault}", number::significant(size, 2)),
        _ => number::significant(size, 3),
    }
}

/// The facts, warnings and notes.
pub(super) fn summary(facts: &[(String, String)], warnings: &[String], notes: &[String]) -> String {
    let count = facts.len() + warnings.len() + notes.len();
    let fact =
        |(label, value): &(String, String)| format!("<div><dt>{}</dt><dd>{}</dd></div>\n", text(label), text(value));
    let (facts, fact_count) = join_within(budget::SUMMARY, facts.iter().map(fact));
    let warnings = warnings.iter().map(|w| format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", text(w)));
    let notes = notes.iter().map(|note| format!("<p class=\"note\">{}</p>\n", text(note)));
    let (remarks, remark_count) = join_within(budget::SUMMARY, warnings.chain(notes));
    let mut summary = format!("<dl>\n{facts}</dl>\n{remarks}");
    let left_out = count - fact_count - remark_count;
    if left_out > 0 {
        summary += &format!("<p class=\"thinned\">{left_out} more facts and remarks are left out.</p>\n");
    }
    summary
}

/// The columns of the table of eigenvalues. An empty one is left out.
#[derive(Debug, Clone, Default)]
pub(super) struct EigenvalueTable<'a> {
    pub eigenvalues: &'a [f64],
    /// How many eigenvalues come before the first row.
    pub skipped: usize,
    pub residuals: &'a [f64],
    pub clusters: &'a [Range<usize>],
    pub lower_bounds: &'a [f64],
    pub accuracies: &'a [Accuracy],
}

impl EigenvalueTable<'_> {
    pub(super) fn part(&self) -> Result<Option<Part>> {
        let (count, residuals, bounds) = (self.eigenvalues.len(), self.residuals, self.lower_bounds);
        if !(residuals.is_empty() || residuals.len() == count) || bounds.len() > count {
            let (residuals, bounds) = (residuals.len(), bounds.len());
            return Err(Error::Invalid(format!("{residuals} residuals and {bounds} bounds for {count} eigenvalues")));
        }
        let clusters = nontrivial_clusters(self.clusters, count)?;
        let present = [
            true,
            !bounds.is_empty(),
            true,
            !self.accuracies.is_empty(),
            count > 1,
            !residuals.is_empty(),
            !clusters.is_empty(),
        ];
        let columns =
            |cells: [String; 7]| cells.into_iter().zip(present).filter_map(|(cell, kept)| kept.then_some(cell));
        let headings = ["Mode", "Lower bound", "Eigenvalue", "Error", "Next gap", "Residual", "Cluster"];
        let rows = self.eigenvalues.iter().enumerate().map(|(k, &value)| {
            let cluster = clusters.iter().position(|cluster| cluster.contains(&k));
            let cells = [
                Some((self.skipped + k + 1).to_string()),
                bounds.get(k).map(|&bound| rounded_down(bound)),
                Some(number::significant(value, DIGITS)),
                self.accuracies.get(k).map(|accuracy| format!("± {}", number::significant(accuracy.error, 2))),
                self.eigenvalues.get(k + 1).map(|next| gap((next - value).abs(), self.accuracies.get(k + 1))),
                residuals.get(k).map(|&residual| number::significant(residual, 2)),
                cluster.map(|c| format!("{}–{}", self.skipped + clusters[c].start + 1, self.skipped + clusters[c].end)),
            ];
            let class = cluster.map_or("", |c| [" class=\"cluster\"", " class=\"cluster other\""][c % 2]);
            row("td", class, columns(cells.map(Option::unwrap_or_default)))
        });
        let head = row("th", "", columns(headings.map(String::from)));
        Ok((count > 0).then(|| table("eigenvalues", "Eigenvalues", head, rows)))
    }
}

pub(super) fn runs_part(headings: &[String], rows: &[Vec<String>]) -> Result<Option<Part>> {
    let columns = headings.len();
    if let Some(cells) = rows.iter().find(|cells| cells.len() != columns) {
        return Err(Error::Invalid(format!("a run has {} cells for {columns} headings", cells.len())));
    }
    let rows = rows.iter().map(|cells| row("td", "", cells));
    Ok((rows.len() > 0).then(|| table("runs", "Runs", row("th", "", headings), rows)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn bounds_round_down() {
        assert_eq!(super::rounded_down(19.231_231_529_99), "19.231231529");
        assert_eq!(super::rounded_down(0.0), "0");
    }
}
