//! What identities and depths are usual in a sample, learnt from all its candidates (empirical Bayes).
//!
//! A mock community is identical to its references and a gut about 98%, and in a deep sample a faint
//! match is nearly always a relative. The genomes that are deep enough to show this decide for those
//! that are not. Identity and depth are taken to be independent.

use super::counts::CountModel;
use super::likelihood::{Likelihood, Point};
use super::{MIN_HASHES, ROUNDS};

/// The usual boundary of a species.
pub(crate) const SPECIES_BOUNDARY: f64 = 0.95;
/// Before a sample shows otherwise, all bins are alike. That belief weighs as much as this many
/// genomes, so that a few do not overturn it.
const INITIAL_WEIGHT: f64 = 10.0;

/// Each prior is constant within each of this many bins, and the last takes all that lies beyond.
const BINS: usize = 96;
/// Their widths in logarithms: identity falls from 1 to 0.79, and depth rises from 0.0001 to a million.
const IDENTITY_STEP: f64 = 0.0025;
const DEPTH_STEP: f64 = 0.25;
const LOWEST_DEPTH: f64 = 1e-4;

type Bins = [f64; BINS];

/// The bins of a depth and an identity.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    depth: u8,
    identity: u8,
}

impl Cell {
    pub fn of(log_depth: f64, log_identity: f64) -> Self {
        let bin = |steps: f64| (steps as usize).min(BINS - 1) as u8;
        Self {
            depth: bin((log_depth - LOWEST_DEPTH.ln()) / DEPTH_STEP),
            identity: bin(-log_identity / IDENTITY_STEP),
        }
    }
}

fn identity_of(bin: usize) -> f64 {
    (-(bin as f64 + 0.5) * IDENTITY_STEP).exp()
}

fn depth_of(bin: usize) -> f64 {
    LOWEST_DEPTH * ((bin as f64 + 0.5) * DEPTH_STEP).exp()
}

/// The chance of each bin.
#[derive(Clone)]
pub(crate) struct Prior {
    depth: Bins,
    identity: Bins,
}

impl Prior {
    /// What is believed of a sample that has shown nothing.
    pub fn initial() -> Self {
        Self {
            depth: normalised([1.0; BINS]),
            identity: normalised([1.0; BINS]),
        }
    }

    /// `size` is the number of hashes of a typical one of the `candidates`.
    pub fn learnt(candidates: &[&Likelihood], size: f64, k: f64, model: &CountModel) -> Self {
        let mut prior = Self::initial();
        if candidates.is_empty() {
            return prior;
        }
        let noticed = chances_of_notice(size, k, model);
        for _ in 0..ROUNDS {
            let observed = prior.observed(candidates);
            let exposed = prior.exposed(&noticed, candidates.len() as f64);
            prior = Self {
                depth: updated(&observed.depth, &exposed.depth),
                identity: updated(&observed.identity, &exposed.identity),
            };
        }
        prior
    }

    /// Each point with its posterior mass, but for a common factor.
    pub(super) fn weighed<'a>(
        &self,
        likelihood: &'a Likelihood,
    ) -> impl Iterator<Item = (&'a Point, f64)> {
        likelihood.points.iter().map(|point| {
            let Cell { depth, identity } = point.cell;
            let prior = self.depth[usize::from(depth)] * self.identity[usize::from(identity)];
            (point, f64::from(point.weight) * prior)
        })
    }

    /// How many of the candidates are in each bin, if this prior holds.
    fn observed(&self, candidates: &[&Likelihood]) -> Self {
        let (mut depth, mut identity) = ([0.0; BINS], [0.0; BINS]);
        for candidate in candidates {
            let scale = 1.0 / self.weighed(candidate).map(|(_, mass)| mass).sum::<f64>();
            for (point, mass) in self.weighed(candidate) {
                depth[usize::from(point.cell.depth)] += scale * mass;
                identity[usize::from(point.cell.identity)] += scale * mass;
            }
        }
        Self { depth, identity }
    }

    /// How many candidates there would be if all the sample's genomes were in one bin. Without this,
    /// the genomes that are too faint to be candidates would seem not to exist.
    fn exposed(&self, noticed: &[Bins], candidates: f64) -> Self {
        let mean = |weights: &Bins, of: &dyn Fn(usize) -> f64| {
            (0..BINS).map(|bin| weights[bin] * of(bin)).sum::<f64>()
        };
        let depth: Bins =
            std::array::from_fn(|depth| mean(&self.identity, &|identity| noticed[depth][identity]));
        let identity: Bins =
            std::array::from_fn(|identity| mean(&self.depth, &|depth| noticed[depth][identity]));
        let genomes = candidates / mean(&self.depth, &|bin| depth[bin]).max(f64::EPSILON);
        Self {
            depth: depth.map(|share| genomes * share),
            identity: identity.map(|share| genomes * share),
        }
    }
}

/// For each depth and identity, the chance that a genome of `size` hashes shows enough to be a candidate.
fn chances_of_notice(size: f64, k: f64, model: &CountModel) -> Vec<Bins> {
    let hashes: Bins = std::array::from_fn(|bin| size * identity_of(bin).powf(k));
    let enough = |expected: f64| {
        let (mut term, mut fewer) = ((-expected).exp(), 0.0);
        for count in 1..=MIN_HASHES {
            fewer += term;
            term *= expected / count as f64;
        }
        (1.0 - fewer).max(0.0)
    };
    let seen = (0..BINS).map(|bin| model.seen(depth_of(bin)));
    seen.map(|seen| hashes.map(|hashes| enough(hashes * seen)))
        .collect()
}

/// Smoothed with a standard deviation of one bin. A bin that no candidate could have been in keeps its
/// initial chance.
fn updated(observed: &Bins, exposed: &Bins) -> Bins {
    let kernel: Bins = std::array::from_fn(|apart| (-(apart as f64).powi(2) / 2.0).exp());
    let smoothed = |values: &Bins, bin: usize| {
        let weight = |other: usize| kernel[other.abs_diff(bin)];
        let sum: f64 = (0..BINS).map(|other| weight(other) * values[other]).sum();
        sum / (0..BINS).map(weight).sum::<f64>()
    };
    normalised(std::array::from_fn(|bin| {
        (smoothed(observed, bin) + INITIAL_WEIGHT / BINS as f64)
            / (smoothed(exposed, bin) + INITIAL_WEIGHT)
    }))
}

fn normalised(weights: Bins) -> Bins {
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

#[cfg(test)]
mod tests {
    use super::super::counts::tests::poisson_counts;
    use super::super::likelihood::tests::likelihood;
    use super::super::{Estimate, Partners};
    use super::*;
    use crate::stats::depth::{Copies, Histogram};

    /// A match of 30 hashes, none of them seen twice, among 40 deeper genomes of this identity.
    fn faint_match_among(ani: f64) -> Estimate {
        let model = CountModel::new(Copies::SINGLE, 0.1, 100);
        let of = |counts: &Histogram| likelihood(counts, Partners::default(), &model);
        let mut all: Vec<_> = (1..=40)
            .map(|n| of(&poisson_counts(&[(ani, 0.01 * 1.2f64.powi(n))])))
            .collect();
        all.push(of(&Histogram(vec![(1, 30.0)])));
        let prior = Prior::learnt(&Vec::from_iter(&all), 4000.0, 31.0, &model);
        all[40].estimate(&prior, SPECIES_BOUNDARY)
    }

    #[test]
    fn a_faint_match_is_taken_to_be_like_the_rest_of_its_sample() {
        for ani in [1.0, 0.97] {
            let found = faint_match_among(ani);
            let truth = 30.0 / 4000.0 / ani.powi(31);
            assert!(
                found.is_present && (found.depth.best / truth).ln().abs() < 0.25,
                "{found:?}"
            );
        }
        assert!(!faint_match_among(0.92).is_present);
    }
}
