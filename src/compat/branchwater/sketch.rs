//! `singlesketch` and `manysketch`: the library's sketcher, with the plugin's names for signatures.

use std::path::{Path, PathBuf};

use crate::base::error::{InFile, tolerate};
use crate::base::io::{format, input};
use crate::collection::writer::{Encoded, Format, Writer};
use crate::sketcher::{Sample, Sketched};
use crate::{Error, Params, Result, Signature, Sketcher};

/// One or more files that are sketched together.
pub(crate) struct Entry {
    pub name: String,
    pub files: Vec<PathBuf>,
    /// Whether they hold amino acids.
    pub protein: bool,
}

/// The entries for which there is something to sketch. The lists are parallel.
pub(crate) struct Job {
    names: Vec<String>,
    samples: Vec<Sample>,
}

impl Job {
    /// An entry gets those of `params` that suit its letters, since the plugin never translates.
    pub fn new(entries: Vec<Entry>, params: &[Params]) -> Self {
        let mut names = Vec::new();
        let mut samples = Vec::new();
        let mut unsuited = 0;
        for entry in entries {
            let mut suited = params.to_vec();
            suited.retain(|params| params.molecule.is_amino_acid() == entry.protein);
            if suited.is_empty() {
                unsuited += entry.files.len();
                continue;
            }
            names.push(entry.name);
            samples.push(Sample {
                files: entry.files,
                params: suited.into(),
                protein: entry.protein,
            });
        }
        if unsuited > 0 {
            log::warn!("{unsuited} files are skipped, since no parameters are for their molecule");
        }
        Self { names, samples }
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.samples.iter().flat_map(|sample| &sample.files)
    }

    /// Writes the sketches of each entry, and returns their number. With `skip_unreadable`, an entry
    /// with a file that fails is left out whole, with a warning.
    pub fn write_entries(
        &self,
        sketcher: &Sketcher,
        skip_unreadable: bool,
        writer: &mut Writer,
    ) -> Result<usize> {
        let format = writer.format();
        let encode = |entry: usize, sketched: Sketched| {
            let sample = &self.samples[entry];
            if sketched.records == 0 {
                return Err(Error::malformed(&sample.files[0], "there are no sequences"));
            }
            Ok(encode(format, &self.names[entry], sample, sketched))
        };
        let mut written = 0;
        sketcher.samples(&self.samples, encode, |entry, outcome| {
            if let Some(encoded) = tolerate(skip_unreadable, outcome.and_then(|encoded| encoded))? {
                writer.put(encoded)?;
                written += self.samples[entry].params.len();
            }
            Ok(())
        })?;
        Ok(written)
    }

    /// Writes the sketches of each record under its header, and returns their number. A file that
    /// does not start as sequences do is skipped, with a warning.
    pub fn write_records(&self, sketcher: &Sketcher, writer: &mut Writer) -> Result<usize> {
        let mut samples = Vec::new();
        for sample in &self.samples {
            for file in &sample.files {
                if tolerate(true, check_start(file))?.is_some() {
                    samples.push(Sample {
                        files: vec![file.clone()],
                        ..sample.clone()
                    });
                }
            }
        }
        let format = writer.format();
        let encode = |file: usize, mut sketched: Sketched| {
            let header = sketched.name.take().unwrap_or_default();
            encode(format, &header, &samples[file], sketched)
        };
        let mut written = 0;
        sketcher.records(&samples, encode, |file, encoded| {
            let Some(encoded) = encoded else {
                return Ok(());
            };
            written += samples[file].params.len();
            writer.put(encoded)
        })?;
        Ok(written)
    }
}

/// Fails for a file that is missing or holds no sequences. A pipe cannot be looked at, and passes.
fn check_start(file: &Path) -> Result<()> {
    if input::is_standard(file) || !file.metadata().in_file(file)?.is_file() {
        return Ok(());
    }
    match format::Format::of_file(file) {
        Some(format) if format.is_sequences() => Ok(()),
        _ => Err(Error::malformed(file, "this is neither FASTA nor FASTQ")),
    }
}

/// Each sketch is a JSON record of its own, and has the last file as typed, even if that is `-`.
fn encode(format: Format, name: &str, sample: &Sample, sketched: Sketched) -> Encoded {
    let filename = sample.files.last().map(|file| file.display().to_string());
    format.encode(sketched.sketches.into_iter().map(|sketch| {
        let mut signature = Signature::new(name, sketch);
        signature.filename.clone_from(&filename);
        vec![signature]
    }))
}
