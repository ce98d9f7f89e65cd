//! A barbell's parameters.

/// How the lobes of a [`Barbell`] are arranged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// On the corners of a regular polygon. Two lobes have one neck between them.
    #[default]
    Ring,
    /// In a row along the x axis.
    Chain,
}

/// Discs joined by straight necks.
///
/// The boundary has the groups `lobe-1`, `lobe-2`, …, `neck-1`, …, `lobes` and `necks`.
/// Neck `k` leads from lobe `k` to the next.
///
/// ```
/// let mut barbell = barbell_mesh::Barbell::new(4);
/// barbell.neck_width = 0.3;
/// let hierarchy = barbell.mesh(11_600)?;
/// assert!((hierarchy.finest().area() / barbell.area() - 1.0).abs() < 1e-3);
/// # Ok::<(), barbell_mesh::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Barbell {
    /// The number of discs. One is a plain disc.
    pub lobes: usize,
    /// The radius of each disc.
    pub radius: f64,
    /// The gap between neighbouring discs, whose centres are `2 · radius + neck_length` apart.
    pub neck_length: f64,
    /// The width of each neck.
    pub neck_width: f64,
    /// Where the discs lie.
    pub layout: Layout,
    /// The first disc's radius is `radius · (1 + imbalance)`; nothing else moves.
    pub imbalance: f64,
    /// Whether to make all lobes from copies of one mesh. Lobes that are meshed separately
    /// differ by more than the gaps in a cluster, which traps each mode in one lobe.
    pub symmetric: bool,
}

impl Barbell {
    /// A symmetric ring of unit discs, with necks 1 long and 0.4 wide.
    pub fn new(lobes: usize) -> Self {
        Self {
            lobes,
            radius: 1.0,
            neck_length: 1.0,
            neck_width: 0.4,
            layout: Layout::Ring,
            imbalance: 0.0,
            symmetric: true,
        }
    }
}
