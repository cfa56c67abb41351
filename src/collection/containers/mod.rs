//! The kinds of file that hold signatures. Each is a list of parts that can be read independently.

mod handle;
mod inflated;
mod json;
pub(super) mod lca;
mod listing;
mod native;
pub(super) mod sbt;
#[cfg(feature = "sqlite")]
mod sqlite;
mod zip;
mod zip_place;

use std::borrow::Cow;
use std::collections::HashMap;

pub(super) use self::zip::Zip;
use crate::Result;
use crate::formats::index::Index;
use crate::formats::signature::{Record, Signature};
pub(super) use json::{JsonFile, read_bounded};
#[cfg(feature = "sqlite")]
pub(super) use sqlite::SqliteSketches;

pub(super) const MANIFEST_MEMBER: &str = "SOURMASH-MANIFEST.csv";

/// Receives the signatures of a part.
pub(super) type Each<'a> = &'a mut dyn FnMut(Signature) -> Result<()>;

pub(super) trait Container: Send + Sync {
    fn kind(&self) -> Kind;

    /// The number of parts, such as the members of an archive or the sketches of an index.
    fn parts(&self) -> usize;

    /// The sketches in a part, if that is known without reading it.
    fn records(&self, part: usize) -> Result<Option<Cow<'_, [Record]>>>;

    /// Hands over the signatures of a part, always in the same order. An error from `each` ends it.
    fn read(&self, part: usize, each: Each) -> Result<()>;

    /// The bytes that a part takes on disk. Needed only if it has no records.
    fn stored_size(&self, _part: usize) -> u64 {
        0
    }

    /// The shape of the tree, if the container is an SBT.
    fn outline(&self) -> Option<&sbt::Outline> {
        None
    }

    /// The name of a part within the container, as a manifest has it.
    fn member(&self, _part: usize) -> String {
        String::new()
    }

    /// About how much memory the list of parts takes, if that grows with their number.
    fn bytes_in_memory(&self) -> usize {
        0
    }

    /// The lineage of each part, if the container is an LCA database in JSON.
    fn lineages(&self) -> Option<&[lca::NamesByRank]> {
        None
    }

    /// The JSON that describes the tree, if the container is a zipped SBT.
    fn tree_description(&self) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }

    /// The inverted index, which finds overlaps without a scan.
    fn index(&self) -> Option<&Index> {
        None
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Json,
    Zip,
    SbtZip,
    SbtFiles,
    #[cfg(feature = "sqlite")]
    Sqlite,
    Lca,
    Index,
}

impl Kind {
    /// The name of sourmash's class for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "MultiIndex",
            Self::Zip => "ZipFileLinearIndex",
            Self::SbtZip | Self::SbtFiles => "SBT",
            #[cfg(feature = "sqlite")]
            Self::Sqlite => "SqliteIndex",
            Self::Lca => "LCA_Database",
            Self::Index => "LauterIndex",
        }
    }
}

/// Groups manifest rows by location, in order of first appearance.
pub(super) fn by_location(records: Vec<Record>) -> Vec<Vec<Record>> {
    let mut groups = Vec::<Vec<Record>>::new();
    let mut numbers = HashMap::new();
    for record in records {
        let number = *numbers
            .entry(record.location.clone())
            .or_insert(groups.len());
        match groups.get_mut(number) {
            Some(group) => group.push(record),
            None => groups.push(vec![record]),
        }
    }
    groups
}
