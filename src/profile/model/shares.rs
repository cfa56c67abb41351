//! Step 10: each organism is set against the whole sample.

use super::organism::Organism;
use crate::Taxonomy;
use crate::profile::caveats::Limit;
use crate::profile::result::Genome;
use crate::stats::share;

/// A depth from fewer observations may be off by a third or more.
const FEWEST_OBSERVATIONS: f64 = 10.0;
/// Repeats and the gradient of replication give a genome up to about a third more counts than its
/// typical depth does. Beyond this, the reads are not spread as shotgun reads are.
const UNEVEN_EXCESS: f64 = 1.5;

/// References can be this much larger than their organisms. Beyond it, coverage is scaled down so
/// that the genomes have no more bases than the sample.
const SIZE_MARGIN: f64 = 1.1;

/// The whole sample.
pub(super) struct Whole {
    /// Its k-mers, survivors or not.
    pub kmers: f64,
    /// The share of them that were read without error.
    pub intact: f64,
    /// The reads' bases for each of their k-mers.
    pub bases_per_kmer: f64,
    /// The factor by which inserts that are shorter than their reads have more.
    pub read_through: f64,
}

impl Whole {
    /// The share of the sample that `organisms` would make up, which can come out above 1.
    pub fn explained_by(&self, organisms: &[Organism]) -> f64 {
        let kmers: f64 = organisms.iter().map(|organism| organism.kmers).sum();
        share(kmers * self.read_through, self.kmers * self.intact)
    }

    /// By falling share of cells.
    pub fn genomes(&self, organisms: &[Organism], taxonomy: &Taxonomy) -> Vec<Genome> {
        let cells: f64 = organisms.iter().map(|organism| organism.depth).sum();
        let kmers: f64 = organisms.iter().map(|organism| organism.kmers).sum();
        let known = self.explained_by(organisms).min(1.0);
        let surplus = (self.explained_by(organisms) / SIZE_MARGIN).max(1.0);
        let genome = |organism: &Organism| {
            let hit = organism.reference.hit;
            Genome {
                name: hit.record.label(),
                md5: hit.record.md5.to_string(),
                lineage: taxonomy
                    .lineage(&hit.record.name)
                    .cloned()
                    .unwrap_or_default(),
                coverage: organism.depth / self.intact * self.bases_per_kmer * self.read_through
                    / surplus,
                kmer_coverage: organism.depth,
                ani: organism.identity.best,
                ani_low: organism.identity.low,
                ani_high: organism.identity.high,
                share_of_cells: organism.depth / cells,
                share_of_sequence: known * organism.kmers / kmers,
                hashes_found: hit.shared,
                hashes: hit.size,
                few_hashes: organism.observations < FEWEST_OBSERVATIONS,
                scaled: Some(hit.scaled.get()),
                reads_with_hashes: organism.reads.map(|reads| reads.round() as u64),
                limits: (organism.excess > UNEVEN_EXCESS)
                    .then_some(Limit::UnevenCoverage)
                    .into_iter()
                    .collect(),
            }
        };
        let mut genomes: Vec<_> = organisms.iter().map(genome).collect();
        genomes.sort_by(|a, b| b.share_of_cells.total_cmp(&a.share_of_cells));
        genomes
    }
}
