//! The result of a solve, and the progress that it reports while running.

use crate::clusters;
use crate::named::named;
use crate::options::{Method, Options, Precond, Restart, Route, Signs};
use crate::pair::Pair;
use crate::rounding::{EPSILON, SLACK};
use crate::vectors::Vectors;
use std::ops::{ControlFlow, Range};
use std::panic::RefUnwindSafe;

named! {
    /// Why the iteration stopped.
    Outcome, "outcome" {
        /// Every wanted pair met the tolerance.
        Converged = "converged",
        /// The residuals are as small as rounding allows, but above the tolerance. This
        /// counts as converged for the default relative tolerance, or a looser one.
        RoundingLimit = "rounding-limit",
        /// Neither the residuals nor the Ritz values fell any further.
        Stagnated = "stagnated",
        /// The iterations ran out.
        IterationLimit = "iteration-limit",
        /// The observer asked to stop, or the control was cancelled.
        Interrupted = "interrupted",
    }
}

impl Outcome {
    /// That of a route which has ended with these pairs.
    pub(crate) fn of(pairs: &[Pair], options: &Options) -> Self {
        let meet = |residual: fn(&Pair) -> f64| pairs.iter().all(|pair| residual(pair) <= options.tolerance.value());
        match (meet(|pair| pair.measure), meet(|pair| pair.unexplained)) {
            (true, _) => Self::Converged,
            (false, true) => Self::RoundingLimit,
            (false, false) => Self::Stagnated,
        }
    }

    /// Whether the pairs can be used as eigenpairs.
    pub(crate) fn is_accepted(self, options: &Options) -> bool {
        self == Self::Converged || (self == Self::RoundingLimit && options.accepts_rounding_limit())
    }
}

/// The state after one iteration.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The wanted Ritz values.
    pub values: Vec<f64>,
    /// Their residuals, as the tolerance measures them.
    pub residuals: Vec<f64>,
    /// The β of this step. For the base method on one vector, the β in
    /// x⁺ = γx + β(x − x₋) + (Krylov vectors) that Rayleigh–Ritz chose.
    pub beta: Option<f64>,
}

/// The settings that the iteration ended with, given or chosen.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The algorithm. The other settings are those of the iteration.
    pub route: Route,
    /// The momentum rule.
    pub method: Method,
    /// The degree of the Krylov spaces.
    pub m: usize,
    /// The momentum weight or its cap; 0 for a method without one.
    pub beta: f64,
    /// The sign rule.
    pub signs: Signs,
    /// When the momentum is forgotten.
    pub restart: Restart,
    /// The preconditioner.
    pub precond: Precond,
    /// The number of vectors iterated on.
    pub block: usize,
}

impl Plan {
    /// That of a route other than the iteration.
    pub(crate) fn of_route(route: Route, precond: Precond, block: usize) -> Self {
        let (method, restart) = (Method::Base, Restart::Never);
        Self { route, method, m: 1, beta: 0.0, signs: method.default_signs(), restart, precond, block }
    }
}

named! {
    /// The grounds for believing that no eigenvalue was skipped.
    Check, "check" {
        /// An inertia count, which is a proof.
        Count = "count",
        /// A search from new random vectors that found nothing more. This is strong evidence, but no proof.
        SecondStart = "second-start",
        /// There are none.
        None = "none",
    }
}

/// An eigenvalue count by the inertia of A − σB.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Count {
    /// σ.
    pub shift: f64,
    /// The eigenvalues below σ, or above it when the largest are wanted.
    pub eigenvalues: usize,
    /// How many of them the solver has found. It may find more than it returns. Slices include those that they
    /// count but need not compute: the eigenvalues under a window, and the unwanted copies of a highly multiple
    /// one.
    pub found: usize,
}

/// Eigenpairs, or the best approximations reached. Check [`succeeded`](Self::succeeded).
#[derive(Debug, Clone)]
#[non_exhaustive]
#[must_use = "a solution may not have converged"]
pub struct Solution {
    /// The eigenvalues, ascending, or descending when the largest are wanted. One that is within its [rounding
    /// error bound](Self::doubts) of zero is given as 0. A sliced solve that ends early returns only those that
    /// it found.
    pub eigenvalues: Vec<f64>,
    /// The position of the first of them in the whole spectrum, counted from 1 at the lowest eigenvalue, or at
    /// the highest when the largest are wanted. In a window it is 1 unless there is a [`count`](Self::count).
    pub first_mode: usize,
    /// The rounding error bound of each eigenvalue: how far it could move if the entries of A and B changed in
    /// their last bit. Inside the spectrum, the bound of a zero, or of a pair that rounding keeps from meeting
    /// the tolerance, also covers its residual.
    pub doubts: Vec<f64>,
    /// The B-orthonormal eigenvectors. Each is signed so that its first entry of at least 0.6 times its largest
    /// magnitude is positive, and for a Hermitian pencil real.
    pub vectors: Vectors,
    /// Their true residuals, as the tolerance measures them.
    pub residuals: Vec<f64>,
    /// Whether the pairs can be used as eigenpairs. They may still not be the wanted ones.
    pub converged: bool,
    /// Why the iteration stopped.
    pub outcome: Outcome,
    /// The count, if one was made.
    pub count: Option<Count>,
    /// For eigenvalues inside the spectrum, the count under them.
    pub count_under: Option<Count>,
    /// Whether a second start found nothing missing.
    pub(crate) second_start: bool,
    /// Whether the pairs converged, but their verification was interrupted.
    pub count_interrupted: bool,
    /// The next eigenvalue after those returned, if it is in the same cluster as the last of them. The last
    /// vectors are then only part of a basis of that cluster's space.
    pub twin: Option<f64>,
    /// How many further members of that cluster are known. There may be more.
    pub twins: usize,
    /// An estimate of the first eigenvalue beyond those returned, if there is any. The true value is no further
    /// from them than this.
    pub next: Option<f64>,
    /// Such estimates of all the further eigenvalues that the solver saw, each with its rounding error bound.
    pub(crate) beyond: Vec<(f64, f64)>,
    /// The same for the eigenvalues before the first, nearest first.
    pub(crate) before: Vec<(f64, f64)>,
    /// How many eigenvalues before the first are known to be in its cluster.
    pub twins_before: usize,
    /// The state at the start and after each iteration, on the finest level. The other routes record only their
    /// final state.
    pub history: Vec<Step>,
    /// Products of A with a vector on the finest level, not counting the preconditioner's.
    pub products: u64,
    /// The settings used.
    pub plan: Plan,
    /// Messages for the user on what was chosen, skipped or repaired, and why.
    pub notes: Vec<String>,
    /// Seconds to build the preconditioner and iterate, on all levels.
    pub solve_seconds: f64,
    /// Seconds to count eigenvalues and find missed ones.
    pub verify_seconds: f64,
}

impl Solution {
    /// A solution with these vectors, and every other field empty.
    pub(crate) fn blank(vectors: Vectors, outcome: Outcome, plan: Plan) -> Self {
        Self {
            eigenvalues: Vec::new(),
            first_mode: 1,
            doubts: Vec::new(),
            vectors,
            residuals: Vec::new(),
            converged: false,
            outcome,
            count: None,
            count_under: None,
            second_start: false,
            count_interrupted: false,
            twin: None,
            twins: 0,
            next: None,
            beyond: Vec::new(),
            before: Vec::new(),
            twins_before: 0,
            history: Vec::new(),
            products: 0,
            plan,
            notes: Vec::new(),
            solve_seconds: 0.0,
            verify_seconds: 0.0,
        }
    }

    /// Whether the pairs converged, and their verification, if there was one, neither failed nor was interrupted.
    pub fn succeeded(&self) -> bool {
        self.converged && !self.count_interrupted && self.verified() != Some(false)
    }

    /// The number of iterations on the finest level.
    pub fn iterations(&self) -> usize {
        self.history.len() - 1
    }

    /// Whether a count proved that no eigenvalue was skipped; `None` if none was made.
    pub fn verified(&self) -> Option<bool> {
        self.count.map(|count| count.found == count.eigenvalues)
    }

    /// The best check that the pairs passed.
    pub fn check(&self) -> Check {
        match self.verified() {
            Some(true) => Check::Count,
            None if self.second_start && self.succeeded() => Check::SecondStart,
            _ => Check::None,
        }
    }

    /// The distance from eigenvalue `index` to the farthest eigenvalue beyond those returned that the solver
    /// has an estimate of. The residual r lies mainly along eigenvectors further away still, so the value's
    /// error is about r² over this distance, and at most r.
    ///
    /// # Panics
    /// If there is no such eigenvalue.
    pub fn isolation(&self, index: usize) -> f64 {
        self.beyond.last().map_or(f64::INFINITY, |farthest| (farthest.0 - self.eigenvalues[index]).abs())
    }

    /// The outermost clusters, as ranges of two or more indices. A cluster is a run of
    /// eigenvalues at least ten times as far from every other as it is wide.
    pub fn clusters(&self) -> Vec<Range<usize>> {
        let mut clusters = self.nested_clusters();
        clusters.dedup_by(|later, outer| later.end <= outer.end);
        clusters
    }

    /// All clusters in the order of their first index, each before those that lie inside it.
    pub fn nested_clusters(&self) -> Vec<Range<usize>> {
        let index = |place: usize| place.saturating_sub(self.before.len()).min(self.eigenvalues.len());
        let returned = self.known_clusters().into_iter().map(|run| index(run.start)..index(run.end));
        let mut clusters: Vec<Range<usize>> = returned.filter(|run| run.len() > 1).collect();
        clusters.dedup();
        clusters
    }

    /// The clusters among the eigenvalues and the estimates on either side, counted from the first of those.
    fn known_clusters(&self) -> Vec<Range<usize>> {
        let returned = self.eigenvalues.iter().copied().zip(self.doubts.iter().copied());
        let (values, error_bounds): (Vec<f64>, Vec<f64>) =
            self.before.iter().rev().copied().chain(returned).chain(self.beyond.iter().copied()).unzip();
        let resolution = |index: usize| error_bounds[index] + SLACK * SLACK * EPSILON * values[index].abs();
        clusters::nested(&values, |first, second| resolution(first) + resolution(second))
    }

    /// Sets `next`, `twin`, `twins` and `twins_before` from the estimates on either side of the eigenvalues.
    pub(crate) fn with_neighbours(self) -> Self {
        let (first, next) = (self.before.len(), self.beyond.first().map(|next| next.0));
        let (end, clusters) = (first + self.eigenvalues.len(), self.known_clusters());
        let cut_at = |place: usize| clusters.iter().find(|run| self.converged && run.start < place && place < run.end);
        let (twins, twins_before) =
            (cut_at(end).map_or(0, |run| run.end - end), cut_at(first).map_or(0, |run| first - run.start));
        Self { next, twin: next.filter(|_| twins > 0), twins, twins_before, ..self }
    }
}

/// The state of a running solve, for [`solve_observed`](crate::solve_observed).
#[non_exhaustive]
pub struct Progress<'a> {
    /// The iterations done; 0 is the start.
    pub iteration: usize,
    /// The Ritz values and residuals now.
    pub step: &'a Step,
    pub(crate) entry: &'a (dyn Fn(usize, usize) -> f64 + Sync + RefUnwindSafe),
}

impl Progress<'_> {
    /// Entry `row` of the current Ritz vector `mode`, both from 0. Of a complex entry, it is the real part.
    pub fn entry(&self, row: usize, mode: usize) -> f64 {
        (self.entry)(row, mode)
    }
}

/// Called after each iteration; `Break` stops the solve.
pub(crate) type Observer<'a> = dyn FnMut(&Progress) -> ControlFlow<()> + Send + 'a;
