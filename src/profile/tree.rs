//! A profile's shares, reads and taxids on the tree of its taxa. Children add up to their parent.

use std::collections::HashSet;

use super::result::Profile;
use crate::Lineage;
use crate::taxonomy::tree::{self, Clade};

/// Made-up taxids lie between this and twice this: far above NCBI's, and within 32 signed bits.
const FIRST_MADE_UP_TAXID: u32 = 1 << 30;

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

impl Node {
    fn of(clade: &Clade, profile: &Profile) -> Self {
        let mut node = Self {
            lineage: clade.lineage.clone(),
            ..Self::default()
        };
        for genome in clade.genomes.iter().map(|&genome| &profile.genomes[genome]) {
            let reads = (genome.share_of_sequence * profile.reads as f64) as u64;
            node.cells += genome.share_of_cells;
            node.sequence += genome.share_of_sequence;
            node.reads = node.reads.saturating_add(reads);
            if genome.lineage.rank() == node.rank() {
                node.own_reads = node.own_reads.saturating_add(reads);
            }
        }
        node
    }

    /// The index of the rank, which the root lacks.
    pub fn rank(&self) -> Option<usize> {
        self.lineage.rank()
    }
}

/// The root and every taxon, each before its descendants, and siblings by falling share of sequence.
pub(crate) fn nodes(profile: &Profile) -> Vec<Node> {
    let clades = tree::clades(profile.genomes.iter().map(|genome| &genome.lineage));
    let mut nodes: Vec<_> = clades
        .iter()
        .map(|clade| Node::of(clade, profile))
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

/// A distinct taxid for each clade. One that the taxonomy lacks comes from the lineage's text, so it
/// is the same in every sample.
fn taxids(clades: &[Clade]) -> Vec<u32> {
    // Of two taxa that want one taxid, the first by name gets it, whatever their shares.
    let mut by_name: Vec<_> = (0..clades.len()).collect();
    by_name.sort_by_key(|&position| clades[position].lineage.names());
    let mut used = HashSet::new();
    let mut taxids = vec![0; clades.len()];
    for position in by_name {
        let lineage = &clades[position].lineage;
        let given = lineage.taxid().parse().ok();
        let hash = crc32fast::hash(lineage.to_string().as_bytes());
        let made_up =
            (0..).map(|step| FIRST_MADE_UP_TAXID + hash.wrapping_add(step) % FIRST_MADE_UP_TAXID);
        taxids[position] = given
            .into_iter()
            .chain(made_up)
            .find(|&taxid| used.insert(taxid))
            .unwrap_or_default();
    }
    taxids
}
