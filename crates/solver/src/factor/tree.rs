//! The elimination tree, cut into *parts* that threads can work on side by side.
//!
//! A part is a run of supernodes: some whole subtrees, or a chain above other parts. In a solve
//! it has rows of its own to work in: its columns, and then its *border*, the later rows that it
//! touches. The cut follows from the pattern alone, so no result depends on the threads.

use super::supernodes::Supernodes;
use std::ops::Range;

/// Subtrees with up to this share of the factor are left whole, as are those under this many entries.
const SHARE: usize = 32;
const LEAST_ENTRIES: usize = 20_000;

#[derive(Default)]
pub(super) struct Part {
    pub(super) nodes: Range<usize>,
    pub(super) columns: Range<usize>,
    /// The entries of its supernodes' blocks.
    pub(super) entries: usize,
    pub(super) children: Vec<usize>,
    /// Where its parent keeps each row of its border.
    pub(super) border: Vec<u32>,
    /// The working rows of this part and all under it. Its own are the last.
    pub(super) extent: usize,
}

pub(super) struct Tree {
    /// Children come before parents, and the last is the root.
    pub(super) parts: Vec<Part>,
    /// For each supernode, its part and where its block starts there.
    pub(super) homes: Vec<(usize, usize)>,
    /// For each listed row of a supernode, where its part keeps it.
    pub(super) slots: Vec<u32>,
    /// For each row of the matrix, its place among all working rows.
    pub(super) results: Vec<u32>,
}

impl Tree {
    /// `owners` holds the supernode of each column.
    pub(super) fn new(supernodes: &Supernodes, owners: &[u32]) -> Self {
        let (parts, homes) = cut(supernodes, owners);
        let mut tree = Self { parts, homes, slots: vec![0; supernodes.rows.len()], results: vec![0; owners.len()] };
        let mut slot_of = vec![0; owners.len()];
        for index in 0..tree.parts.len() {
            tree.number_rows(index, supernodes, &mut slot_of);
        }
        tree.place_results(tree.root(), 0, &supernodes.order);
        tree
    }

    pub(super) fn root(&self) -> usize {
        self.parts.len() - 1
    }

    /// Finds a part's border, as rows of L, and turns its children's borders into its own slots.
    fn number_rows(&mut self, index: usize, supernodes: &Supernodes, slot_of: &mut [u32]) {
        let (earlier, [part, ..]) = self.parts.split_at_mut(index) else { unreachable!() };
        let nodes = &supernodes.nodes[part.nodes.clone()];
        let below = nodes.iter().map(|node| supernodes.below(node));
        let of_roots = below.filter(|rows| rows.first().is_some_and(|&row| row as usize >= part.columns.end));
        part.border = of_roots.flatten().copied().collect();
        part.border.sort_unstable();
        part.border.dedup();
        let rows = part.columns.clone().chain(part.border.iter().map(|&row| row as usize));
        (0..).zip(rows).for_each(|(slot, row)| slot_of[row] = slot);

        for at in nodes.iter().flat_map(|node| node.rows.clone()) {
            self.slots[at] = slot_of[supernodes.rows[at] as usize];
        }
        part.extent = part.columns.len() + part.border.len();
        for &child in &part.children {
            earlier[child].border.iter_mut().for_each(|row| *row = slot_of[*row as usize]);
            part.extent += earlier[child].extent;
        }
    }

    fn place_results(&mut self, index: usize, mut start: usize, order: &[u32]) {
        for child in self.parts[index].children.clone() {
            self.place_results(child, start, order);
            start += self.parts[child].extent;
        }
        let rows = &order[self.parts[index].columns.clone()];
        (start as u32..).zip(rows).for_each(|(place, &row)| self.results[row as usize] = place);
    }
}

/// The parts with their children, and the home of each supernode.
fn cut(supernodes: &Supernodes, owners: &[u32]) -> (Vec<Part>, Vec<(usize, usize)>) {
    // The roots hang from one further node, which has no columns.
    let (nodes, top) = (&supernodes.nodes, supernodes.nodes.len());
    let parent = |node: usize| supernodes.below(&nodes[node]).first().map_or(top, |&row| owners[row as usize] as usize);
    let mut sizes: Vec<usize> = nodes.iter().map(|node| node.len()).chain([0]).collect();
    (0..top).for_each(|node| sizes[parent(node)] += sizes[node]);
    let limit = (sizes[top] / SHARE).max(LEAST_ENTRIES);
    let is_high = |node: usize| node == top || sizes[node] > limit;

    // A chain goes on through each high node whose only high child is the one before it.
    let mut high_children = vec![0; top + 1];
    (0..top).filter(|&node| is_high(node)).for_each(|node| high_children[parent(node)] += 1);
    let goes_on = |node: usize| is_high(node) && parent(node) == node + 1 && high_children[node + 1] == 1;
    // The chain that each node is in, or for a low one hangs from, by its last node.
    let mut chains = vec![top; top + 1];
    for node in (0..top).rev() {
        chains[node] = if is_high(node) && !goes_on(node) { node } else { chains[parent(node)] };
    }

    let (mut parts, mut homes) = (Vec::<Part>::new(), Vec::new());
    for node in 0..=top {
        let joins = parts.last().is_some_and(|part| match is_high(node) {
            true => goes_on(node - 1),
            false if is_high(node - 1) => false,
            false => !is_high(parent(node - 1)) || (chains[node - 1] == chains[node] && part.entries < limit / 2),
        });
        let columns = nodes.get(node).map_or(owners.len()..owners.len(), |node| node.columns.clone());
        if !joins {
            parts.push(Part { nodes: node..node, columns: columns.clone(), ..Part::default() });
        }
        let index = parts.len() - 1;
        let part = &mut parts[index];
        homes.push((index, part.entries));
        (part.nodes.end, part.columns.end) = (top.min(node + 1), columns.end);
        part.entries += nodes.get(node).map_or(0, |node| node.len());
    }
    for index in 0..parts.len() - 1 {
        let above = homes[parent(parts[index].nodes.end - 1)].0;
        parts[above].children.push(index);
    }
    (parts, homes)
}
