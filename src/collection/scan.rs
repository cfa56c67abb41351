//! Reads the selected signatures of a collection in parallel, and hands them over in order.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::{Census, Collection, Selection, Source};
use crate::error::tolerate;
use crate::signature::{Record, Signature};
use crate::{Error, Result};

/// About how many hashes a thread reads before its results are handed over.
const HASHES_PER_THREAD: usize = 1 << 20;
/// The same for all threads together, so that memory stays bounded on large machines.
pub(super) const HASHES_AT_ONCE: usize = 16 << 20;
/// What a signature costs beyond its hashes, in hashes.
const OVERHEAD: usize = 100;
/// A part with this many times the hashes that its size suggests is not held whole. Near-identical
/// genomes in one file can compress a hundredfold.
const MOST_UNDERESTIMATE: usize = 4;

/// Where a signature is: a file, a part of it that can be read alone, and a place in that part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Locator {
    pub source: usize,
    pub part: usize,
    pub ordinal: usize,
}

pub(crate) struct Found {
    pub signature: Signature,
    pub locator: Locator,
}

/// A part to read, with a guess at its number of hashes.
#[derive(Clone, Copy)]
struct Part {
    source: usize,
    part: usize,
    weight: usize,
}

/// The results for the first signatures of a part, or for all of them.
struct Beginning<T> {
    results: Vec<T>,
    is_whole: bool,
}

impl Collection {
    /// Runs `map` on each selected signature on any thread, and `sink` on its results in order.
    pub(crate) fn scan<T: Send>(
        &self,
        selection: &Selection,
        map: impl Fn(Found) -> Result<T> + Sync,
        sink: impl FnMut(T) -> Result<()>,
    ) -> Result<Census> {
        self.scan_sources(|_| true, selection, map, sink)
    }

    pub(crate) fn for_each(
        &self,
        selection: &Selection,
        sink: impl FnMut(Found) -> Result<()>,
    ) -> Result<Census> {
        self.scan(selection, Ok, sink)
    }

    pub(super) fn scan_sources<T: Send>(
        &self,
        wanted: impl Fn(&Source) -> bool,
        selection: &Selection,
        map: impl Fn(Found) -> Result<T> + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<Census> {
        let mut census = Census(vec![BTreeSet::new(); self.arguments.len()]);
        let mut parts = Vec::new();
        for (number, source) in self
            .sources
            .iter()
            .enumerate()
            .filter(|(_, source)| wanted(source))
        {
            for part in 0..source.container.parts() {
                let Some(records) = tolerate(self.force, source.container.records(part))? else {
                    continue;
                };
                match records.as_deref() {
                    Some(records)
                        if !records
                            .iter()
                            .any(|record| source.lists(record) && selection.accepts(record)) =>
                    {
                        census.0[source.argument]
                            .extend(records.iter().filter(|r| source.lists(r)).map(|r| r.params));
                    }
                    records => parts.push(self.part(number, part, records)),
                }
            }
        }
        let judge = |found: Found| {
            let (source, record) = (self.source(found.locator), found.signature.record());
            let listed = source.lists(&record);
            let same_seed = selection
                .like
                .is_none_or(|like| like.seed == record.params.seed);
            let result = (listed && same_seed && selection.accepts(&record))
                .then(|| map(found))
                .transpose()?;
            Ok((source.argument, listed.then_some(record.params), result))
        };
        self.read_parts(&parts, judge, |(argument, params, result)| {
            census.0[argument].extend(params);
            result.map_or(Ok(()), &mut sink)
        })?;
        Ok(census)
    }

    /// Like [`Collection::scan`], for signatures that were found before. Order is the collection's.
    pub(crate) fn scan_at<T: Send>(
        &self,
        locators: impl IntoIterator<Item = Locator>,
        map: impl Fn(Found) -> Result<T> + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let wanted: HashSet<_> = locators.into_iter().collect();
        let places: BTreeSet<_> = wanted
            .iter()
            .map(|locator| (locator.source, locator.part))
            .collect();
        let part = |(source, part): (usize, _)| {
            Ok(self.part(
                source,
                part,
                self.sources[source].container.records(part)?.as_deref(),
            ))
        };
        let parts = places.into_iter().map(part).collect::<Result<Vec<_>>>()?;
        let map = |found: Found| {
            wanted
                .contains(&found.locator)
                .then(|| map(found))
                .transpose()
        };
        self.read_parts(&parts, map, |result| result.map_or(Ok(()), &mut sink))
    }

    /// The signatures at these distinct places, in the order given.
    pub(crate) fn load(&self, locators: &[Locator]) -> Result<Vec<Signature>> {
        let mut loaded = HashMap::new();
        self.scan_at(locators.iter().copied(), Ok, |found| {
            loaded.insert(found.locator, found.signature);
            Ok(())
        })?;
        Ok(locators
            .iter()
            .filter_map(|locator| loaded.remove(locator))
            .collect())
    }

    /// The manifest row of each selected sketch. Sketches are read only where there is no manifest,
    /// or if `rebuild` is set. A row's location is its member of an archive, if it has one.
    pub(crate) fn records(
        &self,
        selection: &Selection,
        rebuild: bool,
        mut sink: impl FnMut(&Source, Record) -> Result<()>,
    ) -> Result<()> {
        let mut offer = |source: &Source, record: Record| {
            if source.lists(&record) && selection.accepts(&record) {
                sink(source, record)
            } else {
                Ok(())
            }
        };
        let describe = |Found { signature, locator }| {
            let source = self.source(locator);
            Ok((
                source,
                Record {
                    location: source.container.member(locator.part),
                    ..signature.record()
                },
            ))
        };
        let mut unlisted = Vec::new();
        for (number, source) in self.sources.iter().enumerate() {
            for part in 0..source.container.parts() {
                match source.container.records(part)? {
                    Some(records) if !rebuild => {
                        self.read_parts(
                            &std::mem::take(&mut unlisted),
                            describe,
                            |(source, record)| offer(source, record),
                        )?;
                        records
                            .iter()
                            .try_for_each(|record| offer(source, record.clone()))?;
                    }
                    records => unlisted.push(self.part(number, part, records.as_deref())),
                }
            }
        }
        self.read_parts(&unlisted, describe, |(source, record)| {
            offer(source, record)
        })
    }

    fn part(&self, source: usize, part: usize, records: Option<&[Record]>) -> Part {
        let weight = match records {
            Some(records) => records
                .iter()
                .map(|record| record.hashes.min(HASHES_AT_ONCE) + OVERHEAD)
                .sum(),
            // A compressed hash takes about eight bytes.
            None => (self.sources[source].container.stored_size(part) / 8) as usize + OVERHEAD,
        };
        Part {
            source,
            part,
            weight,
        }
    }

    fn window_weight(&self) -> usize {
        (HASHES_PER_THREAD * rayon::current_num_threads()).min(self.hashes_at_once)
    }

    fn read_parts<T: Send>(
        &self,
        mut parts: &[Part],
        map: impl Fn(Found) -> Result<T> + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let (limit, threads) = (self.window_weight(), rayon::current_num_threads());
        self.parts_wanted.fetch_add(parts.len() as u64, Relaxed);
        while !parts.is_empty() {
            let mut weight = 0;
            let fits = |(count, part): &(usize, &Part)| {
                weight += part.weight;
                part.weight <= limit
                    && (weight <= limit || (*count < threads && weight <= self.hashes_at_once))
            };
            let window = parts
                .split_off(..parts.iter().enumerate().take_while(fits).count().max(1))
                .expect("in range");
            if let [part] = window {
                self.stream_part(*part, 0, &map, &mut sink)?;
                continue;
            }
            let fair_share = limit / window.len();
            let read = |&part: &Part| {
                self.begin_part(part, fair_share.max(MOST_UNDERESTIMATE * part.weight), &map)
            };
            let beginnings: Vec<_> = window.par_iter().with_max_len(4).map(read).collect();
            for (&part, beginning) in window.iter().zip(beginnings) {
                let Beginning { results, is_whole } = beginning?;
                let done = results.len();
                results.into_iter().try_for_each(&mut sink)?;
                if !is_whole {
                    self.parts_wanted.fetch_add(1, Relaxed);
                    self.stream_part(part, done, &map, &mut sink)?;
                }
            }
        }
        Ok(())
    }

    /// Reads a part until it ends or has given more than `most_weight` hashes.
    fn begin_part<T>(
        &self,
        part: Part,
        most_weight: usize,
        map: &impl Fn(Found) -> Result<T>,
    ) -> Result<Beginning<T>> {
        let mut beginning = Beginning {
            results: Vec::new(),
            is_whole: true,
        };
        let mut weight = 0;
        let outcome = self.read_part(part, |found| {
            if weight > most_weight {
                beginning.is_whole = false;
                // Only an error stops a container's reader. It goes no further than this function.
                return Err(Error::invalid("the part is larger than expected"));
            }
            weight += found.signature.sketch().len() + OVERHEAD;
            map(found).map(|result| beginning.results.push(result))
        });
        if beginning.is_whole {
            outcome?;
        }
        Ok(beginning)
    }

    /// Reads a part that may be larger than memory, a batch of signatures at a time, from the
    /// ordinal `first` on.
    fn stream_part<T: Send>(
        &self,
        part: Part,
        first: usize,
        map: &(impl Fn(Found) -> Result<T> + Sync),
        sink: &mut impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let (mut batch, mut weight) = (Vec::new(), 0);
        let mut flush = |batch: Vec<Found>| {
            batch
                .into_par_iter()
                .map(map)
                .collect::<Vec<_>>()
                .into_iter()
                .try_for_each(|result| sink(result?))
        };
        self.read_part(part, |found| {
            if found.locator.ordinal < first {
                return Ok(());
            }
            weight += found.signature.sketch().len() + OVERHEAD;
            batch.push(found);
            if weight < self.window_weight() {
                return Ok(());
            }
            weight = 0;
            flush(std::mem::take(&mut batch))
        })?;
        flush(batch)
    }

    fn read_part(
        &self,
        Part { source, part, .. }: Part,
        mut each: impl FnMut(Found) -> Result<()>,
    ) -> Result<()> {
        let (mut ordinal, mut consumer_failed) = (0, false);
        let outcome = self.sources[source].container.read(part, &mut |signature| {
            let locator = Locator {
                source,
                part,
                ordinal,
            };
            ordinal += 1;
            each(Found { signature, locator }).inspect_err(|_| consumer_failed = true)
        });
        self.parts_read.fetch_add(1, Relaxed);
        if consumer_failed {
            outcome
        } else {
            tolerate(self.force, outcome).map(drop)
        }
    }
}
