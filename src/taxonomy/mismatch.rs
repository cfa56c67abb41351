//! Explains names that nearly match: genomes that a taxonomy does not know, and taxa that look alike.

use std::collections::HashMap;

use super::{Identifiers, Lineage, Taxonomy};
use crate::hint::Hint;
use crate::io::lookalikes;

const EXAMPLES: usize = 5;

/// What is left of an identifier when the usual differences are taken away.
fn loose(name: &str) -> String {
    Identifiers::Unversioned
        .of(name)
        .to_uppercase()
        .replacen("GCF_", "GCA_", 1)
}

fn difference(ours: &str, theirs: &str) -> &'static str {
    match [ours, theirs].map(|name| Identifiers::Unversioned.of(name)) {
        [a, b] if a == b => "another version or description",
        [a, b] if a.eq_ignore_ascii_case(b) => "another case",
        _ => "GCA against GCF",
    }
}

/// The names at one rank that differ only in case or Unicode form.
pub(crate) fn lookalike_taxa<'a>(
    lineages: impl Iterator<Item = &'a Lineage> + Clone,
) -> Vec<(&'a str, &'a str)> {
    let depth = lineages
        .clone()
        .map(|lineage| lineage.names().len())
        .max()
        .unwrap_or(0);
    (0..depth)
        .flat_map(|rank| lookalikes::pairs(lineages.clone().map(|lineage| lineage.name_at(rank))))
        .collect()
}

/// One warning for all the pairs, if there are any.
pub(crate) fn warn_of_taxa(pairs: &[(&str, &str)]) {
    if pairs.is_empty() {
        return;
    }
    let examples: Vec<_> = pairs
        .iter()
        .take(EXAMPLES)
        .map(|(one, other)| format!("`{one}` and `{other}`"))
        .collect();
    let more = if pairs.len() > EXAMPLES {
        format!("; and {} more", pairs.len() - EXAMPLES)
    } else {
        String::new()
    };
    log::warn!(
        "some taxa differ only in case or Unicode form, and are counted apart: {}{more}",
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

    /// A message about the `(name, share of its sample)` pairs that have no lineage, if any do.
    /// `samples` is the number of samples that the shares are from.
    pub(crate) fn explain_missing<'a>(
        &self,
        genomes: impl Iterator<Item = (&'a str, f64)>,
        samples: usize,
    ) -> Option<String> {
        let genomes: Vec<_> = genomes.collect();
        let mut missing: Vec<_> = genomes
            .iter()
            .filter(|(name, _)| self.lineage(name).is_none())
            .collect();
        missing.sort_by(|a, b| b.1.total_cmp(&a.1));
        let lost = 100.0 * missing.iter().map(|(_, share)| share).sum::<f64>() / samples as f64;
        missing.first()?;

        let known = self.genomes();
        let near: HashMap<_, _> = known
            .iter()
            .map(|&(ident, _)| (loose(ident), ident))
            .collect();
        let example = |&&(name, _): &&(&str, f64)| {
            let ident = self.identifiers.of(name);
            match near.get(&loose(name)) {
                _ if ident.is_empty() => {
                    format!("a sketch (it has no name{})", Hint::NameGenomes)
                }
                Some(other) => format!(
                    "`{ident}` (the taxonomy has `{other}`: {})",
                    difference(ident, other)
                ),
                None => format!("`{ident}`"),
            }
        };
        let examples: Vec<_> = missing.iter().take(EXAMPLES).map(example).collect();
        let of = if samples == 1 {
            "the sample"
        } else {
            "the average sample"
        };
        let cost = if lost > 0.0 {
            format!(", so {lost:.1}% of {of} counts as unclassified")
        } else {
            String::new()
        };
        Some(format!(
            "{} of {} matches have no lineage{cost}: {}{}. The taxonomy's identifiers look like `{}`",
            missing.len(),
            genomes.len(),
            examples.join(", "),
            if missing.len() > EXAMPLES {
                ", ..."
            } else {
                ""
            },
            known.first().map_or("", |&(ident, _)| ident),
        ))
    }
}
