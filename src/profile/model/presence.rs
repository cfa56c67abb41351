//! Step 7: which candidates are really in the sample.
//!
//! A candidate is judged on the hashes that it claimed. They must imply an identity within the
//! species, come from enough reads, and be more than sequencing errors would give. A second strain
//! of a species must also have a depth of its own.

use std::collections::BTreeMap;

use rayon::prelude::*;
use statrs::distribution::{DiscreteCDF, Poisson};

use super::candidates::{Candidate, Layer, MIN_HASHES};
use super::support::Supports;
use crate::stats::coverage::{Fit, Model};
use crate::stats::depth::seen;

/// How rarely errors may pass for a genome, or a genome's reads look like a relative's.
const SIGNIFICANCE: f64 = 1e-3;
/// Errors are allowed for at no less than this rate, since some bases are misread far more often than most.
const LEAST_ERROR_RATE: f64 = 0.01;
/// Ten hashes of short reads at scaled=1000 are on at least this many. Fewer long reads may all be
/// from one plasmid or prophage, however many hashes they have.
const MIN_READS: f64 = 8.0;
/// The identity that a further strain needs on its own hashes. Any strain has some of another's.
const STRAIN_ANI: f64 = 0.97;
/// One of two strains has at most half of their joint depth, and a single strain has all of it.
const STRAIN_DEPTH_RATIO: f64 = 0.75;
/// A hash counts for at most this many times a genome's median. Repeats such as rRNA stay below it.
const MOST_COPIES: u64 = 10;

/// The genomes of one species that are present.
pub(super) struct Species {
    /// Their numbers among the candidates.
    pub strains: Vec<usize>,
    /// The sum of the counts that they claimed, with those of similar references that are not present.
    pub counted: f64,
    /// The mean number of fragments over a k-mer of the first strain.
    fragments: f64,
}

pub(super) struct Judge<'a> {
    pub layer: &'a Layer<'a>,
    pub model: Model,
    pub supports: Option<&'a Supports>,
    pub error_rate: f64,
    /// With long reads, the match rate under which a candidate's reads are a relative's.
    pub least_match_rate: Option<f64>,
}

/// A candidate's claimed hashes, taken by themselves.
struct Verdict {
    fit: Fit,
    credible: bool,
}

impl Judge<'_> {
    pub fn community(&self) -> Vec<Species> {
        let candidates = &self.layer.candidates;
        let verdicts: Vec<_> = (0..candidates.len())
            .into_par_iter()
            .map(|number| self.verdict(number))
            .collect();
        let mut community = Vec::<Species>::new();
        // For each candidate so far, its species if that is present.
        let mut species_of = Vec::new();
        for (number, (candidate, Verdict { fit, credible })) in
            candidates.iter().zip(&verdicts).enumerate()
        {
            let mut known = self.species_among(candidate, &community, &species_of);
            match known {
                _ if !credible => {}
                None => {
                    known = Some(community.len());
                    let counted = self.counted(candidate, fit);
                    community.push(Species {
                        strains: vec![number],
                        counted,
                        fragments: fit.fragments(),
                    });
                }
                Some(species) => {
                    let species = &mut community[species];
                    species.counted += self.counted(candidate, fit);
                    if fit.chance_above(STRAIN_ANI) >= 0.5 && self.has_own_depth(candidate, species)
                    {
                        species.strains.push(number);
                    }
                }
            }
            species_of.push(known);
        }
        community
    }

    fn verdict(&self, number: usize) -> Verdict {
        let candidate = &self.layer.candidates[number];
        let fit = self.model.fit(
            &self.layer.counts(&candidate.claimed),
            candidate.open_size(),
            0.0,
        );
        let credible = fit.presence() >= 0.5
            && self.exceeds_errors(candidate, &fit)
            && self.has_enough_reads(number, &fit)
            && self.reads_match(number);
        Verdict { fit, credible }
    }

    /// The species with which `candidate` shares enough hashes to belong to it, or the most.
    fn species_among(
        &self,
        candidate: &Candidate,
        community: &[Species],
        species_of: &[Option<usize>],
    ) -> Option<usize> {
        let mut shared = BTreeMap::<usize, u32>::new();
        for &position in &candidate.positions {
            if let Some(species) = self
                .layer
                .claimant(position)
                .and_then(|earlier| *species_of.get(earlier)?)
            {
                *shared.entry(species).or_default() += 1;
            }
        }
        let needed = candidate.size() * self.model.least_containment();
        shared.retain(|&species, &mut hashes| {
            f64::from(hashes) / seen(community[species].fragments) >= needed
        });
        shared
            .into_iter()
            .max_by_key(|&(_, hashes)| hashes)
            .map(|(species, _)| species)
    }

    fn counted(&self, candidate: &Candidate, fit: &Fit) -> f64 {
        let most = MOST_COPIES.saturating_mul(fit.own.median());
        self.layer.counts(&candidate.claimed).capped_total(most) - fit.foreign.capped_total(most)
    }

    /// A misread base turns a k-mer of an abundant organism into its neighbour in a related genome.
    fn exceeds_errors(&self, candidate: &Candidate, fit: &Fit) -> bool {
        let (all, own) = (
            self.layer.counts(&candidate.positions),
            self.layer.counts(&candidate.claimed),
        );
        let donors = all.hashes() - own.hashes() + fit.foreign.hashes();
        let donor_reads = all.total() - own.total() + fit.foreign.total();
        // For each k-mer that it shares exactly, a genome has about k·d/(1−d) that differ by one base.
        let k = self.model.k;
        let neighbours = k * ((candidate.size() / donors.max(1.0)).powf(1.0 / k) - 1.0);
        let expected = donor_reads * neighbours * self.error_rate.max(LEAST_ERROR_RATE) / 3.0;
        let found = fit.own.total() as u64;
        let by_chance =
            Poisson::new(expected).map_or(0.0, |errors| errors.sf(found.saturating_sub(1)));
        fit.own.hashes().round() >= MIN_HASHES as f64 && by_chance < SIGNIFICANCE
    }

    /// A few reads are enough only if they leave nothing to extrapolate, as on a small virus.
    fn has_enough_reads(&self, number: usize, fit: &Fit) -> bool {
        let Some(supports) = self.supports else {
            return true;
        };
        let reads = supports.reads(number, fit.own.total()) / self.model.copies.mean();
        let needed_outright = self.layer.candidates[number].size() * self.model.least_containment();
        reads.round() >= MIN_READS || fit.own.hashes() >= needed_outright
    }

    /// At a low depth, counts cannot tell a rare genome from a less rare relative. Long reads can:
    /// few of the other survivors on a relative's read match.
    fn reads_match(&self, number: usize) -> bool {
        let (Some(supports), Some(least)) = (self.supports, self.least_match_rate) else {
            return true;
        };
        let support = &supports.of[number];
        // Each pair of matches is seen from both of its ends, so only half the trials are independent.
        let trials = support.partners().tried / 2.0;
        let found = (support.pairs().rate() * trials).ceil() as u64;
        Poisson::new(least * trials).map_or(true, |matches| matches.cdf(found) >= SIGNIFICANCE)
    }

    /// Whether `candidate` and the first strain of `species` are two populations, whose depths add
    /// up on the hashes that they share, rather than one that has parts of both. Hashes that the
    /// species' other strains have are left aside.
    fn has_own_depth(&self, candidate: &Candidate, species: &Species) -> bool {
        let candidates = &self.layer.candidates;
        let (first, others) = (&candidates[species.strains[0]], &species.strains[1..]);
        let exclusive = first
            .positions
            .iter()
            .filter(|&&at| !others.iter().any(|&other| candidates[other].has(at)));
        let (both, only_first): (Vec<u32>, Vec<_>) =
            exclusive.partition(|&&position| candidate.has(position));
        // Each depth is moved by two standard errors against the conclusion.
        let depth = |positions: &[u32], errors: f64| {
            let (counts, _) = self.model.trimmed(&self.layer.counts(positions));
            self.model.depth_at(&counts, errors)
        };
        let limit = STRAIN_DEPTH_RATIO * depth(&both, -2.0);
        let shallower =
            |positions: &[u32]| positions.len() >= MIN_HASHES && depth(positions, 2.0) <= limit;
        shallower(&candidate.claimed) || shallower(&only_first)
    }
}
