//! Every container of signatures behind one interface: select, load, and overlap with a query.

mod census;
mod containers;
pub(crate) mod edit;
pub(crate) mod indexer;
#[cfg(feature = "cli")]
pub(crate) mod ingest;
mod open;
pub(crate) mod overlaps;
mod picklist;
pub(crate) mod query;
mod reader;
mod scan;
mod selection;
mod sourmash;
mod subset;
#[cfg(test)]
mod tests;
pub(crate) mod writer;

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::io::output::{Hidden, has_suffix};
use crate::base::io::text;
use crate::formats::index::Index;
use crate::formats::signature::{Record, Signature};
use crate::{Error, Result};
pub(crate) use census::{Census, describe_kinds};
use containers::{Container, Kind};
#[cfg(feature = "cli")]
pub(crate) use open::{Anchor, absolute};
pub(crate) use open::{MAX_NESTING, is_rocksdb};
pub(crate) use picklist::Picklist;
#[cfg(feature = "cli")]
pub(crate) use picklist::PicklistSpec;
pub(crate) use reader::{Found, Locator};
#[cfg(feature = "cli")]
pub(crate) use selection::Pattern;
pub use selection::Select;
pub(crate) use selection::Selection;
pub(crate) use subset::{IfNone, Subset};

/// Signatures in any number of files of any kind that sourmash or lauter writes.
///
/// Opening reads only manifests. Sketches are read when they are needed, in parallel, and are
/// not kept, so a collection may be far larger than memory.
///
/// ```
/// let genomes = lauter::Collection::open(["testdata/formats/v1.lauter"])?;
/// for signature in genomes.signatures()? {
///     println!("{}: {} hashes", signature.name(), signature.sketch().len());
/// }
/// # Ok::<(), lauter::Error>(())
/// ```
pub struct Collection {
    /// The paths as given. Each is one database, and may expand to many sources.
    arguments: Vec<PathBuf>,
    sources: Vec<Source>,
    /// Skip what cannot be read, with a warning.
    force: bool,
    /// See [`Collection::search_in_sourmash_order`].
    has_sourmash_order: bool,
    /// For [`Collection::progress`].
    parts_read: AtomicU64,
    parts_wanted: AtomicU64,
}

/// One file of signatures.
pub(crate) struct Source {
    /// Which of [`Collection::arguments`] led to this file.
    pub argument: usize,
    pub path: PathBuf,
    container: Box<dyn Container>,
    /// The sketches that a standalone manifest lists, if the file was reached through one.
    only: Option<Arc<Picklist>>,
    /// A copy on disk of what came through a pipe.
    spool: Option<Hidden>,
    /// The lists and manifests that led to this file, or the leaves that a tree points to.
    other_files: Vec<Arc<Path>>,
}

impl Source {
    /// The file as the `filename` column of gather and search shows it.
    pub fn label(&self) -> String {
        // sourmash makes the path of a zip argument absolute, and leaves every other as it was given.
        if self.is_given_zip() {
            open::absolute(&self.path).to_string_lossy().into()
        } else {
            self.path.to_string_lossy().into()
        }
    }

    /// The lineage of each part, if the file is an LCA database in JSON.
    pub fn lca_lineages(&self) -> Option<&[containers::lca::NamesByRank]> {
        self.container.lineages()
    }

    /// Where the bytes are, if the file is a SQLite database, which may have more tables.
    #[cfg(feature = "sqlite")]
    pub fn sqlite_file(&self) -> Option<&Path> {
        let disk = self.spool.as_ref().map_or(&*self.path, Hidden::path);
        (self.container.kind() == Kind::Sqlite).then_some(disk)
    }

    /// Whether a sketch in the file is part of the collection.
    fn lists(&self, record: &Record) -> bool {
        self.only.as_ref().is_none_or(|only| only.accepts(record))
    }
}

impl std::fmt::Debug for Collection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Collection").field(&self.arguments).finish()
    }
}

impl Collection {
    /// Opens signature files, zips, directories, path lists, manifests, SQLite, SBT and LCA
    /// databases, and the indexes that [`IndexBuilder`](crate::IndexBuilder) writes.
    /// The kind of each is recognised by its content.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Self::open_with(
            paths.into_iter().map(|path| path.as_ref().into()).collect(),
            false,
        )
    }

    /// Loads every signature, in order.
    pub fn signatures(&self) -> Result<Vec<Signature>> {
        let mut all = Vec::new();
        self.for_each(&Selection::default(), |found| {
            all.push(found.signature);
            Ok(())
        })?;
        Ok(all)
    }

    /// Hands the selected signatures to `take` in order, until that breaks. Only a few are in memory at
    /// once, and where there is a manifest the others are not read at all.
    pub fn read(
        &self,
        select: &Select,
        mut take: impl FnMut(Signature) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut is_done = false;
        let outcome = self.for_each(&select.into(), |found| {
            is_done = take(found.signature).is_break();
            if is_done { Err(Error::Stopped) } else { Ok(()) }
        });
        if is_done { Ok(()) } else { outcome.map(drop) }
    }

    fn new(arguments: Vec<PathBuf>, sources: Vec<Source>, force: bool) -> Self {
        Self {
            arguments,
            sources,
            force,
            has_sourmash_order: false,
            parts_read: 0.into(),
            parts_wanted: 0.into(),
        }
    }

    /// Leaves out all sketches but these, which are among its own.
    pub(crate) fn limit_to(&mut self, records: &[Record]) {
        let listed = Arc::new(Picklist::of(records));
        for source in &mut self.sources {
            source.only = Some(Arc::clone(&listed));
        }
    }

    /// How many files or members have been read, and how many were to be.
    pub(crate) fn progress(&self) -> (u64, u64) {
        (
            self.parts_read.load(Relaxed),
            self.parts_wanted.load(Relaxed),
        )
    }

    pub(crate) fn arguments(&self) -> &[PathBuf] {
        &self.arguments
    }

    /// The [`Source::label`] of an argument that is one file, and otherwise the argument itself.
    pub(crate) fn label(&self, argument: usize) -> String {
        let path = &self.arguments[argument];
        let own = self.sources.iter().find(|source| source.path == *path);
        own.map_or_else(|| path.to_string_lossy().into(), Source::label)
    }

    /// Every file that the collection reads, also by way of lists, manifests and folders.
    pub(crate) fn files(&self) -> HashSet<&Path> {
        let mut files: HashSet<_> = self.arguments.iter().map(PathBuf::as_path).collect();
        for source in &self.sources {
            files.insert(&source.path);
            files.extend(source.other_files.iter().map(|file| &**file));
        }
        files
    }

    /// The regular files that one of the arguments leads to, in order.
    pub(crate) fn files_of(&self, argument: usize) -> Vec<PathBuf> {
        let sources = self
            .sources
            .iter()
            .filter(|source| source.argument == argument);
        let files = sources.flat_map(|source| {
            let others = source.other_files.iter().map(|file| &**file);
            others.chain([&*source.path])
        });
        let mut seen = HashSet::new();
        files
            .filter(|file| seen.insert(*file) && !file.is_dir())
            .map(PathBuf::from)
            .collect()
    }

    /// About how much memory the open collection takes: its paths, and the manifests of its zips.
    pub(crate) fn bytes_in_memory(&self) -> usize {
        // A path is held as an argument, by its source, and twice by a container.
        const COPIES_OF_PATH: usize = 4;
        let of_source = |source: &Source| {
            let path = size_of::<PathBuf>() + source.path.as_os_str().len();
            size_of::<Source>() + COPIES_OF_PATH * path + source.container.bytes_in_memory()
        };
        self.sources.iter().map(of_source).sum()
    }

    pub(crate) fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub(crate) fn source(&self, locator: Locator) -> &Source {
        &self.sources[locator.source]
    }

    /// The member of an archive that holds a sketch. It is empty for other containers.
    pub(crate) fn member(&self, locator: Locator) -> String {
        self.source(locator).container.member(locator.part)
    }

    /// The native indexes among the sources.
    pub(crate) fn indexes(&self) -> impl Iterator<Item = (&Path, &Index)> {
        self.sources
            .iter()
            .filter_map(|source| Some((source.path.as_path(), source.container.index()?)))
    }

    /// The JSON that describes the tree, if the first argument is an SBT.
    pub(crate) fn tree_description(&self) -> Result<Option<Vec<u8>>> {
        match self.sources.first() {
            Some(source) if has_suffix(&source.path, ".sbt.json") => {
                Ok(Some(text::read(&source.path)?.into()))
            }
            Some(source) => source.container.tree_description(),
            None => Ok(None),
        }
    }

    /// The kind of container that the first argument is, as sourmash calls it.
    pub(crate) fn container_name(&self) -> &'static str {
        match &self.sources[..] {
            [source] if source.path == self.arguments[0] => source.container.kind().name(),
            [source, ..] if source.only.is_some() => "StandaloneManifestIndex",
            [source, ..] if source.container.kind() == Kind::Json && self.has_manifests() => {
                "StandaloneManifestIndex"
            }
            _ => Kind::Json.name(),
        }
    }

    /// A row from [`Collection::records`] with a location even if it is in no archive: its file,
    /// relative to the directory that was given.
    pub(crate) fn located(&self, source: &Source, record: Record) -> Record {
        let argument = &self.arguments[source.argument];
        if source.path == *argument && source.container.kind() != Kind::Json {
            return record;
        }
        let within = source
            .path
            .strip_prefix(argument)
            .ok()
            .filter(|rest| !rest.as_os_str().is_empty());
        Record {
            location: within.unwrap_or(&source.path).to_string_lossy().into(),
            ..record
        }
    }

    /// Whether every source lists its sketches without their being read.
    pub(crate) fn has_manifests(&self) -> bool {
        // A container has rows for all its parts or for none, so the first tells.
        let lacks_rows = |Source { container, .. }: &Source| {
            container.parts() > 0 && matches!(container.records(0), Ok(None))
        };
        !self.sources.iter().any(lacks_rows)
    }
}
