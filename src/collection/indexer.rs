//! Builds an index from signatures, collections and lineage tables, and checks a finished one.
//! The file's layout is the business of [`crate::formats::index`].

use std::fmt;
use std::fs::File;
use std::path::Path;

use crate::base::error::InFile;
use crate::base::io::output::{Destination, Plan};
use crate::base::io::{format, input, names};
use crate::collection::edit::{Change, copy};
use crate::collection::writer::{Format, Writer};
use crate::collection::{IfNone, Subset};
use crate::formats::index::Index;
use crate::formats::index::build::{Builder, DEFAULT_MEMORY};
use crate::taxonomy::Identifiers;
use crate::{Collection, Error, Result, Signature, Taxonomy};

/// Writes an index: one file that holds every sketch exactly and, for each hash, the sketches that
/// have it. [`Gather`](crate::Gather) finds its matches there without reading the other sketches.
///
/// Open the finished index with [`Collection::open`], like any other database.
///
/// ```
/// use lauter::{Collection, IndexBuilder, Signature, Sketcher, Taxonomy};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("genomes.lauter");
/// let sketch = Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], "k=21,scaled=100".parse()?)?;
/// IndexBuilder::create(&path)?
///     .add_signatures([Signature::new("bee", sketch)])?
///     .add_collection(&Collection::open(["testdata/sourmash/viruses.sig"])?)?
///     .add_taxonomy("testdata/lineages.csv")?
///     .finish()?;
///
/// let genomes = Collection::open([&path])?.signatures()?;
/// assert_eq!(genomes[0].name(), "bee");
/// let lineages = Taxonomy::open(&path)?;
/// assert_eq!(lineages.lineage(genomes[1].name()).unwrap().names()[0], "Viruses");
/// # Ok::<(), lauter::Error>(())
/// ```
///
/// Nothing appears at the path before [`finish`](Self::finish). A step that fails uses up the
/// builder, so an earlier file is never replaced by half an index.
#[must_use = "an index is written only by `finish`"]
pub struct IndexBuilder {
    plan: Plan,
    writer: Writer,
    memory: usize,
    taxonomy: Taxonomy,
    /// Whether any lineage table was added. One without rows is stored too.
    has_taxonomy: bool,
}

impl IndexBuilder {
    /// Starts an index, to be built in about 1 GiB of memory. Its name should end in `.lauter`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Self::with_memory(path, DEFAULT_MEMORY)
    }

    /// Starts an index, to be built in about this many bytes of memory, but no less than 64 MiB.
    ///
    /// The limit does not change the result. A build that does not fit it needs up to 8 more bytes
    /// for each hash on the disk beside `path` while it runs. It uses at most one thread for each 16 MiB.
    pub fn with_memory(path: impl AsRef<Path>, bytes: usize) -> Result<Self> {
        let plan = Plan::new();
        let destination = plan.file(path.as_ref())?;
        destination.require_plain_file()?;
        Self::within_plan(&plan, &destination, bytes.max(LEAST_MEMORY))
    }

    /// Adds signatures. They need not share their parameters.
    pub fn add_signatures(
        mut self,
        signatures: impl IntoIterator<Item = Signature>,
    ) -> Result<Self> {
        for signature in signatures {
            self.writer.add(signature)?;
        }
        Ok(self)
    }

    /// Adds every signature of a collection, which may be larger than memory, and the lineages of
    /// any index in it. It is an error if the new index would replace one of its files.
    pub fn add_collection(mut self, collection: &Collection) -> Result<Self> {
        self.plan.reads(collection.files())?;
        self.inherit_taxonomy(collection)?;
        let mut all = Subset::all(collection);
        all.memory = self.make_room_for(collection);
        on_threads_for(self.memory, || {
            copy::changed(&all, &Change::Nothing, IfNone::Accept, &mut self.writer)
        })?;
        Ok(self)
    }

    /// Stores the lineages of a file that [`Taxonomy::open`] reads, so that it can read them from
    /// the index. Of two lineages for one genome, the one that was added later is kept.
    pub fn add_taxonomy(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.plan.reads([&path])?;
        self.read_taxonomy(path.as_ref(), false)?;
        Ok(self)
    }

    /// Completes the index, and puts it in place of any earlier file in one step.
    pub fn finish(self) -> Result<()> {
        on_threads_for(self.memory, || self.into_writer().finish())?.commit()
    }

    pub(crate) fn within_plan(
        plan: &Plan,
        destination: &Destination,
        memory: usize,
    ) -> Result<Self> {
        let builder = Builder::create(destination, memory)?;
        let mut taxonomy = Taxonomy::default();
        // Identifiers are stored whole, so that a reader can choose how to cut them.
        taxonomy.identifiers = Identifiers::Full;
        Ok(Self {
            plan: plan.clone(),
            writer: Writer::index(destination.path(), builder),
            memory,
            taxonomy,
            has_taxonomy: false,
        })
    }

    /// Fits the build in the memory that the open `collection` leaves, and says how much of that is
    /// for the signatures in flight.
    pub(crate) fn make_room_for(&mut self, collection: &Collection) -> usize {
        let listing = collection.bytes_in_memory();
        if listing > self.memory {
            log::warn!(
                "the list of the input's sketches takes {} MiB, so the build exceeds its {} MiB of memory",
                listing >> 20,
                self.memory >> 20
            );
        }
        let threads = rayon::current_num_threads().min(most_threads(self.memory));
        let taken = listing + PROGRAM_MEMORY + threads * THREAD_MEMORY;
        let memory = memory_beside(taken, self.memory);
        self.writer.set_memory(memory);
        reading_memory(memory)
    }

    /// Adds the lineages that the indexes in `collection` hold.
    pub(crate) fn inherit_taxonomy(&mut self, collection: &Collection) -> Result<()> {
        for (path, index) in collection.indexes() {
            self.has_taxonomy |= self.taxonomy.read_index(path, index)?;
        }
        Ok(())
    }

    /// With `force`, the first of two lineages that the file gives one genome is kept.
    pub(crate) fn read_taxonomy(&mut self, path: &Path, force: bool) -> Result<()> {
        self.has_taxonomy = true;
        self.taxonomy.read(path, force)
    }

    /// Settles the taxonomy. More signatures can still be added to the writer.
    pub(crate) fn into_writer(mut self) -> Writer {
        if self.has_taxonomy {
            self.writer.store_taxonomy(self.taxonomy.to_stored());
        }
        self.writer
    }
}

impl fmt::Debug for IndexBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexBuilder")
            .field("path", &self.writer.path())
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}

/// Checks every byte of an index against its checksums, and returns its number of sketches.
///
/// Opening an index checks only its table of contents, so this is the way to test a copy.
///
/// ```
/// let sketches = lauter::verify_index("testdata/formats/v1.lauter")?;
/// assert!(sketches > 0);
/// assert!(lauter::verify_index("testdata/lineages.csv").is_err());
/// # Ok::<(), lauter::Error>(())
/// ```
pub fn verify_index(path: impl AsRef<Path>) -> Result<usize> {
    let path = path.as_ref();
    let index = Index::open(path, &File::open(path).in_file(path)?)?;
    index.verify()?;
    Ok(index.len())
}

/// With less, the buffers of fixed size would outweigh the limit.
pub(crate) const LEAST_MEMORY: usize = 64 << 20;

/// About what the program takes before it has read anything.
const PROGRAM_MEMORY: usize = 8 << 20;
/// What a thread keeps for itself: buffers to inflate in, and freed memory that the allocator
/// holds back for it.
const THREAD_MEMORY: usize = 4 << 20;

/// How many threads a build can have before they take more than a quarter of its memory.
pub(crate) fn most_threads(memory: usize) -> usize {
    (memory / 4 / THREAD_MEMORY).max(1)
}

/// Runs `work` on a smaller pool if the current one has more threads than `memory` allows.
fn on_threads_for<T: Send>(memory: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let threads = most_threads(memory);
    if rayon::current_num_threads() <= threads {
        return work();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::invalid(format_args!("cannot start {threads} threads: {error}")))?
        .install(work)
}

/// The share of a build's memory for the signatures in flight. Half sorts the hashes, and the last
/// quarter is room for the program, its threads, the lineages and the input's manifests.
pub(crate) fn reading_memory(memory: usize) -> usize {
    memory / 4
}

/// The memory to build in, out of `total`. If more than the last quarter is `taken`, the other three
/// shrink, though not so far that the build would crawl.
fn memory_beside(taken: usize, total: usize) -> usize {
    let quarter = (total.saturating_sub(taken) / 3).min(total / 4);
    (4 * quarter).max(LEAST_MEMORY / 2)
}

/// Any name will do for an index, except one that asks for another container.
pub(crate) fn names_index(path: &Path) -> bool {
    match Format::of(path) {
        Format::Json => names::extension(path) != "sig",
        format => format == Format::Index,
    }
}

/// Whether an index at `path` would replace a file of another kind. An empty file, as `mktemp`
/// makes, holds nothing to lose.
pub(crate) fn holds_other_than_index(path: &Path) -> bool {
    let has_content = input::file_size(path).is_some_and(|size| size > 0);
    has_content && format::Format::of_container(path) != Some(format::Format::Index)
}

#[cfg(test)]
mod tests {
    use super::*;

    const VIRUSES: &str = "testdata/sourmash/viruses.sig";

    fn index_of(source: &Path, path: &Path) -> Result<IndexBuilder> {
        IndexBuilder::create(path)?.add_collection(&Collection::open([source])?)
    }

    #[test]
    fn an_index_of_an_index_keeps_its_sketches_and_lineages() -> Result<()> {
        let folder = tempfile::tempdir().unwrap();
        let first = folder.path().join("first.lauter");
        let second = folder.path().join("second.lauter");
        index_of(VIRUSES.as_ref(), &first)?
            .add_taxonomy("testdata/lineages.csv")?
            .finish()?;
        index_of(&first, &second)?.finish()?;

        let originals = Collection::open([VIRUSES])?.signatures()?;
        let copies = Collection::open([&second])?.signatures()?;
        let lineages = Taxonomy::open(&second)?;
        assert_eq!(verify_index(&second)?, originals.len());
        for (copy, original) in copies.iter().zip(&originals) {
            assert_eq!(copy.name(), original.name());
            assert_eq!(copy.sketch(), original.sketch());
        }
        assert_eq!(
            lineages.lineage(copies[0].name()).unwrap().names()[0],
            "Viruses"
        );
        Ok(())
    }

    #[test]
    fn an_index_does_not_replace_the_collection_that_it_is_built_from() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("viruses.sig");
        let bytes = std::fs::read(VIRUSES).unwrap();
        std::fs::write(&path, &bytes).unwrap();
        let error = index_of(&path, &path).unwrap_err();
        assert!(
            error.to_string().contains("both an input and an output"),
            "{error}"
        );
        assert!(std::fs::read(&path).unwrap() == bytes);
    }

    #[test]
    fn a_long_list_of_sketches_leaves_less_memory_for_the_build() {
        let left = |listing: usize| memory_beside(listing << 20, 1000 << 20) >> 20;
        assert_eq!(
            [0, 250, 400, 990, 5000].map(left),
            [1000, 1000, 800, 32, 32]
        );
    }

    #[test]
    fn a_build_gets_only_the_threads_that_its_memory_allows() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(20).build();
        let threads = |mib: usize| on_threads_for(mib << 20, || Ok(rayon::current_num_threads()));
        let allowed = pool.unwrap().install(|| [64, 256, 1024].map(threads));
        assert_eq!(allowed.map(Result::unwrap), [4, 16, 20]);
    }

    #[test]
    fn an_unfinished_index_leaves_no_file() {
        let folder = tempfile::tempdir().unwrap();
        drop(index_of(VIRUSES.as_ref(), &folder.path().join("a.lauter")).unwrap());
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
