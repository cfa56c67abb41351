//! Step 5: what the sampled reads say of each candidate.
//!
//! A read that has one of the hashes that a candidate claimed is *anchored* to it. The read's other
//! survivors are then in the candidate too, unless they were misread or the strain differs there.
//! The share that are is the *match rate*, whatever the errors, the strain or the depth.

use std::ops::AddAssign;

use super::candidates::{Candidate, Layer};
use crate::sketcher::evidence::{Evidence, Sighting};
use crate::stats::share;

/// A read's pairs grow with the square of its survivors, but what it tells does not. Beyond this
/// many, as on a read of 20 kb at scaled=1000, pairs are weighted down.
const FULL_WEIGHT_SURVIVORS: f64 = 20.0;
/// The squared relative spread of the match rate between noisy reads, as in real nanopore and PacBio runs.
const READ_VARIANCE: f64 = 0.4;

/// Of the survivors that were looked at, how many matched.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trials {
    pub tried: f64,
    pub matched: f64,
}

impl Trials {
    pub fn rate(self) -> f64 {
        share(self.matched, self.tried)
    }
}

impl AddAssign for Trials {
    fn add_assign(&mut self, other: Self) {
        self.tried += other.tried;
        self.matched += other.matched;
    }
}

/// The survivors of one anchored read that share no base, so that one error cannot hit two of them.
#[derive(Clone, Copy)]
pub(super) struct Anchored {
    pub survivors: f64,
    /// Those that are in the candidate, and those that it claimed.
    pub matches: f64,
    pub anchors: f64,
}

impl Anchored {
    fn weight(self) -> f64 {
        (FULL_WEIGHT_SURVIVORS / self.survivors).min(1.0)
    }

    /// The other survivors, each once.
    fn partners(self) -> Trials {
        Trials {
            tried: self.survivors - 1.0,
            matched: self.matches - 1.0,
        }
    }

    /// The other survivors, for each anchor.
    pub fn pairs(self) -> Trials {
        let weight = self.weight() * self.anchors;
        Trials {
            tried: weight * (self.survivors - 1.0),
            matched: weight * (self.matches - 1.0),
        }
    }

    /// The remaining survivors, for each anchor together with another match.
    pub fn triples(self) -> Trials {
        let weight = self.weight().powi(2) * self.anchors * (self.matches - 1.0);
        Trials {
            tried: weight * (self.survivors - 2.0),
            matched: weight * (self.matches - 2.0),
        }
    }
}

/// The sampled reads of one candidate.
#[derive(Clone, Default)]
pub(super) struct Support {
    /// The reads that have a claimed hash, and how many of those they have in all.
    reads: f64,
    hits: f64,
    pub anchored: Vec<Anchored>,
}

/// A figure, with the variance of its logarithm.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measured {
    pub value: f64,
    pub log_variance: f64,
}

impl Support {
    fn sum(&self, of: impl Fn(Anchored) -> Trials) -> Trials {
        let mut sum = Trials::default();
        for &read in &self.anchored {
            sum += of(read);
        }
        sum
    }

    pub fn partners(&self) -> Trials {
        self.sum(Anchored::partners)
    }

    pub fn pairs(&self) -> Trials {
        self.sum(Anchored::pairs)
    }

    /// `None` unless some read has a second match.
    pub fn match_rate(&self) -> Option<Measured> {
        let (rate, matched) = (self.pairs().rate(), self.partners().matched);
        let spread = 1.0 / matched + READ_VARIANCE / self.anchored.len() as f64;
        // Even a rate of 1 is uncertain by the one miss that might have come next.
        let missing = (1.0 - rate).max(1.0 / (matched + 1.0));
        (matched > 0.0).then_some(Measured {
            value: rate,
            log_variance: missing * spread,
        })
    }
}

/// The sampled reads of one quality.
#[derive(Clone, Copy)]
pub(super) struct Graded {
    pub quality: u16,
    /// Their survivors, and how many some candidate claimed.
    pub survivors: Trials,
}

/// The sampled reads of one layer.
pub(super) struct Supports {
    /// One for each candidate.
    pub of: Vec<Support>,
    /// One for each read.
    pub graded: Vec<Graded>,
    /// The chance that a read was sampled.
    rate: f64,
    /// The mean number of claimed hashes on a read that has any.
    hits_per_read: f64,
    /// The mean number of a candidate's other hashes on the read of one.
    companions: f64,
}

/// A survivor that a candidate claimed.
#[derive(Clone, Copy)]
struct Match {
    claimant: usize,
    position: u32,
    /// Whether it is one of the survivors that share no base.
    spaced: bool,
}

impl Supports {
    pub fn new(layer: &Layer, evidence: &Evidence) -> Self {
        let sampled = evidence.reads_at(layer.overlaps.scaled());
        let mut of = vec![Support::default(); layer.candidates.len()];
        let (mut graded, mut matches, mut companions) = (Vec::new(), Vec::new(), 0.0);
        for read in sampled.reads() {
            let survivors = find_matches(read, layer, &mut matches);
            let matched = matches.iter().filter(|found| found.spaced).count() as f64;
            graded.push(Graded {
                quality: read[0].quality,
                survivors: Trials {
                    tried: survivors,
                    matched,
                },
            });
            matches.sort_unstable_by_key(|found| found.claimant);
            for own in matches.chunk_by(|a, b| a.claimant == b.claimant) {
                let (support, hits) = (&mut of[own[0].claimant], own.len() as f64);
                support.reads += 1.0;
                support.hits += hits;
                support.anchored.extend(anchored(
                    &layer.candidates[own[0].claimant],
                    own,
                    &matches,
                    survivors,
                ));
                companions += hits * (hits - 1.0);
            }
        }
        let hits: f64 = of.iter().map(|support| support.hits).sum();
        let reads: f64 = of.iter().map(|support| support.reads).sum();
        let hits_per_read = share(hits, reads).max(1.0);
        Self {
            of,
            graded,
            rate: sampled.rate,
            hits_per_read,
            companions: share(companions, hits),
        }
    }

    /// The pairs of all candidates together.
    pub fn pooled(&self) -> Trials {
        let mut pooled = Trials::default();
        for support in &self.of {
            pooled += support.pairs();
        }
        pooled
    }

    /// How many hashes are seen twice, on average, for each overlap of two reads that shows any.
    /// The two share half their length, and the second must match as well.
    pub fn clump(&self) -> f64 {
        1.0 + self.companions * self.pooled().rate() / 2.0
    }

    /// The number of reads behind `hits` occurrences of the hashes that a candidate claimed.
    /// If not all reads were sampled, a typical one stands in for those of a rare candidate.
    pub fn reads(&self, candidate: usize, hits: f64) -> f64 {
        let (support, unsampled) = (&self.of[candidate], 1.0 - self.rate);
        hits * share(
            support.reads + unsampled,
            support.hits + unsampled * self.hits_per_read,
        )
    }
}

/// Lists the read's claimed survivors in `matches`, and returns how many of all its survivors are spaced.
fn find_matches(read: &[Sighting], layer: &Layer, matches: &mut Vec<Match>) -> f64 {
    matches.clear();
    let (mut free_from, mut survivors) = (0, 0.0);
    for sighting in read {
        let spaced = u32::from(sighting.offset) >= free_from;
        if spaced {
            free_from = u32::from(sighting.offset) + layer.k() as u32;
            survivors += 1.0;
        }
        if let Some(position) = layer.position_of(sighting.hash)
            && let Some(claimant) = layer.claimant(position)
        {
            matches.push(Match {
                claimant,
                position,
                spaced,
            });
        }
    }
    survivors
}

/// `own` are those of a read's `matches` that `candidate` claimed.
fn anchored(
    candidate: &Candidate,
    own: &[Match],
    matches: &[Match],
    survivors: f64,
) -> Option<Anchored> {
    let anchors = own.iter().filter(|found| found.spaced).count() as f64;
    let in_candidate = |found: &&Match| {
        found.spaced && (found.claimant == own[0].claimant || candidate.has(found.position))
    };
    (anchors > 0.0 && survivors > 1.0).then(|| Anchored {
        survivors,
        matches: matches.iter().filter(in_candidate).count() as f64,
        anchors,
    })
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// 20,000 reads of 2 to 30 survivors. Each matches at the rate that `rate` gives for a uniform number.
    pub fn simulated(rate: impl Fn(f64) -> f64) -> (Support, Vec<Graded>) {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut support, mut graded) = (Support::default(), Vec::new());
        for _ in 0..20_000 {
            let (survivors, draw) = (rng.u32(2..=30), rng.f64());
            let matches = (0..survivors).filter(|_| rng.f64() < rate(draw)).count() as f64;
            let survivors = f64::from(survivors);
            graded.push(Graded {
                quality: 1 + (100.0 * draw) as u16,
                survivors: Trials {
                    tried: survivors,
                    matched: matches,
                },
            });
            if matches > 0.0 {
                support.anchored.push(Anchored {
                    survivors,
                    matches,
                    anchors: matches,
                });
            }
        }
        (support, graded)
    }

    #[test]
    fn the_match_rate_is_unbiased_although_reads_without_a_match_are_not_seen() {
        for truth in [0.02, 0.2, 0.9] {
            let found = simulated(|_| truth).0.match_rate().unwrap();
            assert!(
                (found.value / truth).ln().abs() < 3.0 * found.log_variance.sqrt(),
                "{truth}: {found:?}"
            );
            assert!(found.log_variance.sqrt() < 0.05);
        }
    }
}
