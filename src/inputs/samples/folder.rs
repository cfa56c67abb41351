//! A folder of reads as one sample, as a nanopore run has for each barcode.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::mates;
use crate::base::error::InFile;
use crate::base::io::foreign::Foreign;
use crate::base::io::format::Format;
use crate::base::io::{input, names};
use crate::{Error, Result};

pub(super) fn name(folder: &Path) -> String {
    // `.` and `..` have no name of their own.
    let named = if folder.file_name().is_some() {
        folder.into()
    } else {
        input::identity(folder)
    };
    names::stem(&named)
}

/// The FASTQ files in a folder, or else its FASTA files.
///
/// Folders within it are not entered: they are usually the other samples of a run.
pub(super) fn reads_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let contents = Contents::of(folder)?;
    let Contents {
        fastq,
        fasta,
        foreign,
        folders,
    } = &contents;
    let (reads, unused) = if fastq.is_empty() {
        (fasta, &[][..])
    } else {
        (fastq, &fasta[..])
    };
    if reads.is_empty() {
        return Err(contents.explain_no_reads(folder));
    }
    let passed_over: Vec<_> = unused
        .iter()
        .chain(foreign.iter().map(|(file, _)| file))
        .chain(folders)
        .collect();
    if !passed_over.is_empty() {
        log::warn!(
            "{}: not taken as part of this sample: {}",
            folder.display(),
            names::some_of(&passed_over)
        );
    }
    warn_of_several_samples(folder, reads);
    Ok(reads.clone())
}

#[derive(Default)]
struct Contents {
    fastq: Vec<PathBuf>,
    fasta: Vec<PathBuf>,
    /// Files that need converting.
    foreign: Vec<(PathBuf, Foreign)>,
    folders: Vec<PathBuf>,
}

impl Contents {
    fn of(folder: &Path) -> Result<Self> {
        let entries = folder
            .read_dir()
            .in_file(folder)?
            .map(|entry| Ok(entry.in_file(folder)?.path()));
        let mut paths: Vec<_> = entries.collect::<Result<_>>()?;
        paths.sort();
        let mut contents = Self::default();
        for path in paths.into_iter().filter(|path| !names::is_hidden(path)) {
            let format = Format::of_file(&path);
            // The name counts too, so that a damaged file fails its sample instead of going missing from it.
            if path.is_dir() {
                contents.folders.push(path);
            } else if let Some(Format::Foreign(foreign)) = format {
                contents.foreign.push((path, foreign));
            } else if names::is_reads(&path) || format.is_some_and(Format::is_reads) {
                contents.fastq.push(path);
            } else if names::is_fasta(&path) || format == Some(Format::Fasta) {
                contents.fasta.push(path);
            }
        }
        Ok(contents)
    }

    fn explain_no_reads(&self, folder: &Path) -> Error {
        const NONE: &str = "the folder has no FASTQ or FASTA files";
        match (self.foreign.first(), self.folders.is_empty()) {
            (Some((file, advice)), _) => Error::malformed(
                folder,
                format_args!("{NONE}; {} is {advice}", file.display()),
            ),
            (None, true) => Error::malformed(folder, NONE),
            (None, false) => {
                let each = folder.join("*");
                Error::malformed(
                    folder,
                    format_args!(
                        "{NONE}; if each folder in it is a sample, give {}",
                        each.display()
                    ),
                )
            }
        }
    }
}

/// The pairs of one sample have names that differ only in Illumina's lane, as in `gut_S1_L002_R1_001`.
fn warn_of_several_samples(folder: &Path, files: &[PathBuf]) {
    let is_lane = |word: &&str| {
        word.strip_prefix('L')
            .is_some_and(|number| number.parse::<u8>().is_ok())
    };
    let mut samples = BTreeSet::new();
    for lane in mates::pair_up(files) {
        let Some(second) = lane.second else { continue };
        let name = mates::shared_name(lane.first, second);
        samples.insert(
            name.split('_')
                .filter(|word| !is_lane(word))
                .collect::<Vec<_>>()
                .join("_"),
        );
    }
    if samples.len() > 1 {
        log::warn!(
            "{}: a folder is one sample, but this one seems to hold several: {}; list them in a sample sheet",
            folder.display(),
            names::some_of(&Vec::from_iter(samples))
        );
    }
}
