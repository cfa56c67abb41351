//! An assembly has each base once and next to no errors, so its counts tell nothing. The match rate
//! along its contigs gives the identity, and then the hashes found say how much of a genome it has.

use super::candidates::{Candidate, Layer};
use super::findings::Findings;
use super::library::Library;
use super::novel;
use super::organism::{Community, Organism};
use super::species::Sorted;
use super::support::{Support, Supports};
use crate::sketcher::evidence::Evidence;
use crate::stats::coverage::{Interval, MIN_HASHES};

/// Less of a genome than this may be a plasmid or a prophage of another species.
const LEAST_ASSEMBLED: f64 = 0.1;

pub(super) fn findings<'a>(
    layers: &'a [Layer<'a>],
    evidence: Option<&Evidence>,
    min_ani: f64,
) -> Findings<'a> {
    let of_layer = |layer| {
        let supports = evidence.map(|evidence| Supports::new(layer, evidence));
        let sorted = sort_out(layer, supports.as_ref(), min_ani);
        Community {
            novel: novel::among(&sorted, None),
            known: sorted.known,
            least_depth: Some(LEAST_ASSEMBLED),
        }
    };
    Findings {
        community: Community::joined(layers.iter().map(of_layer)),
        library: Library::FAULTLESS,
    }
}

/// One organism for each species, since assemblers join the strains of one.
fn sort_out<'a>(layer: &'a Layer<'a>, supports: Option<&Supports>, min_ani: f64) -> Sorted<'a> {
    let mut sorted = Sorted {
        known: Vec::new(),
        owners: Vec::new(),
        relatives: Vec::new(),
    };
    for (number, candidate) in layer.candidates.iter().enumerate() {
        let mut owner = earlier_species(candidate, layer, &sorted, min_ani);
        if owner.is_none() {
            let organism = organism(layer, number, supports.map(|supports| &supports.of[number]));
            let assembled = candidate.claimed.len() as f64
                / candidate.open_size()
                / organism.identity.best.powf(layer.k());
            if assembled >= LEAST_ASSEMBLED && organism.identity.best >= min_ani {
                owner = Some(sorted.known.len());
                sorted.known.push(organism);
            } else if assembled >= LEAST_ASSEMBLED {
                sorted.relatives.push(organism);
            }
        }
        sorted.owners.push(Vec::from_iter(owner));
    }
    sorted
}

/// The organism that has the most of a candidate's hashes, if all together have enough to be its species.
fn earlier_species(
    candidate: &Candidate,
    layer: &Layer,
    sorted: &Sorted,
    min_ani: f64,
) -> Option<usize> {
    let if_complete = |(earlier, hashes): (usize, f64)| {
        let &owner = sorted.owners[earlier].first()?;
        Some((owner, hashes / sorted.known[owner].depth.best.min(1.0)))
    };
    let shared: Vec<_> = layer
        .earlier_claims(candidate)
        .into_iter()
        .filter_map(if_complete)
        .collect();
    let total: f64 = shared.iter().map(|(_, hashes)| hashes).sum();
    let most = shared.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
    most.filter(|_| total >= min_ani.powf(layer.k()) * candidate.size())
        .map(|(owner, _)| owner)
}

/// The share of the organism's k-mers that the reference has. It is at least the containment, which
/// stands in where the contigs were not seen.
fn match_rate(candidate: &Candidate, support: Option<&Support>) -> Interval {
    let of =
        |matched: f64, rate: f64| Interval::around(rate, (1.0 - rate).max(1.0 / matched) / matched);
    let found = candidate.claimed.len() as f64;
    let containment = of(found, found / candidate.open_size());
    let along_contigs = support.map(|support| support.independent(&(1..u64::MAX)));
    along_contigs
        .filter(|trials| trials.matched >= MIN_HASHES as f64 && trials.rate() > containment.best)
        .map_or(containment, |trials| of(trials.matched, trials.rate()))
}

fn organism<'a>(layer: &'a Layer<'a>, candidate: usize, support: Option<&Support>) -> Organism<'a> {
    let reference = &layer.candidates[candidate];
    let rate = match_rate(reference, support);
    let counts = layer.counts(&reference.claimed);
    let found = counts.hashes() / reference.open_size();
    let matching = Interval::around(found, (1.0 - found) / counts.hashes());
    Organism {
        layer,
        reference,
        candidate,
        lineage: reference.lineage.clone(),
        depth: matching.times(rate.inverse()).map(|part| part.min(1.0)),
        identity: rate.map(|rate| rate.powf(1.0 / layer.k()).min(1.0)),
        excess: counts.total() / counts.hashes(),
        span: 1..u64::MAX,
        observations: counts.hashes(),
        reads: None,
        match_rate: 0.0,
    }
}
