//! The greedy cover: take the hit that holds the most unclaimed hashes, claim them, and repeat.
//!
//! Claiming a hash lowers the count of each hit that holds it, once. A heap of possibly stale
//! counts finds the best hit, since counts only fall. So the cost is linear in total overlap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Result;
use crate::collection::overlaps::{Overlaps, Remaining, Threshold};

pub(crate) struct Round {
    /// The winner, as an index into the hits.
    pub hit: usize,
    /// The query positions that it claimed, in ascending order.
    pub claimed: Vec<u32>,
    pub ties: Vec<Tie<usize>>,
}

impl Round {
    /// Makes a copy of the winner the winner. If the copy was among the ties, the two change places.
    pub(super) fn give_to(&mut self, copy: usize) {
        if let Some(tie) = self.ties.iter_mut().find(|tie| tie.hit == copy) {
            tie.hit = self.hit;
        }
        self.hit = copy;
    }
}

/// A hit that held as many unclaimed hashes as a winner.
#[derive(Clone, Debug)]
pub(crate) struct Tie<H> {
    /// The hit, or its index.
    pub hit: H,
    /// How many of those hashes were the winner's too.
    pub same: usize,
}

/// A hit in the heap. The greatest is the one with the highest count, and then the earliest place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Contender {
    /// How many unclaimed hashes it held when it was last looked at.
    count: usize,
    /// Its place in [`Cover::order`].
    place: Reverse<usize>,
}

pub(super) struct Cover<'a> {
    overlaps: &'a Overlaps<'a>,
    threshold: Threshold,
    /// The hits in the order in which they win ties.
    order: Vec<usize>,
    heap: BinaryHeap<Contender>,
    remaining: Remaining,
    /// A bit for each position of the query, set once it is claimed. As bits they stay in the cache.
    taken: Vec<u64>,
}

impl<'a> Cover<'a> {
    pub fn new(overlaps: &'a Overlaps<'a>, threshold: Threshold, mut order: Vec<usize>) -> Self {
        let hits = &overlaps.hits;
        order
            .retain(|&hit| hits[hit].shared >= threshold.hashes(overlaps.scaled(), hits[hit].size));
        let contenders = order.iter().enumerate().map(|(place, &hit)| Contender {
            count: hits[hit].shared,
            place: Reverse(place),
        });
        Self {
            overlaps,
            threshold,
            heap: contenders.collect(),
            order,
            remaining: overlaps.remaining(),
            taken: vec![0; overlaps.query.len().div_ceil(64)],
        }
    }

    /// Plays a round, unless no hit meets the threshold any more.
    pub fn next(&mut self, with_ties: bool) -> Result<Option<Round>> {
        let Some(winner) = self.pop_best(0) else {
            return Ok(None);
        };
        let tied = if with_ties {
            self.tied_with(winner)
        } else {
            Vec::new()
        };
        let claimed = self.claim(winner)?;
        Ok(Some(Round {
            hit: self.hit_of(winner),
            claimed,
            ties: tied.into_iter().map(|loser| self.tie(loser)).collect(),
        }))
    }

    fn hit_of(&self, contender: Contender) -> usize {
        self.order[contender.place.0]
    }

    /// Removes the best hit that still meets the threshold, if it holds `at_least` hashes.
    fn pop_best(&mut self, at_least: usize) -> Option<Contender> {
        while self.heap.peek()?.count >= at_least {
            let top = self.heap.pop()?;
            let hit = &self.overlaps.hits[self.hit_of(top)];
            let count = self.remaining.of(hit);
            if count == top.count {
                return Some(top);
            }
            // A count can seem to rise only in a damaged index, and such a hit is dropped too.
            if count < top.count && count >= self.threshold.hashes(hit.scaled, hit.size) {
                self.heap.push(Contender { count, ..top });
            }
        }
        None
    }

    /// The contenders that are as good as `winner`. They stay in the heap.
    fn tied_with(&mut self, winner: Contender) -> Vec<Contender> {
        let tied: Vec<_> = std::iter::from_fn(|| self.pop_best(winner.count)).collect();
        self.heap.extend(&tied);
        tied
    }

    /// Takes the winner's unclaimed positions from every hit, and returns them.
    fn claim(&mut self, winner: Contender) -> Result<Vec<u32>> {
        let hit = &self.overlaps.hits[self.hit_of(winner)];
        let mut claimed = self.overlaps.positions(hit)?.into_owned();
        claimed.retain(|&position| self.take(position));
        self.overlaps
            .check_count(hit, claimed.len(), winner.count)?;
        self.overlaps.claim(&claimed, &mut self.remaining);
        Ok(claimed)
    }

    /// Marks a position as claimed, and returns whether it was still free.
    fn take(&mut self, position: u32) -> bool {
        let word = &mut self.taken[position as usize / 64];
        let bit = 1 << (position % 64);
        let was_free = *word & bit == 0;
        *word |= bit;
        was_free
    }

    /// Once the winner has claimed its hashes, what a loser has lost is what the two shared.
    fn tie(&self, loser: Contender) -> Tie<usize> {
        let hit = self.hit_of(loser);
        let left = self.remaining.of(&self.overlaps.hits[hit]);
        Tie {
            hit,
            same: loser.count.saturating_sub(left),
        }
    }
}
