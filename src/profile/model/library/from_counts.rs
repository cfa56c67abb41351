//! Duplicates and errors of a signature that came without evidence, inferred from its counts. That works
//! for accurate short reads with little host, and for nothing else.

use rayon::prelude::*;

use super::errors;
use crate::profile::model::candidates::{Candidate, Layer};
use crate::profile::model::organism::Community;
use crate::stats::coverage::{
    CountModel, Likelihood, MIN_HASHES, Observation, Partners, Prior, USUAL_SPREAD,
};
use crate::stats::depth::{Copies, Histogram};
use crate::stats::{SIGNIFICANCE, share};

/// The most that an error rate is inferred to be. Beyond it, single k-mers are taken for rare organisms.
pub(in crate::profile::model) const MAX_ERROR_RATE: f64 = 0.01;
/// The shares of duplicates that are tried.
const DUPLICATES: [f64; 11] = [0.02, 0.04, 0.07, 0.1, 0.14, 0.19, 0.25, 0.32, 0.4, 0.5, 0.6];
/// More voters cost time and hardly change the outcome.
const VOTERS: usize = 48;
/// In deeper genomes, uneven coverage spreads the counts more than duplicates do.
const MAX_VOTER_DEPTH: u64 = 4;

/// How often fragments are read more than once. That adds the same excess of repeats to every
/// genome, so the shallow ones vote.
pub(in crate::profile::model) fn copies(layer: &Layer) -> Copies {
    let mut options = vec![Copies::SINGLE];
    options.extend(
        DUPLICATES
            .iter()
            .flat_map(|&rate| [Copies::pairs(rate), Copies::geometric(rate)]),
    );

    let highest = MAX_VOTER_DEPTH.pow(2);
    let firsts = layer
        .candidates
        .iter()
        .filter(|candidate| !candidate.repeats_earlier());
    let counts = firsts.map(|candidate| (candidate, layer.counts(&candidate.claimed)));
    let shallow = counts.filter(|(_, counts)| counts.median() <= MAX_VOTER_DEPTH);
    let voters: Vec<_> = shallow
        .map(|(candidate, counts)| (candidate, counts.within(..=highest)))
        .take(VOTERS)
        .collect();
    if voters.is_empty() {
        return Copies::SINGLE;
    }
    let fit_all = |&copies: &Copies| {
        let model = CountModel::new(copies, USUAL_SPREAD, highest);
        Vec::from_iter(
            voters
                .iter()
                .map(|(voter, counts)| fit(voter, counts, layer, &model)),
        )
    };
    let fits: Vec<_> = options.par_iter().map(fit_all).collect();

    // It takes a significant vote to believe in duplicates at all. One genome cannot cast more than
    // that against an option, since its counts may be a mixture.
    let most = -SIGNIFICANCE.ln();
    let mut scores = vec![0.0; options.len()];
    scores[0] = 0.75 * most;
    for voter in 0..voters.len() {
        let best = fits.iter().map(|fits| fits[voter]).fold(f64::MIN, f64::max);
        for (score, fits) in scores.iter_mut().zip(&fits) {
            *score += (fits[voter] - best).max(-most);
        }
    }
    // Of equal scores the last wins, and that is to be the fewest duplicates.
    let best = (0..options.len())
        .rev()
        .max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    options[best.unwrap_or(0)]
}

/// The logarithm of the marginal likelihood.
fn fit(voter: &Candidate, counts: &Histogram, layer: &Layer, model: &CountModel) -> f64 {
    let observation = Observation {
        counts,
        size: voter.open_size(),
        beside: None,
        assumed: 0.0,
        partners: Partners::default(),
        clump: 1.0,
        k: layer.k(),
    };
    Likelihood::new(&observation, model).log_evidence(&Prior::initial())
}

/// Whether these are the most duplicates that are tried, so that there may be more.
pub(in crate::profile::model) fn is_at_most(copies: Copies) -> bool {
    copies.repeated() > DUPLICATES[DUPLICATES.len() - 2]
}

/// Any reads have errors, and those are seen once.
pub(in crate::profile::model) fn lacks_single_hashes(layer: &Layer) -> bool {
    let sketch = &layer.overlaps.query;
    sketch.len() >= MIN_HASHES && (0..sketch.len()).all(|position| sketch.count(position) > 1)
}

/// The error rate per base, from the k-mers of `layer` that are seen once and that no organism accounts for.
pub(in crate::profile::model) fn error_rate(
    layer: &Layer,
    community: &Community,
    model: &CountModel,
) -> f64 {
    let query = &layer.overlaps.query;
    let mut known = vec![false; query.len()];
    let organisms = || community.known.iter().chain(&community.novel);
    for &position in organisms().flat_map(|organism| &organism.reference.positions) {
        if let Some(known) = known.get_mut(position as usize) {
            *known = true;
        }
    }
    let rest: Histogram = (0..query.len())
        .filter(|&position| !known[position])
        .map(|position| query.count(position))
        .collect();
    let mut unexplained = [1, 2, 3].map(|count| rest.at(count));
    for organism in organisms() {
        // An organism has as many k-mers of its own as it lacks of its reference.
        let lacking = organism.reference.size() * (1.0 - organism.containment());
        let in_layer =
            lacking * organism.layer.overlaps.scaled().as_f64() / layer.overlaps.scaled().as_f64();
        let expected = model.expected_counts(in_layer, organism.depth.best);
        for (hashes, count) in unexplained.iter_mut().zip(1..) {
            *hashes = (*hashes - expected.at(count)).max(0.0);
        }
    }
    // Unknown organisms repeat k-mers and errors rarely do, so doubles and triples tell how many
    // singles are real.
    let [singles, doubles, triples] = unexplained;
    let doubles = (doubles - singles * model.copies.repeated()).max(0.0);
    let unknown_depth = 3.0 * triples.max(1.0) / doubles.max(1.0);
    let misread = (singles - 2.0 * doubles / unknown_depth).max(0.0);
    errors::rate_from(1.0 - share(misread, query.total_count() as f64), layer.k())
        .min(MAX_ERROR_RATE)
}
