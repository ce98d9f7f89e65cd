//! Sparse LDLᵀ of combinations of A and B: for preconditioning, for inverting at a shift, for
//! counting eigenvalues, and for telling whether B is singular.

mod cost;
mod estimate;
mod inertia;
mod inverse;
mod lower_bound;
pub(crate) mod mass;
mod multipliers;
mod numeric;
pub(crate) mod ordering;
mod structure;
mod substitution;
mod supernodes;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use cost::Cost;
pub(crate) use estimate::Sight;
pub(crate) use inverse::Inverse;
pub(crate) use lower_bound::{LowerBound, under_spectrum};

use crate::error::{Error, Result, ensure_memory};
use crate::graph::Sketch;
use crate::kernels::Panel;
use crate::matrices::Matrices;
use barbell_control::{Control, Stage};
use multipliers::Multipliers;
use numeric::{Numeric, Stop};
use ordering::Compressed;
use std::sync::{Arc, Mutex, OnceLock};
use structure::Structure;
use supernodes::{Supernode, Supernodes};

#[derive(Clone)]
pub(crate) struct Limits {
    pub(crate) bytes: f64,
    pub(crate) control: Control,
    /// About how many factorisations there will be, which decides what an ordering may cost.
    pub(crate) uses: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: f64::INFINITY, control: Control::new(), uses: 1.0 }
    }
}

/// The ordering and structure that every factorisation on one pattern shares, each
/// worked out when first needed.
pub(crate) struct Factoriser<'a> {
    pub(crate) matrices: &'a Matrices<'a>,
    limits: Limits,
    multipliers: OnceLock<Multipliers>,
    sketch: OnceLock<Sketch>,
    minimum_degree: OnceLock<(Vec<u32>, Cost)>,
    structure: OnceLock<Arc<Structure>>,
}

/// P M Pᵀ = L D Lᵀ, without pivoting.
pub(crate) struct Factor {
    structure: Arc<Structure>,
    /// The blocks of each part of the tree.
    blocks: Vec<Vec<f64>>,
    negative_pivots: OnceLock<usize>,
    /// How many of those belong to Lagrange multipliers.
    multipliers: usize,
    /// The backward error of a solve without refinement, where that was measured.
    pub(crate) backward_error: f64,
    /// Workspace that is kept from one solve to the next.
    spare: Mutex<Vec<Panel>>,
}

impl<'a> Factoriser<'a> {
    pub(crate) fn new(matrices: &'a Matrices<'a>, limits: Limits) -> Self {
        Self {
            matrices,
            limits,
            multipliers: OnceLock::new(),
            sketch: OnceLock::new(),
            minimum_degree: OnceLock::new(),
            structure: OnceLock::new(),
        }
    }

    pub(crate) fn multipliers(&self) -> &Multipliers {
        self.multipliers.get_or_init(|| Multipliers::of(self.matrices))
    }

    fn minimum_degree(&self) -> &(Vec<u32>, Cost) {
        self.minimum_degree.get_or_init(|| ordering::minimum_degree(&self.matrices.pattern))
    }

    /// The cost of one factorisation. Before the first, it is that of the minimum degree ordering.
    pub(crate) fn cost(&self) -> Cost {
        self.structure.get().map_or_else(|| self.minimum_degree().1, |structure| structure.cost)
    }

    pub(crate) fn is_ordered(&self) -> bool {
        self.minimum_degree.get().is_some()
    }

    pub(crate) fn fits(&self) -> bool {
        self.cost().bytes() <= self.limits.bytes
    }

    /// The structure for nested dissection if that is tried and proves better, or else for minimum degree.
    fn structure(&self) -> Result<Arc<Structure>> {
        const WHAT: &str = "the sparse factorisation";
        if self.structure.get().is_none() {
            let (pattern, (order, cost)) = (&self.matrices.pattern, self.minimum_degree());
            let analysed = |order| Supernodes::new(pattern, &self.multipliers().postponed(self.matrices, order));
            let may_fit = cost.dissected().bytes() <= self.limits.bytes;
            let dissected = (may_fit && self.dissection_pays(0, 0))
                .then(|| Compressed::new(pattern))
                .filter(|compressed| self.dissection_pays(compressed.graph.rows(), compressed.graph.indices().len()))
                .and_then(|compressed| compressed.nested_dissection())
                .map(analysed)
                .filter(|supernodes| supernodes.cost(cost.entries).with_solves() < cost.with_solves());
            if dissected.is_none() {
                ensure_memory(WHAT, cost.bytes(), self.limits.bytes)?;
            }
            let supernodes = dissected.unwrap_or_else(|| analysed(order.clone()));
            _ = self.structure.set(Arc::new(Structure::new(supernodes, cost.entries)));
        }
        ensure_memory(WHAT, self.cost().bytes(), self.limits.bytes)?;
        Ok(self.structure.get().expect("it was just made").clone())
    }

    /// Factorises the matrix with entries `entry(row, column, a, b)`. Gives `None` if a
    /// pivot vanishes.
    pub(crate) fn factorise(&self, entry: impl Fn(usize, usize, f64, f64) -> f64 + Sync) -> Result<Option<Factor>> {
        self.attempt(entry, false)
    }

    /// As [`factorise`](Self::factorise), but `None` unless the matrix is positive definite.
    pub(crate) fn definite(&self, entry: impl Fn(usize, usize, f64, f64) -> f64 + Sync) -> Result<Option<Factor>> {
        self.attempt(entry, true)
    }

    fn attempt(
        &self,
        entry: impl Fn(usize, usize, f64, f64) -> f64 + Sync,
        must_be_definite: bool,
    ) -> Result<Option<Factor>> {
        self.limits.control.report(Stage::Factorising, None)?;
        let (structure, matrices, control) = (self.structure()?, self.matrices, &self.limits.control);
        control.report(Stage::Factorising, Some(0.0))?;
        let entries = &|row: usize, entries: &mut Vec<f64>| {
            entries.extend(matrices.row(row).map(|(column, a, b)| entry(row, column, a, b)));
        };
        match (Numeric { structure: &structure, pattern: &matrices.pattern, entries, must_be_definite, control }).run()
        {
            Ok(blocks) => {
                let (negative_pivots, spare, multipliers) =
                    (OnceLock::new(), Mutex::default(), self.multipliers().count);
                Ok(Some(Factor { structure, blocks, negative_pivots, multipliers, backward_error: 0.0, spare }))
            }
            Err(Stop::Pivot) => Ok(None),
            Err(Stop::Cancelled) => Err(Error::Cancelled),
        }
    }
}

impl Factor {
    /// The block of supernode `node`, and whatever follows it.
    #[inline(always)]
    fn block(&self, node: usize) -> &[f64] {
        let (part, offset) = self.structure.tree.homes[node];
        &self.blocks[part][offset..]
    }

    pub(crate) fn entries(&self) -> usize {
        self.structure.cost.fill as usize
    }

    /// The number of finite eigenvalues under the shift.
    pub(crate) fn count(&self) -> usize {
        self.negative_pivots().saturating_sub(self.multipliers)
    }

    /// By Sylvester's law of inertia, the number of negative eigenvalues of the matrix.
    fn negative_pivots(&self) -> usize {
        let of_node = |(at, node): (usize, &Supernode)| {
            let pivots = self.block(at).iter().step_by(node.rows.len() + 1).take(node.columns.len());
            pivots.filter(|&&pivot| pivot < 0.0).count()
        };
        *self.negative_pivots.get_or_init(|| self.structure.supernodes.nodes.iter().enumerate().map(of_node).sum())
    }
}
