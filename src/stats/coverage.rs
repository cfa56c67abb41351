//! Coverage and identity of one genome, from the counts of those of its hashes that a sample has.
//!
//! The counts depend on coverage alone, and how many hashes are found depends on coverage and
//! identity. So the first gives coverage, and then the second gives identity.

use statrs::distribution::{ContinuousCDF, Normal};

use super::depth::{Copies, Histogram, MAX_TABULATED, seen};
use super::root;

/// From this median count on, every k-mer is seen and the spread of counts is more than Poisson.
const DEEP: u64 = 16;
/// Two groups of counts are different populations only if their depths are this far apart.
const SEPARATION: f64 = 4.0;
/// The gain in log-likelihood that a second population must bring: p < 0.001 for two parameters.
const SPLIT_EVIDENCE: f64 = 6.9;
/// Genomes just outside a species are rarer than those inside, so that side's prior is lower.
const PRIOR_OUTSIDE: f64 = 1.0 / 3.0;
const GRID: usize = 96;

#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub k: f64,
    pub copies: Copies,
    /// The identity from which a genome counts as present.
    pub min_ani: f64,
    /// How many hashes make one independent observation. It is above 1 where a read has several.
    pub clump: f64,
}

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
    /// The share of its k-mers that a genome has in common with the most distant of its species.
    pub fn least_containment(&self) -> f64 {
        self.min_ani.powf(self.k)
    }

    /// The number of fragments over a k-mer, if the mean count is off by this many standard `errors`.
    pub fn depth_at(&self, counts: &Histogram, errors: f64) -> f64 {
        self.copies
            .fragments(counts.mean() + errors * counts.mean_error() * self.clump.sqrt())
    }

    /// Fits the `counts` found among `size` hashes, of which `elsewhere` were seen but tell nothing of depth.
    ///
    /// Repeats, and k-mers shared with a more abundant organism, have high counts but are too few
    /// to be the genome. Such groups are set aside, deepest first.
    pub fn fit(&self, counts: &Histogram, size: f64, elsewhere: f64) -> Fit {
        let (mut rest, mut foreign) = (counts.clone(), Histogram::default());
        for _ in 0..4 {
            let Some((low, high)) = self.split(&rest) else {
                break;
            };
            if self.fit_one(&high, size - elsewhere, 0.0).presence() >= 0.5 {
                // A shallow group is then sequencing errors; a deeper one is uneven coverage.
                if low.mean() < 2.5 {
                    rest = high;
                }
                break;
            }
            foreign.0.extend(high.0);
            rest = low;
        }
        let fit = self.fit_one(&rest, size, elsewhere + foreign.hashes());
        Fit { foreign, ..fit }
    }

    /// The shallow and the deep part of the counts, if they are clearly two populations.
    fn split(&self, counts: &Histogram) -> Option<(Histogram, Histogram)> {
        let median = counts.median();
        let cut = if median >= DEEP {
            median / SEPARATION as u64
        } else {
            MAX_TABULATED as u64 + 1
        };
        let (low, high) = (counts.within(..cut), counts.within(cut..));
        if median >= DEEP || high.hashes() > 0.0 {
            return (low.hashes() > 0.0).then_some((low, high));
        }
        // Expectation-maximisation for two populations, started from either side of the mean.
        let (most, mean) = (counts.0.last()?.0 as usize, counts.mean());
        let chances = |part: &Histogram| {
            self.copies
                .chances(self.copies.fragments(part.mean()), most)
        };
        let mut parts = [
            counts.within(..=mean as u64),
            counts.within(mean as u64 + 1..),
        ];
        let mut likelihood = f64::NEG_INFINITY;
        for _ in 0..200 {
            let expected = parts.each_ref().map(|part| {
                let (chances, share) = (chances(part), part.hashes() / counts.hashes());
                let total: f64 = chances[1..].iter().sum();
                chances
                    .iter()
                    .map(|chance| share * chance / total + 1e-300)
                    .collect::<Vec<_>>()
            });
            let either = |count: u64| expected[0][count as usize] + expected[1][count as usize];
            parts = expected.each_ref().map(|own| {
                Histogram(
                    counts
                        .0
                        .iter()
                        .map(|&(c, n)| (c, n * own[c as usize] / either(c)))
                        .collect(),
                )
            });
            let previous = std::mem::replace(
                &mut likelihood,
                counts.0.iter().map(|&(c, n)| n * either(c).ln()).sum(),
            );
            if likelihood - previous < 0.005 {
                break;
            }
        }
        let [shallow, deep] = parts
            .each_ref()
            .map(|part| self.copies.fragments(part.mean()));
        let gain = (likelihood - counts.log_likelihood(&chances(counts))) / self.clump;
        let clear = gain > SPLIT_EVIDENCE && deep > SEPARATION * shallow;
        clear.then(|| parts.into())
    }

    /// The highest count that is still plausible around a typical one. Higher ones are repeats.
    pub fn ceiling(&self, fragments: f64) -> u64 {
        let mean = fragments * self.copies.mean();
        // Further copies of a fragment lengthen the tail.
        let extra = if self.copies.repeated() < 0.01 {
            2.5
        } else {
            4.0 + 2.0 * self.copies.mean()
        };
        (mean + 4.0 * mean.sqrt() + extra).max(2.5 * mean) as u64
    }

    /// The counts without repeats, and the highest count that was allowed.
    pub fn trimmed(&self, counts: &Histogram) -> (Histogram, u64) {
        let mut ceiling = self.ceiling(counts.median() as f64);
        for _ in 0..3 {
            ceiling = self
                .ceiling(self.copies.fragments(counts.within(..=ceiling).mean()))
                .max(counts.median());
        }
        (counts.within(..=ceiling), ceiling)
    }

    fn fit_one(&self, counts: &Histogram, size: f64, elsewhere: f64) -> Fit {
        let (own, ceiling) = self.trimmed(counts);
        self.posterior(own, ceiling, counts.hashes(), size, elsewhere)
    }

    /// The fit of one population of `found` hashes, of which `own` are those with counts up to `ceiling`.
    pub fn posterior(
        &self,
        own: Histogram,
        ceiling: u64,
        found: f64,
        size: f64,
        elsewhere: f64,
    ) -> Fit {
        let (found, open) = (found.max(0.5), (size - elsewhere).max(1.0));
        let ani = |fragments| {
            ((found / seen(fragments) + elsewhere) / (open + elsewhere)).powf(1.0 / self.k)
        };
        let ani_error = (((open - found).max(0.0) + 1.0) / open / found).sqrt() / self.k;
        let depth_at = |errors: f64| self.depth_at(&own, errors);

        let (mut points, mut log_scale) = (vec![(depth_at(0.0), 0.0)], 0.0);
        if ceiling <= MAX_TABULATED as u64 {
            // Below `least`, the genome would need more hashes than it has.
            let least = -(-(found / open * (-4.0 * self.k * ani_error).exp()).min(0.99)).ln_1p();
            let low = depth_at(-6.0).max(least);
            let step = (depth_at(8.0).max(1.5 * least).max(1.0001 * low) / low).ln() / GRID as f64;
            let weigh = |fragments| {
                (
                    fragments,
                    own.log_likelihood(&self.copies.chances(fragments, ceiling as usize))
                        / self.clump,
                )
            };
            points = (0..GRID)
                .map(|n| weigh(low * (step * (n as f64 + 0.5)).exp()))
                .collect();
            let best = points
                .iter()
                .map(|&(_, log)| log)
                .fold(f64::NEG_INFINITY, f64::max);
            points.iter_mut().for_each(|(_, log)| *log -= best);
            log_scale = best + step.ln();
        }
        let points = points.into_iter().map(|(fragments, log)| Point {
            fragments,
            weight: log.exp(),
            ani: ani(fragments),
        });
        Fit {
            model: *self,
            points: points.collect(),
            ani_error,
            log_scale,
            found: found / open,
            own,
            foreign: Histogram::default(),
        }
    }
}

impl Fit {
    /// The posterior mass of a point for identities up to `limit`, before normalising.
    fn mass(&self, point: &Point, limit: f64) -> f64 {
        let below = |ani: f64| Normal::standard().cdf((ani - point.ani) / self.ani_error);
        let (outside, all) = (below(limit.min(self.model.min_ani)), below(limit));
        point.weight * (PRIOR_OUTSIDE * outside + (all - outside)) + 1e-300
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
        // An assembly has more hashes than its counts allow, so no mass is left below 100%.
        if everything < 1e-200 {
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
            (self.mass(point, 1.0) - self.mass(point, self.model.min_ani))
                .max(1e-300 * point.weight)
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
        root(|ani| self.mass_below(ani) / everything - level, 0.0, 1.0)
            .filter(|_| everything >= 1e-200)
            .unwrap_or(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODEL: Model = Model {
        k: 31.0,
        copies: Copies::SINGLE,
        min_ani: 0.95,
        clump: 1.0,
    };

    /// The expected counts among 4,000 hashes, from populations given as `(identity, depth)`.
    fn expected(populations: &[(f64, f64)]) -> Histogram {
        let at = |count| {
            populations.iter().map(move |&(ani, depth)| {
                4000.0 * ani.powi(31) * Copies::SINGLE.chances(depth, 300)[count]
            })
        };
        Histogram(
            (1..300)
                .map(|count| (count as u64, at(count).sum::<f64>().round()))
                .filter(|&(_, n)| n > 0.0)
                .collect(),
        )
    }

    #[test]
    fn depth_and_identity_are_recovered_from_shallow_to_deep() {
        for depth in [0.2, 1.0, 5.0, 30.0, 150.0] {
            let fit = MODEL.fit(&expected(&[(0.98, depth)]), 4000.0, 0.0);
            assert!(
                (fit.fragments() / depth - 1.0).abs() < 0.03,
                "{depth}: {}",
                fit.fragments()
            );
            assert!(
                (fit.ani_quantile(0.5) - 0.98).abs() < 0.001,
                "{depth}: {}",
                fit.ani_quantile(0.5)
            );
        }
    }

    #[test]
    fn a_rare_member_is_present_and_an_abundant_relative_is_not() {
        assert!(
            MODEL
                .fit(&expected(&[(0.98, 0.04)]), 4000.0, 0.0)
                .presence()
                > 0.8
        );
        assert!(MODEL.fit(&expected(&[(0.92, 0.5)]), 4000.0, 0.0).presence() < 0.01);
    }

    #[test]
    fn a_rare_member_is_found_beneath_an_abundant_relative() {
        let fit = MODEL.fit(&expected(&[(0.98, 0.2), (0.91, 6.0)]), 4000.0, 0.0);
        assert!(
            fit.presence() > 0.99 && (fit.fragments() - 0.2).abs() < 0.02,
            "{}",
            fit.fragments()
        );
    }
}
