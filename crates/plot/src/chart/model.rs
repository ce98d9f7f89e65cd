//! What a chart shows, apart from how it is laid out.

use std::ops::Range;

/// One axis of a [`Panel`]. Its range is that of the data.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(super) label: String,
    pub(super) log: bool,
    pub(super) included: Vec<f64>,
    /// Ticks fall on whole numbers, with half a step of room at each end.
    pub(super) counting: bool,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, included: Vec::new(), counting: false }
    }

    /// A logarithmic axis. On a vertical one, a value of zero is marked ▼ on the lower edge.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// Widens the range to take in `value`, such as zero.
    #[must_use]
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }
}

/// A line or set of markers. Points that are not finite leave a gap.
///
/// Series with the same label and family look the same in every panel and share a legend entry.
/// An empty label makes no entry.
#[derive(Debug, Clone)]
pub struct Series {
    pub(super) label: String,
    pub(super) points: Vec<[f64; 2]>,
    pub(super) joined: bool,
    pub(super) marked: bool,
    pub(super) dashed: bool,
    pub(super) family: Option<usize>,
}

impl Series {
    /// A line through `points`, each `[x, y]`.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (label, points) = (label.into(), points.into_iter().collect());
        Self { label, points, joined: true, marked: false, dashed: false, family: None }
    }

    /// A marker at each point.
    pub fn markers(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { joined: false, ..Self::line(label, points).with_markers() }
    }

    /// Adds a marker at each point of a line.
    #[must_use]
    pub fn with_markers(self) -> Self {
        Self { marked: true, ..self }
    }

    /// Draws the line thin and dashed, as suits a fit or a reference slope.
    #[must_use]
    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// Fixes the hue: 0 is slate, 1 blue, 2 green, 3 vermilion, and so on through eight.
    ///
    /// Further series of a family differ by dash, marker and shade. Without a family a series
    /// takes the next unused hue.
    #[must_use]
    pub fn family(self, family: usize) -> Self {
        Self { family: Some(family), ..self }
    }
}

/// A dashed line across a panel.
#[derive(Debug, Clone)]
pub(super) struct Reference {
    /// The coordinate that is constant along it: 0 for x, 1 for y.
    pub axis: usize,
    pub value: f64,
    pub label: String,
}

/// One pair of axes and what is drawn on them.
#[derive(Debug, Clone)]
pub struct Panel {
    pub(super) title: String,
    pub(super) axes: [Axis; 2],
    pub(super) series: Vec<Series>,
    pub(super) references: Vec<Reference>,
    /// Stretches of the horizontal axis to shade.
    pub(super) bands: Vec<Range<f64>>,
    /// Text above points, left out if any would collide.
    pub(super) captions: Vec<([f64; 2], String)>,
}

impl Panel {
    /// An empty panel.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            title: String::new(),
            axes: [x, y],
            series: Vec::new(),
            references: Vec::new(),
            bands: Vec::new(),
            captions: Vec::new(),
        }
    }

    /// Sets the heading of this panel.
    #[must_use]
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a series.
    #[must_use]
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a dashed horizontal line, named in the legend unless `label` is empty.
    #[must_use]
    pub fn horizontal(self, y: f64, label: impl Into<String>) -> Self {
        self.reference(1, y, label.into())
    }

    /// Adds a dashed vertical line, named in the legend unless `label` is empty.
    #[must_use]
    pub fn vertical(self, x: f64, label: impl Into<String>) -> Self {
        self.reference(0, x, label.into())
    }

    fn reference(mut self, axis: usize, value: f64, label: String) -> Self {
        self.references.push(Reference { axis, value, label });
        self
    }

    /// Every value that an axis must take in.
    pub(super) fn values(&self, axis: usize) -> impl Iterator<Item = f64> {
        let points = self.series.iter().flat_map(|series| &series.points);
        let references = self.references.iter().filter(move |line| line.axis == axis);
        (points.map(move |point| point[axis]))
            .chain(references.map(|line| line.value))
            .chain(self.axes[axis].included.iter().copied())
    }
}

/// A titled grid of panels with one legend.
///
/// ```
/// use barbell_plot::{Axis, Chart, Panel, Series};
///
/// let gaps = [[0.3, 2.0e-6], [0.4, 5.5e-5], [0.6, 2.1e-3]];
/// let panel = Panel::new(Axis::linear("neck width"), Axis::log("λ₂ − λ₁"))
///     .series(Series::line("gap", gaps).with_markers());
/// let svg = Chart::new("The gap closes with the neck").panel(panel).svg()?;
/// assert!(svg.contains("neck width"));
/// # Ok::<(), barbell_plot::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Chart {
    pub(super) title: String,
    pub(super) subtitle: String,
    pub(super) panels: Vec<Panel>,
    pub(super) columns: Option<usize>,
    pub(super) shared: [bool; 2],
}

impl Chart {
    /// A chart with no panels yet.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), subtitle: String::new(), panels: Vec::new(), columns: None, shared: [false; 2] }
    }

    /// Sets a smaller line under the title.
    #[must_use]
    pub fn subtitle(self, subtitle: impl Into<String>) -> Self {
        Self { subtitle: subtitle.into(), ..self }
    }

    /// Adds a panel; they fill the grid row by row.
    #[must_use]
    pub fn panel(mut self, panel: Panel) -> Self {
        self.panels.push(panel);
        self
    }

    /// Fixes the number of panels in a row.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns: Some(columns), ..self }
    }

    /// Gives all panels one horizontal range, one vertical range, or both, and names a shared axis
    /// only along the chart's edge.
    #[must_use]
    pub fn share_axes(self, x: bool, y: bool) -> Self {
        Self { shared: [x, y], ..self }
    }
}
