//! The commands for people who come from Mash. They take sequence files and signatures alike.

pub(super) mod dist;
pub(super) mod screen;

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use super::{args, progress, sketch};
use crate::collection::{Selection, describe_kinds};
use crate::error::shown;
use crate::io::input;
use crate::mash::Genome;
use crate::sketcher::{Sample, Sketched};
use crate::{Collection, Error, Ksize, Molecule, Params, Result, Sampling};

const DEFAULT_KSIZE: u32 = 21;
const DEFAULT_SIZE: NonZeroU32 = NonZeroU32::new(1000).unwrap();

#[derive(clap::Args)]
pub(super) struct Options {
    /// The k-mer size [default: that of the signatures, or 21]
    #[arg(short, long, value_name = "K")]
    ksize: Option<Ksize>,
    /// The number of hashes in a sketch [default: that of the signatures, or 1000]
    #[arg(short = 's', long, value_name = "N")]
    sketch_size: Option<NonZeroU32>,
    /// The seed of the hash function [default: that of the signatures, or 42]
    #[arg(short = 'S', long, value_name = "N")]
    seed: Option<u64>,
    /// Report only p-values up to this
    #[arg(short = 'v', long, value_name = "P", default_value = "1", value_parser = args::fraction)]
    max_p_value: f64,
    /// The same as --threads
    #[arg(short = 'p', value_name = "N")]
    pub processes: Option<NonZeroUsize>,
}

/// How sequence files become genomes.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// Each record is a genome.
    individual: bool,
    /// The files hold reads, so a genome's length is estimated. K-mers seen less often than this are dropped.
    min_copies: Option<u64>,
}

impl Options {
    /// The genomes in each of `paths`, and the parameters with which sequence files were sketched.
    fn load(&self, paths: &[PathBuf], reading: Reading) -> Result<(Vec<Vec<Genome>>, Params)> {
        // What comes through a pipe cannot be looked at first, and is taken for sequences.
        let stored = |path: &PathBuf| {
            let has_text =
                |head: Vec<u8>| !matches!(head.trim_ascii_start(), [] | [b'>' | b'@', ..]);
            path.is_dir() || input::head(path).is_some_and(has_text)
        };
        let open = |path| stored(path).then(|| Collection::open([path])).transpose();
        let collections = paths.iter().map(open).collect::<Result<Vec<_>>>()?;
        if (reading.individual || reading.min_copies.is_some())
            && collections.iter().all(Option::is_some)
        {
            log::warn!(
                "-i, -r and -m apply to sequence files, and every input is sketched already"
            );
        }
        let params = self.params(collections.iter().flatten().next())?;

        let files = paths
            .iter()
            .zip(&collections)
            .filter(|(_, stored)| stored.is_none())
            .map(|(path, _)| path);
        let mut sketched = sketch_files(&files.collect::<Vec<_>>(), params, reading)?.into_iter();
        let genomes = collections.iter().map(|collection| match collection {
            Some(collection) => self.read(collection, &params),
            None => Ok(sketched.next().unwrap_or_default()),
        });
        Ok((genomes.collect::<Result<_>>()?, params))
    }

    /// The first signatures decide what the arguments leave open.
    fn params(&self, first: Option<&Collection>) -> Result<Params> {
        let mut kinds = Vec::from_iter(
            first
                .map(Collection::kinds)
                .transpose()?
                .unwrap_or_default(),
        );
        kinds.retain(|kind| {
            self.ksize.is_none_or(|k| k == kind.ksize)
                && self.seed.is_none_or(|seed| seed == kind.seed)
        });
        let preferred = kinds
            .into_iter()
            .min_by_key(|kind| (kind.molecule, kind.ksize.get().abs_diff(DEFAULT_KSIZE)));
        let defaults = Params::defaults(Molecule::Dna);
        let (ksize, seed) = (
            self.ksize.unwrap_or(Ksize::new(DEFAULT_KSIZE)?),
            self.seed.unwrap_or(defaults.seed),
        );
        let params = preferred.unwrap_or(Params {
            ksize,
            seed,
            sampling: Sampling::Num(DEFAULT_SIZE),
            ..defaults
        });
        Ok(Params {
            sampling: self.sketch_size.map_or(params.sampling, Sampling::Num),
            abundance: false,
            ..params
        })
    }

    fn read(&self, collection: &Collection, params: &Params) -> Result<Vec<Genome>> {
        let selection = Selection {
            ksize: Some(params.ksize),
            molecule: Some(params.molecule),
            ..Selection::default()
        };
        let mut genomes = Vec::new();
        let census = progress::reading(collection, || {
            collection.for_each(&selection, |found| {
                let (record, mut sketch) = (
                    found.signature.record(),
                    found.signature.into_sketch().flattened(),
                );
                let length = sketch.distinct_kmers();
                if let Some(size) = self
                    .sketch_size
                    .filter(|size| sketch.len() > size.get() as usize)
                {
                    sketch = sketch.downsampled(Sampling::Num(size))?.into_owned();
                }
                if record.params.seed == params.seed {
                    genomes.push(Genome {
                        id: record.label(),
                        comment: record.filename,
                        length,
                        sketch,
                    });
                }
                Ok(())
            })
        })?;
        if genomes.is_empty() {
            let (path, kinds) = (
                shown(&collection.arguments()[0]),
                describe_kinds(&census.kinds()),
            );
            return Err(Error::Incompatible(format!(
                "{} is needed, but {path} has {kinds}",
                params.describe()
            )));
        }
        Ok(genomes)
    }
}

fn sketch_files(files: &[&PathBuf], params: Params, reading: Reading) -> Result<Vec<Vec<Genome>>> {
    let sample = |&file: &&PathBuf| Sample {
        files: vec![file.clone()],
        params: [params].into(),
        protein: false,
    };
    let samples: Vec<_> = files.iter().map(sample).collect();
    let describe = |file: usize,
                    Sketched {
                        mut sketches,
                        name,
                        letters,
                        records,
                        ..
                    }| {
        let (sketch, header) = (sketches.swap_remove(0), name.unwrap_or_default());
        let (word, rest) = header.split_once([' ', '\t']).unwrap_or((&header, ""));
        let (id, comment) = match records {
            _ if reading.individual => (word.into(), rest.into()),
            ..=1 => (
                files[file].to_string_lossy().into(),
                format!("{word} {rest}"),
            ),
            _ => (
                files[file].to_string_lossy().into(),
                format!("[{records} seqs] {word} {rest} [...]"),
            ),
        };
        let length = if reading.min_copies.is_some() {
            sketch.distinct_kmers().floor()
        } else {
            letters as f64
        };
        Genome {
            id,
            comment,
            length,
            sketch,
        }
    };
    let mut genomes: Vec<Vec<_>> = files.iter().map(|_| Vec::new()).collect();
    let mut keep = |file: usize, genome: Option<Genome>| {
        genomes[file].extend(genome);
        Ok(())
    };
    let sketcher = sketch::sketcher().min_abundance(reading.min_copies.unwrap_or(1));
    progress::sketching(&sketcher, files.iter().copied(), || {
        match reading.individual {
            true => sketcher.records(&samples, describe, keep),
            false => sketcher.samples(&samples, describe, |file, genome| keep(file, Some(genome?))),
        }
    })?;
    Ok(genomes)
}
