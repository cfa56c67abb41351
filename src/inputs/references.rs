//! The databases, genomes and taxonomy that samples are profiled against.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::cache::Slot;
use super::further::{self, Further};
use super::genomes::identity::Identities;
use super::genomes::{Indexer, Search, Sources};
use super::installed::{self, Label};
use super::samples::Sample;
use super::sampling::{Asked, Chosen};
use super::watcher::Watcher;
use crate::base::io::names::some_of;
use crate::base::io::output::{Destination, Folder, Pending, Plan};
use crate::collection::{Selection, query};
use crate::formats::signature::Record;
use crate::{Collection, Params, Result, Sketcher, Taxonomy};

/// The index in the output folder that holds the references in FASTA.
pub(crate) const GENOME_INDEX: &str = "genomes.lauter";

/// The references as the user gives them.
pub(crate) struct Given {
    /// Databases or the names of installed ones, FASTA files, and folders and lists of them.
    pub paths: Vec<PathBuf>,
    /// More of the same, whose organisms are set apart from the others.
    pub hosts: Vec<PathBuf>,
    /// Each record of a FASTA file is a genome, instead of each file.
    pub each_record: bool,
    pub lineage_tables: Vec<PathBuf>,
    /// The id of the databases of which these are a part.
    pub id: Option<String>,
    /// The names and releases of those databases.
    pub releases: Vec<String>,
    pub sampling: Asked,
    /// For genomes and samples alike.
    pub sketcher: Sketcher,
}

/// Where the index of the references in FASTA goes.
#[derive(Clone, Copy)]
pub(crate) enum Keeping<'a> {
    /// It stays, for the next run.
    Within(&'a Folder),
    /// It is hidden, and lasts as long as the references.
    Beside(&'a Destination),
    /// It loses its name once it is open, so that nothing is left however the process ends.
    Unnamed,
}

pub(crate) struct References {
    pub given: Given,
    pub collection: Collection,
    pub taxonomy: Taxonomy,
    pub sampling: Chosen,
    /// The genomes that the collection lacks at its k. Empty while references in FASTA are not yet indexed.
    pub further: Vec<Further>,
    /// Of all genomes. Empty until then.
    pub identities: Identities,
    /// `None` until then.
    pub id: Option<String>,
    /// The md5s of the hosts' sketches. Empty until then.
    pub hosts: HashSet<String>,
    /// The databases and FASTA files that are hosts.
    host_files: Vec<PathBuf>,
    sources: Sources,
    /// Keeps the index of the references in FASTA, if it is in no output folder.
    temporary: Option<Pending>,
}

/// The lineages in the indexes of a collection, and in `tables`.
pub(super) fn read_taxonomy(collection: &Collection, tables: &[PathBuf]) -> Result<Taxonomy> {
    let mut taxonomy = Taxonomy::default();
    for (path, index) in collection.indexes() {
        taxonomy.read_index(path, index)?;
    }
    for table in tables {
        taxonomy.read(&installed::locate(table), false)?;
    }
    Ok(taxonomy)
}

impl References {
    /// Writes nothing. References in FASTA join the collection only with [`Self::index_genomes`].
    /// The `samples` and the `output` folder are no references, even if they lie among them.
    pub fn open(given: Given, samples: &[Sample], output: &Path, plan: &Plan) -> Result<Self> {
        let search = Search::new(samples.iter().flat_map(|sample| &sample.files), output);
        // In `-d gtdb -o gtdb`, the folder is the run's own.
        let locate = |path: &PathBuf| {
            installed::named(path)
                .filter(|_| path == output)
                .unwrap_or_else(|| installed::locate(path))
        };
        let located = |paths: &[PathBuf]| Vec::from_iter(paths.iter().map(locate));
        let sources = search.run(&[located(&given.hosts), located(&given.paths)].concat())?;
        let hosts = search.quietly().run(&located(&given.hosts))?;
        let host_files = hosts
            .genomes
            .into_iter()
            .map(|genome| genome.path)
            .chain(hosts.databases);
        let has_fasta = !sources.genomes.is_empty();
        plan.reads(sources.genomes.iter().map(|file| &file.path))?;
        let collection = query::open(sources.databases.clone(), false, plan)
            .map_err(installed::explain_absence)?;
        let sampling = given.sampling.choose(&collection, has_fasta)?;

        let taxonomy = read_taxonomy(&collection, &given.lineage_tables)?;
        let mut references = Self {
            id: given.id.clone(),
            given,
            collection,
            taxonomy,
            sampling,
            further: Vec::new(),
            hosts: HashSet::new(),
            host_files: host_files.collect(),
            identities: Identities::default(),
            sources,
            temporary: None,
        };
        if !has_fasta {
            references.take_stock()?;
        }
        Ok(references)
    }

    /// For when the collection is complete.
    fn take_stock(&mut self) -> Result<()> {
        if !self.host_files.is_empty() {
            self.collection
                .records(&Selection::default(), false, |source, record| {
                    let is_given = |file: &Path| self.host_files.iter().any(|host| host == file);
                    if is_given(&self.collection.arguments()[source.argument])
                        || is_given(Path::new(&record.filename))
                    {
                        self.hosts.insert(record.md5.to_string());
                    }
                    Ok(())
                })?;
        }
        let main = self.sampling.params.ksize;
        self.further = further::split_off(&mut self.collection, main, self.given.sampling)?;
        let mut identities = Identities::default();
        self.for_each_genome(|genome| identities.add(genome))?;
        self.identities = identities;
        self.id.get_or_insert(self.identities.database_id());
        Ok(())
    }

    /// Goes through the genomes that samples are compared with, at any k.
    pub fn for_each_genome(&self, mut take: impl FnMut(&Record)) -> Result<()> {
        let further = self
            .further
            .iter()
            .map(|part| (&part.collection, &part.sampling));
        for (collection, sampling) in [(&self.collection, &self.sampling)]
            .into_iter()
            .chain(further)
        {
            collection.records(
                &Selection::default().like(&sampling.params),
                false,
                |_, record| {
                    take(&record);
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    /// The name and release of each database that was downloaded.
    pub fn releases(&self) -> Vec<String> {
        let further = self.further.iter().map(|part| &part.collection);
        let indexes = [&self.collection]
            .into_iter()
            .chain(further)
            .flat_map(Collection::indexes);
        let labels =
            indexes.filter_map(|(path, index)| Some(Label::beside(path, index)?.to_string()));
        let mut releases = Vec::from_iter(self.given.releases.iter().cloned().chain(labels));
        releases.dedup();
        releases
    }

    /// For a job that compares at one k.
    pub fn warn_of_further(&self) {
        for part in &self.further {
            log::warn!(
                "k={} is used, so the genomes that {} has only at k={} are left out",
                self.sampling.params.ksize,
                some_of(part.collection.arguments()),
                part.sampling.params.ksize
            );
        }
    }

    /// Where the index of the references in FASTA comes among the databases, if there are any.
    pub fn position_of_genomes(&self) -> Option<usize> {
        (!self.sources.genomes.is_empty()).then_some(self.sources.databases_before_genomes)
    }

    /// The references that are given as FASTA.
    pub fn fasta_files(&self) -> impl Iterator<Item = &Path> {
        self.sources.genomes.iter().map(|file| file.path.as_path())
    }

    /// The indexes that hold lineages, and then the tables of them.
    pub fn taxonomy_files(&self) -> Vec<PathBuf> {
        let indexes = self.collection.indexes();
        let with_lineages = indexes.filter(|(_, index)| matches!(index.taxonomy(), Ok(Some(_))));
        let tables = self
            .given
            .lineage_tables
            .iter()
            .map(|table| installed::locate(table));
        with_lineages
            .map(|(path, _)| path.into())
            .chain(tables)
            .collect()
    }

    /// What would index the references in FASTA.
    pub fn indexer(&self) -> Indexer<'_> {
        Indexer {
            files: &self.sources.genomes,
            each_record: self.given.each_record,
            params: Params {
                abundance: false,
                ..self.sampling.params
            },
            taxonomy: &self.taxonomy,
            taxonomy_files: self.taxonomy_files(),
            sketcher: &self.given.sketcher,
        }
    }

    /// Sketches the references in FASTA, unless an earlier run has.
    pub fn index_genomes(&mut self, keeping: Keeping, watcher: &impl Watcher) -> Result<()> {
        let Some(position) = self.position_of_genomes() else {
            return Ok(());
        };
        let (indexer, sketcher) = (self.indexer(), &self.given.sketcher);
        let files = indexer.files.iter().map(|file| &file.path);
        let (index, doubts) = match keeping {
            Keeping::Within(folder) => {
                let slot = Slot::within(folder, GENOME_INDEX)?;
                let doubts = watcher.sketching(sketcher, files, || indexer.update(&slot))?;
                (slot.sketch.path().into(), doubts)
            }
            Keeping::Beside(_) | Keeping::Unnamed => {
                let folder = match keeping {
                    Keeping::Beside(output) => output.scratch_folder(),
                    _ => std::env::temp_dir(),
                };
                let sketch = || indexer.temporary(&folder);
                let (index, doubts) = watcher.sketching(sketcher, files, sketch)?;
                let path = self.temporary.insert(index).hidden_path();
                (path.expect("an index is a file").into(), doubts)
            }
        };
        doubts.warn();

        let mut databases = self.sources.databases.clone();
        databases.insert(position, index);
        self.collection = Collection::open(databases)?;
        self.take_stock()?;
        self.temporary
            .take_if(|_| matches!(keeping, Keeping::Unnamed));
        Ok(())
    }
}
