//! Turns sequence files and signatures alike into genomes, sketched and described as Mash would.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use crate::base::error::shown;
use crate::base::io::format::Format;
use crate::collection::{Selection, describe_kinds};
use crate::sketcher::{Sample, Sketched};
use crate::{
    Collection, Error, Ksize, Molecule, Params, Result, Sampling, Signature, Sketch, Sketcher,
};

/// Mash's default k and sketch size.
const DEFAULT_KSIZE: u32 = 21;
pub(super) const DEFAULT_SIZE: NonZeroU32 = NonZeroU32::new(1000).unwrap();

/// A sketch with what Mash records beside it.
pub(crate) struct MashSketch {
    pub id: String,
    pub comment: String,
    /// In letters. A signature does not hold it, so there it is the estimated number of k-mers.
    pub length: f64,
    pub sketch: Sketch,
}

/// The parameters that the user chose. The first signatures decide the rest, or else Mash's defaults.
#[derive(Clone, Copy)]
pub(crate) struct Choices {
    pub ksize: Option<Ksize>,
    pub sketch_size: Option<NonZeroU32>,
    pub seed: Option<u64>,
}

impl Choices {
    fn resolve(self, first_stored: Option<&Collection>) -> Result<Params> {
        let kinds = first_stored.map(Collection::kinds).transpose()?;
        let nearest_to_default = kinds
            .into_iter()
            .flatten()
            .filter(|kind| self.ksize.is_none_or(|ksize| ksize == kind.ksize))
            .filter(|kind| self.seed.is_none_or(|seed| seed == kind.seed))
            .min_by_key(|kind| (kind.molecule, kind.ksize.get().abs_diff(DEFAULT_KSIZE)));
        let params = nearest_to_default.unwrap_or(Params {
            ksize: self.ksize.unwrap_or(Ksize::new(DEFAULT_KSIZE)?),
            seed: self.seed.unwrap_or(Params::DEFAULT_SEED),
            sampling: Sampling::Num(DEFAULT_SIZE),
            ..Params::defaults(Molecule::Dna)
        });
        Ok(Params {
            sampling: self.sketch_size.map_or(params.sampling, Sampling::Num),
            abundance: false,
            ..params
        })
    }
}

/// How sequence files become genomes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Reading {
    /// Each record is a genome.
    pub individual: bool,
    /// The files hold reads, so a genome's length is estimated. K-mers seen less often than this are dropped.
    pub min_copies: Option<u64>,
}

impl Reading {
    fn genome(self, file: &Path, mut sketched: Sketched) -> MashSketch {
        let sketch = sketched.sketches.swap_remove(0);
        let header = sketched.name.unwrap_or_default();
        let (word, rest) = header.split_once([' ', '\t']).unwrap_or((&header, ""));
        let id = match self.individual {
            true => word.into(),
            false => file.to_string_lossy().into(),
        };
        let comment = match sketched.records {
            _ if self.individual => rest.into(),
            0 | 1 => format!("{word} {rest}"),
            records => format!("[{records} seqs] {word} {rest} [...]"),
        };
        let length = match self.min_copies {
            Some(_) => sketch.distinct_kmers().floor(),
            None => sketched.letters as f64,
        };
        MashSketch {
            id,
            comment,
            length,
            sketch,
        }
    }
}

enum Input {
    Stored(Box<Collection>),
    Sequences(PathBuf),
}

impl Input {
    fn open(path: &Path) -> Result<Self> {
        // What comes through a pipe cannot be looked at first, and is taken for sequences.
        let is_other = |format: Format| !format.is_sequences() && format != Format::Blank;
        if path.is_dir() || Format::of_file(path).is_some_and(is_other) {
            Ok(Self::Stored(Box::new(Collection::open([path])?)))
        } else {
            Ok(Self::Sequences(path.into()))
        }
    }
}

/// Files of either kind, and the parameters at which their genomes are compared.
pub(crate) struct Inputs {
    inputs: Vec<Input>,
    pub params: Params,
    /// Larger stored sketches are cut down to this.
    sketch_size: Option<NonZeroU32>,
}

impl Inputs {
    pub fn open(paths: &[PathBuf], choices: Choices) -> Result<Self> {
        let inputs = paths.iter().map(|path| Input::open(path));
        let inputs: Vec<_> = inputs.collect::<Result<_>>()?;
        let first_stored = inputs.iter().find_map(|input| match input {
            Input::Stored(collection) => Some(&**collection),
            Input::Sequences(_) => None,
        });
        Ok(Self {
            params: choices.resolve(first_stored)?,
            inputs,
            sketch_size: choices.sketch_size,
        })
    }

    pub fn sequence_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.inputs.iter().filter_map(|input| match input {
            Input::Sequences(path) => Some(path),
            Input::Stored(_) => None,
        })
    }

    /// The genomes of each of [`Inputs::sequence_files`].
    pub fn sketch(&self, sketcher: &Sketcher, reading: Reading) -> Result<Vec<Vec<MashSketch>>> {
        let sketcher = sketcher
            .clone()
            .min_abundance(reading.min_copies.unwrap_or(1));
        let files: Vec<_> = self.sequence_files().collect();
        let samples = files.iter().map(|&file| Sample {
            files: vec![file.clone()],
            params: [self.params].into(),
            protein: false,
        });
        let samples: Vec<_> = samples.collect();
        let describe = |file: usize, sketched| reading.genome(files[file], sketched);
        let mut genomes: Vec<_> = files.iter().map(|_| Vec::new()).collect();
        if reading.individual {
            sketcher.records(&samples, describe, |file, genome| {
                genomes[file].extend(genome);
                Ok(())
            })?;
        } else {
            sketcher.samples(&samples, describe, |file, genome| {
                genomes[file].push(genome?);
                Ok(())
            })?;
        }
        Ok(genomes)
    }

    /// The genomes of each input in order, from what [`Inputs::sketch`] gave. `read` is to call
    /// [`Inputs::read`], and can show progress meanwhile.
    pub fn with_stored(
        &self,
        sketched: Vec<Vec<MashSketch>>,
        read: impl Fn(&Collection) -> Result<Vec<MashSketch>>,
    ) -> Result<Vec<Vec<MashSketch>>> {
        let mut sketched = sketched.into_iter();
        let genomes = self.inputs.iter().map(|input| match input {
            Input::Stored(collection) => read(collection),
            Input::Sequences(_) => Ok(sketched.next().unwrap_or_default()),
        });
        genomes.collect()
    }

    /// The genomes of one stored input. It is an error if none has the right parameters.
    pub fn read(&self, collection: &Collection) -> Result<Vec<MashSketch>> {
        let selection = Selection {
            ksize: Some(self.params.ksize),
            molecule: Some(self.params.molecule),
            ..Selection::default()
        };
        let mut genomes = Vec::new();
        let census = collection.for_each(&selection, |found| {
            if found.signature.sketch().params().seed == self.params.seed {
                genomes.push(self.stored_genome(found.signature)?);
            }
            Ok(())
        })?;
        if genomes.is_empty() {
            return Err(Error::Incompatible(format!(
                "{} is needed, but {} has {}",
                self.params.describe(),
                shown(&collection.arguments()[0]),
                describe_kinds(&census.kinds())
            )));
        }
        Ok(genomes)
    }

    fn stored_genome(&self, signature: Signature) -> Result<MashSketch> {
        let record = signature.record();
        let mut sketch = signature.into_sketch().flattened();
        // The whole sketch gives the better estimate.
        let length = sketch.distinct_kmers();
        if let Some(size) = self
            .sketch_size
            .filter(|size| sketch.len() > size.get() as usize)
        {
            sketch = sketch.downsampled(Sampling::Num(size))?.into_owned();
        }
        Ok(MashSketch {
            id: record.label(),
            comment: record.filename,
            length,
            sketch,
        })
    }
}
