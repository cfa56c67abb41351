//! Gather's matches are the candidates. The references of each scaled form a layer of
//! their own, since only they can be compared hash for hash.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rayon::prelude::*;

use crate::collection::overlaps::{Hit, Overlaps, Threshold};
use crate::sketch::Scaled;
use crate::stats::coverage::{CountModel, MIN_HASHES, SPECIES_BOUNDARY, spread};
use crate::stats::depth::{Copies, Histogram};
use crate::{Collection, Gather, Lineage, Result, Taxonomy};

/// What a genome must share with a sample to be considered.
pub(crate) fn threshold(scaled: Scaled) -> Threshold {
    Threshold {
        bp: scaled.bp(MIN_HASHES) as f64,
        fraction: None,
    }
}

/// A match of gather. Its hashes are known by their positions in the sample's sketch.
pub(super) struct Candidate<'a> {
    pub hit: &'a Hit,
    /// Empty if the taxonomy lacks it.
    pub lineage: Lineage,
    /// The hashes that it shares with the sample, in ascending order.
    pub positions: Vec<u32>,
    /// Those of them that no earlier candidate has.
    pub claimed: Vec<u32>,
}

impl Candidate<'_> {
    /// The number of hashes in the reference.
    pub fn size(&self) -> f64 {
        self.hit.size as f64
    }

    /// The same, less those that earlier candidates took.
    pub fn open_size(&self) -> f64 {
        self.size() - (self.positions.len() - self.claimed.len()) as f64
    }

    /// Whether most of what it has of the sample is in earlier candidates.
    pub fn repeats_earlier(&self) -> bool {
        2 * self.claimed.len() < self.positions.len()
    }

    pub fn has(&self, position: u32) -> bool {
        self.positions.binary_search(&position).is_ok()
    }
}

/// The sample at one scaled, and the candidates among the references of that scaled.
pub(super) struct Layer<'a> {
    pub overlaps: &'a Overlaps<'a>,
    /// In the order of gather.
    pub candidates: Vec<Candidate<'a>>,
    /// For each hash of the sample, its number among those that are claimed.
    claims: Vec<u32>,
    /// For each of those, the candidate that claimed it.
    claimants: Vec<u32>,
    /// The counts of all the hashes. A deep sample has so many that they are gone through only once.
    pub all: Histogram,
    unclaimed: OnceLock<Histogram>,
}

const UNCLAIMED: u32 = u32::MAX;

impl<'a> Layer<'a> {
    pub fn new(
        overlaps: &'a Overlaps<'a>,
        databases: &Collection,
        taxonomy: &Taxonomy,
    ) -> Result<Self> {
        let gather = Gather {
            threshold: threshold(overlaps.scaled()),
            ..Gather::new()
        };
        let candidates = gather
            .rounds(overlaps, databases)?
            .into_par_iter()
            .map(|round| {
                let hit = &overlaps.hits[round.hit];
                Ok(Candidate {
                    hit,
                    lineage: taxonomy
                        .lineage(&hit.record.name)
                        .cloned()
                        .unwrap_or_default(),
                    positions: overlaps.positions(hit)?.into_owned(),
                    claimed: round.claimed,
                })
            });
        let candidates: Vec<_> = candidates.collect::<Result<_>>()?;
        let mut claims = vec![UNCLAIMED; overlaps.query.len()];
        let mut claimants = Vec::new();
        for (number, candidate) in (0..).zip(&candidates) {
            for &position in &candidate.claimed {
                claims[position as usize] = claimants.len() as u32;
                claimants.push(number);
            }
        }
        Ok(Self {
            overlaps,
            candidates,
            all: overlaps.query.entries().map(|(_, count)| count).collect(),
            claims,
            claimants,
            unclaimed: OnceLock::new(),
        })
    }

    pub fn k(&self) -> f64 {
        self.overlaps.query.params().ksize.get().into()
    }

    /// The number of the candidate that claimed the hash at `position`.
    pub fn claimant(&self, position: u32) -> Option<usize> {
        self.claim(position)
            .map(|claim| self.claimants[claim] as usize)
    }

    /// The number of the hash at `position` among the [`Layer::claimed`] ones. A deep sample has few of
    /// those, so tables about them should have no place for the others.
    pub fn claim(&self, position: u32) -> Option<usize> {
        let claim = self.claims[position as usize];
        (claim != UNCLAIMED).then_some(claim as usize)
    }

    pub fn claimed(&self) -> usize {
        self.claimants.len()
    }

    pub fn position_of(&self, hash: u64) -> Option<u32> {
        self.overlaps.position_of(hash)
    }

    pub fn is_claimed(&self, hash: u64) -> bool {
        self.position_of(hash)
            .and_then(|position| self.claimant(position))
            .is_some()
    }

    /// For each earlier candidate, how many of this one's hashes it claimed.
    pub fn earlier_claims(&self, candidate: &Candidate) -> BTreeMap<usize, f64> {
        let mut claims = BTreeMap::new();
        if candidate.claimed.len() == candidate.positions.len() {
            return claims;
        }
        let own = self.claimant(candidate.claimed[0]);
        let claimants = candidate
            .positions
            .iter()
            .map(|&position| self.claimant(position));
        for earlier in claimants.filter(|&claimant| claimant != own).flatten() {
            *claims.entry(earlier).or_default() += 1.0;
        }
        claims
    }

    /// How often the sample has the hash at `position`.
    pub fn count(&self, position: u32) -> u64 {
        self.overlaps.query.count(position as usize)
    }

    pub fn counts<'b>(&self, positions: impl IntoIterator<Item = &'b u32>) -> Histogram {
        // In a loop of their own the cache misses overlap, and those of a whole community are shared out.
        const WORTH_SHARING: usize = 1 << 16;
        let positions = Vec::from_iter(positions.into_iter().copied());
        let counts = positions
            .par_iter()
            .with_min_len(WORTH_SHARING)
            .map(|&position| self.count(position));
        counts.collect::<Vec<_>>().into_iter().collect()
    }

    /// The counts of the hashes that no candidate has.
    pub fn unclaimed(&self) -> &Histogram {
        self.unclaimed.get_or_init(|| {
            let claimed = self.candidates.iter().flat_map(|one| &one.claimed);
            self.all.without(&self.counts(claimed))
        })
    }
}

/// A table that reaches all the counts of the finest layer, and so of any coarser one.
pub(super) fn count_model(layers: &[Layer], copies: Copies) -> CountModel {
    // A smaller part of a reference may be that of several organisms.
    let firsts = layers.iter().flat_map(|layer| {
        let is_whole = |one: &&Candidate| {
            one.claimed.len() as f64 >= one.size() * SPECIES_BOUNDARY.powf(layer.k())
        };
        layer
            .candidates
            .par_iter()
            .filter(is_whole)
            .map(|one| layer.counts(&one.claimed))
            .collect::<Vec<_>>()
    });
    let largest = layers[0].all.0.last().map_or(0, |&(count, _)| count);
    CountModel::new(copies, spread(firsts, copies), largest)
}
