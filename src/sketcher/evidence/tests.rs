use std::collections::BTreeMap;

use super::samples::{MOST_READINGS, MOST_SIGHTINGS};
use super::*;
use crate::Sketcher;
use crate::base::hash::complement;
use crate::sketcher::{Sample, Sketched};

fn random(rng: &mut fastrand::Rng, length: usize) -> String {
    (0..length)
        .map(|_| char::from(b"ACGT"[rng.usize(..4)]))
        .collect()
}

fn fastq(reads: &[String]) -> String {
    reads
        .iter()
        .map(|read| format!("@r\n{read}\n+\n{}\n", "5".repeat(read.len())))
        .collect()
}

fn sketched(text: &str, params: &str, threads: usize, chunk_size: usize) -> Sketched {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let sample = Sample {
        files: vec![file.path().into()],
        params: [params.parse().unwrap()].into(),
        protein: false,
    };
    let sketcher = Sketcher {
        evidence: true,
        chunk_size,
        ..Sketcher::new().threads(threads)
    };
    let mut result = None;
    sketcher
        .samples(
            &[sample],
            |_, done| done,
            |_, done| done.map(|done| result = Some(done)),
        )
        .unwrap();
    let result = result.unwrap();
    assert_eq!(
        result.sketches[0],
        Sketcher::new()
            .sketch([file.path()], params.parse().unwrap())
            .unwrap()
    );
    result
}

#[test]
fn evidence_is_bounded_and_the_same_for_any_threads_and_chunks() {
    let mut rng = fastrand::Rng::with_seed(1);
    let lengths = [8, 30, 31, 150, 900, 70_000, 1_200_000, 150, 0]
        .into_iter()
        .chain([400; 1000]);
    let reads: Vec<_> = lengths.map(|length| random(&mut rng, length)).collect();
    let text = fastq(&reads);
    let evidence = |threads, chunk_size| {
        sketched(&text, "k=31,scaled=5,abund", threads, chunk_size)
            .evidence
            .unwrap()
    };
    let serial = evidence(1, 10 << 20);
    for (threads, chunk_size) in [(2, 30_011), (64, 100_000)] {
        assert!(evidence(threads, chunk_size) == serial);
    }
    assert!((MOST_SIGHTINGS / 2..=MOST_SIGHTINGS).contains(&serial.sightings.len()));
    assert!((MOST_READINGS / 2..=MOST_READINGS).contains(&serial.readings.len()));
    let sum = |of: fn(usize) -> usize| reads.iter().map(|read| of(read.len()) as u64).sum();
    let totals = Totals {
        bases: sum(|length| length),
        kmers: sum(|length| length.saturating_sub(30)),
        in_stubs: 38,
        in_long_reads: 1_270_900,
        in_long_contigs: 1_200_000,
    };
    assert_eq!(serial.totals, totals);
}

#[test]
fn a_coarser_scaled_sees_more_reads_and_each_of_them_whole() {
    let mut rng = fastrand::Rng::with_seed(2);
    let reads: Vec<_> = (0..500).map(|_| random(&mut rng, 2000)).collect();
    let evidence = sketched(&fastq(&reads), "k=31,scaled=2,abund", 2, 1 << 16)
        .evidence
        .unwrap();
    let [fine, coarse] = [2, 100].map(|scaled| evidence.reads_at(Scaled::new(scaled).unwrap()));
    assert!(
        fine.rate < 0.2 && coarse.rate == 1.0,
        "{} {}",
        fine.rate,
        coarse.rate
    );
    assert_eq!(coarse.reads().count(), 500);
    // A read has 1,970 k-mers, of which half survive.
    assert!(fine.reads().all(|read| (880..1090).contains(&read.len())));
    assert!(
        coarse
            .sightings
            .iter()
            .all(|sighting| sighting.quality == 16 * u16::from(b'5'))
    );
}

#[test]
fn the_two_strands_give_the_same_flanks() {
    let forward = random(&mut fastrand::Rng::with_seed(3), 100);
    let reverse = forward
        .bytes()
        .rev()
        .map(|base| char::from(complement(base).to_ascii_lowercase()))
        .collect();
    let evidence = sketched(&fastq(&[forward, reverse]), "k=31,scaled=1,abund", 1, 50)
        .evidence
        .unwrap();
    let mut by_hash = BTreeMap::<u64, Vec<Reading>>::new();
    for reading in evidence.readings {
        by_hash.entry(reading.hash).or_default().push(reading);
    }
    assert_eq!(by_hash.len(), 70);
    for pair in by_hash.values() {
        assert_eq!(pair[0].flanks, pair[1].flanks);
        assert_eq!(
            (pair[0].offset + pair[1].offset, pair[0].reverse),
            (69, !pair[1].reverse)
        );
    }
}
