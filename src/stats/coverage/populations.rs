//! Tells whether a genome's counts are those of one population of k-mers or of two, such as its own
//! and those that it shares with a more abundant organism.

use super::Model;
use crate::stats::depth::{Histogram, MAX_TABULATED};

/// From this median count on, every k-mer is seen and the spread of counts is more than Poisson.
const DEEP: u64 = 16;
/// Two groups of counts are different populations only if their depths are this far apart.
const SEPARATION: u64 = 4;
/// The gain in log-likelihood that a second population must bring: p < 0.001 for two parameters.
const SPLIT_EVIDENCE: f64 = 6.9;
/// Expectation-maximisation stops at a gain far below that, or after this many rounds.
const LEAST_GAIN: f64 = 0.005;
const MOST_ROUNDS: usize = 200;

pub(super) struct Populations {
    pub shallow: Histogram,
    pub deep: Histogram,
}

impl Populations {
    /// `None` unless the counts are clearly two populations.
    pub fn of(counts: &Histogram, model: &Model) -> Option<Self> {
        // Counts that are too high for a table of chances are far enough apart to be cut.
        let is_deep = counts.median() >= DEEP;
        let cut = if is_deep {
            counts.median() / SEPARATION
        } else {
            MAX_TABULATED as u64 + 1
        };
        let parts = Self::cut_at(cut, counts);
        if is_deep || parts.deep.hashes() > 0.0 {
            return (parts.shallow.hashes() > 0.0).then_some(parts);
        }
        Self::mixed_in(counts, model)
    }

    fn cut_at(lowest_deep: u64, counts: &Histogram) -> Self {
        Self {
            shallow: counts.within(..lowest_deep),
            deep: counts.within(lowest_deep..),
        }
    }

    /// Expectation-maximisation, started from either side of the mean.
    fn mixed_in(counts: &Histogram, model: &Model) -> Option<Self> {
        let highest = counts.0.last()?.0 as usize;
        let depth = |part: &Histogram| model.copies.fragments(part.mean());
        let chances = |part: &Histogram| model.copies.chances(depth(part), highest);

        let mut parts = Self::cut_at(counts.mean() as u64 + 1, counts);
        let mut likelihood = f64::NEG_INFINITY;
        for _ in 0..MOST_ROUNDS {
            let [shallow, deep] = [&parts.shallow, &parts.deep]
                .map(|part| among_seen(chances(part), part.hashes() / counts.hashes()));
            let either: Vec<_> = shallow.iter().zip(&deep).map(|(a, b)| a + b).collect();
            parts = Self {
                shallow: portion(counts, &shallow, &either),
                deep: portion(counts, &deep, &either),
            };
            let previous = likelihood;
            likelihood = counts
                .0
                .iter()
                .map(|&(count, hashes)| hashes * either[count as usize].ln())
                .sum();
            if likelihood - previous < LEAST_GAIN {
                break;
            }
        }
        let gain = (likelihood - counts.log_likelihood(&chances(counts))) / model.clump;
        let are_apart = depth(&parts.deep) > SEPARATION as f64 * depth(&parts.shallow);
        (gain > SPLIT_EVIDENCE && are_apart).then_some(parts)
    }
}

/// For each count, the chance that a hash that was seen has it and is of a population with this
/// `share` and these `chances`. None is 0, so that it has a logarithm.
fn among_seen(chances: Vec<f64>, share: f64) -> Vec<f64> {
    let seen: f64 = chances[1..].iter().sum();
    chances
        .into_iter()
        .map(|chance| share * chance / seen + super::TINY)
        .collect()
}

/// The part of each count's hashes that falls to a population with the chances `own`, out of `all`.
fn portion(counts: &Histogram, own: &[f64], all: &[f64]) -> Histogram {
    let part =
        |&(count, hashes): &(u64, f64)| (count, hashes * own[count as usize] / all[count as usize]);
    Histogram(counts.0.iter().map(part).collect())
}
