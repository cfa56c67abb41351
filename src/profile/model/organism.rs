//! What the steps have found out about a genome that is present, before it is set against the whole sample.

use super::candidates::{Candidate, Layer};
use super::strains::Member;
use super::support::{Measured, Supports};
use crate::stats::coverage::Model;

/// With fewer repeated hashes, the identity would mostly be the prior's.
const REPEATS_FOR_ANI: f64 = 3.0;

/// Average nucleotide identity with its 95% interval.
#[derive(Clone, Copy)]
pub(super) struct Identity {
    pub best: Option<f64>,
    pub low: f64,
    pub high: f64,
}

pub(super) struct Organism<'a> {
    pub layer: &'a Layer<'a>,
    pub reference: &'a Candidate<'a>,
    /// How often one of its k-mers is read without error.
    pub depth: f64,
    /// The error-free k-mers in the sample that are its own, survivors or not.
    pub kmers: f64,
    /// How many times more that is than its size times its depth.
    pub excess: f64,
    pub identity: Identity,
    /// The share of the reference's k-mers that it has.
    pub containment: Measured,
    pub match_rate: Option<Measured>,
    /// The independent observations behind the depth, whose relative error is one over their root.
    pub observations: f64,
    /// The reads that have a hash of it, if that is known.
    pub reads: Option<f64>,
}

impl<'a> Organism<'a> {
    pub fn from_reads(
        member: &Member,
        layer: &'a Layer<'a>,
        model: &Model,
        supports: Option<&Supports>,
    ) -> Self {
        let Member {
            candidate,
            ref fit,
            depth,
            excess,
        } = *member;
        let reference = &layer.candidates[candidate];
        let repeats =
            (fit.own.total() / model.copies.mean() - fit.own.hashes()).max(0.0) / model.clump;
        let hits = layer.counts(&reference.claimed).total();
        Self {
            layer,
            reference,
            depth,
            kmers: reference.size() * depth * excess * layer.overlaps.scaled().as_f64(),
            excess,
            identity: Identity {
                best: (repeats >= REPEATS_FOR_ANI).then(|| fit.ani_quantile(0.5)),
                low: fit.ani_quantile(0.025),
                high: fit.ani_quantile(0.975),
            },
            containment: Measured {
                value: fit.containment(),
                log_variance: fit.log_variance(),
            },
            match_rate: supports.and_then(|supports| supports.of[candidate].match_rate()),
            observations: repeats,
            reads: supports.map(|supports| supports.reads(candidate, hits)),
        }
    }

    /// Whether the two have the same hashes of the sample, at the coarser of their two rates.
    /// A phage and its host do not, since most of the host's hashes are not the phage's.
    fn is_same_as(&self, other: &Self, least_containment: f64) -> bool {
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
        shared > 0 && shared as f64 >= least_containment * own.len().max(others.len()) as f64
    }
}

/// Joins the organisms of several layers. One that has a reference in two is kept with the nearer.
pub(super) fn joined<'a>(
    layers: Vec<Vec<Organism<'a>>>,
    least_containment: f64,
) -> Vec<Organism<'a>> {
    let mut all = Vec::<Organism>::new();
    for mut layer in layers {
        let is_same = |a: &Organism<'a>, b: &Organism<'a>| a.is_same_as(b, least_containment);
        let nearness =
            |organism: &Organism| organism.identity.best.unwrap_or(organism.identity.low);
        layer.retain(|new| {
            !all.iter()
                .any(|old| nearness(old) >= nearness(new) && is_same(old, new))
        });
        all.retain(|old| !layer.iter().any(|new| is_same(old, new)));
        all.append(&mut layer);
    }
    all
}
