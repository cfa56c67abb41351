//! Gathers many queries against the same databases. A batch of them shares one pass over those.

use std::collections::HashSet;
use std::path::Path;

use super::{Gather, Gathered};
use crate::base::hint::Hint;
use crate::collection::overlaps::{MOST_QUERIES, Overlaps, Request};
use crate::collection::{Collection, Found, Selection, describe_kinds, query};
use crate::{Error, Result, Scaled, Signature};

/// Once each thread has a query, a batch ends at this many hashes, so that memory stays bounded.
const HASHES_PER_PASS: usize = 8 << 20;

/// A query, with the start of the names of its outputs.
pub(crate) struct Query {
    pub base: String,
    pub signature: Signature,
}

pub(crate) struct Multigather<'a> {
    pub gather: Gather,
    pub databases: &'a Collection,
    pub request: Request<'a>,
    /// Downsample each query to this first.
    pub scaled: Option<Scaled>,
    /// End each [`Query::base`] in the query's md5.
    pub md5_in_base: bool,
    /// Accept queries with the same base, although the later one will replace the other's outputs.
    pub allow_same_base: bool,
    /// Pass over num sketches and empty ones, with a warning.
    pub skip_unfit: bool,
}

impl Multigather<'_> {
    /// Gathers each selected query. `map` gets its result on any thread, and `sink` gets what that
    /// returns in the order of the queries.
    pub fn run<T: Send>(
        &self,
        queries: &Collection,
        selection: &Selection,
        map: impl Fn(&Query, &Overlaps, Gathered) -> Result<T> + Sync,
        mut sink: impl FnMut(&Query, T) -> Result<()>,
    ) -> Result<()> {
        let mut bases = HashSet::new();
        let mut batch = Vec::new();
        let mut hashes = 0;
        let mut is_any_selected = false;
        let census = queries.for_each(selection, |found| {
            is_any_selected = true;
            let sketch = found.signature.sketch();
            if self.skip_unfit && (sketch.is_empty() || sketch.scaled().is_none()) {
                let name = found.signature.record().label();
                log::warn!("`{name}` is empty or not a scaled sketch, so it is skipped");
                return Ok(());
            }
            let query = self.prepare(queries, found)?;
            if !bases.insert(query.base.clone()) && !self.allow_same_base {
                return Err(Error::invalid(format_args!(
                    "two queries would both write {}.csv{}",
                    query.base,
                    Hint::DistinctBases
                )));
            }
            if !can_join(&batch, hashes, &query) {
                hashes = 0;
                self.run_batch(&std::mem::take(&mut batch), &map, &mut sink)?;
            }
            hashes += query.signature.sketch().len();
            batch.push(query);
            Ok(())
        })?;
        if !is_any_selected {
            return Err(Error::invalid(format_args!(
                "no query is as asked for; the files have {}",
                describe_kinds(&census.kinds())
            )));
        }
        self.run_batch(&batch, &map, &mut sink)
    }

    fn prepare(&self, queries: &Collection, found: Found) -> Result<Query> {
        let path = &queries.source(found.locator).path;
        query::check_md5(&found.signature, path);
        let signature = match self.scaled {
            Some(scaled) => query::at_scaled(&found.signature, scaled, path)?,
            None => found.signature,
        };
        Ok(Query {
            base: self.base(&signature),
            signature,
        })
    }

    /// The name of the file that was sketched, or the md5 if there was none.
    fn base(&self, query: &Signature) -> String {
        let name = Path::new(query.filename()).file_name();
        match name.filter(|&name| name != "-") {
            None => query.md5().to_string(),
            Some(name) if self.md5_in_base => format!("{}.{}", name.display(), query.md5()),
            Some(name) => name.display().to_string(),
        }
    }

    fn run_batch<T: Send>(
        &self,
        batch: &[Query],
        map: &(impl Fn(&Query, &Overlaps, Gathered) -> Result<T> + Sync),
        sink: &mut impl FnMut(&Query, T) -> Result<()>,
    ) -> Result<()> {
        let sketches: Vec<_> = batch.iter().map(|query| query.signature.sketch()).collect();
        // Every result is kept, so that the queries before a failed one are still delivered.
        let results =
            self.databases
                .map_overlaps(&sketches, &self.request, |number, overlaps| {
                    let found = self.gather.cover(&overlaps, self.databases)?;
                    map(&batch[number], &overlaps, found)
                })?;
        for (query, result) in batch.iter().zip(results) {
            sink(query, result?)?;
        }
        Ok(())
    }
}

/// Whether `batch`, which has this many `hashes`, has room and is of the same kind as `query`.
fn can_join(batch: &[Query], hashes: usize, query: &Query) -> bool {
    let Some(first) = batch.first() else {
        return true;
    };
    let params = first.signature.sketch().params();
    let same_kind = params.common_sampling(query.signature.sketch().params());
    let is_full = batch.len() == MOST_QUERIES
        || (batch.len() >= rayon::current_num_threads() && hashes >= HASHES_PER_PASS);
    same_kind.is_some() && !is_full
}
