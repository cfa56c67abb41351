//! Notices taxa whose names look alike, and would be counted apart by mistake.

use super::{Lineage, Taxonomy};
use crate::base::io::lookalikes;

/// How many pairs the warning lists.
const EXAMPLES: usize = 5;

/// The names at one rank that differ only in case or Unicode form.
pub(crate) fn lookalike_taxa<'a>(
    lineages: impl Iterator<Item = &'a Lineage> + Clone,
) -> Vec<(&'a str, &'a str)> {
    let lengths = lineages.clone().map(|lineage| lineage.names().len());
    let mut pairs = Vec::new();
    for rank in 0..lengths.max().unwrap_or(0) {
        let names = lineages.clone().map(|lineage| lineage.name_at(rank));
        pairs.extend(lookalikes::pairs(names));
    }
    pairs
}

/// One warning for all the pairs, if there are any.
pub(crate) fn warn_of_taxa(pairs: &[(&str, &str)]) {
    if pairs.is_empty() {
        return;
    }
    let mut examples: Vec<_> = pairs
        .iter()
        .take(EXAMPLES)
        .map(|(one, other)| format!("`{one}` and `{other}`"))
        .collect();
    if pairs.len() > EXAMPLES {
        examples.push(format!("and {} more", pairs.len() - EXAMPLES));
    }
    log::warn!(
        "some taxa differ only in case or Unicode form, and are counted apart: {}",
        examples.join("; ")
    );
}

impl Taxonomy {
    /// Warns if the last file has brought taxa that look alike.
    pub(super) fn warn_of_lookalikes(&mut self) {
        // Lineages that a later file has overridden do not count.
        let mut in_use = vec![false; self.lineages.len()];
        for genome in self.genomes.values() {
            in_use[genome.lineage] = true;
        }
        let lineages = self
            .lineages
            .iter()
            .zip(&in_use)
            .filter(|&(_, &used)| used)
            .map(|(lineage, _)| lineage);
        let pairs = lookalike_taxa(lineages);
        if pairs.len() > self.lookalikes {
            warn_of_taxa(&pairs);
        }
        self.lookalikes = pairs.len();
    }
}
