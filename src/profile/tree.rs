//! A profile's shares, reads and taxids on the tree of its taxa. Children add up to their parent.

use std::collections::HashSet;

use super::result::{Genome, Profile};
use crate::Lineage;
use crate::taxonomy::taxids::made_up;
use crate::taxonomy::tree::{self, Clade};

#[derive(Debug, Default)]
pub(crate) struct Node {
    /// Empty at the root.
    pub lineage: Lineage,
    /// The taxid at each rank down to this one, and empty at a rank that is skipped.
    pub taxids: Vec<String>,
    /// The number of ancestors.
    pub depth: usize,
    pub cells: f64,
    pub sequence: f64,
    /// Estimated reads: in the whole clade, and in genomes whose lineage ends here.
    pub reads: u64,
    pub own_reads: u64,
}

/// What one genome, or one taxon by itself, adds to the tree.
pub(crate) struct Amount<'a> {
    pub lineage: &'a Lineage,
    pub cells: f64,
    pub sequence: f64,
    pub reads: u64,
}

impl Node {
    fn of(clade: &Clade, amounts: &[Amount]) -> Self {
        let mut node = Self {
            lineage: clade.lineage.clone(),
            ..Self::default()
        };
        for amount in clade.genomes.iter().map(|&genome| &amounts[genome]) {
            node.cells += amount.cells;
            node.sequence += amount.sequence;
            node.reads = node.reads.saturating_add(amount.reads);
            if amount.lineage.rank() == node.rank() {
                node.own_reads = node.own_reads.saturating_add(amount.reads);
            }
        }
        node
    }

    /// The root's is 1, as in NCBI's taxonomy.
    pub fn taxid(&self) -> &str {
        self.taxids.last().map_or("1", String::as_str)
    }

    /// The index of the rank, which the root lacks.
    pub fn rank(&self) -> Option<usize> {
        self.lineage.rank()
    }
}

/// The [`summed`] genomes of a profile, each at the lineage that `place` gives it.
pub(crate) fn nodes(profile: &Profile, place: impl Fn(&Genome) -> Lineage) -> Vec<Node> {
    let lineages: Vec<_> = profile.genomes.iter().map(place).collect();
    let amounts = profile
        .genomes
        .iter()
        .zip(&lineages)
        .map(|(genome, lineage)| Amount {
            lineage,
            cells: genome.share_of_cells,
            sequence: genome.share_of_sequence,
            reads: estimated_reads(genome.share_of_sequence, profile.reads),
        });
    summed(&Vec::from_iter(amounts))
}

/// The root and every taxon, each before its descendants, and siblings by falling share of sequence.
pub(crate) fn summed(amounts: &[Amount]) -> Vec<Node> {
    let clades = tree::clades(amounts.iter().map(|amount| amount.lineage));
    let mut nodes: Vec<_> = clades
        .iter()
        .map(|clade| Node::of(clade, amounts))
        .collect();
    let taxids = taxids(&clades);
    let mut ordered = Vec::with_capacity(nodes.len());
    let mut waiting = vec![0];
    while let Some(position) = waiting.pop() {
        let parent = std::mem::take(&mut nodes[position]);
        let mut children = clades[position].children.clone();
        children.sort_by(|&a, &b| {
            nodes[b]
                .sequence
                .total_cmp(&nodes[a].sequence)
                .then_with(|| nodes[a].lineage.cmp(&nodes[b].lineage))
        });
        for &child in children.iter().rev() {
            let node = &mut nodes[child];
            node.depth = parent.depth + 1;
            node.taxids.clone_from(&parent.taxids);
            node.taxids
                .resize(node.lineage.names().len() - 1, String::new());
            node.taxids.push(taxids[child].to_string());
            waiting.push(child);
        }
        ordered.push(parent);
    }
    ordered
}

/// A distinct taxid for each clade, even if a table gives two taxa the same.
fn taxids(clades: &[Clade]) -> Vec<u32> {
    // Of two taxa that want one taxid, the first by name gets it, whatever their shares.
    let mut by_name: Vec<_> = (0..clades.len()).collect();
    by_name.sort_by_key(|&position| clades[position].lineage.names());
    let mut used = HashSet::new();
    let mut taxids = vec![0; clades.len()];
    for position in by_name {
        let lineage = &clades[position].lineage;
        let given = lineage.taxid().parse().ok();

        taxids[position] = given
            .into_iter()
            .chain(made_up(lineage.names()))
            .find(|&taxid| used.insert(taxid))
            .unwrap_or_default();
    }
    taxids
}

/// A genome's part of a sample's `reads`. Rounding down keeps the parts within the whole.
pub(crate) fn estimated_reads(share_of_sequence: f64, reads: u64) -> u64 {
    (share_of_sequence * reads as f64) as u64
}
