//! Counts the taxa that a query's hashes stand for, and draws conclusions from the counts.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::{Consensus, Databases, Names};
use crate::collection::{Found, IfNone, Selection, Subset, query};
use crate::formats::signature::Record;
use crate::{Collection, Result, Sketch};

pub(crate) struct Count<'a> {
    pub taxon: &'a Names,
    pub hashes: u64,
}

/// Counts in the order in which their taxa first came up, which is how sourmash breaks ties.
#[derive(Default)]
struct Tally<'a> {
    counts: Vec<Count<'a>>,
    positions: HashMap<&'a Names, usize>,
}

impl<'a> Tally<'a> {
    fn add(&mut self, taxon: &'a Names, hashes: u64) {
        let position = *self.positions.entry(taxon).or_insert(self.counts.len());
        match self.counts.get_mut(position) {
            Some(count) => count.hashes = count.hashes.saturating_add(hashes),
            None => self.counts.push(Count { taxon, hashes }),
        }
    }
}

/// How one query's hashes voted.
pub(crate) struct Votes<'a> {
    pub query: Record,
    /// Its label at the databases' scaled, which differs only for a sketch that goes by its md5.
    pub label: String,
    /// The file that the query is in.
    pub location: String,
    /// The query's hashes, whether or not they stand for a taxon.
    pub total: u64,
    /// Largest first. A hash counts only for its own taxon, not for the ancestors.
    counts: Vec<Count<'a>>,
}

impl Databases {
    /// The votes of each sketch that has the databases' k. If `weighted`, a hash counts as often
    /// as it was seen.
    pub fn votes(&self, queries: &Collection, weighted: bool) -> Result<Vec<Votes<'_>>> {
        let selection = Selection {
            ksize: Some(self.params.ksize),
            ..Selection::default()
        };
        let taxon_of = self.taxa();
        let vote = |Found { signature, locator }| {
            let source = queries.source(locator);
            let coarse = query::downsampled(&signature, self.params.sampling, &source.path)?;
            let label = coarse.record().label();
            let sketch = coarse.into_sketch();
            let sketch = if weighted { sketch } else { sketch.flattened() };
            Ok(Votes {
                query: signature.record(),
                label,
                location: source.label(),
                total: sketch.total_count(),
                counts: count(&sketch, &taxon_of),
            })
        };
        let mut all = Vec::new();
        Subset::new(queries, selection).scan(IfNone::Warn, vote, |votes| {
            self.warn_if_incomparable(&votes.query);
            all.push(votes);
            Ok(())
        })?;
        Ok(all)
    }

    /// sourmash reports such a query like one that is unknown, so it stays in the results.
    fn warn_if_incomparable(&self, query: &Record) {
        if query.params.common_sampling(&self.params).is_none() {
            log::warn!(
                "`{}` is {}, so it cannot match databases of {}",
                query.label(),
                query.params.describe(),
                self.params.describe()
            );
        }
    }
}

fn count<'a>(sketch: &Sketch, taxon_of: impl Fn(u64) -> Option<&'a Names>) -> Vec<Count<'a>> {
    let mut tally = Tally::default();
    for (hash, abundance) in sketch.entries() {
        if let Some(taxon) = taxon_of(hash) {
            tally.add(taxon, abundance);
        }
    }
    tally.counts.sort_by_key(|count| Reverse(count.hashes));
    tally.counts
}

impl<'a> Votes<'a> {
    /// What the taxa with at least `threshold` hashes agree on.
    pub fn consensus(&self, threshold: u64) -> Consensus<'a> {
        Consensus::of(self.reaching(threshold).map(|count| count.taxon))
    }

    /// The taxon with the most hashes. As in sourmash, it needs more than `threshold` of them.
    pub fn majority(&self, threshold: u64) -> Consensus<'a> {
        let winner = self.counts.first().filter(|count| count.hashes > threshold);
        Consensus::of(winner.map(|count| count.taxon))
    }

    /// The taxa with at least `threshold` hashes, and their ancestors, each with all that is below
    /// it. The root has only its own hashes.
    pub fn summary(&self, threshold: u64) -> Vec<Count<'a>> {
        let mut sums = Tally::default();
        for &Count { taxon, hashes } in self.reaching(threshold) {
            sums.add(taxon, hashes);
            for depth in (1..taxon.len()).rev() {
                sums.add(&taxon[..depth], hashes);
            }
        }
        sums.counts
    }

    fn reaching(&self, threshold: u64) -> impl Iterator<Item = &Count<'a>> {
        self.counts
            .iter()
            .take_while(move |count| count.hashes >= threshold)
    }
}
