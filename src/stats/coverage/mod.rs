//! Coverage and identity of one genome, from the counts of those of its hashes that a sample has.
//!
//! The counts depend on coverage alone, and how many hashes are found depends on coverage and
//! identity. So the first gives coverage, and then the second gives identity.

mod populations;
mod posterior;

use super::depth::{Copies, Histogram};
use populations::Populations;
pub(crate) use posterior::Fit;

/// Stands in for a chance of 0, where that would be divided by or have its logarithm taken.
const TINY: f64 = 1e-300;
/// Each population is four times deeper than the next, so this many span any real genome's counts.
const MOST_POPULATIONS: usize = 4;
/// Below this mean count, a shallow group beside a genome's own is misread k-mers.
const MOST_FOR_ERRORS: f64 = 2.5;
/// The ceiling and the depth below it depend on each other, and settle within this many rounds.
const TRIMMING_ROUNDS: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub k: f64,
    pub copies: Copies,
    /// The identity from which a genome counts as present.
    pub min_ani: f64,
    /// How many hashes make one independent observation. It is above 1 where a read has several.
    pub clump: f64,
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
        let mut rest = counts.clone();
        let mut foreign = Histogram::default();
        for _ in 0..MOST_POPULATIONS {
            let Some(Populations { shallow, deep }) = Populations::of(&rest, self) else {
                break;
            };
            if self.fit_one(&deep, size - elsewhere, 0.0).presence() >= 0.5 {
                // The shallow group is then sequencing errors, or else uneven coverage.
                if shallow.mean() < MOST_FOR_ERRORS {
                    rest = deep;
                }
                break;
            }
            foreign.0.extend(deep.0);
            rest = shallow;
        }
        let mut fit = self.fit_one(&rest, size, elsewhere + foreign.hashes());
        fit.foreign = foreign;
        fit
    }

    /// The highest count that is still plausible around a typical one. Higher ones are repeats.
    fn ceiling(&self, fragments: f64) -> u64 {
        let mean = fragments * self.copies.mean();
        // Further copies of a fragment lengthen the tail.
        let extra = if self.copies.repeated() < 0.01 {
            2.5
        } else {
            4.0 + 2.0 * self.copies.mean()
        };
        // Four standard deviations, or in a deep genome what the gradient of replication can give.
        (mean + 4.0 * mean.sqrt() + extra).max(2.5 * mean) as u64
    }

    /// The counts without repeats, and the highest count that was allowed.
    pub fn trimmed(&self, counts: &Histogram) -> (Histogram, u64) {
        let mut ceiling = self.ceiling(counts.median() as f64);
        for _ in 0..TRIMMING_ROUNDS {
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
