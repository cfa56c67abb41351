//! The joint posterior distribution of a genome's depth and identity, on a grid of depths.

use statrs::distribution::{ContinuousCDF, Normal};

use super::{Model, TINY};
use crate::stats::depth::{Histogram, MAX_TABULATED, seen};

/// Genomes just outside a species are rarer than those inside, so that side's prior is lower.
const PRIOR_OUTSIDE: f64 = 1.0 / 3.0;
/// Several points for each standard error of the depth.
const GRID: usize = 96;
/// The grid reaches this many standard errors below and above the mean count, whose tail is longer upwards.
const REACH_BELOW: f64 = 6.0;
const REACH_ABOVE: f64 = 8.0;
/// Tables give six digits.
const ANI_PRECISION: f64 = 1e-7;
/// With less mass than this below 100% identity, more hashes were found than their counts allow.
const NO_MASS: f64 = 1e-200;

/// One value of the depth, with its weight and the identity that it implies.
#[derive(Clone, Copy)]
struct Point {
    fragments: f64,
    weight: f64,
    ani: f64,
}

/// The posterior distribution of depth and identity.
pub(crate) struct Fit {
    model: Model,
    points: Vec<Point>,
    /// The standard error of the identity at a known depth.
    ani_error: f64,
    /// The log of the factor that was taken out of the weights.
    log_scale: f64,
    /// The share of the genome's hashes that were found.
    found: f64,
    /// The counts that the depth rests on, and those that were set aside as another population's.
    pub own: Histogram,
    pub foreign: Histogram,
}

impl Model {
    /// The fit of one population of `found` hashes, of which `own` are those with counts up to `ceiling`.
    pub fn posterior(
        &self,
        own: Histogram,
        ceiling: u64,
        found: f64,
        size: f64,
        elsewhere: f64,
    ) -> Fit {
        let found = found.max(0.5);
        let open = (size - elsewhere).max(1.0);
        // The binomial error of the containment, with one miss added so that it is never 0.
        let relative_error = (((open - found).max(0.0) + 1.0) / open / found).sqrt();
        let grid = if ceiling <= MAX_TABULATED as u64 {
            // At a lower depth, the genome would need four standard errors more hashes than it has.
            let least_seen = found / open * (-4.0 * relative_error).exp();
            self.grid(&own, ceiling, -(-least_seen.min(0.99)).ln_1p())
        } else {
            // So deep a genome has no unseen hashes, and the mean count is its depth.
            Grid {
                depths: vec![self.depth_at(&own, 0.0)],
                weights: vec![1.0],
                log_scale: 0.0,
            }
        };
        let point = |(fragments, weight)| {
            let containment = (found / seen(fragments) + elsewhere) / (open + elsewhere);
            Point {
                fragments,
                weight,
                ani: containment.powf(1.0 / self.k),
            }
        };
        Fit {
            model: *self,
            points: grid
                .depths
                .into_iter()
                .zip(grid.weights)
                .map(point)
                .collect(),
            ani_error: relative_error / self.k,
            log_scale: grid.log_scale,
            found: found / open,
            own,
            foreign: Histogram::default(),
        }
    }

    /// Depths from `least` up, evenly spaced in their logarithm, as the prior is.
    fn grid(&self, counts: &Histogram, ceiling: u64, least: f64) -> Grid {
        let low = self.depth_at(counts, -REACH_BELOW).max(least);
        // The grid must have some width even if the counts ask for less than `least`.
        let high = self
            .depth_at(counts, REACH_ABOVE)
            .max(1.5 * least)
            .max(1.0001 * low);
        let step = (high / low).ln() / GRID as f64;
        let depths: Vec<_> = (0..GRID)
            .map(|number| low * (step * (number as f64 + 0.5)).exp())
            .collect();
        let log_likelihood = |&depth: &f64| {
            counts.log_likelihood(&self.copies.chances(depth, ceiling as usize)) / self.clump
        };
        let logs: Vec<_> = depths.iter().map(log_likelihood).collect();
        let best = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Grid {
            depths,
            weights: logs.iter().map(|log| (log - best).exp()).collect(),
            log_scale: best + step.ln(),
        }
    }
}

/// Depths with their likelihoods, which are divided by e^`log_scale` so that they do not vanish.
struct Grid {
    depths: Vec<f64>,
    weights: Vec<f64>,
    log_scale: f64,
}

impl Fit {
    /// The posterior mass of a point for identities up to `limit`, before normalising.
    fn mass(&self, point: &Point, limit: f64) -> f64 {
        let below = |ani: f64| Normal::standard().cdf((ani - point.ani) / self.ani_error);
        let (outside, all) = (below(limit.min(self.model.min_ani)), below(limit));
        point.weight * (PRIOR_OUTSIDE * outside + (all - outside)) + TINY
    }

    fn mass_below(&self, limit: f64) -> f64 {
        self.points
            .iter()
            .map(|point| self.mass(point, limit))
            .sum()
    }

    /// The log of the marginal likelihood, for comparing models of the same counts.
    pub fn log_evidence(&self) -> f64 {
        self.log_scale + self.mass_below(1.0).ln()
    }

    /// The probability that the identity is at least `ani`.
    pub fn chance_above(&self, ani: f64) -> f64 {
        let everything = self.mass_below(1.0);
        if everything < NO_MASS {
            1.0
        } else {
            1.0 - self.mass_below(ani) / everything
        }
    }

    pub fn presence(&self) -> f64 {
        self.chance_above(self.model.min_ani)
    }

    /// The posterior mean of a function of the depth, given that the genome is present.
    fn mean_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        let weight = |point: &Point| {
            (self.mass(point, 1.0) - self.mass(point, self.model.min_ani)).max(TINY * point.weight)
        };
        let total: f64 = self.points.iter().map(weight).sum();
        self.points
            .iter()
            .map(|point| weight(point) / total * function(point.fragments))
            .sum()
    }

    /// The mean number of fragments over a k-mer.
    pub fn fragments(&self) -> f64 {
        self.mean_of(|fragments| fragments)
    }

    /// The share of the genome's k-mers that the organism has, at that depth.
    pub fn containment(&self) -> f64 {
        self.found / seen(self.fragments())
    }

    /// The variance of the logarithm of that share.
    pub fn log_variance(&self) -> f64 {
        let mean = self.mean_of(|fragments| seen(fragments).ln());
        self.mean_of(|fragments| (seen(fragments).ln() - mean).powi(2))
    }

    /// The identity below which a share `level` of the posterior lies.
    pub fn ani_quantile(&self, level: f64) -> f64 {
        let everything = self.mass_below(1.0);
        if everything < NO_MASS {
            return 1.0;
        }
        let (mut low, mut high) = (0.0f64, 1.0);
        while high - low > ANI_PRECISION {
            let middle = low.midpoint(high);
            if self.mass_below(middle) < level * everything {
                low = middle;
            } else {
                high = middle;
            }
        }
        low.midpoint(high)
    }
}
