//! Collects a sample's evidence from the batches of many threads.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::census::{self, Census};
use super::samples::{MOST_READINGS, MOST_SIGHTINGS, prune_readings, prune_sightings};
use super::{Evidence, FileFacts, Flank, LONG_CONTIG, LONG_READ, Reading, Sighting, Totals, mix};
use crate::Params;
use crate::base::cpu;
use crate::base::hash::complement;
use crate::formats::sequence::{Batch, Read, STRETCH, Summary};
use crate::sketcher::pipeline::lock;
use crate::sketcher::tally::Located;

/// Enough of a header to recognise an assembler's names.
const NAME_LENGTH: usize = 200;

pub(in crate::sketcher) struct Collector {
    k: usize,
    /// The limits of the two samples. Threads read them to skip what would be dropped anyway.
    priority_limit: AtomicU64,
    max_reading: AtomicU64,
    evidence: Mutex<Evidence>,
}

/// One stretch of one record, as it lies in a batch.
struct Stretch {
    file: u32,
    record: u64,
    read: Read,
    /// The letters of the batch that the stretch's k-mers are made of.
    letters: Range<usize>,
    /// Where in the record those letters start.
    offset: u64,
}

impl Collector {
    pub fn new(params: &Params, files: usize) -> Self {
        Self {
            k: params.ksize.get() as usize,
            priority_limit: u64::MAX.into(),
            max_reading: u64::MAX.into(),
            evidence: Mutex::new(Evidence {
                files: vec![FileFacts::default(); files],
                ..Evidence::default()
            }),
        }
    }

    /// Takes the `survivors` of a batch of the sample's file number `file`, and empties that list.
    pub fn add(&self, file: usize, batch: &Batch, survivors: &mut Vec<Located>) {
        sort_by_start(survivors, batch.letters.len());
        let mut found = Evidence {
            totals: self.totals(batch),
            census: self.census(batch),
            ..Evidence::default()
        };
        let (mut rest, mut number) = (&survivors[..], 0);
        while let Some(first) = rest.first() {
            number += batch.reads[number..]
                .iter()
                .take_while(|read| read.end as usize <= first.start)
                .count();
            let stretch = self.stretch(file, batch, number, first.start);
            let count = rest
                .iter()
                .take_while(|survivor| survivor.start + self.k <= stretch.letters.end)
                .count();
            self.sample(batch, &stretch, &rest[..count], &mut found);
            rest = &rest[count..];
        }
        survivors.clear();

        let mut evidence = lock(&self.evidence);
        evidence.totals.add(&found.totals);
        evidence.census.add(&found.census);
        evidence.sightings.append(&mut found.sightings);
        evidence.readings.append(&mut found.readings);
        // Pruning sorts, so it waits until a sample has twice its final size, and is done outside
        // the lock. A part of a sample gives a limit that is no lower than that of the whole.
        let mut sightings = take_if_over(&mut evidence.sightings, 2 * MOST_SIGHTINGS);
        let mut readings = take_if_over(&mut evidence.readings, 2 * MOST_READINGS);
        drop(evidence);
        if !sightings.is_empty() {
            self.prune_sightings(&mut sightings);
            lock(&self.evidence).sightings.splice(..0, sightings);
        }
        if !readings.is_empty() {
            self.prune_readings(&mut readings);
            lock(&self.evidence).readings.splice(..0, readings);
        }
    }

    pub fn end_file(&self, file: usize, summary: &Summary) {
        let first_name = summary
            .first_name
            .iter()
            .flat_map(|name| name.chars())
            .take(NAME_LENGTH)
            .collect();
        lock(&self.evidence).files[file] = FileFacts {
            records: summary.records,
            bases: summary.letters,
            longest: summary.longest,
            has_qualities: summary.fastq,
            first_name,
        };
    }

    /// Takes everything that was collected.
    pub fn finish(&self) -> Evidence {
        let mut evidence = std::mem::take(&mut *lock(&self.evidence));
        self.prune_sightings(&mut evidence.sightings);
        self.prune_readings(&mut evidence.readings);
        evidence.sightings.shrink_to_fit();
        evidence.readings.shrink_to_fit();
        Evidence {
            priority_limit: self.priority_limit.load(Relaxed),
            ..evidence
        }
    }

    fn prune_sightings(&self, sightings: &mut Vec<Sighting>) {
        let limit = prune_sightings(sightings, self.priority_limit.load(Relaxed), MOST_SIGHTINGS);
        self.priority_limit.fetch_min(limit, Relaxed);
    }

    fn prune_readings(&self, readings: &mut Vec<Reading>) {
        let max_hash = prune_readings(readings, self.max_reading.load(Relaxed), MOST_READINGS);
        self.max_reading.fetch_min(max_hash, Relaxed);
    }

    fn totals(&self, batch: &Batch) -> Totals {
        let mut totals = Totals::default();
        // Only the first read can have letters that an earlier batch had.
        let (mut start, mut seen) = (0, batch.seen as u64);
        for read in &batch.reads {
            let letters = u64::from(read.end - start);
            let bases = letters - seen;
            totals.bases += bases;
            totals.kmers += letters.saturating_sub(seen.max(self.k as u64 - 1));
            totals.in_stubs += bases * u64::from((read.length as usize) < self.k);
            totals.in_long_reads += bases * u64::from(read.length >= LONG_READ);
            totals.in_long_contigs += bases * u64::from(read.length >= LONG_CONTIG);
            (start, seen) = (read.end + 1, 0);
        }
        totals
    }

    fn census(&self, batch: &Batch) -> Census {
        let mut census = Census::default();
        let before = batch.first_record.saturating_sub(1);
        let first = before.next_multiple_of(census::ONE_IN) - before;
        let chosen = batch.reads.iter().skip(first as usize);
        for read in chosen.step_by(census::ONE_IN as usize) {
            if read.length < LONG_READ {
                let letters = (read.end - read.length) as usize..read.end as usize;
                census.count(&batch.letters[letters], self.k);
            }
        }
        census
    }

    /// The stretch of the batch's read `number` in which the k-mer at `kmer_start` ends.
    fn stretch(&self, file: usize, batch: &Batch, number: usize, kmer_start: usize) -> Stretch {
        let read = batch.reads[number];
        let (read_start, read_offset) = match number {
            0 => (0, batch.first_offset),
            _ => (batch.reads[number - 1].end as usize + 1, 0),
        };
        let last_base = read_offset + (kmer_start + self.k - 1 - read_start) as u64;
        let boundary = last_base - last_base % STRETCH;
        let offset = boundary.saturating_sub(self.k as u64 - 1);
        let in_batch = |offset: u64| read_start + (offset - read_offset) as usize;
        Stretch {
            file: file as u32,
            record: batch.first_record - 1 + number as u64,
            read,
            letters: in_batch(offset)..in_batch(boundary + STRETCH).min(read.end as usize),
            offset,
        }
    }

    /// Adds to `found` what the two samples want of a stretch's survivors.
    fn sample(
        &self,
        batch: &Batch,
        stretch: &Stretch,
        survivors: &[Located],
        found: &mut Evidence,
    ) {
        let offset =
            |survivor: &Located| stretch.offset + (survivor.start - stretch.letters.start) as u64;
        let key = survivors
            .iter()
            .fold(mix(stretch.read.length.into()), |key, survivor| {
                mix((key ^ survivor.hash).wrapping_add(offset(survivor)))
            });
        let (priority_limit, max_reading) = (
            self.priority_limit.load(Relaxed),
            self.max_reading.load(Relaxed),
        );
        for survivor in survivors {
            let end = ((offset(survivor) + self.k as u64 - 1) % STRETCH) as u16;
            let sighting = Sighting {
                read: key,
                offset: end,
                hash: survivor.hash,
                quality: stretch.read.quality,
            };
            if sighting.priority() <= priority_limit {
                found.sightings.push(sighting);
            }
            if survivor.hash <= max_reading {
                found
                    .readings
                    .push(self.reading(batch, stretch, survivor, offset(survivor)));
            }
        }
    }

    fn reading(
        &self,
        batch: &Batch,
        stretch: &Stretch,
        survivor: &Located,
        offset: u64,
    ) -> Reading {
        let before = &batch.letters[stretch.letters.start..survivor.start];
        let (kmer, after) = batch.letters[survivor.start..stretch.letters.end].split_at(self.k);
        let other_strand = |&letter: &u8| complement(letter.to_ascii_uppercase());
        let reverse = kmer
            .iter()
            .rev()
            .map(other_strand)
            .lt(kmer.iter().map(u8::to_ascii_uppercase));
        // Each flank runs away from the k-mer, so on the other strand the two just change places.
        let mut flanks = [
            Flank::new(before.iter().rev().map(other_strand)),
            Flank::new(after.iter().copied()),
        ];
        if reverse {
            flanks.reverse();
        }
        Reading {
            hash: survivor.hash,
            file: stretch.file,
            record: stretch.record,
            offset: u32::try_from(offset).unwrap_or(u32::MAX),
            length: stretch.read.length,
            reverse,
            flanks,
        }
    }
}

/// No two start at one letter, so a survivor's place is the number of letters before it at which one
/// does. Counting those is much faster than comparing, where a fine scaled keeps most k-mers.
fn sort_by_start(survivors: &mut [Located], letters: usize) {
    let bit = |start: usize| 1u64 << (start % 64);
    let mut is_start = vec![0; letters / 64 + 1];
    for survivor in &*survivors {
        is_start[survivor.start / 64] |= bit(survivor.start);
    }
    cpu::with_bit_instructions(
        #[inline(always)]
        || {
            let mut sum = 0;
            let before = Vec::from_iter(is_start.iter().map(|word| {
                let before = sum;
                sum += word.count_ones();
                before
            }));
            for survivor in Vec::from(&*survivors) {
                let word = survivor.start / 64;
                let within = (is_start[word] & (bit(survivor.start) - 1)).count_ones();
                survivors[(before[word] + within) as usize] = survivor;
            }
        },
    );
}

fn take_if_over<T>(items: &mut Vec<T>, most: usize) -> Vec<T> {
    if items.len() > most {
        std::mem::take(items)
    } else {
        Vec::new()
    }
}

impl Totals {
    fn add(&mut self, other: &Self) {
        self.bases += other.bases;
        self.kmers += other.kmers;
        self.in_stubs += other.in_stubs;
        self.in_long_reads += other.in_long_reads;
        self.in_long_contigs += other.in_long_contigs;
    }
}
