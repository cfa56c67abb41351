//! Containment, and average nucleotide identity (ANI) under the simple mutation model.

use statrs::distribution::{Binomial, Discrete, DiscreteCDF};

use super::{root, share};
use crate::sketch::{Ksize, Scaled};

/// The normal quantile for a two-sided 95% interval.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// sourmash gives no ANI from a Jaccard index if its approximation may be off by more than this.
const MOST_JACCARD_ERROR: f64 = 1e-4;
/// sourmash warns of a false negative if the chance of sharing no hash is above this.
const MOST_CHANCE_OF_A_MISS: f64 = 1e-3;
/// The ends of an interval are sought this far from rates of 0 and 1, where the variance is undefined.
const RATE_MARGIN: f64 = 1e-7;

/// The identity at which a share `containment` of k-mers is free of mutations.
pub(crate) fn from_containment(containment: f64, k: Ksize) -> f64 {
    // Subtracting twice rounds as sourmash does.
    1.0 - mutation_rate(containment, k)
}

fn mutation_rate(containment: f64, k: Ksize) -> f64 {
    1.0 - containment.powf(1.0 / f64::from(k.get()))
}

/// The distribution of the number of k-mers that have a mutation.
#[derive(Default)]
struct MutatedKmers {
    mean: f64,
    variance: f64,
}

impl MutatedKmers {
    /// In a sequence of `kmers`, each of whose bases mutates at `rate`.
    fn new(kmers: f64, k: Ksize, rate: f64) -> Self {
        if rate == 0.0 {
            return Self::default();
        }
        let k = f64::from(k.get());
        let intact = (1.0 - rate).powf(k);
        let mutated = 1.0 - intact;
        // Neighbouring k-mers overlap, so this is far more than a binomial variance.
        let variance = kmers * intact * (mutated * (2.0 * k + 2.0 / rate - 1.0) - 2.0 * k)
            + k * (k - 1.0) * intact.powi(2)
            + 2.0 * intact / rate.powi(2) * ((1.0 + (k - 1.0) * intact) * rate - mutated);
        Self {
            mean: kmers * mutated,
            variance,
        }
    }
}

/// Whether a sketch of `hashes` gives its number of k-mers within 20%, with 95% confidence.
/// Below that size, sourmash reports no ANI.
fn size_is_reliable(hashes: usize, scaled: Scaled) -> bool {
    // From 200 hashes on, 20% is more than 2.8 standard deviations at any scaled.
    if hashes == 0 || hashes >= 200 || scaled == Scaled::ONE {
        return true;
    }
    let Ok(kept) = Binomial::new(1.0 / scaled.as_f64(), scaled.bp(hashes)) else {
        return false;
    };
    let low = hashes as f64 * 0.8;
    let high = hashes as f64 * 1.2;
    // A difference of two cumulative chances leaves out the lower end, which counts if it is whole.
    let at_low = if low.fract() == 0.0 {
        kept.pmf(low as u64)
    } else {
        0.0
    };
    kept.cdf(high as u64) - kept.cdf(low as u64) + at_low >= 0.95
}

/// The size of one sketch in a comparison.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub hashes: usize,
    reliable: bool,
    /// The chance that a sketch of this many k-mers is not empty.
    bias: f64,
}

impl Size {
    pub fn new(hashes: usize, scaled: Scaled) -> Self {
        let bias = 1.0 - (1.0 - 1.0 / scaled.as_f64()).powf(scaled.bp(hashes) as f64);
        Self {
            hashes,
            reliable: size_is_reliable(hashes, scaled),
            bias,
        }
    }

    /// The share of this sketch that `shared` hashes cover, corrected for the bias of small sketches.
    pub fn containment(self, shared: usize) -> f64 {
        share(shared as f64, self.hashes as f64 * self.bias).min(1.0)
    }
}

/// Two scaled sketches at one scaled, reduced to their sizes and the number of hashes in both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub k: Ksize,
    pub scaled: Scaled,
    pub left: Size,
    pub right: Size,
    pub shared: usize,
}

impl Pair {
    pub fn jaccard(&self) -> f64 {
        let in_either = self.left.hashes + self.right.hashes - self.shared;
        share(self.shared as f64, in_either as f64)
    }

    pub fn smaller(&self) -> Size {
        if self.left.hashes <= self.right.hashes {
            self.left
        } else {
            self.right
        }
    }

    fn reliable(&self) -> bool {
        self.left.reliable && self.right.reliable
    }

    /// The ANI from the containment of `side`.
    pub fn ani(&self, side: Size) -> Option<f64> {
        self.reliable()
            .then(|| from_containment(side.containment(self.shared), self.k))
    }

    pub fn average_ani(&self) -> Option<f64> {
        Some((self.ani(self.left)? + self.ani(self.right)?) / 2.0)
    }

    /// The ANI from the Jaccard index, unless that approximation is too coarse.
    pub fn jaccard_ani(&self) -> Option<f64> {
        let jaccard = self.jaccard();
        // For sequences of one length, the containment is 2J / (1 + J).
        let rate = mutation_rate(2.0 * jaccard / (1.0 + jaccard), self.k);
        let kmers =
            (self.scaled.bp(self.left.hashes + self.right.hashes) as f64 / 2.0).round_ties_even();
        let too_coarse = jaccard > 0.0 && {
            let MutatedKmers { mean, variance } = MutatedKmers::new(kmers, self.k, rate);
            kmers * variance / (kmers + mean).powi(3) > MOST_JACCARD_ERROR
        };
        (self.reliable() && !too_coarse).then_some(1.0 - rate)
    }

    /// The lower and the upper end of the 95% interval of [`Pair::ani`].
    pub fn interval(&self, side: Size) -> Option<(f64, f64)> {
        if !self.reliable() {
            return None;
        }
        let containment = side.containment(self.shared);
        if containment == 0.0 || containment == 1.0 {
            return Some((containment, containment));
        }
        // An end is the identity whose expected containment is `z` deviations from the one seen.
        let end = |z: f64| {
            let gap = |rate: f64| {
                let expected = (1.0 - rate).powf(self.k.get().into());
                expected + z * self.containment_deviation(side, rate) - containment
            };
            root(gap, RATE_MARGIN, 1.0 - RATE_MARGIN).map(|rate| 1.0 - rate)
        };
        end(Z_95).zip(end(-Z_95))
    }

    /// The standard deviation of the containment of `side`, at a mutation `rate`.
    fn containment_deviation(&self, side: Size, rate: f64) -> f64 {
        let kmers = self.scaled.bp(side.hashes) as f64;
        let kept = 1.0 / self.scaled.as_f64();
        let MutatedKmers { mean, variance } = MutatedKmers::new(kmers, self.k, rate);
        let sampling = (1.0 - kept) / (kept * kmers.powi(3) * side.bias.powi(2));
        let from_sampling = sampling * (kmers * mean - variance - mean.powi(2));
        let from_mutation = variance / kmers.powi(2);
        (from_sampling + from_mutation).max(0.0).sqrt()
    }

    /// Whether sequences this similar have more than a 0.1% chance of sharing no hash at all.
    pub fn may_miss(&self) -> bool {
        let dropped = 1.0 - 1.0 / self.scaled.as_f64();
        [self.left, self.right].into_iter().any(|side| {
            let containment = side.containment(self.shared);
            let shared_kmers = self.scaled.bp(side.hashes) as f64 * containment;
            let all_dropped = (shared_kmers * dropped.ln()).exp();
            containment < 1.0 && all_dropped > MOST_CHANCE_OF_A_MISS
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size(hashes: usize, scaled: u32) -> Size {
        Size::new(hashes, Scaled::new(scaled).unwrap())
    }

    #[test]
    fn containment_and_ani_equal_sourmashs() {
        assert_eq!(size(2, 1000).containment(1), 0.5781683127511542);
        let (k, scaled) = (Ksize::new(31).unwrap(), Scaled::new(1000).unwrap());
        let pair = Pair {
            k,
            scaled,
            left: size(200, 1000),
            right: size(900, 1000),
            shared: 100,
        };
        assert_eq!(pair.ani(pair.left), Some(0.9778885363354327));
        let (low, high) = pair.interval(pair.left).unwrap();
        assert!(
            (low - 0.9731793129862528).abs() < 1e-10 && (high - 0.9820050149763992).abs() < 1e-10
        );
    }

    #[test]
    fn small_sketches_are_unreliable_where_sourmash_says_so() {
        for (scaled, early, from) in [
            (2, 45..48, 50),
            (10, 85..89, 90),
            (100, 90..91, 95),
            (1000, 0..0, 95),
        ] {
            for hashes in 1..250 {
                assert_eq!(
                    size(hashes, scaled).reliable,
                    early.contains(&hashes) || hashes >= from,
                    "{scaled} {hashes}"
                );
            }
        }
    }
}
