//! The greedy cover: take the hit that holds the most unclaimed hashes, claim them, and repeat.
//!
//! Claiming a hash lowers the count of each hit that holds it, once. Counts only fall, so hits wait
//! under the count that they last had, and only those under the highest are looked at again. So the
//! cost is linear in total overlap.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::Result;
use crate::collection::overlaps::{Hit, Overlaps, Remaining, Threshold};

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

/// A position in [`Cover::order`]. Of two hits with one count, that in the earlier place wins.
type Place = usize;

pub(super) struct Cover<'a> {
    overlaps: &'a Overlaps<'a>,
    threshold: Threshold,
    /// The hits in the order in which they win ties.
    order: Vec<usize>,
    /// No hit holds more unclaimed hashes than this.
    lead: usize,
    /// The hits that held `lead` when they were last looked at, with the earliest place last.
    leaders: Vec<Place>,
    /// The others, under the counts that they held then. A heap would cost a chain of cache misses
    /// for each of the many strains that drop out when one of their species wins.
    waiting: BTreeMap<usize, Vec<Place>>,
    remaining: Remaining,
    /// A bit for each position of the query, set once it is claimed. As bits they stay in the cache.
    taken: Vec<u64>,
}

impl<'a> Cover<'a> {
    pub fn new(overlaps: &'a Overlaps<'a>, threshold: Threshold, mut order: Vec<usize>) -> Self {
        let hits = &overlaps.hits;
        order
            .retain(|&hit| hits[hit].shared >= threshold.hashes(overlaps.scaled(), hits[hit].size));
        let mut waiting = BTreeMap::<_, Vec<_>>::new();
        for (place, &hit) in order.iter().enumerate() {
            waiting.entry(hits[hit].shared).or_default().push(place);
        }
        Self {
            overlaps,
            threshold,
            lead: usize::MAX,
            leaders: Vec::new(),
            waiting,
            order,
            remaining: overlaps.remaining(),
            taken: vec![0; overlaps.query.len().div_ceil(64)],
        }
    }

    /// Plays a round, unless no hit meets the threshold any more.
    pub fn next(&mut self, with_ties: bool) -> Result<Option<Round>> {
        let Some(winner) = self.pop_best() else {
            return Ok(None);
        };
        let mut tied = Vec::new();
        if with_ties {
            self.review_leaders();
            tied.extend(self.leaders.iter().rev().copied());
        }
        let claimed = self.claim(winner)?;
        Ok(Some(Round {
            hit: self.order[winner],
            claimed,
            ties: tied.into_iter().map(|loser| self.tie(loser)).collect(),
        }))
    }

    fn hit(&self, place: Place) -> &'a Hit {
        &self.overlaps.hits[self.order[place]]
    }

    /// How many unclaimed hashes a hit holds now.
    fn count(&self, place: Place) -> usize {
        self.remaining.of(self.hit(place))
    }

    /// Removes the best hit that still meets the threshold. It holds [`Cover::lead`] hashes.
    fn pop_best(&mut self) -> Option<Place> {
        loop {
            while let Some(place) = self.leaders.pop() {
                let count = self.count(place);
                if count == self.lead {
                    return Some(place);
                }
                self.demote(place, count);
            }
            (self.lead, self.leaders) = self.waiting.pop_last()?;
            self.review_leaders();
            self.leaders.sort_unstable_by_key(|&place| Reverse(place));
        }
    }

    /// Demotes all leaders that have lost hashes.
    fn review_leaders(&mut self) {
        let leaders = std::mem::take(&mut self.leaders);
        // In a loop of their own, the cache misses overlap.
        let counts = Vec::from_iter(leaders.iter().map(|&place| self.count(place)));
        for (place, count) in leaders.into_iter().zip(counts) {
            if count == self.lead {
                self.leaders.push(place);
            } else {
                self.demote(place, count);
            }
        }
    }

    /// Lets a former leader wait under its new count, unless that is too low to ever win.
    fn demote(&mut self, place: Place, count: usize) {
        let hit = self.hit(place);
        // A count can seem to rise only in a damaged index, and such a hit is dropped too.
        if count < self.lead && count >= self.threshold.hashes(hit.scaled, hit.size) {
            self.waiting.entry(count).or_default().push(place);
        }
    }

    /// Takes the winner's unclaimed positions from every hit, and returns them.
    fn claim(&mut self, winner: Place) -> Result<Vec<u32>> {
        let hit = self.hit(winner);
        let mut claimed = self.overlaps.positions(hit)?.into_owned();
        // `retain` would branch on each position, and whether one is free cannot be predicted.
        let mut free = 0;
        for number in 0..claimed.len() {
            claimed[free] = claimed[number];
            free += usize::from(self.take(claimed[number]));
        }
        claimed.truncate(free);
        self.overlaps.check_count(hit, free, self.lead)?;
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
    fn tie(&self, loser: Place) -> Tie<usize> {
        Tie {
            hit: self.order[loser],
            same: self.lead.saturating_sub(self.count(loser)),
        }
    }
}
