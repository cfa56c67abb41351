//! For each seed of the genomes, its [holder](super::holder). A lookup reads one cache line.
//!
//! As in Kraken 2 (Wood, Lu and Langmead, 2019), a cell has only part of a seed's key, and a seed of
//! several genomes gets their lowest common ancestor.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::holder::{self, Holder, NOBODY};
use super::seed::Seed;
use super::tree::Tree;
use crate::base::cpu::{prefetch, with_bit_instructions};

/// Threads fill different shards at the same time.
pub(crate) const SHARDS: usize = 128;
const CELLS: usize = 16;
/// How many cells of a bucket are used on average. One seed in 180 then finds its bucket full.
const LOAD: usize = 10;
/// How many seeds ahead a bucket is asked for, which hides the wait for memory.
const LOOK_AHEAD: usize = 24;
const EMPTY: u32 = u32::MAX;

/// Each cell has a fingerprint in its high bits, and a holder in its low ones.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket([u32; CELLS]);

impl Bucket {
    /// The holder in the cell that has the fingerprint. Without one, the result is larger than any holder.
    #[inline(always)]
    fn find(&self, fingerprint: u32) -> u32 {
        self.0
            .iter()
            .fold(u32::MAX, |least, cell| least.min(cell ^ fingerprint))
    }

    fn largest(&self) -> u32 {
        self.0.iter().fold(0, |largest, &cell| largest.max(cell))
    }

    /// Changes the first cell that has the value `old`.
    #[inline(always)]
    fn replace(&mut self, old: u32, new: u32) {
        let equal = (0..CELLS).fold(0u32, |bits, cell| {
            bits | u32::from(self.0[cell] == old) << cell
        });
        self.0[equal.trailing_zeros() as usize % CELLS] = new;
    }
}

/// How a key's bits are shared out: from the top, the shard, the bucket and the fingerprint.
#[derive(Clone, Copy)]
struct Layout {
    buckets_per_shard: usize,
    /// The bits of a cell that are for its holder.
    places: u32,
}

impl Layout {
    fn new(buckets_per_shard: usize, tree: &Tree) -> Self {
        let places = holder::holder(tree.len().next_power_of_two() as u32, 0) - 1;
        Self {
            buckets_per_shard,
            places,
        }
    }
    #[inline(always)]
    fn shard(key: u64) -> usize {
        (key >> (64 - SHARDS.ilog2())) as usize
    }

    #[inline(always)]
    fn bucket(self, key: u64) -> usize {
        ((u128::from(key << SHARDS.ilog2()) * self.buckets_per_shard as u128) >> 64) as usize
    }

    /// The fingerprint of an empty cell is never given.
    #[inline(always)]
    fn fingerprint(self, key: u64) -> u32 {
        (key as u32).min(!self.places - 1) & !self.places
    }
}

/// A table that is being filled. What it comes to hold does not depend on the order of the seeds.
pub(super) struct Builder<'a> {
    tree: &'a Tree,
    layout: Layout,
    shards: Vec<Mutex<Box<[Bucket]>>>,
}

/// A thread's memory for sorting keys by their shard.
#[derive(Default)]
pub(super) struct Bins(Vec<Vec<u64>>);

impl<'a> Builder<'a> {
    /// A table for about this many distinct seeds.
    pub fn new(seeds: usize, tree: &'a Tree) -> Self {
        let layout = Layout::new(seeds.div_ceil(LOAD * SHARDS).max(1), tree);
        let shard = |_| Mutex::new(vec![Bucket([EMPTY; _]); layout.buckets_per_shard].into());
        Self {
            tree,
            layout,
            shards: (0..SHARDS).into_par_iter().map(shard).collect(),
        }
    }

    /// Adds seeds of a genome that is this holder.
    pub fn add(&self, seeds: &[Seed], holder: Holder, Bins(bins): &mut Bins) {
        bins.resize(SHARDS, Vec::new());
        for seed in seeds {
            bins[Layout::shard(seed.key)].push(seed.key);
        }
        // Starting at a random shard keeps threads from queueing behind one another.
        let first = seeds.first().map_or(0, |seed| Layout::shard(seed.key));
        for number in (first..SHARDS).chain(0..first) {
            if !bins[number].is_empty() {
                let mut shard = self.shards[number]
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner);
                with_bit_instructions(
                    #[inline(always)]
                    || self.add_to_shard(&mut shard, &bins[number], holder),
                );
                bins[number].clear();
            }
        }
    }

    #[inline(always)]
    fn add_to_shard(&self, shard: &mut [Bucket], keys: &[u64], holder: Holder) {
        let layout = self.layout;
        for &key in keys.iter().take(LOOK_AHEAD) {
            prefetch(shard, layout.bucket(key));
        }
        for (number, &key) in keys.iter().enumerate() {
            if let Some(&later) = keys.get(number + LOOK_AHEAD) {
                prefetch(shard, layout.bucket(later));
            }
            let bucket = &mut shard[layout.bucket(key)];
            let fingerprint = layout.fingerprint(key);
            let known = bucket.find(fingerprint);
            if known <= layout.places {
                let common = holder::common(self.tree, known, holder);
                bucket.replace(fingerprint | known, fingerprint | common);
            } else {
                // A full bucket keeps the smallest fingerprints, whichever came first.
                let largest = bucket.largest();
                bucket.replace(largest, largest.min(fingerprint | holder));
            }
        }
    }

    pub fn finish(self) -> Table {
        let unlocked = |shard: Mutex<_>| shard.into_inner().unwrap_or_else(PoisonError::into_inner);
        Table {
            layout: self.layout,
            shards: self.shards.into_iter().map(unlocked).collect(),
        }
    }
}

pub(crate) struct Table {
    layout: Layout,
    shards: Vec<Box<[Bucket]>>,
}

/// A shard as it is stored: its cells in little-endian order, sorted within each bucket.
impl Table {
    /// The bytes of each stored shard of a table with this many buckets in each.
    pub fn shard_bytes(buckets: usize) -> usize {
        buckets * size_of::<Bucket>()
    }

    pub fn buckets_per_shard(&self) -> usize {
        self.layout.buckets_per_shard
    }

    /// Cells come in the order of their threads, which sorting keeps out of the bytes.
    pub fn store_shard(&self, number: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(size_of_val(&*self.shards[number]));
        for &Bucket(mut cells) in &self.shards[number] {
            cells.sort_unstable();
            bytes.extend_from_slice(cells.map(u32::to_le_bytes).as_flattened());
        }
        bytes
    }

    /// A table for `tree`. On any thread, `read` fills its bytes with the stored shard of that number.
    pub fn load<E: Send>(
        buckets: usize,
        tree: &Tree,
        read: impl Fn(usize, &mut [u8]) -> Result<(), E> + Sync,
    ) -> Result<Self, E> {
        let shard = |bytes: &mut Vec<u8>, number| {
            read(number, bytes)?;
            let bucket = |cells: &[[u8; 4]; CELLS]| Bucket(cells.map(u32::from_le_bytes));
            Ok(bytes
                .as_chunks()
                .0
                .as_chunks()
                .0
                .iter()
                .map(bucket)
                .collect())
        };
        let shards = (0..SHARDS)
            .into_par_iter()
            .map_init(|| vec![0; Self::shard_bytes(buckets)], shard);
        Ok(Self {
            layout: Layout::new(buckets, tree),
            shards: shards
                .collect::<Vec<_>>()
                .into_iter()
                .collect::<Result<_, E>>()?,
        })
    }
}

impl Table {
    /// Gives each seed its holder here, unless it has a smaller one already.
    pub(super) fn look_up(&self, seeds: &[Seed], holders: &mut [Holder]) {
        let layout = self.layout;
        with_bit_instructions(
            #[inline(always)]
            || {
                for (number, (seed, holder)) in seeds.iter().zip(holders).enumerate() {
                    if let Some(later) = seeds.get(number + LOOK_AHEAD) {
                        prefetch(
                            &self.shards[Layout::shard(later.key)],
                            layout.bucket(later.key),
                        );
                    }
                    let bucket = &self.shards[Layout::shard(seed.key)][layout.bucket(seed.key)];
                    let found = bucket.find(layout.fingerprint(seed.key));
                    *holder = (*holder).min(if found <= layout.places {
                        found
                    } else {
                        NOBODY
                    });
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::classify::tree::Place;
    use crate::classify::tree::tests::two_species;

    const NOWHERE: Place = Place::MAX >> 2;

    fn seeds(kmers: std::ops::Range<u64>) -> Vec<Seed> {
        kmers.map(|kmer| Seed::new(0, kmer)).collect()
    }

    fn places_of(genomes: &[(&[Seed], Place)], room: usize, wanted: &[Seed]) -> Vec<Place> {
        let (tree, ..) = two_species();
        let builder = Builder::new(room, &tree);
        for &(seeds, place) in genomes {
            builder.add(seeds, holder::holder(place, 0), &mut Bins::default());
        }
        let mut holders = vec![NOBODY; wanted.len()];
        builder.finish().look_up(wanted, &mut holders);
        holders.into_iter().map(holder::place_of).collect()
    }

    #[test]
    fn a_seed_of_two_genomes_has_their_common_ancestor() {
        let (tree, one, other) = two_species();
        let genomes = [
            (&seeds(0..20_000)[..], one),
            (&seeds(10_000..30_000), other),
        ];
        let places = places_of(&genomes, 30_000, &seeds(0..40_000));
        let expected = [one, tree.common(one, other), other, NOWHERE];
        for (places, expected) in places.chunks(10_000).zip(expected) {
            assert!(
                places
                    .iter()
                    .all(|place| [expected, NOWHERE].contains(place))
            );
            assert!(places.iter().filter(|&&place| place == expected).count() > 9900);
        }
    }

    #[test]
    fn even_an_overfull_table_does_not_depend_on_the_order() {
        let (_, one, other) = two_species();
        let (first, second, all) = (seeds(0..9000), seeds(4000..12_000), seeds(0..12_000));
        let places = places_of(&[(&first, one), (&second, other)], 5000, &all);
        assert!(places.contains(&NOWHERE));
        assert!(places == places_of(&[(&second, other), (&first, one)], 5000, &all));
    }
}
