//! Finds hashes in a sketch in constant time. Hashes are uniform, so their top bits index a table.

use crate::cpu::{self, prefetch};

/// How many hashes ahead the table is prefetched.
const AHEAD: usize = 32;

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
    shift: u32,
}

impl Lookup {
    pub fn new(hashes: &[u64]) -> Self {
        assert!(
            u32::try_from(hashes.len()).is_ok(),
            "a sketch holds fewer than 2^32 hashes"
        );
        let largest = hashes.last().copied().unwrap_or(0);
        let shift = (u64::BITS - largest.leading_zeros())
            .saturating_sub((hashes.len() / 2).max(2).ilog2())
            .max(5);
        let mut slots = vec![Slot::default(); (largest >> shift) as usize + 1];
        for (position, &hash) in hashes.iter().enumerate().rev() {
            let slot = &mut slots[(hash >> shift) as usize];
            *slot = Slot {
                start: position as u32,
                occupied: slot.occupied | 1 << (hash >> (shift - 5) & 31),
            };
        }
        Self { slots, shift }
    }

    /// The earliest position that `hash` can have, or `u32::MAX` if it is certainly absent.
    #[inline(always)]
    fn earliest(&self, hash: u64) -> u32 {
        let Slot { start, occupied } = self
            .slots
            .get((hash >> self.shift) as usize)
            .copied()
            .unwrap_or_default();
        let bit = 1 << (hash >> (self.shift - 5) & 31);
        std::hint::select_unpredictable(
            occupied & bit != 0,
            start + (occupied & (bit - 1)).count_ones(),
            u32::MAX,
        )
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
        // Two passes without unpredictable branches, so that cache misses overlap.
        let (mut positions, mut likely, mut count) =
            (vec![0; others.len()], vec![0; others.len()], 0);
        for (index, &hash) in others.iter().enumerate() {
            prefetch(
                &self.slots,
                others
                    .get(index + AHEAD)
                    .map_or(0, |ahead| (ahead >> self.shift) as usize),
            );
            let earliest = self.earliest(hash);
            (positions[count], likely[count]) = (earliest, hash);
            count += usize::from(earliest != u32::MAX);
        }
        let mut found = 0;
        for (index, &hash) in likely[..count].iter().enumerate() {
            prefetch(
                hashes,
                positions
                    .get(index + AHEAD)
                    .map_or(0, |&ahead| ahead as usize),
            );
            let mut position = positions[index];
            let mut there = hashes.get(position as usize).copied();
            if there.is_some_and(|there| there < hash) {
                let rest = &hashes[position as usize..];
                let reach = std::iter::successors(Some(2), |reach| Some(4 * reach))
                    .find(|&reach| rest.get(reach).is_none_or(|&far| far >= hash));
                position +=
                    rest[..reach?.min(rest.len())].partition_point(|&other| other < hash) as u32;
                there = hashes.get(position as usize).copied();
            }
            positions[found] = position;
            found += usize::from(there == Some(hash));
        }
        (found >= at_least).then(|| positions[..found].to_vec())
    }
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
        ] {
            let mut hashes: Vec<_> = (0..count).map(|_| rng.u64(..=limit)).collect();
            hashes.sort_unstable();
            hashes.dedup();
            let probes: Vec<_> = hashes
                .iter()
                .flat_map(|&h| [h, h ^ 1])
                .chain([0, u64::MAX])
                .collect();
            let expected = probes
                .iter()
                .filter_map(|probe| hashes.binary_search(probe).ok())
                .map(|n| n as u32);
            let (lookup, expected) = (Lookup::new(&hashes), Vec::from_iter(expected));
            assert_eq!(
                Vec::from_iter(
                    probes
                        .iter()
                        .filter_map(|&probe| lookup.position(&hashes, probe))
                ),
                expected
            );
            assert_eq!(lookup.positions(&hashes, &probes, 0), Some(expected));
        }
    }
}
