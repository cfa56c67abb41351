//! Sorts the candidates that are present into species and their strains, and measures each on the
//! hashes that no other has.
//!
//! Any strain has parts of several references. So a second reference of a species stands for a second
//! strain only if it is very near, and has a depth of its own.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::candidates::{Candidate, Layer};
use super::organism::Organism;
use super::verdicts::{Hashes, Judge, Verdict, Verdicts};
use crate::stats::coverage::{MIN_HASHES, SEPARATION, SPECIES_BOUNDARY};
use crate::stats::depth::Histogram;
use crate::taxonomy::SPECIES;

/// The identity that a further strain needs on its own hashes.
const STRAIN_ANI: f64 = 0.97;
/// One of two strains has at most half of their joint depth, and a single strain has all of it.
const STRAIN_DEPTH_RATIO: f64 = 0.75;
/// Repeats such as rRNA have at most this many copies. A hash that is deeper may be another organism's.
const MOST_COPIES: f64 = 10.0;

/// The candidates of a layer, sorted out.
pub(super) struct Sorted<'a> {
    pub known: Vec<Organism<'a>>,
    /// For each candidate, those of the `known` that account for it.
    pub owners: Vec<Vec<usize>>,
    /// What the other candidates are traces of, in the order of gather.
    pub relatives: Vec<Organism<'a>>,
}

/// The verdicts of its strains.
type Species<'a> = Vec<&'a Verdict>;

pub(super) fn sort_out<'a>(judge: &Judge<'a, '_>, verdicts: &Verdicts) -> Sorted<'a> {
    let mut community = Vec::<Species>::new();
    // For each candidate so far, its species if that is present.
    let mut species_of = Vec::new();
    let mut relatives = Vec::new();
    for (candidate, own) in judge.layer.candidates.iter().zip(&verdicts.of) {
        let present = own.iter().find(|verdict| verdict.estimate.is_present);
        if let Some(species) = species_among(judge, candidate, &community, &species_of) {
            let strains = &mut community[species];
            strains.extend(present.filter(|verdict| is_further_strain(judge, verdict, strains)));
            species_of.push(Some(species));
            continue;
        }
        species_of.push(present.map(|_| community.len()));
        community.extend(present.map(|verdict| vec![verdict]));
        let deeper = own
            .iter()
            .take_while(|verdict| !verdict.estimate.is_present);
        relatives.extend(deeper.map(|verdict| Organism::new(judge, verdict)));
    }

    let holders = Holders::of(judge.layer, &community);
    let measure = |strains: &Species| measured(judge, verdicts, strains, &holders);
    let organisms: Vec<_> = community.par_iter().map(measure).collect();
    let mut numbers = 0..;
    let numbers: Vec<Vec<_>> = community
        .iter()
        .map(|strains| numbers.by_ref().take(strains.len()).collect())
        .collect();
    let owners = species_of
        .iter()
        .map(|species| species.map_or_else(Vec::new, |species| numbers[species].clone()));
    Sorted {
        known: organisms.into_iter().flatten().collect(),
        owners: owners.collect(),
        relatives,
    }
}

/// Of the species whose first reference is of one species with a candidate, by their hashes or by name,
/// the one that has the most of its hashes.
fn species_among(
    judge: &Judge,
    candidate: &Candidate,
    community: &[Species],
    species_of: &[Option<usize>],
) -> Option<usize> {
    let layer = judge.layer;
    let mut shared = BTreeMap::<usize, f64>::new();
    for (earlier, hashes) in layer.earlier_claims(candidate) {
        if let Some(species) = species_of[earlier] {
            *shared.entry(species).or_default() += hashes;
        }
    }
    let name = candidate.lineage.names_to(SPECIES);
    let needed = candidate.size() * judge.min_ani.min(SPECIES_BOUNDARY).powf(layer.k());
    let enough = shared.into_iter().filter(|&(species, hashes)| {
        let first = &layer.candidates[community[species][0].trace.candidate];
        // Of what two references share, the sample shows about as much as of the first.
        let shown = first.positions.len() as f64 / first.size();
        hashes / shown >= needed || (name.is_some() && name == first.lineage.names_to(SPECIES))
    });
    enough
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(species, _)| species)
}

/// Whether a candidate and the first of the `strains` are two populations, whose depths add up on the
/// hashes that they share, rather than one that has parts of both. Hashes of the others are left aside.
fn is_further_strain(judge: &Judge, verdict: &Verdict, strains: &[&Verdict]) -> bool {
    let layer = judge.layer;
    let reference = |verdict: &Verdict| &layer.candidates[verdict.trace.candidate];
    let is_of_others = |&position: &u32| {
        strains[1..]
            .iter()
            .any(|other| reference(other).has(position))
    };
    let has_own_depth = || {
        let of_first = reference(strains[0])
            .positions
            .iter()
            .copied()
            .filter(|at| !is_of_others(at));
        let (both, only_first): (Vec<_>, Vec<_>) =
            of_first.partition(|&at| reference(verdict).has(at));
        let depths = |positions: &[u32]| {
            judge
                .model
                .plausible_depths(&layer.counts(positions), judge.clump())
        };
        let limit = STRAIN_DEPTH_RATIO * depths(&both).start;
        let is_shallower =
            |positions: &[u32]| positions.len() >= MIN_HASHES && depths(positions).end <= limit;
        both.len() < MIN_HASHES
            || is_shallower(&reference(verdict).claimed)
            || is_shallower(&only_first)
    };
    verdict.estimate.identity.best >= STRAIN_ANI
        && Organism::new(judge, verdict).is_measured()
        && has_own_depth()
}

/// For each hash of the sample, the genomes that are present and have it.
struct Holders<'a> {
    layer: &'a Layer<'a>,
    /// For each hash that is claimed.
    holdings: Vec<Holding>,
    /// The counts of the hashes that none has.
    unheld: Histogram,
}

#[derive(Clone, Copy, Default)]
struct Holding {
    genomes: u32,
    /// The greatest of their depths.
    depth: f32,
}

impl<'a> Holders<'a> {
    fn of(layer: &'a Layer<'a>, community: &[Species]) -> Self {
        let mut holdings = vec![Holding::default(); layer.claimed()];
        let claims_of = |verdict: &&Verdict| {
            let positions = layer.candidates[verdict.trace.candidate].positions.iter();
            let claims = positions.filter_map(|&position| layer.claim(position));
            (Vec::from_iter(claims), verdict.estimate.depth.best as f32)
        };
        let each: Vec<_> = community.par_iter().flatten().map(claims_of).collect();
        for (claims, depth) in each {
            for claim in claims {
                let holding = &mut holdings[claim];
                holding.genomes += 1;
                holding.depth = holding.depth.max(depth);
            }
        }
        // Claims are numbered in this order.
        let claimed = layer.candidates.iter().flat_map(|one| &one.claimed);
        let held = claimed
            .zip(&holdings)
            .filter(|(_, holding)| holding.genomes > 0);
        Self {
            layer,
            unheld: layer
                .all
                .without(&layer.counts(held.map(|(position, _)| position))),
            holdings,
        }
    }

    fn at(&self, position: u32) -> Holding {
        let claim = self.layer.claim(position);
        claim.map(|claim| self.holdings[claim]).unwrap_or_default()
    }
}

/// The organisms of one species.
fn measured<'a>(
    judge: &Judge<'a, '_>,
    verdicts: &Verdicts,
    strains: &[&Verdict],
    holders: &Holders,
) -> Vec<Organism<'a>> {
    let alone = |&first: &&Verdict| {
        let exclusive = on_exclusive_hashes(judge, verdicts, first, holders);
        Organism::new(judge, exclusive.as_ref().unwrap_or(first))
    };
    let mut organisms: Vec<_> = strains.iter().map(alone).collect();

    // The hashes that no other species has, and which of the strains have each.
    let held = organisms
        .iter()
        .flat_map(|organism| &organism.reference.positions);
    let mut held = Vec::from_iter(held.copied());
    held.sort();
    let mut own = Vec::from_iter(held.chunk_by(u32::eq).map(|same| (same[0], same.len())));
    let in_references = judge.layer.counts(own.iter().map(|(at, _)| at)).total();
    own.retain(|&(position, strains)| holders.at(position).genomes as usize == strains);
    let common: Vec<_> = own
        .iter()
        .filter(|&&(_, holding)| holding == strains.len())
        .map(|&(at, _)| at)
        .collect();
    if strains.len() > 1 && common.len() >= MIN_HASHES {
        // A strain has some of the hashes of another's reference, so only the sum is sure.
        let sum: f64 = organisms.iter().map(|organism| organism.depth.best).sum();
        let factor = judge.model.likeliest_depth(&judge.layer.counts(&common)) / sum;
        for organism in &mut organisms {
            organism.depth = organism.depth.map(|depth| factor * depth);
        }
    }
    // What a species has beyond its references must be in the sample too, at about its depth.
    let least = organisms
        .iter()
        .map(|organism| organism.depth.best)
        .fold(f64::MAX, f64::min);
    let most = in_references + holders.unheld.within((least / SEPARATION) as u64..).total();
    let implied: f64 = organisms.iter().map(Organism::implied_counts).sum();
    let surplus = surplus(
        judge,
        &organisms,
        &Vec::from_iter(own.iter().map(|&(at, _)| at)),
    );
    let ratio = (implied + surplus).min(most) / implied;
    for organism in &mut organisms {
        organism.depth = organism.depth.map(|depth| depth * ratio.min(1.0));
        organism.excess = ratio.max(1.0);
    }
    organisms
}

/// The organism of a `first` verdict, judged again. `None` if no other genome that is present shares a
/// hash with it, or if too few hashes are left.
fn on_exclusive_hashes(
    judge: &Judge,
    verdicts: &Verdicts,
    first: &Verdict,
    holders: &Holders,
) -> Option<Verdict> {
    let candidate = first.trace.candidate;
    let reference = &judge.layer.candidates[candidate];
    let (found, shared): (Vec<u32>, Vec<_>) = reference
        .positions
        .iter()
        .partition(|&&at| holders.at(at).genomes == 1);
    if found.len() < MIN_HASHES || (shared.is_empty() && found == reference.claimed) {
        return None;
    }
    // Each shared hash that was found stands for those that were not.
    let assumed: f64 = shared
        .iter()
        .map(|&at| 1.0 / judge.model.seen(holders.at(at).depth.into()))
        .sum();
    let assumed = assumed.min(reference.size() - found.len() as f64);
    let traces = judge.traces(Hashes {
        candidate,
        found: &found,
        size: reference.size() - assumed,
        assumed,
    });
    let judged = traces
        .into_iter()
        .map(|trace| trace.judged(verdicts.prior(reference), judge.min_ani));
    // With so much assumed, any trace would pass for present: also that of its repeats.
    let apart = |verdict: &Verdict| {
        (verdict.estimate.depth.best / first.estimate.depth.best)
            .ln()
            .abs()
    };
    judged
        .min_by(|a, b| apart(a).total_cmp(&apart(b)))
        .filter(|verdict| verdict.estimate.is_present)
}

/// By how much the counts of a species' `own` hashes exceed what the depths of its `strains` imply.
/// A depth is that of typical k-mers, so repeats and plasmids add to this, and poorly read regions take away.
fn surplus(judge: &Judge, strains: &[Organism], own: &[u32]) -> f64 {
    let depth: f64 = strains.iter().map(|strain| strain.depth.best).sum();
    let mut end = (MOST_COPIES * depth.max(judge.model.copies.mean())) as u64;
    if let [only] = strains {
        end = end.min(only.span.end);
    }
    let of_hash = |&position: &u32| {
        let count = judge.layer.count(position);
        let holding = strains
            .iter()
            .filter(|strain| strain.reference.has(position) && count >= strain.span.start);
        let depth: f64 = holding.map(|strain| strain.depth.best).sum();
        (depth > 0.0 && count < end).then(|| count as f64 - depth / judge.model.seen(depth))
    };
    let near: f64 = own.iter().filter_map(of_hash).sum();

    let (first, deep) = (&strains[0], judge.layer.counts(own).within(end..));
    let of_deep = deep.hashes() / first.reference.size();
    let of_all = first.containment();
    let company = judge.company(first.candidate, &deep);
    let is_its_own = company > of_deep.midpoint(of_all);
    near + if is_its_own {
        deep.total() / company.max(of_all)
    } else {
        0.0
    }
}
