//! Decomposes a sample into reference genomes: the smallest set, found greedily, that covers it.

mod cover;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use rayon::prelude::*;

use crate::Result;
use crate::collection::Collection;
use crate::collection::overlaps::{Hit, Overlaps, Request, Threshold};
use crate::sketch::{Scaled, Sketch};
use crate::stats::ani::Pair;
use crate::stats::{Spread, share};
use cover::{Cover, Round};

/// The settings of a gather.
///
/// ```
/// use lauter::{Collection, Gather, Sketcher};
///
/// let sample = Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], "k=21,scaled=100,abund".parse()?)?;
/// let viruses = Collection::open(["testdata/formats/v1.lauter"])?;
/// let found = Gather::new().threshold_bp(500).run(&sample, &viruses)?;
/// for genome in found.matches() {
///     println!("{:5.1}% {}", 100.0 * genome.f_unique_weighted(), genome.name());
/// }
/// assert!(found.matches()[0].name().contains("virus"));
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gather {
    pub(crate) threshold: Threshold,
    pub(crate) limit: Option<usize>,
    pub(crate) ignore_abundance: bool,
    pub(crate) keep_ties: bool,
    /// Within a database the smallest md5 wins a tie, as with sourmash's `--no-prefetch`.
    pub(crate) ties_by_md5: bool,
}

impl Default for Gather {
    fn default() -> Self {
        Self::new()
    }
}

impl Gather {
    /// sourmash's defaults: a match needs 50,000 base pairs, and there is no limit on their number.
    pub fn new() -> Self {
        let threshold = Threshold {
            bp: 50_000.0,
            fraction: None,
        };
        Self {
            threshold,
            limit: None,
            ignore_abundance: false,
            keep_ties: false,
            ties_by_md5: false,
        }
    }

    /// Sets how many base pairs a genome must explain that no earlier match does.
    #[must_use]
    pub fn threshold_bp(self, bp: u64) -> Self {
        Self {
            threshold: Threshold {
                bp: bp as f64,
                ..self.threshold
            },
            ..self
        }
    }

    /// Also admits a genome, however small, if it explains this share of its own hashes.
    #[must_use]
    pub fn threshold_fraction(self, fraction: f64) -> Self {
        Self {
            threshold: Threshold {
                fraction: Some(fraction),
                ..self.threshold
            },
            ..self
        }
    }

    /// Stops after this many matches.
    #[must_use]
    pub fn max_matches(self, count: usize) -> Self {
        Self {
            limit: Some(count),
            ..self
        }
    }

    /// Finds the genomes in `query`, which must be a scaled sketch.
    ///
    /// Sketches of another k, molecule or seed are passed over. It is an error if a database has
    /// only those.
    pub fn run(&self, query: &Sketch, databases: &Collection) -> Result<Gathered> {
        let overlaps = databases.overlaps(
            &[query],
            &Request {
                threshold: self.threshold,
                ..Request::default()
            },
        )?;
        self.cover(&overlaps[0], databases)
    }

    pub(crate) fn rounds(&self, overlaps: &Overlaps, databases: &Collection) -> Result<Vec<Round>> {
        let hits = &overlaps.hits;
        let identity = |hit: usize| {
            (
                databases.source(hits[hit].locator).argument,
                hits[hit].record.md5,
            )
        };
        let mut order: Vec<_> = (0..hits.len()).collect();
        // Copies of a sketch in one database are one candidate, which sourmash names after the last.
        let mut last_copy = HashMap::new();
        if self.ties_by_md5 {
            order.sort_by_key(|&hit| identity(hit));
        } else {
            last_copy.extend(order.iter().map(|&hit| (identity(hit), hit)));
        }
        let rename = |mut round: Round| {
            let (first, last) = (
                round.hit,
                last_copy
                    .get(&identity(round.hit))
                    .copied()
                    .unwrap_or(round.hit),
            );
            round
                .ties
                .iter_mut()
                .filter(|(other, _)| *other == last)
                .for_each(|(other, _)| *other = first);
            Round { hit: last, ..round }
        };
        let mut cover = Cover::new(overlaps, self.threshold, order);
        let rounds = std::iter::from_fn(|| cover.next(self.keep_ties).transpose());
        rounds
            .take(self.limit.unwrap_or(usize::MAX))
            .map(|round| round.map(rename))
            .collect()
    }

    pub(crate) fn cover(&self, overlaps: &Overlaps, databases: &Collection) -> Result<Gathered> {
        let (query, hits, rounds) = (
            &*overlaps.query,
            &overlaps.hits,
            self.rounds(overlaps, databases)?,
        );
        let mut taken = vec![false; query.len()];
        rounds
            .iter()
            .flat_map(|round| &round.claimed)
            .for_each(|&position| taken[position as usize] = true);
        let weighted = query.params().abundance && !self.ignore_abundance;
        let total_weight = if weighted {
            query.total_count()
        } else {
            query.len() as u64
        };
        let describe = |Round { hit, claimed, ties }| {
            let counts: Vec<_> = claimed
                .iter()
                .map(|&position| query.count(position as usize))
                .collect();
            Match {
                hit: hits[hit].clone(),
                source: databases.source(hits[hit].locator).label(),
                pair: hits[hit].pair(query),
                unique: claimed.len(),
                weight: if weighted {
                    counts.iter().sum()
                } else {
                    claimed.len() as u64
                },
                total_weight,
                abundance: weighted.then(|| Spread::of(counts)),
                ties: ties
                    .into_iter()
                    .map(|(other, same)| (hits[other].clone(), same))
                    .collect(),
            }
        };
        let matches = rounds.into_par_iter().map(describe).collect();
        Ok(Gathered {
            matches,
            scaled: overlaps.scaled(),
            query_hashes: query.len(),
            total_weight,
            weighted,
            taken,
        })
    }
}

/// The result of a gather.
#[derive(Clone, Debug)]
pub struct Gathered {
    pub(crate) matches: Vec<Match>,
    pub(crate) scaled: Scaled,
    pub(crate) query_hashes: usize,
    pub(crate) total_weight: u64,
    pub(crate) weighted: bool,
    /// For each hash of the query at `scaled`, whether a match claimed it.
    pub(crate) taken: Vec<bool>,
}

impl Gathered {
    /// The genomes, best first.
    pub fn matches(&self) -> &[Match] {
        &self.matches
    }

    /// The scaled at which the sketches were compared: the coarsest among query and candidates.
    pub fn scaled(&self) -> Scaled {
        self.scaled
    }

    /// The share of the query's k-mers, weighted by abundance, that the matches explain.
    pub fn f_weighted_found(&self) -> f64 {
        share(
            self.matches.iter().map(|genome| genome.weight).sum::<u64>() as f64,
            self.total_weight as f64,
        )
    }
}

/// One genome that gather found. The methods are named after the columns of its CSV.
#[derive(Clone, Debug)]
pub struct Match {
    pub(crate) hit: Hit,
    /// The file that the genome's sketch came from.
    pub(crate) source: String,
    /// The whole query on the left, and the genome on the right.
    pub(crate) pair: Pair,
    /// The hashes that it claimed.
    pub(crate) unique: usize,
    pub(crate) weight: u64,
    total_weight: u64,
    pub(crate) abundance: Option<Spread>,
    /// The genomes that would have claimed as many hashes, each with how many were the same ones.
    pub(crate) ties: Vec<(Hit, usize)>,
}

impl Match {
    /// The name of the genome's signature.
    pub fn name(&self) -> &str {
        &self.hit.record.name
    }

    /// The md5 of the genome's sketch, in hexadecimal.
    pub fn md5(&self) -> String {
        self.hit.record.md5.to_string()
    }

    /// The base pairs that the genome shares with the whole query.
    pub fn intersect_bp(&self) -> u64 {
        self.pair.scaled.bp(self.pair.shared)
    }

    /// The base pairs that it explains and no earlier match does.
    pub fn unique_intersect_bp(&self) -> u64 {
        self.pair.scaled.bp(self.unique)
    }

    /// The share of the query's distinct k-mers that is assigned to it.
    pub fn f_unique_to_query(&self) -> f64 {
        self.unique as f64 / self.pair.left.hashes as f64
    }

    /// The same, weighted by abundance.
    pub fn f_unique_weighted(&self) -> f64 {
        self.weight as f64 / self.total_weight as f64
    }

    /// The share of the genome that is assigned to it.
    pub fn f_match(&self) -> f64 {
        self.pair.right.containment(self.unique)
    }

    /// The share of the genome that is in the query.
    pub fn f_match_orig(&self) -> f64 {
        self.pair.right.containment(self.pair.shared)
    }

    /// The mean abundance of the k-mers assigned to it, if the query has abundances.
    pub fn average_abund(&self) -> Option<f64> {
        self.abundance.map(|spread| spread.mean)
    }

    /// The identity that [`Match::f_match_orig`] implies, unless a sketch is too small to tell.
    pub fn match_containment_ani(&self) -> Option<f64> {
        self.pair.ani(self.pair.right)
    }
}
