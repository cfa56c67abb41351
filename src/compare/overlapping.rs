//! Which sketches share hashes, and how many. Inverted lists answer that, so the time follows the
//! overlaps and not the number of pairs.
//!
//! [`OverlappingPairs`] is for the pairs within one set, and [`SketchSet`] for one sketch after
//! another against a set. All sketches must have the same k, molecule, seed and scaled.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::intersections::{self, Intersections};
use crate::Result;
use crate::sketch::{Holders, Inverted, Lookup, Sketch};

/// A thread takes so many sketches at a time that they can have about this many overlaps.
const OVERLAPS_PER_THREAD: usize = 1 << 18;
/// It takes at least this many, or the threads would mostly wait for one another.
const LEAST_PER_THREAD: usize = 4;
/// Looking at every counter in turn is about this many times faster than visiting them by lists.
const SWEEP_ADVANTAGE: usize = 4;

/// A sketch of the set, by its position, and how many hashes it shares with the one in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Overlap {
    pub other: usize,
    pub shared: usize,
}

/// How many sketches to work on side by side, if each can overlap with this many `others` and the
/// results are to take a bounded amount of memory.
pub(crate) fn sketches_at_once(others: usize) -> usize {
    let per_thread = (OVERLAPS_PER_THREAD / others.max(1)).max(LEAST_PER_THREAD);
    rayon::current_num_threads() * per_thread
}

/// All pairs of a set of sketches that share a hash.
pub(crate) struct OverlappingPairs {
    intersections: Intersections,
    tallies: Tallies,
    done: AtomicU64,
}

impl OverlappingPairs {
    /// Takes up to about the memory of the sketches, which it does not need afterwards.
    pub fn new(sketches: &[Sketch]) -> Result<Self> {
        Ok(Self {
            intersections: Intersections::new(sketches, None)?,
            tallies: Tallies::new(sketches.len()),
            done: AtomicU64::new(0),
        })
    }

    /// Runs `map` on any thread with the position of each sketch and its overlaps with the later
    /// ones, in their order. `sink` gets the results in the order of the sketches.
    pub fn for_each<T: Send>(
        &self,
        map: impl Fn(usize, Vec<Overlap>) -> T + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let count = self.tallies.sketches;
        let window = sketches_at_once(count);
        for start in (0..count).step_by(window) {
            let results: Vec<T> = (start..count.min(start + window))
                .into_par_iter()
                .map(|sketch| map(sketch, self.with_later(sketch)))
                .collect();
            self.done.fetch_add(results.len() as u64, Relaxed);
            results.into_iter().try_for_each(&mut sink)?;
        }
        Ok(())
    }

    /// How many sketches are done, and how many there are.
    pub fn progress(&self) -> (u64, u64) {
        (self.done.load(Relaxed), self.tallies.sketches as u64)
    }

    /// The overlaps of one sketch with the later ones, in their order.
    pub fn with_later(&self, sketch: usize) -> Vec<Overlap> {
        let first = sketch + 1;
        let (holders, positions) = self.intersections.rare_of(sketch);
        self.tallies.lend(|counts| {
            let has_frequent = self.intersections.count_frequent(sketch, first, counts);
            holders.count(positions, counts);
            if has_frequent {
                // A good share of all sketches holds such a hash, so few counters are idle.
                sweep(counts, first)
            } else {
                drain(counts, first, holders, positions)
            }
        })
    }
}

/// Sketches that are ready for others to be looked up in them.
pub(crate) struct SketchSet {
    /// Every hash that one of them holds, in ascending order.
    dictionary: Vec<u64>,
    lookup: Lookup,
    holders: Holders,
    tallies: Tallies,
}

impl SketchSet {
    pub fn new(sketches: &[Sketch]) -> Result<Self> {
        let dictionary = intersections::distinct_hashes(sketches)?;
        let positions = intersections::positions_in(&dictionary, sketches);
        Ok(Self {
            lookup: Lookup::new(&dictionary),
            holders: Holders::new(&positions, dictionary.len()),
            tallies: Tallies::new(sketches.len()),
            dictionary,
        })
    }

    /// The sketches of the set that share a hash with this one, in their order.
    pub fn overlaps(&self, sketch: &Sketch) -> Vec<Overlap> {
        let positions = self.lookup.positions(&self.dictionary, sketch.hashes(), 0);
        let positions = positions.unwrap_or_default();
        self.tallies.lend(|counts| {
            self.holders.count(&positions, counts);
            drain(counts, 0, &self.holders, &positions)
        })
    }
}

/// Lists of a counter for each sketch. They are all zero between uses, since clearing a whole list
/// for each sketch would take a time that grows with the square.
pub(crate) struct Tallies<C = u32> {
    sketches: usize,
    idle: Mutex<Vec<Vec<C>>>,
}

impl<C: Copy + Default> Tallies<C> {
    pub fn new(sketches: usize) -> Self {
        Self {
            sketches,
            idle: Mutex::default(),
        }
    }

    /// `count` must leave the counters at zero.
    pub fn lend<T>(&self, count: impl FnOnce(&mut [C]) -> T) -> T {
        let idle = || self.idle.lock().expect("nothing panics under the lock");
        let spare = idle().pop();
        let mut counts = spare.unwrap_or_else(|| vec![C::default(); self.sketches]);
        let result = count(&mut counts);
        idle().push(counts);
        result
    }
}

/// Clears the counters, and gives those from `first` on that had a count.
fn sweep(counts: &mut [u32], first: usize) -> Vec<Overlap> {
    let overlaps = (first..counts.len())
        .filter(|&other| counts[other] > 0)
        .map(|other| Overlap {
            other,
            shared: counts[other] as usize,
        })
        .collect();
    counts.fill(0);
    overlaps
}

/// Like [`sweep`], where only the holders of `positions` were counted.
fn drain(counts: &mut [u32], first: usize, holders: &Holders, positions: &[u32]) -> Vec<Overlap> {
    let budget = counts.len() / SWEEP_ADVANTAGE;
    if positions.len() > budget || holders.total(positions) > budget {
        return sweep(counts, first);
    }
    let mut overlaps = Vec::new();
    for &holder in positions.iter().flat_map(|&position| holders.of(position)) {
        let other = holder as usize;
        let shared = std::mem::take(&mut counts[other]) as usize;
        if shared > 0 && other >= first {
            overlaps.push(Overlap { other, shared });
        }
    }
    overlaps.sort_unstable();
    overlaps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sketch;

    /// Some are empty, most have a few rare hashes, and one in five has frequent ones too.
    fn sketches(seed: u64) -> Vec<Sketch> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut sketch = |number: usize| {
            let mut hashes = Vec::from_iter((0..number % 7).map(|_| rng.u64(100..900)));
            if number.is_multiple_of(5) {
                hashes.extend((0..number % 4).map(|_| rng.u64(..3)));
            }
            Sketch::from_occurrences("scaled=1".parse().unwrap(), hashes)
        };
        (0..400).map(&mut sketch).collect()
    }

    fn by_merging(own: &Sketch, set: &[Sketch], first: usize) -> Vec<Overlap> {
        let overlap = |other: usize| Overlap {
            other,
            shared: sketch::shared(own.hashes(), set[other].hashes()).count(),
        };
        let all = (first..set.len()).map(overlap);
        all.filter(|overlap| overlap.shared > 0).collect()
    }

    #[test]
    fn pairs_are_those_that_merging_every_pair_finds() {
        let set = sketches(1);
        let mut found = Vec::new();
        let keep = |overlaps| {
            found.push(overlaps);
            Ok(())
        };
        let pairs = OverlappingPairs::new(&set).unwrap();
        pairs.for_each(|_, overlaps| overlaps, keep).unwrap();
        let expected = (0..set.len()).map(|own| by_merging(&set[own], &set, own + 1));
        assert_eq!(found, Vec::from_iter(expected));
    }

    #[test]
    fn a_set_finds_what_merging_with_each_member_finds() {
        let members = sketches(2);
        let set = SketchSet::new(&members).unwrap();
        for own in sketches(3) {
            assert_eq!(set.overlaps(&own), by_merging(&own, &members, 0));
        }
    }
}
