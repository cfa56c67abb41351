//! Intersects queries with a collection, once. Each sketch that shares enough with a query is
//! reduced to the positions that it holds in that query; nothing else of it is kept.

use std::borrow::Cow;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::{Census, Collection, Found, Locator, Selection};
use crate::index::{Index, Postings};
use crate::signature::Record;
use crate::sketch::{Counters, Holders, Lookup, Sampling, Scaled, Sketch};
use crate::stats::ani::{Pair, Size};
use crate::{Error, Result};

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
    store: usize,
    slot: usize,
}

impl Hit {
    /// The comparison, with `query` on the left.
    pub fn pair(&self, query: &Sketch) -> Pair {
        let Self {
            scaled,
            size,
            shared,
            ..
        } = *self;
        let left = Size::new(Sampling::Scaled(scaled).kept(query.hashes()), scaled);
        Pair {
            k: query.params().ksize,
            scaled,
            left,
            right: Size::new(size, scaled),
            shared,
        }
    }
}

/// Knows which query positions each of some sketches holds, and which of them hold each position.
enum Store<'a> {
    Scanned {
        positions: Vec<Vec<u32>>,
        holders: OnceLock<Holders>,
    },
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
    /// The first is for all sources that were scanned.
    stores: Vec<Store<'a>>,
    lookup: Lookup,
}

/// How many unclaimed query hashes each hit still holds.
pub(crate) struct Remaining(Vec<Counters>);

impl Remaining {
    pub fn of(&self, hit: &Hit) -> usize {
        (hit.shared as u32).wrapping_sub(self.0[hit.store].get(hit.slot)) as usize
    }
}

impl Overlaps<'_> {
    pub fn scaled(&self) -> Scaled {
        self.query
            .scaled()
            .expect("queries are checked to be scaled")
    }

    pub fn position_of(&self, hash: u64) -> Option<u32> {
        self.lookup.position(self.query.hashes(), hash)
    }

    /// The positions in the query of the hashes that `hit` holds, in ascending order.
    pub fn positions(&self, hit: &Hit) -> Result<Cow<'_, [u32]>> {
        match &self.stores[hit.store] {
            Store::Scanned { positions, .. } => Ok(Cow::Borrowed(&positions[hit.slot])),
            Store::Indexed { index, .. } => {
                let signature = index.signature(hit.slot)?;
                let positions = self
                    .lookup
                    .positions(self.query.hashes(), signature.sketch().hashes(), 0)
                    .unwrap_or_default();
                self.check_count(hit, positions.len(), hit.shared)
                    .map(|()| positions.into())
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
            Store::Indexed { index, .. } => index.len(),
        };
        Remaining(self.stores.iter().map(slots).map(Counters::new).collect())
    }

    /// Takes these positions, each for the first time, from every hit that holds them.
    pub fn claim(&self, claimed: &[u32], remaining: &mut Remaining) {
        for (store, taken) in self.stores.iter().zip(&mut remaining.0) {
            match store {
                Store::Scanned { positions, .. } if positions.is_empty() => {}
                Store::Scanned { positions, holders } => {
                    taken.count(
                        holders.get_or_init(|| Holders::new(positions, self.query.len())),
                        claimed,
                    );
                }
                Store::Indexed { postings, .. } => taken.count(postings, claimed),
            }
        }
    }
}

/// What to look for in a collection.
#[derive(Clone, Default)]
pub(crate) struct Request<'a> {
    pub selection: Selection<'a>,
    pub threshold: Threshold,
    /// Accept databases with nothing comparable, as long as one has something.
    pub allow_unusable: bool,
}

impl Collection {
    /// The overlaps of each of `queries`, which must be comparable with one another. The databases
    /// are read once for them all. Each hit is compared at the coarser of its and the query's scaled.
    pub(crate) fn pairwise_overlaps<'a>(
        &'a self,
        queries: Vec<Cow<'a, Sketch>>,
        request: &Request,
    ) -> Result<Vec<Overlaps<'a>>> {
        let Some(params) = queries.first().map(|query| *query.params()) else {
            return Ok(Vec::new());
        };
        if params.sampling.scaled().is_none() {
            return Err(Error::Incompatible(format!(
                "the query is {}, but this needs a scaled sketch",
                params.describe()
            )));
        }
        let selection = request.selection.like(&params);
        let lookups: Vec<_> = queries
            .par_iter()
            .map(|query| Lookup::new(query.hashes()))
            .collect();
        let (scanned, mut census) =
            self.scan_for(&queries, &lookups, &selection, request.threshold)?;
        for source in &self.sources {
            census.0[source.argument]
                .extend(source.container.index().into_iter().flat_map(Index::kinds));
        }
        self.check_comparable(&census, &params, request.allow_unusable)?;
        let complete = |((query, lookup), found): ((Cow<'a, Sketch>, _), Vec<_>)| {
            let (hits, positions) = found.into_iter().unzip();
            let stores = vec![Store::Scanned {
                positions,
                holders: OnceLock::new(),
            }];
            let mut overlaps = Overlaps {
                query,
                hits,
                stores,
                lookup,
            };
            let consulted = self.consult_indexes(&mut overlaps, &selection, request.threshold);
            // An index that was overwritten explains any other fault.
            self.indexes()
                .try_for_each(|(_, index)| index.check_unchanged())
                .and(consulted)?;
            Ok(overlaps)
        };
        queries
            .into_par_iter()
            .zip(lookups)
            .zip(scanned)
            .map(complete)
            .collect()
    }

    /// Like [`Collection::pairwise_overlaps`], but a query and all its hits are brought to one
    /// scaled: the coarsest among them.
    pub(crate) fn overlaps<'a>(
        &'a self,
        queries: &[&'a Sketch],
        request: &Request,
    ) -> Result<Vec<Overlaps<'a>>> {
        let mut all = self.pairwise_overlaps(
            queries.iter().copied().map(Cow::Borrowed).collect(),
            request,
        )?;
        for overlaps in &mut all {
            while let Some(coarsest) = overlaps
                .hits
                .iter()
                .map(|hit| hit.scaled)
                .max()
                .filter(|&s| s > overlaps.scaled())
            {
                // Positions stay valid, since downsampling only shortens the query.
                let query = Cow::Owned(
                    overlaps
                        .query
                        .downsampled(Sampling::Scaled(coarsest))?
                        .into_owned(),
                );
                if overlaps.hits.iter().all(|hit| hit.scaled == coarsest) {
                    overlaps.query = query;
                } else {
                    *overlaps = self.pairwise_overlaps(vec![query], request)?.swap_remove(0);
                }
            }
        }
        Ok(all)
    }

    /// [`Collection::overlaps`] for one query.
    pub(crate) fn overlaps_of<'a>(
        &'a self,
        query: &'a Sketch,
        request: &Request,
    ) -> Result<Overlaps<'a>> {
        Ok(self.overlaps(&[query], request)?.swap_remove(0))
    }

    /// For each query, the hits among the sources that are not indexes.
    fn scan_for(
        &self,
        queries: &[Cow<Sketch>],
        lookups: &[Lookup],
        selection: &Selection,
        threshold: Threshold,
    ) -> Result<(Vec<Scanned>, Census)> {
        let intersect =
            |Found { signature, locator }| {
                let sketch = signature.sketch();
                let each = queries.iter().zip(lookups).enumerate().filter_map(
                    |(number, (query, lookup))| {
                        let scaled = query.scaled().max(sketch.scaled())?;
                        let size = Sampling::Scaled(scaled).kept(sketch.hashes());
                        let positions = lookup.positions(
                            query.hashes(),
                            &sketch.hashes()[..size],
                            threshold.hashes(scaled, size),
                        )?;
                        let hit = Hit {
                            record: signature.record(),
                            locator,
                            scaled,
                            size,
                            shared: positions.len(),
                            store: 0,
                            slot: 0,
                        };
                        Some((number, hit, positions))
                    },
                );
                Ok(each.collect::<Vec<_>>())
            };
        let mut scanned = vec![Scanned::new(); queries.len()];
        let census = self.scan_sources(
            |source| source.container.index().is_none(),
            selection,
            intersect,
            |found| {
                for (number, hit, positions) in found {
                    let slot = scanned[number].len();
                    scanned[number].push((Hit { slot, ..hit }, positions));
                }
                Ok(())
            },
        )?;
        Ok((scanned, census))
    }

    fn consult_indexes<'a>(
        &'a self,
        overlaps: &mut Overlaps<'a>,
        selection: &Selection,
        threshold: Threshold,
    ) -> Result<()> {
        for (number, source) in self.sources.iter().enumerate() {
            let Some(index) = source.container.index() else {
                continue;
            };
            let (query, store) = (&*overlaps.query, overlaps.stores.len());
            let postings = index.postings(query)?;
            let coarsest = index
                .kinds()
                .iter()
                .filter_map(|kind| kind.sampling.scaled())
                .fold(overlaps.scaled(), Scaled::max);
            let fewest = threshold.hashes(coarsest, 0);
            let hit = |(id, shared): (usize, u32)| {
                let (record, shared) = (index.record(id)?, shared as usize);
                let scaled = record
                    .params
                    .common_sampling(query.params())
                    .and_then(Sampling::scaled);
                let scaled = scaled.ok_or_else(|| index.damaged_sketch(id))?;
                let as_stored = record.params.sampling == Sampling::Scaled(scaled);
                let size = if as_stored {
                    record.hashes
                } else {
                    index.size_at(id, scaled)?
                };
                if shared > size.min(Sampling::Scaled(scaled).kept(query.hashes())) {
                    return Err(index.damaged_sketch(id));
                }
                let wanted = shared >= threshold.hashes(scaled, size)
                    && source.lists(&record)
                    && selection.accepts(&record);
                let locator = Locator {
                    source: number,
                    part: id,
                    ordinal: 0,
                };
                Ok(wanted.then_some(Hit {
                    record,
                    locator,
                    scaled,
                    size,
                    shared,
                    store,
                    slot: id,
                }))
            };
            let mut counters = Counters::new(index.len());
            counters.count(&postings, &Vec::from_iter(0..query.len() as u32));
            let likely = (0..index.len())
                .into_par_iter()
                .map(|id| (id, counters.get(id)))
                .filter(|&(_, shared)| shared as usize >= fewest);
            overlaps.hits.extend(
                likely
                    .filter_map(|entry| hit(entry).transpose())
                    .collect::<Result<Vec<_>>>()?,
            );
            overlaps.stores.push(Store::Indexed { index, postings });
        }
        overlaps.hits.sort_by_key(|hit| hit.locator);
        Ok(())
    }
}

/// Hits with their positions.
type Scanned = Vec<(Hit, Vec<u32>)>;
