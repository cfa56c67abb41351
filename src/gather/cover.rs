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
    /// The other hits that held as many unclaimed hashes, each with how many of them were the same.
    pub ties: Vec<(usize, usize)>,
}

pub(super) struct Cover<'a> {
    overlaps: &'a Overlaps<'a>,
    threshold: Threshold,
    /// The hits in the order in which they win ties.
    order: Vec<usize>,
    /// A count that was once true, and a place in `order`.
    heap: BinaryHeap<(usize, Reverse<usize>)>,
    remaining: Remaining,
    taken: Vec<bool>,
}

impl<'a> Cover<'a> {
    pub fn new(overlaps: &'a Overlaps<'a>, threshold: Threshold, mut order: Vec<usize>) -> Self {
        order.retain(|&hit| {
            overlaps.hits[hit].shared
                >= threshold.hashes(overlaps.scaled(), overlaps.hits[hit].size)
        });
        let heap = order
            .iter()
            .enumerate()
            .map(|(place, &hit)| (overlaps.hits[hit].shared, Reverse(place)))
            .collect();
        Self {
            overlaps,
            threshold,
            order,
            heap,
            remaining: overlaps.remaining(),
            taken: vec![false; overlaps.query.len()],
        }
    }

    /// Removes the best hit that still meets the threshold, if it holds `at_least` hashes.
    fn pop(&mut self, at_least: usize) -> Option<(usize, usize)> {
        while self.heap.peek()?.0 >= at_least {
            let (stale, Reverse(place)) = self.heap.pop()?;
            let hit = &self.overlaps.hits[self.order[place]];
            match self.remaining.of(hit) {
                count if count == stale => return Some((count, place)),
                count if (self.threshold.hashes(hit.scaled, hit.size)..stale).contains(&count) => {
                    self.heap.push((count, Reverse(place)));
                }
                _ => {}
            }
        }
        None
    }

    pub fn next(&mut self, with_ties: bool) -> Result<Option<Round>> {
        let Some((count, place)) = self.pop(0) else {
            return Ok(None);
        };
        let tied: Vec<_> = std::iter::from_fn(|| self.pop(count))
            .take(if with_ties { usize::MAX } else { 0 })
            .collect();
        self.heap
            .extend(tied.iter().map(|&(count, place)| (count, Reverse(place))));

        let (hits, hit) = (&self.overlaps.hits, self.order[place]);
        let mut claimed = self.overlaps.positions(&hits[hit])?.into_owned();
        claimed.retain(|&position| !std::mem::replace(&mut self.taken[position as usize], true));
        self.overlaps
            .check_count(&hits[hit], claimed.len(), count)?;
        self.overlaps.claim(&claimed, &mut self.remaining);
        let tie = |&(_, place): &(_, usize)| {
            (
                self.order[place],
                count.saturating_sub(self.remaining.of(&hits[self.order[place]])),
            )
        };
        Ok(Some(Round {
            hit,
            claimed,
            ties: tied.iter().map(tie).collect(),
        }))
    }
}
