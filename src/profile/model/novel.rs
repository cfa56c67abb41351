//! Organisms that have only relatives among the references.
//!
//! A candidate that is too distant to be present is still a trace of something. That may be an organism
//! that is already counted, since each reference of a genus has a part of it. It may be a plasmid or a
//! gene that moved between species. What is neither is a further organism.

use std::collections::BTreeMap;

use super::organism::Organism;
use super::species::Sorted;
use crate::Lineage;
use crate::stats::coverage::CountModel;
use crate::taxonomy::SPECIES;

/// One hash in common may be chance, or a primer's site. A genus in common counts for as many.
const LINKING_HASHES: f64 = 2.0;
/// Two parts of one genome differ in depth by up to this factor, beyond their intervals.
const SAME_DEPTH: f64 = 1.2;
/// Below this identity the genus may be another. And so few k-mers survive, 1% at k=31, that they may as
/// well be ribosomal genes, a mobile element or a contig that strayed into the reference.
const GENUS_IDENTITY: f64 = 0.86;

const GENUS: usize = SPECIES - 1;

/// `model` is that of the counts, which an assembly lacks.
pub(super) fn among<'a>(sorted: &Sorted<'a>, model: Option<&CountModel>) -> Vec<Organism<'a>> {
    let mut room = model
        .filter(|_| !sorted.relatives.is_empty())
        .map(|model| Room::beside(sorted, model));
    let mut all = sorted.known.clone();
    let mut owners = sorted.owners.clone();
    let mut of_genus = BTreeMap::<&[String], Vec<usize>>::new();
    let genus = |organism: &Organism<'a>| organism.reference.lineage.names_to(GENUS);
    for (number, organism) in all.iter().enumerate() {
        if let Some(genus) = genus(organism) {
            of_genus.entry(genus).or_default().push(number);
        }
    }

    for relative in &sorted.relatives {
        let mut shared = shared_hashes(relative, &owners);
        let of_its_genus = genus(relative).and_then(|genus| of_genus.get(genus));
        for &other in of_its_genus.into_iter().flatten() {
            *shared.entry(other).or_default() += LINKING_HASHES;
        }
        let same = shared
            .into_iter()
            .find(|&(other, hashes)| is_same(relative, &all[other], hashes));
        let owner = match same {
            Some((owner, _)) => owner,
            None if relative.is_measured()
                && !may_be_a_piece(relative, &all)
                && room.as_mut().is_none_or(|room| room.take(relative)) =>
            {
                let lowest = if is_faint(relative) { GENUS - 1 } else { GENUS };
                all.push(Organism {
                    lineage: relative.lineage.above(lowest + 1),
                    ..relative.clone()
                });
                all.len() - 1
            }
            None => continue,
        };
        owners[relative.candidate].push(owner);
        if let Some(genus) = genus(relative) {
            of_genus.entry(genus).or_default().push(owner);
        }
        if owner >= sorted.known.len() && is_about_as_near(relative, &all[owner]) {
            all[owner].lineage = common_ancestor(&all[owner].lineage, &relative.lineage);
        }
    }
    all.split_off(sorted.known.len())
}

/// How many of the hashes of a `relative`'s reference each organism has claimed.
fn shared_hashes(relative: &Organism, owners: &[Vec<usize>]) -> BTreeMap<usize, f64> {
    let mut shared = BTreeMap::<usize, f64>::new();
    for (earlier, hashes) in relative.layer.earlier_claims(relative.reference) {
        for &owner in &owners[earlier] {
            *shared.entry(owner).or_default() += hashes;
        }
    }
    shared
}

/// The reference of an organism has the same share of any of its k-mers, and so of a further trace's.
/// Another organism of its family has only a few conserved ones in common with it.
fn is_same(trace: &Organism, organism: &Organism, shared: f64) -> bool {
    let if_same = trace.reference.positions.len() as f64 * organism.containment();
    shared >= LINKING_HASHES.max(if_same / 2.0)
        && are_as_deep(trace, organism)
        && !are_of_two_families(trace, organism)
}

/// No organism is as near as a genus to references of two families. What those share has moved between them.
fn are_of_two_families(one: &Organism, other: &Organism) -> bool {
    let families = [one, other].map(|organism| {
        organism
            .reference
            .lineage
            .names_to(GENUS - 1)
            .filter(|_| !is_faint(organism))
    });
    matches!(families, [Some(one), Some(other)] if one != other)
}

fn is_faint(trace: &Organism) -> bool {
    trace.identity.best < GENUS_IDENTITY
}

/// The reads of a plasmid or an island match throughout, and those of a relative only here and there.
/// What is faint may also be a piece of any organism that is as deep, or the repeats of another trace.
fn may_be_a_piece(trace: &Organism, organisms: &[Organism]) -> bool {
    let has_company =
        || trace.span != (1..u64::MAX) || organisms.iter().any(|other| are_as_deep(trace, other));
    trace.match_rate > trace.containment().midpoint(1.0) || (is_faint(trace) && has_company())
}

fn are_as_deep(one: &Organism, other: &Organism) -> bool {
    one.depth.low <= SAME_DEPTH * other.depth.high && other.depth.low <= SAME_DEPTH * one.depth.high
}

/// Whether a further reference has at least half as many of an organism's hashes as its nearest.
fn is_about_as_near(further: &Organism, organism: &Organism) -> bool {
    2 * further.reference.positions.len() >= organism.reference.positions.len()
}

/// A reference without a lineage contradicts nothing.
fn common_ancestor(own: &Lineage, other: &Lineage) -> Lineage {
    let mut names = own.names().iter().zip(other.names());
    let differing =
        names.position(|(own, other)| own != other && !own.is_empty() && !other.is_empty());
    own.above(differing.unwrap_or(usize::MAX))
}

/// The sample's hashes that no organism accounts for yet, by their counts. Most of a novel organism's
/// k-mers are in no reference, but they must be in the sample, at its depth.
struct Room<'a> {
    model: &'a CountModel,
    free: Vec<f64>,
}

impl<'a> Room<'a> {
    fn beside(sorted: &Sorted, model: &'a CountModel) -> Self {
        let mut room = Self {
            model,
            free: model.binned(sorted.relatives[0].layer.unclaimed()),
        };
        for organism in &sorted.known {
            room.fill(organism);
        }
        room
    }

    /// In each bin, the hashes that an organism has beyond its reference's.
    fn needed(&self, organism: &Organism) -> impl Iterator<Item = f64> + Clone + use<'a> {
        let lacking = 1.0 - organism.containment();
        self.model
            .expected(lacking * organism.reference.size(), organism.depth.best)
    }

    fn fill(&mut self, organism: &Organism) {
        let needed = self.needed(organism);
        for (free, needed) in self.free.iter_mut().zip(needed) {
            *free = (*free - needed).max(0.0);
        }
    }

    /// Gives an organism its place if there is room for most of it. Hashes that are seen once are
    /// left aside, since errors and hosts supply any number of them.
    fn take(&mut self, organism: &Organism) -> bool {
        let bins = self.needed(organism).zip(&self.free).skip(1);
        let fitting: f64 = bins.clone().map(|(needed, &free)| needed.min(free)).sum();
        let fits = 2.0 * fitting > bins.map(|(needed, _)| needed).sum();
        if fits {
            self.fill(organism);
        }
        fits
    }
}
