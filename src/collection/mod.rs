//! Every container of signatures behind one interface: select, load, and overlap with a query.

mod containers;
mod open;
pub(crate) mod overlaps;
mod picklist;
pub(crate) mod query;
mod reader;
mod scan;
mod selection;
mod subset;
#[cfg(test)]
mod tests;
pub(crate) mod writer;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::shown;
use crate::index::Index;
use crate::io::output::Hidden;
use crate::signature::{Record, Signature};
use crate::sketch::Params;
use crate::{Error, Result};
use containers::{Container, Kind};
pub(crate) use open::{MAX_NESTING, absolute, is_rocksdb};
pub(crate) use picklist::{Picklist, PicklistSpec};
pub(crate) use scan::{Found, Locator};
pub(crate) use selection::{Pattern, Selection};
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
    /// For [`Collection::progress`].
    parts_read: AtomicU64,
    parts_wanted: AtomicU64,
}

/// One file of signatures.
pub(crate) struct Source {
    pub argument: usize,
    pub path: PathBuf,
    container: Box<dyn Container>,
    /// The sketches that a standalone manifest lists, if the file was reached through one.
    only: Option<Arc<Picklist>>,
    /// A copy on disk of what came through a pipe.
    spool: Option<Hidden>,
    /// The lists and manifests that led to this file, or the leaf that a tree points to.
    other_files: Vec<Arc<Path>>,
}

impl Source {
    /// The file as the `filename` column of gather and search shows it.
    pub fn label(&self) -> String {
        let absolute = self
            .container
            .kind()
            .is_plain_zip()
            .then(|| open::absolute(&self.path));
        absolute
            .as_deref()
            .unwrap_or(&self.path)
            .to_string_lossy()
            .into_owned()
    }

    fn lists(&self, record: &Record) -> bool {
        self.only.as_ref().is_none_or(|only| only.accepts(record))
    }
}

/// The kinds of sketch that a scan met in each database, selected or not.
pub(crate) struct Census(Vec<BTreeSet<Params>>);

impl Census {
    pub fn kinds(&self) -> BTreeSet<Params> {
        self.0.iter().flatten().copied().collect()
    }
}

/// Lists kinds of sketch for a message.
pub(crate) fn describe_kinds(kinds: &BTreeSet<Params>) -> String {
    const SHOWN: usize = 12;
    let mut texts: Vec<_> = kinds.iter().map(Params::describe).collect();
    texts.dedup();
    match texts.len() {
        0 => "no sketches".into(),
        1..=SHOWN => texts.join("; "),
        count => format!(
            "{}; and {} more kinds",
            texts[..SHOWN].join("; "),
            count - SHOWN
        ),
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

    fn new(arguments: Vec<PathBuf>, sources: Vec<Source>, force: bool) -> Self {
        Self {
            arguments,
            sources,
            force,
            parts_read: 0.into(),
            parts_wanted: 0.into(),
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

    pub(crate) fn sources(&self) -> &[Source] {
        &self.sources
    }

    pub(crate) fn source(&self, locator: Locator) -> &Source {
        &self.sources[locator.source]
    }

    /// The parameters of the sketches. In each file with a manifest, only one sketch is read, for its seed.
    pub(crate) fn kinds(&self) -> Result<BTreeSet<Params>> {
        let mut kinds: BTreeSet<_> = self
            .indexes()
            .flat_map(|(_, index)| index.kinds())
            .copied()
            .collect();
        for source in self
            .sources
            .iter()
            .filter(|source| source.container.index().is_none())
        {
            let mut seed = None;
            for part in 0..source.container.parts() {
                match source.container.records(part)?.zip(seed) {
                    Some((records, seed)) => kinds.extend(records.iter().map(|record| Params {
                        seed,
                        ..record.params
                    })),
                    None => source.container.read(part, &mut |signature| {
                        seed = Some(signature.sketch().params().seed);
                        kinds.insert(*signature.sketch().params());
                        Ok(())
                    })?,
                }
            }
        }
        Ok(kinds)
    }

    /// The native indexes among the sources.
    pub(crate) fn indexes(&self) -> impl Iterator<Item = (&Path, &Index)> {
        self.sources
            .iter()
            .filter_map(|source| Some((source.path.as_path(), source.container.index()?)))
    }

    /// The kind of container that the first argument is, as sourmash calls it.
    pub(crate) fn container_name(&self) -> &'static str {
        match &self.sources[..] {
            [source] if source.path == self.arguments[0] => source.container.kind().name(),
            [source, ..] if source.path == self.arguments[0] => "SBT",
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
        self.sources.iter().all(|source| {
            (0..source.container.parts().min(1))
                .all(|part| !matches!(source.container.records(part), Ok(None)))
        })
    }

    /// Fails if a database has nothing that `query` can be compared with.
    /// With `allow_some`, that is only a warning as long as another database has something.
    pub(crate) fn check_comparable(
        &self,
        census: &Census,
        query: &Params,
        allow_some: bool,
    ) -> Result<()> {
        let usable = |kinds: &BTreeSet<Params>| {
            kinds
                .iter()
                .any(|kind| kind.common_sampling(query).is_some())
        };
        let tolerated = allow_some && census.0.iter().any(usable);
        for (path, kinds) in self.arguments.iter().zip(&census.0) {
            let complaint = || {
                let (query, kinds) = (query.describe(), describe_kinds(kinds));
                format!("the query is {query}, but {} has {kinds}", shown(path))
            };
            let other_seed = |kind: &Params| {
                kind.seed != query.seed
                    && Params {
                        seed: query.seed,
                        ..*kind
                    }
                    .common_sampling(query)
                    .is_some()
            };
            // An empty database is the valid result of a search that found nothing.
            if !usable(kinds) && !kinds.is_empty() && !tolerated {
                return Err(Error::Incompatible(format!(
                    "the sketches cannot be compared: {}",
                    complaint()
                )));
            } else if !usable(kinds) || kinds.iter().any(other_seed) {
                log::warn!("{}; only comparable sketches are used", complaint());
            }
        }
        Ok(())
    }
}
