//! Which eigenvalues are wanted, in one form for every window.
//!
//! They are always the outermost of some numbers θ: of the eigenvalues λ themselves, or of 1/(λ − σ).

use crate::dense::argsort;
use crate::options::{Options, Window};

/// The two ends of a spectrum, as indices, and the direction that leads outwards at each.
pub(crate) const LOW: usize = 0;
pub(crate) const HIGH: usize = 1;
pub(crate) const OUTWARDS: [f64; 2] = [-1.0, 1.0];

#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// σ, if θ is 1/(λ − σ).
    pub(crate) shift: Option<f64>,
    pub(crate) choice: Choice,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    /// So many of the lowest θ, and of the highest.
    Ends([usize; 2]),
    Farthest {
        from: f64,
        count: usize,
    },
}

/// The outcome of a [`Choice`].
pub(crate) struct Chosen {
    /// The indices of those taken at each end, outermost first.
    pub(crate) ends: [Vec<usize>; 2],
    /// At each end where it could be, the θ that another would have to pass to be taken.
    pub(crate) cuts: [Option<f64>; 2],
    pub(crate) is_complete: bool,
}

impl Target {
    /// `None` for a window that only counts can place.
    pub(crate) fn of(options: &Options) -> Option<Self> {
        let count = options.modes;
        let (lowest, highest) = (Choice::Ends([count, 0]), Choice::Ends([0, count]));
        let (halves, farthest) =
            (Choice::Ends([count / 2, count - count / 2]), |from| Choice::Farthest { from, count });
        let (shift, choice) = match options.window {
            None => (None, if options.largest { highest } else { lowest }),
            Some(Window::BothEnds) => (None, halves),
            Some(Window::Farthest(from)) => (None, farthest(from)),
            Some(Window::Near(shift)) => (Some(shift), farthest(0.0)),
            Some(Window::Above(shift)) => (Some(shift), highest),
            Some(Window::Below(shift)) => (Some(shift), lowest),
            Some(Window::Around { value, below }) => (Some(value), Choice::Ends([below, count - below])),
            Some(Window::Ratio { near, far }) => (Some(near), farthest((far - near).recip())),
            Some(Window::Between(..) | Window::From(_)) => return None,
        };
        Some(Self { shift, choice })
    }

    pub(crate) fn theta(self, eigenvalue: f64) -> f64 {
        self.shift.map_or(eigenvalue, |shift| (eigenvalue - shift).recip())
    }
}

impl Choice {
    /// The most that can be taken at each end.
    pub(crate) fn most(self) -> [usize; 2] {
        match self {
            Self::Ends(counts) => counts,
            Self::Farthest { count, .. } => [count; 2],
        }
    }

    pub(crate) fn count(self) -> usize {
        match self {
            Self::Ends([low, high]) => low + high,
            Self::Farthest { count, .. } => count,
        }
    }

    /// Chooses among `values`. One is preferred to another only if it lies further out by its `handicap`.
    pub(crate) fn among(self, values: &[f64], handicap: impl Fn(usize) -> f64) -> Chosen {
        let order = |reach: &dyn Fn(f64) -> f64| {
            argsort(&Vec::from_iter(values.iter().enumerate().map(|(index, &value)| handicap(index) - reach(value))))
        };
        let (ends, cuts) = match self {
            Self::Ends(counts) => {
                let high = Vec::from_iter(order(&|value| value).into_iter().take(counts[HIGH]));
                let rest = order(&|value| -value).into_iter().filter(|index| !high.contains(index));
                let ends = [Vec::from_iter(rest.take(counts[LOW])), high];
                let cuts = [LOW, HIGH].map(|end| ends[end].last().map(|&index| values[index]));
                (ends, cuts)
            }
            Self::Farthest { from, count } => {
                let taken = Vec::from_iter(order(&|value| (value - from).abs()).into_iter().take(count));
                let reach = taken.last().map(|&index| (values[index] - from).abs());
                let (low, high) = taken.into_iter().partition(|&index| values[index] < from);
                ([low, high], OUTWARDS.map(|outwards| reach.map(|reach| from + outwards * reach)))
            }
        };
        Chosen { ends, cuts, is_complete: values.len() >= self.count() }
    }
}

impl Chosen {
    pub(crate) fn indices(&self) -> impl Iterator<Item = usize> {
        self.ends.iter().flatten().copied()
    }
}
