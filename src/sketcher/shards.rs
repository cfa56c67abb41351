//! Counts the hashes of a scaled sketch of any size, in at most about 16 bytes for each that is distinct.
//!
//! Hashes are uniform, so their top bits cut them into shards of even size. Each has its own lock and
//! is sorted within the cache, and the sketch is the shards end to end. Within a shard those bits say
//! nothing, so an entry is the hash shifted up, with a count in the bits that this frees.

use std::hint::select_unpredictable;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::pipeline::lock;
use super::radix;
use crate::base::{memory, parallel};
use crate::sketch::{HASHES_IN_PART, Params, Sketch};

const SHARD_BITS: u32 = 8;
const SHARDS: usize = 1 << SHARD_BITS;
/// A shard is not sorted for fewer new entries than this.
const FEWEST_TO_SORT: usize = 512;
/// While a large sketch is put together, the memory of this many shards is given back at once.
const SHARDS_PER_RELEASE: usize = 32;

pub(super) struct Shards {
    packing: Packing,
    shards: Vec<Mutex<Shard>>,
    /// About how many distinct hashes a shard has by now. The first is sorted often, to tell that for all.
    distinct: AtomicUsize,
}

/// How a hash and its count make an entry.
#[derive(Clone, Copy)]
struct Packing {
    /// The bits of a hash below those that choose its shard.
    low_bits: u32,
}

impl Packing {
    fn shard(self, hash: u64) -> usize {
        (hash >> self.low_bits) as usize
    }

    /// The entry of one occurrence.
    fn entry(self, hash: u64) -> u64 {
        hash << (u64::BITS - self.low_bits) | 1
    }

    /// The bits of an entry that are its count. A larger count takes several entries.
    fn count_mask(self) -> u64 {
        u64::MAX >> self.low_bits
    }

    fn is_same_hash(self, entry: u64, other: u64) -> bool {
        entry ^ other <= self.count_mask()
    }

    fn hash(self, shard: usize, entry: u64) -> u64 {
        (shard as u64) << self.low_bits | entry >> (u64::BITS - self.low_bits)
    }
}

#[derive(Default)]
struct Shard {
    entries: Vec<u64>,
    /// How many entries the last sort left.
    sorted: usize,
}

impl Shard {
    /// Also joins the entries of one hash, as far as their counts fit.
    fn sort(&mut self, packing: Packing) {
        radix::sort(&mut self.entries);
        // Whether neighbours join is a coin toss, so it is used as a number, not a branch.
        let mask = packing.count_mask();
        let (mut place, mut last) = (0, self.entries.first().copied().unwrap_or(0));
        for number in 1..self.entries.len() {
            let next = self.entries[number];
            let joins = packing.is_same_hash(next, last) & ((next & mask) + (last & mask) <= mask);
            last = select_unpredictable(joins, last.wrapping_add(next & mask), next);
            place += usize::from(!joins);
            self.entries[place] = last;
        }
        self.entries.truncate(place + 1);
        self.sorted = self.entries.len();
    }

    /// An entry of each hash, and its whole count. The shard must be sorted.
    fn counted(&self, packing: Packing) -> impl Iterator<Item = (u64, u64)> {
        let by_hash = self
            .entries
            .chunk_by(move |&entry, &next| packing.is_same_hash(entry, next));
        by_hash.map(move |entries| {
            let counts = entries.iter().map(|entry| entry & packing.count_mask());
            (entries[0], counts.sum())
        })
    }
}

impl Shards {
    /// For hashes up to `max_hash`.
    pub fn new(max_hash: u64) -> Self {
        let bits = u64::BITS - max_hash.leading_zeros();
        Self {
            packing: Packing {
                low_bits: bits.saturating_sub(SHARD_BITS).max(1),
            },
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            distinct: 0.into(),
        }
    }

    /// Adds one occurrence of each of `hashes`.
    pub fn add(&self, hashes: &[u64]) {
        let packing = self.packing;
        let mut entries = vec![0; hashes.len()];
        let shard = |hash| packing.shard(hash);
        let ends = radix::group(hashes, &mut entries, SHARDS, shard, |hash| {
            packing.entry(hash)
        });

        // All shards come due at about the same time. A thread that waited for a busy one would
        // follow another thread through all of them, so it first does those that are free.
        let start = |number: usize| number.checked_sub(1).map_or(0, |before| ends[before]);
        let part = |number: usize| &entries[start(number)..ends[number]];
        let mut busy = Vec::new();
        for (number, shard) in self.shards.iter().enumerate() {
            match shard.try_lock() {
                Ok(mut shard) => self.append(number, &mut shard, part(number)),
                Err(_) => busy.push(number),
            }
        }
        for number in busy {
            self.append(number, &mut lock(&self.shards[number]), part(number));
        }
    }

    /// Sorts the shard only if that halves it. Where few hashes repeat, as in soil, that is never before the end.
    fn append(&self, number: usize, shard: &mut Shard, entries: &[u64]) {
        shard.entries.extend_from_slice(entries);
        let due = match number {
            0 => shard.sorted + shard.sorted / 8,
            _ => 2 * shard.sorted.max(self.distinct.load(Relaxed)),
        };
        if shard.entries.len() >= due + FEWEST_TO_SORT {
            shard.sort(self.packing);
            if number == 0 {
                self.distinct.store(shard.sorted, Relaxed);
            }
        }
    }

    /// Takes everything that was added.
    pub fn finish(&self, params: Params, threads: usize) -> Sketch {
        let packing = self.packing;
        let shards = self
            .shards
            .iter()
            .map(|shard| std::mem::take(&mut *lock(shard)));
        let shards: Vec<_> = shards.enumerate().collect();
        let entries: usize = shards.iter().map(|(_, shard)| shard.entries.len()).sum();
        let threads = threads.min(entries / HASHES_IN_PART);
        let is_large = entries >= SHARDS * HASHES_IN_PART / 8;

        let parts = parallel::collect(threads, shards.into_iter(), |(number, mut shard)| {
            shard.sort(packing);
            let len = shard.counted(packing).count();
            ((number, shard), len)
        });
        Sketch::from_parts(params, threads, parts, |(number, shard), room| {
            for (entry, count) in shard.counted(packing) {
                room.push(packing.hash(number, entry), count);
            }
            drop(shard);
            if is_large && (number + 1) % SHARDS_PER_RELEASE == 0 {
                memory::release_freed();
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_count_as_one_sort_does_also_beyond_the_count_of_an_entry() {
        let mut rng = fastrand::Rng::with_seed(1);
        for scaled in [1, 3, 1000, u32::MAX] {
            let params: Params = format!("scaled={scaled},abund").parse().unwrap();
            let max_hash = params.sampling.max_hash();
            let mut known = vec![0, max_hash];
            known.extend((0..200_000).map(|_| rng.u64(..=max_hash)));
            // The first few are drawn thousands of times, and most of the others about once.
            let mut draw = || known[(rng.f64().powi(4) * known.len() as f64) as usize];
            let occurrences: Vec<_> = (0..600_000).map(|_| draw()).collect();

            let shards = Shards::new(max_hash);
            parallel::collect(3, occurrences.chunks(10_000), |hashes| shards.add(hashes));
            assert!(shards.finish(params, 3) == Sketch::from_occurrences(params, occurrences));
        }
    }
}
