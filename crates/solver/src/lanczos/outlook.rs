//! How many steps Lanczos will need, read from its first ones.
//!
//! The squared first entries of T's eigenvectors are the weights of a Gauss rule for the spectrum. So from a random
//! start, n times a Ritz value's weight is about the number of eigenvalues that it still stands for. That gives
//! the spacing of the wanted eigenvalues long before they are resolved.

/// A Ritz pair at one end of the spectrum.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) value: f64,
    pub(super) residual: f64,
    /// The residual at which it is accepted.
    pub(super) goal: f64,
    /// n times its weight, or 1 if the start was not random.
    pub(super) eigenvalues: f64,
}

/// A converged value that seems to stand for more eigenvalues than this is multiple. A simple one does once in 70 times.
const MULTIPLE: f64 = 6.0;

/// The steps that a run will take in all and those still to go, and the runs that multiple values will need.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    pub(super) steps: f64,
    pub(super) to_go: f64,
    pub(super) runs: f64,
}

impl Needs {
    /// For the `count` outermost eigenvalues at one end. `nodes` run inwards from there, and the spectrum's other end
    /// is at `far`.
    pub(super) fn at_end(nodes: &[Node], count: usize, far: f64, steps: usize) -> Self {
        let distance = |first: usize, second: usize| (nodes[first].value - nodes[second].value).abs();
        let (mut needs, mut outside) = (Self::default(), 0.0);
        for (index, node) in nodes.iter().enumerate().take(nodes.len().saturating_sub(1)) {
            if outside >= count as f64 {
                break;
            }
            let gap = distance(index, index + 1);
            let is_resolved = node.residual < 0.1 * gap;
            if is_resolved && node.eigenvalues > MULTIPLE {
                needs.runs = needs.runs.max((0.7 * node.eigenvalues).min(count as f64 - outside));
            }
            let eigenvalues = if is_resolved { 1.0 } else { node.eigenvalues.max(1.0) };
            outside += eigenvalues;
            if node.residual <= node.goal {
                continue;
            }
            // A polynomial of this degree tells an eigenvalue from its neighbour, and each further quarter of it
            // divides the residual by e.
            let spacing = distance(index.saturating_sub(1), index + 1) / (2.0 * eigenvalues);
            let degree = ((node.value - far).abs() / spacing.max(gap / eigenvalues).max(node.goal)).sqrt();
            let converging = |residual: f64| 0.25 * degree * (residual / node.goal).ln().max(0.0);
            let resolving = if is_resolved { 0.0 } else { degree * outside.min(count as f64).sqrt() - steps as f64 };
            needs.to_go = needs.to_go.max(resolving.max(0.0) + converging(node.residual.min(spacing)));
        }
        needs.to_go = needs.to_go.max((2 * count).saturating_sub(steps) as f64);
        Self { steps: steps as f64 + needs.to_go, ..needs }
    }

    pub(super) fn max(self, other: Self) -> Self {
        Self { steps: self.steps.max(other.steps), to_go: self.to_go.max(other.to_go), runs: self.runs.max(other.runs) }
    }
}
