//! One self-contained, interactive HTML page about a run.
//!
//! The page loads nothing from the network and stays under 5 MB: each part has a budget, thins its
//! data to fit, and says so.
//!
//! ```
//! use barbell_plot::report::Report;
//!
//! let page = Report::new("Rod <4>")
//!     .fact("unknowns", "4")
//!     .eigenvalues(&[10.198, 44.888], &[1e-12, 3e-11], &[])
//!     .html()?;
//! assert!(page.contains("Rod &lt;4&gt;"));
//! # Ok::<(), barbell_plot::Error>(())
//! ```

mod histories;
#[doc(hidden)]
pub mod live;
mod part;
mod pictures;
mod tables;

use std::ops::Range;

use crate::{Accuracy, Film, Mode, Residuals, Result, Surface, Wave};
use part::{Part, budget, text};
use tables::EigenvalueTable;

const STYLE: &str = include_str!("assets/page.css");
/// Modules in the order of their imports. They are joined into one, so their names must differ.
const SCRIPTS: [&str; 6] = [
    include_str!("assets/dom.js"),
    include_str!("assets/stage.js"),
    include_str!("assets/histories.js"),
    include_str!("assets/films.js"),
    include_str!("assets/wave.js"),
    include_str!("assets/main.js"),
];

/// What the page shows. Parts that are not given are left out.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Report<'a> {
    title: String,
    facts: Vec<(String, String)>,
    warnings: Vec<String>,
    notes: Vec<String>,
    table: EigenvalueTable<'a>,
    run_headings: Vec<String>,
    run_rows: Vec<Vec<String>>,
    surface: Option<&'a Surface<'a>>,
    modes: &'a [Mode<'a>],
    residuals: Option<&'a Residuals>,
    films: &'a [Film],
    wave: Option<&'a Wave<'a>>,
}

impl<'a> Report<'a> {
    /// A page with only a title. All text given to a report is shown as text, never as markup.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Adds a labelled value under the title.
    pub fn fact(mut self, label: impl Into<String>, value: impl Into<String>) -> Self {
        self.facts.push((label.into(), value.into()));
        self
    }

    /// Adds a highlighted warning.
    pub fn warning(mut self, warning: impl Into<String>) -> Self {
        self.warnings.push(warning.into());
        self
    }

    /// Adds a remark.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Sets the table of eigenvalues. `residuals` has one value for each, or none; a cluster is a
    /// range of indices into `eigenvalues`.
    pub fn eigenvalues(mut self, eigenvalues: &'a [f64], residuals: &'a [f64], clusters: &'a [Range<usize>]) -> Self {
        self.table = EigenvalueTable { eigenvalues, residuals, clusters, ..self.table };
        self
    }

    /// Numbers that table from `first` on, and not from 1.
    pub fn first_mode(mut self, first: usize) -> Self {
        self.table.skipped = first.saturating_sub(1);
        self
    }

    /// Adds a column of lower bounds to that table, for as many eigenvalues as there are bounds.
    pub fn lower_bounds(mut self, lower_bounds: &'a [f64]) -> Self {
        self.table.lower_bounds = lower_bounds;
        self
    }

    /// Adds a column of errors to that table, and marks the gaps that mean nothing.
    pub fn accuracies(mut self, accuracies: &'a [Accuracy]) -> Self {
        self.table.accuracies = accuracies;
        self
    }

    /// Sets the table of runs, whose rows have a cell for each heading.
    pub fn runs(self, headings: &[&str], rows: Vec<Vec<String>>) -> Self {
        Self { run_headings: headings.iter().map(|&heading| heading.into()).collect(), run_rows: rows, ..self }
    }

    /// Sets the shape and the modes to draw on it.
    pub fn modes(self, surface: &'a Surface<'a>, modes: &'a [Mode<'a>]) -> Self {
        Self { surface: Some(surface), modes, ..self }
    }

    /// Sets the residual histories.
    pub fn residuals(self, residuals: &'a Residuals) -> Self {
        Self { residuals: Some(residuals), ..self }
    }

    /// Sets what the iteration slider shows. It needs the surface given to [`modes`](Self::modes).
    pub fn films(self, films: &'a [Film]) -> Self {
        Self { films, ..self }
    }

    /// Sets the playable wave. It needs the surface given to [`modes`](Self::modes).
    pub fn wave(self, wave: &'a Wave<'a>) -> Self {
        Self { wave: Some(wave), ..self }
    }

    /// The sections that have something to show, in the order of the page.
    fn parts(&self) -> Result<Vec<Part>> {
        let mut parts = Vec::from_iter(self.table.part()?);
        if let Some(surface) = self.surface {
            parts.extend(pictures::modes_part(surface, self.modes, self.table.eigenvalues.len())?);
        }
        parts.extend(tables::runs_part(&self.run_headings, &self.run_rows)?);
        if let Some(residuals) = self.residuals {
            parts.extend(histories::histories_part(residuals)?);
        }
        if let Some(surface) = self.surface {
            // The films come before the wave on the page, but are made last, to fit the room that is left.
            let wave = self.wave.map(|wave| pictures::wave_part(surface, wave)).transpose()?;
            let used: usize = parts.iter().chain(&wave).map(Part::size).sum();
            parts.extend(pictures::films_part(surface, self.films, self.modes, budget::SECTIONS.saturating_sub(used))?);
            parts.extend(wave);
        }
        Ok(parts)
    }

    /// The page.
    pub fn html(&self) -> Result<String> {
        let parts = self.parts()?;
        let links: String = parts.iter().map(Part::link).collect();
        let sections: String = parts.iter().map(Part::section).collect();

        let mut data = serde_json::Map::new();
        data.extend(parts.into_iter().map(|part| (part.id.into(), part.data)));
        data.insert("shape".into(), self.surface.map(pictures::shape).into());
        data.insert("map".into(), pictures::colour_map());
        let lines = SCRIPTS.iter().flat_map(|script| script.split_inclusive('\n'));
        Ok(format!(
            include_str!("assets/page.html"),
            title = text(&self.title),
            style = STYLE,
            summary = tables::summary(&self.facts, &self.warnings, &self.notes),
            links = links,
            sections = sections,
            data = part::json(&data.into()),
            script = lines.filter(|line| !line.starts_with("import ")).collect::<String>(),
        ))
    }
}
