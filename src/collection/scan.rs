//! Goes through the selected signatures of a collection, or through their manifest rows.
//!
//! This file decides which parts have to be read, and [`Reader`] reads them.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::reader::{Found, Locator, Part, Reader};
use super::{Census, Collection, Selection, Source};
use crate::Result;
use crate::base::error::tolerate;
use crate::formats::signature::{Record, Signature};
use crate::sketch::Params;

/// What became of a signature that was read.
struct Judged<T> {
    argument: usize,
    /// For the census. `None` if the manifest that led to its file does not list it.
    kind: Option<Params>,
    /// `None` if it is not selected.
    result: Option<T>,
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

    /// Like [`Collection::scan`], for the `wanted` sources only.
    pub(super) fn scan_sources<T: Send>(
        &self,
        wanted: impl Fn(&Source) -> bool,
        selection: &Selection,
        map: impl Fn(Found) -> Result<T> + Sync,
        sink: impl FnMut(T) -> Result<()>,
    ) -> Result<Census> {
        self.scan_with(Reader::new(self), wanted, selection, map, sink)
    }

    pub(super) fn scan_with<T: Send>(
        &self,
        reader: Reader,
        wanted: impl Fn(&Source) -> bool,
        selection: &Selection,
        map: impl Fn(Found) -> Result<T> + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<Census> {
        let mut census = Census(vec![BTreeSet::new(); self.arguments.len()]);
        let parts = self.parts_to_read(reader, wanted, selection, &mut census)?;
        reader.read(
            &parts,
            |found| self.judge(found, selection, &map),
            |judged| {
                census.0[judged.argument].extend(judged.kind);
                judged.result.map_or(Ok(()), &mut sink)
            },
        )?;
        Ok(census)
    }

    /// The parts that may hold a selected sketch. The others go into `census` from their manifest.
    fn parts_to_read(
        &self,
        reader: Reader,
        wanted: impl Fn(&Source) -> bool,
        selection: &Selection,
        census: &mut Census,
    ) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for (number, source) in self.sources.iter().enumerate() {
            if !wanted(source) {
                continue;
            }
            for part in 0..source.container.parts() {
                let Some(records) = tolerate(self.force, source.container.records(part))? else {
                    continue;
                };
                let Some(records) = records else {
                    parts.push(reader.part(number, part, None));
                    continue;
                };
                let listed = || records.iter().filter(|record| source.lists(record));
                if listed().any(|record| selection.accepts(record)) {
                    parts.push(reader.part(number, part, Some(&records)));
                } else {
                    census.0[source.argument].extend(listed().map(|record| record.params));
                }
            }
        }
        Ok(parts)
    }

    /// Runs `map` on a signature if it is selected.
    fn judge<T>(
        &self,
        found: Found,
        selection: &Selection,
        map: impl Fn(Found) -> Result<T>,
    ) -> Result<Judged<T>> {
        let source = self.source(found.locator);
        let record = found.signature.record();
        let is_listed = source.lists(&record);
        let is_selected =
            is_listed && selection.accepts_seed(record.params.seed) && selection.accepts(&record);
        Ok(Judged {
            argument: source.argument,
            kind: is_listed.then_some(record.params),
            result: is_selected.then(|| map(found)).transpose()?,
        })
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
        let reader = Reader::new(self);
        let mut parts = Vec::new();
        for (source, part) in places {
            let records = self.sources[source].container.records(part)?;
            parts.push(reader.part(source, part, records.as_deref()));
        }
        let map_if_wanted = |found: Found| {
            let is_wanted = wanted.contains(&found.locator);
            is_wanted.then(|| map(found)).transpose()
        };
        reader.read(&parts, map_if_wanted, |result| {
            result.map_or(Ok(()), &mut sink)
        })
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
                sink(source, record)?;
            }
            Ok(())
        };
        let reader = Reader::new(self);
        // Parts without rows wait here to be read in parallel, until a later part has rows.
        let mut unread = Vec::new();
        for (number, source) in self.sources.iter().enumerate() {
            for part in 0..source.container.parts() {
                match source.container.records(part)? {
                    Some(records) if !rebuild => {
                        self.rebuild_records(&std::mem::take(&mut unread), &mut offer)?;
                        for record in records.iter() {
                            offer(source, record.clone())?;
                        }
                    }
                    records => unread.push(reader.part(number, part, records.as_deref())),
                }
            }
        }
        self.rebuild_records(&unread, &mut offer)
    }

    /// Makes the manifest rows of `parts` from their sketches.
    fn rebuild_records(
        &self,
        parts: &[Part],
        sink: &mut impl FnMut(&Source, Record) -> Result<()>,
    ) -> Result<()> {
        let describe = |Found { signature, locator }| {
            let source = self.source(locator);
            let mut record = signature.record();
            record.location = source.container.member(locator.part);
            Ok((source, record))
        };
        Reader::new(self).read(parts, describe, |(source, record)| sink(source, record))
    }
}
