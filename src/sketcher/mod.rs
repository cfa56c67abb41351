//! Sequences to sketches, on every core.
//!
//! The [`pipeline`] turns files into batches of letters. A thread's [`Tally`] hashes each batch into
//! the [`Counter`] of each sketch. [`samples`] and [`records`] decide which sequences share a sketch,
//! and [`memory`] does without the pipeline.

mod batches;
mod checks;
mod counter;
pub(crate) mod evidence;
mod memory;
mod pipeline;
mod radix;
mod records;
mod retention;
mod samples;
mod shards;
mod tally;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::base::hash::Kmers;
use crate::base::io::input;
use crate::base::parallel;
use crate::formats::sequence::{Batch, Keep, Parser, Summary};
use crate::sketch::{Lookup, Params, Sketch};
use crate::{Error, Result, Signature};
pub(crate) use batches::Batches;
use counter::Counter;
use evidence::Evidence;
pub(crate) use pipeline::Event;
use pipeline::{Inflate, Pipeline};
use tally::Tally;

/// Small enough that a chunk and its batch stay in a core's own cache.
const CHUNK_SIZE: usize = 384 << 10;

/// Files whose sequences go into the same sketches.
#[derive(Clone)]
pub(crate) struct Sample {
    pub files: Vec<PathBuf>,
    pub params: Arc<[Params]>,
    /// The files hold amino acids. Otherwise protein sketches are made by translation.
    pub protein: bool,
}

impl Sample {
    /// Nucleotides, for one sketch.
    fn of_dna(files: Vec<PathBuf>, params: Params) -> Self {
        Self {
            files,
            params: [params].into(),
            protein: false,
        }
    }

    /// Amino acids, for one sketch.
    fn of_protein(files: Vec<PathBuf>, params: Params) -> Result<Self> {
        if !params.molecule.is_amino_acid() {
            return Err(Error::invalid(format_args!(
                "amino acids cannot give a {} sketch",
                params.molecule
            )));
        }
        Ok(Self {
            files,
            params: [params].into(),
            protein: true,
        })
    }

    fn kmers(&self, params: &Params) -> Kmers {
        Kmers {
            molecule: params.molecule,
            k: params.ksize.get() as usize,
            seed: params.seed,
            translate: !self.protein,
        }
    }

    fn parser(&self, keep: Keep) -> Parser {
        let overlaps = self
            .params
            .iter()
            .map(|params| self.kmers(params).overlap());
        Parser::new(overlaps.max().unwrap_or(0), keep)
    }
}

/// The only hashes that are to be counted.
struct Only<'a> {
    hashes: &'a [u64],
    lookup: Lookup,
}

impl Only<'_> {
    fn max_hash(&self) -> u64 {
        self.hashes.last().copied().unwrap_or(0)
    }

    /// Those of `found` that are to be counted.
    fn among(&self, found: &[u64]) -> Vec<u64> {
        let positions = self
            .lookup
            .positions(self.hashes, found, 0)
            .unwrap_or_default();
        positions
            .into_iter()
            .map(|position| self.hashes[position as usize])
            .collect()
    }
}

/// The sketches of a sample or a record, one for each set of parameters.
pub(crate) struct Sketched {
    pub sketches: Vec<Sketch>,
    /// The first header.
    pub name: Option<String>,
    /// The number of bases or residues.
    pub letters: u64,
    pub records: u64,
    /// What the reads of a sample say about themselves, if the sketcher was asked for it.
    pub evidence: Option<Evidence>,
}

impl Sketched {
    /// A signature for each sketch, with this name and the file that it was made from.
    /// Standard input has no file name, as in sourmash.
    pub fn into_signatures(self, name: &str, file: &Path) -> Vec<Signature> {
        let filename = if input::is_standard(file) {
            String::new()
        } else {
            file.to_string_lossy().into_owned()
        };
        let sign = |sketch| {
            let mut signature = Signature::new(name, sketch);
            signature.filename = Some(filename.clone());
            signature
        };
        self.sketches.into_iter().map(sign).collect()
    }
}

/// Makes sketches of FASTA and FASTQ files, plain or compressed with gzip, bzip2, xz or zstd, and of
/// [sequences](Self::sketch_sequences) or [bytes](Self::sketch_reader) in memory.
///
/// ```
/// use lauter::Sketcher;
///
/// let sketch = Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], "k=21,scaled=100,abund".parse()?)?;
/// assert!(sketch.abundances().is_some_and(|counts| counts.len() == sketch.len()));
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sketcher {
    pub(crate) threads: usize,
    min_abundance: u64,
    /// Refuse a k-mer with a letter other than A, C, G or T instead of skipping it.
    pub(crate) check_sequence: bool,
    pub(crate) u_as_t: bool,
    /// Collect [`Evidence`] for each sample, which must then have one scaled DNA sketch.
    pub(crate) evidence: bool,
    pub(crate) chunk_size: usize,
    /// Overrides `LAUTER_INFLATE`.
    pub(crate) inflate: Option<Inflate>,
    /// The bytes of input that have been read.
    pub(crate) progress: Arc<AtomicU64>,
}

impl Default for Sketcher {
    fn default() -> Self {
        Self::new()
    }
}

impl Sketcher {
    /// A sketcher that uses every core that the process may use, or that Slurm gave it.
    pub fn new() -> Self {
        Self {
            threads: parallel::default_threads(),
            min_abundance: 1,
            check_sequence: false,
            u_as_t: false,
            evidence: false,
            chunk_size: CHUNK_SIZE,
            inflate: None,
            progress: Arc::default(),
        }
    }

    /// Sets the number of working threads. The result does not depend on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self {
            threads: threads.max(1),
            ..self
        }
    }

    /// Keeps only k-mers that occur at least this often, which removes most sequencing errors.
    #[must_use]
    pub fn min_abundance(self, min_abundance: u64) -> Self {
        Self {
            min_abundance,
            ..self
        }
    }

    /// Reads U as T, for sequences that are written as RNA.
    #[must_use]
    pub fn u_as_t(self, u_as_t: bool) -> Self {
        Self { u_as_t, ..self }
    }

    /// One sketch of the nucleotide sequences in all of `files`. For a protein molecule they are
    /// translated in six frames.
    pub fn sketch(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        params: Params,
    ) -> Result<Sketch> {
        self.sketch_one(Sample::of_dna(owned(files), params))
    }

    /// One sketch of the amino-acid sequences in all of `files`.
    pub fn sketch_protein(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        params: Params,
    ) -> Result<Sketch> {
        self.sketch_one(Sample::of_protein(owned(files), params)?)
    }

    fn sketch_one(&self, sample: Sample) -> Result<Sketch> {
        Ok(self.sample(sample, None)?.swap_remove(0))
    }

    /// The sketches of one sample. With `only`, the first of them keeps just those hashes.
    pub(crate) fn sample(&self, sample: Sample, only: Option<&[u64]>) -> Result<Vec<Sketch>> {
        let only = only.map(|hashes| Only {
            hashes,
            lookup: Lookup::new(hashes),
        });
        let mut sketches = Vec::new();
        samples::run(
            self,
            &[sample],
            only.as_ref(),
            &|_, done| done.sketches,
            |_, done| done.map(|done| sketches = done),
        )?;
        Ok(sketches)
    }

    /// Sketches each sample. `finish` runs on the working threads; `deliver` gets its results, or a
    /// sample's error, in order, and stops the run by failing.
    pub(crate) fn samples<T: Send>(
        &self,
        samples: &[Sample],
        finish: impl Fn(usize, Sketched) -> T + Sync,
        deliver: impl FnMut(usize, Result<T>) -> Result<()>,
    ) -> Result<()> {
        samples::run(self, samples, None, &finish, deliver)
    }

    fn run<W: pipeline::Work>(
        &self,
        files: Vec<&Path>,
        streaming: bool,
        work: &W,
        deliver: impl FnMut(usize, pipeline::Event<W::Output>) -> Result<()>,
    ) -> Result<()> {
        let pipeline = Pipeline {
            files,
            threads: self.threads,
            chunk_size: self.chunk_size,
            streaming,
            inflate: self.inflate.map_or_else(Inflate::chosen, Ok)?,
            progress: &self.progress,
            stop: crate::Stop::current(),
        };
        pipeline.run(work, deliver)
    }

    fn counters(&self, sample: &Sample) -> Vec<Counter> {
        sample
            .params
            .iter()
            .map(|&params| Counter::new(params, self.min_abundance, self.threads))
            .collect()
    }

    /// All that decides what a sketch with `params` holds, for telling whether a stored one is current.
    pub(crate) fn recipe(&self, params: Params) -> String {
        format!("{params}{}", if self.u_as_t { ", U as T" } else { "" })
    }

    fn respell(&self, batch: &mut Batch) {
        if self.u_as_t {
            // Writing every letter, changed or not, lets the loop vectorise.
            for letter in &mut batch.letters {
                let is_u = letter.eq_ignore_ascii_case(&b'U');
                *letter = if is_u { b'T' } else { *letter };
            }
        }
    }

    /// Alters or refuses a batch before it is hashed.
    fn inspect(&self, sample: &Sample, file: &Path, batch: &mut Batch) -> Result<()> {
        if !sample.protein {
            self.respell(batch);
        }
        if self.check_sequence {
            checks::require_bases(sample, file, batch)
        } else {
            Ok(())
        }
    }

    /// Warns if a whole file is not what it was taken for.
    fn review(&self, sample: &Sample, file: &Path, summary: &Summary) {
        if let Some(doubt) = checks::doubt(sample, summary) {
            log::warn!("{}: {doubt}", crate::base::error::shown(file));
        }
    }
}

fn owned(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<PathBuf> {
    files.into_iter().map(|file| file.as_ref().into()).collect()
}
