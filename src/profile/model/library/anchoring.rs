//! The share of long reads' k-mers that are intact.
//!
//! A genome's match rate is that share times the share of its k-mers that the strain has, and the counts
//! give the second. But long reads differ much in quality, and the good ones anchor more often. So the
//! match rate of anchored reads is above that of all reads, by the factor E[r²] / E[r]².
//!
//! Two things tell that factor. Where qualities rank the reads, the matches of each grade give the
//! least that it can be. And if reads differ, those with two matches are better still than those
//! with one. For that, a read's error rate is taken as the instrument's best plus an exponential
//! excess, which makes the density of r a power law up to a ceiling.

use super::{Figure, Library, errors};
use crate::profile::caveats::Source;
use crate::profile::model::support::{Graded, Support, Supports, Trials};
use crate::profile::model::verdicts::Judge;
use crate::stats::coverage::{Interval, MIN_HASHES};
use crate::stats::share;

/// Against minimap2, five real nanopore and PacBio runs have factors of 1.4 to 2.1.
const MOST: f64 = 2.1;
/// Nanopore's qualities account for all of that, and those of PacBio RS II for 1.2 of 1.5. So where
/// they account for anything, the factor is at most this or what they show.
const MOST_IF_GRADED: f64 = 1.6;
const LEAST_GRADED: f64 = 1.1;
/// The prior chance that reads without usable qualities are all alike, as simulated ones are.
const ALL_ALIKE: f64 = 0.25;
/// The same if their errors come singly. Those of real reads come in bursts, so that the bases beside
/// an intact k-mer promise over twice as many intact k-mers as there are.
const ALL_ALIKE_WITHOUT_BURSTS: f64 = 0.95;
const LEAST_BURSTINESS: f64 = 1.4;
/// The prior odds of a factor below what qualities show, and as much again for none at all. That
/// happens where the poor reads are another organism's.
const MISLEADING_QUALITIES: f64 = 0.03;
const GRADES: usize = 8;
const GRID: usize = 100;

/// Reads of a strain's own genes never anchor, so its match rate and its containment differ by
/// about a tenth even without noise. This is the variance that follows.
const GENE_CONTENT_VARIANCE: f64 = 0.01;

/// What the genomes that are present by their counts alone imply, if any has a read with two matches.
pub(in crate::profile::model) fn intact_on_anchored_reads(judges: &[Judge]) -> Option<Interval> {
    let (mut logs, mut precision) = (0.0, 0.0);
    for judge in judges {
        let verdicts = judge.verdicts().of.into_iter().flatten();
        for verdict in verdicts.filter(|verdict| verdict.estimate.is_present) {
            let trials =
                judge.supports?.of[verdict.trace.candidate].independent(&verdict.trace.span);
            let containment = verdict
                .estimate
                .identity
                .map(|ani| ani.powf(judge.layer.k()));
            if trials.matched > 0.0 {
                let variance = (1.0 - trials.rate()) / trials.matched
                    + containment.log_variance()
                    + GENE_CONTENT_VARIANCE;
                logs += (trials.rate() / containment.best).ln() / variance;
                precision += 1.0 / variance;
            }
        }
    }
    (precision > 0.0).then(|| Interval::around((logs / precision).exp(), 1.0 / precision))
}

/// The library whose `anchored` reads have this share of intact k-mers. The bases `beside_kmers` are
/// the better ones, so their error rate is a lower bound.
pub(in crate::profile::model) fn corrected(
    beside_kmers: Library,
    anchored: Interval,
    supports: &[Supports],
    k: f64,
) -> Library {
    let is_measured = beside_kmers.error_rate.source == Source::Measured;
    let promised = is_measured.then(|| beside_kmers.intact(k).best);
    // The layer with the most matches tells most about the qualities.
    let richest = supports
        .iter()
        .max_by(|a, b| a.pooled().matched.total_cmp(&b.pooled().matched));
    let graded = richest.map_or_else(Vec::new, |layer| layer.graded.clone());
    let supports: Vec<_> = supports.iter().flat_map(|layer| &layer.of).collect();
    let bias = anchoring_bias(&supports, graded, promised);
    let intact = anchored
        .times(bias.inverse())
        .map(|intact| intact.min(promised.unwrap_or(1.0)));
    Library {
        error_rate: Figure::new(errors::rate_from(intact.best, k), Source::Measured),
        intact_variance: Some(intact.log_variance()),
        ..beside_kmers
    }
}

/// The factor, from its posterior distribution. `promised` is the share of intact k-mers that the
/// bases beside them imply.
fn anchoring_bias(supports: &[&Support], graded: Vec<Graded>, promised: Option<f64>) -> Interval {
    let least = explained_by_quality(graded).min(MOST);
    let is_graded = least >= LEAST_GRADED;
    let most = if is_graded {
        least.max(MOST_IF_GRADED)
    } else {
        MOST
    };
    let gain = Gain::of(supports);
    let lacks_bursts =
        promised.is_some_and(|promised| promised < LEAST_BURSTINESS * gain.pairs.rate());
    let all_alike = if lacks_bursts {
        ALL_ALIKE_WITHOUT_BURSTS
    } else {
        ALL_ALIKE
    };
    // The number of steps from what qualities show upwards, each of which has a prior of 1.
    let as_shown = 1.0 + GRID as f64 * (most - least) / (most - 1.0);
    let (mut total, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for step in 0..=GRID {
        let bias = 1.0 + (most - 1.0) * step as f64 / GRID as f64;
        let law = PowerLaw::with_bias(bias);
        let prior = match step {
            0 if !is_graded => GRID as f64 * all_alike / (1.0 - all_alike),
            0 => MISLEADING_QUALITIES * as_shown,
            // No read can match at a rate above 1.
            _ if gain.pairs.rate() * law.ceiling > 1.0 => 0.0,
            _ if is_graded && bias < least - 1e-9 => MISLEADING_QUALITIES * as_shown / GRID as f64,
            _ => 1.0,
        };
        let weight = prior * gain.likelihood(law.gain);
        total += weight;
        sum += weight * bias;
        squares += weight * bias * bias;
    }
    let mean = sum / total;
    Interval::around(mean, (squares / total / (mean * mean) - 1.0).max(0.0))
}

/// Match rates with a density of r^(a − 1), whose moments are a / (a + j) times the ceiling to the j.
struct PowerLaw {
    /// The rate beside two matches, over that beside one.
    gain: f64,
    /// The highest rate, over that beside one match.
    ceiling: f64,
}

impl PowerLaw {
    fn with_bias(bias: f64) -> Self {
        // This is 1 / (a + 1), which stays finite where all reads are alike.
        let u = (1.0 - 1.0 / bias).sqrt();
        Self {
            gain: 1.0 + u * u / (1.0 + 2.0 * u),
            ceiling: 1.0 + u,
        }
    }
}

/// The observed gain from a second match, within each genome.
struct Gain {
    pairs: Trials,
    /// The third matches that were found, and those that reads of one quality would give.
    found: f64,
    expected: f64,
    /// The variance of their ratio.
    variance: f64,
}

impl Gain {
    fn of(supports: &[&Support]) -> Self {
        let mut gain = Self {
            pairs: Trials::default(),
            found: 0.0,
            expected: 0.0,
            variance: 0.0,
        };
        for support in supports {
            let pairs = support.pairs();
            let tried: f64 = support
                .anchored
                .iter()
                .map(|read| read.triples().tried)
                .sum();
            gain.pairs += pairs;
            gain.expected += pairs.rate() * tried;
            for read in &support.anchored {
                let surplus = |trials: Trials| trials.matched - pairs.rate() * trials.tried;
                gain.found += read.triples().matched;
                // A read moves both the third matches and the rate that they are compared with.
                gain.variance += (surplus(read.triples())
                    - surplus(read.pairs()) * share(tried, pairs.tried))
                .powi(2);
            }
        }
        // Three matches make six triples, so that is what the next such read would add.
        gain.variance = (gain.variance + 36.0) / gain.expected.powi(2);
        gain
    }

    /// Student's t with four degrees of freedom, since the variance is itself estimated.
    fn likelihood(&self, gain: f64) -> f64 {
        if self.expected == 0.0 {
            return 1.0;
        }
        (1.0 + (self.found / self.expected - gain).powi(2) / self.variance / 4.0).powf(-2.5)
    }
}

/// The factor that the differences between grades of quality account for.
fn explained_by_quality(mut reads: Vec<Graded>) -> f64 {
    reads.retain(|read| read.quality > 0);
    reads.sort_unstable_by_key(|read| read.quality);
    let mut all = Trials::default();
    for read in &reads {
        all += read.survivors;
    }
    if all.matched < MIN_HASHES as f64 {
        return 1.0;
    }
    let mut grades = [Trials::default(); GRADES];
    let mut below = 0.0;
    for alike in reads.chunk_by(|a, b| a.quality == b.quality) {
        let grade = (GRADES as f64 * below / all.tried) as usize;
        for read in alike {
            grades[grade] += read.survivors;
            below += read.survivors.tried;
        }
    }
    let grades = rising(grades.into_iter().filter(|grade| grade.tried > 0.0));
    let second_moment: f64 = grades
        .iter()
        .map(|grade| grade.matched * grade.rate())
        .sum::<f64>()
        / all.tried;
    // Chance alone adds about one for each grade, over the number of matches.
    (second_moment / all.rate().powi(2) - (grades.len() - 1) as f64 / all.matched).max(1.0)
}

/// Joins neighbouring grades until the rate rises with quality. Where better reads match less,
/// they are of another organism.
fn rising(grades: impl Iterator<Item = Trials>) -> Vec<Trials> {
    let mut joined = Vec::<Trials>::new();
    for mut grade in grades {
        while let Some(worse) = joined.pop_if(|worse| worse.rate() >= grade.rate()) {
            grade += worse;
        }
        joined.push(grade);
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::model::support::tests::simulated;

    #[test]
    fn reads_of_one_quality_have_no_bias() {
        let (support, graded) = simulated(|_| 0.2);
        assert!(anchoring_bias(&[&support], graded, None).best < 1.03);
    }

    #[test]
    fn uniform_rates_have_a_bias_of_four_thirds_with_or_without_qualities() {
        let (support, graded) = simulated(|draw| 0.3 * draw);
        for graded in [graded, Vec::new()] {
            let bias = anchoring_bias(&[&support], graded, None);
            let error = bias.log_variance().sqrt();
            assert!(
                (bias.best * 0.75).ln().abs() < 2.0 * error && error < 0.2,
                "{bias:?}"
            );
        }
    }

    #[test]
    fn a_host_with_other_qualities_is_not_taken_for_poor_reads() {
        for host_quality in [1, 1000] {
            let (support, mut graded) = simulated(|_| 0.2);
            graded.extend(
                [Graded {
                    quality: host_quality,
                    survivors: Trials {
                        tried: 10.0,
                        matched: 0.0,
                    },
                }; 10_000],
            );
            assert!(
                anchoring_bias(&[&support], graded, None).best < 1.05,
                "{host_quality}"
            );
        }
    }
}
