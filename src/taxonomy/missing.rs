//! Reports the matches that a taxonomy has no lineage for: what they cost, and the likely reason.

use std::collections::HashMap;

use super::results::SampleResult;
use super::{Identifiers, Taxonomy};
use crate::base::hint::Hint;
use crate::{Error, Result};

/// How many genomes the message lists.
const EXAMPLES: usize = 5;

/// What to do about matches without a lineage.
#[derive(Clone, Copy)]
pub(crate) enum OnMissing {
    /// Count them as unclassified, and say so.
    Warn,
    Fail,
}

impl OnMissing {
    /// Acts on what [`Taxonomy::explain_missing`] says.
    pub(super) fn report(self, explanation: Option<String>) -> Result<()> {
        match (self, explanation) {
            (Self::Fail, Some(message)) => return Err(Error::invalid(message)),
            (Self::Warn, Some(message)) => log::warn!("{message}"),
            (_, None) => {}
        }
        Ok(())
    }
}

/// A genome that was found in a sample.
pub(crate) struct Found<'a> {
    pub name: &'a str,
    /// Its share of that sample, weighted by abundance.
    pub share: f64,
}

impl Taxonomy {
    /// Checks that every match in `samples` has a lineage.
    pub(crate) fn check_samples(
        &self,
        samples: &[SampleResult],
        on_missing: OnMissing,
    ) -> Result<()> {
        let genomes: Vec<_> = samples
            .iter()
            .flat_map(|sample| &sample.shares)
            .map(|share| Found {
                name: &share.name,
                share: share.weighted,
            })
            .collect();
        on_missing.report(self.explain_missing(&genomes, samples.len()))
    }

    /// A message about those of `genomes` that have no lineage, if any. They were found in this
    /// many `samples`.
    pub(crate) fn explain_missing(&self, genomes: &[Found], samples: usize) -> Option<String> {
        let mut missing: Vec<_> = genomes
            .iter()
            .filter(|genome| self.lineage(genome.name).is_none())
            .collect();
        if missing.is_empty() {
            return None;
        }
        missing.sort_by(|a, b| b.share.total_cmp(&a.share));
        Some(format!(
            "{} of {} matches have no lineage{}: {}",
            missing.len(),
            genomes.len(),
            cost(&missing, samples),
            self.examples(&missing)
        ))
    }

    /// The first of the missing genomes, each with the identifier that may have been meant.
    fn examples(&self, missing: &[&Found]) -> String {
        let known = self.genomes();
        let by_loose_form: HashMap<_, _> = known
            .iter()
            .map(|&(ident, _)| (loose(ident), ident))
            .collect();
        let mut examples = Vec::new();
        for genome in missing.iter().take(EXAMPLES) {
            let near = by_loose_form.get(&loose(genome.name)).copied();
            examples.push(example(self.identifiers.of(genome.name), near));
        }
        if missing.len() > EXAMPLES {
            examples.push("...".into());
        }
        let typical = known.first().map_or("", |&(ident, _)| ident);
        format!(
            "{}. The taxonomy's identifiers look like `{typical}`",
            examples.join(", ")
        )
    }
}

/// A clause on how much the missing genomes make up. It is empty if their shares are unknown.
fn cost(missing: &[&Found], samples: usize) -> String {
    let total: f64 = missing.iter().map(|genome| genome.share).sum();
    let percent = 100.0 * total / samples as f64;
    let whole = if samples == 1 {
        "the sample"
    } else {
        "the average sample"
    };
    if percent > 0.0 {
        format!(", so {percent:.1}% of {whole} counts as unclassified")
    } else {
        String::new()
    }
}

fn example(ident: &str, near: Option<&str>) -> String {
    match near {
        _ if ident.is_empty() => format!("a sketch (it has no name{})", Hint::NameGenomes),
        Some(near) => format!(
            "`{ident}` (the taxonomy has `{near}`: {})",
            difference(ident, near)
        ),
        None => format!("`{ident}`"),
    }
}

/// What is left of an identifier when the usual differences are taken away.
fn loose(name: &str) -> String {
    Identifiers::Unversioned
        .of(name)
        .to_uppercase()
        .replacen("GCF_", "GCA_", 1)
}

/// How two identifiers with the same [`loose`] form differ.
fn difference(ours: &str, theirs: &str) -> &'static str {
    match [ours, theirs].map(|name| Identifiers::Unversioned.of(name)) {
        [a, b] if a == b => "another version or description",
        [a, b] if a.eq_ignore_ascii_case(b) => "another case",
        _ => "GCA against GCF",
    }
}
