//! The names by which a user picks reads: a taxon, a genome, or `unclassified`.

use super::tree::{Node, Place, Tree};
use crate::collection::Selection;
use crate::inputs::genomes::identity::{Identities, Names, without_extensions};
use crate::{Collection, Error, Lineage, Result, Taxonomy};

const UNCLASSIFIED: &str = "unclassified";

/// A name as it was typed. Case does not matter.
#[derive(Clone, Debug)]
pub(crate) struct Name(String);

impl Name {
    pub fn new(text: &str) -> Self {
        Self(text.trim().into())
    }

    /// With or without GTDB's mark of the rank, as in `s__Escherichia coli`.
    pub(super) fn is_taxon(&self, taxon: &str) -> bool {
        let bare = taxon.split_once("__").map_or(taxon, |(_, bare)| bare);
        !taxon.is_empty()
            && (self.0.eq_ignore_ascii_case(taxon) || self.0.eq_ignore_ascii_case(bare))
    }

    pub(super) fn is_genome(&self, genome: &Names) -> bool {
        let mut names = genome.aliases.iter().chain([&genome.identity]);
        let as_file = without_extensions(&self.0);
        names.any(|name| self.0.eq_ignore_ascii_case(name) || as_file.eq_ignore_ascii_case(name))
    }

    /// A name or a taxid at any rank.
    fn is_in(&self, lineage: &Lineage) -> bool {
        lineage.names().iter().any(|taxon| self.is_taxon(taxon))
            || lineage
                .intermediates()
                .iter()
                .any(|(_, taxon)| self.is_taxon(taxon))
            || (!self.0.is_empty() && lineage.taxids().contains(&self.0))
    }

    fn is_unclassified(&self) -> bool {
        self.0.eq_ignore_ascii_case(UNCLASSIFIED)
    }

    fn covers(&self, node: &Node) -> bool {
        self.is_in(&node.lineage)
            || node
                .genome
                .as_ref()
                .is_some_and(|genome| self.is_genome(genome))
    }

    /// Refuses a name that no sample could have, since a slip would silently keep a host's reads.
    pub fn require_known(
        &self,
        references: &Collection,
        identities: &Identities,
        taxonomy: &Taxonomy,
    ) -> Result<()> {
        let mut is_known =
            self.is_unclassified() || taxonomy.lineages().any(|lineage| self.is_in(lineage));
        if !is_known {
            references.records(&Selection::default(), false, |_, record| {
                is_known |= self.is_genome(&identities.names_of(&record));
                Ok(())
            })?;
        }
        if is_known {
            return Ok(());
        }
        Err(Error::invalid(format_args!(
            "`{}` is no taxon of the taxonomy and no genome of the databases, nor `{UNCLASSIFIED}`",
            self.0
        )))
    }
}

/// Which reads are wanted: those of any of `extract`, or all if that is empty, but none of `exclude`.
pub(crate) struct Wanted {
    /// For each place.
    classified: Vec<bool>,
    unclassified: bool,
}

impl Wanted {
    pub fn new(tree: &Tree, sample: &str, extract: &[Name], exclude: &[Name]) -> Self {
        for name in extract.iter().chain(exclude) {
            if !name.is_unclassified() && !tree.nodes().iter().any(|node| name.covers(node)) {
                log::warn!(
                    "{sample}: no read is called `{}`, since it was not found in the sample",
                    name.0
                );
            }
        }
        let is_wanted = |covers: &dyn Fn(&Name) -> bool| {
            (extract.is_empty() || extract.iter().any(covers)) && !exclude.iter().any(covers)
        };
        let nodes = tree.nodes().iter();
        Self {
            classified: nodes
                .map(|node| is_wanted(&|name| name.covers(node)))
                .collect(),
            unclassified: is_wanted(&Name::is_unclassified),
        }
    }

    pub fn has(&self, place: Option<Place>) -> bool {
        place.map_or(self.unclassified, |place| self.classified[place as usize])
    }
}
