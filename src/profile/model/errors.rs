//! Step 4: the error rate, from how often two readings of one k-mer go on with the same bases.
//! This needs neither qualities nor the reference, so a strain's own differences do not count.

use super::duplicates::pairs;
use crate::sketcher::evidence::{CONFIRMING, Ending, Reading};

/// What is assumed until reads show otherwise. Real Illumina runs measure from 0.0006 (HiSeq)
/// to 0.01 (Genome Analyzer II).
pub(super) const USUAL_RATE: f64 = 0.003;
/// The assumption weighs as much as the bases that hold three errors.
const PRIOR_BASES: f64 = 1000.0;
/// Bounds the time. Deep k-mers reach it, and have by then shown thousands of errors.
const MOST_PAIRS: usize = 1_000_000;

/// What comparing flanks has shown.
#[derive(Default)]
struct Differences {
    bases: f64,
    misread: f64,
    parted: f64,
}

/// Errors per base, or `None` if so few k-mers were read twice that the assumption would outweigh them.
pub(super) fn rate(kmers: &[&[Reading]]) -> Option<f64> {
    let Differences {
        bases,
        misread,
        parted,
    } = differences(kmers);
    if bases < PRIOR_BASES {
        return None;
    }
    // An insertion or deletion is recognised only if no other error follows closely in either
    // reading. As many of the flanks that parted as that explains are errors too. A few rounds settle it.
    let mut rate = misread / bases;
    for _ in 0..5 {
        let recognised = (1.0 - rate).powi(2 * CONFIRMING as i32);
        let hidden = parted.min(misread * (1.0 / recognised - 1.0));
        rate = (misread + hidden + USUAL_RATE * PRIOR_BASES) / (bases + PRIOR_BASES);
    }
    Some(rate)
}

fn differences(kmers: &[&[Reading]]) -> Differences {
    let (mut all, mut compared) = (Differences::default(), 0);
    for readings in kmers.iter().filter(|readings| readings.len() > 1) {
        // Whole numbers add up to the same in any order of the readings.
        let (mut bases, mut misread, mut parted) = (0u32, 0u32, 0u32);
        for (a, b) in pairs(readings) {
            for side in 0..2 {
                let comparison = a.flanks[side].compare(b.flanks[side]);
                bases += 2 * comparison.bases;
                misread += u32::from(comparison.ending == Ending::Misread);
                parted += u32::from(comparison.ending == Ending::Parted);
            }
            compared += 1;
        }
        // Each reading is in this many pairs, and is to count once.
        let partners = (readings.len() - 1) as f64;
        all.bases += f64::from(bases) / partners;
        all.misread += f64::from(misread) / partners;
        all.parted += f64::from(parted) / partners;
        if compared > MOST_PAIRS {
            break;
        }
    }
    all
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
        rate(&kmers.iter().map(Vec::as_slice).collect::<Vec<_>>())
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
