//! How often one fragment is read more than once, which would pass for depth.
//!
//! The readings of a k-mer are put together into fragments. Two are of one fragment if they have
//! the k-mer at the same offset on the same strand (a PCR or optical duplicate), or if their
//! records are mates.

use std::collections::BTreeMap;

use crate::sketcher::evidence::{FileFacts, MOST_READINGS_OF_A_HASH, Reading};
use crate::stats::coverage::MIN_HASHES;
use crate::stats::depth::{Copies, MAX_COPIES};
use crate::stats::{root, share};

/// Where reads have taken more of a k-mer's possible offsets, most coincidences are chance.
const MOST_OCCUPANCY: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Fragments {
    pub copies: Copies,
    /// Where mates run past their insert into adapter, the insert has more bases for each of its
    /// k-mers than the read. This is the ratio, which is otherwise 1.
    pub read_through: f64,
}

/// The ways in which files keep the reads of one molecule.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    /// R1 and R2: the same place in two files.
    TwoFiles,
    /// Interleaved mates, PacBio's subreads and nanopore's duplex pairs follow one another.
    Neighbours,
    /// R2 was appended to R1.
    TwoHalves,
}

impl Layout {
    fn relates(self, a: &Reading, b: &Reading, files: &[FileFacts]) -> bool {
        let apart = a.record.abs_diff(b.record);
        match self {
            Self::TwoFiles => a.file != b.file && apart == 0,
            Self::Neighbours => a.file == b.file && apart == 1,
            Self::TwoHalves => {
                a.file == b.file
                    && files
                        .get(a.file as usize)
                        .is_some_and(|file| apart.checked_mul(2) == Some(file.records))
            }
        }
    }

    /// Mates read opposite strands. Records that share a k-mer by chance, or because the file is
    /// sorted by position, are as often on the same strand. So the files need not be declared.
    fn is_used(self, kmers: &[&[Reading]], files: &[FileFacts]) -> bool {
        let (mut same, mut opposite) = (0, 0);
        for (a, b) in kmers.iter().flat_map(|readings| pairs(readings)) {
            if self.relates(a, b, files) {
                *(if a.reverse == b.reverse {
                    &mut same
                } else {
                    &mut opposite
                }) += 1;
            }
        }
        // One pair of reads can share many k-mers, so a few are not yet a pattern.
        let readings: usize = kmers.iter().map(|readings| readings.len()).sum();
        opposite > 4 * same + 5 + readings / 500
    }
}

pub(super) fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items
        .iter()
        .enumerate()
        .flat_map(|(number, a)| items[..number].iter().map(move |b| (a, b)))
}

/// `kmers` has the readings of each k-mer. `None` if they are too few, or too deep to tell.
pub(super) fn measure(kmers: &[&[Reading]], files: &[FileFacts], k: u32) -> Option<Fragments> {
    let layouts = [Layout::TwoFiles, Layout::Neighbours, Layout::TwoHalves];
    let layouts: Vec<_> = layouts
        .into_iter()
        .filter(|layout| layout.is_used(kmers, files))
        .collect();
    let are_mates = |a: &Reading, b: &Reading| {
        a.reverse != b.reverse && layouts.iter().any(|layout| layout.relates(a, b, files))
    };
    let slots = slots(kmers);

    // Each k-mer has one vote, which its fragments share.
    let mut votes = [0.0; MAX_COPIES];
    let (mut voters, mut uncrowded) = (0.0, 0.0);
    for readings in kmers
        .iter()
        .filter(|readings| readings.len() < MOST_READINGS_OF_A_HASH)
    {
        let occupancy = (taken_slots(readings) - 1) as f64 / slots;
        if occupancy <= MOST_OCCUPANCY {
            let sizes = fragment_sizes(readings, are_mates);
            for size in &sizes {
                votes[size.min(&MAX_COPIES) - 1] += 1.0 / sizes.len() as f64;
            }
            voters += 1.0;
            uncrowded += chance_of_being_alone(occupancy);
        }
    }
    if voters < MIN_HASHES as f64 {
        return None;
    }
    let repeated = (1.0 - votes[0] / uncrowded).max(0.0);
    Some(Fragments {
        copies: Copies::shaped_like(votes, repeated),
        read_through: read_through(kmers, are_mates, k),
    })
}

/// The number of equally likely offsets and strands at which two reads would coincide as often as these.
fn slots(kmers: &[&[Reading]]) -> f64 {
    let mut at_offset = BTreeMap::<u32, f64>::new();
    for reading in kmers.iter().copied().flatten() {
        *at_offset.entry(reading.offset).or_default() += 1.0;
    }
    let total: f64 = at_offset.values().sum();
    let coinciding: f64 = at_offset.values().map(|count| count * (count - 1.0)).sum();
    2.0 * total * total / coinciding.max(1.0)
}

fn taken_slots(readings: &[Reading]) -> usize {
    let mut slots: Vec<_> = readings
        .iter()
        .map(|reading| (reading.offset, reading.reverse))
        .collect();
    slots.sort_unstable();
    slots.dedup();
    slots.len()
}

/// The chance that a slot that is taken holds a single fragment, if this share of the slots is.
fn chance_of_being_alone(occupancy: f64) -> f64 {
    let per_slot = -(-occupancy).ln_1p();
    if occupancy > 0.0 {
        per_slot * (1.0 - occupancy) / occupancy
    } else {
        1.0
    }
}

/// The number of readings of each fragment, in ascending order.
fn fragment_sizes(
    readings: &[Reading],
    are_mates: impl Fn(&Reading, &Reading) -> bool,
) -> Vec<usize> {
    let mut fragment_of: Vec<_> = (0..readings.len()).collect();
    for (i, a) in readings.iter().enumerate() {
        for (j, b) in readings[..i].iter().enumerate() {
            if (a.offset, a.reverse) == (b.offset, b.reverse) || are_mates(a, b) {
                let (from, to) = (fragment_of[i], fragment_of[j]);
                fragment_of[..=i]
                    .iter_mut()
                    .filter(|fragment| **fragment == from)
                    .for_each(|fragment| *fragment = to);
            }
        }
    }
    fragment_of.sort_unstable();
    let mut sizes: Vec<_> = fragment_of
        .chunk_by(|a, b| a == b)
        .map(<[usize]>::len)
        .collect();
    sizes.sort_unstable();
    sizes
}

/// A k-mer that both mates have gives the length of the insert: their two offsets and itself.
fn read_through(
    kmers: &[&[Reading]],
    are_mates: impl Fn(&Reading, &Reading) -> bool,
    k: u32,
) -> f64 {
    let bases_per_kmer = |length: f64| length / (length - f64::from(k) + 1.0).max(1.0);
    let (mut excess, mut total) = (0.0, 0.0);
    for readings in kmers {
        total += readings.len() as f64;
        for (a, b) in pairs(readings).filter(|(a, b)| are_mates(a, b)) {
            let insert = f64::from(a.offset) + f64::from(b.offset) + f64::from(k);
            for length in [a.length, b.length].map(f64::from) {
                excess += bases_per_kmer(insert.min(length)) / bases_per_kmer(length) - 1.0;
            }
        }
    }
    1.0 + share(excess, total)
}

/// The share of fragments that are read twice, if `repeated` of them show a k-mer twice and a k-mer
/// is read without error with chance `intact`.
pub(super) fn before_errors(repeated: f64, intact: f64) -> f64 {
    let shown_twice = |twice: f64| twice * intact / (1.0 + twice * (1.0 - intact));
    root(|twice| shown_twice(twice) - repeated, 0.0, 1.0)
        .filter(|_| repeated > 0.0)
        .unwrap_or(repeated)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sketcher::evidence::Flank;

    /// 1,000 k-mers with `depth` fragments each, of which 30% have the reading that `second` gives.
    fn measured(depth: usize, second: impl Fn(Reading) -> Option<Reading>) -> Fragments {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut kmers = vec![Vec::new(); 1000];
        for readings in &mut kmers {
            for _ in 0..depth {
                let first = Reading {
                    hash: 0,
                    file: 0,
                    record: rng.u64(..500_000),
                    offset: rng.u32(..120),
                    length: 150,
                    reverse: rng.bool(),
                    flanks: [Flank::new([].into_iter()); 2],
                };
                readings.push(first);
                readings.extend(second(first).filter(|_| rng.f64() < 0.3));
            }
        }
        let files = vec![
            FileFacts {
                records: 1_000_000,
                ..FileFacts::default()
            };
            2
        ];
        measure(
            &kmers.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            &files,
            31,
        )
        .unwrap()
    }

    fn mate(first: Reading) -> Reading {
        Reading {
            reverse: !first.reverse,
            offset: 119 - first.offset,
            ..first
        }
    }

    #[test]
    fn duplicates_are_found_at_any_depth_and_chance_is_not_taken_for_them() {
        for depth in [1, 8, 100] {
            let copied = measured(depth, |first| {
                Some(Reading {
                    record: first.record + 777,
                    ..first
                })
            });
            assert!(
                (copied.copies.repeated() - 0.3).abs() < 0.03,
                "{depth}: {:?}",
                copied.copies
            );
            assert!(
                measured(depth, |_| None).copies.repeated() < 0.01,
                "{depth}"
            );
        }
    }

    #[test]
    fn mates_are_found_in_two_files_interleaved_and_appended() {
        for (file, later) in [(1, 0), (0, 1), (0, 500_000)] {
            let found = measured(3, |first| {
                Some(Reading {
                    file,
                    record: first.record + later,
                    ..mate(first)
                })
            });
            assert!(
                (found.copies.repeated() - 0.3).abs() < 0.03,
                "{file} {later}: {:?}",
                found.copies
            );
            assert_eq!(found.read_through, 1.0);
        }
    }

    #[test]
    fn neighbours_in_a_sorted_file_are_not_mates() {
        let neighbour = |first: Reading| {
            let reverse = first.record.is_multiple_of(2);
            Some(Reading {
                record: first.record + 1,
                reverse,
                offset: (first.offset + 7) % 120,
                ..first
            })
        };
        assert!(measured(3, neighbour).copies.repeated() < 0.01);
    }

    #[test]
    fn errors_hide_some_duplicates() {
        // Of 100 fragments, 40 are read twice. With 9 in 10 k-mers intact, 32.4 show one twice and 93.6 at all.
        assert!((before_errors(32.4 / 93.6, 0.9) - 0.4).abs() < 1e-6);
    }
}
