//! Makes a large sketch on many threads, each of which fills a range of its hashes.

use std::ops::Range;

use super::{Params, Sketch, shared};
use crate::base::{memory, parallel};

/// About this many hashes are worth handing to another thread.
pub(crate) const HASHES_IN_PART: usize = 64 << 10;

/// The room for one part of a sketch.
pub(crate) struct Room<'a> {
    hashes: &'a mut [u64],
    /// Empty if the sketch has none.
    counts: &'a mut [u64],
    filled: usize,
}

impl Room<'_> {
    pub fn push(&mut self, hash: u64, count: u64) {
        self.hashes[self.filled] = hash;
        if let Some(place) = self.counts.get_mut(self.filled) {
            *place = count;
        }
        self.filled += 1;
    }
}

impl Sketch {
    /// From parts in the order of their hashes, each with its number of those. `fill` pushes them.
    pub(crate) fn from_parts<P: Send>(
        params: Params,
        threads: usize,
        parts: Vec<(P, usize)>,
        fill: impl Fn(P, &mut Room) + Sync,
    ) -> Self {
        let len = parts.iter().map(|(_, len)| len).sum();
        let mut hashes = memory::zeros(len);
        let mut counts = memory::zeros(if params.abundance { len } else { 0 });
        let (mut free_hashes, mut free_counts) = (&mut hashes[..], &mut counts[..]);
        let with_rooms = parts.into_iter().map(|(part, len)| {
            let room = Room {
                hashes: free_hashes.split_off_mut(..len).unwrap_or_default(),
                counts: free_counts.split_off_mut(..len).unwrap_or_default(),
                filled: 0,
            };
            (part, room)
        });
        parallel::collect(threads, with_rooms, |(part, mut room)| {
            fill(part, &mut room);
            assert_eq!(room.filled, room.hashes.len(), "a part has its stated size");
        });
        Self {
            params,
            hashes,
            counts,
        }
        .trimmed()
    }

    /// The hashes in either sketch, with counts added. Both must have the same parameters.
    pub(crate) fn summed(&self, other: &Self) -> Self {
        let [large, small] = if self.len() >= other.len() {
            [self, other]
        } else {
            [other, self]
        };
        let count = large.len().div_ceil(HASHES_IN_PART);
        // Where part `number` starts in each of the two.
        let start = |number: usize| match large.hashes.get(number * HASHES_IN_PART) {
            _ if number == 0 => [0, 0],
            Some(first) => [
                number * HASHES_IN_PART,
                small.hashes.partition_point(|hash| hash < first),
            ],
            None => [large.len(), small.len()],
        };
        let measure = |number| {
            let [of_large, of_small] =
                [0, 1].map(|side| start(number)[side]..start(number + 1)[side]);
            let both = shared(
                &large.hashes[of_large.clone()],
                &small.hashes[of_small.clone()],
            )
            .count();
            let len = of_large.len() + of_small.len() - both;
            ([of_large, of_small], len)
        };
        let threads = if count > 1 { parallel::threads() } else { 1 };
        let parts = parallel::collect(threads, 0..count, measure);
        Self::from_parts(self.params, threads, parts, |[of_large, of_small], room| {
            merge((large, of_large), (small, of_small), room);
        })
    }
}

/// Pushes the union of two sketches' hashes at some of their positions.
fn merge(
    (one, mut left): (&Sketch, Range<usize>),
    (other, mut right): (&Sketch, Range<usize>),
    room: &mut Room,
) {
    while !left.is_empty() && !right.is_empty() {
        let (a, b) = (one.hashes[left.start], other.hashes[right.start]);
        // Which list has the smaller hash is a coin toss, so it is used as a number, not a branch.
        let (from_left, from_right) = (a <= b, b <= a);
        let left_count = one.count(left.start) * u64::from(from_left);
        let right_count = other.count(right.start) * u64::from(from_right);
        room.push(a.min(b), left_count.saturating_add(right_count));
        left.start += usize::from(from_left);
        right.start += usize::from(from_right);
    }
    for (sketch, rest) in [(one, left), (other, right)] {
        rest.for_each(|position| room.push(sketch.hashes[position], sketch.count(position)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_union_of_many_parts_counts_as_sorting_all_occurrences_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for params in ["scaled=1,abund", "scaled=1", "num=100000"] {
            let of = |hashes| Sketch::from_occurrences(params.parse().unwrap(), hashes);
            let [few, many] = [2, 5].map(|parts| {
                Vec::from_iter((0..parts * HASHES_IN_PART).map(|_| rng.u64(..1 << 20)))
            });
            let all = of([&few[..], &many].concat());
            assert!(of(few).summed(&of(many)) == all);
            assert!(of(Vec::new()).summed(&all) == all);
        }
    }
}
