//! Sketches FASTA genomes into an index, which a rerun uses again.

use std::fs::File;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::naming::GenomeFile;
use super::records;
use crate::base::hint::Hint;
use crate::base::io::names::some_of;
use crate::base::io::output::{Pending, Plan};
use crate::collection::writer::{Encoded, Format, Target, Writer};
use crate::formats::index::Index;
use crate::inputs::cache::{Note, Slot};
use crate::inputs::origin::Origin;
use crate::sketcher::{Sample, Sketched};
use crate::{Params, Result, Signature, Sketcher, Taxonomy};

/// With fewer, the sampling error of a genome's containment is over a tenth.
const FEWEST_GOOD_HASHES: usize = 100;
/// Looking for the second header reads a file again. Among more files than this, each is surely one genome.
const MOST_FILES_TO_REREAD: usize = 100;

/// How FASTA files become the genomes of an index.
pub(crate) struct Indexer<'a> {
    pub files: &'a [GenomeFile],
    /// Each record is a genome, instead of each file.
    pub each_record: bool,
    pub params: Params,
    /// Decides which of its names a genome goes by.
    pub taxonomy: &'a Taxonomy,
    /// The files that the taxonomy came from.
    pub taxonomy_files: Vec<PathBuf>,
    pub sketcher: &'a Sketcher,
}

/// What the user should hear about the genomes.
#[derive(Default)]
pub(crate) struct Doubts {
    /// The names of genomes that have too few hashes for a good estimate.
    too_small: Vec<String>,
    /// Files that were taken as one genome each, but seem to hold several.
    merged: Vec<PathBuf>,
}

impl Doubts {
    pub fn warn(&self) {
        if !self.merged.is_empty() {
            log::warn!(
                "{}: a file is taken as one genome, but these records look like separate ones{}",
                some_of(&self.merged),
                Hint::EachRecord
            );
        }
        if !self.too_small.is_empty() {
            log::warn!(
                "{}: too few hashes for a good estimate{}",
                some_of(&self.too_small),
                Hint::FinerForSmallGenomes
            );
        }
    }
}

struct SketchedGenome {
    name: String,
    hashes: usize,
    records: u64,
    encoded: Encoded,
}

/// Tells the index at `path` from any other, if one opens there.
fn fingerprint(path: &Path) -> Option<String> {
    let index = Index::open(path, &File::open(path).ok()?).ok()?;
    Some(format!("{:08x}", index.checksum()))
}

impl Indexer<'_> {
    /// All that decides what the index holds. How genomes are named can change with the version.
    pub fn origin(&self) -> Option<Origin> {
        let unit = if self.each_record { "record" } else { "file" };
        let params = format!(
            "{}, each {unit}, lauter {}",
            self.sketcher.recipe(self.params),
            env!("CARGO_PKG_VERSION")
        );
        let genomes = self.files.iter().map(|file| &file.path);
        Origin::of(params, genomes.chain(&self.taxonomy_files))
    }

    /// Writes the index, unless an earlier run made it from the same files.
    pub fn update(&self, slot: &Slot) -> Result<Doubts> {
        let path = slot.sketch.path();
        let origin = self.origin();
        if Note::confirming(path, &origin)
            .is_some_and(|note| Some(note.fingerprint) == fingerprint(path))
        {
            return Ok(Doubts::default());
        }
        let mut writer = Writer::create(&slot.sketch)?;
        let doubts = self.sketch_into(&mut writer)?;
        let staged = writer.finish()?;
        let note = Note {
            origin,
            reads: None,
            fingerprint: staged
                .hidden_path()
                .and_then(fingerprint)
                .unwrap_or_default(),
            evidence: None,
        };
        slot.commit(staged, &note)?;
        Ok(doubts)
    }

    /// Writes the index to a hidden file in `folder`. It goes when the result is dropped.
    pub fn temporary(&self, folder: &Path) -> Result<(Pending, Doubts)> {
        let name = format!("genomes-{}.lauter", std::process::id());
        let target = Target::declare(&Plan::new(), &folder.join(name))?;
        let mut writer = Writer::create(&target)?;
        let doubts = self.sketch_into(&mut writer)?;
        Ok((writer.finish()?, doubts))
    }

    fn sketch_into(&self, writer: &mut Writer) -> Result<Doubts> {
        let sketcher = self.sketcher;
        let job = |file: &GenomeFile| Sample {
            files: vec![file.path.clone()],
            params: [self.params].into(),
            protein: false,
        };
        let jobs: Vec<_> = self.files.iter().map(job).collect();
        let format = writer.format();
        let encode = |file: usize, sketched| self.encode(&self.files[file], sketched, format);

        let mut too_small = Vec::new();
        let mut with_several_records = Vec::new();
        let mut add = |file: usize, genome: SketchedGenome| {
            if genome.hashes < FEWEST_GOOD_HASHES {
                too_small.push(genome.name);
            }
            if genome.records > 1 {
                with_several_records.push(self.files[file].path.clone());
            }
            writer.put(genome.encoded)
        };
        if self.each_record {
            sketcher.records(&jobs, encode, |file, record| {
                record.map_or(Ok(()), |genome| add(file, genome))
            })?;
        } else {
            sketcher.samples(&jobs, encode, |file, genome| add(file, genome?))?;
        }
        Ok(Doubts {
            too_small,
            merged: self.with_several_genomes(with_several_records),
        })
    }

    fn encode(&self, file: &GenomeFile, mut sketched: Sketched, format: Format) -> SketchedGenome {
        let header = sketched.name.take().unwrap_or_default();
        let name = if self.each_record {
            file.record_name(&header)
        } else {
            file.genome_name(&header, self.taxonomy)
        };
        let mut signature = Signature::new(name.as_str(), sketched.sketches.swap_remove(0));
        signature.filename = Some(file.path.to_string_lossy().into());
        let hashes = signature.sketch().len();
        SketchedGenome {
            name,
            hashes,
            records: sketched.records,
            encoded: format.encode_one(signature),
        }
    }

    fn with_several_genomes(&self, files: Vec<PathBuf>) -> Vec<PathBuf> {
        if files.len() > MOST_FILES_TO_REREAD {
            return Vec::new();
        }
        let is_only_file = self.files.len() == 1;
        files
            .into_par_iter()
            .filter(|file| records::seem_separate_genomes(file, is_only_file, self.taxonomy))
            .collect()
    }
}
