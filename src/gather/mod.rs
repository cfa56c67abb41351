//! Decomposes a sample into reference genomes: the smallest set, found greedily, that covers it.

mod cover;
#[cfg(feature = "cli")]
pub(crate) mod many;
#[cfg(feature = "cli")]
pub(crate) mod parts;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::hash::Hash;

use rayon::prelude::*;

use crate::Result;
use crate::collection::Collection;
use crate::collection::overlaps::{Hit, Overlaps, Request, Threshold};
use crate::sketch::{Scaled, Sketch};
use crate::stats::ani::Pair;
use crate::stats::{Spread, share};
use cover::{Cover, Round, Tie};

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
    /// Note for each match which other genomes were exactly as good.
    pub(crate) keep_ties: bool,
    /// Within a database the smallest md5 wins a tie, as in sourmash without its prefetch.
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
        let request = Request {
            threshold: self.threshold,
            ..Request::default()
        };
        self.cover(&databases.overlaps_of(query, &request)?, databases)
    }

    /// The winners in order, each with the hashes that it claimed.
    pub(crate) fn rounds(&self, overlaps: &Overlaps, databases: &Collection) -> Result<Vec<Round>> {
        let hits = &overlaps.hits;
        // Copies of a sketch in one database are one candidate.
        let identity = |hit: usize| {
            let database = databases.source(hits[hit].locator).argument;
            (database, hits[hit].record.md5)
        };
        let mut order: Vec<_> = (0..hits.len()).collect();
        if self.ties_by_md5 {
            order.sort_by_key(|&hit| identity(hit));
        }

        let mut cover = Cover::new(overlaps, self.threshold, order);
        let mut rounds = Vec::new();
        while self.limit.is_none_or(|limit| rounds.len() < limit)
            && let Some(round) = cover.next(self.keep_ties)?
        {
            rounds.push(round);
        }
        if !self.ties_by_md5 {
            give_to_last_copies(&mut rounds, hits.len(), identity);
        }
        Ok(rounds)
    }

    /// Gathers among overlaps that were found before.
    pub(crate) fn cover(&self, overlaps: &Overlaps, databases: &Collection) -> Result<Gathered> {
        let query = &*overlaps.query;
        let rounds = self.rounds(overlaps, databases)?;
        let mut taken = vec![false; query.len()];
        for &position in rounds.iter().flat_map(|round| &round.claimed) {
            taken[position as usize] = true;
        }
        let weighted = query.params().abundance && !self.ignore_abundance;
        let total_weight = if weighted {
            query.total_count()
        } else {
            query.len() as u64
        };
        let describer = Describer {
            overlaps,
            databases,
            weighted,
            total_weight,
        };
        let matches = rounds
            .into_par_iter()
            .map(|round| describer.match_of(round));
        Ok(Gathered {
            matches: matches.collect(),
            scaled: overlaps.scaled(),
            query_hashes: query.len(),
            total_weight,
            weighted,
            taken,
        })
    }
}

/// Of the hits with one `identity`, the first wins a round, but sourmash reports the last.
fn give_to_last_copies<I: Eq + Hash>(
    rounds: &mut [Round],
    hits: usize,
    identity: impl Fn(usize) -> I,
) {
    // A table of only the winners stays in the cache, however many hits there are.
    let winners = rounds.iter().map(|round| (identity(round.hit), round.hit));
    let mut last_copies: HashMap<_, _> = winners.collect();
    for hit in 0..hits {
        if let Some(last_copy) = last_copies.get_mut(&identity(hit)) {
            *last_copy = hit;
        }
    }
    for round in rounds {
        round.give_to(last_copies[&identity(round.hit)]);
    }
}

/// Turns rounds, which hold only indices, into matches that stand on their own.
struct Describer<'a> {
    overlaps: &'a Overlaps<'a>,
    databases: &'a Collection,
    weighted: bool,
    total_weight: u64,
}

impl Describer<'_> {
    fn match_of(&self, round: Round) -> Match {
        let query = &*self.overlaps.query;
        let hits = &self.overlaps.hits;
        let hit = &hits[round.hit];
        let unique = round.claimed.len();
        let counts = self.weighted.then(|| {
            let positions = round.claimed.iter();
            Vec::from_iter(positions.map(|&position| query.count(position as usize)))
        });
        let ties = round.ties.iter().map(|tie| Tie {
            hit: hits[tie.hit].clone(),
            same: tie.same,
        });
        Match {
            hit: hit.clone(),
            source: self.databases.source(hit.locator).label(),
            pair: hit.pair(query),
            unique,
            weight: counts
                .as_ref()
                .map_or(unique as u64, |counts| counts.iter().sum()),
            total_weight: self.total_weight,
            abundance: counts.map(Spread::of),
            ties: ties.collect(),
        }
    }
}

/// The result of a gather.
#[derive(Clone, Debug)]
pub struct Gathered {
    pub(crate) matches: Vec<Match>,
    pub(crate) scaled: Scaled,
    pub(crate) query_hashes: usize,
    pub(crate) total_weight: u64,
    /// Whether the query has abundances, and they were used.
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
        let found: u64 = self.matches.iter().map(|genome| genome.weight).sum();
        share(found as f64, self.total_weight as f64)
    }

    /// The share of the query's distinct k-mers that the matches explain.
    pub(crate) fn f_distinct_found(&self) -> f64 {
        let found: usize = self.matches.iter().map(|genome| genome.unique).sum();
        share(found as f64, self.query_hashes as f64)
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
    /// The sum of their counts, or their number if the gather is not weighted.
    pub(crate) weight: u64,
    total_weight: u64,
    pub(crate) abundance: Option<Spread>,
    /// The genomes that would have claimed as many hashes.
    pub(crate) ties: Vec<Tie<Hit>>,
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
