//! A folder of reads as one sample, as a nanopore run has for each barcode.

use std::path::{Path, PathBuf};

use super::contents::{Contents, Holding};
use super::mates;
use super::naming::{self, Origin};
use crate::base::hint::Hint;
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

/// The reads in a folder. Folders within it are not entered: they are usually the other samples of a run.
pub(super) fn reads_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let contents = Contents::of(folder)?;
    let Some((taken, reads)) = contents.reads() else {
        let mut cause = String::from("the folder has no FASTQ, BAM or FASTA files");
        if !contents.0.is_empty() {
            cause += &Hint::FindSamples.to_string();
        }
        return Err(contents
            .foreign()
            .unwrap_or_else(|| Error::malformed(folder, cause)));
    };
    let others = contents
        .0
        .iter()
        .filter(|(_, holding)| ![taken, Holding::Sketch].contains(holding));
    let passed_over = Vec::from_iter(others.map(|(path, _)| path));
    if !passed_over.is_empty() {
        log::warn!(
            "{}: not taken as part of this sample: {}",
            folder.display(),
            names::some_of(&passed_over)
        );
    }
    warn_of_several_samples(folder, &reads);
    Ok(reads)
}

/// Files without mates may be chunks under any names, so only pairs tell.
fn warn_of_several_samples(folder: &Path, files: &[PathBuf]) {
    let mut pairs = mates::pair_up(files);
    pairs.retain(|lane| lane.second.is_some());
    let mut origins = Origin::of_all(&pairs, folder);
    origins.sort();
    origins.dedup();
    if origins.len() > 1 {
        log::warn!(
            "{}: a folder is one sample, but this one seems to hold several: {}{}",
            folder.display(),
            names::some_of(&naming::distinct(&Vec::from_iter(&origins))),
            Hint::FindSamples
        );
    }
}
