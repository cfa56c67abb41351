//! Many small queries in one pass over a database, at a cost that follows their overlaps.
//!
//! Trying each sketch on each query would grow with the product of their numbers, and so would
//! keeping the positions of each pair. So the database is searched once, for the union of the
//! queries. Its hits form a small index in memory, which each query then consults.

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Hit, Overlaps, SCANNED, Store, Threshold};
use crate::sketch::{Holders, Inverted, Lookup, Sketch};

/// Up to this many queries are faster one by one.
const FEW_QUERIES: usize = 16;
/// A pool takes about 30 bytes for each hash of its queries, so large ones do without.
const MOST_HASHES: usize = 16 << 20;

pub(super) fn suits(queries: &[Cow<Sketch>]) -> bool {
    queries.len() > FEW_QUERIES
        && queries
            .iter()
            .all(|query| query.scaled() == queries[0].scaled())
        && queries.iter().map(|query| query.len()).sum::<usize>() <= MOST_HASHES
}

pub(super) fn union(queries: &[Cow<Sketch>]) -> Sketch {
    let mut hashes = Vec::from_iter(queries.iter().map(|query| query.hashes())).concat();
    hashes.par_sort_unstable();
    Sketch::from_occurrences(*queries[0].params(), hashes).flattened()
}

pub(super) struct Pool {
    of_union: Overlaps<'static>,
    holders: Holders,
}

impl Pool {
    /// From the scanned overlaps of the [`union`].
    pub fn new(of_union: Overlaps<'static>) -> Self {
        Self {
            holders: Holders::new(Self::positions_in(&of_union), of_union.query.len()),
            of_union,
        }
    }

    fn positions_in<'a>(of_union: &'a Overlaps) -> &'a [Vec<u32>] {
        match &of_union.stores[SCANNED] {
            Store::Scanned { positions, .. } => positions,
            _ => unreachable!("the union was scanned for"),
        }
    }

    /// The overlaps of one of the queries.
    pub fn overlaps<'a>(
        self: &Arc<Self>,
        query: Cow<'a, Sketch>,
        threshold: Threshold,
    ) -> Overlaps<'a> {
        let union = &self.of_union;
        let in_union = union
            .lookup
            .positions(union.query.hashes(), query.hashes(), 0);
        let pooled = PooledQuery {
            pool: Arc::clone(self),
            in_union: in_union.unwrap_or_default(),
        };
        let mut counts = vec![0; pooled.sketches()];
        self.holders.count(&pooled.in_union, &mut counts);
        let with_counts = union
            .hits
            .iter()
            .zip(counts.into_iter().map(|count| count as usize));
        let hits = with_counts
            .filter(|&(hit, shared)| shared > 0 && shared >= threshold.hashes(hit.scaled, hit.size))
            .map(|(hit, shared)| Hit {
                shared,
                ..hit.clone()
            });
        Overlaps {
            hits: hits.collect(),
            stores: vec![Store::Pooled(pooled)],
            lookup: Lookup::new(query.hashes()),
            query,
        }
    }
}

/// One query's view of a pool.
pub(super) struct PooledQuery {
    pool: Arc<Pool>,
    /// Where each of the query's hashes is in the union.
    in_union: Vec<u32>,
}

impl PooledQuery {
    pub fn sketches(&self) -> usize {
        self.pool.of_union.hits.len()
    }

    /// The positions in the query that the sketch in `slot` holds.
    pub fn positions(&self, slot: usize) -> Vec<u32> {
        let held = &Pool::positions_in(&self.pool.of_union)[slot];
        let shared = crate::sketch::shared(&self.in_union, held);
        shared.map(|(position, _)| position as u32).collect()
    }

    fn in_union(&self, positions: &[u32]) -> Vec<u32> {
        positions
            .iter()
            .map(|&position| self.in_union[position as usize])
            .collect()
    }
}

impl Inverted for PooledQuery {
    fn total(&self, positions: &[u32]) -> usize {
        self.pool.holders.total(&self.in_union(positions))
    }

    fn count(&self, positions: &[u32], counters: &mut [u32]) {
        self.pool.holders.count(&self.in_union(positions), counters);
    }
}
