//! Fills the index that stands in for the plugin's RocksDB.

use super::{Input, Wanted};
use crate::collection::writer::Writer;
use crate::collection::{Found, IfNone, Subset, indexer, query};
use crate::formats::index::Provenance;
use crate::formats::index::build::DEFAULT_MEMORY;
use crate::{Error, Result};

impl Input {
    /// Adds the wanted sketches to an index, each with where it came from, and returns their number.
    pub fn index_into(&self, wanted: Wanted, writer: &mut Writer) -> Result<usize> {
        if self.scaleds(wanted)?.len() > 1 && wanted.scaled.is_none() {
            let cause = "the sketches differ in scaled; choose one with --scaled";
            return Err(Error::malformed(self.path(), cause));
        }
        let format = writer.format();
        let encode = |Found { signature, locator }| {
            let md5 = signature.md5().to_string();
            let signature = match wanted.scaled {
                Some(scaled) => query::at_scaled(&signature, scaled, self.path())?,
                None => signature,
            };
            Ok((format.encode_one(signature), locator, md5))
        };
        let mut subset = Subset::new(&self.collection, wanted.selection());
        subset.memory = indexer::reading_memory(DEFAULT_MEMORY);
        let mut written = 0;
        subset.scan(IfNone::Fail, encode, |(encoded, locator, md5)| {
            writer.put(encoded)?;
            let location = self.location(locator);
            writer.note_provenance(Provenance { location, md5 });
            written += 1;
            Ok(())
        })?;
        Ok(written)
    }
}
