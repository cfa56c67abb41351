//! The places of a classification as the taxa of Kraken's formats.

use std::collections::HashMap;

use crate::classify::Tree;
use crate::profile::tree::{self, Amount, Node};
use crate::{Lineage, Taxonomy};

/// The lineage of each place.
pub(super) struct Taxa(Vec<Lineage>);

impl Taxa {
    pub fn new(tree: &Tree, taxonomy: &Taxonomy) -> Self {
        let lineages = tree.nodes().iter().map(|node| {
            let genome = node.genome.as_ref().map_or("", |genome| &genome.identity);
            taxonomy.kraken_lineage(&node.lineage, genome)
        });
        Self(lineages.collect())
    }

    /// The tree with these reads at each place.
    pub fn nodes(&self, reads: impl IntoIterator<Item = u64>) -> Vec<Node> {
        let amounts = self.0.iter().zip(reads).map(|(lineage, reads)| Amount {
            lineage,
            cells: 0.0,
            // Siblings are sorted by this.
            sequence: reads as f64,
            reads,
        });
        tree::summed(&Vec::from_iter(amounts))
    }

    /// The taxid of each place, as the report has it.
    pub fn taxids(&self) -> Vec<String> {
        let nodes = self.nodes(std::iter::repeat(0));
        let by_names: HashMap<_, _> = nodes
            .iter()
            .map(|node| (node.lineage.names(), node.taxid()))
            .collect();
        self.0
            .iter()
            .map(|lineage| by_names[lineage.names()].to_owned())
            .collect()
    }
}
