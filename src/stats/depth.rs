//! How often a k-mer is read: a Poisson number of fragments cover it, and a fragment may be read
//! more than once, because of PCR duplicates or mates that overlap.

use std::collections::BTreeMap;

/// A fragment that is read more often counts as read this often.
pub(crate) const MAX_COPIES: usize = 12;

/// The chance that a fragment shows a k-mer once, twice, and so on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Copies([f64; MAX_COPIES]);

impl Copies {
    pub const SINGLE: Self = Self::pairs(0.0);

    /// A share `repeated` is seen twice, as where mates overlap.
    pub const fn pairs(repeated: f64) -> Self {
        let mut chances = [0.0; MAX_COPIES];
        (chances[0], chances[1]) = (1.0 - repeated, repeated);
        Self(chances)
    }

    /// A share `repeated` is seen more than once: twice, three times and so on in the proportions of `weights`.
    pub fn shaped_like(weights: [f64; MAX_COPIES], repeated: f64) -> Self {
        let several: f64 = weights[1..].iter().sum();
        if several == 0.0 {
            return Self::SINGLE;
        }
        // Without any single copies, the recursion for the counts would give some counts no chance at all.
        let repeated = repeated.min(0.999);
        let mut chances = weights.map(|weight| repeated * weight / several);
        chances[0] = 1.0 - repeated;
        Self(chances)
    }

    /// Each copy is followed by another with chance `repeated`, as with PCR duplicates.
    pub fn geometric(repeated: f64) -> Self {
        let weights: [f64; MAX_COPIES] = std::array::from_fn(|extra| repeated.powi(extra as i32));
        let total: f64 = weights.iter().sum();
        Self(weights.map(|weight| weight / total))
    }

    /// The share that is seen more than once.
    pub fn repeated(&self) -> f64 {
        1.0 - self.0[0]
    }

    pub fn mean(&self) -> f64 {
        self.0
            .iter()
            .zip(1..)
            .map(|(chance, copies)| chance * f64::from(copies))
            .sum()
    }

    /// The variance of a k-mer's count over its mean, where depth is even.
    pub fn dispersion(&self) -> f64 {
        let squares = self
            .0
            .iter()
            .zip(1..)
            .map(|(chance, copies)| chance * f64::from(copies * copies));
        squares.sum::<f64>() / self.mean()
    }

    /// The chance of each count that has any to speak of, if `fragments` cover a k-mer on average
    /// (Panjer's recursion).
    pub fn chances(&self, fragments: f64) -> Vec<f64> {
        let most = (2.0 * fragments * self.mean()) as usize + 3 * MAX_COPIES;
        let mut chances = vec![(-fragments).exp()];
        for count in 1..=most {
            let earlier = self.0.iter().zip(1..).zip(chances.iter().rev());
            let sum: f64 = earlier
                .map(|((chance, copies), before)| chance * f64::from(copies) * before)
                .sum();
            chances.push(fragments / count as f64 * sum);
        }
        chances
    }
}

/// The chance that a k-mer is seen at all.
pub(crate) fn seen(fragments: f64) -> f64 {
    -(-fragments).exp_m1()
}

/// How many hashes have each count, by ascending count. Hashes may be fractional.
#[derive(Clone, Debug, Default)]
pub(crate) struct Histogram(pub Vec<(u64, f64)>);

impl FromIterator<u64> for Histogram {
    fn from_iter<I: IntoIterator<Item = u64>>(counts: I) -> Self {
        let (mut small, mut large) = ([0u64; 256], BTreeMap::new());
        for count in counts {
            *small
                .get_mut(count.min(256) as usize)
                .unwrap_or_else(|| large.entry(count).or_insert(0)) += 1;
        }
        Self(
            (0..)
                .zip(small)
                .filter(|&(_, hashes)| hashes > 0)
                .chain(large)
                .map(|(count, hashes)| (count, hashes as f64))
                .collect(),
        )
    }
}

impl Histogram {
    fn sum(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.0
            .iter()
            .map(|&(count, hashes)| of(count as f64) * hashes)
            .sum()
    }

    pub fn hashes(&self) -> f64 {
        self.sum(|_| 1.0)
    }

    /// The sum of the counts.
    pub fn total(&self) -> f64 {
        self.sum(|count| count)
    }

    /// The sum of the counts, if none may exceed `most`.
    pub fn capped_total(&self, most: f64) -> f64 {
        self.sum(|count| count.min(most))
    }

    /// The sum of the counts' squares.
    pub fn squares(&self) -> f64 {
        self.sum(|count| count * count)
    }

    /// That of the hashes that are not among `part`, which must be some of these.
    pub fn without(&self, part: &Self) -> Self {
        let part = BTreeMap::from_iter(part.0.iter().copied());
        let rest = self
            .0
            .iter()
            .map(|&(count, hashes)| (count, hashes - part.get(&count).unwrap_or(&0.0)));
        Self(rest.filter(|&(_, hashes)| hashes > 0.0).collect())
    }

    pub fn median(&self) -> u64 {
        let mut below = self.hashes() / 2.0;
        let middle = self.0.iter().find(|&&(_, hashes)| {
            below -= hashes;
            below <= 0.0
        });
        middle.map_or(0, |&(count, _)| count)
    }

    /// The number of hashes with exactly this count.
    pub fn at(&self, count: u64) -> f64 {
        self.within(count..=count).hashes()
    }

    pub fn within(&self, counts: impl std::ops::RangeBounds<u64>) -> Self {
        Self(
            self.0
                .iter()
                .copied()
                .filter(|(count, _)| counts.contains(count))
                .collect(),
        )
    }

    /// The same counts, each with a `share` of its hashes.
    pub fn portion(&self, share: impl Fn(u64) -> f64) -> Self {
        Self(
            self.0
                .iter()
                .map(|&(count, hashes)| (count, hashes * share(count)))
                .collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Discrete, Poisson};

    use super::*;

    #[test]
    fn single_copies_are_poisson() {
        for (count, chance) in (0..).zip(Copies::SINGLE.chances(2.5)) {
            assert!((chance - Poisson::new(2.5).unwrap().pmf(count)).abs() < 1e-12);
        }
    }

    #[test]
    fn further_copies_multiply_the_mean_count() {
        for copies in [Copies::pairs(0.3), Copies::geometric(0.2)] {
            let exact = Histogram((0..).zip(copies.chances(0.7)).collect());
            assert!((exact.total() - 0.7 * copies.mean()).abs() < 1e-6);
        }
    }
}
