//! Steps 3 and 4 for a signature that came without evidence: duplicates and errors are inferred
//! from its counts. That works for accurate short reads with little host, and for nothing else.

use rayon::prelude::*;

use super::candidates::{Candidate, Layer};
use super::errors;
use super::organism::Organism;
use crate::stats::coverage::Model;
use crate::stats::depth::{Copies, Histogram};
use crate::stats::share;

/// The most that an error rate is inferred to be. Beyond it, single k-mers are taken for rare organisms.
pub(super) const MAX_ERROR_RATE: f64 = 0.01;
/// The shares of duplicates that are tried: multiples of the step.
const DUPLICATE_STEP: f64 = 0.03;
const DUPLICATE_STEPS: u32 = 20;
pub(super) const MAX_DUPLICATES: f64 = DUPLICATE_STEP * DUPLICATE_STEPS as f64;
/// The most log-likelihood that one genome can cast against a value, since its counts may be a mixture.
const MAX_VOTE: f64 = 8.0;
/// The log-likelihood that it takes to believe in duplicates at all.
const DUPLICATE_EVIDENCE: f64 = 5.0;
/// More voters cost time and hardly change the outcome.
const VOTERS: usize = 48;
/// In deeper genomes, uneven coverage spreads the counts more than duplicates do.
const MAX_VOTER_DEPTH: u64 = 4;
/// An unknown organism under this depth cannot be told from errors.
const LEAST_UNKNOWN_DEPTH: f64 = 0.5;

/// How often fragments are read more than once. That adds the same excess of repeats to every
/// genome, so the shallow ones vote.
pub(super) fn copies(layer: &Layer, model: &Model) -> Copies {
    let rates = (1..=DUPLICATE_STEPS).map(|step| DUPLICATE_STEP * f64::from(step));
    let mut options = vec![Copies::SINGLE];
    options.extend(rates.flat_map(|rate| [Copies::pairs(rate), Copies::geometric(rate)]));

    let voters: Vec<_> = layer
        .candidates
        .iter()
        .filter(|candidate| may_vote(candidate, layer))
        .take(VOTERS)
        .collect();
    let votes: Vec<_> = voters
        .par_iter()
        .map(|voter| vote(voter, layer, model, &options))
        .collect();
    let score = |option: usize| {
        let head_start = if option == 0 { DUPLICATE_EVIDENCE } else { 0.0 };
        head_start + votes.iter().map(|vote| vote[option]).sum::<f64>()
    };
    // Of equal scores the last wins, and that is to be the fewest duplicates.
    let best = (0..options.len())
        .rev()
        .max_by(|&a, &b| score(a).total_cmp(&score(b)));
    options[best.unwrap_or(0)]
}

fn may_vote(candidate: &Candidate, layer: &Layer) -> bool {
    let is_mostly_unshared = candidate.claimed.len() * 10 >= candidate.positions.len() * 9;
    is_mostly_unshared && {
        let counts = layer.counts(&candidate.claimed);
        let without_repeats = counts.within(..=4 * MAX_VOTER_DEPTH);
        without_repeats.mean() <= MAX_VOTER_DEPTH as f64 && counts.median() <= MAX_VOTER_DEPTH
    }
}

/// The log-likelihood of each option, less that of the best.
fn vote(voter: &Candidate, layer: &Layer, model: &Model, options: &[Copies]) -> Vec<f64> {
    // Every option is judged on the same counts.
    let (counts, ceiling) = Model {
        copies: options[1],
        ..*model
    }
    .trimmed(&layer.counts(&voter.claimed));
    let judge = |&copies| {
        Model { copies, ..*model }
            .posterior(counts.clone(), ceiling, counts.hashes(), voter.size(), 0.0)
            .log_evidence()
    };
    let logs: Vec<_> = options.iter().map(judge).collect();
    let best = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    logs.into_iter()
        .map(|log| (log - best).max(-MAX_VOTE))
        .collect()
}

/// The error rate per base, from the k-mers of `layer` that are seen once and that no organism accounts for.
pub(super) fn error_rate(layer: &Layer, organisms: &[Organism], copies: Copies) -> f64 {
    let query = &layer.overlaps.query;
    let mut known = vec![false; query.len()];
    for &position in organisms
        .iter()
        .flat_map(|organism| &organism.reference.positions)
    {
        if let Some(known) = known.get_mut(position as usize) {
            *known = true;
        }
    }
    let rest: Histogram = (0..query.len())
        .filter(|&position| !known[position])
        .map(|position| query.count(position))
        .collect();
    let mut unexplained = [1, 2, 3].map(|count| rest.at(count));
    for organism in organisms {
        // A strain has as many k-mers of its own as it lacks of its reference.
        let chances = copies.chances(organism.depth / copies.mean(), 3);
        let lacking = organism.reference.size()
            - organism.reference.positions.len() as f64 / (1.0 - chances[0]);
        let novel = lacking.max(0.0) * organism.layer.overlaps.scaled().as_f64()
            / layer.overlaps.scaled().as_f64();
        for (hashes, chance) in unexplained.iter_mut().zip(&chances[1..]) {
            *hashes = (*hashes - novel * chance).max(0.0);
        }
    }
    // Unknown organisms repeat k-mers and errors rarely do, so doubles and triples tell how many
    // singles are real.
    let [singles, doubles, triples] = unexplained;
    let doubles = (doubles - singles * copies.repeated()).max(0.0);
    let unknown_depth = (3.0 * triples / doubles.max(1.0)).max(LEAST_UNKNOWN_DEPTH);
    let misread = (singles - 2.0 * doubles / unknown_depth).max(0.0);
    errors::rate_from(1.0 - share(misread, query.total_count() as f64), layer.k())
        .min(MAX_ERROR_RATE)
}
