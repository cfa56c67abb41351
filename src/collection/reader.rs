//! Reads parts of a collection on many threads within a bound on memory, and hands the results
//! over in order.
//!
//! Parts are taken in windows of a bounded weight, which is about their number of hashes. The parts
//! of a window are read side by side. A part that is too heavy for a window is read alone, and its
//! signatures are worked on in parallel batches instead.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Collection;
use crate::base::error::tolerate;
use crate::formats::signature::{Record, Signature};
use crate::{Error, Result, Stop};

/// About how many hashes a thread reads before its results are handed over.
const HASHES_PER_THREAD: usize = 1 << 20;
/// The same for all threads together, so that memory stays bounded on large machines.
const HASHES_AT_ONCE: usize = 16 << 20;
/// A hash and its count take 16 bytes, and may be held both parsed and encoded.
const BYTES_PER_HASH_IN_MEMORY: usize = 32;
/// Hashes are random, so none compresses to much less than its eight bytes.
const BYTES_PER_HASH_ON_DISK: u64 = 8;
/// What a signature costs beyond its hashes, in hashes.
const OVERHEAD: usize = 100;
/// A part with this many times the hashes that its size suggests is not held whole. Near-identical
/// genomes in one file can compress a hundredfold.
const MOST_UNDERESTIMATE: usize = 4;
/// Parts differ much in size, so a thread takes few at a time and leaves the rest to idle ones.
const PARTS_PER_TASK: usize = 4;

/// Where a signature is: a file, a part of it that can be read alone, and a place in that part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Locator {
    pub source: usize,
    pub part: usize,
    pub ordinal: usize,
}

pub(crate) struct Found {
    pub signature: Signature,
    pub locator: Locator,
}

/// A part to read.
#[derive(Clone, Copy)]
pub(super) struct Part {
    source: usize,
    /// Which of the source's parts it is.
    number: usize,
    /// A guess at its number of hashes.
    weight: usize,
}

/// The results for the first signatures of a part, or for all of them.
struct Beginning<T> {
    results: Vec<T>,
    is_whole: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    collection: &'a Collection,
    hashes_at_once: usize,
}

impl<'a> Reader<'a> {
    pub fn new(collection: &'a Collection) -> Self {
        Self::within(collection, usize::MAX)
    }

    /// Keeps the signatures that are in flight within about `memory` bytes.
    pub fn within(collection: &'a Collection, memory: usize) -> Self {
        Self {
            collection,
            hashes_at_once: HASHES_AT_ONCE.min(memory / BYTES_PER_HASH_IN_MEMORY),
        }
    }

    /// Weighs a part by its manifest rows, or else by its size on disk.
    pub fn part(&self, source: usize, number: usize, records: Option<&[Record]>) -> Part {
        let weight = match records {
            // A manifest can claim any size, so the sum is kept from overflowing.
            Some(records) => records
                .iter()
                .map(|record| record.hashes.min(HASHES_AT_ONCE) + OVERHEAD)
                .sum(),
            None => {
                let container = &self.collection.sources[source].container;
                (container.stored_size(number) / BYTES_PER_HASH_ON_DISK) as usize + OVERHEAD
            }
        };
        Part {
            source,
            number,
            weight,
        }
    }

    /// Runs `map` on each signature of `parts` on any thread, and `sink` on its results in order.
    pub fn read<T: Send>(
        &self,
        mut parts: &[Part],
        map: impl Fn(Found) -> Result<T> + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.expect_parts(parts.len());
        while !parts.is_empty() {
            Stop::current().check()?;
            let (window, later) = parts.split_at(self.window_length(parts));
            match window {
                [part] => self.stream_part(*part, 0, &map, &mut sink)?,
                _ => self.read_window(window, &map, &mut sink)?,
            }
            parts = later;
        }
        Ok(())
    }

    /// Raises the total that [`Collection::progress`] reports.
    fn expect_parts(&self, count: usize) {
        self.collection
            .parts_wanted
            .fetch_add(count as u64, Relaxed);
    }

    fn window_weight(&self) -> usize {
        (HASHES_PER_THREAD * rayon::current_num_threads()).min(self.hashes_at_once)
    }

    /// How many of the first `parts` are read together. It is at least one.
    fn window_length(&self, parts: &[Part]) -> usize {
        let limit = self.window_weight();
        let threads = rayon::current_num_threads();
        let mut weight = 0;
        for (taken, part) in parts.iter().enumerate() {
            weight += part.weight;
            // A window may be overweight if a thread would otherwise be idle.
            let employs_a_thread = taken < threads && weight <= self.hashes_at_once;
            if part.weight > limit || (weight > limit && !employs_a_thread) {
                return taken.max(1);
            }
        }
        parts.len()
    }

    fn read_window<T: Send>(
        &self,
        window: &[Part],
        map: &(impl Fn(Found) -> Result<T> + Sync),
        sink: &mut impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let fair_share = self.window_weight() / window.len();
        let most_weight = |part: Part| fair_share.max(MOST_UNDERESTIMATE * part.weight);
        let beginnings: Vec<_> = window
            .par_iter()
            .with_max_len(PARTS_PER_TASK)
            .map(|&part| self.begin_part(part, most_weight(part), map))
            .collect();
        for (&part, beginning) in window.iter().zip(beginnings) {
            let Beginning { results, is_whole } = beginning?;
            let done = results.len();
            for result in results {
                sink(result)?;
            }
            if !is_whole {
                self.expect_parts(1);
                self.stream_part(part, done, map, sink)?;
            }
        }
        Ok(())
    }

    /// Reads a part until it ends or has given more than `most_weight` hashes.
    fn begin_part<T>(
        &self,
        part: Part,
        most_weight: usize,
        map: &impl Fn(Found) -> Result<T>,
    ) -> Result<Beginning<T>> {
        let mut results = Vec::new();
        let mut is_whole = true;
        let mut weight = 0;
        let outcome = self.read_part(part, |found| {
            if weight > most_weight {
                is_whole = false;
                // Only an error stops a container's reader. It goes no further than this function.
                return Err(Error::invalid("the part is larger than expected"));
            }
            weight += weight_of(&found);
            results.push(map(found)?);
            Ok(())
        });
        if is_whole {
            outcome?;
        }
        Ok(Beginning { results, is_whole })
    }

    /// Reads a part that may be larger than memory, a batch of signatures at a time, from the
    /// ordinal `first` on.
    fn stream_part<T: Send>(
        &self,
        part: Part,
        first: usize,
        map: &(impl Fn(Found) -> Result<T> + Sync),
        sink: &mut impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut batch = Vec::new();
        let mut weight = 0;
        self.read_part(part, |found| {
            if found.locator.ordinal < first {
                return Ok(());
            }
            weight += weight_of(&found);
            batch.push(found);
            if weight >= self.window_weight() {
                weight = 0;
                work_off(std::mem::take(&mut batch), map, sink)?;
            }
            Ok(())
        })?;
        work_off(batch, map, sink)
    }

    /// A collection that skips unreadable files forgives the container's errors, but never those
    /// of `each`.
    fn read_part(&self, part: Part, mut each: impl FnMut(Found) -> Result<()>) -> Result<()> {
        let container = &self.collection.sources[part.source].container;
        let mut next = Locator {
            source: part.source,
            part: part.number,
            ordinal: 0,
        };
        let mut consumer_failed = false;
        let outcome = container.read(part.number, &mut |signature| {
            let locator = next;
            next.ordinal += 1;
            each(Found { signature, locator }).inspect_err(|_| consumer_failed = true)
        });
        self.collection.parts_read.fetch_add(1, Relaxed);
        if consumer_failed {
            return outcome;
        }
        tolerate(self.collection.force, outcome)?;
        Ok(())
    }
}

fn weight_of(found: &Found) -> usize {
    found.signature.sketch().len() + OVERHEAD
}

fn work_off<T: Send>(
    batch: Vec<Found>,
    map: &(impl Fn(Found) -> Result<T> + Sync),
    sink: &mut impl FnMut(T) -> Result<()>,
) -> Result<()> {
    Stop::current().check()?;
    let results: Vec<_> = batch.into_par_iter().map(map).collect();
    for result in results {
        sink(result?)?;
    }
    Ok(())
}
