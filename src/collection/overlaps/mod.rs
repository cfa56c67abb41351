//! Intersects queries with a collection, once. Each sketch that shares enough with a query is
//! reduced to the positions that it holds in that query; nothing else of it is kept.

mod find;
mod pool;

use std::borrow::Cow;
use std::sync::OnceLock;

use super::Locator;
use crate::Result;
use crate::formats::index::{Index, Postings};
use crate::formats::signature::Record;
use crate::sketch::{Counters, Holders, Lookup, Sampling, Scaled, Sketch};
use crate::stats::ani::{Pair, Size};
pub(crate) use find::Request;

/// The first store is for all sources that were scanned. Each index has one more.
const SCANNED: usize = 0;

/// However small queries are, no more than this share a pass over the databases.
pub(crate) const MOST_QUERIES: usize = 1 << 14;

/// How much a sketch must share with a query: enough base pairs, or enough of itself.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Threshold {
    pub bp: f64,
    pub fraction: Option<f64>,
}

impl Threshold {
    /// The fewest hashes that are enough for a sketch of `size` hashes.
    pub fn hashes(self, scaled: Scaled, size: usize) -> usize {
        // The margin keeps 0.1 × 30 from becoming 4.
        let by_fraction = self
            .fraction
            .map_or(f64::INFINITY, |fraction| fraction * size as f64 - 1e-9);
        (self.bp / scaled.as_f64()).min(by_fraction).ceil().max(1.0) as usize
    }
}

/// A sketch that shares enough with a query.
#[derive(Clone, Debug)]
pub(crate) struct Hit {
    pub record: Record,
    pub locator: Locator,
    /// The scaled of the comparison.
    pub scaled: Scaled,
    /// The sketch's number of hashes at that scaled.
    pub size: usize,
    pub shared: usize,
    /// Which of [`Overlaps::stores`] knows its positions, and its number there.
    store: usize,
    slot: usize,
}

impl Hit {
    /// The comparison, with `query` on the left.
    pub fn pair(&self, query: &Sketch) -> Pair {
        let query_size = Sampling::Scaled(self.scaled).kept(query.hashes());
        Pair {
            k: query.params().ksize,
            scaled: self.scaled,
            left: Size::new(query_size, self.scaled),
            right: Size::new(self.size, self.scaled),
            shared: self.shared,
        }
    }
}

/// Knows which query positions each of some sketches holds, and which of them hold each position.
enum Store<'a> {
    Scanned {
        positions: Vec<Vec<u32>>,
        /// Built at the first claim, since a search or a prefetch never makes one.
        holders: OnceLock<Holders>,
    },
    /// Scanned, together with other queries.
    Pooled(pool::PooledQuery),
    Indexed {
        index: &'a Index,
        postings: Postings<'a>,
    },
}

/// Everything that one query shares with a collection.
pub(crate) struct Overlaps<'a> {
    pub query: Cow<'a, Sketch>,
    /// In the order of the collection.
    pub hits: Vec<Hit>,
    stores: Vec<Store<'a>>,
    lookup: Lookup,
}

/// How many unclaimed query hashes each hit still holds.
pub(crate) struct Remaining {
    /// For each store, how many hashes each of its sketches has lost.
    lost: Vec<Counters>,
}

impl Remaining {
    pub fn of(&self, hit: &Hit) -> usize {
        // A damaged index can take more than a hit had. That wraps to a count that never wins.
        (hit.shared as u32).wrapping_sub(self.lost[hit.store].get(hit.slot)) as usize
    }
}

impl Overlaps<'_> {
    pub fn scaled(&self) -> Scaled {
        self.query
            .scaled()
            .expect("queries are checked to be scaled")
    }

    /// The coarsest scaled among the hits, if it is coarser than the query's.
    fn coarser_scaled(&self) -> Option<Scaled> {
        let coarsest = self.hits.iter().map(|hit| hit.scaled).max()?;
        (coarsest > self.scaled()).then_some(coarsest)
    }

    pub fn position_of(&self, hash: u64) -> Option<u32> {
        self.lookup.position(self.query.hashes(), hash)
    }

    /// The positions in the query of the hashes that `hit` holds, in ascending order.
    pub fn positions(&self, hit: &Hit) -> Result<Cow<'_, [u32]>> {
        match &self.stores[hit.store] {
            Store::Scanned { positions, .. } => Ok(Cow::Borrowed(&positions[hit.slot])),
            Store::Pooled(pooled) => Ok(pooled.positions(hit.slot).into()),
            Store::Indexed { index, .. } => {
                let signature = index.signature(hit.slot)?;
                let positions = self
                    .lookup
                    .positions(self.query.hashes(), signature.sketch().hashes(), 0)
                    .unwrap_or_default();
                self.check_count(hit, positions.len(), hit.shared)?;
                Ok(positions.into())
            }
        }
    }

    /// The two halves of an index vouch for each other: a count from a stored sketch must equal
    /// the same count from the inverted lists.
    pub fn check_count(&self, hit: &Hit, from_sketch: usize, from_lists: usize) -> Result<()> {
        match &self.stores[hit.store] {
            Store::Indexed { index, .. } if from_sketch != from_lists => {
                Err(index.damaged_sketch(hit.slot))
            }
            _ => Ok(()),
        }
    }

    pub fn remaining(&self) -> Remaining {
        let slots = |store: &Store| match store {
            Store::Scanned { positions, .. } => positions.len(),
            Store::Pooled(pooled) => pooled.sketches(),
            Store::Indexed { index, .. } => index.len(),
        };
        Remaining {
            lost: self.stores.iter().map(slots).map(Counters::new).collect(),
        }
    }

    /// Takes these positions, each for the first time, from every hit that holds them.
    pub fn claim(&self, claimed: &[u32], remaining: &mut Remaining) {
        for (store, lost) in self.stores.iter().zip(&mut remaining.lost) {
            match store {
                Store::Scanned { positions, .. } if positions.is_empty() => {}
                Store::Scanned { positions, holders } => {
                    let holders = holders.get_or_init(|| Holders::new(positions, self.query.len()));
                    lost.count(holders, claimed);
                }
                Store::Pooled(pooled) => lost.count(pooled, claimed),
                Store::Indexed { postings, .. } => lost.count(postings, claimed),
            }
        }
    }
}
