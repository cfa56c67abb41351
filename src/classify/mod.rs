//! Which reads and contigs belong to which genome.
//!
//! A first pass [`prepare`]s: it profiles the sample, chooses the [`members`] that matter among the
//! references, and [`fill`]s a [`table`] with their [`seed`]s. A second pass looks up the seeds of
//! the [`reads`], joins mates in a [`stream`], and lets a [`judge`] give each a place in a [`tree`].
//! The user's [`names`] then decide which reads are [`wanted`].

mod call;
mod feed;
mod fill;
mod holder;
mod interleaved;
mod judge;
mod members;
mod minimizers;
mod names;
mod prepare;
mod prepared;
mod reads;
mod seed;
mod seeding;
mod stream;
mod suspicion;
mod table;
mod tree;
mod wanted;

use std::path::{Path, PathBuf};

use crate::base::io::names::stem;
use crate::inputs::genomes::Shelf;
use crate::inputs::genomes::identity::Identities;
use crate::inputs::samples::Sample;
use crate::inputs::sampling::Asked;
use crate::inputs::watcher::Unwatched;
use crate::profile::model::Settings;
use crate::profile::survey::Survey;
use crate::{Collection, Result, Sketcher, Taxonomy};
pub use call::ReadCall;
pub(crate) use names::Picking;
pub(crate) use prepare::{Setup, require_files};
#[cfg(feature = "cli")]
pub(crate) use prepared::{Counts, Prepared};
#[cfg(feature = "cli")]
pub(crate) use tree::{Node, Place, Tree};
#[cfg(feature = "cli")]
pub(crate) use wanted::Wanted;
/// What `deplete` is built on.
#[cfg(feature = "cli")]
pub(crate) use {
    fill::from_hosts, reads::Lookups, reads::Read, seeding::Seeding, stream::fold, table::SHARDS,
    table::Table,
};

/// Gives each read or contig of a sample to a genome, or to the taxon that its evidence supports.
///
/// It profiles the sample first, and then holds in memory only the genomes that matter. So the
/// reads are read twice, and must be in files.
///
/// ```
/// use lauter::{Collection, ReadClassifier, Taxonomy};
///
/// let viruses = Collection::open(["testdata/sourmash/viruses.sig"])?;
/// let taxonomy = Taxonomy::open("testdata/lineages.csv")?;
/// let classifier = ReadClassifier::new().genomes(["testdata/viruses"]);
/// let mut viral = Vec::new();
/// classifier.run(["testdata/reads/bee.fq.gz"], &viruses, &taxonomy, |call| {
///     if call.lineage().name() == "Deformed wing virus" {
///         viral.extend(call.records().flatten());
///     }
///     Ok(())
/// })?;
/// assert_eq!(viral.first(), Some(&b'@'));
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadClassifier {
    genomes: Vec<PathBuf>,
    sketcher: Sketcher,
}

impl ReadClassifier {
    /// A classifier that uses every core. It has only the references' sketches to go by, which at
    /// scaled=1000 place contigs and reads of several thousand bases.
    pub fn new() -> Self {
        Self::default()
    }

    /// Says where the references' sequences are, which short reads need: FASTA files, folders of them or
    /// lists of their paths. A file is known by the genome's identifier, or by the name that it had
    /// when it was sketched. Only those that matter are opened.
    #[must_use]
    pub fn genomes(mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.genomes = paths.into_iter().map(|path| path.as_ref().into()).collect();
        self
    }

    /// Sets the number of threads that work on the reads. The result does not depend on it.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.sketcher = self.sketcher.threads(threads);
        self
    }

    /// Passes the call for each record of one sample's `files` to `each`, in their order. An error of
    /// `each` stops the run. The references must have scaled DNA sketches, and `taxonomy` may be empty.
    pub fn run(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        references: &Collection,
        taxonomy: &Taxonomy,
        each: impl FnMut(&ReadCall) -> Result<()>,
    ) -> Result<()> {
        let files: Vec<PathBuf> = files.into_iter().map(|file| file.as_ref().into()).collect();
        let name = files.first().map(|file| stem(file)).unwrap_or_default();
        self.classify(&Sample::of_files(name, files), references, taxonomy, each)
    }

    /// Does as [`Self::run`] for paired reads, with one call for both mates. It is an error if they
    /// run out of step.
    pub fn run_paired(
        &self,
        first: impl AsRef<Path>,
        second: impl AsRef<Path>,
        references: &Collection,
        taxonomy: &Taxonomy,
        each: impl FnMut(&ReadCall) -> Result<()>,
    ) -> Result<()> {
        self.classify(
            &Sample::of_mates(first.as_ref(), second.as_ref()),
            references,
            taxonomy,
            each,
        )
    }

    fn classify(
        &self,
        sample: &Sample,
        references: &Collection,
        taxonomy: &Taxonomy,
        each: impl FnMut(&ReadCall) -> Result<()>,
    ) -> Result<()> {
        require_files(sample)?;
        let sampling = Asked::default().choose(references, false)?;
        let setup = Setup {
            survey: Survey {
                references,
                sampling: &sampling,
                taxonomy,
                settings: Settings::default(),
                sketcher: &self.sketcher,
                identities: &Identities::among(references, &sampling.params)?,
            },
            shelf: &Shelf::new(&self.genomes, [])?,
            each_record: false,
            picking: &Picking::default(),
        };
        setup.prepare(sample, &Unwatched)?.run_serially(each)
    }
}
