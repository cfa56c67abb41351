//! What the sampled reads say of each candidate.
//!
//! A read that has one of the hashes that a candidate claimed is *anchored* to it. The read's other
//! survivors are then in the candidate too, unless they were misread or the strain differs there.
//! The share that are is the *match rate*, whatever the errors, the strain or the depth.

use std::ops::{AddAssign, Range};

use super::candidates::Layer;
use crate::sketcher::evidence::{Evidence, Sighting};
use crate::stats::share;

/// A read's pairs grow with the square of its survivors, but what it tells does not. Beyond this
/// many, as on a read of 20 kb at scaled=1000, pairs are weighted down.
const FULL_WEIGHT_SURVIVORS: f64 = 20.0;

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

impl std::iter::Sum for Trials {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut sum = Self::default();
        parts.for_each(|part| sum += part);
        sum
    }
}

/// The survivors of one anchored read that share no base, so that one error cannot hit two of them.
#[derive(Clone, Copy)]
pub(super) struct Anchored {
    pub survivors: f64,
    /// Those that are in the candidate, and those that it claimed.
    pub matches: f64,
    pub anchors: f64,
    /// How often the sample has the first of those.
    count: u64,
}

impl Anchored {
    fn weight(self) -> f64 {
        (FULL_WEIGHT_SURVIVORS / self.survivors).min(1.0)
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

impl Support {
    pub fn pairs(&self) -> Trials {
        self.anchored.iter().map(|read| read.pairs()).sum()
    }

    /// The match rate beside the hashes with these `counts`, as so many independent trials. Pairs give
    /// the rate without bias, but a read's matches are in many pairs and are only so much evidence.
    pub fn independent(&self, counts: &Range<u64>) -> Trials {
        let reads = self
            .anchored
            .iter()
            .filter(|read| counts.contains(&read.count));
        let pairs: Trials = reads.clone().map(|read| read.pairs()).sum();
        let matched: f64 = reads.map(|read| read.matches - 1.0).sum();
        // A pair of matches would have been seen from both of its ends.
        let tried = if matched > 0.0 {
            matched / pairs.rate()
        } else {
            pairs.tried / 2.0
        };
        Trials { tried, matched }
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
    /// How many hashes are seen twice, on average, for each overlap of two reads that shows any.
    pub clump: f64,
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
                support
                    .anchored
                    .extend(anchored(layer, own, &matches, survivors));
                companions += hits * (hits - 1.0);
            }
        }
        let hits: f64 = of.iter().map(|support| support.hits).sum();
        let reads: f64 = of.iter().map(|support| support.reads).sum();
        let hits_per_read = share(hits, reads).max(1.0);
        let pooled: Trials = of.iter().map(Support::pairs).sum();
        Self {
            of,
            graded,
            rate: sampled.rate,
            hits_per_read,
            // Two reads that overlap share half their length, and the second must match as well.
            clump: 1.0 + share(companions, hits) * pooled.rate() / 2.0,
        }
    }

    /// How many other survivors a survivor has on its read, on average.
    pub fn neighbours(&self) -> f64 {
        let each = self.graded.iter().map(|read| read.survivors.tried);
        share(
            each.clone().map(|count| count * (count - 1.0)).sum(),
            each.sum(),
        )
    }

    /// The pairs of all candidates together.
    pub fn pooled(&self) -> Trials {
        self.of.iter().map(Support::pairs).sum()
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

/// `own` are those of a read's `matches` that one candidate claimed.
fn anchored(layer: &Layer, own: &[Match], matches: &[Match], survivors: f64) -> Option<Anchored> {
    let candidate = &layer.candidates[own[0].claimant];
    let anchors = own.iter().filter(|found| found.spaced).count() as f64;
    let in_candidate = |found: &&Match| {
        found.spaced && (found.claimant == own[0].claimant || candidate.has(found.position))
    };
    (anchors > 0.0 && survivors > 1.0).then(|| Anchored {
        survivors,
        matches: matches.iter().filter(in_candidate).count() as f64,
        anchors,
        count: layer.count(own[0].position),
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
                    count: 1,
                });
            }
        }
        (support, graded)
    }

    #[test]
    fn the_match_rate_is_unbiased_although_reads_without_a_match_are_not_seen() {
        for truth in [0.02, 0.2, 0.9] {
            let found = simulated(|_| truth).0.independent(&(1..2));
            let error = found.matched.sqrt().recip();
            assert!(
                (found.rate() / truth).ln().abs() < 4.0 * error && error < 0.05,
                "{truth}: {found:?}"
            );
        }
    }
}
