//! The databases and taxonomy of a profile, and the sketch parameters that follow from them.

use std::path::PathBuf;

use super::{Args, genomes};
use crate::cli::args::protect;
use crate::cli::{Outcome, usage};
use crate::collection::describe_kinds;
use crate::profile::genomes::{Indexer, Search, Sources};
use crate::profile::result::Profile;
use crate::profile::samples::Sample;
use crate::{Collection, Error, Molecule, Params, Result, Sampling, Scaled, Taxonomy};

pub(super) struct References {
    pub collection: Collection,
    pub taxonomy: Taxonomy,
    /// How to sketch samples.
    pub params: Params,
}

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
        let params = choose_params(args, &collection)?;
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
        Ok(Self { collection, taxonomy, params })
    }

    pub fn scaled(&self) -> Scaled {
        self.params.sampling.scaled().expect("only scaled parameters are chosen")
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

/// The databases' k and coarsest scaled, unless the arguments say otherwise.
fn choose_params(args: &Args, databases: &Collection) -> Result<Params> {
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
    let coarsest = usable.iter().filter_map(|kind| kind.sampling.scaled()).max();
    if let Some((asked, coarsest)) = args.scaled.zip(coarsest).filter(|(asked, coarsest)| asked < coarsest) {
        return Err(Error::Incompatible(format!(
            "--scaled {asked} is finer than the databases, which have scaled={coarsest}"
        )));
    }
    let sampling = args.scaled.or(coarsest).map_or(defaults.sampling, Sampling::Scaled);
    Ok(Params {
        ksize,
        sampling,
        seed: usable.first().map_or(defaults.seed, |kind| kind.seed),
        abundance: true,
        ..defaults
    })
}
