//! The numbering of the nodes that Dirichlet conditions leave free.

/// Stands for a fixed node where an unknown's number is expected.
pub(crate) const FIXED: u32 = u32::MAX;

/// The nodes whose values are unknown, numbered in the mesh's order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unknowns {
    /// The unknown at each node, or [`FIXED`].
    pub(crate) numbers: Vec<u32>,
    nodes: Vec<u32>,
}

impl Unknowns {
    /// All of `count` nodes but the `fixed` ones.
    pub(crate) fn new(count: usize, fixed: impl Iterator<Item = u32>) -> Self {
        let mut numbers = vec![0; count];
        fixed.for_each(|node| numbers[node as usize] = FIXED);
        let mut nodes = Vec::with_capacity(count);
        for (node, number) in (0..).zip(&mut numbers).filter(|(_, number)| **number != FIXED) {
            *number = nodes.len() as u32;
            nodes.push(node);
        }
        Self { numbers, nodes }
    }

    /// The number of unknowns, which is the order of the matrices.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether there are none. An assembled pencil always has some.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// The unknown at a node; `None` if the node is fixed or does not exist.
    pub fn of_node(&self, node: usize) -> Option<usize> {
        self.numbers.get(node).filter(|&&number| number != FIXED).map(|&number| number as usize)
    }

    /// The node of each unknown, ascending.
    #[inline]
    pub fn nodes(&self) -> &[u32] {
        &self.nodes
    }

    /// Spreads one value for each unknown over all nodes, with zeros on the fixed ones.
    ///
    /// # Panics
    /// If the number of values is not [`Unknowns::len`].
    pub fn to_nodes(&self, values: &[f64]) -> Vec<f64> {
        assert_eq!(values.len(), self.len(), "one value for each unknown");
        (0..self.numbers.len()).map(|node| self.of_node(node).map_or(0.0, |unknown| values[unknown])).collect()
    }
}
