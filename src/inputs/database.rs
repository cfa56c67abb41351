//! References of any kind, for programs that ask many questions of them.

use std::path::{Path, PathBuf};

use super::genomes::Search;
use super::installed;
use super::references::{Given, Keeping, References, read_taxonomy};
use super::sampling::Asked;
use super::watcher::Unwatched;
use crate::base::io::output::Plan;
use crate::{Collection, Error, Ksize, Result, Scaled, Sketch, Sketcher, Taxonomy};

/// How a [`Database`] is opened.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DatabaseOptions {
    /// Tables of lineages, beside those that an index holds.
    pub lineages: Vec<PathBuf>,
    /// The k of profiles and of genomes in FASTA. By default 31, or else that of the databases.
    pub ksize: Option<Ksize>,
    /// Their sampling. By default the finest of the databases, or 1000.
    pub scaled: Option<Scaled>,
    /// Each record of a FASTA file is a genome, instead of each file.
    pub each_record: bool,
    /// Sketches the genomes in FASTA, and the samples that are profiled.
    pub sketcher: Sketcher,
}

/// Genomes with their lineages, from whatever `lauter profile -d` takes: collections of sketches, the
/// names of downloaded databases, and FASTA files or folders and lists of them.
///
/// ```
/// use lauter::{Database, DatabaseOptions, Profiler, Scaled};
///
/// let mut options = DatabaseOptions::default();
/// options.scaled = Some(Scaled::new(10)?);
/// options.lineages = vec!["testdata/lineages.csv".into()];
/// let viruses = Database::open(["testdata/viruses"], options)?;
/// let profile = Profiler::new().run_on(["testdata/reads/bee.fq.gz"], &viruses)?;
/// assert_eq!(profile.genomes[0].lineage.name(), "Deformed wing virus");
/// # Ok::<(), lauter::Error>(())
/// ```
pub struct Database(Contents);

enum Contents {
    References(Box<References>),
    /// They can be searched, and `fault` says why no sample can be profiled against them.
    OtherSketches {
        collection: Collection,
        taxonomy: Box<Taxonomy>,
        fault: String,
    },
}

impl Database {
    /// Genomes in FASTA are sketched now, into the system's temporary folder.
    pub fn open(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: DatabaseOptions,
    ) -> Result<Self> {
        let paths = Vec::from_iter(
            paths
                .into_iter()
                .map(|path| installed::locate(path.as_ref())),
        );
        let given = Given {
            paths: paths.clone(),
            hosts: Vec::new(),
            each_record: options.each_record,
            lineage_tables: options.lineages.clone(),
            id: None,
            releases: Vec::new(),
            sampling: Asked {
                ksize: options.ksize,
                scaled: options.scaled,
            },
            sketcher: options.sketcher,
        };
        let no_output = Path::new("");
        match References::open(given, &[], no_output, &Plan::new()) {
            Ok(mut references) => {
                references.index_genomes(Keeping::Unnamed, &Unwatched)?;
                Ok(Self(Contents::References(references.into())))
            }
            Err(Error::Incompatible(fault)) if options.ksize.is_none() => {
                let sources = Search::new([], no_output).quietly().run(&paths)?;
                if !sources.genomes.is_empty() {
                    return Err(Error::Incompatible(fault));
                }
                let collection = Collection::open(sources.databases)?;
                let taxonomy = read_taxonomy(&collection, &options.lineages)?.into();
                Ok(Self(Contents::OtherSketches {
                    collection,
                    taxonomy,
                    fault,
                }))
            }
            Err(error) => Err(error),
        }
    }

    /// The sketches for a [`Gather`](crate::Gather) or a [`Search`](crate::Search) with this query.
    pub fn collection_for(&self, query: &Sketch) -> &Collection {
        match &self.0 {
            Contents::References(references) => {
                let mut further = references.further.iter();
                let at_its_k =
                    further.find(|part| part.sampling.params.ksize == query.params().ksize);
                at_its_k.map_or(&references.collection, |part| &part.collection)
            }
            Contents::OtherSketches { collection, .. } => collection,
        }
    }

    /// Empty if no lineages were given or stored.
    pub fn taxonomy(&self) -> &Taxonomy {
        match &self.0 {
            Contents::References(references) => &references.taxonomy,
            Contents::OtherSketches { taxonomy, .. } => taxonomy,
        }
    }

    pub(crate) fn references(&self) -> Result<&References> {
        match &self.0 {
            Contents::References(references) => Ok(references),
            Contents::OtherSketches { fault, .. } => Err(Error::Incompatible(fault.clone())),
        }
    }
}

impl std::fmt::Debug for Database {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}
