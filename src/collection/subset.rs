//! The selected sketches of a collection, as one value to hand to an operation.

use super::reader::Reader;
use super::{Collection, Found, Selection, Source, describe_kinds};
use crate::formats::signature::Record;
use crate::{Error, Result};

/// What it means when a scan selects no sketch.
#[derive(Clone, Copy)]
pub(crate) enum IfNone {
    Accept,
    Warn,
    Fail,
}

pub(crate) struct Subset<'a> {
    pub collection: &'a Collection,
    pub selection: Selection<'a>,
    /// About how many bytes the signatures in flight may take. A scan has its own bound as well.
    pub memory: usize,
}

impl<'a> Subset<'a> {
    pub fn new(collection: &'a Collection, selection: Selection<'a>) -> Self {
        Self {
            collection,
            selection,
            memory: usize::MAX,
        }
    }

    pub fn all(collection: &'a Collection) -> Self {
        Self::new(collection, Selection::default())
    }

    /// Runs `map` on each signature on any thread, and `sink` on its results in order.
    pub fn scan<T: Send>(
        &self,
        if_none: IfNone,
        map: impl Fn(Found) -> Result<T> + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let mut is_empty = true;
        let sink = |result| {
            is_empty = false;
            sink(result)
        };
        let reader = Reader::within(self.collection, self.memory);
        let census = self
            .collection
            .scan_with(reader, |_| true, &self.selection, map, sink)?;
        if is_empty {
            let kinds = describe_kinds(&census.kinds());
            let complaint = format!("no sketch is as asked for; the input has {kinds}");
            match if_none {
                IfNone::Accept => {}
                IfNone::Warn => log::warn!("{complaint}"),
                IfNone::Fail => return Err(Error::invalid(complaint)),
            }
        }
        Ok(())
    }

    /// Hands over the manifest row of each sketch. Sketches are read only where there is no manifest.
    pub fn records(&self, sink: impl FnMut(&Source, Record) -> Result<()>) -> Result<()> {
        self.collection.records(&self.selection, false, sink)
    }

    /// The number of sketches. Counting also tells a picklist which of its values match.
    pub fn count(&self) -> Result<u64> {
        let mut sketches = 0;
        self.records(|_, _| {
            sketches += 1;
            Ok(())
        })?;
        Ok(sketches)
    }
}
