//! Lineages of genomes, and gather results summed by rank.

pub(crate) mod annotation;
pub(crate) mod classification;
pub(crate) mod contents;
pub(crate) mod files;
mod identifiers;
mod lineage;
mod lingroup;
pub(crate) mod mismatch;
mod missing;
mod placement;
mod ranks;
pub(crate) mod results;
mod sqlite;
pub(crate) mod summary;
mod table;
pub(crate) mod tree;

use std::collections::HashMap;
use std::path::Path;

use crate::gather::Gathered;
use crate::{Error, Result};
pub use classification::{Classification, Criteria};
pub(crate) use identifiers::Identifiers;
use identifiers::shortenings;
pub use lineage::Lineage;
pub(crate) use lingroup::Lingroup;
pub(crate) use missing::{Found, OnMissing};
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
    /// Each distinct lineage once, with the genomes' places in it.
    lineages: Vec<Lineage>,
    numbers: HashMap<Lineage, usize>,
    genomes: HashMap<String, Genome>,
    /// For each identifier cut at a dot, the whole one, or `None` if several start so.
    completions: HashMap<String, Option<String>>,
    /// The most ranks that a lineage has.
    depth: usize,
    /// How many files have been read.
    files: usize,
    /// How many pairs of look-alike taxa have been warned of.
    lookalikes: usize,
}

#[derive(Clone, Debug)]
struct Genome {
    lineage: usize,
    /// What the file has after the identifier in the same word, such as `.2`.
    version: Box<str>,
    /// Which file gave the lineage, and the order in which genomes were first listed.
    file: usize,
    order: usize,
}

/// What to do when a file gives one genome two lineages.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Conflicts {
    Refuse,
    /// Keep the first, and say so. For the table in an index, which the user cannot edit.
    Warn,
    /// Keep the first, also among versions of one accession, as sourmash does.
    KeepFirst,
}

impl Taxonomy {
    /// Reads a lineage table: sourmash's CSV or SQLite, GTDB's taxonomy file, a GTDB-Tk summary
    /// or a table of the ICTV's ranks.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut taxonomy = Self::default();
        taxonomy.read(path.as_ref(), false).map(|()| taxonomy)
    }

    /// The lineage of the genome with this name or identifier.
    ///
    /// Any version of an accession matches, but `bin.1` and `bin.2` are two genomes.
    pub fn lineage(&self, name: &str) -> Option<&Lineage> {
        self.genome(name.trim())
            .map(|genome| &self.lineages[genome.lineage])
    }

    fn genome(&self, name: &str) -> Option<&Genome> {
        let identifier = self.identifiers.of(name);
        let listed = self.genomes.get(identifier);
        if self.identifiers != Identifiers::Unversioned {
            return listed;
        }
        let Some(listed) = listed else {
            return self.by_shortening(identifier);
        };
        let this_version = self.genomes.get(Identifiers::Versioned.of(name));
        Some(
            this_version
                .filter(|genome| genome.file >= listed.file)
                .unwrap_or(listed),
        )
    }

    /// Matches `mag7` with `mag7.polished`, either way round, if no other genome could be meant.
    fn by_shortening(&self, identifier: &str) -> Option<&Genome> {
        if let Some(whole) = self.completions.get(identifier) {
            return self.genomes.get(whole.as_ref()?);
        }
        shortenings(identifier)
            .take_while(|&short| !self.completions.contains_key(short))
            .find_map(|short| self.genomes.get(short))
    }

    /// Sums a gather by the taxa of one rank, such as `"genus"`, largest weighted share first.
    /// Genomes without a name at that rank are left out.
    pub fn summarize(&self, found: &Gathered, rank: &str) -> Result<Vec<Taxon>> {
        let (rank, sample) = (self.rank(rank)?, SampleResult::from(found));
        let mut summary = Summary::new(&sample, self);
        summary.sort(rank, true);
        Ok(summary
            .ranks
            .swap_remove(rank)
            .into_iter()
            .filter(Taxon::is_classified)
            .collect())
    }

    pub(crate) fn new(scheme: Scheme, identifiers: Identifiers) -> Self {
        Self {
            scheme,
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

    pub(crate) fn ranks(&self) -> Vec<String> {
        self.scheme.ranks(self.depth)
    }

    /// The position of a rank.
    pub(crate) fn rank(&self, name: &str) -> Result<usize> {
        let (ranks, name) = (self.ranks(), name.to_lowercase());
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

    /// Every identifier and its lineage, in the order in which they were listed.
    pub(crate) fn genomes(&self) -> Vec<(&str, &Lineage)> {
        let mut genomes: Vec<_> = self.genomes.iter().collect();
        genomes.sort_unstable_by_key(|(_, genome)| genome.order);
        genomes
            .into_iter()
            .map(|(ident, genome)| (ident.as_str(), &self.lineages[genome.lineage]))
            .collect()
    }

    /// A later file overrides an earlier one. Within a file, a different earlier lineage stays and is returned.
    /// A blank lineage says nothing, so it neither overrides nor conflicts.
    fn insert(&mut self, name: &str, lineage: Lineage, conflicts: Conflicts) -> Option<&Lineage> {
        lineage.rank()?;
        let lineage = self.number(lineage);
        let identifier = self.identifiers.of(name);
        let word = Identifiers::Versioned.of(name);
        let version = word.get(identifier.len()..).unwrap_or_default();
        let mut earlier = self.put(identifier, version, lineage)?;
        let is_other_version = !version.is_empty() && *self.genomes[identifier].version != *version;
        if is_other_version && conflicts != Conflicts::KeepFirst {
            earlier = self.put(word, "", lineage)?;
        }
        Some(&self.lineages[earlier])
    }

    /// The position of a lineage among the distinct ones.
    fn number(&mut self, lineage: Lineage) -> usize {
        self.depth = self.depth.max(lineage.names().len());
        *self.numbers.entry(lineage).or_insert_with_key(|lineage| {
            self.lineages.push(lineage.clone());
            self.lineages.len() - 1
        })
    }

    /// Returns the lineage that stays instead, if this file has given the identifier another.
    fn put(&mut self, identifier: &str, version: &str, lineage: usize) -> Option<usize> {
        let new = Genome {
            lineage,
            version: version.into(),
            file: self.files,
            order: self.genomes.len(),
        };
        let Some(earlier) = self.genomes.get_mut(identifier) else {
            self.genomes.insert(identifier.into(), new);
            if self.identifiers == Identifiers::Unversioned {
                for short in shortenings(identifier) {
                    self.completions
                        .entry(short.into())
                        .and_modify(|only| *only = None)
                        .or_insert(Some(identifier.into()));
                }
            }
            return None;
        };
        if earlier.file != new.file {
            *earlier = Genome {
                order: earlier.order,
                ..new
            };
        }
        (self.lineages[earlier.lineage].names() != self.lineages[lineage].names())
            .then_some(earlier.lineage)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each file is a list of `identifier,name` rows.
    fn read(files: &[&str]) -> Result<Taxonomy> {
        let mut taxonomy = Taxonomy::default();
        for rows in files {
            let text = format!("ident,lineage\n{}", rows.replace(' ', "\n"));
            taxonomy.read_table(Path::new("t.csv"), text, Conflicts::Refuse)?;
        }
        Ok(taxonomy)
    }

    fn found(files: &[&str], name: &str) -> Option<String> {
        read(files).unwrap().lineage(name).map(Lineage::to_string)
    }

    #[test]
    fn a_bin_never_gets_the_lineage_of_another() {
        assert_eq!(found(&["bin.1,A bin.2.fa,B"], "bin.2 contig").unwrap(), "B");
        assert_eq!(found(&["bin.1,A"], "bin.2"), None);
        assert_eq!(found(&["bin,A bin.1,B"], "bin.2"), None);
        assert_eq!(found(&["bin.1,A bin.2,B"], "bin"), None);
    }

    #[test]
    fn a_name_matches_its_only_longer_or_shorter_form() {
        assert_eq!(found(&["bin.1,A bin.2,B"], "bin.2.strict").unwrap(), "B");
        assert_eq!(found(&["mag7.polished,A"], "mag7").unwrap(), "A");
    }

    #[test]
    fn any_version_matches_and_the_same_one_is_preferred() {
        assert_eq!(found(&["GCF_1.1,A"], "GCF_1.2").unwrap(), "A");
        assert_eq!(found(&["GCF_1.1,A GCF_1.2,B"], "GCF_1.2").unwrap(), "B");
        assert_eq!(
            found(&["GCF_1.1,A GCF_1.2,B", "GCF_1.3,C"], "GCF_1.2").unwrap(),
            "C"
        );
        assert!(
            read(&["GCF_1.1,A GCF_1.1,B"])
                .unwrap_err()
                .to_string()
                .contains("line 3")
        );
    }

    #[test]
    fn a_blank_row_gives_way_wherever_it_stands() {
        for files in [
            &["x, x,A"][..],
            &["x,A x,d__;p__"],
            &["x,A", "x,Unclassified"],
        ] {
            assert_eq!(found(files, "x").unwrap(), "A");
        }
    }
}
