//! The organisms of a sample, before they are set against its size.

use std::ops::Range;

use super::candidates::{Candidate, Layer};
use super::verdicts::{Judge, Verdict};
use crate::Lineage;
use crate::stats::coverage::{Interval, SPECIES_BOUNDARY};

/// With fewer overlaps between reads, the identity would mostly be the prior's.
const OVERLAPS_FOR_ANI: f64 = 3.0;

pub(super) struct TypicalGenome {
    pub bases: f64,
    pub identity: f64,
}

/// The genome for which the limit of detection is given: a bacterium, and another strain than its reference.
pub(super) const TYPICAL_GENOME: TypicalGenome = TypicalGenome {
    bases: 4e6,
    identity: 0.99,
};

#[derive(Clone)]
pub(super) struct Organism<'a> {
    pub layer: &'a Layer<'a>,
    /// Its nearest reference, and the number of that among the layer's candidates.
    pub reference: &'a Candidate<'a>,
    pub candidate: usize,
    pub lineage: Lineage,
    /// How often a typical one of its k-mers is read without error.
    pub depth: Interval,
    pub identity: Interval,
    /// How many times more k-mers it has than its size times its depth.
    pub excess: f64,
    /// The counts of the reference's hashes that are its own.
    pub span: Range<u64>,
    /// The independent observations behind the depth, which for reads are their overlaps.
    pub observations: f64,
    /// The reads that have a hash of it, if that is known.
    pub reads: Option<f64>,
    /// The least share of the k-mers on those reads that the reference has, or 0 without reads.
    pub match_rate: f64,
}

impl<'a> Organism<'a> {
    pub fn new(judge: &Judge<'a, '_>, Verdict { trace, estimate }: &Verdict) -> Self {
        let (layer, counts) = (judge.layer, &trace.population.counts);
        let reference = &layer.candidates[trace.candidate];
        // A count far above the depth is a repeat's, and says no more than any other overlap.
        let most = 2.0 * estimate.depth.best.max(judge.model.copies.mean());
        let fragments = counts.capped_total(most) / judge.model.copies.mean();
        let hits = layer
            .counts(&reference.claimed)
            .within(trace.span.clone())
            .total();
        Self {
            layer,
            reference,
            candidate: trace.candidate,
            lineage: reference.lineage.clone(),
            depth: estimate.depth,
            identity: estimate.identity,
            excess: 1.0,
            span: trace.span.clone(),
            observations: (fragments - counts.hashes()).max(0.0) / judge.clump(),
            reads: judge.reads(trace.candidate, hits),
            match_rate: judge.match_rate(trace.candidate, &trace.span),
        }
    }

    /// Whether the sample itself tells its identity from its depth.
    pub fn is_measured(&self) -> bool {
        self.observations >= OVERLAPS_FOR_ANI
    }

    /// The share of the reference's k-mers that it has.
    pub fn containment(&self) -> f64 {
        self.identity.best.powf(self.layer.k())
    }

    /// The sum of its hashes' counts, if it is as large as its reference and even in depth.
    pub fn implied_counts(&self) -> f64 {
        self.reference.size() * self.depth.best
    }

    /// The error-free k-mers in the sample that are its own, survivors or not.
    pub fn kmers(&self) -> f64 {
        self.implied_counts() * self.excess * self.layer.overlaps.scaled().as_f64()
    }

    /// Whether the two have the same hashes of the sample, at the coarser of their two rates.
    /// A phage and its host do not, since most of the host's hashes are not the phage's.
    fn is_same_as(&self, other: &Self) -> bool {
        // A coarser sketch is the start of a finer one, so positions mean the same in both.
        let end = self
            .layer
            .overlaps
            .query
            .len()
            .min(other.layer.overlaps.query.len()) as u32;
        let [own, others] = [self, other].map(|organism| {
            let positions = &organism.reference.positions;
            &positions[..positions.partition_point(|&position| position < end)]
        });
        let shared = own
            .iter()
            .filter(|position| others.binary_search(position).is_ok())
            .count();
        // Of two references of one organism, the farther has its hashes in the nearer by chance.
        let lower = self.identity.best.min(other.identity.best);
        let of = if lower < SPECIES_BOUNDARY {
            own.len().min(others.len())
        } else {
            own.len().max(others.len())
        };
        shared > 0 && shared as f64 >= SPECIES_BOUNDARY.powf(self.layer.k()) * of as f64
    }
}

#[derive(Default)]
pub(super) struct Community<'a> {
    /// The organisms that have a reference of their species, and those that have only relatives.
    pub known: Vec<Organism<'a>>,
    pub novel: Vec<Organism<'a>>,
    /// The depth from which a [typical genome](TYPICAL_GENOME) would be found, if there is one.
    pub least_depth: Option<f64>,
}

impl<'a> Community<'a> {
    /// Joins those of several layers, finest first. An organism that has a reference in two is kept
    /// with the nearer, and the limit of detection is that of the coarsest, where the bacteria are.
    pub fn joined(layers: impl Iterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for mut layer in layers {
            let lacks_nearer = |one: &Organism<'a>, others: &Self| {
                let mut others = others.known.iter().chain(&others.novel);
                !others
                    .any(|other| other.identity.best >= one.identity.best && one.is_same_as(other))
            };
            for organisms in [&mut layer.known, &mut layer.novel] {
                organisms.retain(|new| lacks_nearer(new, &all));
            }
            for (organisms, new) in [
                (&mut all.known, &layer.known),
                (&mut all.novel, &layer.novel),
            ] {
                organisms.retain(|old| lacks_nearer(old, &layer));
                organisms.extend_from_slice(new);
            }
            all.least_depth = layer.least_depth;
        }
        all
    }
}
