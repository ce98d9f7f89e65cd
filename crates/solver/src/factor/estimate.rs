//! Estimates of a factorisation's work, from the cheapest to make to the best.

use super::Factoriser;
use super::cost::Cost;
use super::ordering::node_size;
use crate::graph::Sketch;
use crate::work;

/// Nested dissection takes this many times as long as minimum degree.
const DISSECTION: f64 = 14.0;

/// What an estimate may look at.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Sight {
    /// The numbers of rows and entries.
    Sizes,
    /// One search of the graph, which costs a few products.
    Graph,
    /// The ordering, which costs a hundred.
    Ordering,
}

impl Factoriser<'_> {
    pub(crate) fn sketch(&self) -> &Sketch {
        self.sketch.get_or_init(|| Sketch::new(&self.matrices.pattern))
    }

    fn ordering_work(&self) -> f64 {
        work::ordering(self.matrices.size(), self.matrices.a.len())
    }

    /// Nested dissection orders nodes, not their unknowns.
    fn dissection_work(&self) -> f64 {
        let unknowns = node_size(&self.matrices.pattern).unwrap_or(1);
        DISSECTION * work::ordering(self.matrices.size() / unknowns, self.matrices.a.len() / unknowns.pow(2))
    }

    /// The work of a job that costs `of(cost)` with a factor, and of any ordering that is still to do. Short of
    /// the ordering it is a low estimate, in which the ordering counts twice, so that none is made for a close call.
    pub(crate) fn work(&self, sight: Sight, of: impl Fn(Cost) -> f64) -> f64 {
        if sight < Sight::Ordering && !self.is_ordered() {
            let width = if sight == Sight::Graph { self.sketch().width } else { 0 };
            return 2.0 * self.ordering_work() + of(Cost::least(self.matrices.size(), self.matrices.a.len(), width));
        }
        let cost = self.cost();
        let within_memory = |cost: Cost| if cost.bytes() <= self.limits.bytes { of(cost) } else { f64::INFINITY };
        let work = within_memory(cost);
        if self.structure.get().is_some() || work <= work::NEGLIGIBLE {
            return work;
        }
        work.min(self.dissection_work() + within_memory(cost.dissected()))
    }

    /// Whether a factorisation fits in memory and takes at most this `work`.
    pub(crate) fn takes_under(&self, work: f64) -> bool {
        let sights = [Sight::Sizes, Sight::Graph, Sight::Ordering];
        sights.into_iter().all(|sight| self.work(sight, Cost::factorisation) <= work)
    }

    /// Whether nested dissection of a graph of this size would save more than it takes, or is needed to fit.
    pub(super) fn dissection_pays(&self, vertices: usize, edges: usize) -> bool {
        let (cost, work) = (self.cost(), 2.0 * self.ordering_work() + DISSECTION * work::ordering(vertices, edges));
        !self.fits() || work < self.limits.uses * (cost.with_solves() - cost.dissected().with_solves())
    }
}
