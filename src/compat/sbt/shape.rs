//! Where the nodes of a tree are. They are numbered level by level from the root, which is 0, and
//! all inner nodes come before all leaves.

use std::collections::VecDeque;
use std::ops::Range;

pub(super) struct Shape<T> {
    /// The most children that a node has, which is at least 2.
    children: usize,
    inner_nodes: usize,
    leaves: VecDeque<T>,
}

impl<T> Shape<T> {
    /// The tree that sourmash grows from these leaves, which decides its ties between matches.
    /// The first `placed` of them have their order from an earlier tree, and start out in it.
    pub fn new(leaves: Vec<T>, placed: usize, children: usize) -> Self {
        let mut shape = Self {
            children,
            inner_nodes: 1,
            leaves: VecDeque::new(),
        };
        for leaf in leaves {
            let is_full = shape.len() > shape.inner_nodes * children;
            if is_full {
                // The first leaf gives its place to a new inner node, and becomes its first child.
                shape.inner_nodes += 1;
                if shape.leaves.len() >= placed {
                    shape.leaves.rotate_left(1);
                }
            }
            shape.leaves.push_back(leaf);
        }
        shape
    }

    pub fn inner_nodes(&self) -> usize {
        self.inner_nodes
    }

    /// The leaf with this number, unless that is an inner node.
    pub fn leaf(&self, node: usize) -> Option<&T> {
        self.leaves.get(node.checked_sub(self.inner_nodes)?)
    }

    /// Each leaf with its number.
    pub fn leaves(&self) -> impl Iterator<Item = (usize, &T)> {
        (self.inner_nodes..).zip(&self.leaves)
    }

    pub fn children_of(&self, node: usize) -> Range<usize> {
        let first = node * self.children + 1;
        first..self.len().min(first + self.children)
    }

    fn len(&self) -> usize {
        self.inner_nodes + self.leaves.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tree_that_is_added_to_equals_one_built_at_once() {
        for children in 2..5 {
            let whole = Shape::new(Vec::from_iter(0..20), 0, children);
            for placed in 1..20 {
                let earlier = Shape::new(Vec::from_iter(0..placed), 0, children);
                let leaves = earlier.leaves.into_iter().chain(placed..20).collect();
                assert!(
                    Shape::new(leaves, placed, children)
                        .leaves()
                        .eq(whole.leaves())
                );
            }
        }
    }

    #[test]
    fn every_node_but_the_root_is_a_child_once() {
        for (leaves, children) in [(1, 2), (2, 2), (7, 2), (3, 10), (11, 10), (50, 3)] {
            let shape = Shape::new(vec![(); leaves], 0, children);
            let reached = (0..shape.inner_nodes()).flat_map(|node| shape.children_of(node));
            assert!(
                reached.eq(1..shape.len()),
                "{leaves} leaves, {children} children"
            );
        }
    }
}
