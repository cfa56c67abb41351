//! The databases and taxonomy of a profile, and the sketch parameters that follow from them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::{Args, genomes};
use crate::cli::args::protect;
use crate::cli::{Outcome, usage};
use crate::collection::describe_kinds;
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
    pub id: String,
}

/// One very fine reference among coarser ones is not to make every sample's sketch huge.
const FINEST_UNASKED: u32 = 10;

impl References {
    pub fn open(args: &Args, samples: &[Sample]) -> Outcome<Self> {
        let search = Search::new(samples.iter().flat_map(|sample| &sample.files), &args.output);
        let Sources { genomes: files, mut databases, databases_before_genomes } = search.run(&args.database)?;
        if args.each_record && files.is_empty() {
            return usage("--each-record applies to references in FASTA, and -d has none");
        }
        let index = args.output.join("genomes.lauter");
        let sketches: Vec<_> = samples.iter().map(|sample| args.path(&sample.name, "sig")).collect();
        let outputs = sketches.iter().chain((!files.is_empty()).then_some(&index));
        protect(&databases, &outputs.map(PathBuf::as_path).collect::<Vec<_>>())?;

        let mut collection = Collection::open(&databases)?;
        let (params, rates) = choose_params(args, &collection, !files.is_empty())?;
        let mut taxonomy = Taxonomy::default();
        collection.indexes().try_for_each(|(path, index)| taxonomy.read_index(path, index).map(drop))?;
        args.taxonomy.iter().try_for_each(|path| taxonomy.read(path, false))?;
        if !files.is_empty() {
            let indexes = collection.indexes().map(|(path, _)| path.to_owned());
            let taxonomy_files: Vec<_> = indexes.chain(args.taxonomy.iter().cloned()).collect();
            let indexer = Indexer {
                files: &files,
                each_record: args.each_record,
                params: Params { abundance: false, ..params },
                taxonomy: &taxonomy,
                taxonomy_files: &taxonomy_files,
            };
            genomes::index(&indexer, &index)?;
            databases.insert(databases_before_genomes, index);
            collection = Collection::open(&databases)?;
        }
        let id = args.database_id.clone().map_or_else(|| database_id(&collection, &params), Ok)?;
        Ok(Self { collection, taxonomy, params, rates, id })
    }

    pub fn warn_of_missing_lineages(&self, profiles: &[Profile]) {
        let genomes = profiles
            .iter()
            .flat_map(|profile| &profile.genomes)
            .map(|genome| (genome.name.as_str(), genome.share_of_sequence));
        if self.taxonomy.is_empty() {
            log::warn!("there is no taxonomy, so genomes are not grouped into taxa; give lineages with -t");
        } else if let Some(message) = self.taxonomy.explain_missing(genomes, profiles.len()) {
            log::warn!("{message}");
        }
    }
}

/// The databases' k and finest scaled, unless the arguments say otherwise.
fn choose_params(args: &Args, databases: &Collection, has_fasta: bool) -> Result<(Params, Rates)> {
    let (kinds, defaults) = (databases.kinds()?, Params::defaults(Molecule::Dna));
    let mut usable: Vec<_> =
        kinds.iter().filter(|kind| kind.molecule == Molecule::Dna && kind.sampling.scaled().is_some()).collect();
    let only_k = usable.first().map(|kind| kind.ksize).filter(|&k| usable.iter().all(|kind| kind.ksize == k));
    let ksize = args.ksize.or(only_k).unwrap_or(defaults.ksize);
    usable.retain(|kind| kind.ksize == ksize);
    if usable.is_empty() && !kinds.is_empty() {
        let has = describe_kinds(&kinds);
        return Err(Error::Incompatible(format!(
            "profile needs scaled DNA sketches with k={ksize} (see -k), but the databases have {has}"
        )));
    }
    let stored: BTreeSet<_> = usable.iter().filter_map(|kind| kind.sampling.scaled()).collect();
    let unasked = match stored.first().zip(stored.last()) {
        Some((&finest, &coarsest)) => finest.max(Scaled::new(FINEST_UNASKED)?.min(coarsest)),
        None => defaults.sampling.scaled().expect("the default is scaled"),
    };
    let scaled = args.scaled.unwrap_or(unasked);
    if let Some(finest) = stored.first().filter(|&&finest| scaled < finest && !has_fasta) {
        log::warn!(
            "--scaled {scaled} makes finer signatures, but no finer profile: the databases have scaled={finest}"
        );
    }
    let seed = usable.first().map_or(defaults.seed, |kind| kind.seed);
    let params = Params { ksize, sampling: Sampling::Scaled(scaled), seed, abundance: true, ..defaults };
    Ok((params, Rates::new(scaled, stored)))
}
