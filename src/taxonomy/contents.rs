//! What a taxonomy holds: the genomes of some taxa, and the number of genomes in each taxon.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use regex::Regex;

use super::{Habits, Lineage, Taxonomy};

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
    /// The ranks that have taxa, in the order in which to show them.
    pub overview: Vec<RankSize>,
}

pub(crate) struct RankSize {
    pub rank: usize,
    pub taxa: usize,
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
        let genomes = self.genomes_from_last_file();
        let mut taxa = Vec::new();
        let mut positions = HashMap::new();
        for (_, lineage) in &genomes {
            // sourmash lists taxa of one size as it meets them, walking each lineage upwards.
            for rank in (0..lineage.names().len()).rev() {
                // It also counts a gap in a lineage as a taxon.
                if lineage.name_at(rank).is_empty() && self.habits == Habits::Own {
                    continue;
                }
                let names = &lineage.names()[..=rank];
                let position = *positions.entry(names).or_insert(taxa.len());
                if position == taxa.len() {
                    taxa.push(Counted { names, genomes: 0 });
                }
                taxa[position].genomes += 1;
            }
        }
        taxa.sort_by_key(|taxon| Reverse(taxon.genomes));
        let mut overview = match self.habits {
            Habits::Own => rank_sizes(taxa.iter().map(Counted::rank)),
            Habits::Sourmash => rank_sizes(ranks_of_new_names(&genomes)),
        };
        overview.sort_by_key(|size| match self.habits {
            Habits::Own => size.rank,
            Habits::Sourmash => size.taxa,
        });
        Census {
            ranks,
            genomes: genomes.len(),
            taxa,
            overview,
        }
    }
}

/// How often each rank occurs, in the order of first occurrence.
fn rank_sizes(ranks: impl Iterator<Item = usize>) -> Vec<RankSize> {
    let mut sizes = Vec::<RankSize>::new();
    for rank in ranks {
        match sizes.iter_mut().find(|size| size.rank == rank) {
            Some(size) => size.taxa += 1,
            None => sizes.push(RankSize { rank, taxa: 1 }),
        }
    }
    sizes
}

/// sourmash counts each name once, at the rank where it first meets it.
fn ranks_of_new_names(genomes: &[(&str, &Lineage)]) -> impl Iterator<Item = usize> {
    let mut seen = HashSet::new();
    let names = genomes
        .iter()
        .flat_map(|(_, lineage)| lineage.names().iter().enumerate());
    names.filter_map(move |(rank, name)| seen.insert(name).then_some(rank))
}
