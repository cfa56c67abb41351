//! A sample's matches, summed by taxon at every rank.

use super::results::SampleResult;
use super::{Lineage, Taxonomy, tree};
use crate::stats::ani;

/// Less than this is what rounding leaves of a fully classified sample.
const RESIDUE: f64 = 1e-12;

/// One taxon's part of a sample.
#[derive(Clone, Debug, Default)]
pub struct Taxon {
    /// Empty for the unclassified part.
    pub(crate) lineage: Lineage,
    pub(crate) fraction: f64,
    pub(crate) weighted: f64,
    pub(crate) bp: u64,
    pub(crate) ani: Option<f64>,
}

impl Taxon {
    /// The taxon and its ancestors.
    pub fn lineage(&self) -> &Lineage {
        &self.lineage
    }

    /// Its share of the sample's distinct k-mers.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// Its share of the sample's k-mers, weighted by abundance.
    pub fn weighted_fraction(&self) -> f64 {
        self.weighted
    }

    /// The average nucleotide identity, from 0 to 1, that [`fraction`](Self::fraction) implies if the
    /// sample is one genome. For protein sketches it is that of amino acids.
    pub fn ani(&self) -> Option<f64> {
        self.ani
    }

    pub(crate) fn share(&self, weighted: bool) -> f64 {
        if weighted {
            self.weighted
        } else {
            self.fraction
        }
    }

    pub(crate) fn is_classified(&self) -> bool {
        !self.lineage.names().is_empty()
    }

    pub(crate) fn label(&self) -> String {
        if self.is_classified() {
            self.lineage.to_string()
        } else {
            "unclassified".into()
        }
    }
}

/// A sample's taxa at every rank of a taxonomy.
pub(crate) struct Summary<'a> {
    pub sample: &'a SampleResult,
    /// For each rank: its taxa, at first by falling fraction, and then the unclassified part.
    pub ranks: Vec<Vec<Taxon>>,
}

/// Sorts the taxa of one rank, and adds what they leave of the sample.
fn complete_rank(taxa: &mut Vec<Taxon>, sample: &SampleResult) {
    taxa.retain(|taxon| taxon.fraction > 0.0);
    taxa.sort_by(|a, b| b.fraction.total_cmp(&a.fraction));
    for taxon in taxa.iter_mut() {
        // Rounding can take a sum just over 1.
        taxon.fraction = taxon.fraction.min(1.0);
        taxon.weighted = taxon.weighted.min(1.0);
        taxon.ani = sample
            .ksize
            .map(|k| ani::from_containment(taxon.fraction, k));
    }
    let fraction: f64 = taxa.iter().map(|taxon| taxon.fraction).sum();
    let weighted: f64 = taxa.iter().map(|taxon| taxon.weighted).sum();
    let bp = taxa
        .iter()
        .map(|taxon| taxon.bp)
        .fold(0, u64::saturating_add);
    let unclassified = Taxon {
        fraction: (1.0 - fraction).max(0.0),
        weighted: (1.0 - weighted).max(0.0),
        bp: sample.bp.saturating_sub(bp),
        ..Taxon::default()
    };
    if unclassified.fraction > RESIDUE {
        taxa.push(unclassified);
    }
}

impl<'a> Summary<'a> {
    pub fn new(sample: &'a SampleResult, taxonomy: &Taxonomy) -> Self {
        let unknown = Lineage::default();
        let lineages = sample
            .shares
            .iter()
            .map(|share| taxonomy.lineage(&share.name).unwrap_or(&unknown));
        let mut ranks = vec![Vec::new(); taxonomy.ranks().len()];
        for clade in tree::clades(lineages) {
            let Some(rank) = clade.lineage.rank() else {
                continue;
            };
            let mut taxon = Taxon {
                lineage: clade.lineage,
                ..Taxon::default()
            };
            // Adding in the order of the rows gives sourmash's sums to the last digit.
            for share in clade.genomes.iter().map(|&genome| &sample.shares[genome]) {
                taxon.fraction += share.fraction;
                taxon.weighted += share.weighted;
                taxon.bp = taxon.bp.saturating_add(share.bp);
            }
            ranks[rank].push(taxon);
        }
        for taxa in &mut ranks {
            complete_rank(taxa, sample);
        }
        Self { sample, ranks }
    }

    /// Sorts a rank, its unclassified part included. Later reports inherit the order, as in sourmash.
    pub fn sort(&mut self, rank: usize, weighted: bool) {
        self.ranks[rank].sort_by(|a, b| b.share(weighted).total_cmp(&a.share(weighted)));
    }

    /// The ranks at which anything is classified, or all ranks if nothing is.
    pub fn reported(&self) -> impl Iterator<Item = (usize, &[Taxon])> {
        let classified = |taxa: &[Taxon]| taxa.iter().any(Taxon::is_classified);
        let nothing = !self.ranks.iter().any(|taxa| classified(taxa));
        self.ranks
            .iter()
            .map(Vec::as_slice)
            .enumerate()
            .filter(move |(_, taxa)| nothing || classified(taxa))
    }
}
