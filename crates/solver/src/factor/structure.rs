//! Where the entries of L lie. It is worked out once for a pattern, and shared by its factors.

use super::cost::Cost;
use super::supernodes::Supernodes;
use super::tree::Tree;
use crate::kernels::tasks::join;

/// The rows of supernode `source`, from place `start` on, begin with columns of a later one.
#[derive(Clone, Copy, Default)]
pub(super) struct Update {
    pub(super) source: u32,
    pub(super) start: u32,
}

pub(super) struct Structure {
    pub(super) supernodes: Supernodes,
    pub(super) tree: Tree,
    pub(super) cost: Cost,
    update_starts: Vec<usize>,
    updates: Vec<Update>,
}

impl Structure {
    pub(super) fn new(supernodes: Supernodes, entries: f64) -> Self {
        let nodes = &supernodes.nodes;
        let owners: Vec<u32> = (0..).zip(nodes).flat_map(|(at, node)| node.columns.clone().map(move |_| at)).collect();
        let each_update = |visit: &mut dyn FnMut(usize, Update)| {
            for (source, node) in (0..).zip(nodes) {
                let mut start = node.columns.len();
                for run in supernodes.below(node).chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]) {
                    visit(owners[run[0] as usize] as usize, Update { source, start: start as u32 });
                    start += run.len();
                }
            }
        };
        let by_target = || {
            // A counting sort. Each target is counted at index + 2, so after the prefix sum index + 1 is its
            // cursor, which ends as the start of the next target.
            let mut starts = vec![0; nodes.len() + 2];
            each_update(&mut |target, _| starts[target + 2] += 1);
            (1..starts.len()).for_each(|target| starts[target] += starts[target - 1]);
            let mut updates = vec![Update::default(); starts[nodes.len() + 1]];
            each_update(&mut |target, update| {
                updates[starts[target + 1]] = update;
                starts[target + 1] += 1;
            });
            (starts, updates)
        };
        let ((update_starts, updates), tree) = join(by_target, || Tree::new(&supernodes, &owners));
        Self { cost: supernodes.cost(entries), supernodes, tree, update_starts, updates }
    }

    /// What earlier supernodes subtract from supernode `target`.
    pub(super) fn updates(&self, target: usize) -> &[Update] {
        &self.updates[self.update_starts[target]..self.update_starts[target + 1]]
    }
}
