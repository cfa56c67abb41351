//! Finds the hits of queries: by reading every sketch, or from the inverted lists of an index.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::pool::{self, Pool};
use super::{Hit, Overlaps, SCANNED, Store, Threshold};
use crate::collection::{Collection, Found, Locator, Selection, Source};
use crate::formats::index::Index;
use crate::sketch::{Counters, Lookup, Sampling, Scaled, Sketch};
use crate::{Error, Result};

/// From this many hashes on, what a query costs in an index is worth avoiding.
const DEEP_QUERY: usize = 4 << 20;

/// What to look for in a collection.
#[derive(Clone, Default)]
pub(crate) struct Request<'a> {
    pub selection: Selection<'a>,
    pub threshold: Threshold,
    /// Accept databases with nothing comparable, as long as one has something.
    pub allow_unusable: bool,
    /// Accept them even if none has.
    pub allow_all_unusable: bool,
}

impl Collection {
    /// [`Collection::overlaps`] for one query.
    pub(crate) fn overlaps_of<'a>(
        &'a self,
        query: &'a Sketch,
        request: &Request,
    ) -> Result<Overlaps<'a>> {
        Ok(self.overlaps(&[query], request)?.swap_remove(0))
    }

    /// Like [`Collection::pairwise_overlaps`], but a query and all its hits are brought to one
    /// scaled: the coarsest among them.
    pub(crate) fn overlaps<'a>(
        &'a self,
        queries: &[&'a Sketch],
        request: &Request,
    ) -> Result<Vec<Overlaps<'a>>> {
        self.map_overlaps(queries, request, |_, overlaps| overlaps)
    }

    /// Like [`Collection::map_pairwise_overlaps`], at the scaled of [`Collection::overlaps`].
    pub(crate) fn map_overlaps<'a, T: Send>(
        &'a self,
        queries: &[&'a Sketch],
        request: &Request,
        map: impl Fn(usize, Overlaps<'a>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let at_one_scaled = |number, mut overlaps: Overlaps<'a>| {
            // A second search can find other hits, which may be coarser still.
            while let Some(coarsest) = overlaps.coarser_scaled() {
                let query = overlaps.query.downsampled(Sampling::Scaled(coarsest))?;
                let query = Cow::Owned(query.into_owned());
                if overlaps.hits.iter().all(|hit| hit.scaled == coarsest) {
                    // Positions stay valid, since downsampling only shortens the query.
                    overlaps.query = query;
                } else {
                    overlaps = self.pairwise_overlaps(vec![query], request)?.swap_remove(0);
                }
            }
            Ok(map(number, overlaps))
        };
        let queries = queries.iter().copied().map(Cow::Borrowed).collect();
        let outcomes = self.map_pairwise_overlaps(queries, request, at_one_scaled)?;
        outcomes.into_iter().collect()
    }

    /// The overlaps of each of `queries`, which must be comparable with one another. The databases
    /// are read once for them all. Each hit is compared at the coarser of its and the query's scaled.
    pub(crate) fn pairwise_overlaps<'a>(
        &'a self,
        queries: Vec<Cow<'a, Sketch>>,
        request: &Request,
    ) -> Result<Vec<Overlaps<'a>>> {
        self.map_pairwise_overlaps(queries, request, |_, overlaps| overlaps)
    }

    /// What `map` makes, on any thread, of each query's number and its [pairwise overlaps](Self::pairwise_overlaps).
    /// Those are not all held at once, so thousands of small queries can share a pass.
    pub(crate) fn map_pairwise_overlaps<'a, T: Send>(
        &'a self,
        queries: Vec<Cow<'a, Sketch>>,
        request: &Request,
        map: impl Fn(usize, Overlaps<'a>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let Some(params) = queries.first().map(|query| *query.params()) else {
            return Ok(Vec::new());
        };
        if params.sampling.scaled().is_none() {
            return Err(Error::Incompatible(format!(
                "the query is {}, but this needs a scaled sketch",
                params.describe()
            )));
        }
        let request = Request {
            selection: request.selection.like(&params),
            ..*request
        };
        let search = Search {
            collection: self,
            request: &request,
            least_hashes: queries.iter().map(|query| query.len()).min().unwrap_or(0),
        };
        let answer = |number, overlaps| Ok(map(number, search.complete(overlaps)?));
        if self.indexes().count() < self.sources.len() && pool::suits(&queries) {
            let union = [Probe::new(Cow::Owned(pool::union(&queries)))];
            let scanned = search.scan_for(&union)?.swap_remove(0);
            let [union] = union;
            let pool = Arc::new(Pool::new(union.with(scanned)));
            let each = queries.into_par_iter().enumerate();
            return each
                .map(|(number, query)| answer(number, pool.overlaps(query, request.threshold)))
                .collect();
        }
        let probes: Vec<_> = queries.into_par_iter().map(Probe::new).collect();
        let scanned = search.scan_for(&probes)?;
        let each = probes.into_par_iter().zip(scanned).enumerate();
        each.map(|(number, (probe, scanned))| answer(number, probe.with(scanned)))
            .collect()
    }
}

/// One pass over a collection.
struct Search<'a, 'r> {
    collection: &'a Collection,
    request: &'r Request<'r>,
    /// The size of the smallest query.
    least_hashes: usize,
}

impl<'a> Search<'a, '_> {
    /// The index of a source, unless it has none or is better scanned. Consulting one takes time and
    /// 16 bytes for each hash of the query, and a deep sample may have far more than the index.
    fn consulted<'s>(&self, source: &'s Source) -> Option<&'s Index> {
        let is_worth_it =
            |index: &&Index| self.least_hashes < DEEP_QUERY.max(2 * index.rough_hashes());
        source.container.index().filter(is_worth_it)
    }

    /// For each query, the hits among the sources that are scanned. It is an error if a database of
    /// either kind has nothing to compare.
    fn scan_for(&self, probes: &[Probe]) -> Result<Vec<Vec<Scanned>>> {
        let intersect = |found: Found| {
            let each = probes.iter().enumerate().filter_map(|(number, probe)| {
                Some((number, probe.intersect(&found, self.request.threshold)?))
            });
            Ok(each.collect::<Vec<_>>())
        };
        let mut by_query: Vec<_> = probes.iter().map(|_| Vec::new()).collect();
        let mut census = self.collection.scan_sources(
            |source| self.consulted(source).is_none(),
            &self.request.selection,
            intersect,
            |hits| {
                for (number, scanned) in hits {
                    by_query[number].push(scanned);
                }
                Ok(())
            },
        )?;
        for source in &self.collection.sources {
            if let Some(index) = source.container.index() {
                census.0[source.argument].extend(index.kinds());
            }
        }
        self.collection
            .check_comparable(&census, probes[0].query.params(), self.request)?;
        Ok(by_query)
    }

    /// Adds the hits in the indexes to a query's scanned ones.
    fn complete(&self, mut overlaps: Overlaps<'a>) -> Result<Overlaps<'a>> {
        let consulted = self.consult_indexes(&mut overlaps);
        // An index that was overwritten explains any other fault, so that is reported first.
        for (_, index) in self.collection.indexes() {
            index.check_unchanged()?;
        }
        consulted?;
        overlaps
            .hits
            .sort_by_cached_key(|hit| self.collection.hit_order(hit.locator, hit.shared));
        Ok(overlaps)
    }

    fn consult_indexes(&self, overlaps: &mut Overlaps<'a>) -> Result<()> {
        for (number, source) in self.collection.sources.iter().enumerate() {
            let Some(index) = self.consulted(source) else {
                continue;
            };
            let query = &*overlaps.query;
            let postings = index.postings(query)?;
            let mut counters = Counters::new(index.len());
            counters.count_all(&postings, query.len());

            // No sketch can do with fewer, so the records of the rest need not be read.
            let coarsest = coarsest_scaled(index, overlaps.scaled());
            let fewest = self.request.threshold.hashes(coarsest, 0);
            let place = IndexPlace {
                index,
                source: number,
                store: overlaps.stores.len(),
            };
            let is_wanted = |hit: &Hit| {
                hit.shared >= self.request.threshold.hashes(hit.scaled, hit.size)
                    && source.lists(&hit.record)
                    && self.request.selection.accepts(&hit.record)
            };
            let hits: Vec<Hit> = (0..index.len())
                .into_par_iter()
                .map(|id| (id, counters.get(id) as usize))
                .filter(|&(_, shared)| shared >= fewest)
                .map(|(id, shared)| place.hit(query, id, shared))
                .filter(|hit| hit.as_ref().map_or(true, is_wanted))
                .collect::<Result<_>>()?;
            if overlaps.hits.is_empty() {
                // Saves a copy, which for a large index is tens of megabytes.
                overlaps.hits = hits;
            } else {
                overlaps.hits.extend(hits);
            }
            overlaps.stores.push(Store::Indexed { index, postings });
        }
        Ok(())
    }
}

/// A query, with the table in which sketches look up their hashes.
struct Probe<'a> {
    query: Cow<'a, Sketch>,
    lookup: Lookup,
}

/// A hit that was found by reading its sketch.
struct Scanned {
    /// Its slot is not yet known.
    hit: Hit,
    positions: Vec<u32>,
}

impl<'a> Probe<'a> {
    fn new(query: Cow<'a, Sketch>) -> Self {
        Self {
            lookup: Lookup::new(query.hashes()),
            query,
        }
    }

    /// The overlaps with the sketches that were scanned.
    fn with(self, scanned: Vec<Scanned>) -> Overlaps<'a> {
        let numbered = scanned.into_iter().enumerate();
        let (hits, positions) = numbered
            .map(|(slot, found)| (Hit { slot, ..found.hit }, found.positions))
            .unzip();
        Overlaps {
            query: self.query,
            hits,
            stores: vec![Store::Scanned {
                positions,
                holders: OnceLock::new(),
            }],
            lookup: self.lookup,
        }
    }

    /// What a sketch shares with the query, if that is enough.
    fn intersect(&self, found: &Found, threshold: Threshold) -> Option<Scanned> {
        let sketch = found.signature.sketch();
        let scaled = self.query.scaled().max(sketch.scaled())?;
        let size = Sampling::Scaled(scaled).kept(sketch.hashes());
        let positions = self.lookup.positions(
            self.query.hashes(),
            &sketch.hashes()[..size],
            threshold.hashes(scaled, size),
        )?;
        let hit = Hit {
            record: found.signature.record(),
            locator: found.locator,
            scaled,
            size,
            shared: positions.len(),
            store: SCANNED,
            slot: 0,
        };
        Some(Scanned { hit, positions })
    }
}

/// The coarsest scaled at which a query can meet a sketch of `index`.
fn coarsest_scaled(index: &Index, of_query: Scaled) -> Scaled {
    let of_sketches = index
        .kinds()
        .iter()
        .filter_map(|kind| kind.sampling.scaled());
    of_sketches.fold(of_query, Scaled::max)
}

/// An index, with its number among a collection's sources and among a query's stores.
struct IndexPlace<'a> {
    index: &'a Index,
    source: usize,
    store: usize,
}

impl IndexPlace<'_> {
    /// The sketch `id`, which by the inverted lists has `shared` hashes of the query.
    /// If its record makes that impossible, the index is damaged.
    fn hit(&self, query: &Sketch, id: usize, shared: usize) -> Result<Hit> {
        let record = self.index.record(id)?;
        let Some(Sampling::Scaled(scaled)) = record.params.common_sampling(query.params()) else {
            return Err(self.index.damaged_sketch(id));
        };
        let size = if record.params.sampling == Sampling::Scaled(scaled) {
            record.hashes
        } else {
            self.index.size_at(id, scaled)?
        };
        if shared > size.min(Sampling::Scaled(scaled).kept(query.hashes())) {
            return Err(self.index.damaged_sketch(id));
        }
        Ok(Hit {
            record,
            locator: Locator {
                source: self.source,
                part: id,
                ordinal: 0,
            },
            scaled,
            size,
            shared,
            store: self.store,
            slot: id,
        })
    }
}
