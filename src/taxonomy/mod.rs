//! Lineages of genomes, and gather results summed by rank.
//!
//! [`files`] reads a taxonomy, whose names [`placement`] puts at their ranks, and [`entries`] finds
//! a genome's lineage in it. [`summary`] sums the [`results`] of a gather over the [`tree`] of those
//! lineages, and [`classification`] picks one taxon for a genome.

#[cfg(feature = "cli")]
pub(crate) mod annotation;
pub(crate) mod classification;
#[cfg(feature = "cli")]
pub(crate) mod contents;
mod entries;
pub(crate) mod files;
mod habits;
mod identifiers;
mod lineage;
mod lingroup;
pub(crate) mod mismatch;
#[cfg(feature = "cli")]
mod missing;
mod placement;
mod ranks;
pub(crate) mod results;
#[cfg(feature = "sqlite")]
pub(crate) mod sqlite;
pub(crate) mod summary;
mod table;
pub(crate) mod taxids;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tree;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

use crate::gather::Gathered;
use crate::{Error, Result};
pub use classification::{Classification, Criteria};
use entries::{Assignment, Conflicts};
pub(crate) use habits::Habits;
pub(crate) use identifiers::{Identifiers, is_accession};
pub use lineage::Lineage;
pub(crate) use lingroup::Lingroup;
#[cfg(feature = "cli")]
pub(crate) use missing::{Found, OnMissing};
pub(crate) use ranks::without_rank_prefix;
pub(crate) use ranks::{Rank, SPECIES, STANDARD_RANKS, Scheme};
use results::SampleResult;
use summary::Summary;
pub use summary::Taxon;

/// The lineage of each genome, by the identifier that its name starts with.
///
/// ```
/// use lauter::{Collection, Gather, Sketcher, Taxonomy};
///
/// let sample = Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], "k=21,scaled=100,abund".parse()?)?;
/// let found = Gather::new().threshold_bp(500).run(&sample, &Collection::open(["testdata/formats/v1.lauter"])?)?;
/// let species = Taxonomy::open("testdata/lineages.csv")?.summarize(&found, "species")?;
/// assert_eq!(species[0].lineage().names()[0], "Viruses");
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Taxonomy {
    pub(crate) scheme: Scheme,
    pub(crate) identifiers: Identifiers,
    pub(crate) habits: Habits,
    /// Whether lineages stay as their table has them, as they must for the files that sourmash writes too.
    is_literal: bool,
    /// Each distinct lineage once, since thousands of genomes may share one.
    lineages: Vec<Lineage>,
    /// The position of each in that list.
    numbers: HashMap<Lineage, usize>,
    /// By identifier.
    genomes: HashMap<String, Assignment>,
    /// For each identifier cut at a dot, the whole one, or `None` if several start so.
    completions: HashMap<String, Option<String>>,
    /// The most ranks that a lineage has.
    depth: usize,
    /// How many files have been read.
    files: usize,
    /// How many rows have given a genome its lineage, or tried to.
    rows: usize,
    /// How many pairs of look-alike taxa have been warned of.
    lookalikes: usize,
    /// Worked out when a made-up taxid is first needed.
    displaced: OnceLock<taxids::Displaced>,
}

impl Taxonomy {
    /// Reads a lineage table: sourmash's CSV or SQLite, GTDB's taxonomy file, a GTDB-Tk summary
    /// or a table of the ICTV's ranks.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut taxonomy = Self::default();
        taxonomy.read(path.as_ref(), false)?;
        Ok(taxonomy)
    }

    /// The lineage of the genome with this name or identifier.
    ///
    /// Any version of an accession matches, but `bin.1` and `bin.2` are two genomes.
    pub fn lineage(&self, name: &str) -> Option<&Lineage> {
        self.genome(name.trim())
            .map(|genome| &self.lineages[genome.lineage])
    }

    /// Sums a gather by the taxa of one rank, such as `"genus"`, largest weighted share first.
    /// Genomes without a name at that rank are left out.
    pub fn summarize(&self, found: &Gathered, rank: &str) -> Result<Vec<Taxon>> {
        let rank = self.rank(rank)?;
        let sample = SampleResult::from(found);
        let mut summary = Summary::new(&sample, self);
        summary.sort(rank, true);
        let mut taxa = summary.ranks.swap_remove(rank);
        taxa.retain(Taxon::is_classified);
        Ok(taxa)
    }

    /// An empty taxonomy that reads tables as `tax` does: without mending them.
    pub(crate) fn new(scheme: Scheme, identifiers: Identifiers) -> Self {
        Self {
            scheme,
            is_literal: true,
            identifiers,
            ..Self::default()
        }
    }

    /// The number of genomes.
    pub(crate) fn len(&self) -> usize {
        self.genomes.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.genomes.is_empty()
    }

    /// The names of the ranks, from the top. Elsewhere a rank is a position in this list.
    pub(crate) fn ranks(&self) -> Vec<String> {
        self.scheme.ranks(self.depth)
    }

    /// The position of a rank.
    pub(crate) fn rank(&self, name: &str) -> Result<usize> {
        let ranks = self.ranks();
        let name = name.to_lowercase();
        let wanted = if name == "domain" {
            STANDARD_RANKS[0]
        } else {
            &name
        };
        let position = ranks.iter().position(|rank| rank == wanted);
        position.ok_or_else(|| {
            Error::invalid(format_args!(
                "there is no rank `{name}`; the ranks are {}",
                ranks.join(", ")
            ))
        })
    }

    /// Species, or the last position of a LIN.
    pub(crate) fn default_rank(&self) -> usize {
        self.rank("species")
            .unwrap_or_else(|_| self.ranks().len().saturating_sub(1))
    }

    /// Each distinct lineage.
    pub(crate) fn lineages(&self) -> impl Iterator<Item = &Lineage> {
        self.lineages.iter()
    }

    /// Every identifier and its lineage, in the order in which they were listed.
    pub(crate) fn genomes(&self) -> Vec<(&str, &Lineage)> {
        self.genomes_by(|genome| genome.order)
    }

    /// The same in sourmash's order: those of the last file come first.
    pub(crate) fn genomes_from_last_file(&self) -> Vec<(&str, &Lineage)> {
        self.genomes_by(|genome| (Reverse(genome.file), genome.row))
    }

    fn genomes_by<K: Ord>(&self, key: impl Fn(&Assignment) -> K) -> Vec<(&str, &Lineage)> {
        let mut genomes: Vec<_> = self.genomes.iter().collect();
        genomes.sort_unstable_by_key(|(_, genome)| key(genome));
        genomes
            .into_iter()
            .map(|(ident, genome)| (ident.as_str(), &self.lineages[genome.lineage]))
            .collect()
    }
}
