//! How often the k-mers of a genome are counted, at each depth.
//!
//! A k-mer's own depth is the genome's times a factor: near 1 for most, and 2 or more in a repeat.
//! A Poisson number of fragments then cover it, each of which may be read more than once. And a few
//! hashes owe their counts to another organism, so that these may be anything.

use std::ops::{Range, RangeInclusive};

use super::SEPARATION;
use crate::stats::depth::{Copies, Histogram, seen};

/// Depths and counts are tabulated in steps of this much of their logarithm.
const STEP: f64 = 0.1;
/// The counts up to this have a bin each.
const SMALL_COUNTS: u64 = (1.0 / STEP) as u64;
/// Ten hashes of the human genome are a depth of 3e-6.
const LOWEST_DEPTH: f64 = 1e-6;
/// The relative spread of depth along a genome, which base composition and replication cause. This is
/// assumed unless the sample shows it. RNA and amplified DNA reach 1.
pub(crate) const USUAL_SPREAD: f64 = 0.2;
/// The share of k-mers in repeats. A fourth as many of them have twice as many copies.
const REPEATS: f64 = 0.01;
/// The share of hashes with foreign counts, for each factor of e in the count.
const FOREIGN: f64 = 0.0005;
/// The factor reaches this many steps to either side, beyond which foreign counts are likelier.
const REACH: usize = 30;

/// The table for one sample. Its rows are depths, and its bins counts.
pub(crate) struct CountModel {
    pub copies: Copies,
    rows: Vec<Row>,
}

struct Row {
    /// The chance that a k-mer is seen.
    seen: f64,
    /// The chance of each bin for a k-mer that is, and its logarithm.
    chances: Vec<f64>,
    logs: Vec<f64>,
}

/// Small counts have a bin each, with empty bins between them.
pub(super) fn bin(count: u64) -> usize {
    ((count.max(1) as f64).ln() / STEP).round() as usize
}

/// The row of a depth of 1. Rows from there on have the depths of the bins.
fn first_whole_row() -> usize {
    (-LOWEST_DEPTH.ln() / STEP) as usize
}

impl CountModel {
    /// A table that reaches up to `highest_count`.
    pub fn new(copies: Copies, spread: f64, highest_count: u64) -> Self {
        let bins = bin(highest_count.max(SMALL_COUNTS)) + 1;
        let rows = first_whole_row() + bins + REACH / 3;
        let even: Vec<_> = (0..rows + REACH)
            .map(|row| even_chances(copies, row, bins))
            .collect();
        let (factors, foreign) = (factors(spread), foreign_chances(bins));
        let row = |row: usize| {
            let (mut all_seen, mut chances) = (0.0, vec![0.0; bins]);
            let nearby = (row..)
                .zip(&factors)
                .filter_map(|(shifted, weight)| Some((shifted.checked_sub(REACH)?, weight)));
            for (other, weight) in nearby {
                all_seen += weight * seen(Self::depth(other as f64) / copies.mean());
                for &(bin, chance) in &even[other] {
                    chances[bin] += weight * chance;
                }
            }
            for (chance, foreign) in chances.iter_mut().zip(&foreign) {
                *chance = *chance / all_seen + foreign;
            }
            Row {
                seen: all_seen.min(1.0),
                logs: chances.iter().map(|chance| chance.ln()).collect(),
                chances,
            }
        };
        Self {
            copies,
            rows: (0..rows).map(row).collect(),
        }
    }

    /// The mean count of a k-mer of one copy, at a row or between two.
    pub(super) fn depth(row: f64) -> f64 {
        ((row - first_whole_row() as f64) * STEP).exp()
    }

    /// The nearest row.
    pub(super) fn row(&self, depth: f64) -> usize {
        let row = depth.ln() / STEP + first_whole_row() as f64;
        (row.round() as usize).min(self.rows.len() - 1)
    }

    /// The chance that a k-mer is seen at each row.
    pub(super) fn seen_by_row(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row.seen)
    }

    /// The chance that a k-mer is seen at all.
    pub fn seen(&self, depth: f64) -> f64 {
        let row = self.row(depth);
        let fragments = |depth| seen(depth / self.copies.mean());
        (self.rows[row].seen * fragments(depth) / fragments(Self::depth(row as f64))).min(1.0)
    }

    /// Depths in rising steps, as far as [`Self::expected_counts`] holds.
    pub fn shallow_depths_from(&self, least: f64) -> impl Iterator<Item = f64> {
        let depths = (0..).map(move |step| least * (f64::from(step) * STEP).exp());
        depths.take_while(|&depth| depth < SMALL_COUNTS as f64)
    }

    /// The depth that the counts alone make likeliest, which is next to 0 if none repeats.
    pub fn likeliest_depth(&self, counts: &Histogram) -> f64 {
        let logs = self.log_likelihoods(counts);
        let row = highest(&logs).clamp(1, logs.len() - 2);
        let (slope, bend) = slope_and_bend(&logs, row);
        let to_peak = if bend < 0.0 { -slope / bend } else { 0.0 };
        Self::depth(row as f64 + to_peak.clamp(-1.0, 1.0))
    }

    /// The depths within two standard errors of that, if `clump` hashes make one observation.
    pub fn plausible_depths(&self, counts: &Histogram, clump: f64) -> Range<f64> {
        let rows = rows_within(2.0 * clump, &self.log_likelihoods(counts));
        Self::depth(*rows.start() as f64)..Self::depth(*rows.end() as f64)
    }

    /// The chance of the bin of `count`, for a k-mer that is seen.
    pub(super) fn chance(&self, row: usize, count: u64) -> f64 {
        self.rows[row].chances[bin(count)]
    }

    /// The log-likelihood of each row.
    pub(super) fn log_likelihoods(&self, counts: &Histogram) -> Vec<f64> {
        let binned = self.binned(counts);
        let taken: Vec<_> = binned
            .iter()
            .enumerate()
            .filter(|(_, hashes)| **hashes > 0.0)
            .collect();
        let of_row = |row: &Row| {
            taken
                .iter()
                .map(|&(bin, hashes)| hashes * row.logs[bin])
                .sum()
        };
        self.rows.iter().map(of_row).collect()
    }

    /// The same for `counts` that were told apart from those `beside` them. A hash that is seen twice
    /// may be either's, so they say less.
    pub(super) fn log_likelihoods_beside(
        &self,
        counts: &Histogram,
        beside: &Histogram,
    ) -> Vec<f64> {
        let (hashes, own, others) = (counts.hashes(), self.binned(counts), self.binned(beside));
        let of_row = |row: &Row| {
            let bins = own.iter().zip(&others).zip(&row.chances);
            bins.filter(|((own, others), _)| *own + *others > 0.0)
                .map(|((own, others), chance)| (own + others) * (hashes * chance + others).ln())
                .sum()
        };
        self.rows.iter().map(of_row).collect()
    }

    /// The number of hashes in each bin.
    pub fn binned(&self, counts: &Histogram) -> Vec<f64> {
        let mut binned = vec![0.0; self.rows[0].chances.len()];
        for &(count, hashes) in &counts.0 {
            binned[bin(count)] += hashes;
        }
        binned
    }

    /// How many of a genome's `hashes` are expected in each bin.
    pub fn expected(&self, hashes: f64, depth: f64) -> impl Iterator<Item = f64> + Clone {
        let row = &self.rows[self.row(depth)];
        row.chances
            .iter()
            .map(move |chance| hashes * row.seen * chance)
    }

    /// The same as a histogram, for a shallow genome, whose counts have a bin each.
    pub fn expected_counts(&self, hashes: f64, depth: f64) -> Histogram {
        let binned: Vec<_> = self.expected(hashes, depth).collect();
        let at = |count| Some((count, *binned.get(bin(count))?));
        Histogram((1..=SMALL_COUNTS).map_while(at).collect())
    }
}

/// The spread of depth in a sample: the median of what the counts of its deep genomes show.
pub(crate) fn spread(genomes: impl Iterator<Item = Histogram>, copies: Copies) -> f64 {
    let of_one = |counts: Histogram| {
        // Repeats and the hashes of other organisms are allowed for apart.
        let median = counts.median() as f64;
        let typical = counts.within((median / SEPARATION) as u64..(median * SEPARATION) as u64);
        let mean = typical.total() / typical.hashes();
        let squares: f64 = typical
            .0
            .iter()
            .map(|&(count, hashes)| hashes * (count as f64 - mean).powi(2))
            .sum();
        let beyond_chance = squares / typical.hashes() - mean * copies.dispersion();
        (median >= SEPARATION * copies.mean()).then(|| beyond_chance.max(0.0).sqrt() / mean)
    };
    let mut spreads: Vec<_> = genomes.filter_map(of_one).collect();
    spreads.sort_by(f64::total_cmp);
    let median = spreads.get(spreads.len() / 2).unwrap_or(&USUAL_SPREAD);
    median.clamp(STEP, 1.0)
}

/// The bins and their chances, if every k-mer had the depth of `row`.
fn even_chances(copies: Copies, row: usize, bins: usize) -> Vec<(usize, f64)> {
    let depth = CountModel::depth(row as f64);
    let fragments = depth / copies.mean();
    // So many fragments vary by less than a step.
    if fragments * STEP * STEP > 1.0 {
        let own_bin = row - first_whole_row();
        return Vec::from_iter((own_bin < bins).then_some((own_bin, 1.0)));
    }
    let mut binned = Vec::<(usize, f64)>::new();
    let each = (0..).zip(copies.chances(fragments)).skip(1);
    for (bin, chance) in each.map(|(count, chance)| (bin(count), chance)) {
        match binned.last_mut() {
            _ if bin >= bins => break,
            Some((last, sum)) if *last == bin => *sum += chance,
            _ => binned.push((bin, chance)),
        }
    }
    binned
}

/// The chance of each step of the factor: a gamma distribution around 1, and a power law for repeats.
fn factors(spread: f64) -> Vec<f64> {
    let scaled_to = |total: f64, density: &dyn Fn(f64) -> f64| {
        let logs = (0..=2 * REACH).map(|step| (step as f64 - REACH as f64) * STEP);
        let sum: f64 = logs.clone().map(density).sum();
        Vec::from_iter(logs.map(|log| total * density(log) / sum))
    };
    let single = scaled_to(1.0 - REPEATS, &|log| {
        ((1.0 + log - log.exp()) / (spread * spread)).exp()
    });
    let repeated = scaled_to(REPEATS, &|log| {
        f64::from(log.exp() >= 2.0) * (-2.0 * log).exp()
    });
    single
        .iter()
        .zip(repeated)
        .map(|(single, repeated)| single + repeated)
        .collect()
}

/// Even in the logarithm of the count, so the wide bins of the smallest counts get more.
fn foreign_chances(bins: usize) -> Vec<f64> {
    let width = |bin: usize| (-(bin as f64) * STEP).exp().ln_1p().max(STEP);
    (0..bins).map(|bin| FOREIGN * width(bin)).collect()
}

/// The position of the highest value, or the last of them.
pub(super) fn highest(values: &[f64]) -> usize {
    let each = 0..values.len();
    each.max_by(|&a, &b| values[a].total_cmp(&values[b]))
        .unwrap_or(0)
}

/// From the first to the last of the `logs` that are within `fall` of the highest.
pub(super) fn rows_within(fall: f64, logs: &[f64]) -> RangeInclusive<usize> {
    let least = logs[highest(logs)] - fall;
    let first = logs.iter().position(|&log| log >= least).unwrap_or(0);
    first..=logs.iter().rposition(|&log| log >= least).unwrap_or(0)
}

/// The first and second derivative of the parabola through a value and its two neighbours.
pub(super) fn slope_and_bend(values: &[f64], middle: usize) -> (f64, f64) {
    let [before, at, after] = [values[middle - 1], values[middle], values[middle + 1]];
    ((after - before) / 2.0, after - 2.0 * at + before)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// The Poisson counts among 4,000 hashes, of populations that are given as `(identity, depth)`.
    pub fn poisson_counts(populations: &[(f64, f64)]) -> Histogram {
        use statrs::distribution::{Discrete, Poisson};
        let at = |count| {
            let of_one = |&(ani, depth): &(f64, f64)| {
                4000.0 * ani.powi(31) * Poisson::new(depth).unwrap().pmf(count)
            };
            (count, populations.iter().map(of_one).sum::<f64>().round())
        };
        Histogram(
            (1..2000)
                .map(at)
                .filter(|&(_, hashes)| hashes > 0.0)
                .collect(),
        )
    }

    #[test]
    fn the_likeliest_depth_is_the_true_one_from_shallow_to_deep() {
        let model = CountModel::new(Copies::SINGLE, 0.1, 2000);
        for depth in [0.3, 1.0, 5.0, 30.0, 99.0, 150.0, 1000.0] {
            let row = highest(&model.log_likelihoods(&poisson_counts(&[(1.0, depth)])));
            let error = (CountModel::depth(row as f64) / depth).ln();
            assert!(error.abs() < 1.5 * STEP, "{depth}: {error}");
        }
    }

    #[test]
    fn the_spread_is_that_of_the_deep_genomes() {
        let of = |populations: &[(f64, f64)]| {
            spread([poisson_counts(populations)].into_iter(), Copies::SINGLE)
        };
        assert_eq!(of(&[(1.0, 0.5)]), USUAL_SPREAD);
        assert_eq!(of(&[(1.0, 20.0)]), STEP);
        assert!((of(&[(1.0, 14.0), (1.0, 26.0)]) - 0.3).abs() < 0.02);
    }

    #[test]
    fn duplicates_add_to_the_counts_but_not_to_the_kmers_seen() {
        let model = CountModel::new(Copies::pairs(0.5), 0.1, 100);
        assert!((model.seen(0.015) / 0.01 - 1.0).abs() < STEP);
        assert!((model.chance(model.row(0.015), 2) - 0.5).abs() < 0.01);
    }
}
