//! LCA databases in memory, where a hash leads to the lineages of the genomes that hold it.

use rayon::prelude::*;

use super::{Consensus, Names, Posting};
use crate::collection::{Found, Selection, Source};
use crate::formats::signature::Record;
use crate::sketch::Lookup;
use crate::taxonomy::STANDARD_RANKS;
use crate::{Collection, Error, Params, Result, Sampling, Scaled};

struct Entry {
    /// Which of the databases it is in.
    database: usize,
    /// Empty if it has none.
    lineage: Vec<String>,
}

/// One or more databases of one k and molecule, at one scaled.
pub(crate) struct Databases {
    pub params: Params,
    genomes: Vec<Entry>,
    /// Sorted.
    postings: Vec<Posting>,
}

impl Databases {
    /// Reads them at the coarsest of their own scaled values and `scaled`.
    pub fn read(collection: &Collection, scaled: Option<Scaled>) -> Result<Self> {
        let sources = collection.sources().iter();
        let lineages = sources.map(lineage_finder).collect::<Result<Vec<_>>>()?;
        let mut databases = Self {
            params: common_params(collection, scaled)?,
            genomes: Vec::new(),
            postings: Vec::new(),
        };
        collection.for_each(&Selection::default(), |found| {
            let sketch = found
                .signature
                .sketch()
                .downsampled(databases.params.sampling)?;
            databases
                .postings
                .extend(Posting::all_of(&sketch, databases.genomes.len()));
            let database = found.locator.source;
            let mut lineage = lineages[database](&found);
            while lineage.pop_if(|name| name.is_empty()).is_some() {}
            databases.genomes.push(Entry { database, lineage });
            Ok(())
        })?;
        databases.postings.par_sort_unstable();
        Ok(databases)
    }

    /// A function that gives the taxon that a hash stands for, unless no genome with a lineage holds it.
    pub(super) fn taxa<'a>(&'a self) -> impl Fn(u64) -> Option<&'a Names> + Sync {
        let runs = self.postings.par_chunk_by(|a, b| a.hash == b.hash);
        let (hashes, taxa): (Vec<_>, Vec<_>) = runs
            .filter_map(|holders| {
                let consensus = self.consensus(holders.iter());
                (!consensus.says_nothing()).then_some((holders[0].hash, consensus.names))
            })
            .unzip();
        let lookup = Lookup::new(&hashes);
        move |hash| Some(taxa[lookup.position(&hashes, hash)? as usize])
    }

    /// How many hashes stand for a taxon of each standard rank. A database has a say on a hash
    /// only if `least_genomes` of its genomes hold it.
    pub fn hashes_by_rank(&self, least_genomes: usize) -> [u64; STANDARD_RANKS.len()] {
        let database = |posting: &Posting| self.genomes[posting.genome].database;
        let mut counts = [0; STANDARD_RANKS.len()];
        for holders in Posting::by_hash(&self.postings) {
            let by_database = holders.chunk_by(|a, b| database(a) == database(b));
            let heard = by_database.filter(|holders| holders.len() >= least_genomes);
            if let Some(rank) = self.consensus(heard.flatten()).names.len().checked_sub(1) {
                counts[rank] += 1;
            }
        }
        counts
    }

    fn consensus<'a>(&self, holders: impl Iterator<Item = &'a Posting>) -> Consensus<'_> {
        Consensus::of(holders.map(|posting| self.genomes[posting.genome].lineage.as_slice()))
    }
}

/// Gives the lineage of a sketch in one database, with an empty name at each rank that it lacks.
type LineageFinder<'a> = Box<dyn Fn(&Found) -> Vec<String> + 'a>;

fn lineage_finder(source: &Source) -> Result<LineageFinder<'_>> {
    if let Some(lineages) = source.lca_lineages() {
        return Ok(Box::new(|found| {
            let by_rank = &lineages[found.locator.part];
            let name = |rank| by_rank.get(rank).cloned().unwrap_or_default();
            STANDARD_RANKS.map(name).into()
        }));
    }
    #[cfg(feature = "sqlite")]
    if let Some(disk) = source.sqlite_file() {
        let lineages = super::sql::Lineages::read(disk)?;
        return Ok(Box::new(move |found| lineages.of(found.signature.name())));
    }
    Err(Error::malformed(
        &source.path,
        "this is not an LCA database",
    ))
}

fn common_params(collection: &Collection, scaled: Option<Scaled>) -> Result<Params> {
    let mut common: Option<Record> = None;
    collection.records(&Selection::default(), false, |_, record| {
        let first = common.get_or_insert_with(|| record.clone());
        let sampling = first.params.common_sampling(&record.params);
        first.params.sampling = sampling.ok_or_else(|| first.incompatible_with(&record))?;
        Ok(())
    })?;
    let mut params = common
        .ok_or_else(|| Error::invalid("the databases hold no sketches"))?
        .params;
    if let Some(coarser) =
        scaled.and_then(|scaled| params.sampling.coarser(Sampling::Scaled(scaled)))
    {
        params.sampling = coarser;
    }
    Ok(params)
}
