//! Step 1: gather's matches are the candidates. The references of each scaled form a layer of
//! their own, since only they can be compared hash for hash.

use rayon::prelude::*;

use crate::collection::overlaps::{Hit, Overlaps, Threshold};
use crate::sketch::Scaled;
use crate::stats::depth::Histogram;
use crate::{Collection, Gather, Result};

/// With fewer hashes than this a genome is not considered: one conserved gene could supply them.
pub(super) const MIN_HASHES: usize = 10;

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

    pub fn has(&self, position: u32) -> bool {
        self.positions.binary_search(&position).is_ok()
    }
}

/// The sample at one scaled, and the candidates among the references of that scaled.
pub(super) struct Layer<'a> {
    pub overlaps: &'a Overlaps<'a>,
    /// In the order of gather.
    pub candidates: Vec<Candidate<'a>>,
    /// For each hash of the sample, the candidate that claimed it.
    claimants: Vec<u32>,
}

const UNCLAIMED: u32 = u32::MAX;

impl<'a> Layer<'a> {
    pub fn new(overlaps: &'a Overlaps<'a>, databases: &Collection) -> Result<Self> {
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
                    positions: overlaps.positions(hit)?.into_owned(),
                    claimed: round.claimed,
                })
            });
        let candidates: Vec<_> = candidates.collect::<Result<_>>()?;
        let mut claimants = vec![UNCLAIMED; overlaps.query.len()];
        for (number, candidate) in (0..).zip(&candidates) {
            for &position in &candidate.claimed {
                claimants[position as usize] = number;
            }
        }
        Ok(Self {
            overlaps,
            candidates,
            claimants,
        })
    }

    pub fn k(&self) -> f64 {
        self.overlaps.query.params().ksize.get().into()
    }

    /// The number of the candidate that claimed the hash at `position`.
    pub fn claimant(&self, position: u32) -> Option<usize> {
        let claimant = self.claimants[position as usize];
        (claimant != UNCLAIMED).then_some(claimant as usize)
    }

    pub fn position_of(&self, hash: u64) -> Option<u32> {
        self.overlaps.position_of(hash)
    }

    pub fn is_claimed(&self, hash: u64) -> bool {
        self.position_of(hash)
            .and_then(|position| self.claimant(position))
            .is_some()
    }

    /// How often the sample has the hashes at these positions.
    pub fn counts<'b>(&self, positions: impl IntoIterator<Item = &'b u32>) -> Histogram {
        positions
            .into_iter()
            .map(|&position| self.overlaps.query.count(position as usize))
            .collect()
    }
}
