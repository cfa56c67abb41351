//! Finds hashes in a sketch in constant time. Hashes are uniform, so their top bits index a table.

use rayon::prelude::*;

use crate::base::cpu::{self, prefetch};

/// How many hashes ahead the table is prefetched.
const AHEAD: usize = 32;
/// The bits of a hash, below those that choose its slot, that choose one of the 32 in [`Slot::occupied`].
const BITS_IN_SLOT: u32 = 5;
/// A larger table is filled by several threads.
const SLOTS_PER_TASK: usize = 1 << 15;
/// Stands for no position. An `Option` would bring a branch into the loop.
const ABSENT: u32 = u32::MAX;

/// The hashes that share their top bits.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// The position of the first.
    start: u32,
    /// A bit for each value that their next five bits take. It rules out most absent hashes, and
    /// counting its bits gives the position of most present ones.
    occupied: u32,
}

/// A table for one ascending list of fewer than 2³² hashes. Its methods take that list again.
pub(crate) struct Lookup {
    slots: Vec<Slot>,
    /// A hash is in slot `hash >> shift`.
    shift: u32,
}

impl Lookup {
    pub fn new(hashes: &[u64]) -> Self {
        assert!(
            u32::try_from(hashes.len()).is_ok(),
            "a sketch holds fewer than 2^32 hashes"
        );
        let largest = hashes.last().copied().unwrap_or(0);
        let hash_bits = u64::BITS - largest.leading_zeros();
        // With a few hashes in each slot, the table is no larger than half the list.
        let slot_bits = (hashes.len() / 2).max(2).ilog2();
        let shift = hash_bits.saturating_sub(slot_bits).max(BITS_IN_SLOT);
        let mut slots = vec![Slot::default(); (largest >> shift) as usize + 1];
        if slots.len() <= SLOTS_PER_TASK {
            fill_slots(&mut slots, 0, hashes, shift);
        } else {
            let tasks = slots.par_chunks_mut(SLOTS_PER_TASK).enumerate();
            tasks.for_each(|(task, slots)| fill_slots(slots, task * SLOTS_PER_TASK, hashes, shift));
        }
        Self { slots, shift }
    }

    /// The earliest position that `hash` can have, or [`ABSENT`] if it certainly has none.
    #[inline(always)]
    fn earliest(&self, hash: u64) -> u32 {
        let slot = self.slots.get((hash >> self.shift) as usize);
        let Slot { start, occupied } = slot.copied().unwrap_or_default();
        let bit = bit_in_slot(hash, self.shift);
        // Each lower bit that is set stands for at least one smaller hash in the slot.
        let smaller = (occupied & (bit - 1)).count_ones();
        std::hint::select_unpredictable(occupied & bit != 0, start + smaller, ABSENT)
    }

    /// The position of `hash` in `hashes`. For many hashes, [`Lookup::positions`] is faster.
    pub fn position(&self, hashes: &[u64], hash: u64) -> Option<u32> {
        let earliest = self.earliest(hash);
        let rest = hashes.get(earliest as usize..)?;
        let further = rest.iter().position(|&other| other >= hash)?;
        (rest[further] == hash).then(|| earliest + further as u32)
    }

    /// The positions in `hashes` of those of `others` that are there, if there are at least `at_least`.
    pub fn positions(&self, hashes: &[u64], others: &[u64], at_least: usize) -> Option<Vec<u32>> {
        cpu::with_bit_instructions(
            #[inline(always)]
            || self.find(hashes, others, at_least),
        )
    }

    #[inline(always)]
    fn find(&self, hashes: &[u64], others: &[u64], at_least: usize) -> Option<Vec<u32>> {
        // Two passes without unpredictable branches, so that cache misses overlap. Each writes
        // every item to the end of its list, and lengthens the list only for one that it keeps.
        let mut positions = vec![0; others.len()];
        let mut candidates = vec![0; others.len()];

        // The first pass reads only the table, and keeps the hashes that may be there.
        let mut count = 0;
        for (index, &hash) in others.iter().enumerate() {
            let ahead = others.get(index + AHEAD);
            prefetch(
                &self.slots,
                ahead.map_or(0, |ahead| (ahead >> self.shift) as usize),
            );
            let earliest = self.earliest(hash);
            positions[count] = earliest;
            candidates[count] = hash;
            count += usize::from(earliest != ABSENT);
        }

        // The second looks for those in the list. Nearly all that are there are at their earliest position.
        let mut found = 0;
        for (index, &hash) in candidates[..count].iter().enumerate() {
            let ahead = positions.get(index + AHEAD);
            prefetch(hashes, ahead.map_or(0, |&ahead| ahead as usize));
            let mut position = positions[index];
            let mut there = hashes.get(position as usize).copied();
            if there.is_some_and(|there| there < hash) {
                position += count_smaller(&hashes[position as usize..], hash) as u32;
                there = hashes.get(position as usize).copied();
            }
            positions[found] = position;
            found += usize::from(there == Some(hash));
        }
        (found >= at_least).then(|| positions[..found].to_vec())
    }
}

/// Enters those of `hashes` that belong in `slots`, which are the table's from number `first` on.
fn fill_slots(slots: &mut [Slot], first: usize, hashes: &[u64], shift: u32) {
    let before = |slot: usize| hashes.partition_point(|&hash| ((hash >> shift) as usize) < slot);
    // Backwards, so that the start that stays is that of a slot's first hash.
    for position in (before(first)..before(first + slots.len())).rev() {
        let hash = hashes[position];
        let slot = &mut slots[(hash >> shift) as usize - first];
        slot.start = position as u32;
        slot.occupied |= bit_in_slot(hash, shift);
    }
}

/// The bit of [`Slot::occupied`] that stands for `hash`.
#[inline(always)]
fn bit_in_slot(hash: u64, shift: u32) -> u32 {
    1 << ((hash >> (shift - BITS_IN_SLOT)) & ((1 << BITS_IN_SLOT) - 1))
}

/// How many of the ascending `hashes` are below `hash`. That is nearly always one, so the search
/// widens from the start. It stays logarithmic even for hashes that are not uniform.
#[inline(always)]
fn count_smaller(hashes: &[u64], hash: u64) -> usize {
    let mut reach = 2;
    while hashes.get(reach).is_some_and(|&far| far < hash) {
        reach *= 4;
    }
    hashes[..reach.min(hashes.len())].partition_point(|&other| other < hash)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_binary_search() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (count, limit) in [
            (0, 10),
            (1, 1),
            (50, 100),
            (3000, 1 << 20),
            (3000, u64::MAX),
            (8 * SLOTS_PER_TASK, u64::MAX / 1000),
        ] {
            let mut hashes: Vec<_> = (0..count).map(|_| rng.u64(..=limit)).collect();
            hashes.sort_unstable();
            hashes.dedup();
            let probes: Vec<_> = hashes
                .iter()
                .flat_map(|&h| [h, h ^ 1])
                .chain([0, u64::MAX])
                .collect();
            let searched = probes
                .iter()
                .filter_map(|probe| hashes.binary_search(probe).ok());
            let expected: Vec<_> = searched.map(|position| position as u32).collect();

            let lookup = Lookup::new(&hashes);
            let one_by_one = probes
                .iter()
                .filter_map(|&probe| lookup.position(&hashes, probe));
            assert_eq!(Vec::from_iter(one_by_one), expected);
            assert_eq!(lookup.positions(&hashes, &probes, 0), Some(expected));
        }
    }
}
