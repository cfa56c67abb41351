//! What a taxonomy holds: the genomes of some taxa, and the number of genomes in each taxon.

use std::cmp::Reverse;
use std::collections::HashMap;

use regex::Regex;

use super::{Lineage, Taxonomy};

/// Picks lineages by their names.
pub(crate) struct Pattern {
    pub regex: Regex,
    /// The only rank to look at.
    pub rank: Option<usize>,
    /// Pick the lineages that do not match.
    pub inverted: bool,
}

impl Pattern {
    fn picks(&self, lineage: &Lineage) -> bool {
        let is_match = |name: &String| self.regex.is_match(name);
        let matches = match self.rank {
            Some(rank) => lineage.names().get(rank).is_some_and(is_match),
            None => lineage.names().iter().any(is_match),
        };
        matches != self.inverted
    }
}

/// How many genomes each taxon has.
pub(crate) struct Census<'a> {
    pub ranks: Vec<String>,
    pub genomes: usize,
    /// Largest first.
    pub taxa: Vec<Counted<'a>>,
}

pub(crate) struct Counted<'a> {
    /// Those of the taxon and its ancestors, from the top.
    pub names: &'a [String],
    pub genomes: usize,
}

impl Counted<'_> {
    pub fn rank(&self) -> usize {
        self.names.len() - 1
    }
}

impl Taxonomy {
    /// The genomes that `pattern` picks, sorted by identifier.
    pub(crate) fn genomes_matching(&self, pattern: &Pattern) -> Vec<(&str, &Lineage)> {
        let mut genomes = self.genomes();
        genomes.retain(|(_, lineage)| pattern.picks(lineage));
        genomes.sort_unstable();
        genomes
    }

    pub(crate) fn census(&self) -> Census<'_> {
        let ranks = self.ranks();
        let genomes = self.genomes();
        let mut taxa = Vec::new();
        let mut positions = HashMap::new();
        for (_, lineage) in &genomes {
            // sourmash lists taxa of one size as it meets them, walking each lineage upwards.
            for names in (0..ranks.len())
                .rev()
                .filter_map(|rank| lineage.names_to(rank))
            {
                let position = *positions.entry(names).or_insert(taxa.len());
                if position == taxa.len() {
                    taxa.push(Counted { names, genomes: 0 });
                }
                taxa[position].genomes += 1;
            }
        }
        taxa.sort_by_key(|taxon| Reverse(taxon.genomes));
        Census {
            ranks,
            genomes: genomes.len(),
            taxa,
        }
    }
}
