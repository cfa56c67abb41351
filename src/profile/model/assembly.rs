//! Steps 3 to 9 for an assembly. It has each base once and next to no errors, so counts tell
//! nothing. The match rate along its contigs gives the identity, and then the hashes found say how
//! much of the genome was assembled.

use super::candidates::{Candidate, Layer};
use super::organism::{Identity, Organism};
use super::support::{Measured, Supports};

/// Less of a genome than this may be a plasmid or a prophage of another species.
const LEAST_ASSEMBLED: f64 = 0.1;
/// With fewer matches beside an anchor, the match rate is no better known than within a fifth.
const FEWEST_MATCHES: f64 = 25.0;
/// The normal quantile of a 95% interval.
const Z: f64 = 1.96;

/// One organism for each species, since assemblers join the strains of one.
pub(super) fn organisms<'a>(
    layer: &'a Layer<'a>,
    supports: Option<&Supports>,
    min_ani: f64,
) -> Vec<Organism<'a>> {
    let least_containment = min_ani.powf(layer.k());
    let mut organisms = Vec::new();
    // For each candidate so far, how much of its species was assembled, if that is present.
    let mut assembled = Vec::<Option<f64>>::new();
    for (number, candidate) in layer.candidates.iter().enumerate() {
        if let Some(species) = earlier_species(candidate, layer, &assembled, least_containment) {
            assembled.push(Some(species));
            continue;
        }
        let support = supports.map(|supports| &supports.of[number]);
        let along_contigs = support.filter(|support| support.partners().matched >= FEWEST_MATCHES);
        let rate = match_rate(
            candidate,
            along_contigs.and_then(|support| support.match_rate()),
        );
        let fraction = candidate.claimed.len() as f64 / candidate.open_size() / rate.value;
        let is_present = rate.value >= least_containment && fraction >= LEAST_ASSEMBLED;
        assembled.push(is_present.then_some(fraction));
        if is_present {
            organisms.push(organism(layer, candidate, rate));
        }
    }
    organisms
}

/// If earlier candidates that are present have enough of this one's hashes to be its species: how
/// much of that was assembled.
fn earlier_species(
    candidate: &Candidate,
    layer: &Layer,
    assembled: &[Option<f64>],
    least: f64,
) -> Option<f64> {
    let earlier = candidate
        .positions
        .iter()
        .filter_map(|&position| *assembled.get(layer.claimant(position)?)?);
    let (mut shared, mut if_complete) = (0.0, 0.0);
    for fraction in earlier {
        shared += 1.0;
        if_complete += 1.0 / fraction;
    }
    (shared > 0.0 && if_complete >= least * candidate.size()).then_some(shared / if_complete)
}

/// The share of the organism's k-mers that the reference has. It is at least the containment, which
/// stands in where the contigs were not seen.
fn match_rate(candidate: &Candidate, along_contigs: Option<Measured>) -> Measured {
    let found = candidate.claimed.len() as f64;
    let missing = (candidate.open_size() - found + 1.0) / candidate.open_size();
    let containment = Measured {
        value: found / candidate.open_size(),
        log_variance: missing / found,
    };
    along_contigs
        .filter(|rate| rate.value > containment.value)
        .unwrap_or(containment)
}

fn organism<'a>(
    layer: &'a Layer<'a>,
    reference: &'a Candidate<'a>,
    rate: Measured,
) -> Organism<'a> {
    let ani_at = |errors: f64| {
        (rate.value * (errors * rate.log_variance.sqrt()).exp())
            .powf(1.0 / layer.k())
            .min(1.0)
    };
    let counts = layer.counts(&reference.claimed);
    let depth = counts.total() / rate.value / reference.open_size();
    Organism {
        layer,
        reference,
        depth,
        kmers: reference.size() * depth * layer.overlaps.scaled().as_f64(),
        excess: 1.0,
        identity: Identity {
            best: Some(ani_at(0.0)),
            low: ani_at(-Z),
            high: ani_at(Z),
        },
        containment: rate,
        match_rate: None,
        observations: counts.hashes(),
        reads: None,
    }
}
