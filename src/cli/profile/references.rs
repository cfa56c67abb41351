//! The databases and taxonomy of a profile, and the sketch parameters that follow from them.

use std::collections::BTreeSet;

use super::{Args, genomes};
use crate::cli::{Outcome, query, usage};
use crate::collection::describe_kinds;
use crate::io::output::{Folder, Plan};
use crate::profile::cache::Slot;
use crate::profile::comparable::database_id;
use crate::profile::genomes::{Indexer, Search, Sources};
use crate::profile::rates::Rates;
use crate::profile::result::Profile;
use crate::profile::samples::Sample;
use crate::{Collection, Error, Molecule, Params, Result, Sampling, Scaled, Taxonomy};

pub(super) struct References {
    pub collection: Collection,
    pub taxonomy: Taxonomy,
    /// How to sketch samples.
    pub params: Params,
    pub rates: Rates,
    /// `None` while references in FASTA are not yet indexed.
    pub id: Option<String>,
    sources: Sources,
}

/// The index in the output folder that holds the references in FASTA.
pub(super) const GENOME_INDEX: &str = "genomes.lauter";

/// One very fine reference among coarser ones is not to make every sample's sketch huge.
const FINEST_UNASKED: u32 = 10;

impl References {
    /// Writes nothing. References in FASTA join the collection only with [`Self::index_genomes`].
    pub fn open(args: &Args, samples: &[Sample], plan: &Plan) -> Outcome<Self> {
        let search = Search::new(
            samples.iter().flat_map(|sample| &sample.files),
            &args.output,
        );
        let sources = search.run(&args.database)?;
        let has_fasta = !sources.genomes.is_empty();
        if args.each_record && !has_fasta {
            return usage("--each-record applies to references in FASTA, and -d has none");
        }
        plan.reads(sources.genomes.iter().map(|file| &file.path))?;
        let collection = query::open(sources.databases.clone(), false, plan)?;
        let (params, rates) = choose_params(args, &collection, has_fasta)?;
        let mut taxonomy = Taxonomy::default();
        collection
            .indexes()
            .try_for_each(|(path, index)| taxonomy.read_index(path, index).map(drop))?;
        args.taxonomy
            .iter()
            .try_for_each(|path| taxonomy.read(path, false))?;
        let mut id = args.database_id.clone();
        if id.is_none() && !has_fasta {
            id = Some(database_id(&collection, &params)?);
        }
        Ok(Self {
            collection,
            taxonomy,
            params,
            rates,
            id,
            sources,
        })
    }

    /// Where the index of the references in FASTA comes among the databases, if there are any.
    pub fn position_of_genomes(&self) -> Option<usize> {
        (!self.sources.genomes.is_empty()).then_some(self.sources.databases_before_genomes)
    }

    pub fn index_genomes(&mut self, args: &Args, folder: &Folder) -> Result<()> {
        let Some(position) = self.position_of_genomes() else {
            return Ok(());
        };
        let slot = Slot::within(folder, GENOME_INDEX)?;
        let indexes = self.collection.indexes().map(|(path, _)| path.to_owned());
        let taxonomy_files: Vec<_> = indexes.chain(args.taxonomy.iter().cloned()).collect();
        let indexer = Indexer {
            files: &self.sources.genomes,
            each_record: args.each_record,
            params: Params {
                abundance: false,
                ..self.params
            },
            taxonomy: &self.taxonomy,
            taxonomy_files: &taxonomy_files,
        };
        genomes::index(&indexer, &slot)?;
        let mut databases = self.sources.databases.clone();
        databases.insert(position, slot.sketch.path().into());
        self.collection = Collection::open(databases)?;
        if self.id.is_none() {
            self.id = Some(database_id(&self.collection, &self.params)?);
        }
        Ok(())
    }

    pub fn warn_of_missing_lineages(&self, profiles: &[Profile]) {
        let genomes = profiles
            .iter()
            .flat_map(|profile| &profile.genomes)
            .map(|genome| (genome.name.as_str(), genome.share_of_sequence));
        if self.taxonomy.is_empty() {
            log::warn!(
                "there is no taxonomy, so genomes are not grouped into taxa; give lineages with -t"
            );
        } else if let Some(message) = self.taxonomy.explain_missing(genomes, profiles.len()) {
            log::warn!("{message}");
        }
    }
}

/// The databases' k and finest scaled, unless the arguments say otherwise.
fn choose_params(args: &Args, databases: &Collection, has_fasta: bool) -> Result<(Params, Rates)> {
    let (kinds, defaults) = (databases.kinds()?, Params::defaults(Molecule::Dna));
    let mut usable: Vec<_> = kinds
        .iter()
        .filter(|kind| kind.molecule == Molecule::Dna && kind.sampling.scaled().is_some())
        .collect();
    let only_k = usable
        .first()
        .map(|kind| kind.ksize)
        .filter(|&k| usable.iter().all(|kind| kind.ksize == k));
    let ksize = args.ksize.or(only_k).unwrap_or(defaults.ksize);
    usable.retain(|kind| kind.ksize == ksize);
    if usable.is_empty() && !kinds.is_empty() {
        let has = describe_kinds(&kinds);
        return Err(Error::Incompatible(format!(
            "profile needs scaled DNA sketches with k={ksize} (see -k), but the databases have {has}"
        )));
    }
    let stored: BTreeSet<_> = usable
        .iter()
        .filter_map(|kind| kind.sampling.scaled())
        .collect();
    let unasked = match stored.first().zip(stored.last()) {
        Some((&finest, &coarsest)) => finest.max(Scaled::new(FINEST_UNASKED)?.min(coarsest)),
        None => defaults.sampling.scaled().expect("the default is scaled"),
    };
    let scaled = args.scaled.unwrap_or(unasked);
    if let Some(finest) = stored
        .first()
        .filter(|&&finest| scaled < finest && !has_fasta)
    {
        log::warn!(
            "--scaled {scaled} makes finer signatures, but no finer profile: the databases have scaled={finest}"
        );
    }
    let seed = usable.first().map_or(defaults.seed, |kind| kind.seed);
    let params = Params {
        ksize,
        sampling: Sampling::Scaled(scaled),
        seed,
        abundance: true,
        ..defaults
    };
    Ok((params, Rates::new(scaled, stored)))
}
