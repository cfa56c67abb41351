//! The error rate, from how often two readings of one k-mer go on with the same bases. This needs
//! neither qualities nor the reference, so a strain's own differences do not count.
//!
//! Only an intact k-mer has such readings, so poor mates and poor tails are seldom among them. Each part
//! of the reads therefore gets a rate of its own, and its readings stand for those that were lost.

use super::duplicates::pairs;
use crate::sketcher::evidence::{CONFIRMING, Ending, FileFacts, Reading};

/// What is assumed until reads show otherwise. Real Illumina runs measure from 0.0006 (HiSeq)
/// to 0.01 (Genome Analyzer II).
pub(super) const USUAL_RATE: f64 = 0.003;
/// An assumption weighs as much as this many bases, which usually hold three errors.
const PRIOR_BASES: f64 = 1000.0;
/// Long reads misread some k-mers, as those with a homopolymer, nearly every time. These pass for the
/// strain's own differences, at up to this share of the error rate.
pub(in crate::profile::model) const RECURRING: f64 = 0.2;
/// Bounds the time. Deep k-mers reach it, and have by then shown thousands of errors.
const MOST_PAIRS: usize = 300_000;
/// A read is cut into this many parts, and a sample into this many groups of reads.
const PARTS: usize = 6;
const GROUPS: usize = 4;
/// The groups count apart only if that changes the rate by this factor. So the way in which reads
/// are spread over files makes no difference unless the files do differ.
const GROUPS_DIFFER: f64 = 1.2;

/// What comparing flanks has shown, in units of [`Self::ONE`]. Whole numbers add up to the same in
/// any order of the readings.
#[derive(Clone, Copy, Default)]
struct Differences {
    bases: u64,
    misread: u64,
    parted: u64,
}

impl Differences {
    const ONE: u64 = 1 << 20;

    /// Its bases, and the errors in either flank if they have these two rates. An insertion or deletion
    /// is recognised only if no other error follows closely. As many of the flanks that parted as that
    /// explains are errors too.
    fn bases_and_errors(self, rates: [f64; 2]) -> (f64, f64) {
        let [bases, misread, parted] =
            [self.bases, self.misread, self.parted].map(|sum| sum as f64 / Self::ONE as f64);
        let recognised = ((1.0 - rates[0]) * (1.0 - rates[1])).powi(CONFIRMING as i32);
        (
            bases,
            misread + parted.min(misread * (1.0 / recognised - 1.0)),
        )
    }
}

/// The comparisons between each two strata, and the readings in each. A stratum is a part of a group.
struct Strata {
    between: Vec<Vec<Differences>>,
    readings: Vec<f64>,
}

/// Errors per base, or `None` if so few k-mers were read twice that the assumption would outweigh them.
pub(super) fn rate(kmers: &[&[Reading]], files: &[FileFacts], k: f64) -> Option<f64> {
    let strata = Strata::of(kmers, files, k);
    let bases: u64 = strata
        .between
        .iter()
        .flatten()
        .map(|pair| 2 * pair.bases)
        .sum();
    if ((bases / Differences::ONE) as f64) < PRIOR_BASES {
        return None;
    }
    let overall = strata.rates(1, &[USUAL_RATE]);
    let by_part = strata.rates(PARTS, &overall);
    let by_group = strata.rates(GROUPS * PARTS, &by_part);
    // A poor group is far from what was assumed for it, which would hold its rate down.
    let by_group = strata.rates(GROUPS * PARTS, &by_group);
    let [together, apart] = [by_part, by_group].map(|rates| strata.combined(&rates, k));
    Some(if apart > GROUPS_DIFFER * together {
        apart
    } else {
        together
    })
}

/// Mates are in two files, or else interleaved or appended in one.
fn group_of(reading: &Reading, files: &[FileFacts]) -> usize {
    match files {
        [only] => {
            (reading.record % 2) as usize + 2 * usize::from(reading.record >= only.records / 2)
        }
        _ => reading.file as usize % GROUPS,
    }
}

impl Strata {
    fn of(kmers: &[&[Reading]], files: &[FileFacts], k: f64) -> Self {
        // That of the place which is so many bases past the middle of a reading's k-mer.
        let stratum = |reading: &Reading, past: f64| {
            let place =
                f64::from(reading.offset) + k / 2.0 + if reading.reverse { -past } else { past };
            let part = (PARTS as f64 * place / f64::from(reading.length)) as usize;
            PARTS * group_of(reading, files) + part.min(PARTS - 1)
        };
        let to_flank = k / 2.0 + f64::from(CONFIRMING);
        let mut between = vec![vec![Differences::default(); GROUPS * PARTS]; GROUPS * PARTS];
        let mut in_stratum = vec![0.0; GROUPS * PARTS];
        let mut compared = 0;
        for readings in kmers {
            let placed = |reading: &Reading| {
                in_stratum[stratum(reading, 0.0)] += 1.0;
                (
                    reading.flanks,
                    [stratum(reading, -to_flank), stratum(reading, to_flank)],
                )
            };
            let placed: Vec<_> = readings.iter().map(placed).collect();
            // Each reading is in this many pairs, and is to count once.
            let weight = Differences::ONE / (readings.len() as u64 - 1).max(1);
            for ((own, own_strata), (other, other_strata)) in pairs(&placed) {
                for side in 0..2 {
                    let comparison = own[side].compare(other[side]);
                    let sums = &mut between[own_strata[side]][other_strata[side]];
                    sums.bases += weight * u64::from(comparison.bases);
                    sums.misread += weight * u64::from(comparison.ending == Ending::Misread);
                    sums.parted += weight * u64::from(comparison.ending == Ending::Parted);
                }
                compared += 1;
            }
            if compared > MOST_PAIRS {
                break;
            }
        }
        Self {
            between,
            readings: in_stratum,
        }
    }

    /// The rates of `count` classes, into which the strata fall in turn. `assumed` has those of fewer.
    /// A difference is either flank's error, so they are divided by expectation-maximisation.
    fn rates(&self, count: usize, assumed: &[f64]) -> Vec<f64> {
        let assumed: Vec<_> = assumed.iter().copied().cycle().take(count).collect();
        let between = self.between_classes(count);
        let mut rates = assumed.clone();
        for _ in 0..GROUPS * PARTS {
            let mut bases = vec![PRIOR_BASES; count];
            let mut errors: Vec<_> = assumed.iter().map(|rate| rate * PRIOR_BASES).collect();
            for (one, row) in between.iter().enumerate() {
                for (other, differences) in row.iter().enumerate() {
                    let classes = [one, other];
                    let both = classes.map(|class| rates[class]);
                    let (compared, differing) = differences.bases_and_errors(both);
                    for class in classes {
                        bases[class] += compared;
                        errors[class] += differing * rates[class] / (both[0] + both[1]);
                    }
                }
            }
            rates = errors
                .iter()
                .zip(bases)
                .map(|(errors, bases)| errors / bases)
                .collect();
        }
        rates
    }

    /// Each pair of classes is entered once, so that the order of two readings does not matter.
    fn between_classes(&self, count: usize) -> Vec<Vec<Differences>> {
        let mut between = vec![vec![Differences::default(); count]; count];
        for (one, row) in self.between.iter().enumerate() {
            for (other, differences) in row.iter().enumerate() {
                let (one, other) = (one % count, other % count);
                let sums = &mut between[one.min(other)][one.max(other)];
                sums.bases += differences.bases;
                sums.misread += differences.misread;
                sums.parted += differences.parted;
            }
        }
        between
    }

    /// The one rate that spoils as many k-mers as these `rates` of the classes do.
    fn combined(&self, rates: &[f64], k: f64) -> f64 {
        let each = self.readings.iter().zip(rates.iter().cycle());
        let if_all_were_intact: f64 = each
            .map(|(readings, &rate)| readings / intact(rate, k))
            .sum();
        rate_from(self.readings.iter().sum::<f64>() / if_all_were_intact, k)
    }
}

/// The chance that a k-mer is read without error.
pub(super) fn intact(rate: f64, k: f64) -> f64 {
    (1.0 - rate).powf(k)
}

/// The rate of independent errors that leaves this share of the k-mers intact.
pub(super) fn rate_from(intact: f64, k: f64) -> f64 {
    1.0 - intact.powf(1.0 / k)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sketcher::evidence::Flank;

    fn kmers(count: usize, error_rate: f64) -> Vec<Vec<Reading>> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut kmer = || {
            let genome: Vec<_> = (0..24).map(|_| rng.usize(..4)).collect();
            let mut misread = |&base: &usize| {
                b"ACGT"[(base + usize::from(rng.f64() < error_rate) * rng.usize(1..4)) % 4]
            };
            let mut reading = || {
                let flanks = [(); 2].map(|()| Flank::new(genome.iter().map(&mut misread)));
                Reading {
                    hash: 0,
                    file: 0,
                    record: 0,
                    offset: 0,
                    length: 150,
                    reverse: false,
                    flanks,
                }
            };
            (0..4).map(|_| reading()).collect()
        };
        (0..count).map(|_| kmer()).collect()
    }

    fn measured(kmers: &[Vec<Reading>]) -> Option<f64> {
        rate(
            &kmers.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            &[],
            31.0,
        )
    }

    #[test]
    fn the_rate_that_was_put_in_comes_out() {
        for truth in [0.001, 0.01, 0.05] {
            let found = measured(&kmers(5000, truth)).unwrap();
            assert!((found / truth - 1.0).abs() < 0.1, "{truth}: {found}");
        }
    }

    #[test]
    fn a_few_readings_measure_nothing() {
        assert_eq!(measured(&kmers(3, 0.01)), None);
    }
}
